"""Hobby PWM servos, through an Arduino that runs StandardFirmata.

They report nothing, so their angles are estimated: each follows its goal with the lag and the top
speed of the robot file's servo, as if nothing were in its way.
"""

import time
from collections.abc import Iterator

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.descriptions.servo import Servo
from ...core.diagnostics import Diagnostic
from ..driver import DriverFault
from .description import FIRMATA_BAUD, ServoRig, ServoWiring
from .firmata import Board, Message, encode
from .interface import Objection, SaveWiring, ServoFamily
from .port import STOP_PATIENCE, Port, wire_time
from .pwm_outputs import CHANNELS, CLOCK_ADVICE, Outputs, Pca9685Channels, Pins

ATTACH_GAP = 0.15
"""The time between attaching one servo and the next, in s. Each jumps, and all at once would draw
every stall current together."""
_PROBE_PERIOD = 0.1
"""How often the board is asked whether it is still making pulses, in s."""
_MIN_PROBES = 3
"""How many probes in a row must go unanswered before the board counts as silent."""
_MAX_PIN = 127


def pulse_for(wiring: ServoWiring, angle: float) -> float:
    """The pulse in s for an angle in rad from the middle of a servo's travel."""
    return wiring.min_pulse + (wiring.max_pulse - wiring.min_pulse) * (angle / wiring.travel + 0.5)


def angle_for(wiring: ServoWiring, pulse: float) -> float:
    """The inverse of `pulse_for`."""
    return (
        (pulse - wiring.min_pulse) / (wiring.max_pulse - wiring.min_pulse) - 0.5
    ) * wiring.travel


class PwmServos(ServoFamily):
    """Servos on the pins of a Firmata board, or on a PCA9685 beside it."""

    keyword = "pwm"
    bauds = (FIRMATA_BAUD, 115_200, 250_000, 500_000, 1_000_000)
    has_feedback = False
    relaxing = "the pulses have stopped. A digital servo may hold on until its power is off"

    def __init__(self, rig: ServoRig, period: float) -> None:
        super().__init__(rig, period)
        self._outputs: Outputs = Pca9685Channels(rig, rig.pca9685) if rig.pca9685 else Pins(rig)
        self._port: Port | None = None
        self._open_board: Board | None = None
        shortest = self._outputs.shortest
        self._lows = np.array([angle_for(s, max(s.min_pulse, shortest)) for s in rig.servos])
        self._highs = np.array([servo.travel / 2 for servo in rig.servos])
        self._goals = np.array([servo.offset for servo in rig.servos])
        self._servo: Servo | None = None
        """What the estimate goes by. None while no pulses are made."""
        self._heard_at = self._probed_at = 0.0
        self._unanswered = 0
        self._has_clipped = self._has_stopped = False

    @classmethod
    def objections(cls, rig: ServoRig) -> Iterator[Objection]:
        yield from super().objections(rig)
        what, last = ("channel", CHANNELS - 1) if rig.pca9685 else ("pin", _MAX_PIN)
        for index, id in enumerate(rig.ids):
            if id > last:
                yield ("servos", index, "id"), f"id is the servo's {what}, from 0 to {last}"
        if rig.gains.model_fields_set:
            yield ("gains",), "a PWM servo's gains cannot be set"
        for key in sorted(
            rig.limits.model_fields_set & {"temperature", "min_voltage", "max_voltage"}
        ):
            yield ("limits", key), f"PWM servos report nothing, so {key} could not be watched"

    @property
    def board(self) -> Board:
        """The Arduino, which is opened on first use."""
        self._port = self._port or Port(self.rig.port, self.rig.baud, self.rig.limits.reading_age)
        if self._open_board is None:
            self._open_board = Board(self._port)
            self._open_board.listeners.append(self._hear)
        return self._open_board

    def connect(self) -> None:
        self._outputs.check(self.board)
        if (rate := self._highest_rate()) < 1 / self.period:
            raise DriverFault(
                f"{self.rig.baud} baud carries these servos' pulses at {int(rate)} Hz at most, "
                f"but the mission's rate is {1 / self.period:g} Hz. Lower its `rate`"
            )
        named = [model for model in self.known_models(self.rig) if model.name == self.rig.model]
        self.models = named[:1] * len(self.rig.servos)
        self.readings.angles[:], self.readings.times[:] = self._goals, time.perf_counter()

    def held_goals(self) -> None:
        return None

    def engage(self, goals: Array, robot: Robot, gripping: bool) -> None:
        board, outputs = self.board, self._outputs
        is_ready = outputs.prepare(board)
        for joint, (id, pulse) in enumerate(self._pulses_for(goals).items()):
            if not (is_ready and outputs.attach(board, id, pulse)):
                said = f". It says: {board.complaint}" if board.complaint else ""
                raise DriverFault(
                    f"{outputs.name} did not start the pulses of {self.rig.label(joint)}{said}"
                )
            time.sleep(ATTACH_GAP)
        self.board.port.patience = self.rig.limits.reading_age
        self._servo, self._unanswered = robot.servo, 0
        self.readings.angles[:] = self._goals
        self.readings.times[:] = self._heard_at = time.perf_counter()

    def read(self, deadline: float) -> None:
        now, readings, servo = time.perf_counter(), self.readings, self._servo
        dt, readings.times[:] = now - readings.times[0], now
        if servo is not None:
            readings.angles[:] = servo.follow(readings.angles, self._goals, dt)
            self._watch_board(now)

    def write(self, goals: Array, gripping: bool) -> None:
        self.board.send(*self._outputs.messages(self._pulses_for(goals)))

    def stop(self, gripping: bool) -> list[int]:
        if gripping:  # The board goes on making the last pulses by itself.
            return []
        self._servo, self.board.port.patience = None, STOP_PATIENCE
        return [self.rig.ids.index(id) for id in self._outputs.detach(self.board)]

    def disconnect(self) -> None:
        if self._port is not None:
            self._port.close()
        self._port = self._open_board = None

    def examine(self, fix: bool, save: SaveWiring | None = None) -> Iterator[Diagnostic]:
        yield Diagnostic("ok", f"found {self.board.firmware} at {self.rig.baud} baud")
        self._outputs.check(self.board)
        self.models = [each for each in self.known_models(self.rig) if each.name == self.rig.model]
        where = "channel" if self.rig.pca9685 else "pin"
        for joint, servo in enumerate(self.rig.servos):
            low, high = np.degrees([self._lows[joint], self._highs[joint]]) - np.degrees(
                servo.offset
            )
            yield Diagnostic(
                "ok",
                f"joint {joint + 1} is on {where} {servo.id}, straight at "
                f"{pulse_for(servo, servo.offset) * 1e6:.0f} µs, from {low:.0f} to {high:.0f} deg",
            )
        yield Diagnostic(
            "ok",
            "PWM servos report nothing, so one that is missing, stalled or hot goes unseen. They "
            "have no watchdog: if the program is killed, they hold their last pose",
        )
        if self.rig.pca9685 and "clock" not in self.rig.pca9685.model_fields_set:
            yield Diagnostic("ok", CLOCK_ADVICE)
        rate = self._highest_rate()
        text = f"the link can hold {int(rate)} Hz"
        if rate < 1 / self.period:
            yield Diagnostic("warning", f"{text}: too slow for {1 / self.period:g} Hz")
        else:
            yield Diagnostic("ok", text)

    def _highest_rate(self) -> float:
        """The most ticks a second whose messages fit on the wire, beside the probes."""
        tick = self._outputs.messages(dict.fromkeys(self.rig.ids, 0.0015))
        probes = wire_time(len(encode(self._outputs.probe())), self.rig.baud) / _PROBE_PERIOD
        return (1 - probes) / wire_time(sum(len(encode(each)) for each in tick), self.rig.baud)

    def _pulses_for(self, goals: Array) -> dict[int, float]:
        """Take these goals, as far as each servo's travel allows, and return the pulses by id."""
        self._goals = goals.clip(self._lows, self._highs)
        if not self._has_clipped and (beyond := np.flatnonzero(self._goals != goals)).size:
            self._has_clipped = True
            self.warnings.append(
                f"{self.rig.label(int(beyond[0]))} was asked to turn past the end of its travel. "
                "Narrow the robot file's range"
            )
        pulses = map(pulse_for, self.rig.servos, self._goals.tolist())
        return dict(zip(self.rig.ids, pulses, strict=True))

    def _hear(self, message: Message) -> None:
        """Take in what may be the answer to a probe."""
        state = None if self._servo is None else self._outputs.is_pulsing(message)
        self._has_stopped |= state is False
        if state:
            self._heard_at, self._unanswered = time.perf_counter(), 0

    def _watch_board(self, now: float) -> None:
        """Raises DriverFault if the board is silent, or has restarted and so makes no pulses."""
        self.board.receive()
        if self._has_stopped:
            raise DriverFault(
                f"the pulses have stopped: {self._outputs.name} has restarted, as after a "
                "brown-out. Check the wires, and give the servos a supply of their own"
            )
        age, limit = now - self._heard_at, self.rig.limits.reading_age
        if age > limit and self._unanswered > _MIN_PROBES:
            raise DriverFault(
                f"{self._outputs.name} has been silent for {age:.2f} s, past the limit of "
                f"{limit:g} s. Check the wires, and that the servos have a supply of their own"
            )
        if now - self._probed_at >= _PROBE_PERIOD:
            self._probed_at, self._unanswered = now, self._unanswered + 1
            self.board.send(self._outputs.probe())
