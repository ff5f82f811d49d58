"""`extends`: a robot or a world that begins with another."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace

from ...core.diagnostics import Source, Span
from ...core.spelling import find_name, keyword
from .document import Pair, YamlList, YamlMap, YamlNode, YamlScalar, is_null
from .problems import error_at

MAX_EXTENDS = 20
"""The most files in one chain of `extends`. It also ends a cycle through a linked folder."""


def without(node: YamlMap, name: str) -> YamlMap:
    """A copy of a mapping that lacks a key, however that is spelt."""
    return replace(node, pairs={k: pair for k, pair in node.pairs.items() if keyword(k) != name})


def check_no_cycle(chain: Sequence[Source], source: Source, named_at: Span) -> None:
    """Raise MissionError unless `source` may follow the files that have led to it."""
    names = [each.name for each in (*chain, source)]
    paths = [os.path.abspath(name) for name in names]  # noqa: PTH100  (needs no disk)
    if (first := paths.index(paths[-1])) < len(chain):
        raise error_at(
            named_at, f"files extend each other in a cycle: {' -> '.join(names[first:])}"
        )
    if len(chain) >= MAX_EXTENDS:
        raise error_at(named_at, f"files extend each other more than {MAX_EXTENDS} levels deep")


def merged(base: YamlMap, own: YamlMap, joined: Collection[str] = ()) -> YamlMap:
    """`own` laid over `base`. Each value keeps its place in its own file.

    Mappings are merged, the lists under the keys in `joined` are joined, and other values are
    replaced. `null` takes a key away, and a key with nothing after it changes nothing.
    """
    inherited, pairs = dict(base.pairs), {}
    for text, (key, value) in own.pairs.items():
        name = find_name(text, inherited)
        if name is None:
            pairs[text] = Pair(key, value)
        elif not is_null(value):
            old = inherited.pop(name).value
            pairs[name] = Pair(key, _laid_over(old, value, keyword(name) in joined))
        elif isinstance(value, YamlScalar) and value.text:
            del inherited[name]
    return replace(own, pairs=inherited | pairs)


def _laid_over(old: YamlNode, new: YamlNode, is_joined: bool) -> YamlNode:
    if isinstance(old, YamlMap) and isinstance(new, YamlMap):
        return merged(old, new)
    if is_joined and isinstance(old, YamlList) and isinstance(new, YamlList):
        return replace(new, items=old.items + new.items)
    return new
