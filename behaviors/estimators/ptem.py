"""The `ptem.` signals: how the robot stands to the restricted places on its threat map."""

import math
from typing import Annotated

import numpy as np
from annotated_types import Ge

from ...core.arrays import Array
from ...core.navigation.discs import gaps_from
from ...core.navigation.footprint import Footprint, backbone_matrix
from ...core.navigation.gaussians import THRESHOLD, Gaussians, fit_gaussians
from ...core.navigation.surroundings import Surroundings, depths_within
from ...core.navigation.threat_map import CAPACITY, CLUSTER_SIZE, ThreatMap
from ...core.quantities.kinds import POSITIVE, Length, Point
from ..context import Context
from ..estimator import Estimator, forwarded, signal
from .pose import PoseEstimator

_REFRESH_DISTANCE = 0.1
"""How far the robot may move before the discs nearest to it are picked again, in m."""


class ThreatEstimator(Estimator):
    """The threat map: known obstacles and sensed points, as a sum of Gaussians."""

    keyword = "ptem"

    margin: Annotated[Length, POSITIVE] | None = None
    """Spare room that paths keep where they can: 0.25 of a body length, or 0.15 if planar."""
    threshold: Annotated[float, POSITIVE] = THRESHOLD
    """The sum of Gaussians at which a place is restricted, for each square metre."""
    cluster_size: Annotated[Length, Ge(0.01)] = CLUSTER_SIZE
    """The side of the square of floor whose sensed points make one cluster."""
    capacity: Annotated[int, Ge(100)] = CAPACITY
    """The most clusters to keep. Beyond it, distant ones are merged."""

    def start(self, run: Context) -> None:
        self.map = ThreatMap(run.map, self.threshold, self.cluster_size, self.capacity)
        self.footprint = Footprint.of(run.robot, self.margin)
        self._run, self._pose = run, run.estimator(PoseEstimator)
        self._poles: Array | None = None
        """The poles that count as threats. None until the position is known."""
        self._nearest: tuple[tuple[int, str | None], Point, Surroundings] | None = None
        self._clearance: tuple[Array, Surroundings, float] | None = None
        """The body and the threats that it was last worked out for, and its value."""
        self._body: tuple[Array, Array] | None = None
        """The last markers, and the points along the backbone that they give."""
        self._fitted: tuple[Array, Gaussians] | None = None

    def update(self, run: Context) -> None:
        if run.observation.scan is not None:
            self.map.add(run.observation.scan, run.observation.time - run.observation.scan.age)
        if self._poles is None:
            self.path_changed(run)

    def path_changed(self, run: Context) -> None:
        """Choose the poles that count: those well away from the robot and from its goal."""
        position, path = self._pose.position(), run.gait_state.path
        self._poles = self._nearest = None
        if position is not None:
            poles, reach = self.map.poles, max(1.25 * run.robot.length, 1.0)
            for place in (position, path.points[-1] if path else position):
                poles = poles[gaps_from(place, poles) > reach]
            self._poles = poles

    def on_way_to(self, goal: Point) -> Surroundings:
        """What a path to a goal must avoid. A pole shrinks as far as it takes to free the goal."""
        poles = self.map.poles.copy()
        poles[:, 2] += np.minimum(gaps_from(goal, poles) - self.footprint.preferred_gap, 0)
        return Surroundings(np.vstack([poles, self.map.discs]), self.map.view, len(self.map.sensed))

    def _body_and_threats(self) -> tuple[Array, Surroundings] | None:
        """Points along the backbone, and the restricted places that may be nearest to them."""
        run = self._run
        position, markers = self._pose.position(), self._pose.markers
        if position is None or markers is None or self._poles is None:
            return None
        target = run.gait_state.target_pole
        nearest, revision = self._nearest, (self.map.revision, target)
        if (
            nearest is None
            or nearest[0] != revision
            or math.dist(nearest[1], position) > _REFRESH_DISTANCE
        ):
            poles = self._poles
            if target is not None:
                poles = poles[gaps_from(run.map.poles[target].at, poles) > 0]
            discs = np.vstack([self.map.discs, self.map.moving_discs(), poles])
            gaps = gaps_from(position, discs)
            within = gaps.min(initial=math.inf) + run.robot.length + 2 * _REFRESH_DISTANCE
            around = Surroundings(discs[gaps <= within], self.map.view)
            nearest = self._nearest = revision, position, around
        if self._body is None or self._body[0] is not markers:
            self._body = markers, backbone_matrix(len(markers)).dot(markers[:, :2])
        return self._body[1], nearest[2]

    @signal
    def threat(self) -> float | None:
        """The map's highest value along the body, over the threshold: 1 or more is restricted."""
        if (body := self._body_and_threats()) is None:
            return None
        points, (discs, view, _) = body
        if self._fitted is None or self._fitted[0] is not discs:
            self._fitted = discs, fit_gaussians(discs, self.threshold)
        threat = self._fitted[1].threat(points).max() / self.threshold
        is_out_of_view = view is not None and depths_within(view, points).min() < 0
        return max(float(threat), float(is_out_of_view))

    @signal
    def clearance(self) -> Length | None:
        """The gap from the body to the nearest restricted place. Infinite when there is none."""
        if (body := self._body_and_threats()) is None:
            return None
        (points, around), last = body, self._clearance
        if last is None or last[0] is not points or last[1] is not around:
            gap = float(around.gaps(points).min()) - self._run.robot.link.radius
            last = self._clearance = points, around, gap
        return last[2]

    blocked = forwarded("los", "is_blocked")
