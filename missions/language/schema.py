"""JSON Schema for editors, which gives completion and hover help.

Any value may be an expression, so the schema leaves types and dimensions to `serpenoid check`.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...behaviors.expressions.compiler import BOOLEAN_WORDS
from ...behaviors.tree.modifiers import MODIFIERS
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import World
from ...core.quantities.kinds import ANY, CONDITION, Kind
from ..library import bundled
from ..parsing.overrides import VARY_KEYS
from .builder import MISSION_KEYS, RATE, TIME_LIMIT
from .catalogue import OTHER_SOURCES, Entry, Field, fields_of, own_help
from .outline import INTERRUPT_KEYS
from .parameters import PARAMETER_KEYS, TYPES
from .schema_rules import Schema, description_rules, modifier_name, no_word_but, node_rules
from .vocabulary import SUBTREE_KEYS

NODE: Schema = {"$ref": "#/definitions/node"}
_NODES: Schema = {"type": "array", "items": NODE, "minItems": 1}
_SCALAR: Schema = {"type": ["string", "number", "boolean", "null"]}
_VERSION: Schema = {"description": MISSION_KEYS["version"], "enum": [1, "1"]}


def mission_schema(entries: Sequence[Entry]) -> Schema:
    """The schema of a mission file, or of an included file of subtrees."""
    return file_schema(
        "serpenoid mission",
        mission_keys(entries) | {"anyOf": [{"required": [key]} for key in ("tree", "subtrees")]},
        entries,
    )


def description_schema(title: str, description: type) -> Schema:
    """The schema of a file that holds one description, such as a robot or a rig."""
    return file_schema(
        title, _of_fields(fields_of(description)) | {"description": own_help(description)}
    )


def file_schema(title: str, body: Schema, entries: Sequence[Entry] = ()) -> Schema:
    """Make `body` a whole file's schema, with `version`, `x-` keys and the nodes in `entries`."""
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": title,
        **body,
        "type": "object",
        "properties": body["properties"] | {"version": _VERSION},
        "patternProperties": {"^x-": {}},
        "definitions": {"node": _node(entries), "modifier": modifier_name()} if entries else {},
    }


def mission_keys(entries: Sequence[Entry]) -> Schema:
    """The schema of a mission's top-level keys, which test files share."""
    full_form = mapping(PARAMETER_KEYS, type={"type": "string", "examples": list(TYPES)})
    params = table({"anyOf": [_SCALAR, {"type": "array"}, full_form]})
    tunings = {
        entry.name: _of_fields(entry.parameters) | {"description": entry.summary}
        for entry in entries
        if entry.signals and entry.name not in OTHER_SOURCES
    }
    named_robot = {"type": "string", "examples": list(bundled("robots"))}
    subtree = mapping(SUBTREE_KEYS, params=params, variables=table(of_kind(ANY)), tree=NODE)
    return mapping(
        MISSION_KEYS,
        robot={"anyOf": [named_robot, robot_keys()]},
        params=params,
        variables=table(of_kind(ANY)),
        inputs=params,
        rate=of_kind(RATE),
        time_limit=of_kind(TIME_LIMIT),
        include={"type": ["array", "string"], "items": {"type": "string"}},
        estimators={"type": ["object", "null"], "properties": tunings},
        world={"anyOf": [{"type": "string"}, world_keys()]},
        vary=table(mapping(VARY_KEYS, between={"type": "array"}, one_of={"type": "array"})),
        subtrees=table(subtree | {"required": ["tree"]}),
        tree=NODE,
    )


def robot_keys() -> Schema:
    """The schema of a robot's keys."""
    return _extendable(Robot, "A bundled robot or a file to begin with. Mappings are merged.")


def world_keys() -> Schema:
    """The schema of a world's keys."""
    return _extendable(World, "A world file to begin with. Mappings are merged, and lists joined.")


def _extendable(description: type, summary: str) -> Schema:
    """A description's keys and `extends`, beside which no key is required, at any depth."""
    whole: Schema = _of_fields(fields_of(description)) | {"description": own_help(description)}
    whole["properties"]["extends"] = {"type": ["string", "null"], "description": summary}
    alone = whole | {"additionalProperties": True}
    return _partial(whole) | {"if": {"not": {"required": ["extends"]}}, "then": alone}


def _partial(schema: Any) -> Any:
    """A schema with nothing required, except in the items of lists, which are never merged."""
    if isinstance(schema, list):
        return [_partial(each) for each in schema]
    if not isinstance(schema, dict):
        return schema
    return {
        key: value if key == "items" else _partial(value)
        for key, value in schema.items()
        if key != "required"
    }


def mapping(keys: Mapping[str, str], **schemas: Schema) -> Schema:
    """A mapping with these keys and their help. A key with no schema may hold anything."""
    properties = {key: _described(schemas.get(key, {}), summary) for key, summary in keys.items()}
    return {"type": ["object", "null"], "properties": properties, "additionalProperties": False}


def table(values: Schema) -> Schema:
    """A mapping with any keys, whose values all have one schema."""
    return {"type": ["object", "null"], "additionalProperties": values}


def of_kind(kind: Kind) -> Schema:
    """The schema of a value of that kind. Text is allowed widely, since it may be an expression."""
    if kind.description is not None:
        full = _of_fields(fields_of(kind.description)) | description_rules(kind.description)
        has_shorthand = getattr(kind.description, "shorthand", None) is not None
        return {"anyOf": [{"type": "string"}, full]} if has_shorthand else full
    if kind.form in ("table", "assignments"):
        return table(of_kind(kind.item or ANY))
    if kind.choices:
        words = [{"enum": [*kind.choices, None]}, {"type": "string", "pattern": "^\\$"}]
        lists = [{"type": "array", "items": of_kind(kind.item)}] if kind.item else []
        return {"anyOf": words + lists}
    if kind.items:
        return {"type": ["array", "string", "null"], "items": list(map(of_kind, kind.items))}
    if kind.form == "list":
        return {"type": ["array", "string", "null"], "items": of_kind(kind.item or ANY)}
    if kind.form in ("point", "place"):
        return {"type": ["array", "string", "null"], "minItems": 2, "maxItems": 2}
    if kind.form in ("boolean", "condition"):
        return {"type": ["boolean", "string", "null"]} | no_word_but(BOOLEAN_WORDS)
    if kind.form == "number":
        return {"type": ["number", "string", "null"]} | no_word_but(["time"])
    return {} if kind.form == "any" else dict(_SCALAR)


def _described(schema: Schema, summary: str) -> Schema:
    # In draft 7, whatever stands beside a $ref is ignored.
    return ({"allOf": [schema]} if "$ref" in schema else schema) | {"description": summary}


def _of_fields(fields: Iterable[Field]) -> Schema:
    fields = list(fields)
    summaries = {each.name: f"{each.help} ({each.facts})".strip() for each in fields}
    schema = mapping(summaries, **{each.name: of_kind(each.kind) for each in fields})
    required = [each.name for each in fields if each.required]
    return schema | {"required": required} if required else schema


def _node(entries: Sequence[Entry]) -> Schema:
    """The schema of one node of a tree."""
    signals = [signal.name for entry in entries for signal in entry.signals]
    properties, words = {}, []
    for entry in entries:
        if entry.signals:
            continue
        schema = _body(entry)
        modifier = MODIFIERS.get(entry.name)
        if entry.name == "check" or (modifier and modifier.kind == CONDITION):
            schema |= {"examples": signals}
        properties[entry.name] = _described(schema, entry.help)
        is_call = entry.group not in ("Composites", "Modifiers")
        if is_call and not any(each.required for each in entry.parameters):
            words.append({"const": entry.name, "description": entry.summary})
    # Any other word or key may be one of the user's own subtrees.
    rules = node_rules(name for name in properties if name not in MODIFIERS)
    return {
        "anyOf": [{"type": "object", "properties": properties} | rules, *words, {"type": "string"}]
    }


def _body(entry: Entry) -> Schema:
    """The schema of the value that follows a node's or modifier's key."""
    if entry.group == "Modifiers" and entry.name == "interrupt":
        one = mapping(INTERRUPT_KEYS, when=of_kind(CONDITION), do=NODE)
        one |= {"required": list(INTERRUPT_KEYS)}
        return {"anyOf": [one, {"type": "array", "items": one}]}
    if entry.group == "Modifiers":
        kind = MODIFIERS[entry.name].kind
        forever = {"examples": ["forever"]} | no_word_but(["forever", "time"])
        return NODE if kind is None else of_kind(kind) | (forever if entry.name == "repeat" else {})
    if entry.name == "invert":
        return NODE
    if entry.name == "for_each":
        keys = {"item": "The name to bind.", "in": "The list.", "do": "The node to run for each."}
        optional = {"resume": "If true, keep the place through a halt or a failure."}
        return mapping(keys | optional, do=NODE) | {"required": list(keys)}
    if entry.name == "parallel":
        keys = {"need": "How many must succeed.", "of": "The children."}
        return {"anyOf": [_NODES, mapping(keys, of=_NODES) | {"required": ["of"]}]}
    if entry.group == "Composites":
        return _NODES
    full = _of_fields(entry.parameters)
    short = next((each.kind for each in entry.parameters if each.name == entry.shorthand), None)
    return full if short is None else {"anyOf": [of_kind(short), full]}
