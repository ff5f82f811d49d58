"""The rolling arc. Raising its phase rolls it to the left of the line from head to tail.

Its gains were tuned in the simulator, on the approaches of benchmarks/poles.py.
"""

import math

import numpy as np

from ...core.arrays import Array, clamp, wrap
from ...core.climbing.coil import Coil
from ...core.climbing.gait_parameters import arc_amplitude, roll_rate
from ...core.gaits import HelixParameters
from ...core.quantities.kinds import Point
from ..context import Context
from ..estimators.ekf import CoilEstimator
from ..estimators.pose import PoseEstimator
from .helix_command import commanded_coil, propose_helix
from .routine import Routine

FULL_STEERING = 0.15
"""The bearing at which the arc steers as hard as it can, in rad."""
_TAPER = 4.0
"""The taper from end to end at full steering, in amplitudes. Less cannot cancel an arc's veer."""
_FLAT = 0.085
"""The least amplitude that rolls, in rad."""
_FLAT_DEPTH = 0.65
"""The share of the usual amplitude up to which an unsteered arc may roll at full rate."""
_CHECK_ANGLE = 2.5
"""After rolling through this angle, in rad, it checks how far it has gone."""
_MIN_TRACTION = 0.6
"""The share of the rolled distance that a freely rolling arc covers."""
_DEEPENING, _MAX_DEPTH = 1.3, 1.8
"""By what factor a stuck arc is deepened, and at most in all, on a body of up to 16 joints."""


class ArcController:
    """A shallow arc that rolls to one side: 1 for the left, and −1 for the right."""

    def __init__(
        self, run: Context, side: int, flat: bool = False, descending: bool = False
    ) -> None:
        """A `flat` arc cannot be steered, but it rolls straight whichever way it opens."""
        self._run, self.side, self._is_flat = run, side, flat
        self._is_descent = descending
        self._amplitude = max(arc_amplitude(run.robot), run.gait_state.arc_amplitude)
        self._checked: tuple[Point, float] | None = None
        self._formed_at = math.inf
        self.rolled = 0.0
        """The distance rolled, by odometry, in m."""
        last, felt = commanded_coil(run), run.estimator(CoilEstimator).coil.phase
        self._phase = last.phase if last else felt + wrap(side * math.pi / 2 - felt)

    def roll(self, bearing: float = 0.0, moving: float = 1.0) -> None:
        """Roll for one tick toward a place `bearing` rad from straight ahead, toward the tail.

        Twisting the arc makes it drift along its length, and tapering it makes it turn. It
        slows down while it steers, since it then veers less. `moving` is a share of the full rate.
        """
        run, joints = self._run, self._run.robot.joints
        if self._is_flat:
            # Friction keeps a long body bent, and only a command near its shape can roll it.
            self._amplitude = clamp(0.7 * run.estimator(CoilEstimator).amplitude(), _FLAT, 0.4)
        self._amplitude = max(self._amplitude, run.gait_state.arc_amplitude)
        steer = clamp(bearing / FULL_STEERING, -1.0, 1.0)
        twist, taper = (
            -1.3 * self.side * steer / joints,
            _TAPER * arc_amplitude(run.robot) * steer / joints,
        )
        coil = Coil(self._phase, self._amplitude, twist, taper)
        if self._formed_at > run.time:
            behind = np.abs(coil.angles(run.robot.chain) - run.command.angles).max()
            self._formed_at = run.time if behind < 0.3 * self._amplitude else math.inf
        rate = self.side * (1 - 0.4 * abs(steer)) * roll_rate(run.robot, self._amplitude)
        # The veer grows with the depth and with the square of the rate, so a deep arc goes slowly.
        depth = self._amplitude / arc_amplitude(run.robot)
        rate *= min(1.0, (_FLAT_DEPTH if self._is_flat else 1.0) / depth)
        # A sudden start would rear the arc up and throw it over.
        step = rate * run.dt * moving * clamp((run.time - self._formed_at) / 0.5, 0.0, 1.0)
        self._phase += step
        self.rolled += abs(step) * run.robot.link.radius
        self._propose(coil.at_phase(self._phase), rate)

    def opening(self) -> float:
        """About 1 if it opens the way that it rolls, −1 if the other way, and 0 if unknown.

        Only the markers can tell, since the body may lie at any angle about its backbone.
        """
        run, pose = self._run, self._run.estimator(PoseEstimator)
        markers, axis = pose.markers, pose.axis()
        is_fresh = run.time - (run.observation.time - pose.placed_at) > self._formed_at + 0.15
        if markers is None or axis is None or not is_fresh:
            return 0.0
        span = self._amplitude * run.robot.joints / 2
        return self.side * _curvature(markers[:, :2], axis) * run.robot.length / span

    def bend_over(self) -> Routine:
        """Open to the other side, by way of an S. Through straight it would merely roll over."""
        run, began, joints = self._run, self._run.time, self._run.robot.joints
        # The ends must slide, and a shallow arc has too little torque for that.
        heave = min(0.1 * (joints / 16) ** 2, 0.3)
        duration = max(1.0, 3.5 / run.robot.servo.speed)
        while (share := (run.time - began) / duration) < 1.25:
            turned = math.pi * min(share, 1.0)
            amplitude = self._amplitude * math.cos(turned) - heave * math.sin(turned / 2) ** 2
            coil = Coil(self._phase, amplitude, 0, 1.8 * math.sin(turned) / joints)
            yield self._propose(coil, 0)
        self._phase, self._formed_at = self._phase + math.pi, math.inf

    def deepen_if_stuck(self, position: Point | None) -> None:
        """Bend the arc further if it covers too little ground. Call it on each tick in the open.

        Square links, weak servos and backlash all need a deeper arc to tip the body over.
        """
        run, state = self._run, self._run.gait_state
        if position is None or self._checked is None or self._formed_at > run.time - 0.5:
            self._checked = position and (position, self.rolled)
        elif (rolled := self.rolled - self._checked[1]) > _CHECK_ANGLE * run.robot.link.radius:
            if math.dist(position, self._checked[0]) < _MIN_TRACTION * rolled:
                # Friction curls a long body further than it is told, until it has no heading.
                depth = clamp(_MAX_DEPTH * 16 / run.robot.joints, 1.0, _MAX_DEPTH)
                deepest = min(depth * arc_amplitude(run.robot), run.robot.servo.range)
                state.arc_amplitude = min(_DEEPENING * self._amplitude, deepest)
            self._checked = position, self.rolled

    def _propose(self, coil: Coil, rate: float) -> None:
        run, gait = self._run, HelixParameters(*coil, rate)
        propose_helix(run, coil.angles(run.robot.chain), gait, descending=self._is_descent)


def _curvature(markers: Array, axis: float) -> float:
    """The seen markers' curvature in 1/m, which is positive if they open to the axis's left."""
    seen = markers[~np.isnan(markers[:, 0])]
    if len(seen) < 4:
        return 0.0
    cosine, sine = math.cos(axis), math.sin(axis)
    along, across = np.array([[cosine, sine], [-sine, cosine]]) @ (seen - seen.mean(axis=0)).T
    return 2 * float(np.linalg.lstsq(np.vander(along, 3), across, rcond=None)[0][0])
