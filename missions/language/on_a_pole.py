"""Finds gaits of the floor that would start while the robot is sure to hang on a pole."""

from collections.abc import Mapping

from ...behaviors.leaves.ground_gait import GroundGait
from ...behaviors.leaves.keeping_clear import BackOff
from ...behaviors.leaves.pole_climb import PoleClimb
from ...behaviors.leaves.resting import Pose, Relax
from ...behaviors.leaves.reversal import Reversal
from ...behaviors.leaves.rolling_arc import RollingArc
from ...behaviors.leaves.teleop import Teleop
from ...behaviors.leaves.wave import Wave
from ...behaviors.tree.spec import NodeSpec
from ...core.descriptions.robot import Robot
from ...core.descriptions.world import Start
from ...core.diagnostics import Span
from ..parsing.problems import Problems
from .vocabulary import is_plugin

_FLOOR_GAITS = (GroundGait, BackOff, Pose, Relax, Reversal, RollingArc, Wave)
_SEQUENCES = ("sequence", "reactive_sequence", "resumable_sequence")


class PoleCheck:
    """Follows the tree from each climb onward. In doubt, the robot is taken to be on the floor."""

    def __init__(self, robot: Robot, places: Mapping[NodeSpec, Span], problems: Problems) -> None:
        self._places, self._problems = places, problems
        self._hanging_height = robot.length / 4
        """Above this, in m, `Context.is_hanging` keeps a robot from letting go."""

    def check(self, tree: NodeSpec, start: Start) -> None:
        """Warn of each node that would be refused because it lets go of the pole."""
        is_aloft = start.pole is not None and (start.height or 0) > self._hanging_height
        if is_aloft or any(spec.leaf is PoleClimb for spec in tree.walk()):
            self._hangs_after(tree, is_aloft)

    def _hangs_after(self, spec: NodeSpec, hangs: bool) -> bool:
        """Whether the robot is sure to hang once a node succeeds, given whether it did before."""
        if _tests_the_grip(spec):
            hangs = False
        is_conditional = bool(spec.modifiers.keys() & {"skip_if", "require"})
        if spec.is_ruled_out or (is_conditional and not any(map(_may_get_off, spec.walk()))):
            return hangs
        if hangs and _needs_the_floor(spec):
            self._problems.warn(
                self._places[spec],
                f"{spec.label} would fail, since the robot still hangs on a pole. Come down "
                "first, with pole_climb: {height: 0}",
            )
            return False
        after = self._hangs_after_body(spec, hangs)
        if any(_may_get_off(each) for handler in spec.handlers for each in handler.walk()):
            # A recovery comes before the try that succeeds, so it leaves no doubt.
            after = after and all(handler.role == "recovery" for handler in spec.handlers)
        may_end_early = bool(spec.modifiers.keys() & {"skip_if", "until", "optional"})
        return after and (hangs or not may_end_early)

    def _hangs_after_body(self, spec: NodeSpec, hangs: bool) -> bool:
        """The same for the node alone, without its modifiers."""
        if spec.leaf is PoleClimb:
            return ((spec.use and spec.use.height) or 0) > self._hanging_height
        if spec.is_subtree or spec.type in _SEQUENCES:
            for child in spec.children:
                hangs = self._hangs_after(child, hangs)
            return hangs
        # The later children of a fallback run only after a failure, which may be a fall.
        for index, child in enumerate(spec.children):
            self._hangs_after(child, hangs and (index == 0 or "fallback" not in spec.type))
        return hangs and not any(map(_may_get_off, spec.walk()))


def _needs_the_floor(spec: NodeSpec) -> bool:
    """Whether a node is a gait of the floor, or the call of a bundled subtree of them."""
    is_bundled_call = spec.is_subtree and any(child.is_bundled for child in spec.children)
    if spec.is_bundled or not (spec.leaf or is_bundled_call):
        return False
    nodes = list(spec.children[0].walk()) if is_bundled_call else [spec]
    has_gait = any(each.leaf and issubclass(each.leaf, _FLOOR_GAITS) for each in nodes)
    return has_gait and not any(map(_may_get_off, nodes))


def _may_get_off(spec: NodeSpec) -> bool:
    return spec.leaf is not None and (spec.leaf in (PoleClimb, Teleop) or is_plugin(spec.leaf))


def _tests_the_grip(spec: NodeSpec) -> bool:
    """Whether a node is a `check` of being on a pole, after which the robot may not be."""
    condition = spec.arguments.get("condition")
    reads = condition.reads if condition else ()
    return any(read.text.startswith(("ekf.", "robot.height")) for read in reads)
