"""A snake's Dynamixel servos, as the rig's driver uses them.

A tick is one sync write of the goals and one sync read of loads and positions. The registers that
change slowly are read from each servo in turn, and at once from any that raises its alert.
"""

import itertools
import math
import statistics
import time
from collections.abc import Iterator, Mapping
from functools import reduce
from operator import or_

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.diagnostics import Diagnostic
from ..driver import DriverFault
from . import dynamixel_tables as tables
from .description import ServoRig
from .dynamixel_bus import Bus, Reply, cycle_time
from .dynamixel_diagnostics import check_settings, examine
from .dynamixel_tables import Model, Register
from .interface import ServoFamily

_HEALTH_PERIOD = 0.4
"""How often each servo's temperature, voltage and errors are read, in s. Chosen so that 16 servos
at 50 Hz need at most one such read a tick."""
_MAX_HEALTH_DELAY = 0.2
"""How long ticks that are short of time may put off a read of health, in s."""
_ATTEMPTS = 4
"""How many times a request is sent before its servo counts as silent."""
_MIN_MARGIN = 0.002
"""The wait for a reply during a run, in s, on top of 1.5 times the measured latency."""
_STOP_MARGIN = 0.02
"""The least wait for a reply while stopping, in s. It is long, since being sure matters most."""


def default_gain(model: Model, robot: Robot) -> int:
    """The P gain for a rig that gives none.

    A grip needs the robot file's compliance. A planar robot needs none, and at a low gain the
    back EMF and friction of a real gearbox swallow its wave.
    """
    gain = model.gain_for(robot.servo)
    return max(gain, model.factory_gain) if robot.undulates else gain


class DynamixelChain(ServoFamily):
    """The Dynamixel X series, on one Protocol 2.0 bus."""

    bauds = tuple(tables.BAUDS)
    models = tuple(model.name for model in tables.MODELS.values())

    def __init__(self, rig: ServoRig, period: float) -> None:
        super().__init__(rig, period)
        self._ids = rig.ids
        self._joint_of = {id: joint for joint, id in enumerate(self._ids)}
        self._open_bus: Bus | None = None
        self._tables: list[bytes] = []
        self._models: list[Model] = []
        self._torque_units: list[float] = []
        self._errors = [0] * len(self._ids)
        """The hardware errors that each servo has flagged with its torque still on."""
        self._read_order = list(self._ids)
        self._health_reads = math.ceil(len(self._ids) * min(1.0, period / _HEALTH_PERIOD))
        self._health_order, self._health_due = itertools.cycle(range(len(self._ids))), math.inf
        self._missed = self._damaged = 0
        self._latency = 0.05
        self._goals: dict[int, int] = {}
        self._watchdog: int | None = None
        """What the watchdogs should read. None while the torque is off."""

    @property
    def _bus(self) -> Bus:
        self._open_bus = self._open_bus or Bus(self.rig.port, self.rig.baud)
        return self._open_bus

    def connect(self) -> None:
        self._tables = self._read_control_tables()
        self._models = [tables.MODELS[tables.MODEL.unpack(table)] for table in self._tables]
        self.voltage_ranges = [model.voltages for model in self._models]
        self.max_temperatures = [model.max_temperature for model in self._models]
        self._torque_units = [model.torque_unit for model in self._models]
        ends = (tables.MIN_POSITION, tables.MAX_POSITION)
        limits = ([tables.to_angle(end.unpack(table)) for end in ends] for table in self._tables)
        self.angle_ranges = [(low, high) for low, high in limits]
        delays = [tables.RETURN_DELAY.unpack(t) * tables.RETURN_DELAY_UNIT for t in self._tables]
        needed = cycle_time(delays, self.rig.baud, self._health_reads)
        if needed > self.period:
            raise DriverFault(
                f"the bus needs {needed * 1000:.0f} ms a tick at {self.rig.baud} baud, but the "
                f"mission's rate allows {self.period * 1000:.0f} ms. `serpenoid doctor` says why"
            )
        self._bus.return_delay = max(delays)
        for joint, table in enumerate(self._tables):
            self._store_motion(joint, table[tables.MOTION.address :], time.monotonic())
            self._store_health(joint, table[tables.HEALTH.address :])
            self._note_errors(joint, tables.HARDWARE_ERROR.unpack(table))
        self._latency = self._measure_latency()

    def held_goals(self) -> Array | None:
        # Only a grip is left with the torque on and the watchdog off.
        holding = [
            tables.TORQUE.unpack(table) and not tables.WATCHDOG.unpack(table)
            for table in self._tables
        ]
        if 2 * sum(holding) < len(holding):
            return None
        registers = [tables.GOAL if holds else tables.POSITION for holds in holding]
        return np.array([tables.to_angle(n) for n in map(Register.unpack, registers, self._tables)])

    def engage(self, goals: Array, robot: Robot, gripping: bool) -> None:
        gains, for_all = self.rig.gains, self._for_all
        p_gains = {
            id: gains.p or default_gain(model, robot)
            for id, model in zip(self._ids, self._models, strict=True)
        }
        self._goals, watchdog = self._to_steps(goals), self._watchdog_for(gripping)
        for register, values in (
            (tables.WATCHDOG, for_all(0)),  # A tripped one refuses goals.
            (tables.PROFILE_ACCELERATION, for_all(0)),
            (tables.PROFILE_VELOCITY, for_all(0)),
            (tables.GOAL, self._goals),
            (tables.D_GAIN, for_all(gains.d)),
            (tables.I_GAIN, for_all(gains.i)),
            (tables.P_GAIN, p_gains),
            (tables.TORQUE, for_all(1)),
            (tables.WATCHDOG, for_all(watchdog)),
        ):
            if failed := self._write_and_verify(register, values):
                who = ", ".join(map(self.rig.label, failed))
                raise DriverFault(f"{who} did not accept a new {register.name}")
        self._watchdog = watchdog
        self._health_due = time.monotonic()
        self._bus.timeout.reset(_MIN_MARGIN + 1.5 * self._latency)

    def read(self, deadline: float) -> None:
        bus, misses = self._bus, self.readings.misses
        bus.timeout.shrink()
        now, replies = time.monotonic(), self._sync_read(tables.MOTION, self._read_order, deadline)
        misses += 1
        for id, reply in replies.items():
            self._store_motion(self._joint_of[id], reply.data, now)
        if not replies:  # They may only be slow.
            bus.timeout.grow()
        self._missed += len(self._ids) - len(replies)
        alerted = [self._joint_of[id] for id, reply in replies.items() if reply.alert]
        # An alert stays up until a reboot, and reading every servo's health would overrun the tick.
        alerted = [joint for joint in alerted if not self._errors[joint]]
        due = itertools.islice(self._joints_due_for_health(deadline), self._health_reads + 1)
        for joint in itertools.chain(alerted, due):
            if not misses[joint]:
                self._check_health(joint, attempts=1 + (time.monotonic() < deadline))

    def write(self, goals: Array, gripping: bool) -> None:
        # Whether a tripped watchdog keeps a grip's preload is not documented.
        if self._watchdog != (watchdog := self._watchdog_for(gripping)):
            self._watchdog = watchdog
            self._bus.sync_write(tables.WATCHDOG, self._for_all(watchdog))
        self._goals = self._to_steps(goals)
        self._bus.sync_write(tables.GOAL, self._goals)

    def stop(self, gripping: bool) -> list[int]:
        try:
            return self._stop(gripping)
        except DriverFault:
            # An adapter that dropped out for a moment works again once it is reopened.
            self.disconnect()
            return self._stop(gripping)

    def disconnect(self) -> None:
        if self._open_bus is not None:
            self._damaged += self._open_bus.decoder.damaged
            self._open_bus.close()
            self._open_bus = None

    def examine(self, fix: bool) -> Iterator[Diagnostic]:
        return examine(self._bus, self.rig, self.period, self._health_reads, fix)

    def statistics(self) -> dict[str, float]:
        return {"missed_readings": self._missed, "damaged_packets": self._damaged}

    def _stop(self, gripping: bool) -> list[int]:
        zeros = self._for_all(0)
        self._bus.timeout.reset(max(4 * self._latency, _STOP_MARGIN))
        if not gripping:
            self._watchdog = None
            failed = self._write_and_verify(tables.TORQUE, zeros)
            self._bus.sync_write(tables.WATCHDOG, zeros)
            return failed
        failed = self._write_and_verify(tables.WATCHDOG, zeros)
        if self._goals:
            self._bus.sync_write(tables.GOAL, self._goals)
        return failed

    def _read_control_tables(self) -> list[bytes]:
        """Read each servo's whole control table. The fault lists all that is missing or wrong."""
        found, missing, wrong = [], [], []
        for joint, id in enumerate(self._ids):
            # On a dead bus, asking each servo again and again would take many seconds.
            table = self._bus.read(id, tables.ALL, 1 if len(missing) > 1 and not found else 4)
            if table is None:
                missing.append(self.rig.label(joint))
                continue
            found.append(table)
            for problem in check_settings(self._bus, self.rig, table, self.rig.baud):
                if problem.severity == "error":
                    wrong.append(f"{self.rig.label(joint)} {problem.message}")
        if not found:
            wrong = [f"no servo answers on {self.rig.port} at {self.rig.baud} baud"]
        elif missing:
            wrong.insert(0, f"there is no answer from {', '.join(missing)}")
        if wrong:
            raise DriverFault(f"{'; '.join(wrong)}. Run `serpenoid doctor` on the rig")
        return found

    def _measure_latency(self) -> float:
        """The median time for one request and its reply, in s."""
        times = []
        for _ in range(7):
            began = time.monotonic()
            self._bus.read(self._ids[0], tables.TORQUE)
            times.append(time.monotonic() - began)
        return statistics.median(times)

    def _sync_read(self, register: Register, ids: list[int], deadline: float) -> dict[int, Reply]:
        """A sync read, repeated for those who missed it while there is time."""
        replies: dict[int, Reply] = {}
        for _ in range(_ATTEMPTS):
            replies |= self._bus.sync_read(register, ids)
            ids = [id for id in ids if id not in replies]
            if not ids:
                break
            # The first to miss may be silencing the rest, so from now on it is asked last.
            ids.append(ids.pop(0))
            self._read_order.remove(ids[-1])
            self._read_order.append(ids[-1])
            if time.monotonic() > deadline:
                break
        return replies

    def _write_and_verify(self, register: Register, values: Mapping[int, int]) -> list[int]:
        """Write, and read back, until all agree. Returns the joints that never did."""
        for _ in range(_ATTEMPTS):
            self._bus.sync_write(register, values)
            ids = [id for id in self._read_order if id in values]
            replies = self._sync_read(register, ids, math.inf)
            done = {id for id, reply in replies.items() if reply.data == register.pack(values[id])}
            values = {id: value for id, value in values.items() if id not in done}
            if not values:
                break
        return [self._joint_of[id] for id in values]

    def _joints_due_for_health(self, deadline: float) -> Iterator[int]:
        """Each joint in turn. A tick that is short of time may leave it to a later one."""
        began = time.monotonic()
        self._health_due = max(self._health_due, began - _HEALTH_PERIOD)
        while self._health_due <= began - (_MAX_HEALTH_DELAY if time.monotonic() > deadline else 0):
            self._health_due += _HEALTH_PERIOD / len(self._ids)
            yield next(self._health_order)

    def _check_health(self, joint: int, attempts: int) -> None:
        """Read one servo's health. Raises DriverFault if it has shut down, gone limp or stopped."""
        id, label, start = self._ids[joint], self.rig.label(joint), tables.HEALTH.address
        health = self._bus.read(id, tables.HEALTH, attempts)
        if health is None:
            return
        self._store_health(joint, health)
        table = self._tables[joint][:start] + health
        if errors := tables.shutdown_errors(table):
            raise DriverFault(
                f"{label} has shut down after {tables.describe_errors(errors)}. "
                "Remove the cause, then reboot it with `serpenoid doctor --fix`"
            )
        self._note_errors(joint, tables.HARDWARE_ERROR.unpack(table))
        if self._watchdog is None:
            return
        if not tables.TORQUE.unpack(health, start):
            raise DriverFault(
                f"{label} has gone limp: its torque is off, as after a brown-out. "
                "Check the supply and its cables"
            )
        watchdog = tables.WATCHDOG.unpack(health, start)
        if watchdog == tables.TRIPPED:
            raise DriverFault(
                f"the bus watchdog stopped {label}, which heard nothing for "
                f"{self.rig.limits.watchdog:g} s. Did a leaf block, or the computer stall?"
            )
        if watchdog != self._watchdog:  # The packet that changed it was lost.
            self._bus.sync_write(tables.WATCHDOG, self._for_all(self._watchdog))

    def _note_errors(self, joint: int, errors: int) -> None:
        """Warn of each error that is no shutdown, once for the whole chain."""
        if new := errors & ~reduce(or_, self._errors):
            self.warnings.append(
                f"{self.rig.label(joint)} has flagged {tables.describe_errors(new)}, "
                "but has not shut down"
            )
        self._errors[joint] |= errors

    def _store_motion(self, joint: int, data: bytes, now: float) -> None:
        readings, start = self.readings, tables.MOTION.address
        readings.angles[joint] = tables.to_angle(tables.POSITION.unpack(data, start))
        readings.torques[joint] = tables.LOAD.unpack(data, start) * self._torque_units[joint]
        readings.times[joint], readings.misses[joint] = now, 0

    def _store_health(self, joint: int, data: bytes) -> None:
        readings, start = self.readings, tables.HEALTH.address
        readings.voltages[joint] = tables.VOLTAGE.unpack(data, start) * tables.VOLTAGE_UNIT
        readings.temperatures[joint] = tables.TEMPERATURE.unpack(data, start)

    def _watchdog_for(self, gripping: bool) -> int:
        """The value for the watchdog register. 0 turns it off."""
        return 0 if gripping else round(self.rig.limits.watchdog / tables.WATCHDOG_UNIT)

    def _for_all(self, value: int) -> dict[int, int]:
        return dict.fromkeys(self._ids, value)

    def _to_steps(self, goals: Array) -> dict[int, int]:
        return dict(zip(self._ids, map(tables.to_steps, goals.tolist()), strict=True))
