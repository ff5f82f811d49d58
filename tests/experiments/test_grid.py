import csv
import json
import math
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from serpenoid.experiments.sweeps.grid import Grid
from serpenoid.missions import run

STUDY = """
    params: {A: 30 deg, f: 0.5 Hz}
    variables: {reached: 0 m, note: a}
    vary: {world.friction: {between: [0.4, 0.9]}}
    tree:
      sequence:
        - conical_sidewinding: {amplitude: $A, frequency: $f, duration: 1.2 s}
        - set: {reached: robot.y}
        - check: $A < 35 deg
"""


def rows_in(folder):
    with (folder / "runs.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_each_cell_has_the_same_seeds_and_equals_its_single_run(serpenoid, write, tmp_path):
    write(STUDY)
    sweep = (
        "sweep",
        "mission.yaml",
        "--grid",
        "A=20 deg,40deg",
        "--grid",
        "f=0.5 Hz,3 Hz",
        "--out",
        "o",
    )
    assert serpenoid(*sweep, "--runs", 1).code == 1
    ran = serpenoid(*sweep, "--runs", 2)
    assert "resuming: 4 of 8" in ran.err
    assert "serpenoid run mission.yaml --seed 1 --set A=40deg --set 'f=3 Hz'" in ran.out
    rows = rows_in(tmp_path / "o")
    assert len({(row["grid.A"], row["grid.f"], row["seed"]) for row in rows}) == len(rows) == 8
    assert len({(row["seed"], row["vary.world.friction"]) for row in rows}) == 2
    for row in rows:
        settings = ("--set", f"A={row['grid.A']}", "--set", f"f={row['grid.f']} Hz")
        single = ("run", "mission.yaml", "--seed", row["seed"], "--json", "--no-record")
        alone = json.loads(serpenoid(*single, *settings).out)
        for key in ("speed", "energy", "cost_of_transport"):
            assert float(row[f"truth.{key}"]) == alone["truth"][key]
        assert float(row["variable.reached"]) == alone["variables"]["reached"]
        assert row["failure_kind"] == (alone["failure_kind"] or "")
        assert row["warnings"] == " | ".join(alone["warnings"])
        assert ("more speed or range" in row["warnings"]) == (float(row["grid.f"]) == 3)
    assert len(list((tmp_path / "o/records").glob("*.mcap"))) == 4

    page = (tmp_path / "o/index.html").read_text()
    assert "<option>$reached (m)" in page
    first = ElementTree.fromstring(page[page.index("<svg") : page.index("</svg>") + 6])
    marks = [each.get("class") for each in first]
    assert (marks.count("inside"), marks.count("warned"), marks.count("bad")) == (4, 3, 3)
    assert "from the keys A, f" in serpenoid(*sweep, "--grid", "world.friction=0.5").err


def test_a_grid_can_grow_after_a_spreadsheet_has_saved_its_table(serpenoid, write, tmp_path):
    sweep = ("sweep", write(STUDY), "--runs", 1, "--out", "o", "--json")
    serpenoid(*sweep, "--grid", "A=20deg,30deg", "--grid", "f=1Hz")
    table = tmp_path / "o/runs.csv"
    header, *lines = (
        table.read_text().replace("0.3490658503988659,1.0", "0.34906585,1").splitlines()
    )
    table.write_text("".join(f"{n},{line}\r\n" for n, line in enumerate([header, *lines])))
    ran = serpenoid(*sweep, "--grid", "f=1 Hz,0.5 Hz", "--grid", "A=20 deg")
    assert "resuming: 1 of 2" in ran.err and "keeps 1 runs" in ran.err
    *old, new = rows_in(tmp_path / "o")
    assert {row["grid.f"] for row in old} == {"1", "1.0"}
    assert (new["0"], new["grid.f"]) == ("", "0.5")


def test_a_gait_that_a_parameter_rules_out_is_not_warned_of(mission):
    text = """
        params: {gait: a}
        tree:
          fallback:
            - {conical_sidewinding: {frequency: 9 Hz, duration: 1 s}, require: $gait == b}
            - {wait: 1 s, require: $gait == a}
    """
    assert not mission(text).warnings
    assert "clipped" in mission(text, set={"gait": "b"}).warnings[0].message


def test_a_small_wave_lifts_less_and_so_still_travels(mission):
    truth = run(mission("tree: {conical_sidewinding: {amplitude: 20 deg, duration: 5 s}}")).truth
    assert truth.net_distance == pytest.approx(math.hypot(*truth.position[:2]), abs=0.01)
    assert 0.85 * truth.speed < truth.net_speed < truth.speed
    assert truth.net_cost_of_transport == pytest.approx(
        truth.cost_of_transport * truth.speed / truth.net_speed
    )


def test_a_key_may_be_the_robot(serpenoid, write):
    write("tree: {conical_sidewinding: {duration: 0.5 s}}")
    write("{joints: 8, link: {length: 6 cm, radius: 2 cm, mass: 0.1}, servo: XL430-W250}", "a.yaml")
    options = ("--grid", "robot=a.yaml,sts12", "--runs", 1, "--json", "--out", "o")
    cells = json.loads(serpenoid("sweep", "mission.yaml", *options).out)["cells"]
    assert [each["grid"] for each in cells] == [{"robot": "a.yaml"}, {"robot": "sts12"}]
    alone = json.loads(
        serpenoid("run", "mission.yaml", "--robot", "a.yaml", "--seed", 0, "--json").out
    )
    assert cells[0]["energy"] == alone["truth"]["energy"] != cells[1]["energy"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--grid", "A=20deg,30 kg"], "the cell A=30 kg cannot run"),
        (["--grid", "B=1,2"], "neither a parameter nor a path"),
        (["--grid", "robot=sts12,nobody"], "the cell robot=nobody cannot run"),
        (["--grid", "A=10deg:50deg:10deg"], "takes no range"),
        (["--grid", "A=20deg..40deg"], "takes no range"),
        (["--grid", "f=0,5Hz"], "write decimals with a point"),
        (["--grid", "A=20deg,30deg", "--set", "tree={wait: 1 s}"], "nothing uses $A"),
        (["--grid", "A"], "needs KEY=A,B,C"),
        (["--grid", "A=1,,2"], "needs KEY=A,B,C"),
        (["--grid", "f=1,2", "--grid", "f=3"], "twice"),
        (["--grid", "f=1 Hz,1.0Hz"], "has the value 1.0Hz twice"),
        (["--grid", "f=1,2", "--set", "f=3"], "both --grid and --set"),
        (
            [f"--grid={key}={','.join('123456789')}" for key in "abcdefghijkl"],
            "282,429,536,481 cells",
        ),
    ],
)
def test_a_bad_grid_is_refused_before_any_run(serpenoid, write, tmp_path, options, message):
    ran = serpenoid("sweep", write(STUDY), "--out", "o", *options)
    assert (ran.code, (tmp_path / "o").exists()) == (2, False)
    assert message in ran.err


def test_commas_inside_brackets_and_quotes_are_kept():
    (levels,) = Grid.parse(["to=[1, 50 cm], {a: [1, 2]},'b, c',max(1, 2)"]).levels
    assert [each.value for each in levels] == [[1, 0.5], "{a: [1, 2]}", "'b, c'", 2]


def test_a_folder_of_format_1_gains_columns_and_loses_nothing(serpenoid, tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored/sweep-1", tmp_path / "old")
    identity, before = folder / "sweep.json", rows_in(folder)
    identity.write_text(identity.read_text().replace("0.0.1", "0.1.0"))
    original = (folder / "runs.csv").read_bytes()
    serpenoid("sweep", "old/mission.yaml", "--out", "old", "--runs", 4)
    assert (folder / "runs.csv").read_bytes() == original
    ran = serpenoid("sweep", "old/mission.yaml", "--out", "old", "--runs", 5)
    assert "an older simulator" in ran.err
    assert (folder / "runs.csv.bak").read_bytes() == original
    *kept, new = rows_in(folder)
    assert all(old.items() <= row.items() for old, row in zip(before, kept, strict=True))
    assert (new["seed"], kept[0]["truth.energy"]) == ("4", "")
    assert float(new["truth.energy"]) >= 0
