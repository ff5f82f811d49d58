"""Poles: as a world describes them, and as a robot is told of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from annotated_types import MinLen
from pydantic import model_validator

from ..quantities.kinds import Point
from .base import Description, FieldError, Friction, Size
from .shapes import Shape, upright_cylinder
from .terrain import Slab, ground_height


class Section(Description):
    """A stretch of a pole."""

    diameter: Size
    """The diameter of this section."""
    height: Size
    """The height of this section alone."""


class Pole(Description):
    """An upright pole, of one diameter or in sections."""

    at: Point
    """Its centre."""
    diameter: Size | None = None
    """The diameter of a plain pole."""
    height: Size | None = None
    """The height of a plain pole."""
    sections: Annotated[tuple[Section, ...], MinLen(1)] | None = None
    """From the bottom up, in place of diameter and height."""
    friction: Friction | None = None
    """The coefficient between the body and this pole. The default is the world's."""

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if {self.diameter is None, self.height is None} != {self.sections is not None}:
            raise FieldError(
                "sections", "a pole needs either 'diameter' and 'height', or 'sections'"
            )
        return self

    @property
    def stack(self) -> tuple[Section, ...]:
        """The sections from the bottom up. A plain pole has one."""
        return self.sections or (Section(diameter=self.diameter or 0, height=self.height or 0),)

    @property
    def top(self) -> float:
        """The height of its top, in m."""
        return sum(section.height for section in self.stack)

    def shapes(self, name: str, ground: Sequence[Slab]) -> Iterator[Shape]:
        """A cylinder for each section."""
        more = {"role": "pole", "name": f"the pole '{name}'", "friction": self.friction}
        base = ground_height(ground, self.at)
        for section in self.stack:
            heights = base, (base := base + section.height)
            yield upright_cylinder(self.at, section.diameter / 2, heights, **more)


@dataclass(frozen=True)
class MappedPole:
    """What a robot is told of a pole: its place, its whole height and its diameter at the base."""

    at: Point
    height: float
    diameter: float
    base: float = 0.0
    """The height of the ground that it stands on. Heights on the pole count from there."""
