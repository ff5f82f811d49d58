"""The `truth.` signals: the simulator's true state, which only a simulated test may read."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ...behaviors.context import Context
from ...behaviors.estimator import Signal
from ...core.quantities.kinds import LENGTH

if TYPE_CHECKING:
    from ...drivers.sim import Simulator

TRUTH_SIGNALS = {
    f"truth.{name}": Signal(f"truth.{name}", LENGTH, help)
    for name, help in {
        "x": "The true x of the centre of the body.",
        "y": "The true y of the centre of the body.",
        "height": "The true height of the centre of the body, above the floor.",
        "clearance": "The true gap from the body to the nearest obstacle. It may be infinite.",
    }.items()
}


def truth_readers(simulator: "Simulator", run: Context) -> dict[str, Callable[[], float]]:
    """What gives each signal's value. They raise LookupError while a leaf is acting."""

    def read(name: str) -> float:
        if run.acting is not None:
            raise LookupError(f"{name} is the simulator's true state, which a leaf may not read")
        if name == "truth.clearance":
            return simulator._true_clearance()
        centre = run.robot.chain.centre_weights.dot(simulator.true_backbone())
        return float(centre[list(TRUTH_SIGNALS).index(name)])

    return {name: partial(read, name) for name in TRUTH_SIGNALS}
