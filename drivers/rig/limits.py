"""Checks the servos' readings against the rig's limits."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.messages import Command
from ..driver import DriverFault
from ..servos.interface import ServoFamily

_MIN_MISSES = 3
"""How many replies in a row a servo must miss before it counts as silent.

After a stall of our own, every reading is old, and one lost reply must not end the run."""
_GRACE = 0.3
"""How long a gripping robot may be beyond a limit with no descent, in s: a guard's time."""
_GRACE_TICKS = 3
"""The least grace, for a mission whose ticks are slow."""
_STARTING_GRACE = 3.0
"""The grace at the start of a run, in s, when the mission has yet to feel the pole."""
HOW_TO_DESCEND = "run a mission whose tree is `pole_climb: {height: 0}`"


class Breach(NamedTuple):
    """A temperature or a voltage beyond its limit, and what cures it on the floor."""

    cause: str
    cure: str


class LimitMonitor:
    """Ends a run whose servos are silent, hot or badly supplied, but never prevents a descent.

    A robot that is left on a pole goes on heating and draining its supply, so the way to be safe
    is to come down.
    """

    def __init__(self, servos: ServoFamily, warn: Callable[[str], None]) -> None:
        self._servos, self._warn = servos, warn
        self._grace = max(_GRACE, _GRACE_TICKS * servos.period)
        self._started = math.inf
        self._deadline: float | None = None
        """When the present breach becomes a fault."""
        self._warned: set[str] = set()

    def start(self, now: float) -> None:
        """Note the clock time at which the run begins."""
        self._started, self._deadline = now, None

    def check(self, command: Command, now: float) -> None:
        """Raises DriverFault, naming the first servo at fault. `command` is the one in force."""
        servos = self._servos
        while servos.warnings:
            self._warn(servos.warnings.pop(0))
        _check_ages(servos, now)
        breach = _find_breach(servos)
        if breach is None or command.is_relaxed:  # With the torque off, it can only get better.
            self._deadline = None
            return
        # A command that is only held is what a finished or halted descent has left behind.
        is_descending = command.descending and not command.is_held
        if not command.grip and not is_descending:
            raise DriverFault(f"{breach.cause}. {breach.cure}")
        if breach.cure not in self._warned:
            self._warned.add(breach.cure)
            self._warn(f"{breach.cause}. Only a descent may go on")
        if is_descending or self._deadline is None:
            self._deadline = now + self._grace
        if now > max(self._deadline, self._started + _STARTING_GRACE):
            raise DriverFault(
                f"{breach.cause}. The robot keeps its grip, and may descend even beyond this "
                f"limit. Bring it down now: {HOW_TO_DESCEND}"
            )


def _find_breach(servos: ServoFamily) -> Breach | None:
    rig, readings, limits = servos.rig, servos.readings, servos.rig.limits
    rows = zip(readings.temperatures.tolist(), readings.voltages.tolist(), strict=True)
    for joint, (temperature, voltage) in enumerate(rows):
        model = servos.models[joint] if servos.models else None
        hottest = min(limits.temperature, model.max_temperature if model else math.inf)
        if temperature > hottest:
            return Breach(
                f"{rig.label(joint)} has overheated: its temperature is {temperature:g} degC, "
                f"above the limit of {hottest:g} degC",
                "Let it cool",
            )
        low, high = model.voltages if model else (0.0, math.inf)
        low = low if limits.min_voltage is None else limits.min_voltage
        high = high if limits.max_voltage is None else limits.max_voltage
        if not low - 1e-9 <= voltage <= high + 1e-9 and not math.isnan(voltage):
            beyond = f"below the limit of {low:g}" if voltage < low else f"above {high:g}"
            return Breach(
                f"the voltage at {rig.label(joint)} is {voltage:.1f} V, {beyond} V",
                "Check the supply and its cables",
            )
    return None


def _check_ages(servos: ServoFamily, now: float) -> None:
    rig, readings = servos.rig, servos.readings
    ages, missing = now - readings.times, readings.misses >= _MIN_MISSES
    age = ages[missing].max(initial=0)
    if age <= rig.limits.reading_age:
        return
    missing &= ages > age / 2  # A healthy servo may have missed a few replies just now.
    silent = [rig.label(int(joint)) for joint in np.flatnonzero(missing)]
    who = "every servo" if missing.all() else ", ".join(silent)
    verb = "have" if len(silent) > 1 and not missing.all() else "has"
    is_ros = rig.family == "ros"
    check = f"whatever publishes {rig.ros.states}" if is_ros else "the power and the cables"
    raise DriverFault(
        f"{who} {verb} been silent for {age:.2f} s, past the limit of "
        f"{rig.limits.reading_age:g} s. Check {check}"
    )
