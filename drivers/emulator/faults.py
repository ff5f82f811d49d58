"""The faults that can be injected, and how they are written: KIND[:WHICH][@TIME]."""

from typing import NamedTuple

from ...core.quantities.kinds import Duration
from ...core.quantities.parameters import kind_of
from ...core.spelling import find_name, suggest
from ..rig.description import Rig

KINDS = {
    "silent": "servo",
    "overheat": "servo",
    "overload": "servo",
    "brownout": "servo",
    "low_voltage": None,
    "unplug": None,
    "dropout": None,
    "lossy": "share",
    "echo": None,
    "freeze": "camera",
    "stall": "camera",
    "garble": "camera",
    "shift": "camera",
    "swap": None,
    "hide": "marker",
    "imu": None,
}
"""Each kind of fault, and what it needs after its colon."""
_EXAMPLES = {"servo": "7", "share": "2%", "camera": "1", "marker": "3"}


class Fault(NamedTuple):
    """One fault to inject."""

    kind: str
    which: float = 0
    """A servo, camera or marker counted from 1, or the share of packets."""
    time: float | None = None
    """When it happens, in s on the world's clock. None means before that clock starts."""


def read_fault(text: str, rig: Rig) -> Fault:
    """Parse a fault such as `silent:7@5s` for a rig. Raises ValueError."""
    what, has_time, when = text.partition("@")
    name, _, which = (part.strip() for part in what.partition(":"))
    kind = find_name(name, KINDS)
    if kind is None:
        raise ValueError(f"there is no fault '{name}'.{suggest(name, KINDS, 'faults')}")
    try:
        time = kind_of(Duration).convert(when.strip()) if has_time else None
    except ValueError as error:
        raise ValueError(f"the time after @ {error}") from None
    needs = KINDS[kind]
    if kind == "overload" and rig.family == "pwm":
        raise ValueError("a PWM servo has no protection from an overload. Try silent")
    if kind == "echo" and rig.family == "pwm":
        raise ValueError("an Arduino has a wire each way, so there is no echo")
    if kind == "swap" and not rig.cameras:
        raise ValueError("swap needs cameras, and there are none")
    if kind == "imu" and not rig.imu:
        raise ValueError("the robot has no IMU")
    if needs is None:
        if which:
            raise ValueError(f"{kind} takes only a time, as in {kind}@5s")
        return Fault(kind, 0, time)
    counts = {"servo": len(rig.servos), "camera": len(rig.cameras), "marker": rig.markers.count}
    if counts.get(needs) == 0:
        raise ValueError(f"{kind} needs a {needs}, and there is none")
    allowed = range(1, counts.get(needs, 0) + 1)
    try:
        number = float(which.removesuffix("%")) / (100 if which.endswith("%") else 1)
    except ValueError:
        number = -1
    if not (0 <= number <= 1 if needs == "share" else number in allowed):
        bounds = "of the packets" if needs == "share" else f"from 1 to {len(allowed)}"
        raise ValueError(f"{kind} needs a {needs} {bounds}, as in {kind}:{_EXAMPLES[needs]}@5s")
    return Fault(kind, number if needs == "share" else int(number), time)
