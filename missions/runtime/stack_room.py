"""Makes room on Python's stack for a tree that is too deep for the usual limit."""

import sys

from ...behaviors.tree.node import Node

_FRAMES_PER_LEVEL = 3
"""A node calls its child through `step`, `update` and at most one helper."""
_ORDINARY_DEPTH = 100
"""A tree that is no deeper leaves most of Python's 1,000 frames to its caller and its leaves."""


class StackRoom:
    """Raises the recursion limit until `release`, if the tree needs it.

    A file may nest 100 levels, and the modifiers of each may wrap it in five nodes more.
    """

    def __init__(self, root: Node) -> None:
        depth, level = 0, [root]
        while level:
            depth, level = depth + 1, [child for node in level for child in node.nodes]
        self._frames = _FRAMES_PER_LEVEL * depth if depth > _ORDINARY_DEPTH else 0
        sys.setrecursionlimit(sys.getrecursionlimit() + self._frames)

    def release(self) -> None:
        frames, self._frames = self._frames, 0
        sys.setrecursionlimit(sys.getrecursionlimit() - frames)
