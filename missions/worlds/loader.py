"""Reads a world, with the files that it extends and the floor plan that it names."""

from collections.abc import Sequence
from dataclasses import replace

from ...core.descriptions.floor_plan import MapFile, StoredMap
from ...core.descriptions.world import World
from ...core.diagnostics import Source
from ...core.quantities.kinds import POINT, Point
from ...core.quantities.parameters import parameters_of
from ...core.spelling import find_name, keyword
from ..parsing.descriptions import read_constant, read_description, spelt_out
from ..parsing.document import (
    Pair,
    YamlMap,
    YamlNode,
    YamlScalar,
    is_null,
    read_document,
    span_fields,
)
from ..parsing.files import Files, resolve_path
from ..parsing.keys import describe, match_file_keys
from ..parsing.merging import check_no_cycle, merged, without
from ..parsing.overrides import Override, with_override
from ..parsing.problems import Problems, error_at
from ..parsing.values import Scope

WORLD_KEYS = ("extends", *parameters_of(World))
_LISTS = [name for name, each in parameters_of(World).items() if each.kind.form == "list"]
_OTHER_FILES = {
    "image": "a ROS map, not a world. Name it under 'map', as in world: {map: FILE}",
    "tree": "a mission, not a world. Move the keys under its 'world' to a file of their own",
    "world": "not a world file, whose keys stand at the top, with no 'world:' above them",
}
"""What a file is if it has one of these keys."""


class WrittenWorld:
    """A world's YAML, merged with that of the files that it extends."""

    def __init__(
        self,
        node: YamlNode | None,
        changes: Sequence[tuple[list[str], Override]],
        scope: Scope,
        files: Files,
    ) -> None:
        """`node` is a path or a mapping. Each change is a `--set`, with its path in the world."""
        self._scope, self._files = scope, files
        self.sources: list[Source] = []
        """The files that it extends."""
        self.is_whole = False
        """Whether they could all be read."""
        self.node = YamlMap(*span_fields(node)) if node else YamlMap(Source(""))
        with scope.problems.catching():
            self.node = self._own_keys(node or self.node)
            self._change([each for each in changes if keyword(each[0][0]) == "extends"])
            self.node = self._extended(self.node)
            self.is_whole = True
        if self.is_whole:
            self._change([each for each in changes if keyword(each[0][0]) != "extends"])

    def names(self, key: str) -> dict[str, Pair]:
        """The entries under `poles` or `places`."""
        entry = self.node.get(key)
        return entry.value.pairs if entry and isinstance(entry.value, YamlMap) else {}

    def places(self) -> dict[str, Point]:
        """The named points, which other values may use. One that is wrong is at the origin."""
        return {
            name: read_constant(pair.value, POINT, self._scope, name) or (0.0, 0.0)
            for name, pair in self.names("places").items()
        }

    def read(self, stored_map: StoredMap | None = None) -> World:
        """As much of the world as is right. A `stored_map` is used in place of the map's files."""
        keys = without(without(self.node, "extends"), "map")
        world = read_description(World, keys, self._scope, "world") or World()
        entry = self.node.get("map")
        if stored_map is None and entry and isinstance(entry.value, YamlMap):
            stored_map = self._read_map(entry.value)
        elif stored_map is None and entry and not is_null(entry.value):
            self._scope.problems.error(entry.value, "map must be a path or a mapping, not a list")
        return world.model_copy(update={"map_": stored_map}) if stored_map else world

    def _read_map(self, node: YamlMap) -> StoredMap | None:
        scope, file = self._scope, node.get("file")
        if file and is_null(scope.trace(file.value)[0]):
            return None
        errors_before = scope.problems.errors
        written = read_description(MapFile, node, scope, "map")
        if written and file and scope.problems.errors == errors_before:
            from .map_files import read_map  # Most missions need no OpenCV.

            with scope.problems.catching():
                return read_map(written, scope.trace(file.value)[0], self._files, scope.problems)
        return None

    def _change(self, changes: Sequence[tuple[list[str], Override]]) -> None:
        for path, override in changes:
            with self._scope.problems.catching():
                self.node = self._own_keys(with_override(self.node, path, override, "world"))

    def _own_keys(self, node: YamlNode) -> YamlMap:
        """A world as a mapping, with the short forms of itself and of its map spelt out."""
        if is_null(node):
            return YamlMap(*span_fields(node))
        if isinstance(node, YamlScalar):
            return YamlMap(*span_fields(node), {"extends": Pair(node, node)})
        if not isinstance(node, YamlMap):
            raise error_at(node, f"world must be a mapping or a path, not {describe(node)}")
        if name := find_name("map", node.pairs):
            key, value = node.pairs[name]
            return replace(node, pairs=node.pairs | {name: Pair(key, spelt_out(MapFile, value))})
        return node

    def _extended(self, own: YamlMap) -> YamlMap:
        entry, own = own.get("extends"), without(own, "extends")
        path = entry and self._scope.trace(entry.value)[0]
        if path is None or is_null(path):
            return own
        if not isinstance(path, YamlScalar):
            raise error_at(path, f"extends needs the path of a world file, not {describe(path)}")
        if path.text.lower().endswith((".pgm", ".png", ".bmp", ".jpg", ".jpeg")):
            raise error_at(path, f"'{path.text}' is a picture, not a world. Name it under 'map'")
        source = self._files.source(resolve_path(path.source, path.text), path)
        check_no_cycle(self.sources, source, path)
        self.sources.append(source)
        base = self._own_keys(_read_file(source, path, self._scope.problems))
        return merged(self._extended(base), own, _LISTS)


def _read_file(source: Source, named_at: YamlScalar, problems: Problems) -> YamlMap:
    """The keys of a world file. Raises MissionError if it is another kind of file."""
    root = read_document(source, problems)
    if is_null(root):
        raise error_at(named_at, f"'{source.name}' is empty")
    for key, what in _OTHER_FILES.items():
        if isinstance(root, YamlMap) and root.get(key):
            raise error_at(named_at, f"'{source.name}' is {what}")
    return YamlMap(*span_fields(root), match_file_keys(root, WORLD_KEYS, "a world file", problems))
