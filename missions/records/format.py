"""What the writer and the reader of records agree on. docs/reference/records.md has the rest."""

import json
from typing import Any, Literal, NamedTuple

import orjson

from ..runtime.summary import plain

FORMAT = 1
"""The version of the record format.

It is raised only by a change that an older reader would misread, not by new keys or topics.
"""
METADATA = "serpenoid"
"""The name of the MCAP metadata that marks a file as a record."""
MAGIC = b"\x89MCAP0\r\n"
"""The bytes that begin and end an MCAP file, from its specification."""

Json = dict[str, Any]
Message = tuple[float, str, bytes]
"""One message of a record: its mission time in s, its topic, and its JSON."""


class Field(NamedTuple):
    """One key of the messages on a sampled topic."""

    name: str
    help: str
    form: Literal["number", "boolean", "array", "object"] = "array"
    width: int = 1
    """The numbers in each row of an array. Rows go end to end, since plotters take no nesting."""
    decimals: int = 4
    """The decimal places to which an array is rounded."""
    has_gaps: bool = False
    """Whether an array may hold null, for what is unknown."""


TIME = Field("time", "mission seconds", "number")
TABLES = {
    "/observation": (
        TIME,
        Field("driver_time", "s, on a clock that runs through pauses", "number"),
        Field("angles", "rad, of each joint from the head"),
        Field("ages", "s, of each joint's reading", decimals=3),
        Field("torques", "Nm", decimals=3),
        Field("markers", "m: x, y, z of each marker in turn", width=3, has_gaps=True),
        Field("marker_age", "s", "number"),
        Field(
            "imu", "rad/s and m/s²: the six values of each new sample, in the head's axes", width=6
        ),
    ),
    "/command": (
        TIME,
        Field("angles", "rad, after the limiter"),
        Field("grip", "whether the robot hangs by these angles", "boolean"),
        Field("gait", "the wave's parameters, in SI units", "object"),
        Field("relaxed", "whether the torque is off", "boolean"),
    ),
    "/servos": (
        TIME,
        Field("temperatures", "degC", decimals=2),
        Field("voltages", "V", decimals=2),
    ),
    "/truth": (
        TIME,
        Field("backbone", "m: x, y, z of the head's tip, each joint and the tail's tip", width=3),
        Field("orientations", "w, x, y, z of each link's quaternion", width=4, decimals=3),
    ),
    "/aim": (TIME, Field("point", "m: x, y of what line of sight aims at", decimals=3)),
    "/reckoning": (
        TIME,
        Field(
            "markers", "m: x, y of points along the body, by dead reckoning", width=2, decimals=3
        ),
    ),
    "/scan": (
        TIME,
        Field("age", "s", "number"),
        Field("points", "m: x, y of each point", width=2, decimals=3),
        Field("origin", "m: x, y of a range scanner", decimals=3),
        Field("view", "m: x, y of each corner of what cameras cover", width=2, decimals=3),
    ),
}
"""The fields of each topic that is sampled at a steady rate, `/signals` aside."""


def encode(value: Any) -> bytes:
    """Encode any value as JSON. A number that is not finite becomes null."""
    try:
        return orjson.dumps(value, plain, orjson.OPT_SERIALIZE_NUMPY)
    except TypeError:  # Such as a file name that is not Unicode, or an enormous integer.
        return json.dumps(plain(value), ensure_ascii=False).encode(errors="replace")
