"""The world that the simulator builds, and the map of it that a robot is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from ..arrays import Array
from ..quantities.kinds import Angle, Kind, Point
from ..spelling import find_name
from .base import Description, FieldError, Friction, Size
from .events import Event
from .floor_plan import FloorPlan, MapFile, StoredMap
from .obstacles import OBSTACLE_HEIGHT, KeepOutZone, Moves, Obstacle, is_in_polygon
from .poles import MappedPole, Pole, Section
from .shapes import Shape
from .terrain import MAX_BLOCKS_IN_ALL, Terrain, ground_height, slabs_of, smooth_slabs

__all__ = [
    "OBSTACLE_HEIGHT",
    "Event",
    "FloorPlan",
    "Map",
    "MappedPole",
    "Moves",
    "Obstacle",
    "Pole",
    "Section",
    "Start",
    "World",
]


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


@dataclass(frozen=True)
class Map:
    """All that leaves and estimators are told of the world."""

    obstacles: tuple[Obstacle, ...] = ()
    poles: Mapping[str, MappedPole] = field(default_factory=dict)
    start: Start = field(default_factory=Start)
    """Where the robot is told that it begins. Only dead reckoning goes by it."""
    shapes: tuple[Shape, ...] = ()
    """The shapes of the known obstacles. The floor plan's walls are not among them."""
    floor_plan: FloorPlan | None = None
    keep_out: tuple[Array, ...] = ()
    """The outline of each zone that paths never enter, as (k, 2) corners in m."""
    places: Mapping[str, Point] = field(default_factory=dict)

    def locate(self, place: Point | str) -> Point:
        """A point as it is, or the centre of the pole or the place with that name."""
        if not isinstance(place, str):
            return place
        return self.poles[place].at if place in self.poles else self.places[place]

    def obstacle_at(self, point: Point) -> str | None:
        """Words for the obstacle, wall, unknown floor or keep-out zone that a point is in."""
        for shape in self.shapes:
            if shape.gap(point) <= 0:
                return shape.name
        if self.floor_plan and (words := self.floor_plan.obstacle_at(point)):
            return words
        for number, outline in enumerate(self.keep_out, 1):
            if is_in_polygon(point, outline):
                return f"keep-out zone {number}"
        return None


class World(Description):
    """The floor and what stands on it. On a real robot only its map is used."""

    model_config = ConfigDict(serialize_by_alias=True)

    friction: Friction = 0.7
    """The coefficient between the body and everything else."""
    start: Start = Field(default_factory=Start)
    """Where the robot begins."""
    obstacles: tuple[Obstacle, ...] = ()
    """Cylinders, boxes and walls."""
    poles: dict[str, Pole] = Field(default_factory=dict)
    """Poles, by name."""
    events: tuple[Event, ...] = ()
    """Disturbances, by time."""
    terrain: tuple[Terrain, ...] = ()
    """Ramps, platforms and rough patches. Obstacles and poles stand on them."""
    map_: Annotated[StoredMap | None, Kind("description", description=MapFile)] = Field(
        default=None, alias="map"
    )
    """A floor plan: the YAML file of a ROS occupancy map, or a picture in which walls are dark."""
    keep_out: tuple[KeepOutZone, ...] = ()
    """Zones that paths never enter. They are on the robot's map only."""
    places: dict[str, Point] = Field(default_factory=dict)
    """Points, by name, for wherever a place is expected."""

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        for name in self.places:
            if find_name(name, self.poles):
                raise FieldError("places", f"'{name}' is both a place and a pole: rename one")
        return self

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

    def solids(self, seed: int | None = None) -> list[Shape]:
        """All but the floor plan, as posed shapes. With no seed to draw it, terrain is left out.

        A new kind of solid needs only a method that gives its shapes, and a line here.
        """
        ground = smooth_slabs(self.terrain)
        return [
            *(slab.shape() for slab in (() if seed is None else slabs_of(self.terrain, seed))),
            *(shape for each in self.obstacles for shape in each.shapes(ground)),
            *(shape for name, pole in self.poles.items() for shape in pole.shapes(name, ground)),
        ]

    def shapes(self, seed: int | None = None) -> list[Shape]:
        """Its `solids`, and then the walls of its floor plan, which may be thousands."""
        walls = self.map_.plan.walls(self.map_.hidden) if self.map_ else []
        return self.solids(seed) + walls

    def map(self) -> Map:
        """What a robot is told of this world: all that stands still and is not hidden."""
        whole = self.whole_map()
        return replace(
            whole,
            obstacles=tuple(each for each in self.obstacles if not (each.hidden or each.moves)),
            shapes=tuple(each for each in whole.shapes if not each.is_hidden),
            floor_plan=None if self.map_ and self.map_.hidden else whole.floor_plan,
        )

    def _mapped_poles(self) -> dict[str, MappedPole]:
        return {
            name: MappedPole(pole.at, pole.top, pole.stack[0].diameter, self.ground_at(pole.at))
            for name, pole in self.poles.items()
        }

    def whole_map(self) -> Map:
        """The map with what is hidden too, for checking a mission. A robot is never given it."""
        return Map(
            self.obstacles,
            self._mapped_poles(),
            self.start,
            tuple(each for each in self.solids() if each.role == "obstacle"),
            self.map_.plan if self.map_ else None,
            tuple(zone.outline() for zone in self.keep_out),
            self.places,
        )
