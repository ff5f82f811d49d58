"""The half of a rig file that describes the cameras."""

from typing import Annotated, Literal, Self

from annotated_types import Ge, Le, MinLen
from pydantic import Field, model_validator

from ...core import Angle, Duration, Frequency, Length, Point
from ...core.descriptions.base import Description, FieldError
from ...core.quantities.kinds import NOT_NEGATIVE, POSITIVE

Colour = Literal["red", "orange", "yellow", "green", "blue", "magenta"]
HUES: dict[Colour, int] = {
    "red": 0,
    "orange": 28,
    "yellow": 56,
    "green": 125,
    "blue": 216,
    "magenta": 310,
}
"""The hue of each colour, in degrees round the colour wheel."""
FLOOR_MARKER_IDS = 50
"""How many markers there are in ArUco's DICT_4X4_50."""

Pixels = Annotated[int, Ge(16), Le(16384)]
Share = Annotated[float, POSITIVE, Le(1)]
Size = Annotated[Length, POSITIVE]


def _check_count(model: Description, key: str, form: str) -> None:
    """Raise FieldError unless a list has as many items as `form` shows."""
    value = getattr(model, key)
    if value is not None and len(value) != form.count(",") + 1:
        raise FieldError(key, f"{key} must be {form}")


class Camera(Description):
    """A fixed camera that looks down on the floor."""

    source: str
    """A camera's number, a device, a video file, or any URL that OpenCV opens."""
    height: Size
    """The height of its lens above the floor. A picture of a flat floor does not tell it."""
    resolution: tuple[Pixels, ...] | None = None
    """The [width, height] to ask a webcam for."""
    rate: Frequency | None = None
    """The frame rate to ask a webcam for."""
    latency: Duration = 0.05
    """How old a picture is when it arrives."""

    @model_validator(mode="after")
    def _check_resolution(self) -> Self:
        _check_count(self, "resolution", "[width, height]")
        return self


class Markers(Description):
    """Bands round the body. Of N, band k is (k − ½)/N of the way from the head's tip."""

    count: Annotated[int, Ge(4), Le(40)] = 10
    """How many there are, the head's included."""
    width: Size = 0.035
    """The width of one band, along the body."""
    colour: Colour = "orange"
    """The colour of every band but the first."""
    head: Colour = "blue"
    """The colour of the first band, which tells the head from the tail."""
    hue_tolerance: Annotated[Angle, POSITIVE, Le(1.0)] = 0.3
    """How far round the colour wheel a band may seem from its colour."""
    saturation: Share = 0.45
    """The least that a band's colour may have, from 0 (grey) to 1."""

    @model_validator(mode="after")
    def _check_colours(self) -> Self:
        apart = abs((HUES[self.colour] - HUES[self.head] + 180) % 360 - 180)
        if apart < 60:
            raise FieldError("head", f"a {self.head} head cannot be told from {self.colour} bands")
        return self


class Obstacles(Description):
    """Whatever differs enough from the floor's colour is an obstacle."""

    detect: bool = True
    """Turn it off on a patterned floor. The map, and the edge of the view, still apply."""
    contrast: Share = 0.35
    """The least difference from the floor in any colour channel, as a share of its brightness."""
    smallest: Size = 0.07
    """Anything that covers less than a square of this side is ignored."""
    height: Annotated[Length, NOT_NEGATIVE] = 0.0
    """The lowest obstacle's height. Given it, the floor behind obstacles is not taken for them."""


class FloorMarker(Description):
    """One printed sheet, which may lie at any angle."""

    id: Annotated[int, NOT_NEGATIVE, Le(FLOOR_MARKER_IDS - 1)]
    """The number printed on it."""
    at: Point
    """Its centre, in the frame in which missions are written."""


class Floor(Description):
    """ArUco markers at measured places. Each camera must see four, and six or more is better."""

    size: Size = 0.18
    """The side of a marker's black square."""
    markers: tuple[FloorMarker, ...] = ()
    """Where each one lies."""


class CameraModel(Description):
    """A pinhole camera with OpenCV's five terms of distortion, and its pose."""

    resolution: Annotated[tuple[Pixels, ...], MinLen(2)]
    """The [width, height] of the pictures that it was fitted to."""
    focal: Annotated[float, POSITIVE]
    """The focal length in pixels."""
    distortion: Annotated[float, Ge(-1), Le(1)] = 0.0
    """OpenCV's k1. Negative is barrel distortion."""
    more_distortion: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0)
    """OpenCV's [k2, p1, p2, k3]."""
    position: tuple[Length, ...]
    """[x, y, z] of the lens."""
    rotation: tuple[float, ...]
    """The rotation vector from the world's axes to the camera's, as OpenCV has it."""
    area: Annotated[tuple[Point, ...], MinLen(3)] | None = None
    """The corners of the floor that its markers span. Nothing far outside them is trusted."""

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        _check_count(self, "resolution", "[width, height]")
        _check_count(self, "more_distortion", "[k2, p1, p2, k3]")
        _check_count(self, "position", "[x, y, z]")
        _check_count(self, "rotation", "[x, y, z]")
        if self.position[2] <= 0:
            raise FieldError("position", "the camera must be above the floor")
        return self


class CameraRig(Description):
    """The cameras above one real robot, and what they look for."""

    cameras: dict[str, Camera] = Field(default_factory=dict)
    """Overhead cameras, by name. They give the position, and see obstacles."""
    markers: Markers = Field(default_factory=Markers)
    """The coloured bands on the body."""
    obstacles: Obstacles = Field(default_factory=Obstacles)
    """How obstacles are told from the floor."""
    floor: Floor = Field(default_factory=Floor)
    """The printed markers from which the cameras are calibrated."""
    calibration: dict[str, CameraModel] = Field(default_factory=dict)
    """Each camera's model, which `serpenoid survey` writes."""
