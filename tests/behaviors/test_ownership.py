"""A user's gait does what a built-in does through public names, and the tree shows every gait."""

import inspect
import math
import sys

import py_trees
import pytest

from serpenoid.behaviors import Gait, Leaf, Status, estimators
from serpenoid.behaviors.estimator import signals_of
from serpenoid.behaviors.estimators import reckoner
from serpenoid.core.gaits import HelixParameters, helix
from serpenoid.core.navigation import Path
from serpenoid.missions import load, run
from serpenoid.missions.runtime.watcher import Watcher

MAST = {"poles": {"mast": {"at": [2, 0.3], "diameter": 0.1, "height": 2}}}


def test_a_users_leaf_sets_a_path_and_reverses(bench):
    class Aim(Leaf):
        def tick(self, run):
            run.follow(Path((0, 0), [(0, 2)], acceptance=0.1, lookahead=0.5))
            before = run.signal("los.heading_error")
            run.gait_state.direction *= -1
            run.variables["turned"] = abs(run.signal("los.heading_error") - before)
            return Status.SUCCESS

    trial = bench.run(Aim())
    assert trial.signal("los.distance") == pytest.approx(2)
    assert trial.variables["turned"] == pytest.approx(math.pi)


@pytest.mark.parametrize("is_typed", [True, False])
def test_the_coil_filter_goes_by_a_gaits_type_and_not_by_its_keys(bench, is_typed):
    class Stuck(Gait):
        def tick(self, run):
            gait = HelixParameters(phase=0, amplitude=0.3, phase_rate=2)
            run.propose(helix(run.robot.joints, 0, 0.3), gait=gait if is_typed else dict(gait))
            return Status.RUNNING

    assert bench.run(Stuck(), seconds=3).signal("ekf.stalled") is is_typed


def test_the_turn_toward_a_pole_is_a_node_that_can_be_seen_and_mocked(bench):
    bench.world = MAST
    assert bench.run("approach_pole: {toward: mast}", ticks=3).running == ["turn_in_place"]
    mocked = bench.run("approach_pole: {toward: mast}", ticks=3, mock={"turn_in_place": "failure"})
    assert mocked.reason == "the mock failed"


def test_a_rolling_arcs_duration_counts_the_turn(bench):
    bench.world = MAST
    trial = bench.run("[wait: 1, rolling_arc: {toward: mast, duration: 2 s}]")
    assert (trial.outcome, trial.time) == ("success", pytest.approx(3))


def test_a_rolling_arc_toward_nothing_is_the_bare_leaf(bench):
    trial = bench.run("{params: {pole: null}, tree: {rolling_arc: {toward: $pole}}}", ticks=3)
    assert [spec.type for spec in trial.mission.tree.walk()] == ["rolling_arc"]


def test_a_new_built_in_estimator_is_found_and_updated_last(tmp_path, monkeypatch):
    (tmp_path / "added.py").write_text(
        "from serpenoid.behaviors import Estimator, signal\n"
        "class Added(Estimator):\n"
        "    @signal\n"
        "    def value(self) -> float: return 1.0\n"
    )
    monkeypatch.setattr(estimators, "__path__", [str(tmp_path), *estimators.__path__])
    mission = load("held")
    del sys.modules[f"{estimators.__name__}.added"]
    assert [kind.keyword for kind, _ in mission.estimators][-2:] == ["los", "added"]


def test_py_trees_visitors_see_each_node_that_is_ticked(mission):
    class Visitor(py_trees.visitors.VisitorBase):
        def initialise(self):
            ticks.append([])

        def run(self, behaviour):
            ticks[-1].append((behaviour.name, behaviour.status.name))

    class Visit(Watcher):
        def started(self, execution):
            execution.tree.add_visitor(Visitor())

    ticks = []
    run(mission("tree: {sequence: [succeed, wait: 0.02]}"), watchers=[Visit()])
    assert ticks == [
        [("succeed", "SUCCESS"), ("wait", "RUNNING"), ("sequence", "RUNNING")],
        [("wait", "SUCCESS"), ("sequence", "SUCCESS")],
    ]


@pytest.mark.parametrize("number", range(len(estimators.ORDER)))
def test_an_estimator_reads_only_those_before_it(number):
    estimator, later = estimators.ORDER[number], estimators.ORDER[number + 1 :]
    source = inspect.getsource(inspect.getmodule(estimator))
    source += inspect.getsource(reckoner) * (estimator is estimators.PoseEstimator)
    offered = [each.name for kind in later for each in signals_of(kind).values()]
    assert [name for name in offered if f'signal("{name}")' in source] == []
    assert [kind for kind in later if kind.__name__ in source] == []
    assert 'estimator("' not in source


def test_a_subclass_still_changes_a_signal_that_a_later_estimator_works_out(bench):
    class Tall(estimators.PoseEstimator):
        keyword = "robot"

        def height(self):
            return super().height() + 1

    before = bench.run("idle", ticks=2).signal("robot.height")
    bench.plugins.append(Tall)
    assert bench.run("idle", ticks=2).signal("robot.height") == before + 1
