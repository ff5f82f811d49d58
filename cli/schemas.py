"""The JSON Schema of each kind of file."""

import json
from collections.abc import Sequence

from ..drivers.rig import Rig
from ..missions.language.catalogue import catalogue
from ..missions.language.schema import (
    description_schema,
    file_schema,
    mission_schema,
    robot_keys,
    world_keys,
)
from ..missions.testing.case_schema import schema_of_tests


def schema_text(kind: str, plugins: Sequence[str]) -> str:
    """The schema of a "mission", "test", "robot", "world" or "rig" file, as JSON."""
    makers = {
        "mission": lambda: mission_schema(catalogue(plugins)),
        "test": lambda: schema_of_tests(catalogue(plugins)),
        "robot": lambda: file_schema("serpenoid robot", robot_keys()),
        "world": lambda: file_schema("serpenoid world", world_keys()),
        "rig": lambda: description_schema("serpenoid rig", Rig),
    }
    return json.dumps(makers[kind](), indent=1)
