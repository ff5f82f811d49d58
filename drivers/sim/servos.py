"""The simulated servos: the law of `core.descriptions.servo`, and the heat and sag that follow.

MuJoCo computes the clipped position loop as an actuator, and the back EMF, gear friction and motor
inertia as properties of the joint. The delay and the backlash are applied here.
"""

import math
from collections import deque
from collections.abc import Iterator

import mujoco
import numpy as np

from ...core.arrays import Array, clip_size
from ...core.descriptions.robot import Robot

AMBIENT = 25.0
"""The temperature of the room, in °C."""
STALL_HEATING = 100.0
"""How far above ambient a stalled servo would settle, in °C."""
COOLING_TIME = 120.0
"""In s. With the heating, it is chosen so that a stalled servo passes 70 °C in about a minute."""
_MAX_HEATING_STEP = 1.0
STALL_SAG = 1 / 12
"""The share of the supply that a stalled servo loses in its cable. It is chosen as 1 V of 12."""


class SimulatedServos:
    """Every joint's servo. Its current i, as a share of the stall current, is τ_motor / τ_stall.

    Heating is first order, dT/dt = (AMBIENT + STALL_HEATING·i² − T) / COOLING_TIME.
    """

    def __init__(self, robot: Robot, model: mujoco.MjModel, data: mujoco.MjData) -> None:
        self.supply = robot.servo.voltage
        """The supply in V. The torque and the no-load speed are in proportion to it."""
        self.stiffness = np.full(robot.joints, robot.servo.stiffness)
        """Each servo's gain in Nm/rad at the usual supply, as a driver may set it. 0 is off."""
        self.is_dead = np.zeros(robot.joints, bool)
        """Which servos exert nothing."""
        self.is_relaxed = False
        """Whether the torque is off. Call `configure` after changing any of these four."""
        self._temperatures = np.full(robot.joints, AMBIENT)
        self._heating: list[Array] = []
        """The torques of each tick whose heat is not yet in those."""
        self.drives = np.zeros(robot.joints)
        """The motors' voltages, as the torques in Nm that they would give at a standstill."""
        self.torques = np.zeros(robot.joints)
        """The motors' torques in Nm, which a real servo infers from its current."""
        self._servo, self._model, self._data = robot.servo, model, data
        self._actuators, self._joints = slice(robot.joints), slice(-robot.joints, None)
        self._biases = model.actuator_biasprm[self._actuators]
        """Each actuator's force has the terms b₀ + b₁·angle + b₂·speed."""
        self.angles = data.qpos[self._joints]
        """The true angles, as a live view."""
        self._speeds, self._dampings = data.qvel[self._joints], model.dof_damping[self._joints]
        self._controls, self._forces = (
            data.ctrl[self._actuators],
            data.actuator_force[self._actuators],
        )
        self._dt = 0.0
        self.goals = np.zeros(robot.joints)
        """The goals that the servos are acting on."""
        self._delay = round(robot.servo.delay / model.opt.timestep)
        self._step, self._play = 0, robot.servo.backlash / 2
        self._in_transit = deque[tuple[int, Array]]()
        self.configure()

    @property
    def temperatures(self) -> Array:
        """In °C. The array may be written to. They change slowly, so are worked out when read."""
        if self._heating:
            ticks, stall = len(self._heating), self._servo.torque
            squares = np.add.reduce(np.square(self._heating))
            settled = AMBIENT + STALL_HEATING / (ticks * stall**2) * squares
            share = -math.expm1(-ticks * self._dt / COOLING_TIME)
            self._temperatures += (settled - self._temperatures) * share
            self._heating.clear()
        return self._temperatures

    @property
    def voltages(self) -> Array:
        """The supply at each servo, in V."""
        return self.supply * (1 - STALL_SAG * np.abs(self.torques) / self._servo.torque)

    def configure(self) -> None:
        """Write the gains and limits into the model."""
        servo, model, actuators = self._servo, self._model, self._actuators
        is_on = (self.stiffness > 0) & ~self.is_dead & (not self.is_relaxed)
        drive = is_on * self.supply / servo.voltage
        model.actuator_gainprm[actuators, 0] = drive * self.stiffness
        self._biases[:, 1] = -drive * self.stiffness
        self._biases[:, 2] = -drive * max(servo.damping - servo.back_emf, 0)
        model.actuator_forcerange[actuators] = np.outer(drive * servo.torque, (-1, 1))
        # A motor that is switched off is an open circuit, so it does not brake.
        model.dof_damping[self._joints] = is_on * servo.back_emf

    def drive(self, goals: Array, steps: int) -> Iterator[int]:
        """Send goals. Yields counts of physics steps to take, which add up to `steps`."""
        self._in_transit.append((self._step + self._delay, goals.copy()))
        end = self._step + steps
        while self._step < end:
            if self._in_transit and self._in_transit[0][0] <= self._step:
                goals = self.goals = self._in_transit.popleft()[1]
                # Within the backlash there is no error, and beyond it that much less.
                np.subtract(goals, clip_size(goals - self.angles, self._play), self._controls)
            until = min(self._in_transit[0][0], end) if self._in_transit else end
            yield until - self._step
            self._step = until

    def measure(self, dt: float) -> None:
        """Work out the motors' torques, and heat the servos for `dt` seconds."""
        self.drives, self._dt = self._forces.copy(), dt
        self.torques = self.drives - self._dampings * self._speeds
        self._heating.append(self.torques)
        if len(self._heating) * dt > _MAX_HEATING_STEP:
            _ = self.temperatures
