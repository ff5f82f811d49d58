"""The built-in estimators. Every public estimator class in a module here is registered."""

from .ekf import CoilEstimator
from .line_of_sight import LineOfSight
from .pose import PoseEstimator
from .ptem import ThreatEstimator
from .servos import ServoMonitor

ORDER = (PoseEstimator, ServoMonitor, CoilEstimator, ThreatEstimator, LineOfSight)
"""The order of their updates. Each reads only those before it, and any other comes after all."""

__all__ = ["CoilEstimator", "LineOfSight", "PoseEstimator", "ThreatEstimator"]
