"""How records, views and progress displays follow a run."""

from typing import TYPE_CHECKING

from py_trees.common import Status

from ...behaviors.tree.spec import NodeSpec
from .summary import Summary

if TYPE_CHECKING:
    from .execution import Execution


class Watcher:
    """Hooks that are called from the tick loop, so they must be quick and must not block."""

    def started(self, execution: "Execution") -> None:
        """Called before the driver is opened."""

    def node_changed(self, spec: NodeSpec, status: Status, reason: str | None) -> None:
        """A node gave a new answer, or was halted (INVALID).

        Children come before their parents. RUNNING with a reason is a failed attempt, and SUCCESS
        with one is the work of a modifier.
        """

    def node_suspended(self, spec: NodeSpec) -> None:
        """An interrupt has suspended a node. `node_changed` tells when it carries on."""

    def ticked(self, execution: "Execution") -> None:
        """After the limiter, just before the command is sent. It is called during a pause too."""

    def finished(self, summary: Summary) -> None:
        """Called once the robot is safe."""
