"""The context of one run: all that its leaves and estimators can see and do."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array
from ..core.descriptions.robot import Robot
from ..core.descriptions.world import Map
from ..core.gaits import GaitState
from ..core.messages import Command, Observation
from ..core.navigation import Path
from ..core.quantities.kinds import Kind
from ..core.spelling import suggest
from .estimator import Estimator, signals_of
from .failure import Failure
from .inputs import ANSWER, Inputs
from .teleoperation import Operator

if TYPE_CHECKING:
    from .tree.node import Node
    from .tree.spec import NodeSpec

SomeEstimator = TypeVar("SomeEstimator", bound=Estimator)


class Context:
    """Passed to every hook as `run`. Nothing is shared between two runs."""

    def __init__(
        self,
        robot: Robot,
        map: Map,
        period: float,
        estimators: Iterable[Estimator],
        variables: Mapping[str, Any],
        inputs: Mapping[str, Any] | None = None,
    ) -> None:
        self.robot = robot
        self.map = map
        self.time = 0.0
        """Mission seconds. The clock stands still during a pause."""
        self.dt = period
        """Seconds since the tick before."""
        self.ticks = 0
        """How many ticks are complete."""
        self.observation = Observation(0.0, self.straight())
        self.command = Command(self.straight())
        """What the servos were last sent, after the limiter."""
        self.gait_state = GaitState.of(robot)
        """What one gait hands to the next: direction, phase, roll and the path in force."""
        self.variables = dict(variables)
        self.inputs = Inputs(inputs or {})
        self.operator = Operator()
        self.messages: list[tuple[float, str]] = []
        """The time and text of each `log`."""
        self.warnings: list[str] = []
        """The text of each `warn`."""
        self.estimators = list(estimators)
        self._estimators = {
            key: each for each in self.estimators for key in (each.keyword, *type(each).__mro__)
        }
        self.readers: dict[str, Callable[[], Any]] = {"time": lambda: self.time}
        """What gives each signal's value. A test overrides a signal by replacing its reader."""
        for part in ("kind", "node", "reason"):
            self.readers[f"failure.{part}"] = partial(self._read_failure, part)
        for name in (ANSWER, *self.inputs.values):
            self.readers[f"input.{name}"] = partial(self.inputs.read, name)
        self.signal_kinds: dict[str, Kind] = {}
        for estimator in self.estimators:
            for method, signal in signals_of(type(estimator)).items():
                self.readers[signal.name] = self._reader_of(signal.name, estimator, method)
                self.signal_kinds[signal.name] = signal.kind

        # The rest is between the tree and the tick loop.
        self.bound: dict[object, Any] = {}
        self.acting: Node | None = None
        self.proposals: dict[Node, Command] = {}
        self.refused: Node | None = None
        self.is_halting = False
        """Set while a `finally` has its one tick, in which proposals are dropped."""
        self.failure: Failure | None = None
        """The failure that led to the node that is being ticked."""
        self.handled_failure: Failure | None = None
        """The last of those that was used on this tick, which is the one that is recorded."""
        self.signals_read: dict[str, Any] | None = None
        """While a guard is tested, each signal that it reads."""
        self._loop_nodes = 0
        """How many nodes the loops of this tick have gone through."""
        self._fired: set[tuple[NodeSpec, str]] = set()
        """Each condition and timeout that has decided something, by its node and its key."""
        self.visited: list[Node] | None = None
        self.errors: list[tuple[Node, Exception]] = []
        self._submit: Callable[[Callable[[], Any]], Future[Any]] | None = None
        """Starts a long calculation in another process. It is None in a simulated run."""
        self.report: Callable[[Node, str | None], None] = lambda node, reason: None

    def signal(self, name: str) -> Any:
        """A signal's value in SI units, or None while it is unknown."""
        reader = self.readers.get(name)
        if reader is None:
            raise LookupError(f"there is no signal '{name}'.{suggest(name, self.readers)}")
        if self.signals_read is None:
            return reader()
        # A signal may be worked out from others, which the guard did not ask for.
        read, self.signals_read = self.signals_read, None
        read[name] = reader()
        self.signals_read = read
        return read[name]

    @overload
    def estimator(self, kind: type[SomeEstimator]) -> SomeEstimator: ...
    @overload
    def estimator(self, kind: str) -> Any: ...
    def estimator(self, kind: type | str) -> Any:
        """This run's instance of an estimator, by its class or its keyword. Only read from it."""
        return self._estimators[kind]

    def straight(self) -> Array:
        """A new array of zeros, one for each joint from the head."""
        return np.zeros(self.robot.joints)

    def propose(
        self,
        angles: ArrayLike,
        grip: bool = False,
        gait: Mapping[str, float] | None = None,
        *,
        descending: bool = False,
        release: bool = False,
    ) -> None:
        """Ask for these joint angles, in rad. They stay the goal until a leaf proposes others.

        `grip` says that the robot hangs by them. `gait` is the wave behind them, as on a `Command`.
        While the robot hangs, a proposal needs `grip` or `release`, which says that it means to
        let go. Any other is refused, and its leaf fails. `descending` is as on a `Command`.
        """
        gait = {} if gait is None else gait
        command = Command(np.array(angles, np.float64), grip, gait, descending, release)
        self._offer(command, grip or release or not self.is_hanging())

    def relax(self) -> None:
        """Turn the torque off for this tick. On a pole that is refused, and the leaf fails."""
        is_on_pole = self.is_hanging() or self.command.grip or self.signal("ekf.coiled")
        self._offer(Command(self.observation.angles, is_relaxed=True), not is_on_pole)

    def _offer(self, command: Command, is_allowed: bool) -> None:
        if self.acting is None:
            raise RuntimeError("only a leaf's start or tick may propose joint angles")
        self.proposals.pop(self.acting, None)
        if self.is_halting:
            return
        if is_allowed:
            self.proposals[self.acting] = command
        else:
            self.refused = self.acting

    def is_hanging(self) -> bool:
        """Whether the robot may fall if it lets go. With no height, a grip decides."""
        if self.command.release:
            return False
        if self.signal("ekf.gripping"):
            return True
        height = self.signal("robot.height") if self.command.grip else 0.0
        return height is None or height > self.robot.length / 4

    def follow(self, path: Path | None, avoid: bool = False, resume: bool = False) -> None:
        """Put a path in force. The `los.` signals describe it at once.

        It begins where the robot is, or is next seen. With `avoid` it bends round threats.
        With `resume`, a path that was followed before goes on to the waypoint that was next then.
        """
        state = self.gait_state
        state.path, state.avoids_threats, state.target_pole = path, avoid, None
        state.resumes_path = resume
        for estimator in self.estimators:
            estimator.path_changed(self)

    def store_of(self, slot: object) -> dict[Any, Any]:
        """Where a variable is kept.

        A mission's slot is its name, and a subtree's is not a string.
        """
        return self.variables if isinstance(slot, str) else self.bound

    def log(self, text: str) -> None:
        """Add a line to the run's log."""
        self.messages.append((self.time, text))

    def warn(self, text: str) -> None:
        """Add a line to the run's log, and to the warnings of its summary."""
        self.log(text)
        self.warnings += [text] * (text not in self.warnings)

    def _reader_of(self, name: str, estimator: Estimator, method: str) -> Callable[[], Any]:
        """The method that gives a signal, unless the estimator in its name has overridden that."""
        keyword, _, short_name = name.partition(".")
        if keyword != estimator.keyword:
            own = getattr(self._estimators[keyword], short_name, None)
            if callable(own) and not getattr(own, "is_forwarded", False):
                return own
        return getattr(estimator, method)

    def _read_failure(self, part: str) -> str | None:
        if self.failure is None:
            return None
        self.handled_failure = self.failure
        return getattr(self.failure, part)
