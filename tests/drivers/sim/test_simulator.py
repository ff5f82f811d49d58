import subprocess
import sys

import numpy as np
import pytest

from serpenoid.core import World
from serpenoid.drivers.sim.metrics import TruthMetrics
from serpenoid.missions import load, run
from serpenoid.missions.runtime.watcher import Watcher


class Contacts(Watcher):
    """The deepest that MuJoCo itself finds the body to be inside the obstacle."""

    deepest = None

    def ticked(self, execution):
        contact, obstacle = execution.driver.data.contact, execution.driver.model.geom("shape0")
        for depth in contact.dist[(contact.geom == obstacle.id).any(axis=1)]:
            self.deepest = min(depth, self.deepest or 0)


@pytest.mark.parametrize("shape", ["radius: 0.02", "size: [0.3, 0.1]"])
@pytest.mark.parametrize(
    ("robot", "gait", "at"),
    [("planar6", "serpentine", [1, 0.03]), ("modsnake16", "conical_sidewinding", [0.1, 0.6])],
)
def test_obstacles_are_solid_and_a_touch_is_scored(mission, robot, gait, at, shape):
    text = f"""
        robot: {robot}
        world: {{obstacles: [{{at: {at}, {shape}}}]}}
        tree: {{{gait}: {{duration: 4 s}}}}
    """
    summary = run(mission(text), watchers=[contacts := Contacts()])
    assert -0.02 < summary.truth.min_clearance <= contacts.deepest + 1e-6


def test_clearance_is_exact_between_a_long_link_and_a_corner():
    world = World(obstacles=[{"at": (9, 9), "radius": 1}, {"at": (-1, -1), "size": (2, 2)}])
    scorer, along = (
        TruthMetrics(load("slalom").robot, world.shapes(), 0.02),
        0.16 * np.arange(-3, 4) + 0.06,
    )
    scorer.add(np.column_stack([0.1 + along, 0.1 - along, 0 * along]), *np.zeros((2, 5)))
    assert scorer.truth().min_clearance == pytest.approx(0.1 * 2**0.5 - 0.025)


@pytest.mark.parametrize("name", ["rescue", "slalom"])
def test_a_start_inside_an_obstacle_is_refused(name):
    summary = run(load(name, set={"world.obstacles": [{"at": [0.3, 0], "radius": 0.1}]}))
    assert (summary.status, summary.ticks) == ("fault", 0)
    assert "starts inside the obstacle at [0.3, 0]" in summary.reason


def test_unstable_physics_is_a_fault_and_leaves_no_litter(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    summary = run(
        load(
            "rescue",
            set={
                "world.events": [{"kind": "push", "time": 1, "duration": 1, "force": [1e12, 0, 0]}]
            },
        )
    )
    assert "unstable" in summary.reason
    assert (list(tmp_path.iterdir()), *capfd.readouterr()) == ([], "", "")


def test_a_run_leaves_mujocos_logging_as_it_was(write):
    # In a process of its own, since a simulator that another test left open keeps MuJoCo quiet.
    script = (
        "import sys, mujoco; from serpenoid.missions import load, run; run(load(sys.argv[1]));"
        "config = mujoco.MjLogConfig.get(); assert config.logto_console and config.logto_file"
    )
    subprocess.run([sys.executable, "-c", script, write("tree: {wait: 0.1}")], check=True)
