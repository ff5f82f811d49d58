import csv
import json
from pathlib import Path

import numpy as np
import pytest

from serpenoid.behaviors.teleoperation import OperatorCommand
from serpenoid.missions import load, read_record, run
from serpenoid.missions.library import bundled
from serpenoid.missions.records.repetition import recorded_mission
from serpenoid.missions.runner import simulator
from serpenoid.missions.runtime.watcher import Watcher

MISSION = """
    params: {wait: 1 s}
    inputs: {target: {type: point}}
    vary: {world.friction: {between: [0.4, 0.9]}}
    tree:
      sequence:
        - ask: Go?
        - teleop
        - {wait: $wait}
        - go_to: {to: input.target}
"""


class Person(Watcher):
    """Answers, steers, pauses, hands back, gives a point, and stops the run."""

    def started(self, execution):
        self.count, execution.paused = 0, True
        execution.input_feed.remote.connect()

    def ticked(self, execution):
        feed, self.count = execution.input_feed, self.count + 1
        execution.paused = self.count < 5 or 40 < self.count < 50
        if self.count == 10:
            feed.post("answer", True)
        elif 15 < self.count < 70:
            feed.remote.drive("person", self.count / 200, 0.3)
        elif self.count == 70:
            feed.remote.send("person", OperatorCommand(hand_back=True))
            feed.post("target", (1.0, 1 / 3))
        elif self.count == 100:
            execution.abort("enough")


def unhurried(setup):
    body = simulator(setup)
    body.is_real_time = True  # Or the run would wait for its operator.
    return body


def test_a_steered_run_repeats_bit_for_bit_from_its_record_alone(write, serpenoid):
    path = write(MISSION)
    mission = load(path, set={"wait": "0.1 s"}, robot="sts12", seed=4)
    first = run(mission, driver=unhurried, watchers=[Person()], record="first.mcap")
    assert first.gaits["teleop"] > 0.5 and len(first.gaits) > 1
    path.unlink()
    ran = serpenoid("repeat", "first.mcap", "--json", "--record", "again.mcap")
    again = json.loads(ran.out)
    for key in ("status", "reason", "ticks", "truth", "gaits", "log"):
        assert again[key] == first.as_json()[key]
    assert "warning" not in ran.err
    sent = [read_record(name).command["angles"] for name in ("first.mcap", "again.mcap")]
    assert np.array_equal(*sent)


def test_a_repetition_that_ends_otherwise_says_so(write, serpenoid):
    run(write("tree: {check: robot.length > 0.92 m}"), record="r.mcap")
    ran = serpenoid("repeat", "r.mcap", "--robot", "sts12")
    assert ran.code == 1 and "the recorded run ended otherwise: success" in ran.err


def test_the_mission_of_an_older_record_is_found():
    record = read_record(Path(__file__).parents[2] / "stored" / "record-1.mcap")
    assert recorded_mission(record).name == record.mission["name"]


@pytest.mark.parametrize(("robot", "has_torques"), [("modsnake16", True), ("hobby8", False)])
def test_the_csv_has_each_joint_if_asked(mission, serpenoid, robot, has_torques):
    run(mission("tree: {conical_sidewinding: {duration: 0.2 s}}", robot=robot), record="r.mcap")
    record = read_record("r.mcap")
    assert "joint1" not in serpenoid("export", "r.mcap", "--csv", "-").out
    rows = list(
        csv.DictReader(serpenoid("export", "r.mcap", "--csv", "-", "--joints").out.splitlines())
    )
    for name, table in (("command", record.command), ("angle", record.observation)):
        assert [float(row[f"joint8.{name}"]) for row in rows] == table["angles"][:, 7].tolist()
    torque = str(record.observation["torques"][-1, 0]) if has_torques else ""
    assert rows[-1]["joint1.torque"] == torque


def repeated(serpenoid, *arguments):
    ran = serpenoid("repeat", *arguments, "--json")
    return json.loads(ran.out), ran.err


@pytest.mark.parametrize("body", ["modsnake16", "sts12", "hobby8", "planar6"])
def test_the_records_own_robot_runs_whatever_became_of_its_file(write, serpenoid, body):
    robot = write(Path(bundled("robots")[body]).read_text(), "robot.yaml")
    text = """
        robot: robot.yaml
        vary: {robot.link.mass: {between: [0.1, 0.2]}}
        tree: {go_to: {to: [1, 1]}, until: time > 0.5 s}
    """
    first = run(load(write(text), set={"robot.servo.delay": "9 ms"}, seed=1), record="r.mcap")
    robot.write_text("{joints: 6, link: {length: 0.1, radius: 0.03, mass: 0.2}, servo: MX-28}")
    again, errors = repeated(serpenoid, "r.mcap")
    assert (again["truth"], "warning" in errors) == (first.as_json()["truth"], False)


def test_any_difference_is_reported_though_the_ending_is_the_same(write, serpenoid):
    run(write("tree: {conical_sidewinding: {duration: 0.3 s}}"), record="r.mcap")
    again, errors = repeated(serpenoid, "r.mcap", "--robot", "sts12")
    assert "commands differ from the record's from 0.00 s" in again["warnings"][0]
    assert "m from where the recorded run did" in errors and "otherwise" not in errors


def test_a_record_holds_the_files_that_gave_no_nodes(write, serpenoid, monkeypatch, tmp_path):
    write("include: [used.yaml]", "lab/middle.yaml")
    write("subtrees: {rest: {tree: {wait: 0.1 s}}}", "lab/used.yaml")
    write("include: [lab/middle.yaml]\ntree: rest")
    run("mission.yaml", record="elsewhere/r.mcap")
    monkeypatch.chdir(tmp_path / "elsewhere")
    assert repeated(serpenoid, "r.mcap")[0]["ticks"] == 6


@pytest.mark.parametrize("pause_at", [0, 20])
def test_a_run_that_was_stopped_while_paused_repeats_bit_for_bit(write, serpenoid, pause_at):
    class Stopper(Watcher):
        def started(self, execution):
            self.count, execution.paused = 0, not pause_at

        def ticked(self, execution):
            self.count += 1
            execution.paused = self.count >= pause_at
            if self.count == 40:
                execution.abort("enough")

    path = write("tree: {conical_sidewinding: {duration: 5 s}}")
    first = run(path, driver=unhurried, watchers=[Stopper()], record="r.mcap")
    again, errors = repeated(serpenoid, "r.mcap")
    assert (again["truth"], again["ticks"]) == (first.as_json()["truth"], pause_at)
    assert "warning" not in errors


def test_a_stop_in_the_middle_of_a_tick_repeats_bit_for_bit(write, serpenoid):
    class Stopper(Watcher):
        def started(self, execution):
            self.execution = execution

        def node_changed(self, spec, status, reason):
            if spec.type == "wait" and status.name == "SUCCESS":
                self.execution.abort("enough")

    path = write("tree: {parallel: [{wait: 0.3 s}, {conical_sidewinding: {duration: 5 s}}]}")
    first = run(path, watchers=[Stopper()], record="r.mcap")
    again, errors = repeated(serpenoid, "r.mcap")
    assert (again["truth"], "warning" in errors) == (first.as_json()["truth"], False)
