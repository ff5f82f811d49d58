"""What every importer produces: rigid parts and the joints between them, with all joints at zero.

Positions and axes are in one frame for the whole robot, in SI units.
"""

import math
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array
from ...core.diagnostics import Span
from ..parsing.problems import MissionError, error_at

MAX_PARTS = 5000
"""The most links or bodies in a file, and the most shapes."""


@dataclass(eq=False)
class Part:
    """Links that are fixed to each other. Each shape is (k, 3) points on its outline."""

    names: list[str]
    place: Span
    mass: float = 0.0
    collisions: list[Array] = field(default_factory=list)
    visuals: list[Array] = field(default_factory=list)
    joints: list["Joint"] = field(default_factory=list)
    unread_meshes: list[tuple[Span, str]] = field(default_factory=list)
    """Where each mesh that could not be read is named, and why."""

    @property
    def shapes(self) -> list[Array]:
        return self.collisions or self.visuals

    def neighbours(self) -> list["Part"]:
        return [joint.other(self) for joint in self.joints]


@dataclass(eq=False)
class Joint:
    """A hinge or a slide. A positive angle turns the child about the axis."""

    name: str
    place: Span
    parent: Part
    child: Part
    position: Array
    axis: Array
    """A unit vector, or zero if the file gives that."""
    slides: bool = False
    is_continuous: bool = False
    mimics: bool = False
    limits: tuple[float, float] | None = None
    torque: float | None = None
    speed: float | None = None
    stiffness: float | None = None

    def __post_init__(self) -> None:
        self.axis = unit(self.axis)
        self.parent.joints.append(self)
        self.child.joints.append(self)

    def other(self, part: Part) -> Part:
        return self.child if part is self.parent else self.parent


@dataclass
class Mechanism:
    """A robot as its file has it. The parts form a tree, whose root comes first."""

    name: str
    place: Span
    parts: list[Part]

    @property
    def unread_meshes(self) -> list[tuple[Span, str]]:
        return [each for part in self.parts for each in part.unread_meshes]


def no_snake(place: Span, why: str) -> MissionError:
    """The error for a file that is valid, but is not a snake."""
    return error_at(place, f"this is no snake: {why}")


def unit(vector: Array) -> Array:
    """The vector's direction, or zero."""
    return vector / (math.hypot(*vector) or 1.0)


def rotation_about(axis: Array, angle: float) -> Array:
    """The matrix of a turn in rad about an axis, by Rodrigues' formula."""
    k = np.cross(np.eye(3), unit(axis))
    return np.eye(3) + math.sin(angle) * k + (1 - math.cos(angle)) * k @ k


def transform(rotation: Array, position: ArrayLike = (0, 0, 0)) -> Array:
    """The 4 × 4 matrix that rotates, and then moves."""
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = rotation, position
    return matrix


def moved(pose: Array, points: Array) -> Array:
    """Points, after a 4 × 4 transform."""
    return points @ pose[:3, :3].T + pose[:3, 3]


def box_points(half_sizes: ArrayLike) -> Array:
    """The corners of a box about the origin."""
    return np.array(list(product((-1.0, 1.0), repeat=3))) * np.asarray(half_sizes, np.float64)


def cylinder_points(radius: float, half_length: float) -> Array:
    """The rims of a cylinder along z."""
    return np.vstack(
        [radius * _RIM + (0, 0, z) for z in (-half_length, half_length)], dtype=np.float64
    )


def sphere_points(radii: ArrayLike) -> Array:
    """Points all over a sphere or an ellipsoid."""
    return DIRECTIONS * np.asarray(radii, np.float64)


_TURNS = np.arange(32) * (math.tau / 32)
_RIM = np.column_stack([np.cos(_TURNS), np.sin(_TURNS), 0 * _TURNS])
DIRECTIONS = np.array(
    [unit(np.array(each)) for each in product(range(-3, 4), repeat=3) if math.gcd(*each) == 1]
)
"""290 unit vectors that point all round, along the axes too."""
