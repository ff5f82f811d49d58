"""Obstacles and keep-out zones, which are outlined in the same ways."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from annotated_types import MinLen
from pydantic import ConfigDict, Field, model_validator

from ..arrays import Array
from ..quantities.kinds import POSITIVE, Angle, Point, Speed, show
from .base import Description, FieldError, Size
from .shapes import Shape, upright_box, upright_cylinder
from .terrain import Slab, ground_height

OBSTACLE_HEIGHT = 0.4
"""How far an obstacle stands above its ground by default, in m: too tall to crawl over."""
WALL_HEIGHT = 2.0
"""The height of a floor plan's walls, and by default of a wall that is given by its ends, in m."""
WALL_THICKNESS = 0.1
"""The default thickness of a wall that is given by its ends, in m."""


class Outlined(Description):
    """A circle, a rectangle, or a wall by its ends, as seen from above."""

    model_config = ConfigDict(serialize_by_alias=True)
    noun: ClassVar[str]
    """What messages call it."""

    at: Point | None = None
    """The centre of a cylinder or a box."""
    radius: Size | None = None
    """Makes it a cylinder."""
    size: tuple[Size, ...] | None = None
    """Makes it a box of this full width (along x) and depth (along y)."""
    angle: Angle = 0.0
    """Turns a box anticlockwise."""
    from_: Point | None = Field(default=None, alias="from")
    """Makes it a wall, whose middle line begins here."""
    to: Point | None = None
    """Where a wall ends."""
    thickness: Size | None = None
    """The thickness of a wall. The default is 10 cm."""

    @property
    def centre(self) -> Point:
        """Its middle, in m."""
        if self.from_ and self.to:
            return (self.from_[0] + self.to[0]) / 2, (self.from_[1] + self.to[1]) / 2
        assert self.at is not None
        return self.at

    def _check_outline(self) -> None:
        if self.from_ or self.to:
            self._check_wall()
        elif self.thickness is not None:
            raise FieldError("thickness", "only a wall, with 'from' and 'to', has a thickness")
        elif self.at is None:
            raise FieldError("at", f"{self.noun} needs 'at', a point [x, y], or 'from' and 'to'")
        elif (self.radius is None) == (self.size is None):
            raise FieldError("size", f"{self.noun} needs either 'radius' or 'size'")
        elif self.size is not None and len(self.size) != 2:
            raise FieldError("size", "size must be [width, depth]")
        elif self.size is None and self.angle:
            raise FieldError("angle", "only a box can have an angle")

    def _check_wall(self) -> None:
        if not (self.from_ and self.to):
            raise FieldError("to" if self.to else "from", "a wall needs both 'from' and 'to'")
        for key in ("at", "radius", "size", "angle"):
            if getattr(self, key):
                raise FieldError(key, f"a wall takes no '{key}', but from, to and thickness")
        if math.dist(self.from_, self.to) < 1e-3:
            raise FieldError("to", "a wall must end somewhere else than it begins")

    def _upright(self, top: float, **more: Any) -> Shape:
        """The solid with this outline, from the floor up to a height in m."""
        if self.from_ and self.to:
            length, angle = cmath.polar(complex(*self.to) - complex(*self.from_))
            size = length, self.thickness or WALL_THICKNESS
            return upright_box(self.centre, size, angle, (0.0, top), **more)
        if self.size is None:
            return upright_cylinder(self.centre, self.radius or 0.0, (0.0, top), **more)
        return upright_box(self.centre, self.size, self.angle, (0.0, top), **more)


class Moves(Description):
    """How an obstacle moves: in a straight line, there and back, for ever."""

    to: Point
    """Where its centre turns back."""
    speed: Annotated[Speed, POSITIVE]
    """How fast it goes."""


class Obstacle(Outlined):
    """An upright cylinder, box or wall."""

    noun = "an obstacle"

    height: Size | None = None
    """How far it stands above its ground. The default is 40 cm, or 2 m for a wall."""
    hidden: bool = False
    """Leave it off the map, so that it must be sensed."""
    moves: Moves | None = None
    """Makes it move. It is then never on the map."""

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        self._check_outline()
        return self

    @property
    def full_height(self) -> float:
        """Its `height`, or the default one, in m."""
        return self.height or (WALL_HEIGHT if self.to else OBSTACLE_HEIGHT)

    @property
    def name(self) -> str:
        """What messages call it."""
        what = f"obstacle at {show(self.at)}"
        if self.to:
            what = f"wall from {show(self.from_)} to {show(self.to)}"
        return f"the {'moving ' * bool(self.moves)}{what}"

    def shapes(self, ground: Sequence[Slab] = ()) -> Iterator[Shape]:
        """It reaches from the floor to its height above the ground at its centre."""
        x, y = self.centre
        more: dict[str, Any] = {"is_hidden": self.hidden or self.moves is not None}
        if self.moves is not None:
            travel = self.moves.to[0] - x, self.moves.to[1] - y
            more |= {"travel": travel, "speed": self.moves.speed}
        top = self.full_height + ground_height(ground, (x, y))
        yield self._upright(top, name=self.name, **more)

    def gap(self, point: Point) -> float:
        """The distance from a point to the outline, in m: negative inside."""
        return min(shape.gap(point) for shape in self.shapes())


class KeepOutZone(Outlined):
    """A part of the floor that paths never enter: any obstacle's outline, or a polygon."""

    noun = "a keep-out zone"

    polygon: Annotated[tuple[Point, ...], MinLen(3)] | None = None
    """Its corners in order, in place of the other keys."""

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if self.polygon is None:
            self._check_outline()
        elif others := [
            key for key, value in self.model_dump(exclude={"polygon"}).items() if value
        ]:
            raise FieldError(others[0], f"a polygon takes no '{others[0]}'")
        elif np.linalg.matrix_rank(np.diff(self.polygon, axis=0), tol=1e-6) < 2:
            raise FieldError("polygon", "the corners of a polygon must not all lie on one line")
        return self

    def outline(self) -> Array:
        """(k, 2) its corners, in m. A circle's are those of a polygon that holds it."""
        if self.polygon is not None:
            return np.array(self.polygon, float)
        corners = self._upright(1.0).rims()[0, :, :2]
        if self.radius is None:
            return corners
        return self.centre + (corners - self.centre) / math.cos(math.pi / len(corners))


def is_in_polygon(point: Point, corners: Array) -> bool:
    """Whether a ray from a point toward +x crosses a (k, 2) outline an odd number of times."""
    starts = corners - point
    ends = np.roll(starts, -1, axis=0)
    is_crossing = (starts[:, 1] > 0) != (ends[:, 1] > 0)
    (x0, y0), (x1, y1) = starts[is_crossing].T, ends[is_crossing].T
    return bool(np.count_nonzero(x0 - y0 * (x1 - x0) / (y1 - y0) > 0) % 2)
