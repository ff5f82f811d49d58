"""A controller whose steps read from top to bottom, as a generator, and how one fails."""

from collections.abc import Iterator

Routine = Iterator[None]
"""Yields once for each tick. It succeeds by returning, and fails by raising GaitFailure."""


class GaitFailure(Exception):
    """A controller cannot go on. The message is the reason, and `kind` is as for `Leaf.fail`."""

    def __init__(self, reason: str, kind: str = "other") -> None:
        super().__init__(reason)
        self.kind = kind
