"""Ground that is not flat: ramps, platforms and rough patches."""

import math
import random
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import ConfigDict, Field, model_validator

from ..quantities.kinds import POSITIVE, Angle, Length, Point
from .base import Description, FieldError
from .shapes import Shape

BLOCK = 0.12
"""The side of a block of rough ground, in m."""
MAX_BLOCKS = 10_000
"""The most blocks in one rough patch: 12 m × 12 m."""
MAX_BLOCKS_IN_ALL = 100_000
"""The most blocks in one world. MuJoCo takes about 4 s and 500 MB to build that many."""
TERRAIN_KEYS = {
    "ramp": ("from", "to", "width", "rise"),
    "platform": ("at", "size", "height"),
    "rough": ("at", "size", "height"),
}


class Slab(NamedTuple):
    """A solid on the floor, with a rectangular outline and a flat top that may slope. In m."""

    kind: str
    at: Point
    size: tuple[float, float]
    """Along its own x and y."""
    angle: float
    """The direction of its own x, in rad."""
    tops: tuple[float, float]
    """The height of its top at the low and the high end of its own x."""

    def top_at(self, point: Point) -> float:
        """The height of its top above a point, which is 0 outside it."""
        offset = (complex(*point) - complex(*self.at)) * complex(
            math.cos(self.angle), -math.sin(self.angle)
        )
        if abs(offset.real) > self.size[0] / 2 + 1e-9 or abs(offset.imag) > self.size[1] / 2 + 1e-9:
            return 0.0
        return self.tops[0] + (offset.real / self.size[0] + 0.5) * (self.tops[1] - self.tops[0])

    def shape(self) -> Shape:
        """A box whose upper face is its top, and which reaches below the floor."""
        (length, width), (low, high) = self.size, self.tops
        slope, east, north = (
            math.atan2(high - low, length),
            math.cos(self.angle),
            math.sin(self.angle),
        )
        x_axis = east * math.cos(slope), north * math.cos(slope), math.sin(slope)
        z_axis = -east * math.sin(slope), -north * math.sin(slope), math.cos(slope)
        half = (max(low, high) + 0.05) / math.cos(slope) / 2
        x, y, z = (
            top - half * up for top, up in zip((*self.at, (low + high) / 2), z_axis, strict=True)
        )
        half_sizes = math.hypot(length, high - low) / 2, width / 2, half
        role = "rubble" if self.kind == "rough" else "ground"
        return Shape("box", (x, y, z), half_sizes, x_axis, z_axis, role, f"the {self.kind}", True)

    def corners(self) -> list[tuple[float, float, float]]:
        """The corners of its top, anticlockwise."""
        turn, (length, width) = complex(math.cos(self.angle), math.sin(self.angle)), self.size
        corners = []
        for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
            place = complex(*self.at) + turn * complex(x * length, y * width) / 2
            corners.append((place.real, place.imag, self.tops[x > 0]))
        return corners


class Terrain(Description):
    """A ramp, a platform or a rough patch. It is not on the robot's map."""

    model_config = ConfigDict(serialize_by_alias=True)

    kind: Literal["ramp", "platform", "rough"]
    """A ramp or a rough patch that begins on a platform begins at that platform's height."""
    from_: Point | None = Field(None, alias="from")
    """The middle of the edge at which a ramp begins."""
    to: Point | None = None
    """The middle of the edge at which it ends."""
    width: Annotated[Length, POSITIVE] | None = None
    """The width of a ramp."""
    rise: Length | None = None
    """How much higher a ramp ends than it begins."""
    at: Point | None = None
    """The centre of a platform or a rough patch."""
    size: tuple[Annotated[Length, POSITIVE], ...] | None = None
    """Its full width (along x) and depth (along y)."""
    height: Annotated[Length, POSITIVE] | None = None
    """A platform's height. A rough patch has 12 cm blocks up to this high, drawn from the seed."""
    angle: Angle = 0.0
    """Turns a platform or a rough patch anticlockwise."""

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        values, needed = self.model_dump(exclude={"kind", "angle"}), TERRAIN_KEYS[self.kind]
        name = "rough patch" if self.kind == "rough" else self.kind
        for key, value in values.items():
            if value is not None and key not in needed:
                raise FieldError(key, f"a {name} takes no '{key}', but {', '.join(needed)}")
        if missing := [f"'{key}'" for key in needed if values[key] is None]:
            raise FieldError("kind", f"a {name} needs {' and '.join(missing)}")
        if self.kind == "ramp" and self.angle:
            raise FieldError("angle", "a ramp takes no 'angle': 'from', 'to' and 'rise' give it")
        if self.from_ and self.to and math.dist(self.from_, self.to) < 1e-3:
            raise FieldError("to", "a ramp must end somewhere else than it begins")
        if self.size is not None and len(self.size) != 2:
            raise FieldError("size", "size must be [width, depth]")
        if self.block_count > MAX_BLOCKS:
            raise FieldError("size", f"a rough patch may have at most {MAX_BLOCKS:,} blocks")
        return self

    @property
    def block_count(self) -> int:
        return math.prod(self._block_counts()) if self.kind == "rough" else 0

    def _block_counts(self) -> list[int]:
        return [max(round(side / BLOCK), 1) for side in self.size or ()]

    def slab(self, platforms: Sequence[Slab]) -> Slab:
        """Its outline and top, any blocks aside. It may begin on one of `platforms`."""
        if self.from_ and self.to and self.width and self.rise is not None:
            start, span = complex(*self.from_), complex(*self.to) - complex(*self.from_)
            middle, base = start + span / 2, ground_height(platforms, self.from_)
            angle, tops = math.atan2(span.imag, span.real), (base, base + self.rise)
            return Slab("ramp", (middle.real, middle.imag), (abs(span), self.width), angle, tops)
        assert self.at and self.size and self.height
        top = self.height if self.kind == "platform" else ground_height(platforms, self.at)
        return Slab(self.kind, self.at, (self.size[0], self.size[1]), self.angle, (top, top))

    def blocks(self, patch: Slab, draw: random.Random) -> Iterator[Slab]:
        """The blocks of a rough patch, whose own slab is `patch`."""
        (columns, rows), turn = (
            self._block_counts(),
            complex(math.cos(self.angle), math.sin(self.angle)),
        )
        size = patch.size[0] / columns, patch.size[1] / rows
        for column, row in product(range(columns), range(rows)):
            offset = complex(
                (column - (columns - 1) / 2) * size[0], (row - (rows - 1) / 2) * size[1]
            )
            at, top = (
                complex(*patch.at) + turn * offset,
                patch.tops[0] + draw.uniform(0, self.height or 0),
            )
            yield Slab("rough", (at.real, at.imag), size, self.angle, (top, top))


def smooth_slabs(terrain: Sequence[Terrain]) -> list[Slab]:
    """One slab for each entry. A rough patch's is the ground beneath its blocks."""
    platforms = [each.slab(()) for each in terrain if each.kind == "platform"]
    return [each.slab(platforms) for each in terrain]


def slabs_of(terrain: Sequence[Terrain], seed: int) -> list[Slab]:
    """Every solid of the terrain, with the blocks that a seed gives."""
    slabs = []
    for number, (entry, slab) in enumerate(zip(terrain, smooth_slabs(terrain), strict=True)):
        draw = random.Random(f"{seed}:terrain.{number}")
        slabs += entry.blocks(slab, draw) if entry.kind == "rough" else [slab]
    return slabs


def ground_height(slabs: Sequence[Slab], point: Point) -> float:
    """The height of the highest of `slabs` above a point, in m."""
    return max((slab.top_at(point) for slab in slabs), default=0.0)
