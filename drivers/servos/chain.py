"""A snake's bus servos, of any family that has a control table, as the rig's driver uses them.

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
from typing import ClassVar

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.diagnostics import Diagnostic
from ..driver import DriverFault
from .bus import Bus, cycle_time
from .control_table import (
    RETURN_DELAY_UNIT,
    TRIPPED,
    VOLTAGE_UNIT,
    WATCHDOG_UNIT,
    ControlTable,
    Register,
    Snapshot,
)
from .description import ServoRig
from .diagnostics import examine
from .interface import Objection, SaveWiring, ServoFamily
from .packets import Reply
from .port import STOP_PATIENCE, Port
from .settings import Settings
from .timeout import AdaptiveTimeout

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


class BusChain(ServoFamily):
    """Servos on one packet bus. A subclass gives only its `keyword` and its `table`."""

    table: ClassVar[ControlTable]

    def __init_subclass__(cls) -> None:
        cls.bauds, cls.has_watchdog = tuple(cls.table.bauds), cls.table.watchdog is not None

    def __init__(self, rig: ServoRig, period: float) -> None:
        super().__init__(rig, period)
        self._ids = rig.ids
        self._joint_of = {id: joint for joint, id in enumerate(self._ids)}
        self._open_bus: Bus | None = None
        self._snapshots: list[Snapshot] = []
        self._torque_units: list[float] = []
        self._errors = [0] * len(self._ids)
        """The hardware errors that each servo has flagged with its torque still on."""
        self._read_order = list(self._ids)
        self._health_reads = math.ceil(len(self._ids) * min(1.0, period / _HEALTH_PERIOD))
        self._health_order, self._health_due = itertools.cycle(range(len(self._ids))), math.inf
        self._missed = self._damaged = self._dropouts = 0
        self._latency = 0.05
        self._goals: dict[int, int] = {}
        self._watchdog: int | None = None
        """What the watchdogs should read. None while the torque is off."""

    @classmethod
    def objections(cls, rig: ServoRig) -> Iterator[Objection]:
        yield from super().objections(rig)
        table = cls.table
        for key, register in (("p", table.p_gains[0]), ("i", table.i_gain), ("d", table.d_gain)):
            if (gain := getattr(rig.gains, key)) and register is None:
                yield ("gains", key), f"{rig.family} servos have no {key.upper()} gain"
            elif gain and gain > table.max_gain:
                yield ("gains", key), f"{key} must be at most {table.max_gain} for {rig.family}"
        if rig.pca9685 is not None:
            yield ("pca9685",), "a PCA9685 drives only PWM servos. Write family: pwm"

    @property
    def bus(self) -> Bus:
        """The bus, which is opened on first use."""
        if self._open_bus is None:
            port = Port(self.rig.port, self.rig.baud, self.rig.limits.reading_age)
            self._open_bus = Bus(port, self.table)
        return self._open_bus

    def connect(self) -> None:
        table, settings = self.table, Settings(self.bus, self.rig, self.known_models(self.rig))
        self._snapshots = servos = self._read_control_tables(settings)
        self.models = [model for model in map(settings.model_of, servos) if model]
        self._torque_units = [model.torque_unit for model in self.models]
        ends = (table.min_position, table.max_position)
        limits = ([table.to_angle(servo.value(end)) for end in ends] for servo in servos)
        self.angle_ranges = [(low, high) for low, high in limits]
        delays = [servo.value(table.return_delay) * RETURN_DELAY_UNIT for servo in servos]
        needed = cycle_time(table, delays, self.rig.baud, self._health_reads)
        if needed > self.period:
            raise DriverFault(
                f"the bus needs {needed * 1000:.0f} ms a tick at {self.rig.baud} baud, but the "
                f"mission's rate allows {self.period * 1000:.0f} ms. `serpenoid doctor` says why"
            )
        self.bus.return_delay = max(delays)
        for joint, servo in enumerate(servos):
            self._store_motion(joint, servo.data[table.motion.address :], time.perf_counter())
            self._store_health(joint, servo)
            self._note_errors(joint, table.errors_of(servo))
        self._latency = self._measure_latency()

    def held_goals(self) -> Array | None:
        # A run leaves the torque on, and any watchdog off, only in a grip.
        table, servos = self.table, self._snapshots
        holding = [table.is_driven(servo) and not servo.value(table.watchdog) for servo in servos]
        if 2 * sum(holding) < len(holding):
            return None
        registers = [table.goal if holds else table.position for holds in holding]
        return np.array([table.to_angle(n) for n in map(Snapshot.value, servos, registers)])

    def engage(self, goals: Array, robot: Robot, gripping: bool) -> None:
        table, gains, for_all = self.table, self.rig.gains, self._for_all
        p_gains, d_gains = {}, {}
        for id, model, servo in zip(self._ids, self.models, self._snapshots, strict=True):
            p_gains[id] = gains.p or table.default_gain(model, robot)
            ratio = servo.value(table.d_gain) / max(servo.value(table.p_gains[0]), 1)
            own = min(round(ratio * p_gains[id]), table.max_gain)
            d_gains[id] = own if gains.d is None else gains.d
        self._goals, watchdog = self._to_steps(goals), self._watchdog_for(gripping)
        self.bus.timeout.reset(max(4 * self._latency, _STOP_MARGIN))
        for register, values in (
            (table.watchdog, for_all(0)),  # A tripped one refuses goals.
            *((register, for_all(value)) for register, value in table.run_settings.items()),
            (table.goal, self._goals),
            (table.d_gain, d_gains),
            (table.i_gain, for_all(gains.i)),
            *((register, p_gains) for register in table.p_gains),
            (table.torque, for_all(1)),
            (table.watchdog, for_all(watchdog)),
        ):
            if register and (failed := self._write_and_verify(register, values)):
                who = ", ".join(map(self.rig.label, failed))
                raise DriverFault(f"{who} did not accept a new {register.name}")
        self._watchdog = watchdog
        self._health_due = time.perf_counter()
        self.bus.timeout.reset(_MIN_MARGIN + 1.5 * self._latency)
        self.bus.port.patience = self.rig.limits.reading_age

    def read(self, deadline: float) -> None:
        bus, misses = self.bus, self.readings.misses
        bus.timeout.shrink()
        now = time.perf_counter()
        replies = self._sync_read(self.table.motion, self._read_order, deadline)
        misses += 1
        for id, reply in replies.items():
            self._store_motion(self._joint_of[id], reply.data, now)
        if not replies:  # They may only be slow.
            bus.timeout.grow()
        self._missed += len(self._ids) - len(replies)
        alerted = [self._joint_of[id] for id, reply in replies.items() if reply.alert]
        # An alert may stay up for good, and reading every servo's health would overrun the tick.
        alerted = [joint for joint in alerted if not self._errors[joint]]
        due = itertools.islice(self._joints_due_for_health(deadline), self._health_reads + 1)
        for joint in itertools.chain(alerted, due):
            if not misses[joint]:
                self._check_health(joint, attempts=1 + (time.perf_counter() < deadline))
        if bus.port.dropouts > self._dropouts:
            self._dropouts = bus.port.dropouts
            self.warnings.append(f"the port {self.rig.port} dropped out, and was reopened")

    def write(self, goals: Array, gripping: bool) -> None:
        # Whether a tripped watchdog keeps a grip's preload is not documented.
        if self._watchdog != (watchdog := self._watchdog_for(gripping)):
            self._watchdog = watchdog
            self._set_watchdogs(watchdog)
        self._goals = self._to_steps(goals)
        self.bus.sync_write(self.table.goal, self._goals)

    def stop(self, gripping: bool) -> list[int]:
        table, bus, zeros = self.table, self.bus, self._for_all(0)
        bus.port.patience = STOP_PATIENCE
        bus.timeout.reset(max(4 * self._latency, _STOP_MARGIN))
        if not gripping:
            self._watchdog = None
            failed = self._write_and_verify(table.torque, zeros)
            self._set_watchdogs(0)
            return failed
        failed = self._write_and_verify(table.watchdog, zeros) if table.watchdog else []
        if self._goals:
            bus.sync_write(table.goal, self._goals)
            bus.port.drain()
        return failed

    def disconnect(self) -> None:
        if self._open_bus is not None:
            self._damaged += self._open_bus.decoder.damaged
            self._open_bus.port.close()
            self._open_bus = None

    def examine(self, fix: bool, save: SaveWiring | None = None) -> Iterator[Diagnostic]:
        self.bus.timeout = AdaptiveTimeout()
        settings = Settings(self.bus, self.rig, self.known_models(self.rig), save)
        return examine(settings, self.period, self._health_reads, fix, self.models)

    def statistics(self) -> dict[str, float]:
        return {
            "missed_readings": self._missed,
            "damaged_packets": self._damaged,
            "dropouts": self._dropouts,
        }

    def _read_control_tables(self, settings: Settings) -> list[Snapshot]:
        """Read each servo's whole control table. The fault lists all that is missing or wrong."""
        found, missing, wrong = [], [], []
        for joint, id in enumerate(self._ids):
            # On a dead bus, asking each servo again and again would take many seconds.
            servo = self.bus.snapshot(id, 1 if len(missing) > 1 and not found else _ATTEMPTS)
            if servo is None:
                missing.append(self.rig.label(joint))
                continue
            found.append(servo)
            for problem in settings.check(joint, servo):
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
            began = time.perf_counter()
            self.bus.read(self._ids[0], self.table.torque)
            times.append(time.perf_counter() - began)
        return statistics.median(times)

    def _sync_read(self, register: Register, ids: list[int], deadline: float) -> dict[int, Reply]:
        """A sync read, repeated for those who missed it while there is time."""
        replies: dict[int, Reply] = {}
        for _ in range(_ATTEMPTS):
            replies |= self.bus.sync_read(register, ids, deadline)
            ids = [id for id in ids if id not in replies]
            if not ids:
                break
            # The first to miss may be silencing the rest, so from now on it is asked last. The
            # rest come first, or a run of late ticks would never get to them.
            suspect, *rest = ids
            answered = [id for id in self._read_order if id not in ids]
            self._read_order, ids = [*rest, *answered, suspect], [*rest, suspect]
            if time.perf_counter() > deadline:
                break
        return replies

    def _write_and_verify(self, register: Register, values: Mapping[int, int]) -> list[int]:
        """Write, and read back, until all agree. Returns the joints that never did."""
        for _ in range(_ATTEMPTS):
            self.bus.sync_write(register, values)
            ids = [id for id in self._read_order if id in values]
            replies = self._sync_read(register, ids, math.inf)
            done = {id for id, reply in replies.items() if reply.data == register.pack(values[id])}
            values = {id: value for id, value in values.items() if id not in done}
            if not values:
                break
        return [self._joint_of[id] for id in values]

    def _joints_due_for_health(self, deadline: float) -> Iterator[int]:
        """Each joint in turn. A tick that is short of time may leave it to a later one."""
        began = time.perf_counter()
        self._health_due = max(self._health_due, began - _HEALTH_PERIOD)
        while self._health_due <= began - _MAX_HEALTH_DELAY * (time.perf_counter() > deadline):
            self._health_due += _HEALTH_PERIOD / len(self._ids)
            yield next(self._health_order)

    def _check_health(self, joint: int, attempts: int) -> None:
        """Read one servo's health. Raises DriverFault if it has shut down, gone limp or stopped."""
        table, label = self.table, self.rig.label(joint)
        reply = self.bus.read(self._ids[joint], table.health, attempts)
        if reply is None:
            return
        settings = self._snapshots[joint].data[: table.health.address]
        servo = Snapshot(settings + reply.data, reply.alert)
        self._store_health(joint, servo)
        if errors := table.shutdown_errors(servo):
            raise DriverFault(
                f"{label} has shut down after {table.describe_errors(errors)}. "
                "Remove the cause, then run `serpenoid doctor --fix`"
            )
        self._note_errors(joint, table.errors_of(servo))
        if self._watchdog is None:
            return
        if not table.is_driven(servo):
            raise DriverFault(
                f"{label} has gone limp: its torque is off, as after a brown-out. "
                "Check the supply and its cables"
            )
        if servo.value(table.watchdog) == TRIPPED:
            raise DriverFault(
                f"the bus watchdog stopped {label}, which heard nothing for "
                f"{self.rig.limits.watchdog:g} s. Did a leaf block, or the computer stall?"
            )
        if servo.value(table.watchdog) != self._watchdog:  # The packet that changed it was lost.
            self._set_watchdogs(self._watchdog)

    def _note_errors(self, joint: int, errors: int) -> None:
        """Warn of each error that is no shutdown, once for the whole chain."""
        if new := errors & ~reduce(or_, self._errors):
            self.warnings.append(
                f"{self.rig.label(joint)} has flagged {self.table.describe_errors(new)}, "
                "but has not shut down"
            )
        self._errors[joint] |= errors

    def _store_motion(self, joint: int, data: bytes, now: float) -> None:
        table, readings = self.table, self.readings
        position = table.position.unpack(data, table.motion.address)
        load: float = table.load.unpack(data, table.motion.address)
        if table.load.sign_bit is not None:
            # The manuals leave open whether the sign is the motor's or the load's. A position loop
            # always pushes toward its goal.
            load = math.copysign(load, self._goals.get(self._ids[joint], position) - position)
        readings.angles[joint] = table.to_angle(position)
        readings.torques[joint] = load * self._torque_units[joint]
        readings.times[joint], readings.misses[joint] = now, 0

    def _store_health(self, joint: int, servo: Snapshot) -> None:
        self.readings.voltages[joint] = servo.value(self.table.voltage) * VOLTAGE_UNIT
        self.readings.temperatures[joint] = servo.value(self.table.temperature)

    def _watchdog_for(self, gripping: bool) -> int:
        """The value for the watchdog register. 0 turns it off."""
        is_wanted = self.has_watchdog and not gripping
        return round(self.rig.limits.watchdog / WATCHDOG_UNIT) if is_wanted else 0

    def _set_watchdogs(self, value: int) -> None:
        if self.table.watchdog:
            self.bus.sync_write(self.table.watchdog, self._for_all(value))

    def _for_all(self, value: int) -> dict[int, int]:
        return dict.fromkeys(self._ids, value)

    def _to_steps(self, goals: Array) -> dict[int, int]:
        return dict(zip(self._ids, map(self.table.to_steps, goals.tolist()), strict=True))
