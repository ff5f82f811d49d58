"""The JSON Schema of each topic.

They keep to what Foxglove's parser takes: one type for each key, and no list of lists. So a value
that is unknown is left out, and a key whose type varies is not listed. An array that may hold null
is under `patternProperties`, which validators read and Foxglove does not.
"""

from ...behaviors.estimator import Signal
from ...core.quantities.units import si_symbol
from ..language.mission import Mission
from .format import TABLES, Field, Json

_GAIT_KEYS = ("amplitude", "phase", "phase_rate", "twist", "taper")
_TYPES = {"boolean": "boolean", "number": "number", "word": "string", "text": "string"}


def schemas_of(mission: Mission) -> dict[str, Json]:
    """The JSON Schema of each topic in a record of this mission, by topic."""
    time, text, integer = _number("mission seconds"), {"type": "string"}, {"type": "integer"}
    variables = {
        name: {"type": _TYPES[binding.kind.form]}
        for name, binding in mission.scope.references.items()
        if binding.is_variable and binding.kind.form in _TYPES
    }
    path = _object(
        time=time,
        points=_numbers("m: x, y of the start, then of each waypoint"),
        acceptance=_number("m"),
        lookahead=_number("m"),
        planned={"type": "boolean"},
    )
    schemas = {
        "/mission": _object(format=integer, version=text, name=text, period=_number("s")),
        "/signals": _signals(mission, time),
        **{topic: _table(fields) for topic, fields in TABLES.items()},
        "/nodes": _object(time=time, node=integer, path=text, status=text, reason=text),
        "/variables": _object(time=time, variables=_object(**variables)),
        "/log": _object(time=time, text=text),
        "/inputs": _object(time=time, name=text),
        "/operator": _object(
            time=time,
            **dict.fromkeys(("forward", "turn", "climb", "look_left", "look_up"), _number("share")),
        ),
        "/teleop": _object(time=time, gait=text, notice=text),
        "/travel": _object(time=time, angle=_number("rad, from the head's way to the heading")),
        "/path": path,
        "/detour": path,
        "/threats": _object(
            time=time,
            discs=_numbers("m: x, y and the radius at which each Gaussian meets the threshold"),
            reach=_number("m: the radius of the disc that the usual gait sweeps"),
            view=_numbers("m: x, y of each corner of what cameras cover"),
        ),
        "/end": _object(time=time, driver_time=_number("s, of the last observation")),
        "/summary": _object(status=text, time=time, wall_time=_number("s"), ticks=integer),
    }
    return {
        topic: {"title": f"serpenoid.{topic[1:].capitalize()}"} | schema
        for topic, schema in schemas.items()
    }


def _table(fields: tuple[Field, ...]) -> Json:
    keys: Json = {}
    patterns: Json = {}
    for name, help, form, _, _, has_gaps in fields:
        if has_gaps:
            patterns[f"^{name}$"] = _numbers(help) | {"items": {"type": ["number", "null"]}}
            continue
        keys[name] = _numbers(help) if form == "array" else {"type": form, "description": help}
        if form == "object":
            keys[name] |= _object(**{key: {"type": "number"} for key in _GAIT_KEYS})
    return _object(**keys) | ({"patternProperties": patterns} if patterns else {})


def _signals(mission: Mission, time: Json) -> Json:
    sources: dict[str, Json] = {}
    for name, signal in mission.signals.items():
        source, _, key = name.partition(".")
        if key and signal.kind.form in _TYPES:
            sources.setdefault(source, {})[key] = _signal(signal)
    return _object(**{"time": time} | {source: _object(**keys) for source, keys in sources.items()})


def _signal(signal: Signal) -> Json:
    unit = si_symbol(signal.kind.dimension)
    description = f"{unit}. {signal.help}" if unit else signal.help
    return {"type": _TYPES[signal.kind.form], "description": description}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties}


def _number(description: str) -> Json:
    return {"type": "number", "description": description}


def _numbers(description: str) -> Json:
    return {"type": "array", "items": {"type": "number"}, "description": description}
