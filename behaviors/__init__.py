"""The nodes of a mission's tree, and what users need to write their own."""

from py_trees.common import Status

from .context import Context
from .control.locomotion import Locomotion
from .estimator import Estimator, signal
from .expressions.expression import Condition
from .leaf import Gait, Guard, Leaf
from .review_context import ReviewContext

Use = ReviewContext

__all__ = [
    "Condition",
    "Context",
    "Estimator",
    "Gait",
    "Guard",
    "Leaf",
    "Locomotion",
    "ReviewContext",
    "Status",
    "Use",
    "signal",
]
