"""The world that the simulator builds, and the map of it that a robot is given."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, Self

from annotated_types import Ge, Le, MinLen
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
    show,
)
from ..quantities.parameters import kind_of
from .base import Description, FieldError
from .shapes import Shape, upright_box, upright_cylinder
from .terrain import MAX_BLOCKS_IN_ALL, Slab, Terrain, ground_height, slabs_of, smooth_slabs

OBSTACLE_HEIGHT = 0.4
"""How far an obstacle stands above its ground, in m: too tall to crawl over."""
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

    def shapes(self, ground: Sequence[Slab] = ()) -> Iterator[Shape]:
        """It reaches from the floor to `OBSTACLE_HEIGHT` above the ground that it stands on."""
        heights = 0.0, OBSTACLE_HEIGHT + ground_height(ground, self.at)
        more: dict[str, Any] = {"is_hidden": self.hidden or self.moves is not None}
        more["name"] = f"the {'moving ' * bool(self.moves)}obstacle at {show(self.at)}"
        if self.moves is not None:
            travel = self.moves.to[0] - self.at[0], self.moves.to[1] - self.at[1]
            more |= {"travel": travel, "speed": self.moves.speed}
        if self.size is None:
            yield upright_cylinder(self.at, self.radius or 0.0, heights, **more)
        else:
            yield upright_box(self.at, self.size, self.angle, heights, **more)

    def gap(self, point: Point) -> float:
        """The distance from a point to the outline, in m: negative inside."""
        return min(shape.gap(point) for shape in self.shapes())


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
    shapes: tuple[Shape, ...] = ()
    """The shapes of all that must be kept clear of."""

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

    def shapes(self, seed: int | None = None) -> list[Shape]:
        """Every solid, lowered to posed shapes. With no seed to draw it from, terrain is left out.

        A new kind of solid needs only a method that gives its shapes, and a line here.
        """
        ground = smooth_slabs(self.terrain)
        return [
            *(slab.shape() for slab in (() if seed is None else slabs_of(self.terrain, seed))),
            *(shape for each in self.obstacles for shape in each.shapes(ground)),
            *(shape for name, pole in self.poles.items() for shape in pole.shapes(name, ground)),
        ]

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
            tuple(each for each in self.shapes() if each.role == "obstacle" and not each.is_hidden),
        )
