"""Checks a file as whatever kind it is: a mission, subtrees, a test, a robot, world or rig."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ..core.descriptions.robot import Robot
from ..core.diagnostics import Diagnostic, Source
from ..core.quantities.parameters import parameters_of
from ..core.spelling import keyword
from .language.builder import MISSION_KEYS
from .language.includes import check_included
from .language.loader import analyse, is_world_file, locate
from .language.world import check_world
from .parsing.document import Pair, YamlMap, YamlScalar, read_document
from .parsing.files import Files
from .parsing.merging import MAX_EXTENDS
from .parsing.overrides import read_setting
from .parsing.problems import MissionError, Problems
from .parsing.values import Scope
from .robots.loader import (
    DEFAULT_ROBOT,
    XML_SUFFIXES,
    is_xml,
    load_robot,
    robot_source,
    split_arguments,
)
from .worlds.loader import WORLD_KEYS, WrittenWorld

_KIND_BY_KEY = {
    "tests": "test",
    "tree": "mission",
    "servos": "rig",
    "port": "rig",
    "joints": "robot",
    "link": "robot",
    "links": "robot",
    "image": "map",
}
"""The kind of file that each top-level key shows. The first that is present decides."""
_INCLUDED_KEYS = {"version", "description", "include", "subtrees"}
_MAX_SNIFFED_BYTES = 100_000
"""A file of more bytes than this is taken for a mission, so as not to parse it twice."""


def kind_of_file(name: str) -> str:
    """Tell a "mission", "included", "test", "robot", "world", "map" or "rig" file."""
    with suppress(MissionError):
        if Path(split_arguments(name)[0]).suffix.lower() in XML_SUFFIXES or (
            os.path.isfile(name) and is_xml(Files().source(name))  # noqa: PTH113  (never raises)
        ):
            return "robot"
    if name.lower().endswith((".test.yaml", ".test.yml")):
        return "test"
    keys = top_keys(name) or set()
    if "subtrees" in keys and keys <= _INCLUDED_KEYS:
        return "included"
    if kind := next((kind for key, kind in _KIND_BY_KEY.items() if key in keys), None):
        return kind
    if "extends" in keys and _extends_a_robot(name):
        return "robot"
    return "world" if is_world_file(keys) else "mission"


def _extends_a_robot(path: str) -> bool:
    """Whether a file, or one that it extends, has a key that only a robot has, or is one."""
    with suppress(MissionError):
        source = Files().source(path)
        for _ in range(MAX_EXTENDS):
            root = None if is_xml(source) else read_document(source, Problems())
            if not isinstance(root, YamlMap) or any(map(root.get, WORLD_KEYS[1:])):
                return root is None
            if any(map(root.get, parameters_of(Robot))):
                return True
            if not ((entry := root.get("extends")) and isinstance(entry.value, YamlScalar)):
                break
            source = robot_source(entry.value, Files())
    return False


def _check_world_file(
    name: str, kind: str, settings: Mapping[str, str], robot: str | None, problems: Problems
) -> None:
    """Check a world, or a ROS map. A mission may give it the start that it lacks."""
    path, files, scope = YamlScalar(Source(name), text=Path(name).name), Files(), Scope(problems)
    node = YamlMap(path.source, pairs={"map": Pair(path, path)}) if kind == "map" else path
    own = {key: value for key, value in settings.items() if key.startswith("world.")}
    changes = [(key.split(".")[1:], read_setting(key, own[key], problems)) for key in own]
    written = WrittenWorld(node, changes, scope, files)
    scope.places = written.places()
    world = written.read()
    if robot is not None or written.node.get("start"):
        check_world(world, written.node, load_robot(robot or DEFAULT_ROBOT, problems), scope)


def top_keys(name: str) -> set[str] | None:
    """The keys of a small YAML file. None for any other, whose reader will say what is wrong."""
    with suppress(MissionError, OSError, ValueError):
        if Path(name).is_file() and Path(name).stat().st_size <= _MAX_SNIFFED_BYTES:
            problems = Problems()
            with problems.collecting():
                root = read_document(Files().source(name), problems)
                return {keyword(key) for key in root.pairs} if isinstance(root, YamlMap) else None
    return None


def robot_for_rig(
    rig: str | None,
    robot: str | None,
    mission: str,
    settings: Mapping[str, str],
    plugins: Sequence[str] | None,
) -> str | None:
    """The `--robot` option, or where neither that nor the mission names a robot, the rig's."""
    if rig is None or robot is not None or "robot" in map(keyword, settings):
        return robot
    if "robot" in (top_keys(locate(mission)) or {"robot"}):
        return None
    from .rigs.loader import read_rig_file

    return read_rig_file(rig, plugins or ()).robot()


def diagnose(
    name: str,
    settings: Mapping[str, str],
    robot: str | None,
    rig: str | None,
    plugins: Sequence[str],
    allow_plugins: bool = False,
) -> list[Diagnostic]:
    """Every error and warning in a file.

    A mission is also checked against `rig`, if there is one.
    """
    kind, problems = kind_of_file(name), Problems()
    with suppress(MissionError), problems.collecting():
        if kind == "robot":
            own = {key: value for key, value in settings.items() if key.startswith("robot.")}
            load_robot(name, problems, own)
        elif kind in ("world", "map"):
            _check_world_file(name, kind, settings, robot, problems)
        elif kind == "included":
            check_included(name, MISSION_KEYS, plugins, problems)
        elif kind == "test":
            from .testing.case_reader import read_test_file

            for case in read_test_file(name, plugins, allow_plugins):
                # A mission that the file only names has its warnings when it is checked itself.
                for warning in case.mission.warnings if case.mission.recipe.document else ():
                    problems.add(warning)
        elif kind == "rig":
            from .rigs.loader import read_rig_file

            file = read_rig_file(name, plugins)
            for warning in file.warnings:
                problems.add(warning)
            file.robot()
        else:
            robot = robot_for_rig(rig, robot, name, settings, plugins)
            analysis = analyse(name, set=settings, robot=robot, plugins=plugins)
            if (mission := analysis.mission) is None:
                return analysis.diagnostics
            for warning in mission.warnings:
                problems.add(warning)
            if rig is not None:
                from .rigs.compatibility import check_compatibility
                from .rigs.loader import read_rig_file

                file = read_rig_file(rig, mission.recipe.plugins)
                for warning in file.warnings:
                    problems.add(warning)
                check_compatibility(file, mission, problems)
    return problems.sorted()
