"""Writes new rig files, and changes parts of a user's while keeping the rest as it was typed."""

import math
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from ...core.diagnostics import Source
from ...core.safe_writing import back_up, write_file
from ...drivers.rig import Rig
from ...drivers.servos.description import ServoWiring
from ...drivers.vision.description import CameraModel
from ..parsing.document import YamlList, YamlMap, YamlNode, read_document
from ..parsing.files import Files
from ..parsing.problems import Problems, error_at
from ..robots.loader import split_arguments
from .loader import RigFile

_EMULATOR_HEADER = "# Written by `serpenoid emulate`, and good only while that emulator runs.\n"


def back_up_unless_emulated(path: Path) -> Path | None:
    """Back up the file at `path` and return the copy, unless it is empty or an emulator's rig."""
    if not path.is_file():
        return None
    content = path.read_bytes()
    is_emulated = content.startswith(_EMULATOR_HEADER.encode())
    return back_up(path) if content and not is_emulated else None


def write_emulated_rig(rig: Rig, path: Path) -> None:
    """Write the rig file through which other commands reach a running emulator."""
    write_file(path, _EMULATOR_HEADER + rig_text(rig))


def with_robot(rig: Rig, robot: str | None, path: Path) -> Rig:
    """The rig, naming the robot that `--robot` gave, for a file that is to be written at `path`."""
    if robot is None:
        return rig
    file = split_arguments(robot)[0]
    if Path(file).is_file() and not Path(file).is_absolute():
        relative = os.path.relpath(Path(file).resolve(), path.parent.resolve())
        robot = relative + robot.removeprefix(file)
    return rig.model_copy(update={"robot": robot})


def rig_text(rig: Rig) -> str:
    """A whole rig file, with the port, the baud and whatever else was given."""
    fields = rig.model_dump(mode="json", exclude_unset=True, exclude={"calibration"})
    if rig.family != "ros":
        fields = {"port": rig.port, "baud": rig.baud} | fields
    for servo in fields["servos"]:
        if rig.family == "ros":
            del servo["id"]
        servo["offset"] = _in_degrees(servo.get("offset", 0))
    fields = ({"robot": rig.robot} if rig.robot else {}) | fields
    return _dump(fields) + (_calibration(rig.calibration) if rig.calibration else "")


def write_wiring(path: str, joint: int, wiring: ServoWiring) -> None:
    """Set the sign and offset of one servo in a rig file.

    Raises MissionError, with the file unchanged, if it cannot.
    """
    source = Files().source(path)
    before = _servos_in(source)
    for key, value in (("sign", str(wiring.sign)), ("offset", _in_degrees(wiring.offset))):
        source = Source(path, _with_value(_servos_in(source)[joint], key, value))
    if abs(wiring.offset) > math.pi / 2:
        raise error_at(before[joint], "its offset would be over 90 deg. Fit its horn again")
    write_file(Path(path), source.text)


def _servos_in(source: Source) -> list[YamlMap]:
    root = read_document(source, Problems())
    servos = root.get("servos") if isinstance(root, YamlMap) else None
    assert servos is not None and isinstance(servos.value, YamlList)
    return [item for item in servos.value.items if isinstance(item, YamlMap)]


def _with_value(servo: YamlMap, key: str, value: str) -> str:
    """The text of the file in which a servo is written, with one of its keys set."""
    lines, newline = list(servo.source.lines), _newline_of(servo)
    old, id = servo.get(key), servo.get("id")
    assert id is not None
    row = (old or id).value.line - 1
    if re.search(r"[\s\[{,:]\*\w", servo.source.text):
        raise error_at(servo, "a file with YAML aliases is not changed. Write each servo out")
    if old is not None:
        start, end = old.value.column - 1, old.value.end_column - 1
        text = " " * (start == end) + value
    elif lines[servo.line - 1][servo.column - 1 :].startswith("{"):
        start = end = id.value.end_column - 1
        text = f", {key}: {value}"
    else:
        start = end = len(lines[row])
        text = f"{newline}{' ' * (id.key.column - 1)}{key}: {value}"
    lines[row] = lines[row][:start] + text + lines[row][end:]
    return newline.join(lines)


def _in_degrees(angle: float) -> str:
    return f"{round(math.degrees(angle), 2) + 0.0:g} deg"


def _newline_of(node: YamlNode) -> str:
    return "\r\n" if "\r\n" in node.source.text else "\n"


def expire_emulated_rig(rig: Rig, path: Path) -> None:
    """Take a stopped emulator's port out of its rig file.

    The pseudo-terminal's name will be used again, perhaps for somebody's shell.
    """
    with suppress(OSError, UnicodeError):
        text = written = path.read_text("utf-8")
        for port in filter(None, (rig.port, rig.imu and rig.imu.port)):
            text = text.replace(f"port: {port}", "port: stopped-emulator")
        if text != written:
            write_file(path, text)


def write_calibration(file: RigFile, models: Mapping[str, CameraModel]) -> None:
    """Put a new `calibration` section in place of the old. The rest stays as it was written."""
    root, source, section = file.root, file.root.source, _calibration(models)
    assert isinstance(root, YamlMap)
    keys = [pair.key for pair in root.pairs.values()]
    if source.lines[root.line - 1][root.column - 1 :].startswith("{"):
        raise error_at(root, "a calibration cannot be added inside { }. Write one key to a line")
    lines = list(source.lines)
    end = next(
        (n for n in range(keys[-1].line, len(lines)) if _ends_document(lines[n])), len(lines)
    )
    start = end
    if old := root.get("calibration"):
        start = old.key.line - 1
        end = min((key.line - 1 for key in keys if key.line - 1 > start), default=end)
        while lines[end - 1].strip()[:1] in ("", "#"):  # These belong to what follows.
            end -= 1
    elif end == len(lines) and not lines[-1]:
        start = end = end - 1
    lines[start:end] = [" " * (keys[0].column - 1) + line for line in section.splitlines()]
    newline = _newline_of(root)
    write_file(Path(source.name), newline.join(lines).rstrip("\r\n") + newline)


def _ends_document(line: str) -> bool:
    return line.startswith(("...", "---"))


def _calibration(models: Mapping[str, CameraModel]) -> str:
    """The YAML of a `calibration` section."""

    def rounded(model: CameraModel) -> dict[str, Any]:
        return {
            "resolution": list(model.resolution),
            "focal": round(model.focal, 2),
            "distortion": round(model.distortion, 5),
            "more_distortion": [round(value, 6) for value in model.more_distortion],
            "position": [round(value, 4) for value in model.position],
            "rotation": [round(value, 6) for value in model.rotation],
        } | ({"area": [list(corner) for corner in model.area]} if model.area else {})

    return _dump({"calibration": {name: rounded(model) for name, model in models.items()}})


def _dump(fields: dict[str, Any]) -> str:
    return yaml.safe_dump(
        fields, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )
