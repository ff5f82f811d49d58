"""The base of everything that a user describes with a YAML mapping."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import BaseModel, ConfigDict, model_validator

from ..quantities.kinds import NOT_NEGATIVE, POSITIVE, Kind, Length

Size = Annotated[Length, POSITIVE]
Friction = Annotated[float, NOT_NEGATIVE]


class Description(BaseModel):
    """Immutable, validated data in SI units. The docstring under each field is its help."""

    # Validators are built on first use, to keep start-up quick.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    shorthand: ClassVar[str | None] = None
    """The key that one word sets, when it is written in place of the mapping."""

    @classmethod
    def dependent_kinds(cls, values: Mapping[str, Any]) -> dict[str, Kind]:
        """The type of each key whose type depends on the values of others."""
        return {}

    @model_validator(mode="before")
    @classmethod
    def _prepare(cls, data: Any) -> Any:
        """Spell out the shorthand, and convert each value whose type depends on others."""
        if cls.shorthand and isinstance(data, str):
            return {cls.shorthand: data}
        if not isinstance(data, dict):
            return data
        kinds = cls.dependent_kinds(data)
        return data | {key: kind.convert(data[key]) for key, kind in kinds.items()}


class FieldError(ValueError):
    """An error in one field of a description, so that the message can point at its line."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key
