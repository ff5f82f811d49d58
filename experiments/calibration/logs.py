"""Reads the commanded and measured angles of a run, from a record or from CSV files."""

import csv
import math
import re
import unicodedata
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.descriptions.robot import Robot
from ...core.diagnostics import Source, Span
from ...missions.parsing.files import decode, read_from_disk
from ...missions.parsing.problems import error_at
from ...missions.records.reader import read_record

MAX_LOG_BYTES = 200_000_000
_MAX_DISORDER = 0.2
"""By how many seconds rows may be out of order."""
_STEADYING = 5
"""A median of this many times passes over a damaged one."""
_TIME_NAME = re.compile(
    r"(?<![a-z])(t|time|timestamp|stamp|secs?|seconds|ms|millis|micros)(?![a-z])", re.I
)
_TIME_UNITS = {
    "ns": 1e-9,
    "us": 1e-6,
    "µs": 1e-6,
    "micros": 1e-6,
    "ms": 1e-3,
    "millis": 1e-3,
    "s": 1.0,
}
_ANGLE_NAME = re.compile(r"pos|angle|goal|cmd|command", re.I)


class Series(NamedTuple):
    """Joint angles over time."""

    times: Array
    """(k,) rising, in s."""
    angles: Array
    """(k, joints) in rad."""

    def at(self, times: Array) -> Array:
        """The angles at other times, on straight lines between the samples."""
        return np.column_stack([np.interp(times, self.times, joint) for joint in self.angles.T])

    def held_at(self, times: Array) -> Array:
        """The angles at other times, each sample standing until the next."""
        return self.angles[np.maximum(np.searchsorted(self.times, times + 1e-6) - 1, 0)]


class Log(NamedTuple):
    """One run on the floor."""

    commands: Series
    measured: Series
    friction: float | None = None
    """The floor's friction, if the run was simulated."""


def log_of_record(path: str, robot: Robot) -> Log:
    """The part of a record before any pole or rest. Raises RecordError or MissionError."""
    place = Span(Source(path))
    if any((folder / "metadata.yaml").is_file() for folder in (Path(path), Path(path).parent)):
        raise error_at(
            place, "a ROS bag is not read. Save its angles as CSV, and give --commands and --angles"
        )
    record = read_record(path)
    command, seen, recorded = record.command, record.observation, record.mission["robot"]
    if recorded["joints"] != robot.joints:
        message = (
            f"this is a run of {recorded['joints']} joints, but {robot.name} has {robot.joints}"
        )
        raise error_at(place, message)
    if "angles" not in command or "angles" not in seen:
        raise error_at(place, "this record has no ticks")
    if not robot.has_feedback or np.array_equal(seen["angles"][1:], command["angles"][:-1]):
        raise error_at(place, "its servos report nothing, so it has no measured angles to fit")
    # The replay has neither a pole nor servos that are switched off.
    is_other = np.nan_to_num(command["grip"]) + np.nan_to_num(command.get("relaxed", 0.0)) > 0
    count = int(is_other.argmax()) if is_other.any() else len(is_other)
    # A pause stops the mission's clock, but not the servos.
    times = seen["driver_time"][:count]
    angles = seen["angles"][:count]
    if "ages" in seen:
        angles = np.where(
            np.nan_to_num(seen["ages"][:count]) > record.mission["period"], np.nan, angles
        )
    friction = record.mission["world"]["friction"] if "backbone" in record.truth else None
    return Log(
        _series(times, command["angles"][:count], place), _series(times, angles, place), friction
    )


def log_of_csv(commands: str, angles: str, robot: Robot, notes: list[str]) -> Log:
    """Two CSV files on one clock, with a line in `notes` on how each was read.

    Raises MissionError.
    """
    sent, seen = (_read_csv(path, robot, notes) for path in (commands, angles))
    overlap = min(sent.times[-1], seen.times[-1]) - max(sent.times[0], seen.times[0])
    if overlap <= 0:
        raise error_at(
            Span(Source(angles)),
            f"its times, {seen.times[0]:.2f} to {seen.times[-1]:.2f} s, are not those of "
            f"{commands}, {sent.times[0]:.2f} to {sent.times[-1]:.2f} s. Log both on one clock",
        )
    return Log(sent, seen)


def _read_csv(path: str, robot: Robot, notes: list[str]) -> Series:
    place = Span(Source(path))
    source = Source(path, decode(read_from_disk(path, place, MAX_LOG_BYTES), path))
    names, table = _table(source)
    time = _time_column(names, table, place)
    others = [n for n in range(table.shape[1]) if n != time and np.isfinite(table[:, n]).any()]
    by_name = _named_columns(names, robot)
    others = by_name or others
    if len(others) > robot.joints:
        others = [n for n in others if not _is_counter(table[:, n])]
    if len(others) > robot.joints and (
        named := [n for n in others if _ANGLE_NAME.search(names[n])]
    ):
        others = named
    if len(others) != robot.joints:
        raise error_at(
            place,
            f"{robot.name} has {robot.joints} joints, so a row needs that many angles and a time, "
            f"but this has {len(others)} columns beside its time",
        )
    # ROS lists joints by name, as 1, 10, 11, 2…
    numbers = [re.findall(r"[0-9]{1,4}", names[n]) for n in others]
    numbered = {int(each[0]): n for each, n in zip(numbers, others, strict=True) if len(each) == 1}
    order = "by their names" if by_name else "from left to right"
    if not by_name and len(numbered) == len(others):
        others, order = [numbered[number] for number in sorted(numbered)], "by their numbers"
    # A log has the hardware's own signs.
    angles = table[:, others] * robot.joint_signs
    heading = " ".join(names[n] for n in others).lower()
    peak = float(np.nanmax(np.abs(angles)))
    in_degrees = "rad" not in heading and (
        bool(re.search("deg|°", heading)) or peak > 1.1 * math.pi
    )
    if peak > (200 if in_degrees else 1.1 * math.pi):
        message = f"an angle of {peak:g} cannot be. Log degrees or radians, with 0 for straight"
        raise error_at(place, message)
    times = table[:, time] * (unit := _time_unit(names[time], table[:, time]))
    _check_clock(times, place)
    series = _series(times, np.radians(angles) if in_degrees else angles, place)
    span = series.times[-1] - series.times[0]
    notes.append(
        f"{path}: {span:.1f} s at {(len(series.times) - 1) / span:.0f} Hz, in "
        f"{'degrees' if in_degrees else 'radians'}, with the time in column {time + 1}, in "
        + next(name for name, size in _TIME_UNITS.items() if size == unit)
        + f", and the joints {order}"
    )
    return series


def _named_columns(headings: list[str], robot: Robot) -> list[int]:
    """The column of each joint's angle, from the head, if all are headed by the joints' names."""
    columns = []
    for name in robot.joint_names or ():
        word = re.compile(rf"(?<!\w){re.escape(name)}(?![A-Za-z0-9])")
        own = [n for n, heading in enumerate(headings) if word.search(heading)]
        own.sort(key=lambda n: (not _ANGLE_NAME.search(headings[n]), len(headings[n])))
        columns += own[:1]
    return columns if len({*columns}) == robot.joints else []


def _table(source: Source) -> tuple[list[str], Array]:
    """The columns' names, which may be empty, and their numbers, with NaN for a blank."""
    lines = [(n, line) for n, line in enumerate(source.lines, 1) if line.strip(' ,;\t"')]
    rows = [each for each in lines if not re.match(r"\s*(#|sep=.$)", each[1])]
    if not rows:
        raise error_at(Span(source), "this file has no rows")
    sample = rows[len(rows) // 2][1]
    mark = next((each for each in (";", "\t", ", ", ",") if each in sample), " ")
    # As in "0,1 0,2", where a comma is the decimal point.
    mark = (
        " " if mark == "," and re.search(r"\d +[-+\d]", sample) and ":" not in sample else mark[0]
    )

    def cells(line: str) -> list[str]:
        try:
            return (
                line.split()
                if mark == " "
                else next(csv.reader([line], delimiter=mark, skipinitialspace=True))
            )
        except csv.Error:
            return [line]

    width, names, table = len(cells(sample)), list[str](), list[list[float]]()
    notes = {n for n, cell in enumerate(cells(sample)) if _number(cell) is None}
    notes &= {n for n, cell in enumerate(cells(rows[len(rows) // 3][1])) if _number(cell) is None}
    for number, line in rows:
        # A column of words, such as the gait's name, is passed over.
        values = [math.nan if n in notes else _number(cell) for n, cell in enumerate(cells(line))]
        is_numeric = any(value is not None and not math.isnan(value) for value in values)
        if (
            not table
            and (not is_numeric or values[0] is None or values[-1] is None)
            and number < rows[len(rows) // 2][0]
        ):
            names = cells(line)
        elif len(values) == width and None not in values:
            table.append([math.nan if value is None else value for value in values])
        elif number not in (rows[0][0], rows[-1][0]):  # A logger may begin or end in mid-line.
            wrong = next((c for c, v in zip(cells(line), values, strict=True) if v is None), None)
            why = (
                f"this row has {len(values)} columns, and others {width}"
                if wrong is None
                else f"'{wrong}' is not a number"
            )
            raise error_at(Span(source, number, 1, number, len(line) + 1), why)
    if len(table) < 10:
        raise error_at(Span(source), f"this file has only {len(table)} rows of numbers")
    if not names and lines[0][1].lstrip().startswith("#"):  # NumPy's headers begin so.
        names = cells(lines[0][1].lstrip("# "))
    return (names if len(names) == width else [""] * width), np.array(table)


def _number(cell: str) -> float | None:
    """A cell's number, a date's seconds, NaN for a blank, or None for anything else."""
    text = unicodedata.normalize("NFKC", cell).strip(" \t'[]°").replace("−", "-")
    if text.lower() in ("", "na", "n/a", "#n/a", "null", "none"):
        return math.nan
    try:
        value = float(text.replace(",", "."))
        return value if math.isfinite(value) else math.nan
    except ValueError:
        pass
    try:
        date = datetime.fromisoformat(text if "-" in text else f"2000-01-01 {text}")
        return date.timestamp() if ":" in text else None
    except (ValueError, OverflowError):
        return None


def _is_counter(column: Array) -> bool:
    return bool((np.diff(column) == 1).all())


def _time_column(names: list[str], table: Array, place: Span) -> int:
    """The column that keeps rising: one that is named as a time, or else at either end."""
    rises = [np.diff(column[np.isfinite(column)]) for column in table.T]
    rising = [
        n
        for n, each in enumerate(rises)
        if len(each) and (each > 0).mean() > 0.3 and (each < 0).mean() < 0.02
    ]
    if not rising:
        raise error_at(place, "no column keeps rising, as a time would. Each row needs its time")
    ends = (0, len(names) - 1)
    return min(
        rising,
        key=lambda n: (not _TIME_NAME.search(names[n]), _is_counter(table[:, n]), n not in ends),
    )


def _time_unit(name: str, times: Array) -> float:
    """The seconds in one unit: by the column's name, or else so that the rate is 2 Hz to 2 kHz."""
    for word in re.findall(r"[a-zµ]+", name.lower()):
        if word in _TIME_UNITS:
            return _TIME_UNITS[word]
    step = (np.nanmax(times) - np.nanmin(times)) / len(times)
    return next((unit for unit in (1.0, 1e-3, 1e-6) if step * unit < 0.5), 1e-9)


def _check_clock(times: Array, place: Span) -> None:
    """Refuse times that start again, since sorting them would shuffle two stretches into one."""
    times = times[np.isfinite(times)]
    if len(times) < _STEADYING:
        return
    steady = np.median(np.lib.stride_tricks.sliding_window_view(times, _STEADYING), axis=1)
    if (is_behind := steady < np.maximum.accumulate(steady) - _MAX_DISORDER).any():
        first = int(is_behind.argmax())
        row = first + 1 + int(np.diff(times[first : first + _STEADYING]).argmin())
        raise error_at(
            place,
            f"its clock goes back from {times[row - 1]:.2f} to {times[row]:.2f} s at row "
            f"{row + 1} of its numbers, as when a board restarts. Cut both files there, and "
            "give the longer stretch",
        )


def _series(times: Array, angles: Array, place: Span) -> Series:
    """In order of time, with one row for each time, and the gaps in each joint filled in."""
    is_dated = np.isfinite(times)
    times, first = np.unique(times[is_dated], return_index=True)
    columns = []
    for number, joint in enumerate(angles[is_dated][first].T, 1):
        if (is_known := np.isfinite(joint)).sum() < 10:
            raise error_at(place, f"there are fewer than 10 angles of joint {number} on the floor")
        columns.append(np.interp(times, times[is_known], joint[is_known]))
    return Series(times, np.column_stack(columns))
