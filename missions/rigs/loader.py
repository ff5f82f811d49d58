"""Reads a rig file, and checks all that does not depend on a mission."""

import os
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import create_model

from ...core.descriptions.servo_catalogue import servo_models
from ...core.diagnostics import Diagnostic, Span
from ...core.spelling import find_name, suggest
from ...drivers.rig import Rig
from ...drivers.servos.families import FAMILIES
from ...drivers.servos.interface import ServoFamily
from ..language.plugins import Plugin, load_plugins
from ..parsing.descriptions import read_description
from ..parsing.document import YamlList, YamlMap, YamlNode, YamlScalar, read_document, span_fields
from ..parsing.files import Files, resolve_path
from ..parsing.keys import key_at
from ..parsing.problems import Problems, error_at
from ..parsing.values import Scope
from ..robots.loader import robot_source, split_arguments

DEFAULT_PERIOD = 0.02
"""The tick period when there is no mission, in s: a mission's default rate is 50 Hz."""


class RigFile(NamedTuple):
    """A checked rig, with the YAML that it was read from, so that errors can point into it."""

    rig: Rig
    root: YamlNode
    family: type[ServoFamily]
    warnings: Sequence[Diagnostic] = ()

    def place(self, *path: str | int) -> Span:
        """Where the key or item at a path is written, or else the nearest that is."""
        found = (key_at(self.root, path[:steps]) for steps in range(len(path), 0, -1))
        return next(filter(None, found), self.root)

    @contextmanager
    def servos(self, period: float = DEFAULT_PERIOD) -> Iterator[ServoFamily]:
        """Its servos, for ticks of `period` seconds. They are disconnected after the block."""
        servos = self.family(self.rig, period)
        try:
            yield servos
        finally:
            servos.disconnect()

    def robot(self) -> str | None:
        """The robot that it names, as `--robot` takes it. Raises MissionError if that is missing.

        Reading the rig does not look for it, since `release` must work without it.
        """
        if self.rig.robot is None:
            return None
        name = YamlScalar(*span_fields(self.place("robot")), self.rig.robot)
        path = robot_source(name, Files()).name
        return path + name.text.removeprefix(split_arguments(name.text)[0])


def load_rig(path: str | os.PathLike[str], plugins: Sequence[Plugin] = ()) -> Rig:
    """Read and check a rig file. Raises MissionError with every problem in it.

    `plugins` may add servo families.
    """
    return read_rig_file(path, plugins).rig


def read_rig_file(path: str | os.PathLike[str], plugins: Sequence[Plugin] = ()) -> RigFile:
    """Like `load_rig`, but keeps the YAML, the family's class and any warnings."""
    problems, file = Problems(), None
    with problems.collecting():
        families = FAMILIES | load_plugins(plugins, Files(), problems).families
        root = read_document(Files().source(os.fspath(path)), problems)
        rig = read_description(_rig_of(families), root, Scope(problems), "a rig", is_file=True)
        # Wrong items are left out of their lists, which would put later errors on the wrong line.
        if rig is not None and not problems.errors:
            _check(file := RigFile(rig, root, families[rig.family]), problems)
    assert file is not None
    return file._replace(rig=_with_paths_resolved(file), warnings=problems.sorted())


def _rig_of(families: dict[str, type[ServoFamily]]) -> type[Rig]:
    """The description of a rig whose `family` may be any of these."""
    if families.keys() == FAMILIES.keys():
        return Rig
    choice: Any = Literal[tuple(families)], Rig.model_fields["family"].default  # pyright: ignore
    return create_model("Rig", __base__=Rig, family=choice)


def _check(file: RigFile, problems: Problems) -> None:
    rig, models = file.rig, _model_names(file)
    for path, message in file.family.objections(rig):
        problems.error(file.place(*path), message)
    if rig.model is not None and not find_name(rig.model, models):
        known = find_name(rig.model, servo_models())
        if known is not None and (families := servo_models()[known].families):
            message = (
                f"{known} is not of the family {rig.family}. Write family: {next(iter(families))}"
            )
        else:
            message = f"there is no model '{rig.model}'.{suggest(rig.model, models, 'models')}"
        problems.error(file.place("model"), message)
    for key in _blank_keys(file.root):
        problems.warn(key, f"'{key.text}' is blank, so it has its default. Give it a value")
    for index, first in _repeats(rig.ids):
        message = f"id {rig.ids[index]} is already that of joint {first + 1}. Each needs its own"
        problems.error(file.place("servos", index, "id"), message)
    marker_ids = [marker.id for marker in rig.floor.markers]
    for index, _ in _repeats(marker_ids):
        message = f"floor marker {marker_ids[index]} is listed twice"
        problems.error(file.place("floor", "markers", index, "id"), message)
    names = list(rig.cameras)
    for index, first in _repeats([camera.source for camera in rig.cameras.values()]):
        message = f"camera '{names[index]}' has the same source as '{names[first]}'"
        problems.error(file.place("cameras", names[index], "source"), message)


def _model_names(file: RigFile) -> list[str]:
    return [model.name for model in file.family.known_models(file.rig)]


def _blank_keys(node: YamlNode) -> Iterator[YamlScalar]:
    """The keys that have nothing after their colon. `null` is taken to be meant."""
    for item in node.items if isinstance(node, YamlList) else ():
        yield from _blank_keys(item)
    for key, value in node.pairs.values() if isinstance(node, YamlMap) else ():
        if isinstance(value, YamlScalar) and value.is_plain and not value.text:
            yield key
        elif not key.text.startswith("x-"):
            yield from _blank_keys(value)


def _repeats(values: Sequence[Hashable]) -> list[tuple[int, int]]:
    """For each repeated value, its index and the index at which it first appears."""
    firsts = [values.index(value) for value in values]
    return [(index, first) for index, first in enumerate(firsts) if first != index]


def _with_paths_resolved(file: RigFile) -> Rig:
    """The rig with absolute paths, and with its servo model's name as the catalogue spells it.

    A path is relative to the rig file. COM3, a camera's number and a URL are no paths.
    """
    rig, root = file.rig, file.root

    def resolved(name: str) -> str:
        path = resolve_path(root.source, name)
        return str(Path(path).absolute()) if not name.isdecimal() and os.path.exists(path) else name  # noqa: PTH110  (never raises)

    cameras = {
        name: camera.model_copy(update={"source": resolved(camera.source)})
        for name, camera in rig.cameras.items()
    }
    model = rig.model and find_name(rig.model, _model_names(file))
    changes = {"port": rig.port and resolved(rig.port), "model": model, "cameras": cameras}
    if rig.imu and rig.imu.port:
        changes["imu"] = rig.imu.model_copy(update={"port": resolved(rig.imu.port)})
    return rig.model_copy(update=changes)


def require_floor_markers(file: RigFile) -> None:
    """Raise MissionError unless the rig lists floor markers."""
    if not file.rig.floor.markers:
        raise error_at(
            file.place("floor"),
            "there are no floor markers. List them as in floor: {markers: [{id: 0, at: [0, 0]}]}",
        )
