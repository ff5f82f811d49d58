"""Between points in the world and pixels in one camera's pictures."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.arrays import Array
from .description import CameraModel
from .opencv import cv2

Picture = NDArray[np.uint8]
"""(height, width, 3) in OpenCV's order: blue, green, red."""
_AREA_MARGIN = 0.25
"""How far beyond its floor markers a calibration is trusted, in m. It lets the areas of two cameras
overlap round the markers that they share."""
_RADII = np.linspace(0, 3, 1500)
"""Distances |p| from the optical axis, out to 72°, at which the distortion is tabulated."""
_RING = np.array([(np.cos(a), np.sin(a)) for a in np.linspace(0, 2 * np.pi, 8, endpoint=False)])


class Projection:
    """One calibrated camera's mapping between the world, in m, and its pixels.

    pixel = centre + focal · (p·(1 + k₁r² + k₂r⁴ + k₃r⁶) + tangential(p)), where p = (x, y) / z in
    the camera's frame and r = |p|.
    """

    def __init__(self, lens: CameraModel) -> None:
        self.width, self.height = lens.resolution
        self.focal, self.position = lens.focal, np.array(lens.position)
        k2, self._p1, self._p2, k3 = lens.more_distortion
        self._k = lens.distortion, k2, k3
        # Far outside the picture the polynomial would fold back into it, so it is cut off there.
        distorted = _RADII * self._radial(_RADII**2)
        count = 1 + int(np.append(np.diff(distorted) <= 0, True).argmax())
        self._radii, self._distorted_radii = _RADII[:count], distorted[:count]
        self._area = None
        if lens.area is not None:
            grown = np.array(lens.area)[:, None] + _AREA_MARGIN * _RING
            self._area = cv2.convexHull(grown.reshape(-1, 2).astype(np.float32))
        self._rotation = cv2.Rodrigues(np.array(lens.rotation))[0]
        self._centre = np.array([self.width - 1, self.height - 1]) / 2

    @property
    def pixel_size(self) -> float:
        """The width of one pixel on the floor below the camera, in m."""
        return self.position[2] / self.focal

    def depths(self, points: Array) -> Array:
        """How far each of (…, 3) points is along the optical axis, in m."""
        return (points - self.position) @ self._rotation[2]

    def to_pixels(self, points: Array) -> Array:
        """Project (…, 3) points in the world to (…, 2) pixels."""
        local = (points - self.position) @ self._rotation.T
        flat = local[..., :2] / np.maximum(local[..., 2:], 1e-6)
        squared = (flat * flat).sum(axis=-1, keepdims=True)
        squared = np.minimum(squared, self._radii[-1] ** 2)
        return self._centre + self.focal * (flat * self._radial(squared) + self._tangential(flat))

    def shows(self, point: Array) -> bool:
        """Whether a point in the world is in the picture."""
        return bool((np.abs(self.to_pixels(point) - self._centre) <= self._centre).all())

    def rays(self, pixels: ArrayLike) -> Array:
        """How far the ray of each of (…, 2) pixels moves in x and y for each metre it falls."""
        flat = distorted = (np.asarray(pixels) - self._centre) / self.focal
        for _ in range(3 if self._p1 or self._p2 else 1):
            radial = distorted - self._tangential(flat)
            radii = np.linalg.norm(radial, axis=-1, keepdims=True)
            flat = radial * np.interp(radii, self._distorted_radii, self._radii) / (radii + 1e-12)
        world = flat @ self._rotation[:2] + self._rotation[2]
        return world[..., :2] / np.maximum(-world[..., 2:], 0.1)

    def to_floor(self, pixels: ArrayLike, height: float = 0.0) -> Array:
        """The (…, 2) points that (…, 2) pixels show, if those points are at this height."""
        return self.position[:2] + self.rays(pixels) * (self.position[2] - height)

    def disc(self) -> tuple[tuple[float, float], float]:
        """The point below the camera, and a radius about it that holds all its floor, in m."""
        x, y = self.position[:2].tolist()
        return (x, y), float(np.hypot(*(self.outline() - (x, y)).T).max())

    def outline(self) -> Array:
        """The edge of the floor that is both in the picture and trusted."""
        corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * 2 * self._centre
        edge = np.linspace(corners[:-1], corners[1:], 8, endpoint=False, axis=1)
        outline = self.to_floor(edge.reshape(-1, 2))
        if self._area is None:
            return outline
        seen = cv2.convexHull(outline.astype(np.float32))
        size, both = cv2.intersectConvexConvex(seen, self._area)
        return both.reshape(-1, 2).astype(float) if size > 0 else outline

    def trusts(self, points: Array) -> NDArray[np.bool_]:
        """Which of (k, 2) points on the floor are where the calibration was checked."""
        area = self._area
        inside = [
            area is None or cv2.pointPolygonTest(area, p, False) >= 0 for p in points.tolist()
        ]
        return np.array(inside, bool)

    def _radial(self, squared: Array) -> Array:
        k1, k2, k3 = self._k
        return 1 + squared * (k1 + squared * (k2 + squared * k3))

    def _tangential(self, flat: Array) -> Array:
        """(2p₁xy + p₂(r² + 2x²), p₁(r² + 2y²) + 2p₂xy), which is r²q + 2(p·q)p for q = (p₂, p₁)."""
        q = np.array([self._p2, self._p1])
        return (flat * flat).sum(axis=-1, keepdims=True) * q + 2 * (flat @ q)[..., None] * flat


def at_height(points: ArrayLike, height: float) -> Array:
    """Give (…, 2) points a height, making them (…, 3)."""
    return np.insert(np.asarray(points, float), 2, height, axis=-1)


def to_int(points: Array) -> NDArray[np.int32]:
    """Round pixels to the integers that OpenCV's drawing needs."""
    return np.rint(np.clip(points, -1e6, 1e6)).astype(np.int32)
