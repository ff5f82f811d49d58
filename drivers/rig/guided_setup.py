"""The steps that take a new robot to a rig, as a dialogue with its builder.

Each step fills in part of a `Draft`, and saves it at once, so that an interrupted set-up resumes.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn, Protocol

import numpy as np
from pydantic import BaseModel, Field
from serial.tools.list_ports import comports

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ..driver import DriverFault
from ..servos.chain import BusChain
from ..servos.diagnostics import name_servos, scan_bauds
from ..servos.families import FAMILIES
from ..servos.interface import ServoFamily
from ..servos.pwm_outputs import CLOCK_ADVICE
from .description import Rig
from .safety import leave_safe

_MIN_BEND = math.radians(10)
"""How far a joint must be bent by hand for its direction to count."""
_TEST_ANGLE = math.radians(20)
"""How far a PWM servo is turned to show its direction."""
_MAX_TRIM = 30
"""The largest trim, in degrees. A horn that is further out should be fitted again."""
_SLOW_PERIOD = 1.0
_POSITIVE = {"yaw": "swings away from you", "pitch": "dips"}
"""What the tail's side of a joint does at a positive angle, with the head to one's left."""
_PLACING = (
    "Lay the robot straight on the floor, with its head to your left, so that its yaw joints "
    "swing it from side to side"
)


class Declined(Exception):
    """The builder did not allow a step."""


class Dialogue(Protocol):
    """How the builder is spoken to."""

    def say(self, text: str) -> None: ...

    def wait(self, instruction: str) -> None:
        """Return once it has been carried out."""

    def confirm(self, question: str) -> bool: ...

    def number(self, question: str, default: float) -> float: ...


class Draft(BaseModel):
    """What has been settled so far. Each list grows by a joint at a time, from the head."""

    joints: int
    port: str | None = None
    family: str | None = None
    model: str | None = None
    has_pca9685: bool | None = None
    has_imu: bool = False
    ids: list[int] = Field(default_factory=list)
    offsets: list[float] = Field(default_factory=list)
    signs: list[int] = Field(default_factory=list)

    def rig(self) -> Rig:
        """The rig as far as it is known."""
        servos = [
            {"id": id, "sign": (self.signs[n:] or [1])[0], "offset": (self.offsets[n:] or [0.0])[0]}
            for n, id in enumerate(self.ids or [1])
        ]
        fields = {"port": self.port, "family": self.family, "model": self.model, "servos": servos}
        fields |= {"pca9685": {} if self.has_pca9685 else None}
        fields |= {"imu": {"forward": "x", "up": "z"} if self.has_imu else None}
        return Rig.model_validate(
            {key: value for key, value in fields.items() if value is not None}
        )


class GuidedSetup:
    """Asks before anything is written to a servo. `run` raises Declined or DriverFault."""

    def __init__(
        self, robot: Robot, draft: Draft, user: Dialogue, save: Callable[[], None]
    ) -> None:
        self._robot, self._draft, self._user, self._save = robot, draft, user, save

    def run(self) -> Rig:
        draft = self._draft
        draft.port = draft.port or self._find_port()
        _check_port(draft.port)
        draft.family = draft.family or self._find_family()
        self._save()
        if draft.family == "pwm":
            self._choose_outputs()
            self._try_each_joint()
            draft.has_imu = self._robot.sensors.imu
        else:
            self._give_ids()
            self._check_settings()
            self._take_offsets()
            while len(draft.signs) < draft.joints:
                self._take_sign(len(draft.signs))
        return draft.rig()

    @contextmanager
    def _servos(self, family: str | None = None) -> Iterator[ServoFamily]:
        rig = self._draft.model_copy(update={"family": family or self._draft.family}).rig()
        servos = FAMILIES[rig.family](rig, _SLOW_PERIOD)
        try:
            yield servos
        finally:
            servos.disconnect()

    def _allow(self, question: str) -> None:
        if not self._user.confirm(question):
            raise Declined

    def _find_port(self) -> str:
        """The port that goes away when the adapter is unplugged. No other is opened."""
        self._user.wait("Plug the servos' adapter or board into this computer")
        before = {port.device for port in comports()}
        self._user.wait("Now unplug it")
        gone = sorted(before - {port.device for port in comports()})
        if len(gone) != 1:
            found = f"{', '.join(gone)} all" if gone else "no serial port"
            raise DriverFault(f"{found} went away. Try again, or give --port")
        self._user.wait(f"It is {gone[0]}. Plug it in again, and switch the servos' power on")
        return gone[0]

    def _find_family(self) -> str:
        self._user.wait("Connect one servo, or a chain whose servos already have their own ids")
        for name in (name for name, family in FAMILIES.items() if issubclass(family, BusChain)):
            self._user.say(f"looking for {name} servos")
            with self._servos(name) as servos:
                assert isinstance(servos, BusChain)
                for id, baud in scan_bauds(servos.bus, servos.rig.baud).items():
                    servos.bus.port.set_baud(baud)
                    servo, models = servos.bus.snapshot(id), servos.known_models(servos.rig)
                    if servo and servo.value(servos.table.model) in [m.number for m in models]:
                        return name
        raise DriverFault("no bus servo of a known model answers. For PWM servos give --family pwm")

    def _give_ids(self) -> None:
        draft, user = self._draft, self._user
        if len(draft.ids) == draft.joints:
            return
        with self._servos() as servos:
            assert isinstance(servos, BusChain)
            if not draft.ids:
                found = sorted(scan_bauds(servos.bus, servos.rig.baud))
                user.say(
                    f"found {name_servos(found) if found else 'no servo with an id of its own'}"
                )
                if len(found) == draft.joints and user.confirm("Do those ids rise from the head?"):
                    draft.ids = found
                    self._save()
                    return
            while (id := len(draft.ids) + 1) <= draft.joints:
                user.wait(f"Connect only the servo of joint {id}, counted from the head")
                if self._give_id(servos, id):
                    draft.ids.append(id)
                    self._save()
        user.wait("Connect all the servos")

    def _give_id(self, servos: BusChain, id: int) -> bool:
        """Give the one servo on the bus an id. Returns whether there was just one."""
        bus, table = servos.bus, servos.table
        found = scan_bauds(bus, servos.rig.baud)
        if len(found) == 2 and self._user.confirm("Two answer. Are they two axes of one servo?"):
            axis = id if id in found else min(found.keys() - {id - 1})
            found = {axis: found[axis]}
        if len(found) != 1:
            self._user.say(f"found {name_servos(sorted(found)) if found else 'no servo'}, not one")
            return False
        [(old, baud)] = found.items()
        if table.status_level and bus.answers_only_pings(old, baud):
            self._allow("It answers only pings. Raise its status return level?")
            bus.store(old, table.status_level, table.full_status_level)
        if old != id:
            self._allow(f"Turn its torque off, and change its id from {old} to {id}?")
            bus.port.set_baud(baud)
            if not (bus.write_and_verify(old, table.torque, 0) and bus.store(old, table.id, id)):
                raise DriverFault(f"servo {old} did not accept the id {id}. Is it the only one?")
        return True

    def _check_settings(self) -> None:
        """Have the doctor set every servo's baud and mode right, and note their model."""
        draft, user = self._draft, self._user
        with self._servos() as servos:
            # The offsets and signs are yet to be measured, so there is nothing to carry over.
            save = None if draft.offsets else lambda joint, wiring: None
            findings = list(servos.examine(False, save))
            if fixable := [finding.message for finding in findings if finding.fix]:
                user.say("\n".join(fixable))
                self._allow("Change these settings in the servos?")
                findings = list(servos.examine(True, save))
            if errors := [finding.message for finding in findings if finding.severity == "error"]:
                raise DriverFault("\n".join(errors))
            if len(names := {model.name for model in servos.models}) == 1:
                draft.model = names.pop()
        self._save()

    def _take_offsets(self) -> None:
        """Read the servos of a limp robot that lies straight."""
        with self._servos() as servos:
            servos.connect()
            if servos.held_goals() is not None:
                self._allow("The torque is on. Support the robot. Turn it off?")
                leave_safe(servos, gripping=False, warn=self._user.say)
            self._user.wait(_PLACING)
            if self._draft.offsets:
                return
            straight = _read(servos)
        if abs(straight[worst := int(np.abs(straight).argmax())]) > math.pi / 2:
            raise DriverFault(
                f"{servos.rig.label(worst)} is {math.degrees(straight[worst]):.0f} deg from its "
                "centre when the joint is straight. Fit its horn again"
            )
        self._draft.offsets = straight.tolist()
        self._save()

    def _take_sign(self, joint: int) -> None:
        """Watch which servo turns, and which way, when a joint is bent by hand."""
        draft, user = self._draft, self._user
        with self._servos() as servos:
            servos.connect()
            before, way = _read(servos), _POSITIVE[self._robot.chain.axes[joint]]
            user.wait(f"Bend joint {joint + 1} by about 30 deg, so that the tail's side {way}")
            moved = _read(servos) - before
        other = int(np.abs(moved).argmax())
        if abs(moved[other]) < _MIN_BEND:
            user.say("no joint moved far enough")
            return
        if other != joint:
            user.say(f"{servos.rig.label(other)} moved instead")
        if other == joint or (other > joint and user.confirm(f"Is it at joint {joint + 1}?")):
            ids, offsets = draft.ids, draft.offsets
            ids[joint], ids[other] = ids[other], ids[joint]
            offsets[joint], offsets[other] = offsets[other], offsets[joint]
            self._note_sign(moved[other] > 0)
        user.wait("Straighten it")

    def _choose_outputs(self) -> None:
        draft, user = self._draft, self._user
        if draft.has_pca9685 is None:
            draft.has_pca9685 = user.confirm("Are the servos on a PCA9685?")
            if draft.has_pca9685:
                user.say(CLOCK_ADVICE)
        what, first, last = ("channel", 0, 15) if draft.has_pca9685 else ("pin", 2, 127)
        while (joint := len(draft.ids)) < draft.joints:
            usual = draft.ids[-1] + 1 if draft.ids else first
            id = user.number(f"Which {what} is joint {joint + 1} on?", usual)
            if id in range(first, last + 1) and id not in draft.ids:
                draft.ids.append(int(id))
                self._save()
            else:
                user.say(f"give a {what} from {first} to {last} that no other joint has")

    def _try_each_joint(self) -> None:
        """Take the trims and signs of PWM servos from what the builder sees them do."""
        draft, user = self._draft, self._user
        with self._servos() as servos:
            try:
                servos.connect()
            except DriverFault:
                if not draft.offsets:  # A pin may be wrong, so they are asked for again.
                    draft.ids, draft.has_pca9685 = [], None
                    self._save()
                raise
            user.wait(_PLACING)
            self._allow("Each servo in turn will jump to its centre. Are hands and cables clear?")
            goals = servos.readings.angles.copy()

            def turn(joint: int, angle: float) -> None:
                for step in np.linspace(goals[joint], angle, 10):
                    goals[joint] = step
                    servos.write(goals, gripping=False)
                    time.sleep(0.02)

            try:
                servos.engage(goals, self._robot, gripping=False)
                while (joint := len(draft.signs)) < draft.joints:
                    question = f"Trim joint {joint + 1}, in degrees (Enter accepts)"
                    trim = round(math.degrees(goals[joint]), 1)
                    while (wanted := user.number(question, trim)) != trim:
                        if abs(wanted) <= _MAX_TRIM:
                            turn(joint, math.radians(trim := wanted))
                        else:
                            user.say(f"give at most {_MAX_TRIM} either way")
                    draft.offsets[joint:] = [math.radians(trim)]
                    self._save()
                    turn(joint, draft.offsets[joint] + _TEST_ANGLE)
                    way = _POSITIVE[self._robot.chain.axes[joint]]
                    is_positive = user.confirm(f"Is it bent so that the tail's side {way}?")
                    if not is_positive and not user.confirm("Is it bent the other way?"):
                        self._forget_output(joint)
                    self._note_sign(is_positive)
                    turn(joint, draft.offsets[joint])
            finally:
                leave_safe(servos, gripping=False, warn=user.say)

    def _forget_output(self, joint: int) -> NoReturn:
        """Stop at a PWM servo that did not move. The next set-up asks again where it is."""
        draft = self._draft
        where = f"{'channel' if draft.has_pca9685 else 'pin'} {draft.ids[joint]}"
        del draft.ids[joint:], draft.offsets[joint:]
        self._save()
        raise DriverFault(
            f"joint {joint + 1} did not move. Check that its signal wire is on {where}, that the "
            "servos have power, and that their ground is joined to the board's"
        )

    def _note_sign(self, is_positive: bool) -> None:
        """Settle the next joint's sign, allowing for any that the robot file gives it."""
        signs = self._draft.signs
        own = self._robot.signs[len(signs)] if self._robot.signs else 1
        signs.append(own if is_positive else -own)
        self._save()


def _check_port(port: str) -> None:
    present = sorted(each.device for each in comports())
    if port.upper() not in map(str.upper, present) and not Path(port).exists():
        found = f"There is {', '.join(present)}" if present else "Is its adapter plugged in?"
        raise DriverFault(f"there is no port {port}. {found}")


def _read(servos: ServoFamily) -> Array:
    """Every servo's angle now, in rad. Raises DriverFault if one does not answer."""
    servos.read(math.inf)
    if (silent := np.flatnonzero(servos.readings.misses)).size:
        raise DriverFault(f"{servos.rig.label(int(silent[0]))} does not answer. Check its cable")
    return servos.readings.angles.copy()
