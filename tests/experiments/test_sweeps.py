import csv
import json
import os
import signal
import subprocess
import sys

import pytest
from scipy.stats import binomtest

from serpenoid.experiments.sweeps.results import wilson_interval
from serpenoid.missions import read_record

MISSION = """
    robot: robots/small.yaml
    include: [parts/wiggle.yaml]
    params: {limit: 50 cm}
    vary:
      world.friction: {between: [0.4, 0.9]}
      world.start.at: {between: [[0, 0], [1, 0]]}
    tree:
      sequence:
        - mishap
        - wiggle
        - check: robot.x < $limit
          name: =near <b>
"""
PLUGIN = """
    import os
    from pathlib import Path
    from serpenoid.behaviors import Leaf, Status
    from sweep_helper import FLAGS

    class Mishap(Leaf):
        def tick(self, run):
            for flag in Path(FLAGS).glob(f"*-{run.signal('robot.x'):.3f}"):
                if flag.name.startswith("raise"):
                    raise RuntimeError("oops")
                if flag.name.startswith("once"):
                    flag.unlink()
                os._exit(9)
            return Status.SUCCESS
"""
OPTIONS = ("mission.yaml", "--plugin", "lab/mishap.py")


@pytest.fixture
def project(write, tmp_path):
    write(MISSION)
    write(
        "subtrees: {wiggle: {tree: {conical_sidewinding: {duration: 0.3 s}}}}", "parts/wiggle.yaml"
    )
    write(
        "{joints: 8, link: {length: 6 cm, radius: 2 cm, mass: 0.1}, servo: {torque: 2, speed: 3}}",
        "robots/small.yaml",
    )
    write(PLUGIN, "lab/mishap.py")
    write(
        f"import os\nFLAGS = os.environ.get('SWEEP_FLAGS', {str(tmp_path / 'none')!r})",
        "lab/sweep_helper.py",
    )
    yield tmp_path
    for name in [
        name for name in sys.modules if name.startswith(("sweep_helper", "serpenoid_plugin_"))
    ]:
        del sys.modules[name]


def rows_in(folder):
    with (folder / "runs.csv").open(newline="") as file:
        rows = sorted(csv.DictReader(file), key=lambda row: int(row["seed"]))
    return [{key: cell for key, cell in row.items() if key != "wall_time"} for row in rows]


def assert_rows_equal_single_runs(serpenoid, rows, count):
    assert [int(row["seed"]) for row in rows] == list(range(count))
    for row in rows:
        alone = json.loads(
            serpenoid("run", *OPTIONS, "--seed", row["seed"], "--json", "--no-record").out
        )
        assert (row["status"], row["reason"] or None) == (alone["status"], alone["reason"])
        assert (float(row["time"]), float(row["truth.effort"])) == (
            alone["time"],
            alone["truth"]["effort"],
        )
        assert [float(row[f"truth.{axis}"]) for axis in "xyz"] == alone["truth"]["position"]


def flag(serpenoid, project, kind, seed):
    """Make the `mishap` leaf act on one seed, which it knows by where the robot starts."""
    (project / "probe.yaml").write_text(
        (project / "mission.yaml")
        .read_text()
        .partition("tree:")[0]
        .replace("params: {limit: 50 cm}", "")
        + "variables: {x: 0}\ntree: {set: {x: robot.x}}"
    )
    probe = json.loads(serpenoid("run", "probe.yaml", "--seed", seed, "--json", "--no-record").out)
    (project / "flags").mkdir(exist_ok=True)
    (project / "flags" / f"{kind}-{probe['variables']['x']:.3f}").touch()


@pytest.mark.parametrize(("successes", "runs"), [(0, 5), (19, 20), (20, 20), (198, 200)])
def test_the_interval_is_wilsons(successes, runs):
    expected = binomtest(successes, runs).proportion_ci(method="wilson")
    assert wilson_interval(successes, runs) == pytest.approx(tuple(expected))


def test_rows_equal_single_runs_whatever_the_jobs(serpenoid, project):
    one = serpenoid("sweep", *OPTIONS, "--runs", 6, "--jobs", 1, "--out", "one", "--json")
    two = serpenoid(
        "sweep", *OPTIONS, "--runs", 6, "--jobs", 2, "--out", "two", "--min-success", 0.1
    )
    assert (one.code, two.code) == (1, 0)
    assert rows_in(project / "one") == rows_in(project / "two")
    assert_rows_equal_single_runs(serpenoid, rows_in(project / "one"), 6)

    report = json.loads(one.out)
    counts = {"runs", "successes", "unverified", "warnings"}
    assert set(report) == counts | {"interval", "median_time", "failures"}
    failed = [failure["seed"] for failure in report["failures"]]
    assert 0 < len(failed) == 6 - report["successes"] < 6
    assert f"{len(failed)} × failure in sequence/=near <b>" in two.out
    assert f"serpenoid run mission.yaml --seed {failed[0]} --plugin lab/mishap.py" in two.out
    records = sorted((project / "one/records").glob("*.mcap"))
    assert [path.name for path in records] == [f"seed-{seed}.mcap" for seed in failed]
    assert read_record(records[0]).summary["seed"] == failed[0]
    page = (project / "one/index.html").read_text().partition(" hidden>")[0]
    assert (
        page.count("<svg"),
        page.count("<circle") + page.count('<path class="warned"'),
        "<b>" in page,
    ) == (
        3,
        3 * report["successes"],
        False,
    )


def test_a_death_or_an_exception_costs_no_other_run(serpenoid, project, monkeypatch):
    monkeypatch.setenv("SWEEP_FLAGS", str(project / "flags"))
    for kind, seed in (("once", 0), ("always", 2), ("raise", 3)):
        flag(serpenoid, project, kind, seed)
    serpenoid("sweep", *OPTIONS, "--runs", 5, "--jobs", 2, "--set", "limit=9m", "--out", "out")
    rows = rows_in(project / "out")
    assert [row["status"] for row in rows] == ["success", "success", "fault", "failure", "success"]
    assert "died" in rows[2]["reason"]
    assert "RuntimeError" in rows[3]["reason"]


def test_a_killed_sweep_resumes_where_it_was(serpenoid, project):
    command = [
        sys.executable,
        "-m",
        "serpenoid.cli",
        "sweep",
        *OPTIONS,
        "--jobs",
        "1",
        "--out",
        "out",
    ]
    with subprocess.Popen(
        [*command, "--runs", "999"], stderr=subprocess.PIPE, text=True
    ) as process:
        assert process.stderr.readline().startswith("1/999")
        assert "another sweep" in serpenoid("sweep", *OPTIONS, "--out", "out").err
        process.send_signal(signal.SIGKILL)
        process.stderr.read()  # It ends only when the orphaned worker has gone too.
    done = len(rows_in(project / "out"))
    with (project / "out/runs.csv").open("a") as file:
        file.write(f"{done},succ")
    ran = serpenoid("sweep", *OPTIONS, "--runs", done + 2, "--out", "out", "--json")
    assert f"resuming: {done} of" in ran.err
    assert ran.err.count("seed") == 2
    rows = rows_in(project / "out")
    assert [int(row["seed"]) for row in rows] == list(range(done + 2))
    assert json.loads(ran.out)["successes"] == sum(row["status"] == "success" for row in rows)


def test_resuming_after_any_change_is_refused(serpenoid, project):
    arguments = ("sweep", *OPTIONS, "--runs", 1, "--out", "out")
    serpenoid(*arguments)
    before = (project / "out/runs.csv").read_bytes()
    assert "has changed" in serpenoid(*arguments, "--set", "limit=1m").err
    for name in (
        "mission.yaml",
        "parts/wiggle.yaml",
        "lab/mishap.py",
        "lab/sweep_helper.py",
    ):
        original = (project / name).read_text()
        (project / name).write_text(original + "\n# changed")
        ran = serpenoid(*arguments)
        assert (ran.code, "has changed" in ran.err) == (2, True), name
        (project / name).write_text(original)
    assert "resuming" in serpenoid(*arguments).err
    assert (project / "out/runs.csv").read_bytes() == before


def test_a_folder_with_someone_elses_files_is_left_alone(serpenoid, project, write):
    write("mine", "out/index.html")
    assert serpenoid("sweep", *OPTIONS, "--out", "out").code == 2
    assert (project / "out/index.html").read_text() == "mine"


def test_without_dask_the_error_says_what_to_install(serpenoid, project, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = serpenoid("sweep", *OPTIONS, "--cluster", "tcp://127.0.0.1:1")
    assert (ran.code, "'cluster' extra" in ran.err) == (2, True)


CLUSTER = """
import sys
from distributed import LocalCluster
if __name__ == "__main__":
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()
"""


def test_a_cluster_needs_none_of_the_files_and_survives_a_death(
    serpenoid, project, tmp_path_factory
):
    flag(serpenoid, project, "once", 1)
    elsewhere = tmp_path_factory.mktemp("cluster")
    (elsewhere / "start.py").write_text(CLUSTER)
    with subprocess.Popen(
        [sys.executable, "start.py"],
        cwd=elsewhere,
        env=os.environ | {"SWEEP_FLAGS": str(project / "flags")},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as cluster:
        address = cluster.stdout.readline().strip()
        ran = serpenoid("sweep", *OPTIONS, "--runs", 6, "--cluster", address, "--out", "out")
        grid = ("--grid", "limit=-1m,9m", "--runs", 1, "--json")
        cells = json.loads(serpenoid("sweep", *OPTIONS, *grid, "--cluster", address).out)["cells"]
    assert [(each["grid"], each["successes"]) for each in cells] == [
        ({"limit": -1}, 0),
        ({"limit": 9}, 1),
    ]
    assert ran.code == 1, ran
    assert not list((project / "flags").iterdir())
    assert_rows_equal_single_runs(serpenoid, rows_in(project / "out"), 6)
    assert list((project / "out/records").iterdir())
