"""Turns rows of JSON into columns of NumPy."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .format import Field, Json

Table = dict[str, NDArray[Any]]
"""Arrays by name, each with a row for each entry of the one named `time`."""


def tabulate(rows: list[Json], fields: Sequence[Field]) -> Table:
    """Turn the messages of a sampled topic into a table, with NaN for what is missing."""
    table: Table = {}
    for name, _, form, width, *_ in fields:
        if form == "object":
            mappings = [row[name] for row in rows]
            for key in dict.fromkeys(key for mapping in mappings for key in mapping):
                table[f"{name}.{key}"] = _column([mapping.get(key) for mapping in mappings], True)
        elif form == "array":
            lists = [row.get(name, []) for row in rows]
            if size := max(map(len, lists), default=0):
                padded = [each + [None] * (size - len(each)) for each in lists]
                column = np.array(padded, float)
                table[name] = column if width == 1 else column.reshape(len(rows), -1, width)
        else:
            table[name] = np.array([row.get(name) for row in rows], float)
    return table


def tabulate_signals(rows: list[Json], signals: Json) -> Table:
    """Turn `/signals` messages into a table. `signals` describes each, as `/mission` does."""
    table = {"time": np.array([row["time"] for row in rows], float)}
    for name, signal in signals.items():
        source, _, key = name.partition(".")
        values = [row[source].get(key) for row in rows]
        table[name] = _column(values, signal["form"] in ("number", "truth"))
    for number, row in enumerate(rows):
        for name, sign in row.get("_infinite", {}).items():
            table[name][number] = sign * np.inf
    return table


def join(blocks: list[Table]) -> Table:
    """Join tables end to end, with NaN where a block has no such column, or a narrower one."""
    ends = np.cumsum([len(block["time"]) for block in blocks]).tolist()
    table: Table = {}
    for name in dict.fromkeys(name for block in blocks for name in block):
        parts = [(end, each[name]) for end, each in zip(ends, blocks, strict=True) if name in each]
        shape = (ends[-1], *max(part.shape[1:] for _, part in parts))
        table[name] = np.full(shape, np.nan, np.result_type(*{part.dtype for _, part in parts}))
        for end, part in parts:
            table[name][(slice(end - len(part), end), *map(slice, part.shape[1:]))] = part
    return table


def _column(values: list[Any], is_numeric: bool) -> NDArray[Any]:
    """An array of floats if the values are meant to be numbers and are, or else of objects."""
    if is_numeric:
        try:
            if (column := np.array(values, float)).ndim == 1:
                return column
        except (TypeError, ValueError):  # A plugin's signal is not what it says it is.
            pass
    return np.fromiter(values, object, len(values))
