"""Where records go, and what becomes of them when things go wrong."""

import contextlib
import csv
import json
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from mcap.writer import Writer

from serpenoid.behaviors import Estimator, signal
from serpenoid.missions import RecordError, read_record, run
from serpenoid.missions.records import recorder
from serpenoid.missions.runtime.watcher import Watcher
from serpenoid.missions.testing.fake_robot import FakeRobot

SHORT = "tree: {wait: 0.1 s}"
RUN = [sys.executable, "-m", "serpenoid.cli", "run", "mission.yaml"]


def test_every_run_gets_a_file_of_its_own(serpenoid, write):
    write(f"name: ../a b\n{SHORT}")
    paths = [json.loads(serpenoid("run", "mission.yaml", "--json").out)["record"] for _ in range(3)]
    assert sorted(map(Path, paths)) == sorted(Path("runs").glob("a_b-*.mcap"))
    assert [read_record(path).summary["record"] for path in paths] == paths


def test_nothing_is_written_unless_wanted(serpenoid, write, tmp_path):
    path = write(SHORT)
    assert serpenoid("run", path, "--no-record").code == 0
    assert run(path, driver=FakeRobot).record is None
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--record", "mission.yaml"], "a record never overwrites"),
        (["--record", "."], "Is a directory"),
        (["--record", "mission.yaml/x.mcap"], "Not a directory"),
        (["--record", "x.mcap", "--no-record"], "not both"),
        (["--paused"], "--paused needs --view"),
    ],
)
def test_a_bad_place_is_refused_before_the_robot_moves(serpenoid, write, options, message):
    path = write(SHORT)
    ran = serpenoid("run", path, *options)
    assert (ran.code, path.read_text()) == (2, SHORT)
    assert message in ran.err
    assert "started" not in ran.err


def test_the_run_goes_on_if_there_can_be_no_runs_folder(serpenoid, write, caplog):
    write("", "runs")
    ran = serpenoid("run", write(SHORT), "--json")
    assert (ran.code, json.loads(ran.out)["record"]) == (0, None)
    assert "warning: cannot write a record under runs/" in caplog.text


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_disk_that_is_already_full_is_a_warning(mission, caplog):
    summary = run(mission(SHORT), driver=FakeRobot, record="/dev/full")
    assert (summary.status, summary.record) == ("success", None)
    assert caplog.text.count("No space left on device") == 1


def test_a_disk_that_fills_is_a_warning_and_what_was_written_opens(write, tmp_path):
    resource = pytest.importorskip("resource")
    write("tree: {wait: 40 s}")
    done = subprocess.run(
        [*RUN, "--record", "run.mcap", "--json"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert (done.returncode, json.loads(done.stdout)["time"]) == (0, 40)
    assert done.stderr.count("warning: cannot write the record run.mcap") == 1
    record = read_record(tmp_path / "run.mcap")
    assert record.summary is None
    assert 0 < record.time[-1] < 40


def test_a_disk_that_hangs_holds_up_no_tick(recorded, monkeypatch):
    ticks_are_over, write = threading.Event(), recorder.Recorder.write

    def hang(self, messages):
        assert ticks_are_over.wait(60)
        write(self, messages)

    class Release(Watcher):
        def ticked(self, execution):
            if execution.ending:
                ticks_are_over.set()

    monkeypatch.setattr(recorder.Recorder, "write", hang)
    assert len(recorded("tree: {wait: 20 s}", watchers=[Release()]).time) == 1001


def test_a_killed_run_leaves_all_that_happened_before_it_hung(write, tmp_path):
    plugin = """
        import time
        from serpenoid.behaviors import Leaf

        class Hang(Leaf):
            "Never returns."
            def tick(self, run):
                time.sleep(600)
    """
    write(plugin, "hang.py")
    write("tree: {sequence: [{wait: 1 s}, hang]}")
    path, ticks, deadline = tmp_path / "run.mcap", 0, time.monotonic() + 120
    with subprocess.Popen([*RUN, "--plugin", "hang.py", "--record", path], cwd=tmp_path) as process:
        while ticks < 50 and process.poll() is None and time.monotonic() < deadline:
            time.sleep(0.1)
            with contextlib.suppress(OSError, RecordError):
                ticks = len(read_record(path).time)
        process.kill()
    record = read_record(path)
    assert (record.time[-1], record.summary) == (0.98, None)


def test_a_file_cut_or_damaged_anywhere_opens_or_is_refused(recorded, tmp_path):
    whole = recorded("tree: {wait: 30 s}")
    data, path, lengths = (tmp_path / "run.mcap").read_bytes(), tmp_path / "cut.mcap", set()
    for size in [*range(0, 200, 7), *range(200, len(data), len(data) // 25)]:
        for spoilt in (data[:size], data[:size] + b"\xff\xff" + data[size + 2 :]):
            path.write_bytes(spoilt)
            with contextlib.suppress(RecordError):
                times = read_record(path).time.tolist()
                assert times == whole.time.tolist()[: len(times)]
                lengths.add(len(times))
    assert any(0 < length < len(whole.time) for length in lengths)


@pytest.mark.parametrize("command", [("view", "--html"), ("export", "--csv")])
def test_what_is_not_a_record_gets_a_clear_error(serpenoid, write, recorded, monkeypatch, command):
    write("", "empty.mcap")
    Path("folder").mkdir()
    with Path("other.mcap").open("wb") as file:
        writer = Writer(file)
        writer.start()
        writer.add_message(writer.register_channel("/mission", "json", 0), 0, b"{}", 0)
        writer.finish()
    monkeypatch.setattr(recorder, "FORMAT", 2)
    run(write(SHORT), driver=FakeRobot, record="newer.mcap")
    for name, message in {
        "mission.yaml": "mission.yaml: error: this is not a record",
        "empty.mcap": "this file is empty",
        "other.mcap": "an MCAP file, but not a record of a serpenoid run",
        "newer.mcap": "has format 2",
        "missing.mcap": "missing.mcap: error: No such file",
        "folder": "there is no record in the folder",
    }.items():
        ran = serpenoid(command[0], name, command[1], "out")
        assert (ran.code, Path("out").exists()) == (2, False)
        assert message in ran.err


class Note(Estimator):
    """Has a word that a spreadsheet would run."""

    @signal
    def text(self) -> str:
        """That word."""
        return '=SUM(1,"2")\nnext'

    @signal
    def level(self) -> float:
        """A number that also starts with a sign."""
        return -0.25


def test_export_writes_a_row_for_each_tick_and_keeps_words_as_text(serpenoid, recorded):
    record = recorded(SHORT, plugins=[Note])
    assert serpenoid("export", ".", "--csv", "new/signals.csv").code == 0
    with Path("new/signals.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["time"]) for row in rows] == record.time.tolist()
    assert list(rows[0]) == list(record.signals)
    names = "note.text", "note.level", "robot.tracked", "los.distance", "ptem.clearance"
    assert [rows[-1][name] for name in names] == ['\'=SUM(1,"2")\nnext', "-0.25", "1", "", "inf"]


def test_an_export_never_replaces_a_record(serpenoid, recorded):
    recorded(SHORT)
    assert serpenoid("export", "run.mcap", "--csv", "run.mcap").code == 2
    assert read_record("run.mcap").summary["status"] == "success"
