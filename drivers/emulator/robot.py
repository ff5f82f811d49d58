"""Joins the emulated servos to the joints of the simulated robot."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from ...core.messages import Command
from ..driver import Setup
from ..rig.description import Rig
from ..rig.joints import Joints
from ..sim import Simulator
from .servo import EmulatedServo

STEP = 0.005
"""How far the world advances at a time, in s. Chosen as a quarter of a 50 Hz tick."""
_HEALTH_STEPS = 10
"""Temperatures and voltages are refreshed once in so many steps."""
_OVERHEAT_TEMPERATURE = 78.0
"""An overheated servo's degC. It is above a rig's default limit, and below an XM430's cut-out."""
_LOW_SUPPLY = 0.5
"""A failing supply, as a share of the usual one. It is below the rating of every model."""


class EmulatedRobot:
    """Drives the simulator's servos as the emulated ones say, and tells those what happens."""

    def __init__(self, setup: Setup, rig: Rig, servos: Sequence[EmulatedServo]) -> None:
        self._servos, self._joints = servos, Joints(rig, setup.robot)
        model = self._model = servos[0].model
        supply = {"voltage": model.supply(setup.robot.servo)}
        servo = self._servo = setup.robot.servo.model_copy(update=supply)
        robot = setup.robot.model_copy(update={"servo": servo})
        self.simulator = Simulator(replace(setup, robot=robot, period=STEP))
        self._motors = self.simulator.servos
        self._stall_torque = model.stall_torque(servo)
        self._failed_supply: float | None = None
        self._steps = 0
        start = self.simulator.open()
        self._update_sensors()
        for each, goal in zip(servos, self._joints.to_servos(start.angles).tolist(), strict=True):
            if start.grip:
                each.hold(goal, servo)

    def step(self) -> None:
        motors = self._motors
        stiffness = np.array(
            [servo.stiffness(self._servo, self._stall_torque) for servo in self._servos]
        )
        supply = self._failed_supply or motors.supply
        if supply != motors.supply or not np.array_equal(stiffness, motors.stiffness):
            motors.stiffness, motors.supply = stiffness, supply
            motors.configure()
        goals = np.array([servo.advance(STEP) for servo in self._servos])
        self.simulator.apply(Command(self._joints.from_servos(goals)))
        self._steps += 1
        self._update_sensors()

    def overheat(self, joint: int) -> None:
        """Heat a servo to just short of its cut-out. From there it heats or cools with its load."""
        cut_out = self._model.figures.max_temperature
        self._motors.temperatures[joint] = min(_OVERHEAT_TEMPERATURE, cut_out - 1)
        self._read_health()

    def fail_supply(self) -> None:
        """Lower the supply for good, which weakens and slows every servo."""
        self._motors.supply = self._failed_supply = _LOW_SUPPLY * self._model.figures.voltage
        self._motors.configure()
        self._read_health()

    def _read_health(self) -> None:
        rows = zip(self._motors.voltages.tolist(), self._motors.temperatures.tolist(), strict=True)
        for servo, (voltage, temperature) in zip(self._servos, rows, strict=True):
            servo.sense_health(voltage, temperature)

    def _update_sensors(self) -> None:
        angles = self._joints.to_servos(self._motors.angles).tolist()
        torques = (self._joints.signs * self._motors.torques).tolist()
        for servo, angle, torque in zip(self._servos, angles, torques, strict=True):
            servo.sense_motion(angle, torque)
        if self._steps % _HEALTH_STEPS == 0:
            self._read_health()


def true_state(simulator: Simulator) -> dict[str, Any]:
    """The truth so far and the time, without the figures that rest on a mission's path or clock."""
    truth = asdict(simulator.truth())
    del truth["cross_track_rms"], truth["speed"], truth["net_speed"]
    return truth | {"time": simulator.time}
