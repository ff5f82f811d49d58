"""A record's signals as CSV."""

import csv
import math
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np

from ...core.arrays import Array
from .csv_escaping import escape_formula
from .format import Message, encode
from .record import Record
from .tables import Table

_SIGNAL_TOPICS = ("/signals", "/summary")
_JOINT_TOPICS = (*_SIGNAL_TOPICS, "/command", "/observation")


def only_signals(messages: Iterator[Message]) -> Iterator[Message]:
    """Keep the messages that the CSV needs. It is a filter for `read_filtered`."""
    return (message for message in messages if message[1] in _SIGNAL_TOPICS)


def signals_and_joints(messages: Iterator[Message]) -> Iterator[Message]:
    """As `only_signals`, for a CSV that has the joints too."""
    return (message for message in messages if message[1] in _JOINT_TOPICS)


def write_csv(record: Record, file: TextIO, joints: bool = False) -> None:
    """Write a row for each tick, in SI units. Booleans are 1 and 0, and unknown is empty.

    With `joints`, the columns `joint1.command`, `joint1.angle`, `joint1.torque`… follow.
    """
    columns = record.signals | (_joint_columns(record) if joints else {})
    writer = csv.writer(file)
    writer.writerow(map(_cell, columns))
    writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))


def _joint_columns(record: Record) -> Table:
    ticks, joints = len(record.time), record.mission["robot"]["joints"]
    tables = {}
    for name, (_, values) in joint_histories(record).items():
        # A record that was cut short may lack part of its last tick.
        tables[name] = np.full((ticks, joints), np.nan)
        tables[name][: len(values)] = values[:ticks]
    return {
        f"joint{joint + 1}.{name}": table[:, joint]
        for joint in range(joints)
        for name, table in tables.items()
    }


def joint_histories(record: Record) -> dict[str, tuple[Array, Array]]:
    """The times, and the (times, joints) values, of the joints' `command`, `angle` and `torque`.

    What the robot did not measure is NaN.
    """
    joints, sent, seen = record.mission["robot"]["joints"], record.command, record.observation
    sources = {"command": (sent, "angles"), "angle": (seen, "angles"), "torque": (seen, "torques")}
    return {
        name: (table["time"], table.get(key, np.full((len(table["time"]), joints), np.nan)))
        for name, (table, key) in sources.items()
    }


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else str(value).removesuffix(".0")
    if isinstance(value, str):
        return escape_formula(value)
    return "" if value is None else encode(value).decode()
