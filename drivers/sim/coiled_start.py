"""Starts the simulated robot coiled round a pole, head up, as a person would place it."""

import mujoco
import numpy as np

from ...core.climbing.coil import Coil
from ...core.climbing.ekf import fit_coil
from ...core.climbing.gait_parameters import climbing_coil, default_squeeze
from ...core.climbing.posture import in_pole_frame, radii_from_pole
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import Pole
from ...core.kinematics import Posture, forward_kinematics
from ..driver import DriverFault, Setup
from .servos import SimulatedServos

_SETTLING = 0.6
"""Seconds of physics before the mission's clock starts, in which the coil closes on the pole."""


def coil_up(
    setup: Setup, model: mujoco.MjModel, data: mujoco.MjData, servos: SimulatedServos
) -> None:
    """Set the starting pose, and the servos' goals that grip the pole."""
    robot, start = setup.robot, setup.world.start
    assert start.pole is not None and start.height is not None
    if not robot.can_sidewind:
        raise DriverFault(f"{robot.name} {robot.why_flat}, so it cannot start coiled on a pole")
    pole = setup.world.poles[start.pole]
    coil, posture = _loose_coil(robot, _diameter_at(pole, start.height))
    widest = max(_diameter_at(pole, start.height + z) for z in posture.points[:, 2])
    coil, posture = _loose_coil(robot, widest)

    height = max(start.height, robot.link.radius - posture.points[:, 2].min())
    forward, axis = (
        (posture.points[1] - posture.points[0]) / robot.chain.lengths[0],
        posture.axes[0],
    )
    left = np.cross(axis, forward) if robot.chain.is_yaw[0] else axis
    data.qpos[:3] = posture.points[0] + (*pole.at, height + setup.world.ground_at(pole.at))
    frame = np.column_stack([forward, left, np.cross(forward, left)])
    mujoco.mju_mat2Quat(data.qpos[3:7], frame.ravel())
    data.qpos[7:] = coil.angles(robot.chain)

    squeeze = default_squeeze(robot)
    # Gravity waits until the grip has closed.
    gravity, model.opt.gravity = model.opt.gravity.copy(), 0.0
    for _ in range(round(_SETTLING / model.opt.timestep)):
        felt = fit_coil(data.qpos[7:], robot.chain).amplitude
        goals = coil._replace(amplitude=felt + squeeze).squeezing(robot.chain, squeeze)
        data.ctrl[:] = servos.goals = np.clip(goals, -robot.servo.range, robot.servo.range)
        mujoco.mj_step(model, data)
    model.opt.gravity = gravity
    data.qvel[:], data.time = 0.0, 0.0


def _diameter_at(pole: Pole, height: float) -> float:
    for section in pole.stack:
        height -= section.height
        if height <= 0:
            return section.diameter
    return pole.stack[-1].diameter


def _loose_coil(robot: Robot, diameter: float) -> tuple[Coil, Posture]:
    """The climbing coil, opened until no link is inside the pole."""
    coil = climbing_coil(robot, diameter)
    coil = coil._replace(amplitude=min(coil.amplitude, robot.servo.range))
    for _ in range(50):
        posture = in_pole_frame(forward_kinematics(robot, coil.angles(robot.chain)))
        if radii_from_pole(posture).min() >= diameter / 2 + robot.link.rolling_radius:
            break
        coil = coil._replace(amplitude=0.99 * coil.amplitude, twist=0.99 * coil.twist)
    return coil, in_pole_frame(forward_kinematics(robot, coil.angles(robot.chain)))
