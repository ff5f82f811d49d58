"""`--set` and `vary`: values that replace those in a file before it is checked."""

import json
import random
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...behaviors.expressions.expression import Expression
from ...core.diagnostics import Source
from ...core.quantities.kinds import BARE_NUMBER, Kind
from ...core.quantities.units import si_symbol
from ...core.spelling import find_name, suggest
from .document import (
    Pair,
    YamlList,
    YamlMap,
    YamlNode,
    YamlScalar,
    is_null,
    read_document,
    span_fields,
)
from .keys import items_of, match_keys, pairs_of
from .problems import Problems, error_at
from .values import Scope, read_value

VARY_KEYS = {
    "between": "[low, high]: drawn evenly from that range.",
    "one_of": "A list: one of these, each as likely.",
}
# A path may add a key that the file leaves to its default, but it may not invent a name.
_NAME_TABLES = ("params", "variables", "inputs", "subtrees", "poles")


class Override(NamedTuple):
    """A value, and the parameter or dotted path whose value it replaces."""

    key: YamlScalar
    value: YamlNode


def read_setting(key: str, value: Any, problems: Problems) -> Override:
    """Parse one `--set KEY=VALUE`.

    From Python the value may be a number, a boolean or a list.
    """
    if isinstance(value, Pair):  # From a test file, where it has a place of its own.
        return Override(*value)
    text = value if isinstance(value, str) else json.dumps(value, default=lambda v: v.tolist())
    source, start = Source("--set", f"{key}={text}"), len(key) + 2
    node: YamlNode = YamlScalar(source, 1, start, 1, start + len(text), text.strip())
    if text.lstrip().startswith(("[", "{", '"', "'")):
        node = read_document(source, problems, " " * (start - 1) + text)
    return Override(YamlScalar(source, 1, 1, 1, start - 1, key.strip()), node)


def path_of(key: YamlScalar, root: YamlMap, top_keys: Collection[str]) -> list[str]:
    """The keys from the top of the file down to a declared name, or a dotted path."""
    names = []
    for section in ("params", "variables", "inputs"):
        entry = root.get(section)
        known = entry.value.pairs if entry and isinstance(entry.value, YamlMap) else {}
        if name := find_name(key.text.removeprefix("$"), known):
            return [section, name]
        names += known
    first, *rest = key.text.split(".")
    if top := find_name(first, top_keys):
        return [top, *rest]
    hint = suggest(key.text, names) or suggest(first, top_keys) or suggest("", names, "parameters")
    raise error_at(
        key, f"'{key.text}' is neither a parameter nor a path such as world.friction.{hint}"
    )


def with_override(
    node: YamlNode | None, path: Sequence[str], override: Override, owner: str = ""
) -> YamlNode:
    """A copy of `node` with the value at `path` replaced. What is not on the path is shared."""
    if not path:
        return override.value
    step, rest = path[0], path[1:]
    if isinstance(node, YamlList):
        if step == str(len(node.items)) and not rest and isinstance(override.value, YamlMap):
            return replace(node, items=[*node.items, override.value])
        if not (step.isascii() and step.isdigit() and int(step[:9]) < len(node.items)):
            message = f"'{owner}' is a list of {len(node.items)}, numbered from 0, with no '{step}'"
            raise error_at(override.key, message)
        items = list(node.items)
        items[int(step)] = with_override(items[int(step)], rest, override, step)
        return replace(node, items=items)
    if node is None or is_null(node):
        node = YamlMap(*span_fields(override.key))
    if not isinstance(node, YamlMap):
        raise error_at(override.key, f"'{owner}' is a single value, with no '{step}' inside it")
    name = find_name(step, node.pairs)
    if name is None and owner in _NAME_TABLES and (rest or not isinstance(override.value, YamlMap)):
        hint = suggest(step, node.pairs, owner)
        raise error_at(override.key, f"there is no '{step}' under {owner}.{hint}")
    old = node.pairs[name] if name else None
    if owner in ("params", "inputs") and old and isinstance(old.value, YamlMap) and not rest:
        rest = ["default"]
    key = old.key if old else YamlScalar(*span_fields(override.key), step)
    value = with_override(old.value if old else None, rest, override, step)
    return replace(node, pairs=node.pairs | {name or step: Pair(key, value)})


@dataclass(frozen=True)
class Variation:
    """One entry of `vary`."""

    key: YamlScalar
    options: list[YamlNode]
    """The two ends of a range, or all the choices."""
    is_range: bool

    def draw(self, seed: int, scope: Scope) -> Override:
        """Draw this entry's value for a seed. Raises MissionError if its range is wrong."""
        # Each key has its own stream, so that adding or setting one does not change the others.
        rng = random.Random(f"{seed}:{self.key.text}")
        if not self.is_range:
            return Override(self.key, self.options[int(rng.random() * len(self.options))])
        return Override(self.key, _draw_between(self.options[0], self.options[1], rng, scope))


def read_variations(node: YamlNode | None, scope: Scope) -> list[Variation]:
    """Read the `vary` section. Wrong entries are reported, and left out."""
    problems, variations = scope.problems, []
    for name, (key, value) in pairs_of(node, "vary", problems).items():
        errors_before = problems.errors
        pairs = match_keys(value, VARY_KEYS, f"the variation of {name}", problems)
        options = [
            item for how, pair in pairs.items() for item in items_of(pair.value, how, problems)
        ]
        if problems.errors != errors_before:
            continue
        if len(pairs) != 1 or not options or ("between" in pairs and len(options) != 2):
            problems.error(value, "give either between: [low, high] or one_of: [a, b, …]")
            continue
        variation = Variation(key, options, "between" in pairs)
        with problems.catching():
            variation.draw(0, scope)
            variations.append(variation)
    return variations


def _draw_between(low: YamlNode, high: YamlNode, rng: random.Random, scope: Scope) -> YamlNode:
    """Draw uniformly between two numbers, or item by item between two lists such as points."""
    if (
        isinstance(low, YamlList)
        and isinstance(high, YamlList)
        and len(low.items) == len(high.items)
    ):
        pairs = zip(low.items, high.items, strict=True)
        return replace(low, items=[_draw_between(a, b, rng, scope) for a, b in pairs])
    first = _read_bound(low, BARE_NUMBER, scope)
    last = _read_bound(high, Kind("number", first.kind.dimension), scope)
    if first.value > last.value:
        raise error_at(low, f"the low end, {first.text}, is above the high end, {last.text}")
    value = first.value + rng.random() * (last.value - first.value)
    return YamlScalar(*span_fields(low), f"{value!r} {si_symbol(last.kind.dimension)}".rstrip())


def _read_bound(node: YamlNode, kind: Kind, scope: Scope) -> Expression:
    if is_null(scope.trace(node)[0]):
        raise error_at(node, "each end of a range must be a number, not nothing")
    return read_value(node, kind, scope, "each end of a range")
