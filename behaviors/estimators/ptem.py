"""The `ptem.` signals: how the robot stands to the restricted places on its threat map."""

from typing import Annotated

import numpy as np
from annotated_types import Ge

from ...core.arrays import Array
from ...core.navigation.clusters import CAPACITY, CLUSTER_SIZE
from ...core.navigation.discs import as_points, gaps_from
from ...core.navigation.distance_field import Bounds
from ...core.navigation.footprint import Footprint, backbone_matrix
from ...core.navigation.surroundings import Surroundings
from ...core.navigation.threat_map import THRESHOLD, ThreatMap
from ...core.quantities.kinds import POSITIVE, Length, Point
from ..context import Context
from ..estimator import Estimator, forwarded, signal
from .pose import PoseEstimator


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
        self.footprint = footprint = Footprint.of(run.robot, self.margin)
        reach = footprint.preferred_gap + footprint.cell
        tuning = self.threshold, self.cluster_size, self.capacity
        self.map = ThreatMap(run.map, footprint.cell, reach, *tuning)
        if run.map.floor_plan is not None:  # A large one takes too long to be left for a tick.
            self.map.field_over(Bounds.of([complex(*run.map.start.at)]))
        self._run, self._pose = run, run.estimator(PoseEstimator)
        self._poles: Array | None = None
        """The poles that count as threats. None until the position is known."""
        self._gap: tuple[Array, object, float] | None = None
        """The markers and the map that the body's gap was last worked out for, and its value."""

    def update(self, run: Context) -> None:
        if run.observation.scan is not None:
            self.map.add(run.observation.scan, run.observation.time - run.observation.scan.age)
        if self._poles is None:
            self.path_changed(run)

    def path_changed(self, run: Context) -> None:
        """Choose the poles that count: those well away from the robot and from its goal."""
        position, path = self._pose.position(), run.gait_state.path
        self._poles = self._gap = None
        if position is not None:
            poles, reach = self.map.poles, max(1.25 * run.robot.length, 1.0)
            for place in (position, path.points[-1] if path else position):
                poles = poles[gaps_from(complex(*place), poles) > reach]
            self._poles = poles

    def on_way_to(self, goal: Point) -> Surroundings:
        """What a path to a goal must avoid. A pole shrinks as far as it takes to free the goal."""
        return Surroundings.on_way_to(complex(*goal), self.map, self.footprint.preferred_gap)

    def _backbone_gap(self) -> float | None:
        """The distance from the body's middle line to the nearest restricted place, in m."""
        run, markers, poles = self._run, self._pose.markers, self._poles
        if self._pose.position() is None or markers is None or poles is None:
            return None
        target = run.gait_state.target_pole
        state = self.map.revision, target
        if self._gap is None or self._gap[0] is not markers or self._gap[1] != state:
            if target is not None:
                poles = poles[gaps_from(complex(*run.map.poles[target].at), poles) > 0]
            discs = np.vstack([poles, self.map.moving_discs()]) if self.map.movers else poles
            backbone = backbone_matrix(len(markers)).dot(as_points(markers))
            self._gap = markers, state, Surroundings(self.map, discs).least_gap(backbone)
        return self._gap[2]

    @signal
    def threat(self) -> float | None:
        """The map's highest value along the body, over the threshold: 1 or more is restricted."""
        return None if (gap := self._backbone_gap()) is None else self.map.threat(gap)

    @signal
    def clearance(self) -> Length | None:
        """The gap from the body to the nearest restricted place. Infinite when there is none."""
        return None if (gap := self._backbone_gap()) is None else gap - self._run.robot.link.radius

    @signal
    def moving(self) -> bool:
        """Whether something is seen to move."""
        return bool(self.map.movers)

    blocked = forwarded("los", "is_blocked")
