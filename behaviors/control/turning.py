"""The angles that a turn on the spot takes away, in rad to the left, or None while unknown."""

import math

from ...core.arrays import wrap
from ...core.quantities.kinds import Place
from ..context import Context
from ..estimators.pose import PoseEstimator


def bearing_to(run: Context, place: Place) -> float | None:
    """The angle from the direction of travel to a point or a pole."""
    heading, position = run.signal("robot.heading"), run.estimator(PoseEstimator).position()
    if heading is None or position is None:
        return None
    x, y = run.map.locate(place)
    return wrap(math.atan2(y - position[1], x - position[0]) - heading)


class FlankBearing:
    """Gives the angle from square across the body to a place.

    The first time, it reverses the direction of travel if the place lies on the other side.
    """

    def __init__(self, run: Context, place: Place) -> None:
        self._run, self._place, self._has_side = run, place, False

    def __call__(self) -> float | None:
        state = self._run.gait_state
        if (error := bearing_to(self._run, self._place)) is None:
            return None
        error = wrap(error + state.drift.heading_offset)
        if not self._has_side and abs(error) > math.pi / 2:
            state.direction *= -1
            error = wrap(error + math.pi)
        self._has_side = True
        return error


class AngleToGo:
    """Gives what is left of an angle, which may be more than a full turn."""

    def __init__(self, run: Context, angle: float) -> None:
        self._run, self._left = run, angle
        self._heading: float | None = None

    def __call__(self) -> float | None:
        if (heading := self._run.signal("robot.heading")) is None:
            return None
        self._left -= 0.0 if self._heading is None else wrap(heading - self._heading)
        self._heading = heading
        return self._left
