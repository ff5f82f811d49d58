"""A sweep's folder: one CSV row for each run as it ends, from which the sweep can resume."""

import csv
import io
import json
import os
import re
import sys
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from ...core.safe_writing import back_up, write_file
from ...missions.parsing.files import decode
from ...missions.records.csv_escaping import escape_formula, unescape_formula
from .errors import SweepError
from .identity import CellIdentity, fingerprint, fingerprint_of_format_2
from .job import Job, Outcome
from .rows import Row, Task

FORMAT = 3
"""The version of the folder's format, which sweep.json gives.

Format 1 had fewer columns, and neither it nor format 2 had the identity of each cell.
"""

_NUMBERS = {"time": float, "wall_time": float, "ticks": int}
_FIRST_TRUTH = [*"xyz", "max_height", "distance", "min_clearance", "cross_track_rms"]
_FIRST_TRUTH += ["peak_torque", "effort"]
_LATER_TRUTH = ["speed", "energy", "cost_of_transport"]
_LATER_TRUTH += ["net_distance", "net_speed", "net_cost_of_transport"]
_LISTS = ("unverified", "warnings")
_SEPARATOR = " | "
"""Between the texts of a list in one cell."""


class Layout(NamedTuple):
    """What a folder must know of its mission."""

    name: str
    varied: list[str]
    variables: list[str]
    is_text: Callable[[str], bool]
    """Whether a varied key, a grid's key or a variable holds text."""
    identities: list[CellIdentity]
    """One for each cell."""


class Store:
    """A sweep's folder, held open and locked: sweep.json, runs.csv and records/."""

    def __init__(self, folder: Path, job: Job, layout: Layout) -> None:
        """Begin a sweep in the folder, or resume the same one. Raises SweepError."""
        self.folder, self._is_text = folder, layout.is_text
        varied, variables = layout.varied, layout.variables
        self._table = folder / "runs.csv"
        self._varied, self._variables, self._job = varied, variables, job
        self._first_columns = ["seed", "status", *_NUMBERS, "node", "reason"]
        self._first_columns += _prefixed("vary", varied) + _prefixed("truth", _FIRST_TRUTH)
        self._columns = [*self._first_columns, *_prefixed("truth", _LATER_TRUTH), "failure_kind"]
        self._grid_columns = _prefixed("grid", job.grid.keys)
        self._columns += [*_LISTS, *self._grid_columns, *_prefixed("variable", variables)]
        self._header = self._columns
        """The columns as the file has them, to which a user may have added."""
        self.length = 0
        """How many rows it had when it was opened."""
        self.version = version("serpenoid")
        """The version of serpenoid that began the sweep."""
        self.is_outdated = False
        """Whether the folder is of an earlier format."""
        self._identity = {
            "format": FORMAT,
            "version": self.version,
            "mission": layout.name,
            "fingerprint": fingerprint(job),
            "settings": dict(job.recipe.settings),
            "grid": list(job.grid.keys),
            "cells": [
                {"grid": [level.value for level in cell]} | identity._asdict()
                for cell, identity in zip(job.cells, layout.identities, strict=True)
            ],
        }
        self._check_identity()
        self._file = self._table.open("a+b")
        try:
            self._lock()
            self.rows = self._read()
            if not self.is_outdated:
                self._write_identity()  # It may have gained cells.
        except BaseException:
            self.close()
            raise

    def add(self, outcome: Outcome) -> None:
        """Write a run's row, and its record if it has one."""
        row = outcome.row
        # The record goes first, so that a row never lacks its record.
        if outcome.record is not None:
            write_file(self.record_of(row), outcome.record)
        self._write([self._values_of(row)])

    def record_of(self, row: Row) -> Path:
        """Where a run's record is, if it has one."""
        label = self._job.grid.label(self._job.cells[row.cell])
        return self.folder / "records" / _file_name(label, row.seed)

    def upgrade(self) -> Path:
        """Give the folder today's format, with any new columns blank. Returns runs.csv's backup."""
        backup = back_up(self._table)
        if self._header == self._first_columns:
            self._header = self._columns
            write_file(
                self._table, _lines([self._columns, *map(self._values_of, self.rows.values())])
            )
            self._file.close()
            self._file = self._table.open("a+b")
            self._lock()
        self._write_identity()
        self.is_outdated = False
        return backup

    def _values_of(self, row: Row) -> list[Any]:
        values = [
            *(getattr(row, key) for key in ("seed", "status", *_NUMBERS, "node", "reason")),
            *map(row.drawn.get, self._varied),
            *map(row.truth.get, _FIRST_TRUTH + _LATER_TRUTH),
            row.failure_kind,
            *(_SEPARATOR.join(getattr(row, key)) for key in _LISTS),
            *(level.value for level in self._job.cells[row.cell]),
            *map(row.variables.get, self._variables),
        ]
        return list(map(dict(zip(self._columns, values, strict=True)).get, self._header))

    def close(self) -> None:
        with suppress(OSError):  # A row that a full disk refused is still in the buffer.
            self._file.close()

    def _check_identity(self) -> None:
        """Write sweep.json in a new folder, or check that the one there is this sweep's."""
        path, advice = self.folder / "sweep.json", "Give --out another folder"
        if not path.exists():
            for name in ("runs.csv", "index.html", "records"):
                if (self.folder / name).exists():
                    raise SweepError(f"{self.folder} has a {name} that is not a sweep's. {advice}")
            self._write_identity()
            return
        try:
            earlier = json.loads(path.read_bytes())
            is_newer, self.is_outdated = earlier["format"] > FORMAT, earlier["format"] < FORMAT
            self.version = self._identity["version"] = earlier["version"]
            ours = (fingerprint_of_format_2 if self.is_outdated else fingerprint)(self._job)
            what = self._change_in_cells(earlier.get("cells", []))
            is_same = what is None and earlier["fingerprint"] == ours
        except (ValueError, KeyError, TypeError):
            raise SweepError(f"{path} is damaged. {advice}") from None
        if is_newer:
            raise SweepError(f"{self.folder} was written by a newer serpenoid. {advice}")
        if not is_same:
            what = what or "the mission, or its robot, includes, plugins or settings, has changed"
            if sorted(keys := earlier.get("grid", [])) != sorted(self._job.grid.keys):
                what = f"the grid has changed, from the keys {', '.join(keys) or '(none)'},"
            elif (settings := earlier.get("settings")) not in (None, self._identity["settings"]):
                given = ", ".join(f"{key}={value}" for key, value in settings.items())
                what = f"--set has changed, from {given or 'nothing'},"
            raise SweepError(
                f"cannot resume the sweep in {self.folder}: {what} since it began. {advice}"
            )

    def _change_in_cells(self, earlier: list[dict[str, Any]]) -> str | None:
        """Say what has changed in a cell that was run before. Those left out today are kept."""
        grid, cells = self._job.grid, self._identity["cells"]
        for then in earlier:
            if len(then["grid"]) != len(grid.keys) or (number := grid.find(then["grid"])) is None:
                cells.append(then)
            elif then["robot"] != cells[number]["robot"]:
                label = grid.label(self._job.cells[number])
                return f"the robot{label and f' of the cell {label}'} has changed"
            elif then["files"] != cells[number]["files"]:
                return "the mission, or a file that it reads, has changed"
        return None

    def _write_identity(self) -> None:
        write_file(self.folder / "sweep.json", json.dumps(self._identity, indent=1))

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise SweepError(f"another sweep is writing to {self.folder}") from None

    def _read(self) -> dict[Task, Row]:
        """The rows written so far. It leaves the file ready for the next."""
        self._file.seek(0)
        # A kill can leave half a line at the end.
        whole = b"".join(self._file.read().rpartition(b"\n")[:2])
        lines = [line for line in csv.reader(io.StringIO(decode(whole, str(self._table)))) if line]
        try:
            self._header = lines[0] if lines else self._columns
            missing = [name for name in self._columns if name not in self._header]
            if missing and self._header != self._first_columns:
                raise ValueError(f"its columns, between commas, do not include '{missing[0]}'")
            blank = dict.fromkeys(self._columns, "")
            rows = [
                self._parse(blank | dict(zip(lines[0], each, strict=True))) for each in lines[1:]
            ]
        except ValueError as error:
            raise SweepError(
                f"{self._table} has been edited, so the sweep cannot resume: {error}"
            ) from None
        self._file.truncate(len(whole))
        if not lines:
            self._write([self._columns])
        self.length = len(rows)
        return {row.task: row for row in rows if row is not None}

    def _parse(self, cells: dict[str, str]) -> Row | None:
        """A line's row, or None if the grid no longer has its cell."""
        numbers: dict[str, Any] = {
            key: read(cells[key]) if cells[key] else None for key, read in _NUMBERS.items()
        }
        if (
            cell := self._job.grid.find([self._value(key, cells) for key in self._grid_columns])
        ) is None:
            return None
        lists: dict[str, Any] = {
            key: tuple(filter(None, unescape_formula(cells[key]).split(_SEPARATOR)))
            for key in _LISTS
        }
        return Row(
            int(cells["seed"]),
            cells["status"],
            unescape_formula(cells["reason"]),
            unescape_formula(cells["node"]),
            **numbers,
            **lists,
            drawn=self._values_under("vary", self._varied, cells),
            truth=self._values_under("truth", _FIRST_TRUTH + _LATER_TRUTH, cells),
            failure_kind=unescape_formula(cells["failure_kind"]),
            variables=self._values_under("variable", self._variables, cells),
            cell=cell,
        )

    def _values_under(
        self, prefix: str, keys: Sequence[str], cells: dict[str, str]
    ) -> dict[str, Any]:
        columns = {key: f"{prefix}.{key}" for key in keys}
        return {key: self._value(name, cells) for key, name in columns.items() if cells[name]}

    def _value(self, column: str, cells: dict[str, str]) -> Any:
        """The value in a cell that `_cell` wrote."""
        prefix, _, key = column.partition(".")
        if prefix == "truth" or not self._is_text(key):
            with suppress(ValueError):
                return json.loads(cells[column])
        return unescape_formula(cells[column])

    def _write(self, rows: list[list[Any]]) -> None:
        self._file.write(_lines(rows))
        self._file.flush()
        os.fsync(self._file.fileno())


def _lines(rows: list[list[Any]]) -> bytes:
    lines = io.StringIO()
    csv.writer(lines, lineterminator="\n").writerows(map(_cell, values) for values in rows)
    return lines.getvalue().encode(errors="replace")


def _file_name(label: str, seed: int) -> str:
    """The name of a run's record. A cell's label that must be cut or changed gains a checksum."""
    plain = label.replace(", ", "-").replace(" ", "")
    safe = re.sub(r"[^\w.=-]+", "_", plain)[:80]
    checksum = f"-{zlib.crc32(plain.encode(errors='replace')):08x}" * (safe != plain)
    return f"{safe}{checksum}-seed-{seed}.mcap".removeprefix("-")


def _prefixed(prefix: str, keys: Sequence[str]) -> list[str]:
    return [f"{prefix}.{key}" for key in keys]


def _cell(value: Any) -> str:
    """A value as a cell: text on one line and safe from spreadsheets, and anything else as JSON."""
    if not isinstance(value, str):
        return "" if value is None else json.dumps(value, ensure_ascii=False)
    return escape_formula(" ".join(value.replace("\0", "").split()))
