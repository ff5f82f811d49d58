import math

import mujoco
import numpy as np
import pytest

from serpenoid.core import Robot, World
from serpenoid.core.estimation.chassis import fill_hidden, fit_chassis
from serpenoid.core.gaits import Wave, helix, sidewinding
from serpenoid.core.kinematics import points_along
from serpenoid.drivers.sim.model import build_model

ROBOT = Robot(
    joints=16,
    link={"length": 0.055, "radius": 0.025, "mass": 0.17},
    servo={"torque": 2.7, "speed": 3.5},
)
SHAPES = [
    np.zeros(16),
    helix(16, 0.7, 0.25),
    *(sidewinding(16, Wave(0.6, 0.2, 0.4), phase, math.pi / 2) for phase in (0, 2, 4)),
]


def true_markers(angles):
    """From MuJoCo's kinematics, with the body somewhere else and partly rolled."""
    model = build_model(ROBOT, World(), [], 0.005)
    data = mujoco.MjData(model)
    data.qpos[:] = [3, -2, 0.1, 0.8, 0.2, 0, 0.5, *angles]
    mujoco.mj_kinematics(model, data)
    links, shares = np.divmod((np.arange(10) + 0.5) * 1.7, 1)
    bodies = [data.body(f"link{link:.0f}") for link in links]
    fronts, ways = np.array([(body.xpos, body.xmat[::3]) for body in bodies]).swapaxes(0, 1)
    return fronts + 0.055 * shares[:, None] * ways, data.body("link0")


@pytest.mark.parametrize("angles", SHAPES)
def test_the_shape_agrees_with_the_simulator(angles):
    markers, head = true_markers(angles)
    in_heads_frame = (markers - head.xpos) @ head.xmat.reshape(3, 3)
    assert points_along(ROBOT, angles, 10) == pytest.approx(in_heads_frame, abs=1e-9)


@pytest.mark.parametrize("angles", SHAPES)
@pytest.mark.parametrize("hidden", [[0], [0, 1, 2], [4, 5, 6], [1, 8, 9]])
@pytest.mark.parametrize("height", [1, math.nan])
def test_hidden_markers_do_not_move_the_chassis(angles, hidden, height):
    markers = true_markers(angles)[0] * [1, 1, height]
    whole = fit_chassis(markers)
    markers[hidden] = math.nan
    found = fit_chassis(fill_hidden(markers, points_along(ROBOT, angles, 10)))
    assert math.dist(found[:2], whole[:2]) < 0.01
    assert found.axis == pytest.approx(whole.axis, abs=math.radians(2))
    assert (found.height is None) == math.isnan(height)


def test_two_markers_are_no_fix():
    markers = true_markers(SHAPES[0])[0]
    markers[2:] = math.nan
    assert fit_chassis(fill_hidden(markers, points_along(ROBOT, SHAPES[0], 10))) is None


def test_the_axis_runs_from_head_to_tail_and_a_coil_has_none():
    line = np.linspace([1, 1, 0], [0, 0, 0], 10)
    assert np.exp(1j * fit_chassis(line).axis) == pytest.approx(np.exp(-0.75j * math.pi))
    turn = np.linspace(0, math.tau, 10, endpoint=False)
    assert fit_chassis(np.column_stack([np.cos(turn), np.sin(turn), turn])).axis is None
