"""The parts of the JSON Schema that say which keys and words go together."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ...behaviors.tree.modifiers import MODIFIERS
from ...core.descriptions.events import EVENT_KEYS, Event
from ...core.descriptions.obstacles import KeepOutZone, Obstacle
from ...core.descriptions.poles import Pole
from ...core.descriptions.terrain import TERRAIN_KEYS, Terrain

Schema = dict[str, Any]

_OUTLINES = (["at", "radius"], ["at", "size"], ["from", "to"])
_ALTERNATIVES = {
    Obstacle: _OUTLINES,
    KeepOutZone: (*_OUTLINES, ["polygon"]),
    Pole: (["diameter", "height"], ["sections"]),
}
"""The sets of keys of which a description needs one."""


def description_rules(description: type) -> Schema:
    """The keys that a description needs or refuses, given its others."""
    if description is Terrain:
        return _by_kind(TERRAIN_KEYS)
    if description is Event:
        return _by_kind(EVENT_KEYS, always_allowed=["duration"])
    if description in _ALTERNATIVES:
        return {"anyOf": [{"required": keys} for keys in _ALTERNATIVES[description]]}
    return {}


def _by_kind(needed: Mapping[str, Collection[str]], always_allowed: Collection[str] = ()) -> Schema:
    """Each `kind` needs its own keys, and refuses those of the others."""
    every = sorted({key for keys in needed.values() for key in keys} - {*always_allowed})
    null, rules = {"type": "null"}, []
    for kind, keys in needed.items():
        values = dict.fromkeys(every, null) | {key: {"not": null} for key in sorted(keys)}
        is_kind = {"properties": {"kind": {"const": kind}}, "required": ["kind"]}
        rules.append({"if": is_kind, "then": {"required": sorted(keys), "properties": values}})
    return {"allOf": rules}


def modifier_name() -> Schema:
    """The schema of a key that names a modifier."""
    return {"pattern": f"^{_any_spelling(MODIFIERS)}$"}


def node_rules(types: Iterable[str]) -> Schema:
    """A node has one type, and every other key is a modifier.

    An unknown key may be the user's own subtree, so it is refused only beside another type.
    """
    modifier = {"$ref": "#/definitions/modifier"}
    beside = {name: {"propertyNames": {"anyOf": [modifier, {"const": name}]}} for name in types}
    return {
        "dependencies": beside,
        "if": {"propertyNames": {"not": modifier}},
        "then": {"maxProperties": 1},
    }


def no_word_but(words: Iterable[str]) -> Schema:
    """Refuse text that is one bare word, unless it is among these. No expression is such a word."""
    return {"pattern": f"^({_any_spelling(words)}$|(?![A-Za-z_]\\w*$))"}


def _any_spelling(words: Iterable[str]) -> str:
    """A pattern for these words in any letter case, with hyphens or spaces for underscores."""
    spellings = (
        "".join("[-_ ]" if letter == "_" else f"[{letter}{letter.upper()}]" for letter in word)
        for word in words
    )
    return f"({'|'.join(spellings)})"
