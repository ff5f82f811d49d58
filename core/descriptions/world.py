"""The world that the simulator builds, and the map of it that a robot is given."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

import numpy as np
from annotated_types import Ge, Le, MinLen
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from ..quantities.kinds import (
    NOT_NEGATIVE,
    POSITIVE,
    Angle,
    Duration,
    Force,
    Kind,
    Length,
    Point,
    Speed,
    Temperature,
    Voltage,
)
from ..quantities.parameters import kind_of
from .base import Description, FieldError
from .terrain import MAX_BLOCKS_IN_ALL, Terrain, ground_height, smooth_slabs

Size = Annotated[Length, POSITIVE]
Friction = Annotated[float, NOT_NEGATIVE]


class Start(Description):
    """Where the robot begins: straight on the floor, or coiled round a pole."""

    at: Point = (0.0, 0.0)
    """The centre of the body."""
    facing: Angle = 0.0
    """Where the head points, anticlockwise from +x."""
    pole: str | None = None
    """Begin coiled round this pole."""
    height: Size | None = None
    """The height of the body's centre, when it begins on a pole."""

    @model_validator(mode="after")
    def _check_coiled(self) -> Self:
        if (self.pole is None) != (self.height is None):
            given = "height" if self.pole is None else "pole"
            raise FieldError(given, "to start coiled, give both 'pole' and 'height'")
        return self


class Moves(Description):
    """How an obstacle moves: in a straight line, there and back, for ever."""

    to: Point
    """Where its centre turns back."""
    speed: Annotated[Speed, POSITIVE]
    """How fast it goes."""


class Obstacle(Description):
    """An upright cylinder or box."""

    at: Point
    """Its centre."""
    radius: Size | None = None
    """Makes it a cylinder."""
    size: tuple[Size, ...] | None = None
    """Makes it a box of this full width (along x) and depth (along y)."""
    hidden: bool = False
    """Leave it off the map, so that it must be sensed."""
    angle: Angle = 0.0
    """Turns a box anticlockwise."""
    moves: Moves | None = None
    """Makes it move. It is then never on the map."""

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if (self.radius is None) == (self.size is None):
            raise FieldError("size", "an obstacle needs either 'radius' or 'size'")
        if self.size is not None and len(self.size) != 2:
            raise FieldError("size", "size must be [width, depth]")
        if self.size is None and self.angle:
            raise FieldError("angle", "only a box can have an angle")
        return self

    @property
    def turn(self) -> complex:
        """The rotation from its own frame to the world's, as a unit complex number."""
        return complex(math.cos(self.angle), math.sin(self.angle))

    def place_at(self, time: ArrayLike) -> Any:
        """Its centre as x + iy, at a time or at each of several, in s from the start."""
        start = complex(*self.at)
        span = complex(*self.moves.to) - start if self.moves else 0j
        legs = np.asarray(time) * (self.moves.speed / abs(span) if self.moves and span else 0.0)
        return start + span * (1 - np.abs(legs % 2 - 1))

    def gap(self, point: Point) -> float:
        """The distance from a point to the outline, in m: negative inside."""
        offset = (complex(*point) - complex(*self.at)) / self.turn
        dx, dy = abs(offset.real), abs(offset.imag)
        if self.size is None:
            return math.hypot(dx, dy) - (self.radius or 0.0)
        dx, dy = dx - self.size[0] / 2, dy - self.size[1] / 2
        return math.hypot(max(dx, 0), max(dy, 0)) + min(max(dx, dy), 0)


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


_EVENT_KEYS = {
    "hold": {"duration"},
    "push": {"duration", "force"},
    "blackout": {"duration"},
    "friction": {"value"},
    "limp": {"joint"},
    "voltage": {"value"},
    "temperature": {"value"},
    "input": {"name", "value"},
}
_EVENT_VALUES = {
    "friction": Friction,
    "voltage": Annotated[Voltage, NOT_NEGATIVE],
    "temperature": Annotated[Temperature, Ge(-40), Le(200)],
}


class Event(Description):
    """Something that happens to the simulated robot."""

    kind: Literal["hold", "push", "blackout", "friction", "limp", "voltage", "temperature", "input"]
    """A hand holds or pushes the body, tracking is lost, a servo dies, or a value is set."""
    time: Duration
    """When it begins."""
    duration: Duration | None = None
    """How long it lasts. Without one, a friction, a voltage or a limp joint is for good."""
    force: tuple[Force, ...] | None = None
    """The force of a push: [x, y, z]."""
    value: Any = None
    """The new friction of everything, supply, temperature of every servo, or value of the input."""
    name: str | None = None
    """The input to set."""
    joint: Annotated[int, Ge(1)] | None = None
    """The joint that goes limp, counted from 1 at the head."""

    @classmethod
    def dependent_kinds(cls, values: Mapping[str, Any]) -> dict[str, Kind]:
        kind = _EVENT_VALUES.get(values.get("kind", ""))
        return {"value": kind_of(kind)} if kind and values.get("value") is not None else {}

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        if self.kind == "temperature" and self.duration is not None:
            raise FieldError("duration", "a temperature event takes no 'duration': the servos cool")
        if self.kind == "input" and self.duration is not None:
            raise FieldError("duration", "an input event takes no 'duration': add a second event")
        for key in ("duration", "force", "value", "joint", "name"):
            needed, given = key in _EVENT_KEYS[self.kind], getattr(self, key) is not None
            if needed and not given:
                raise FieldError("kind", f"a {self.kind} event needs '{key}'")
            if given and not needed and key != "duration":
                raise FieldError(key, f"a {self.kind} event takes no '{key}'")
        if self.force is not None and len(self.force) != 3:
            raise FieldError("force", "force must be [x, y, z]")
        return self

    def is_on(self, time: float) -> bool:
        """Whether it is under way at a time on the simulator's clock."""
        return 0 <= time - self.time < (math.inf if self.duration is None else self.duration)


@dataclass(frozen=True)
class MappedPole:
    """What a robot is told of a pole: its place, its whole height and its diameter at the base."""

    at: Point
    height: float
    diameter: float
    base: float = 0.0
    """The height of the ground that it stands on. Heights on the pole count from there."""


@dataclass(frozen=True)
class Map:
    """All that leaves and estimators are told of the world."""

    obstacles: tuple[Obstacle, ...] = ()
    poles: Mapping[str, MappedPole] = field(default_factory=dict)
    start: Start = field(default_factory=Start)
    """Where the robot is told that it begins. Only dead reckoning goes by it."""

    def locate(self, place: Point | str) -> Point:
        """A point as it is, or the centre of the pole with that name."""
        return self.poles[place].at if isinstance(place, str) else place


class World(Description):
    """The floor and what stands on it. On a real robot only its map is used."""

    friction: Friction = 0.7
    """The coefficient between the body and everything else."""
    start: Start = Field(default_factory=Start)
    """Where the robot begins."""
    obstacles: tuple[Obstacle, ...] = ()
    """Cylinders and boxes."""
    poles: dict[str, Pole] = Field(default_factory=dict)
    """Poles, by name."""
    events: tuple[Event, ...] = ()
    """Disturbances, by time."""
    terrain: tuple[Terrain, ...] = ()
    """Ramps, platforms and rough patches. Obstacles and poles stand on them."""

    @model_validator(mode="after")
    def _check_terrain(self) -> Self:
        if (blocks := sum(each.block_count for each in self.terrain)) > MAX_BLOCKS_IN_ALL:
            many = f"{blocks:,} blocks, and the most is {MAX_BLOCKS_IN_ALL:,}"
            raise FieldError("terrain", f"the rough patches have {many}")
        if any(slab.tops[1] < -1e-9 for slab in smooth_slabs(self.terrain)):
            message = "a ramp ends below the floor: swap its 'from' and 'to', with a rise above 0"
            raise FieldError("terrain", message)
        return self

    def ground_at(self, point: Point) -> float:
        """The height of the ground at a point, the blocks of rough patches aside, in m."""
        return ground_height(smooth_slabs(self.terrain), point)

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        name = self.start.pole
        if name is not None and name not in self.poles:
            known = ", ".join(self.poles) or "none"
            raise FieldError("start", f"there is no pole '{name}' to start on. Poles: {known}")
        if name is not None and (self.start.height or 0) > self.poles[name].top:
            top = self.poles[name].top
            raise FieldError("start", f"the start is above the top of '{name}', at {top:g} m")
        return self

    def map(self) -> Map:
        """What a robot is told of this world: its poles, and its obstacles that stand in view."""
        return Map(
            tuple(
                obstacle for obstacle in self.obstacles if not (obstacle.hidden or obstacle.moves)
            ),
            {
                name: MappedPole(pole.at, pole.top, pole.stack[0].diameter, self.ground_at(pole.at))
                for name, pole in self.poles.items()
            },
            self.start,
        )
