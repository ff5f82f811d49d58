"""A record in memory, as NumPy arrays."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import orjson

from ...core.arrays import Array
from .format import TABLES, Json, Message
from .tables import Table, join, tabulate, tabulate_signals

_BLOCK_ROWS = 100
"""How many messages are turned into arrays at a time. As objects they are ten times the size."""


class Change(NamedTuple):
    """A change in one node's status."""

    time: float
    node: int
    """Its place in `mission["nodes"]`."""
    path: str
    status: str
    """The new status: running, suspended, success, failure or halted."""
    reason: str | None = None


@dataclass(repr=False)
class Record:
    """One run, in SI units.

    Each table is a dict of arrays with a row for each of its own `time`s, and NaN for unknown.
    """

    mission: Json
    """The mission, robot, world, seed and tree, as they were resolved."""
    signals: Table = field(default_factory=dict)
    """Each signal. Booleans are 1 and 0. Words and points are objects, with None for unknown."""
    observation: Table = field(default_factory=dict)
    command: Table = field(default_factory=dict)
    """What was sent to the joints, with the wave's parameters as `gait.amplitude` and so on."""
    servos: Table = field(default_factory=dict)
    truth: Table = field(default_factory=dict)
    """The body's true poses, which only a simulator knows."""
    aim: Table = field(default_factory=dict)
    scan: Table = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    events: dict[str, list[Json]] = field(default_factory=dict)
    """The messages of the other topics, such as `log`, `variables`, `path` and `threats`."""
    summary: Json | None = None
    """The outcome, as `run --json` prints it. None if the record was cut short."""
    reckoning: Table = field(default_factory=dict)
    """Where dead reckoning put the body, while no tracker did."""

    @property
    def time(self) -> Array:
        """The time in s of each tick, and of each row of `signals`, `observation` and `command`."""
        return self.signals["time"]

    def __repr__(self) -> str:
        status = self.summary["status"] if self.summary else "unfinished"
        return f"<Record of {self.mission['name']}: {len(self.time)} ticks, {status}>"


def assemble(mission: Json, messages: Iterable[Message]) -> Record:
    """Build a record from the content of `/mission` and the messages that follow it."""
    record = Record(mission)
    waiting: dict[str, list[Json]] = {topic: [] for topic in ("/signals", *TABLES)}
    blocks = defaultdict[str, list[Table]](list)

    def flush(topic: str) -> None:
        rows, waiting[topic] = waiting[topic], []
        blocks[topic].append(
            tabulate(rows, TABLES[topic])
            if topic in TABLES
            else tabulate_signals(rows, mission["signals"])
        )

    for _, topic, data in messages:
        content = orjson.loads(data)
        if (rows := waiting.get(topic)) is not None:
            rows.append(content)
            if len(rows) == _BLOCK_ROWS:
                flush(topic)
        elif topic == "/nodes":
            record.changes.append(Change._make(map(content.get, Change._fields)))
        elif topic == "/summary":
            record.summary = content
        else:
            record.events.setdefault(topic[1:], []).append(content)
    for topic in waiting:
        flush(topic)
        setattr(record, topic[1:], join(blocks[topic]))
    return record
