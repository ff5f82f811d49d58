"""What an estimator is: tuning parameters, an update, and the signals that it offers."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar, get_type_hints

from ..core.quantities.kinds import Kind
from ..core.quantities.parameters import kind_of
from .parameterized import Parameterized

if TYPE_CHECKING:
    from .context import Context

Method = TypeVar("Method", bound=Callable[..., Any])


def signal(method: Method) -> Method:
    """Offer a method of an estimator to missions as `keyword.method`.

    Its return annotation is the signal's type and its docstring is the help. None means unknown.
    """
    vars(method)["is_signal"] = True
    return method


def signal_named(name: str) -> Callable[[Method], Method]:
    """As `signal`, under a full name whose first part is the keyword of an earlier estimator."""

    def offer(method: Method) -> Method:
        vars(method)["signal_name"] = name
        return signal(method)

    return offer


def forwarded(keyword: str, method: str) -> Callable[[Any], Any]:
    """A method that only calls one of another estimator, which has taken over its work.

    If that one offers it as a signal, a subclass still changes the signal by overriding it.
    """

    def forward(self: Any) -> Any:
        return getattr(self._run.estimator(keyword), method)()

    vars(forward)["is_forwarded"] = True
    return forward


class Estimator(Parameterized):
    """Turns observations into signals. Its annotated attributes are set under `estimators:`."""

    def start(self, run: "Context") -> None:
        """Called once, with the first observation, before the first update."""

    def update(self, run: "Context") -> None:
        """Take in `run.observation`. Called on every tick, before the tree."""

    def path_changed(self, run: "Context") -> None:
        """Called within a tick, when a leaf has put a new `run.gait_state.path` in force."""

    def unverified(self, run: "Context") -> str | None:
        """What its estimate now rests on that was counted or assumed, and not measured.

        It is asked whenever one of the mission's own nodes succeeds, and when the run ends.
        """
        return None


@dataclass(frozen=True)
class Signal:
    """The declaration of one signal: its full name, its type and its help."""

    name: str
    kind: Kind
    help: str


@cache
def signals_of(estimator: type[Estimator]) -> dict[str, Signal]:
    """An estimator's signals, by the name of the method that gives each."""
    signals = {}
    for ancestor in reversed(estimator.__mro__):
        for name, method in vars(ancestor).items():
            if getattr(method, "is_signal", False):
                returns = get_type_hints(method, include_extras=True).get("return")
                if returns is None:
                    raise TypeError(f"the signal {method.__qualname__} needs a return annotation")
                summary = " ".join((inspect.getdoc(method) or "").split())
                full_name = getattr(method, "signal_name", f"{estimator.keyword}.{name}")
                signals[name] = Signal(full_name, kind_of(returns), summary)
    return signals
