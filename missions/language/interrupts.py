"""Finds interrupts that would fire on every tick, and never let their node carry on."""

from collections.abc import Mapping

from ...behaviors.leaves.general import Log, Set
from ...behaviors.tree.spec import NodeSpec
from ...core.diagnostics import Span
from ..parsing.problems import Problems


def check_interrupts(tree: NodeSpec, places: Mapping[NodeSpec, Span], problems: Problems) -> None:
    """Warn of each `do` that takes no time, and can do nothing to make its `when` false."""
    handlers = [spec for spec in tree.walk() if spec.role == "interrupt" and not spec.is_bundled]
    # A variable that a condition reads may end the interrupt, or the node round it.
    powerless = (Log,) if handlers and tree.tests_a_variable() else (Log, Set)
    for handler in handlers:
        when, node = handler.modifiers.get("when"), handler.parent
        if (
            when is None
            or node is None
            or node.is_ruled_out
            or (when.is_constant and not when.value)
        ):
            continue
        leaves = [spec.leaf for spec in handler.walk() if spec.leaf]
        may_fail = any(
            spec.type == "invert" or spec.modifiers.keys() & {"require", "while"}
            for spec in handler.walk()
        )
        if leaves and not may_fail and all(leaf in powerless for leaf in leaves):
            problems.warn(
                places[handler],
                f"nothing in this 'do' makes {when.text} false, so it runs again on every tick "
                f"while {node.label} stays suspended. To run it once, have it set a variable that "
                f"'when' tests. To end {node.label}, use 'until'",
            )
