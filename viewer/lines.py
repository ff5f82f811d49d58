"""What the page is sent: lines of JSON. The first is the mission, and each other a stretch of time.

A replay is one long stretch and a live run is many short ones, so the page treats them alike.
"""

import base64
import math
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Array
from ..core.descriptions.floor_plan import StoredMap, rectangles
from ..core.descriptions.shapes import Shape
from ..core.descriptions.world import World
from ..missions.records.format import Json, Message, encode
from ..missions.records.reader import read_filtered
from ..missions.records.record import Record
from ..missions.records.signals_csv import joint_histories
from ..missions.records.tables import Table
from .body import MeasuredBody, backs_of

_HIDDEN_TOPICS = ("/scan", "/servos")
_POSE_PERIOD = 0.1
"""Mission seconds between the poses of a real robot in a replay, as for a record's true poses."""
_EVERY_TICK_UNTIL = 300.0
"""The mission time in s after which the joints are thinned to one a pose, to open long runs fast.
"""
_UNKNOWN = -32768


def replay_lines(path: str | os.PathLike[str]) -> tuple[Record, bytes]:
    """Read a record for replay. Returns what was read, and the lines for the page."""
    record = read_filtered(path, _messages_shown)
    stretch = stretch_line(record, MeasuredBody(record.mission["robot"]), _POSE_PERIOD)
    return record, mission_line(record.mission, is_live=False) + stretch


def mission_line(mission: Json, is_live: bool) -> bytes:
    """The first line, which holds the content of `/mission`, and its world as shapes."""
    world = World.model_validate(mission["world"] | {"events": ()})
    drawn = {
        "world": {"places": {}} | mission["world"] | {"map": None},
        "shapes": [_shape_json(shape) for shape in world.solids(mission["seed"] or 0)],
        "floor_plan": world.map_ and _plan_json(world.map_),
        "keep_out": [zone.outline().round(4).tolist() for zone in world.keep_out],
    }
    return encode({"mission": mission | drawn, "live": is_live}) + b"\n"


def stretch_line(record: Record, body: MeasuredBody, pose_period: float = 0.0) -> bytes:
    """A line that holds all that happened in the stretch of time that `record` covers.

    A real robot's body is placed once in each `pose_period`, in s.
    """
    is_simulated = "backbone" in record.truth
    if is_simulated:
        times, backbones = record.truth["time"], record.truth["backbone"]
        orientations = record.truth.get("orientations")
        backs = None if orientations is None else backs_of(orientations)
    else:
        seen = _thinned(record.observation, pose_period) if pose_period else record.observation
        times, (backbones, backs) = seen["time"], body.place(replace(record, observation=seen))
    gait = {name: column for name, column in record.command.items() if name.startswith("gait.")}
    stretch = {
        "time": record.time,
        "signals": _columns(record.signals),
        "gait": {"time": record.command["time"], "values": _columns(gait)},
        "simulated": is_simulated,
        "poses": {
            "time": times,
            "points": _shorten(backbones.ravel().round(3)),
            "backs": None if backs is None else _packed(backs, 0.02),
        },
        "joints": {
            name: {"time": times, "values": _packed(values, 1e-3 if name == "torque" else 1e-4)}
            for name, (times, values) in joint_histories(record).items()
        },
        "aim": record.aim,
        "changes": [(time, node, status, why) for time, node, _, status, why in record.changes],
        "events": record.events,
        "summary": record.summary,
    }
    return encode(stretch) + b"\n"


def _shape_json(shape: Shape) -> Json:
    """A shape's fields, without those that have their defaults, and with short numbers."""
    return {
        key: [round(x, 4) for x in value] if isinstance(value, tuple) else value
        for key, value in shape._asdict().items()
        if key != "name" and value != Shape._field_defaults.get(key)
    }


def _plan_json(stored: StoredMap) -> Json:
    """A floor plan as rectangles of cells, which take a tenth of the room of shapes."""
    return stored.model_dump(exclude={"cells"}) | {
        "walls": stored.plan.boxes.ravel(),
        "unknown": rectangles(stored.plan.unknown).ravel(),
    }


def _messages_shown(messages: Iterator[Message]) -> Iterator[Message]:
    """Drop the messages that the page does not show."""
    due = {"/observation": 0.0, "/command": 0.0} | dict.fromkeys(_HIDDEN_TOPICS, math.inf)
    for message in messages:
        time, topic, _ = message
        if topic in due:
            if time < due[topic]:
                continue
            if time > _EVERY_TICK_UNTIL:
                due[topic] = time + _POSE_PERIOD - 1e-6
        yield message


def _thinned(table: Table, period: float) -> Table:
    """The first row of each `period` seconds."""
    _, rows = np.unique((table["time"] + 1e-6) // period, return_index=True)
    return {name: column[rows] for name, column in table.items()}


def _packed(values: Array, step: float) -> Json:
    """An array as 16-bit multiples of a step, in base64. As JSON it would be slow to read."""
    is_known = np.isfinite(values)
    step = max(step, float(np.abs(values[is_known]).max(initial=0.0)) / 32767)
    counts = np.where(is_known, np.round(values / step), _UNKNOWN).astype("<i2")
    return {"step": step, "data": base64.b64encode(counts.tobytes()).decode()}


def _columns(table: Table) -> Json:
    return {name: _shorten(column) for name, column in table.items() if name != "time"}


def _shorten(column: NDArray[Any]) -> Any:
    """A column cut to seven figures. Infinity becomes a word, which JavaScript reads back."""
    if column.dtype == object:
        return column.tolist()
    with np.errstate(over="ignore"):
        short = column.astype(np.float32)
    if not np.isinf(short).any():
        return short
    words = {math.inf: "Infinity", -math.inf: "-Infinity"}
    return [words.get(value, value) for value in column.tolist()]
