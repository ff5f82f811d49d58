"""The events that a stress case may stage in the simulator, and how hard each is."""

import math
import random
from collections.abc import Callable
from typing import Any

from ...core.descriptions.robot import Robot
from ...core.quantities.units import GRAVITY

Details = dict[str, Any]
"""An event's keys besides `kind` and `time`, as they are written in a world."""


def _lasting(rng: random.Random, longest: float) -> Details:
    return {"duration": f"{rng.uniform(0.2, longest):.1f} s"}


def _push(rng: random.Random, robot: Robot) -> Details:
    force, angle = rng.uniform(0.2, 1.5) * robot.mass * GRAVITY, rng.uniform(0, math.tau)
    parts = [f"{force * math.cos(angle):.1f}", f"{force * math.sin(angle):.1f}", "0"]
    return _lasting(rng, 1) | {"force": parts}


EVENT_DRAWS: dict[str, Callable[[random.Random, Robot], Details]] = {
    "hold": lambda rng, _: _lasting(rng, 5),
    "push": _push,
    "blackout": lambda rng, _: _lasting(rng, 10),
    "friction": lambda rng, _: _lasting(rng, 10) | {"value": f"{rng.uniform(0.2, 1):.2f}"},
    "limp": lambda rng, robot: _lasting(rng, 5) | {"joint": rng.randint(1, robot.joints)},
    "voltage": lambda rng, robot: (
        _lasting(rng, 10) | {"value": f"{rng.uniform(0.7, 1) * robot.servo.voltage:.1f} V"}
    ),
    "temperature": lambda rng, _: {"value": f"{rng.randint(50, 90)} degC"},
}
