"""The JSON Schema of a test file."""

from collections.abc import Sequence

from ..language.catalogue import Entry
from ..language.schema import Schema, file_schema, mapping, mission_keys, of_kind, table
from .case_reader import CASE_KEYS, FILE_KEYS, STEP_KEYS
from .expectations import EXPECT_KEYS, STATUS
from .mocks import ANSWER, MOCK_KEYS, MOCK_KINDS
from .stress_template import EVENT_KIND, STRESS_KEYS


def schema_of_tests(entries: Sequence[Entry]) -> Schema:
    """The schema of a `*.test.yaml` file, with the nodes and signals in `entries`."""
    signals = {signal.name: signal.help for entry in entries for signal in entry.signals}
    step = mapping(
        STEP_KEYS,
        signals=mapping(signals) | {"additionalProperties": True},
        inputs=table({}),
        expect=mapping(EXPECT_KEYS, status=of_kind(STATUS)),
    )
    status = of_kind(ANSWER)
    plain = [status, {"type": "array", "items": status}]
    turn = mapping({key: MOCK_KEYS[key] for key in MOCK_KINDS}, status=status)
    starts = {"type": "array", "items": {"anyOf": [*plain, turn]}}
    scripted = mapping(MOCK_KEYS, status=status, starts=starts)
    kinds = {"type": "array", "items": of_kind(EVENT_KIND)}
    case = mapping(
        CASE_KEYS,
        mock=table({"anyOf": [*plain, {"const": "any"}, scripted]}),
        stress={"anyOf": [{"type": ["integer", "string"]}, mapping(STRESS_KEYS, events=kinds)]},
        simulate={"type": "boolean"},
        steps={"type": "array", "items": step},
    )
    body = mapping(FILE_KEYS, tests={"type": "array", "items": case})
    body["properties"] |= mission_keys(entries)["properties"]
    return file_schema("serpenoid tests", body | {"required": ["tests"]}, entries)
