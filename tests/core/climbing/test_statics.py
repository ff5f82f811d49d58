import math

import mujoco
import numpy as np
import pytest

from serpenoid.core.climbing.statics import least_grip
from serpenoid.core.descriptions.chain import Chain
from serpenoid.core.descriptions.robot import Link
from serpenoid.core.kinematics import Posture

# The case of Suzuki et al.: five links of 1 m and 1 kg, in a square 0.5 m from the trunk's axis.
LINK = Link(length=1, radius=1e-6, mass=1)
CHAIN = Chain(["yaw"] * 4, [LINK] * 5)
CORNERS = [(1, -1, 0), (1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0), (1, 1, 0)]
SQUARE = Posture(np.array(CORNERS) / 2, np.tile([0.0, 0.0, 1.0], (4, 1)))


def test_the_papers_five_links_need_7_36_newton_metres():
    grip = least_grip(SQUARE, CHAIN, friction=1.0)
    assert grip.torques == pytest.approx([7.36] * 4, abs=0.02)
    assert grip.normals == pytest.approx([14.7, 0, 29.4, 0, 14.7], abs=0.05)


def test_half_the_friction_needs_twice_the_torque():
    assert least_grip(SQUARE, CHAIN, friction=0.5).peak == pytest.approx(14.72, abs=0.02)


def test_there_is_no_grip_beyond_the_torque_limit_or_from_one_side():
    assert least_grip(SQUARE, CHAIN, 1.0, lowest=-7.3, highest=7.3) is None
    assert least_grip(SQUARE, CHAIN, 1.0, lowest=-7.4, highest=7.4) is not None
    assert (
        least_grip(Posture(SQUARE.points[:3], SQUARE.axes[:1]), Chain(["yaw"], [LINK] * 2), 1.0)
        is None
    )


def drop_in_three_seconds(torques):
    link = '<geom type="capsule" fromto="0 0 0 1 0 0" size="0.02" mass="1" conaffinity="0"/>'
    joint = f'<body pos="1 0 0" euler="0 0 {math.pi / 2}"><joint axis="0 0 1" damping="1"/>{link}'
    model = mujoco.MjModel.from_xml_string(f"""
    <mujoco><compiler angle="radian"/>
      <option timestep="0.002" integrator="implicitfast" cone="elliptic" impratio="100"/>
      <worldbody><geom type="cylinder" size="0.4801 50" contype="0"/>
        <body pos="0.5 -0.5 0" euler="0 0 {math.pi / 2}"><freejoint/>{link}{joint * 4}
        {"</body>" * 5}
      </worldbody>
    </mujoco>""")
    data = mujoco.MjData(model)
    data.qfrc_applied[6:] = torques
    gravity, model.opt.gravity = model.opt.gravity.copy(), 0
    mujoco.mj_step(model, data, 250)
    model.opt.gravity = gravity
    mujoco.mj_step(model, data, 1500)
    return -data.subtree_com[1, 2]


def test_in_physics_a_fifth_more_holds_and_three_tenths_less_falls():
    torques = least_grip(SQUARE, CHAIN, friction=1.0).torques
    assert drop_in_three_seconds(1.2 * torques) < 0.005
    assert drop_in_three_seconds(0.7 * torques) > 1
