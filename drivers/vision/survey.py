"""Calibrates a camera from ArUco markers at measured places on the floor."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from .description import CameraModel, Floor
from .opencv import cv2
from .projection import Picture, Projection, at_height

MIN_MARKERS = 4
"""The fewest markers that fix the pose, the focal length and k1, at two equations each."""
MAX_ERROR = 0.03
"""A calibration that misplaces a floor marker by more than this is refused, in m."""
_DICTIONARY = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50)
_DISTORTION_PRIORS = np.array([1.0, 3.0, 300.0, 300.0, 10.0])
"""The penalties on k1, k2, p1, p2 and k3, in pixels for each unit. They keep a term near 0 if the
markers say little of it."""
_PADDING = 32
"""The padding in pixels, which is more than the widest window of OpenCV's threshold."""
_MARKERS_FOR_ALL_TERMS = 8
"""With fewer, only k1 is fitted, so that a misplaced marker cannot pass for distortion."""


class SurveyError(ValueError):
    """A camera cannot be calibrated. The message follows the camera's name."""


class Survey(NamedTuple):
    """A fitted camera model, and how well it fits."""

    lens: CameraModel
    errors: dict[int, float]
    """For each floor marker that is seen, how far from its measured place it seems, in m."""


def marker_cells(id: int) -> np.ndarray:
    """(6, 6) a marker with its border: 0 is black and 255 is white."""
    return cv2.aruco.generateImageMarker(_DICTIONARY, id, 6)


def find_floor_markers(picture: Picture, floor: Floor) -> dict[int, Array]:
    """The pixel at the centre of each of the rig's markers that is seen once."""
    parameters = cv2.aruco.DetectorParameters()
    parameters.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    # OpenCV drops a marker whose sheet comes near the picture's edge, and those span the most.
    padded = cv2.copyMakeBorder(
        picture, _PADDING, _PADDING, _PADDING, _PADDING, cv2.BORDER_REPLICATE
    )
    corners, ids, _ = cv2.aruco.ArucoDetector(_DICTIONARY, parameters).detectMarkers(padded)
    found = [] if ids is None else [int(id) for id in np.ravel(ids)]
    listed = {marker.id for marker in floor.markers}
    return {
        id: square.reshape(4, 2).mean(axis=0).astype(float) - _PADDING
        for id, square in sorted(zip(found, corners, strict=True), key=lambda pair: pair[0])
        if id in listed and found.count(id) == 1
    }


def marker_errors(view: Projection, pixels: dict[int, Array], floor: Floor) -> dict[int, float]:
    """How far from its measured place the camera puts each floor marker, in m, by id."""
    places = {marker.id: marker.at for marker in floor.markers}
    return {id: math.dist(view.to_floor(pixel), places[id]) for id, pixel in pixels.items()}


def misplacement(view: Projection, picture: Picture, floor: Floor) -> float | None:
    """How far out a calibration now is, in m, or None if too few floor markers are seen to tell.

    It is the median error, so that one sheet that was kicked aside does not count.
    """
    errors = marker_errors(view, find_floor_markers(picture, floor), floor)
    return float(np.median(list(errors.values()))) if len(errors) >= 3 else None


def survey(picture: Picture, floor: Floor, height: float) -> Survey:
    """Fit the pose, focal length and distortion of a camera at that height. Raises SurveyError."""
    pixels = find_floor_markers(picture, floor)
    if len(pixels) < MIN_MARKERS:
        seen = ", ".join(map(str, pixels)) or "none"
        raise SurveyError(
            f"sees {len(pixels)} of the floor markers ({seen}), and needs {MIN_MARKERS}. "
            "They must lie flat, uncovered, and at least 30 pixels wide"
        )
    result = _fit_camera(pixels, floor, picture, height)
    if max(result.errors.values()) <= MAX_ERROR:
        return result
    # One wrong marker spoils the whole fit, so the culprit is the one without which it is best.
    worst = {}
    for id in pixels if len(pixels) > MIN_MARKERS + 1 else ():
        others = {other: pixel for other, pixel in pixels.items() if other != id}
        worst[id] = max(_fit_camera(others, floor, picture, height).errors.values())
    outlier = min(worst, key=lambda id: worst[id], default=None)
    is_clear = outlier is not None and worst[outlier] <= MAX_ERROR
    raise SurveyError(
        f"sees the floor markers up to {max(result.errors.values()) * 100:.0f} cm from where the "
        f"rig puts them. Measure {f'marker {outlier}' if is_clear else 'them'} again"
    )


def _fit_camera(pixels: dict[int, Array], floor: Floor, picture: Picture, height: float) -> Survey:
    """Fit a camera model by least squares on the markers' reprojection errors."""
    from scipy.optimize import least_squares

    places = {marker.id: marker.at for marker in floor.markers}
    points, seen = np.array([places[id] for id in pixels]), np.array(list(pixels.values()))
    rows, columns = picture.shape[:2]

    def model_of(values: Array) -> CameraModel:
        focal, x, y, *rest = (round(value, 9) for value in values.tolist())
        rotation, (distortion, *more) = rest[:3], [*rest[3:], 0.0, 0.0, 0.0, 0.0][:5]
        return CameraModel.model_construct(
            resolution=(columns, rows),
            focal=focal,
            distortion=distortion,
            more_distortion=tuple(more),
            position=(x, y, height),
            rotation=tuple(rotation),
        )

    def residuals(values: Array) -> Array:
        misses = Projection(model_of(values)).to_pixels(at_height(points, 0.0)) - seen
        return np.append(misses, _DISTORTION_PRIORS[:terms] * values[6:])

    terms = 5 if len(pixels) >= _MARKERS_FOR_ALL_TERMS else 1
    start = np.append(_initial_guess(points, seen - (columns / 2, rows / 2), height), [0] * terms)
    bounds = np.array([(1, np.inf), *[(-np.inf, np.inf)] * 5, *[(-1, 1)] * terms]).T
    lens = model_of(least_squares(residuals, start, bounds=bounds, x_scale="jac").x)
    corners = cv2.convexHull(points.astype(np.float32), returnPoints=False).ravel()
    lens = lens.model_copy(update={"area": tuple(map(tuple, points[corners.astype(int)].tolist()))})
    return Survey(lens, marker_errors(Projection(lens), pixels, floor))


def _initial_guess(points: Array, pixels: Array, height: float) -> Array:
    """Fit a camera that looks straight down. `pixels` are measured from the picture's centre."""
    for cloud in (points, pixels):
        spread = np.linalg.svd(cloud - cloud.mean(axis=0), compute_uv=False)
        if spread[1] <= 0.1 * spread[0]:
            raise SurveyError("sees only floor markers that lie in one line. Spread them out")
    affine = np.linalg.lstsq(at_height(pixels, 1.0), points)[0]
    area = np.linalg.det(affine[:2])
    if area > 0:
        raise SurveyError(
            "sees the floor markers mirrored. Seen from above, y must point 90 degrees "
            "anticlockwise of x, and the camera must not mirror its picture"
        )
    c, s = affine[0] / np.linalg.norm(affine[0])
    rotation = cv2.Rodrigues(np.array([[c, s, 0], [s, -c, 0], [0, 0, -1]]))[0].ravel()
    return np.array([max(height / math.sqrt(-area), 2), *affine[2], *rotation])
