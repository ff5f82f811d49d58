"""The values that a person or a program has given to a run, which are the `input.` signals."""

from collections import deque
from collections.abc import Mapping
from typing import Any, NamedTuple

ANSWER = "answer"
"""The built-in input. Each value answers one `ask`, in the order of their arrival."""


class Question(NamedTuple):
    """What an `ask` wants to know. Its number tells it from the same words asked again."""

    number: int
    text: str


class Inputs:
    """The latest value of each input. The tick loop sets them between ticks."""

    def __init__(self, defaults: Mapping[str, Any]) -> None:
        self.values = dict(defaults)
        self.answers = deque[bool]()
        """Those that no question has used yet."""
        self.history: list[tuple[str, Any]] = []
        """The name and value of each that was set."""
        self.is_attended = False
        """Whether somebody is there to set them."""
        self.is_answer_staged = False
        """Whether an event has yet to give an answer."""
        self.were_read = False
        """Whether the tree has read an input on this tick, and so may be waiting for one."""
        self.question: Question | None = None
        """The question that people are shown: the first that waited on this tick."""
        self.replies: dict[int, bool] = {}
        """The answers of people who were shown a question, by its number. They last one tick."""

    def take_reply(self, question: Question) -> None:
        """Make a person's reply to this question, if there is one, the next answer.

        Only now does it enter `history`, and only if no other question is ahead. So a repeat of
        the run, in which it is queued like any answer, gives it to the same question.
        """
        if question.number in self.replies and not self.answers and self.question is None:
            self.set(ANSWER, self.replies.pop(question.number))

    def read(self, name: str) -> Any:
        """An input's value, or None while it is unknown."""
        self.were_read = True
        if name == ANSWER:
            return self.answers[0] if self.answers else None
        return self.values[name]

    def set(self, name: str, value: Any) -> None:
        """Give an input a value of its own type, in SI units. None makes it unknown."""
        self.history.append((name, value))
        if name != ANSWER:
            self.values[name] = value
        elif value is not None:
            self.answers.append(value)
