"""The driver whose body is a MuJoCo model."""

import math
import weakref
from contextlib import ExitStack

import mujoco
import numpy as np

from ...core.arrays import Array, whole_nanoseconds
from ...core.messages import Command, Observation
from ...core.quantities.kinds import LENGTH, show
from ..driver import Driver, DriverFault, Setup, Truth
from ..host import temporary_setting
from .coiled_start import coil_up
from .events import Events
from .imu import SimulatedImu
from .metrics import TruthMetrics
from .model import LONGEST_STEP, build_model
from .scanner import Scanner
from .scenery import SCANNED_GROUP
from .sensors import ServoSensors
from .servos import SimulatedServos
from .skin import SkinStepper
from .tracker import Tracker

_SILENT = mujoco.MjLogConfig.get()
_SILENT.logto_console = _SILENT.logto_file = False
_quiet_mujoco = temporary_setting(mujoco.MjLogConfig.get, mujoco.MjLogConfig.set, _SILENT)
"""Keeps MuJoCo from printing and writing MUJOCO_LOG.TXT. We report divergence as a fault."""


class Simulator(Driver):
    """Contact physics, as fast as it will go. A run repeats bit for bit from its seed."""

    is_real_time = may_reuse_arrays = False
    is_simulated = True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        robot, world = setup.robot, setup.world
        if robot.skin:  # It slides in one plane.
            world = world.model_copy(update={"terrain": ()})
        self._steps = math.ceil(setup.period / LONGEST_STEP - 1e-9)
        self._ticks, self.time, self._mujoco_time = 0, 0.0, 0.0
        self._events, self._has_events = Events(setup), bool(world.events)
        timestep = setup.period / self._steps
        self._shapes = shapes = world.shapes(setup.seed)
        self.model = build_model(robot, world, shapes, timestep, self._events.mjcf(), setup.seed)
        self.data = mujoco.MjData(self.model)
        self.servos = SimulatedServos(robot, self.model, self.data)
        self._skin = robot.skin and SkinStepper(robot, robot.skin, self.model, self.data)
        self._sensors = ServoSensors(robot, self.servos)
        self._tracker = Tracker(robot, world, np.random.default_rng(setup.seed))
        self._scanner = Scanner(
            world, self.model, self.data, np.random.default_rng([setup.seed, 1])
        )
        self._scans = robot.sensors.can_scan
        self._metrics = TruthMetrics(robot, shapes, setup.period)
        first, second = (self.model.site(f"backbone{n}").id for n in (0, 1))
        self._sites = self.data.site_xpos[first :: second - first][: robot.joints + 2]
        """The backbone, as a live view."""
        self._links = np.array([self.model.body(f"link{n}").id for n in range(robot.joints + 1)])
        self._moving = [shape for shape in shapes if shape.speed]
        self._backbone = np.zeros((robot.joints + 2, 3))
        self._quiet = ExitStack()
        weakref.finalize(self, self._quiet.close)  # Outside a run, nobody need call `close`.
        noise = np.random.default_rng([setup.seed, 5])
        self._imu = SimulatedImu(self.data, self._links[0], noise) if robot.sensors.imu else None
        self.imu_sample: Array | None = None
        """What the IMU felt during the last tick, if there is one."""

    def open(self) -> Command:
        coiled = self.setup.world.start.pole is not None
        self._quiet.enter_context(_quiet_mujoco())
        if coiled:
            coil_up(self.setup, self.model, self.data, self.servos)
        mujoco.mj_forward(self.model, self.data)
        self._mujoco_time = self.data.time
        self._measure()
        if not coiled:
            self._check_room()
        return Command(self.servos.goals.copy(), grip=coiled)

    def observe(self) -> Observation:
        observation = self._sensors.read(self.time)
        observation.imu = self.imu_sample
        is_blind = self._has_events and self._events.is_blackout(self.time)
        self._tracker.complete(observation, None if is_blind else self._backbone)
        # Without tracking a sweep cannot be placed in the world, and a rig makes none on a pole.
        if self._scans and not (is_blind or self._tracker.sees_coil):
            observation.scan = self._scanner.scan(self.time, self._backbone[0])
        return observation

    def apply(self, command: Command) -> None:
        if self._has_events:
            self._events.play(self.time, self.model, self.data, self.servos)
        if command.is_relaxed != self.servos.is_relaxed:
            self.servos.is_relaxed = command.is_relaxed
            self.servos.configure()
        for number, shape in enumerate(self._moving):
            centre = shape.place_at(self.time + self.setup.period)
            self.data.mocap_pos[number, :2] = centre.real, centre.imag
        for steps in self.servos.drive(command.angles, self._steps):
            if self._skin:
                self._skin.step(steps)
            else:
                mujoco.mj_step(self.model, self.data, steps)
        self._ticks += 1
        self.time = whole_nanoseconds(self._ticks * self.setup.period)
        # MuJoCo resets its state and its clock when the physics diverges.
        due, self._mujoco_time = self._mujoco_time + self.setup.period, self.data.time
        if abs(self._mujoco_time - due) > 1e-6:
            raise DriverFault(
                f"the physics became unstable at {self.time:.2f} s: "
                "check the robot's masses and gains, and the size of any push"
            )
        self._measure()

    def close(self, gripping: bool) -> None:
        self._quiet.close()

    def true_backbone(self) -> Array:
        return self._backbone

    def true_orientations(self) -> Array:
        return self.data.xquat[self._links]

    def truth(self) -> Truth:
        return self._metrics.truth()

    def warnings(self) -> list[str]:
        return self._metrics.warnings()

    def _true_clearance(self) -> float:
        return self._metrics.clearance_now(self._backbone)

    def _check_room(self) -> None:
        model, contacts = self.model, self.data.contact
        for geoms in contacts.geom[contacts.dist < -1e-3]:
            for geom in geoms[model.geom_group[geoms] == SCANNED_GROUP]:
                shape = self._shapes[int(model.geom(geom).name.removeprefix("shape"))]
                raise DriverFault(
                    f"the robot starts inside {shape.name}. It is "
                    f"{show(self.setup.robot.length, LENGTH)} long: move one of them, "
                    "or change world.start.facing"
                )

    def _measure(self) -> None:
        self._backbone = self._sites.copy()
        self.servos.measure(self.setup.period)
        if self._imu is not None:
            self.imu_sample = self._imu.read(self.setup.period)
        self._metrics.add(self._backbone, self.servos.torques, self.servos.drives)
