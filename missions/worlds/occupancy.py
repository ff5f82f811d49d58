"""Decides which pixels of a picture are walls, and which are unknown."""

from typing import Annotated, Literal, Self

import numpy as np
from annotated_types import Ge, Le
from pydantic import model_validator

from ...core.descriptions.base import Description, FieldError
from ...core.descriptions.floor_plan import Cells, Resolution
from .pictures import Picture

SPECK_AREA = 0.025
"""The largest patch of unknown floor that counts as free, in m²: ten cells of 5 cm."""
_SAVED_UNKNOWN = 205
"""The grey, of 255, in which `map_saver` writes an unknown cell."""

Share = Annotated[float, Ge(0), Le(1)]


class RosMap(Description):
    """The YAML file of a ROS occupancy map. Its keys mean what they do to Nav2's map server."""

    image: str
    resolution: Resolution
    origin: tuple[float, ...] = (0.0, 0.0, 0.0)
    """The x and y of the picture's lower left corner in m, and its yaw in rad."""
    negate: Literal["0", "1", "false", "true", "no", "yes", "off", "on"] = "0"
    occupied_thresh: Share = 0.65
    free_thresh: Share = 0.196
    mode: Literal["trinary", "scale", "raw"] = "trinary"

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.origin) not in (2, 3):
            raise FieldError("origin", "origin must be [x, y, yaw]")
        if self.free_thresh > self.occupied_thresh:
            raise FieldError("free_thresh", "free_thresh must not be above occupied_thresh")
        return self

    @property
    def is_negated(self) -> bool:
        """Whether light pixels are walls."""
        return self.negate in ("1", "true", "yes", "on")

    def cells(self, picture: Picture) -> tuple[Cells, Cells]:
        """The occupied and the unknown pixels. One between the two thresholds is unknown."""
        if self.mode == "raw":  # A level from 0 to 100 is a percentage, and any other is unknown.
            occupancy = np.rint(picture.shade * 255) / 100
            is_known = occupancy <= 1
        else:
            occupancy = picture.shade if self.is_negated else 1 - picture.shade
            is_known = picture.opacity == 1
        occupied = is_known & (occupancy > self.occupied_thresh)
        return occupied, ~occupied & ~(is_known & (occupancy < self.free_thresh))

    def share_misread(self, picture: Picture, unknown: Cells) -> float:
        """The share of the picture that `map_saver` meant as unknown, but that reads as free."""
        if self.mode != "trinary" or self.is_negated:
            return 0.0
        return float(((np.rint(picture.shade * 255) == _SAVED_UNKNOWN) & ~unknown).mean())


def dark_pixels(picture: Picture) -> Cells:
    """The walls of a plain picture: what is nearer to black than to white, on white paper."""
    return (1 - picture.shade) * picture.opacity > 0.5


def without_specks(unknown: Cells, occupied: Cells, resolution: float) -> Cells:
    """The unknown cells, less each small patch that has free floor all round it."""
    if not unknown.any():
        return unknown
    from scipy import ndimage

    patches = np.zeros(unknown.shape, np.int32)
    ndimage.label(unknown, output=patches)
    is_kept = np.bincount(patches.ravel()) * resolution**2 > SPECK_AREA + 1e-9
    is_at_edge = np.asarray(ndimage.binary_dilation(occupied, border_value=1), bool)
    is_kept[patches[is_at_edge]] = True
    return unknown & is_kept[patches]
