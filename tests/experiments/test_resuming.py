"""A sweep's folder holds the runs of one mission on one robot, and shows them as they were."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

ROBOT = "{joints: 8, link: {length: 6 cm, radius: 2 cm, mass: %s}, servo: MX-28}"
XACRO = """
    <robot name="snake" xmlns:xacro="http://www.ros.org/wiki/xacro">
      <xacro:arg name="modules" default="6"/>
      <xacro:macro name="module" params="n">
        <link name="l${n}"><inertial><mass value="0.2"/></inertial>
          <collision><origin xyz="0.04 0 0"/><geometry><box size="0.08 0.05 0.05"/></geometry>
          </collision></link>
        <xacro:if value="${n > 0}">
          <joint name="j${n}" type="revolute"><parent link="l${n-1}"/><child link="l${n}"/>
            <origin xyz="0.08 0 0"/><axis xyz="0 ${n%2} ${1-n%2}"/>
            <limit lower="-1.5" upper="1.5" effort="2.5" velocity="4.5"/></joint>
          <xacro:module n="${n-1}"/>
        </xacro:if>
      </xacro:macro>
      <xacro:module n="$(arg modules)"/>
    </robot>
"""


@pytest.fixture
def sweep(serpenoid):
    return lambda *more: serpenoid("sweep", "mission.yaml", "--out", "out", "--jobs", 1, *more)


def column(name):
    with Path("out/runs.csv").open(newline="") as file:
        return [row[name] for row in csv.DictReader(file)]


def test_another_robot_from_the_same_file_is_refused(sweep, write):
    write("tree: succeed"), write(XACRO, "snake.xacro")
    assert sweep("--robot", "snake.xacro modules:=8", "--runs", 1).code == 0
    ran = sweep("--robot", "snake.xacro modules:=16", "--runs", 2)
    assert (ran.code, "the robot has changed" in ran.err, column("seed")) == (2, True, ["0"])


def test_the_same_robot_from_another_file_resumes(sweep, write):
    write("tree: succeed"), write(ROBOT % 0.1, "a.yaml"), write(ROBOT % "100 g", "b.yaml")
    sweep("--robot", "a.yaml", "--runs", 1)
    assert (sweep("--robot", "b.yaml", "--runs", 2).code, column("seed")) == (0, ["0", "1"])


def test_a_change_in_any_robot_that_vary_may_draw_is_refused(sweep, write):
    write("vary: {robot: {one_of: [a.yaml, b.yaml]}}\ntree: succeed")
    write(ROBOT % 0.1, "a.yaml"), write(ROBOT % 0.2, "b.yaml")
    sweep("--runs", 1)
    for name, mass in (("a.yaml", 0.1), ("b.yaml", 0.2)):
        write(ROBOT % 0.3, name)
        assert "the robot has changed" in sweep("--runs", 2).err
        write(ROBOT % mass, name)


def test_a_grid_gains_a_robot_and_remembers_one_that_was_left_out(sweep, write):
    write("tree: succeed"), write(ROBOT % 0.1, "a.yaml"), write(ROBOT % 0.2, "b.yaml")
    for robots in ("sts12,a.yaml", "sts12,a.yaml,b.yaml", "b.yaml"):
        assert sweep("--grid", f"robot={robots}", "--runs", 1).code == 0
    assert column("grid.robot") == ["sts12", "a.yaml", "b.yaml"]
    write(ROBOT % 0.3, "a.yaml")
    ran = sweep("--grid", "robot=a.yaml", "--runs", 2)
    assert "the robot of the cell robot=a.yaml has changed" in ran.err


def test_text_that_looks_like_a_number_stays_text(sweep, write):
    write("""
        params: {id: {type: text, default: a}, code: {type: word, default: a}}
        vary: {id: {one_of: ["007"]}}
        tree: {fail: $id $code}
    """)
    for _ in range(2):  # The second time, the rows are read back.
        report = json.loads(sweep("--grid", "code=07,7,1e3", "--runs", 1, "--json").out)
        assert [cell["grid"]["code"] for cell in report["cells"]] == ["07", "7", "1e3"]
        assert (column("vary.id"), column("grid.code")) == (["007"] * 3, ["07", "7", "1e3"])


def test_too_many_runs_are_refused(sweep, write):
    write("tree: succeed")
    ran = sweep("--runs", 100_000_000)
    assert (ran.code, "the most is 1,000,000" in ran.err, Path("out").exists()) == (2, True, False)


def test_a_folder_of_format_2_gains_runs_with_a_warning(serpenoid, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "stored/sweep-2", tmp_path / "out")
    before = column("truth.x")
    arguments = ("sweep", "out/mission.yaml", "--out", "out", "--grid", "limit=2m", "--runs")
    assert "an older simulator" in serpenoid(*arguments, 3).err
    assert "an older simulator" not in serpenoid(*arguments, 4).err
    assert (column("truth.x")[:4], column("seed")[4:]) == (before, ["2", "3"])


@pytest.mark.parametrize("second_key", [(), ("--grid", "world.friction=0.5")], ids=["line", "map"])
def test_each_failure_links_to_its_replay_and_a_failed_cell_says_so(sweep, write, second_key):
    write("params: {rest: 1 s}\ntree: {sequence: [{wait: $rest}, {check: $rest > 0.1 s}]}")
    sweep("--grid", "rest=0s,20ms,40ms,200ms", *second_key, "--runs", 3)
    page = Path("out/index.html").read_text()
    links = re.findall(r'<a href="(records/.*?)"', page.replace("%3D", "="))
    assert len(set(links)) == 9
    assert all("rest" in Path("out", link).read_text() for link in links)
    [plot] = re.findall(r'<svg [^>]*aria-label="mission time.*?</svg>', page)
    assert plot.count(">0 of 3</text>") == 3
    assert plot.count("<circle") + plot.count(">0.2</text><path") <= 1
    assert ">0.02</text>" not in plot and ">0.04</text>" not in plot
