"""What can be wrong in a bus servo's control table, and how each thing is set right."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from ...core.diagnostics import Diagnostic
from ..driver import DriverFault
from .bus import Bus, cycle_time
from .control_table import RETURN_DELAY_UNIT, REVERSED, Register, Snapshot
from .description import ServoRig, ServoWiring
from .interface import SaveWiring
from .models import Model

_REBOOT_TIME = 0.5
"""How long a servo is given to restart, in s."""


@dataclass
class Settings:
    """Checks servos against a rig. `rig` follows any change that a fix saves to its file."""

    bus: Bus
    rig: ServoRig
    models: list[Model]
    save: SaveWiring | None = None

    def model_of(self, servo: Snapshot) -> Model | None:
        """The model that a servo says it is, if that is known."""
        number = servo.value(self.bus.table.model)
        return next((model for model in self.models if model.number == number), None)

    def check(self, joint: int, servo: Snapshot) -> Iterator[Diagnostic]:
        """What is wrong in one servo, which answers at the port's present baud.

        An error makes it unfit to drive, and a warning does not. Each message follows the servo's
        name. A fix needs the port at that baud, and the servo's torque off.
        """
        table, rig, model = self.bus.table, self.rig, self.model_of(servo)
        store = partial(self._store, joint, servo)
        if model is None:
            text = (
                f"is of model number {servo.value(table.model)}, which {rig.family} does not list"
            )
            yield Diagnostic("error", f"{text}. Describe it under `models` in the rig file")
            return
        if rig.model is not None and model.name != rig.model:
            yield Diagnostic("error", f"is an {model.name}, but the rig says {rig.model}")
        if (
            table.status_level
            and (level := servo.value(table.status_level)) < table.full_status_level
        ):
            text = f"confirms no write, as its status return level is {level}"
            yield Diagnostic("warning", text, fix=partial(self.restore_replies, joint))
        yield from self._check_errors(joint, servo)
        if table.mode and (mode := servo.value(table.mode)) != table.position_mode:
            text = f"is in operating mode {mode}, not position control"
            yield Diagnostic("error", text, fix=partial(store, table.mode, table.position_mode))
        if servo.value(table.max_position) == 0:
            text = "is set to turn without end, as a wheel does"
            yield Diagnostic("error", text, fix=partial(store, table.max_position, table.steps - 1))
        move = self.save and partial(self._move_to_rig, joint, servo)
        # With a homing offset, a servo moves when its watchdog trips.
        if table.homing_offset and (steps := servo.value(table.homing_offset)):
            degrees = -math.degrees(self._shift_of(steps))
            text = (
                f"has a homing offset, which belongs in the rig as an offset of {degrees:.1f} deg"
            )
            yield Diagnostic("error", text, fix=move and partial(move, table.homing_offset))
        if table.drive_mode and servo.value(table.drive_mode) & REVERSED:
            text = "is set to turn in reverse, which belongs in the rig as its sign"
            yield Diagnostic("error", text, fix=move and partial(move, table.drive_mode))
        if table.return_delay and (delay := servo.value(table.return_delay) * RETURN_DELAY_UNIT):
            text = (
                f"waits {delay * 1e6:.0f} µs before every reply, where 0 would do: "
                f"this return delay adds up to {delay * len(rig.ids) * 1000:.1f} ms a tick"
            )
            yield Diagnostic("warning", text, fix=partial(store, table.return_delay, 0))
        if (baud := self.bus.port.baud) != rig.baud:  # Last, since its fix moves the port too.
            now, then = (cycle_time(table, [0] * len(rig.ids), b) * 1000 for b in (baud, rig.baud))
            text = (
                f"is at {baud} baud{', the factory setting' * (baud == table.factory_baud)}, but "
                f"the rig says {rig.baud}. A tick's packets take {now:.1f} ms at the one, "
                f"{then:.1f} ms at the other"
            )
            fix = partial(store, table.baud, table.bauds[rig.baud], f"{baud} to {rig.baud}")
            yield Diagnostic("error", text, fix=fix)

    def restore_replies(self, joint: int) -> str:
        """Raise a servo's status return level, so that it answers every request."""
        table = self.bus.table
        assert table.status_level is not None
        level = table.full_status_level
        return self._store(joint, Snapshot(b""), table.status_level, level, f"raised to {level}")

    def _check_errors(self, joint: int, servo: Snapshot) -> Iterator[Diagnostic]:
        table = self.bus.table
        restart, cure = None, "its power switched off and on"
        if table.protocol.has_reboot:
            restart, cure = partial(self._reboot, joint), "a reboot"
        elif table.torque_limit:
            restart, cure = partial(self._restore_torque, joint, servo), "its torque limit back"
        errors = table.shutdown_errors(servo)
        if errors or (table.torque_limit and not servo.value(table.torque_limit)):
            cause = table.describe_errors(errors) if errors else "an error that has passed"
            yield Diagnostic("error", f"has shut down after {cause}, and needs {cure}", fix=restart)
        elif errors := table.errors_of(servo):
            text = f"has flagged {table.describe_errors(errors)}, but has not shut down"
            # A reboot clears the flag, but would drop whatever the servo holds.
            may_reboot = table.protocol.has_reboot and not table.is_driven(servo)
            yield Diagnostic("warning", text, fix=restart if may_reboot else None)

    def _reboot(self, joint: int) -> str:
        self.bus.reboot(self.rig.ids[joint])
        time.sleep(_REBOOT_TIME)
        return "rebooted"

    def _restore_torque(self, joint: int, servo: Snapshot) -> str:
        table = self.bus.table
        assert table.torque_limit is not None
        self._store(joint, servo, table.torque, 0)  # Under torque it leaps to its old goal.
        return self._store(joint, servo, table.torque_limit, servo.value(table.max_torque))

    def _store(
        self, joint: int, servo: Snapshot, register: Register, value: int, change: str = ""
    ) -> str:
        if not self.bus.store(self.rig.ids[joint], register, value):
            raise DriverFault(f"{self.rig.label(joint)} did not accept a new {register.name}")
        return f"{register.name} {change or f'{servo.value(register)} to {value}'}"

    def _shift_of(self, steps: int) -> float:
        """What a homing offset adds to the reading, in rad. Past a quarter turn it is ignored."""
        table = self.bus.table
        return steps * table.step if abs(steps) <= table.steps // 4 else 0.0

    def _move_to_rig(self, joint: int, servo: Snapshot, register: Register) -> str:
        """Clear a homing offset or a reversal, once the rig file says the same in its place."""
        old, value = self.rig.servos[joint], servo.value(register)
        if register == self.bus.table.homing_offset:
            changes, value = {"offset": old.offset - self._shift_of(value)}, 0
        else:
            changes, value = {"offset": -old.offset, "sign": -old.sign}, value & ~REVERSED
        self._rewire(joint, old.model_copy(update=changes))
        try:
            done = self._store(joint, servo, register, value)
        except BaseException:
            self._rewire(joint, old)
            raise
        return f"{done}, moved into the rig file"

    def _rewire(self, joint: int, wiring: ServoWiring) -> None:
        assert self.save is not None
        self.save(joint, wiring)
        servos = (*self.rig.servos[:joint], wiring, *self.rig.servos[joint + 1 :])
        self.rig = self.rig.model_copy(update={"servos": servos})
