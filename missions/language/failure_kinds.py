"""Finds conditions that test for a kind of failure which nothing raises."""

from collections.abc import Iterable, Sequence

from ...behaviors.failure import KINDS
from ...behaviors.leaves.general import Fail
from ...behaviors.tree.spec import NodeSpec
from ...core.diagnostics import Span
from ...core.spelling import suggest
from ..parsing.problems import Problems
from .vocabulary import is_plugin


def check_failure_kinds(
    tested: Sequence[tuple[str, Span]], nodes: Iterable[NodeSpec], problems: Problems
) -> None:
    """Warn of each word in `tested` that is no built-in kind, and that none of `nodes` raises."""
    if not tested or (raised := _kinds_raised(nodes)) is None:
        return
    for word, span in tested:
        if word not in raised:
            hint = suggest(word, raised, "kinds")
            problems.warn(span, f"nothing raises a failure of the kind '{word}'.{hint}")


def _kinds_raised(nodes: Iterable[NodeSpec]) -> list[str] | None:
    """Every kind that may be raised, or None if a plugin or a changing value may give any."""
    kinds = list(KINDS)
    for spec in nodes:
        if spec.leaf is not None and is_plugin(spec.leaf):
            return None
        if spec.leaf is Fail and (kind := spec.arguments.get("kind")):
            if not kind.is_constant:
                return None
            kinds.append(kind.value)
    return kinds
