"""The leaves that drive the sidewinding wave: to travel, and to turn on the spot."""

import math
from functools import partial
from typing import Annotated, Self

from annotated_types import Le

from ...core.arrays import clamp, wrap
from ...core.gaits.ground import fastest_frequency, ground_gaits, lifting_torque
from ...core.navigation.route import Route
from ...core.quantities.kinds import NOT_NEGATIVE, POSITIVE, Angle, Place
from ...core.quantities.parameters import parameters_of
from ..context import Context
from ..control.pilot import Pilot
from ..control.routine import GaitFailure
from ..control.sidewinding import Sidewinding, WaveSettings
from ..control.turning import AngleToGo, FlankBearing, bearing_to
from ..estimators.pose import PoseEstimator
from ..review_context import ReviewContext
from .ground_gait import GroundGait, TravellingGait

DEFAULT_TOLERANCE = math.radians(15)
_MIN_JOINTS = 6


class ConicalSidewinding(TravellingGait, WaveSettings):
    """Sidewinds along the path, steering by tapering the wave. With no path it holds its heading.

    It flattens its wave on a slope, and with a tracker it tries other waves when it is stuck.
    """

    locomotion = Sidewinding

    taper: Angle | None = None
    """Run open loop, with the amplitude growing by this much from each joint to the next."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        super().review(use)
        _review_wave(use)
        at_ends = abs(use.known.get("taper", 0.0)) * (use.robot.joints - 1) / 2
        if at_ends > use.robot.servo.range:
            use.error(
                f"this taper changes the amplitude at the body's ends by "
                f"{math.degrees(at_ends):.0f} deg, more than the joints' range. "
                "A taper is in radians for each joint, such as 0.03",
                "taper",
            )

    def move(self, run: Context, pilot: Pilot) -> bool:
        if self.taper is None:
            return super().move(run, pilot)
        pilot.go_straight(holds_heading=False)
        return False


class TurnInPlace(GroundGait, WaveSettings):
    """Turns by an angle, toward a point or pole, or by default toward the path."""

    locomotion = Sidewinding

    by: Angle | None = None
    """Turn by this much, which may be more than a full turn. Positive is to the left."""
    toward: Place | None = None
    """Turn until the direction of travel points here."""
    either_side: bool = False
    """With `toward`: bring the nearer flank square to the place, reversing if it is behind."""
    within: Annotated[Angle, POSITIVE, Le(math.pi)] | None = None
    """Succeed once the error is this small. The default is 15 deg, or a third of a small `by`."""
    dorsal_ratio: Annotated[float, NOT_NEGATIVE] | None = None
    """The dorsal wave's spatial frequency over the lateral wave's. The default is the robot's."""

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        _review_wave(use)
        use.needs_position = True
        if "by" in use.given and "toward" in use.given:
            use.error("give turn_in_place either 'by' or 'toward', not both", "toward")
        if use.known.get("either_side") and "toward" not in use.given:
            use.error("either_side needs 'toward'", "either_side")
        if use.known.get("dorsal_ratio") == 1:
            use.error("with a dorsal_ratio of 1 the robot does not turn", "dorsal_ratio")
        by = use.known.get("by", 0.0)
        if abs(by) >= 10 and by.is_integer():
            use.warn(f"a bare angle is in radians: did you mean {by:g} deg?", "by")

    def start(self, run: Context) -> None:
        super().start(run)
        tolerance = DEFAULT_TOLERANCE
        if self.by is not None:
            tolerance = clamp(abs(self.by) / 3, math.radians(1), tolerance)
            self._remaining = AngleToGo(run, self.by)
        elif self.toward is None:
            self._remaining = partial(run.signal, "los.heading_error")
        elif self.either_side:
            self._remaining = FlankBearing(run, self.toward)
        else:
            self._remaining = partial(bearing_to, run, self.toward)
        self._tolerance = self.within or tolerance

    def carry_on_from(self, run: Context, earlier: Self) -> None:
        if self.by is not None:
            self._remaining = earlier._remaining

    def move(self, run: Context, pilot: Pilot) -> bool:
        if self.by is None and self.toward is None:
            if run.signal("los.arrived"):
                return True
            if pilot.is_held_up(run.dt):
                return False
            if not pilot.has_path:
                why = "there is no path to turn to: set one, or give 'by' or 'toward'"
                raise GaitFailure(why, "no_path")
        return pilot.turn(self._remaining, self._tolerance)


class LineUp(GroundGait, WaveSettings):
    """Turns until the body lies along the path, for `slither` or `crawl`.

    Where there is no room to turn, it only sets which end is to lead.
    """

    locomotion = Sidewinding

    @classmethod
    def review(cls, use: ReviewContext) -> None:
        _review_wave(use)
        use.needs_position = True

    def start(self, run: Context) -> None:
        super().start(run)
        self._has_room = False

    def move(self, run: Context, pilot: Pilot) -> bool:
        if run.signal("los.arrived") is None:
            raise GaitFailure("there is no path to line up with: set one", "no_path")
        if pilot.is_held_up(run.dt):
            return False
        return pilot.turn(partial(self._remaining, run), DEFAULT_TOLERANCE)

    def _remaining(self, run: Context) -> float | None:
        path, axis = self._pilot.path, run.estimator(PoseEstimator).axis()
        if path is None or axis is None:
            return None
        passage, bearing = path.passage, path.bearing
        if isinstance(path, Route) and passage is not None:
            bearing = float(path.poses.headings[path.target])
        direction = run.gait_state.direction = passage.direction if passage else 1
        # A turn that has begun goes on, though the body drifts a little toward the narrow place.
        self._has_room = self._has_room or passage is None or passage.has_room
        if not self._has_room:
            return 0.0
        return wrap(bearing - axis - math.pi * (direction > 0))


def _review_wave(use: ReviewContext) -> None:
    """Warn of a body or of servos that cannot make the wave."""
    frequency, robot = use.known.get("frequency"), use.robot
    if robot.can_sidewind and robot.joints < _MIN_JOINTS:
        use.warn(
            f"{robot.name} has {robot.joints} joints, too few to form a wave: "
            f"it takes {_MIN_JOINTS} to sidewind or turn"
        )
    if robot.can_sidewind and robot.servo.torque < lifting_torque(robot):
        use.warn(
            f"{robot.name} is too weak to lift its body: a wave needs a torque of at least "
            f"{lifting_torque(robot):.2g} Nm, and its servos give {robot.servo.torque:g} Nm"
        )
    if frequency is None or ("amplitude" in use.given and "amplitude" not in use.known):
        return
    wave = ground_gaits(
        robot, **{key: use.known.get(key) for key in parameters_of(WaveSettings)}
    ).wave
    fastest = fastest_frequency(robot, wave.amplitude)
    if frequency > 1.05 * fastest:
        use.warn(
            f"at an amplitude of {math.degrees(wave.amplitude):.0f} deg the servos of "
            f"{robot.name} can follow only {fastest:.2f} Hz, so the wave will be clipped",
            "frequency",
        )
