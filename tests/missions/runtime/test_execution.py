"""The rules of one tick."""

import math
import os
import signal

import numpy as np
import pytest

from serpenoid.behaviors import Estimator, Leaf, Status
from serpenoid.core import Command
from serpenoid.drivers import DriverFault
from serpenoid.drivers.sim import Simulator
from serpenoid.missions import run
from serpenoid.missions.runner import execute, setup_of
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher
from serpenoid.missions.testing.fake_robot import FakeRobot


class Bend(Leaf):
    to: float
    ticks: int = 1000
    grip: bool = False

    def start(self, run):
        self.left = self.ticks

    def tick(self, run):
        run.propose(run.straight() + self.to, grip=self.grip)
        self.left -= 1
        return Status.RUNNING if self.left else Status.SUCCESS


class Misbehave(Leaf):
    how: str

    def tick(self, run):
        if self.how == "raise":
            return 1 / 0
        if self.how == "none":
            return None
        if self.how == "nan":
            run.propose(run.straight() * math.nan)
        if self.how == "short":
            run.propose([0.1])
        if self.how.startswith("SIG"):
            os.kill(os.getpid(), getattr(signal, self.how))
        return Status.RUNNING

    def stop(self, run):
        run.log(f"stopped {self.how}")
        if self.how == "move in stop":
            run.propose(run.straight())


@pytest.fixture
def bench(bench):
    bench.plugins += [Bend, Misbehave]
    return bench


@pytest.fixture
def fly(mission):
    """Runs a tree on a fake robot, and notes in `fly.closed` how the driver was closed."""

    class Noting(FakeRobot):
        def apply(self, command):
            if fly.fault_at == self.observe().time:
                raise DriverFault("servo 3 is silent")
            super().apply(command)

        def close(self, gripping):
            fly.closed.append(gripping)

    def fly(text, plugins=()):
        return run(mission(text, plugins=[Bend, Misbehave, *plugins]), driver=Noting)

    fly.closed, fly.fault_at = [], None
    return fly


def test_the_limiter_smooths_a_jump_and_the_goal_is_held(bench):
    trial = bench.run("[{bend: {to: 9, ticks: 1}}, {wait: 1 s}]")
    assert np.diff(trial.angles[:, 0]).max() == pytest.approx(3.5 * 0.02)
    assert trial.angles[-1] == pytest.approx(math.pi / 2)


def test_a_later_proposal_replaces_one_that_has_ended(bench):
    trial = bench.run("[{bend: {to: 1, ticks: 1}}, {bend: {to: -1}}]", ticks=1)
    assert trial.proposed[0, 0] == -1


def test_a_running_leaf_outranks_one_that_is_halted_or_ends(bench):
    preempted = "reactive_fallback: [{bend: {to: 1}, require: time > 0}, {bend: {to: -1}}]"
    assert list(bench.run(preempted, ticks=2).proposed[:, 0]) == [-1, 1]
    assert (
        bench.run("parallel: [{bend: {to: 1}}, {bend: {to: -1, ticks: 1}}]", ticks=1).proposed[0, 0]
        == 1
    )


def test_two_running_proposers_are_an_error_that_names_both(bench):
    trial = bench.run("parallel: [{bend: {to: 1}, name: left}, {bend: {to: -1}, name: right}]")
    assert trial.outcome == "failure"
    assert "left (<bench>:1) and right (<bench>:1) both drive the joints" in trial.reason
    assert not trial.angles.any()


@pytest.mark.parametrize(
    ("how", "reason"), [("nan", "joint 1 is nan"), ("short", "16 joint angles")]
)
def test_a_bad_command_never_reaches_the_robot(bench, how, reason):
    trial = bench.run(f"misbehave: {{how: {how}}}")
    assert (trial.outcome, trial.angles.any()) == ("failure", False)
    assert reason in trial.reason


def test_a_failure_names_its_node_line_and_values(fly):
    summary = fly("""
        tree:
          sequence:
            - wait: 1 s
            - idle:
              name: rest
              while: time < 2.5 s
    """)
    assert summary.reason == "while: time < 2.5 s became false at 2.5 s (time is 2.5 s)"
    assert (summary.failed_node.path, summary.failed_node.line) == ("sequence/rest", 4)


def test_a_timeout_says_what_was_being_waited_for(bench):
    trial = bench.run("{sequence: [{idle: , until: robot.height > 1 m}], timeout: 1 s}")
    assert trial.reason == (
        "timeout: still running in idle after 1 s, at 1.0 s, "
        "waiting until robot.height > 1 m (robot.height is 0.025 m)"
    )


def test_a_failure_inside_a_bundled_subtree_points_at_the_users_line(fly):
    summary = fly("name: stuck\ntime_limit: 1 s\ntree:\n  follow_path: {waypoints: [[0, 5]]}")
    assert (summary.status, summary.time) == ("timeout", 1)
    assert summary.failed_node.path.endswith("conical_sidewinding")
    assert (summary.failed_node.file[-12:], summary.failed_node.line) == ("mission.yaml", 4)


@pytest.mark.parametrize(
    ("ending", "status"),
    [
        ("succeed", "success"),
        ("fail", "failure"),
        ("{idle: , timeout: 1 s}", "failure"),
        ("idle", "timeout"),
        ("{misbehave: {how: raise}}", "failure"),
    ],
)
@pytest.mark.parametrize("grip", [True, False])
def test_every_exit_closes_the_driver_once_with_the_grip(fly, ending, status, grip):
    bend = f"{{bend: {{to: 0.1, ticks: 2, grip: {grip}}}}}"
    assert fly(f"time_limit: 2 s\ntree: {{sequence: [{bend}, {ending}]}}").status == status
    assert fly.closed == [grip]


def test_a_driver_fault_is_a_fault(fly):
    fly.fault_at = 0.1
    summary = fly("tree: {misbehave: {how: quietly}}")
    assert (summary.status, summary.reason) == ("fault", "servo 3 is silent")
    assert (summary.log, fly.closed) == (["stopped quietly"], [False])


def test_an_exception_names_the_node_and_shows_the_users_own_frames(fly):
    summary = fly("""
        tree:
          parallel:
            - misbehave: {how: quietly}
            - misbehave: {how: raise}
              optional: true
    """)
    assert summary.reason == "misbehave raised ZeroDivisionError at 0.0 s: division by zero"
    assert summary.failed_node.line == 4
    assert summary.log == ["stopped quietly", "stopped raise"]
    assert summary.traceback.count('File "') == 1
    assert "return 1 / 0" in summary.traceback


def test_a_tick_that_returns_nothing_is_not_a_success(fly):
    summary = fly("tree: {misbehave: {how: none}, attempts: 3}")
    assert "Misbehave.tick returned None" in summary.reason
    assert not summary.traceback


def test_a_stop_that_raises_spoils_the_run_but_the_others_still_stop(fly):
    summary = fly(
        "tree: {race: [{misbehave: {how: move in stop}}, {misbehave: {how: quietly}}, succeed]}"
    )
    assert summary.status == "failure"
    assert "only a leaf's start or tick may propose" in summary.reason
    assert summary.log == ["stopped move in stop", "stopped quietly"]


def test_an_exception_in_an_estimator_names_it(fly):
    class Broken(Estimator):
        def update(self, run):
            raise ValueError("no data")

    summary = fly("tree: idle", [Broken])
    assert summary.reason == "the estimator broken raised ValueError at 0.0 s: no data"
    assert fly.closed == [False]


def test_ctrl_c_makes_the_robot_safe_and_then_reaches_the_caller(fly):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            fly("tree: {misbehave: {how: SIGINT}}")
        assert (fly.closed, signal.getsignal(signal.SIGINT)) == (
            [False],
            signal.default_int_handler,
        )
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_pause_holds_the_pose_and_freezes_timeouts(mission):
    loaded = mission("tree: {bend: {to: 1}, timeout: 0.2 s}", plugins=[Bend])
    execution = Execution(loaded, FakeRobot(setup_of(loaded)))
    execution.tick()
    held, execution.paused = execution.run.command.angles, True
    for _ in range(50):
        execution.tick()
    assert (execution.ending, execution.run.time) == (None, 0)
    assert np.array_equal(execution.run.observation.angles, held)
    execution.paused = False
    summary = execution.run_to_end()
    assert (summary.time, summary.ticks) == (0.2, 11)


def test_watchers_hear_each_change_once_and_why(mission):
    heard = []

    class Listener(Watcher):
        def node_changed(self, spec, status, reason):
            heard.append((spec.type, status.name, reason))

    loaded = mission("""
        tree:
          reactive_sequence:
            - check: true
            - fail: no luck
              optional: true
            - idle:
              until: time > 1 s
    """)
    run(loaded, driver=FakeRobot, watchers=[Listener()])
    assert heard == [
        ("check", "SUCCESS", None),
        ("fail", "SUCCESS", "it is optional, and failed: no luck"),
        ("idle", "RUNNING", None),
        ("reactive_sequence", "RUNNING", None),
        ("idle", "SUCCESS", "until: time > 1 s is true"),
        ("reactive_sequence", "SUCCESS", None),
    ]


WIGGLE = """
    variables: {laps: 0}
    vary: {world.friction: {between: [0.4, 0.9]}}
    tree:
      sequence:
        - set: {laps: $laps + 1}
        - reversal
        - follow_path: {waypoints: [[0.2, 0.5]]}
"""


def test_a_seed_repeats_exactly_even_between_other_runs(mission):
    loaded = mission(WIGGLE)
    first, other, again = (run(loaded, seed) for seed in (1, 2, 1))
    assert first == again
    assert first.truth != other.truth
    assert (first.status, first.variables) == ("success", {"laps": 1})


def test_two_runs_can_take_turns_in_one_process(bench):
    alone = bench.run(WIGGLE, simulate=True, seed=1, ticks=60)
    pair = [bench.start(WIGGLE, simulate=True, seed=seed) for seed in (1, 2)]
    for _ in range(60):
        for trial in pair:
            trial.tick()
    assert np.array_equal(pair[0].angles, alone.angles)
    assert pair[0].truth == alone.truth


def test_an_interrupt_on_a_pole_leaves_the_robot_hanging(mission):
    loaded = mission(
        """
        world:
          start: {pole: mast, height: 50 cm}
          poles: {mast: {at: [0, 0], diameter: 10 cm, height: 3 m}}
        tree:
          parallel:
            - pole_climb: {pole: mast, height: 2 m}
            - sequence: [{wait: 1 s}, {misbehave: {how: SIGTERM}}]
    """,
        plugins=[Misbehave],
    )

    class LeftAlone(Simulator):
        def close(self, gripping):
            self.gripping, self.left_at = gripping, self.truth().position[2]
            for _ in range(250):
                self.apply(Command(self.servos.goals))

    driver = LeftAlone(setup_of(loaded))
    summary = execute(loaded, lambda setup: driver, [], owns_process=True)
    assert (summary.status, driver.gripping) == ("aborted", True)
    assert summary.truth.position[2] == pytest.approx(driver.left_at, abs=0.02)
    assert driver.left_at > 0.55


def test_a_robot_with_no_truth_says_where_it_takes_itself_to_be(mission):
    class Real(Simulator):
        def truth(self):
            return None

    loaded = mission("world: {start: {at: [1, 2]}}\ntree: {wait: 0.2 s}")
    told = run(loaded, driver=Real).as_json()
    assert told["estimated_position"] == pytest.approx([1, 2, 0.025], abs=0.01)
    assert "estimated_position" not in run(loaded).as_json()
