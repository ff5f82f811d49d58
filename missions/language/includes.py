"""Collects the subtrees of the files that a mission includes."""

import os
from collections.abc import Collection, Iterable

from ...behaviors.expressions.syntax import MAX_DEPTH
from ...core.diagnostics import Source
from ..parsing.document import YamlList, YamlMap, YamlNode, YamlScalar, is_null, read_document
from ..parsing.files import Files, resolve_path
from ..parsing.keys import describe, match_file_keys
from ..parsing.problems import Problems, error_at
from ..worlds.loader import WORLD_KEYS
from .outline import Outliner
from .plugins import Plugin, load_plugins
from .vocabulary import SubtreeDefinition, read_subtrees, vocabulary


def included_subtrees(
    node: YamlNode | None, mission: str, keys: Collection[str], files: Files, problems: Problems
) -> tuple[list[SubtreeDefinition], list[Source]]:
    """The subtrees of the files under `include` and of those that they include, and those files.

    An included file may be a whole mission. Only its subtrees and its own includes are used.
    """
    found: list[SubtreeDefinition] = []
    sources: list[Source] = []
    seen: set[tuple[str, bytes]] = set()

    def include(entry: YamlNode, chain: list[str]) -> None:
        if not isinstance(entry, YamlScalar) or is_null(entry):
            problems.error(entry, f"include needs the path of a file, not {describe(entry)}")
            return
        path = resolve_path(entry.source, entry.text)
        name = os.path.normpath(path)
        if name in chain or len(chain) > MAX_DEPTH:
            cycle = " -> ".join([*chain[chain.index(name) if name in chain else -3 :], name])
            what = "in a cycle" if name in chain else f"more than {MAX_DEPTH} levels deep"
            problems.error(entry, f"files include each other {what}: {cycle}")
            return
        # Two includes of one file may spell its path differently.
        identity = (name.rpartition(os.sep)[2], files.read(path, entry))
        sources.append(source := files.source(path))
        if identity not in seen:
            seen.add(identity)
            root = read_document(source, problems)
            if (
                isinstance(root, YamlMap)
                and not root.get("subtrees")
                and any(map(root.get, WORLD_KEYS))
            ):
                advice = f"write world: {{extends: {entry.text}}}"
                raise error_at(entry, f"include takes only subtrees. To use this world, {advice}")
            pairs = match_file_keys(root, keys, "an included file", problems)
            include_all(pairs["include"].value if "include" in pairs else None, [*chain, name])
            if "world" in pairs:
                problems.warn(
                    entry,
                    f"include takes only subtrees, so the world in '{entry.text}' is not used. To "
                    "share a world, put its keys in a file, and write world: {extends: FILE}",
                )
            if "subtrees" in pairs:
                found.extend(read_subtrees(pairs["subtrees"].value, problems))

    def include_all(entries: YamlNode | None, chain: list[str]) -> None:
        if entries is not None and not is_null(entries):
            for entry in entries.items if isinstance(entries, YamlList) else [entries]:
                with problems.catching():
                    include(entry, chain)

    include_all(node, [mission])
    return found, sources


def check_included(
    path: str, keys: Collection[str], plugins: Iterable[Plugin], problems: Problems
) -> None:
    """Check the nodes in a file of subtrees. Their values depend on the mission that uses them."""
    files = Files()
    registry = load_plugins(tuple(plugins), files, problems).registry
    entry = YamlScalar(Source(""), text=path)
    subtrees, _ = included_subtrees(entry, "", keys, files, problems)
    outliner = Outliner(vocabulary(registry, subtrees, problems), problems)
    for subtree in subtrees:
        outliner.subtree(subtree, subtree.key)
