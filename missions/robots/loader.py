"""Finds and reads the robot that a mission or a command names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from ...core.descriptions.calibration import Calibration
from ...core.descriptions.robot import Robot
from ...core.descriptions.servo import Servo
from ...core.diagnostics import Source, Span
from ...core.quantities.parameters import parameters_of
from ...core.spelling import find_name, keyword, suggest
from ..library import bundled
from ..parsing.descriptions import read_description, spelt_out
from ..parsing.document import (
    Pair,
    YamlList,
    YamlMap,
    YamlNode,
    YamlScalar,
    is_null,
    read_document,
    span_fields,
)
from ..parsing.files import Files, resolve_path
from ..parsing.keys import describe, key_at, match_file_keys
from ..parsing.merging import check_no_cycle, without
from ..parsing.overrides import Override, read_setting, with_override
from ..parsing.problems import Problems, error_at
from ..parsing.values import Scope

if TYPE_CHECKING:
    from .importer import Importer

Changes = Sequence[tuple[list[str], Override]]
"""`--set` values, each with its path within the robot."""

XML_SUFFIXES = (".urdf", ".xacro", ".mjcf", ".xml", ".sdf")
DEFAULT_ROBOT = "modsnake16"
_NOT_BODY = ("name", "description", "sensors")
RECALIBRATE = "To fit them, run serpenoid calibrate on its file"


def load_robot(
    name: str,
    problems: Problems | None = None,
    settings: Mapping[str, Any] | None = None,
    guesses: list[str] | None = None,
) -> Robot:
    """Load a bundled robot, a robot file, a URDF or MJCF. Raises MissionError with every problem.

    `settings` are `--set` values. Warnings are left in `problems`, and guesses in `guesses`.
    """
    problems, robot = problems or Problems(), None
    with problems.collecting():
        overrides = [read_setting(*each, problems) for each in (settings or {}).items()]
        changes = [(each.key.text.removeprefix("robot.").split("."), each) for each in overrides]
        robot = read_robot(robot_argument(name), changes, Files(), problems, guesses)
    assert robot is not None
    return robot


def is_xml(source: Source) -> bool:
    """Whether a robot is to be imported, by its first characters or else by its suffix."""
    suffix = Path(source.name).suffix.lower()
    return bool(re.match(r"\s*<[?!A-Za-z]", source.text)) or suffix in XML_SUFFIXES


def robot_argument(name: str) -> YamlScalar:
    """A robot's name as given on the command line, where paths start from the working folder."""
    return YamlScalar(Source("--robot", name), 1, 1, 1, len(name) + 1, name)


def read_robot(
    node: YamlNode,
    changes: Changes,
    files: Files,
    problems: Problems,
    guesses: list[str] | None = None,
) -> Robot | None:
    """Read a robot, with the `--set` values in `changes`. Returns None if it is wrong.

    `node` is a name, a path or the description itself, and each change has a path within the robot.
    Gaits that were calibrated on another body are dropped, with a warning.
    """
    if isinstance(node, YamlList):
        raise error_at(node, f"robot must be a name, a path or a mapping, not {describe(node)}")
    entry = node.get("extends") if isinstance(node, YamlMap) else None
    name = Path(split_arguments(getattr(entry.value if entry else node, "text", "robot"))[0]).stem
    node, changes = _written(node, changes, files, problems, [] if guesses is None else guesses)
    robot = _read(node, changes, problems)
    if robot is not None and (mismatch := _calibration_mismatch(robot)):
        body_changes = [change for change in changes if change[0][0] != "gaits"]
        blamed = [each.key for path, each in body_changes if keyword(path[0]) not in _NOT_BODY]
        problems.warn(blamed[0] if blamed else _gaits_key(node), mismatch)
        robot = robot.model_copy(update={"gaits": Calibration()})
        if len(body_changes) < len(changes):  # Gait settings from the command line still count.
            key = _gaits_key(node)
            emptied = Override(YamlScalar(*span_fields(key), "gaits"), YamlMap(*span_fields(key)))
            kept = [change for change in changes if not _is_calibration(change[1].value)]
            robot = _read(node, [(["gaits"], emptied), *kept], problems)
    if robot is not None:
        _warn_of_idle_values(robot, node, changes, problems)
        if (link := robot.link).length > 2 or link.radius > 0.5 or link.mass > 30:
            size = f"{link.length:g} m long, {link.radius:g} m in radius and {link.mass:g} kg"
            keys = [each.key for path, each in changes if keyword(path[0]) in ("link", "links")]
            where = (
                next(iter(keys), None)
                or key_at(node, ("link",))
                or key_at(node, ("links",))
                or node
            )
            problems.warn(where, f"each link is {size}. A bare number is in metres or kilograms")
    if robot is not None and "name" not in robot.model_fields_set:
        return robot.model_copy(update={"name": name})
    return robot


def _written(
    node: YamlNode, changes: Changes, files: Files, problems: Problems, guesses: list[str]
) -> tuple[YamlNode, Changes]:
    """The YAML of the robot at the end of a chain of `extends`, and all the changes to it.

    A robot that extends another is a list of changes, as `--set` is. They follow the same rules.
    """
    bases = [override.value for path, override in changes if keyword(path[0]) == "extends"]
    changes = [change for change in changes if keyword(change[0][0]) != "extends"]
    chain: list[Source] = []
    is_file = isinstance(node, YamlScalar)
    while True:
        if isinstance(node, YamlScalar):
            arguments, source = split_arguments(node.text)[1], robot_source(node, files)
            check_no_cycle(chain, source, node)
            chain.append(source)
            if is_xml(source):
                from .importer import Importer  # Most missions need no XML parser.

                importer = Importer(source, arguments, files, problems)
                node = _import(importer, changes, problems, guesses)
            elif arguments:
                raise error_at(node, "NAME:=VALUE is for a xacro file. Use --set robot.KEY=VALUE")
            else:
                node = read_document(source, problems)
        if not isinstance(node, YamlMap):
            return node, changes
        entry, own = node.get("extends"), without(node, "extends")
        base, bases = bases[-1] if bases else entry and entry.value, []
        if base is None or is_null(base):
            # A file is named after itself, and not after the robot that it extends.
            return without(own, "name") if is_file and len(chain) > 1 else own, changes
        if not isinstance(base, YamlScalar):
            raise error_at(base, f"extends needs a robot's name or path, not {describe(base)}")
        pairs = match_file_keys(own, parameters_of(Robot), "a robot", problems)
        node, changes = base, [*_as_changes(pairs, []), *changes]


def _as_changes(pairs: Mapping[str, Pair], above: list[str]) -> Changes:
    """Each value of a mapping as a change. A whole calibration replaces the one before it."""
    changes: list[tuple[list[str], Override]] = []
    for name, (key, value) in pairs.items():
        if isinstance(value, YamlMap) and not _is_calibration(value):
            changes += _as_changes(value.pairs, [*above, name])
        elif not (isinstance(value, YamlScalar) and not value.text and value.is_plain):
            changes.append(([*above, name], Override(key, value)))
    return changes


def _is_calibration(node: YamlNode) -> bool:
    return isinstance(node, YamlMap) and node.get("fitted_to") is not None


def robot_source(name: YamlScalar, files: Files) -> Source:
    """The text of the robot file, URDF or MJCF that `name` refers to. Raises MissionError."""
    return files.source(_locate(replace(name, text=split_arguments(name.text)[0])), name)


def split_arguments(name: str) -> tuple[str, dict[str, str]]:
    """A robot's name, and the xacro arguments after it, as in `snake.xacro modules:=12`."""
    path, *parts = re.split(r"\s+([\w.-]+):=", name)
    return path, {key: value.strip() for key, value in zip(parts[::2], parts[1::2], strict=True)}


def _import(
    importer: "Importer", changes: Changes, problems: Problems, guesses: list[str]
) -> YamlMap:
    """The YAML of an imported robot, as if its file had the values in `changes`."""
    given = {}
    # A first reading gives the values of the changes, whatever their units and forms.
    reshaped = {keyword(path[0]): None for path, _ in changes if len(path) == 1}
    draft = changes and _read(importer.describe(reshaped, Problems(), []), changes, Problems())
    for path, override in changes if draft else ():
        key, *rest = map(keyword, path)
        section = getattr(draft, key, None)
        if isinstance(section, BaseModel):
            names = rest[:1] or section.model_fields_set
            given |= {f"{key}.{name}": getattr(section, name, None) for name in names}
        elif not is_null(override.value):
            given[key] = section
    return importer.describe({k: v for k, v in given.items() if v is not None}, problems, guesses)


def _read(node: YamlNode, changes: Changes, problems: Problems) -> Robot | None:
    for path, override in changes:
        node = _with_change(node, path, override)
        if override.key.source.name != "--set":
            node = _with_keys_at(node, path, override.key)
    return read_description(Robot, node, Scope(problems), "a robot", is_file=True)


def _with_change(node: YamlNode, path: list[str], override: Override) -> YamlNode:
    """`link` and `links` replace each other, and a value in `link` is for each of `links`."""
    if not isinstance(node, YamlMap):
        return with_override(node, path, override, "robot")
    pairs, first = dict(node.pairs), keyword(path[0])
    if key := find_name("servo", pairs):
        pairs[key] = Pair(pairs[key].key, spelt_out(Servo, pairs[key].value))
    other = find_name({"link": "links", "links": "link"}.get(first, ""), pairs)
    if other and len(path) == 1:
        del pairs[other]
    elif other and first == "link" and isinstance(links := pairs[other].value, YamlList):
        items = [
            item if _is_cross(item) else with_override(item, path[1:], override, "link")
            for item in links.items
        ]
        pairs[other] = Pair(pairs[other].key, replace(links, items=items))
        return replace(node, pairs=pairs)
    return with_override(replace(node, pairs=pairs), path, override, "robot")


def _with_keys_at(node: YamlNode, path: list[str], key: YamlScalar) -> YamlNode:
    """Move the keys along a path to where it was changed, so that errors are shown there."""
    if not (path and isinstance(node, YamlMap) and (name := find_name(path[0], node.pairs))):
        return node
    inner = _with_keys_at(node.pairs[name].value, path[1:], key)
    return replace(node, pairs=node.pairs | {name: Pair(replace(key, text=name), inner)})


def _is_cross(link: YamlNode) -> bool:
    """Whether a link is written with no length, as the cross of a two-axis joint is."""
    length = link.get("length") if isinstance(link, YamlMap) else None
    return bool(length and re.fullmatch(r"0\.?0* *[a-z]*", getattr(length.value, "text", "")))


def _warn_of_idle_values(
    robot: Robot, node: YamlNode, changes: Changes, problems: Problems
) -> None:
    servo, idle = robot.servo, {}
    changed = {tuple(path): override.key for path, override in changes}
    if servo.speed > servo.no_load_speed:
        idle["servo", "speed"] = f"above the no-load speed, {servo.no_load_speed:.3g} rad/s"
    # In a file a low damping is harmless, but someone who sets it is looking for its effect.
    if servo.damping < servo.back_emf and ("servo", "damping") in changed:
        idle["servo", "damping"] = f"below the motor's own, {servo.back_emf:.3g} Nm*s/rad"
    if robot.sensors.tracker == "none":
        idle["sensors", "height"] = "with no tracker"
    for path, when in idle.items():
        if key := changed.get(path) or key_at(node, path):
            problems.warn(key, f"{'.'.join(path)} has no effect {when}")


def _calibration_mismatch(robot: Robot) -> str | None:
    """A warning, if the gaits were calibrated on another body."""
    fitted_to = robot.gaits.fitted_to
    differences = fitted_to.differences(robot) if fitted_to else []
    if not differences:
        return None
    return (
        f"the gaits were calibrated on another body ({'; '.join(differences)}), so defaults for "
        f"this one are used. {RECALIBRATE}"
    )


def _gaits_key(node: YamlNode) -> Span:
    gaits = node.get("gaits") if isinstance(node, YamlMap) else None
    return gaits.key if gaits else node


def _locate(node: YamlScalar) -> str:
    robots = bundled("robots")
    if name := find_name(node.text, robots):
        return robots[name]
    if not Path(node.text).suffix and "/" not in node.text:
        hint = suggest(node.text, robots, "bundled robots")
        if Path(resolve_path(node.source, f"{node.text}.yaml")).is_file():
            hint = f" Did you mean '{node.text}.yaml'?"
        raise error_at(node, f"there is no robot '{node.text}'.{hint}")
    return resolve_path(node.source, node.text)
