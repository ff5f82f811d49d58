"""One run under a test's control, and the trace that it leaves."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from py_trees.common import Status

from ...behaviors.context import Context
from ...behaviors.estimators.pose import PoseEstimator
from ...behaviors.expressions.expression import Expression
from ...behaviors.expressions.sustained import Sustained
from ...behaviors.leaf import Leaf
from ...behaviors.tree.leaf_node import LeafNode
from ...behaviors.tree.node import SUSPENDED, Node, Standing
from ...behaviors.tree.spec import NodeSpec
from ...core.arrays import Array
from ...core.diagnostics import Source
from ...core.quantities import units
from ...core.quantities.kinds import CONDITION, LENGTH, POINT, Kind
from ...core.spelling import suggest
from ...drivers.driver import DriverFault, Truth
from ..language.drawing import as_text
from ..language.mission import Mission
from ..parsing.document import YamlScalar
from ..parsing.problems import Problems
from ..parsing.values import read_value
from ..runner import setup_of, simulator
from ..runtime.execution import Execution
from ..runtime.input_feed import parse_input
from ..runtime.watcher import Watcher
from .fake_robot import FakeRobot, FedDriver, straight_markers
from .mocks import nodes_called
from .truth import TRUTH_SIGNALS, truth_readers

if TYPE_CHECKING:
    from ...drivers.sim import Simulator


class Violation(AssertionError):
    """A condition that was always to hold has been false."""

    def __init__(self, condition: Expression, found: str) -> None:
        super().__init__(f"expected always {condition.text}, but found {found}")
        self.condition = condition


class _Trace(Watcher):
    """Records the statuses, commands and watched signals of each tick."""

    def __init__(self, watched: Collection[str]) -> None:
        self.latest: dict[NodeSpec, Standing] = {}
        self.times: list[float] = []
        self.statuses: list[Status] = []
        self.angles: list[Array] = []
        self.proposed: list[Array] = []
        self.signals: dict[str, list[Any]] = {name: [] for name in watched}
        self.timers: list[Sustained] = []
        """Each use of `sustained` in a test's own conditions."""
        self.invariants: list[Expression] = []
        self.violation: Violation | None = None

    def node_changed(self, spec: NodeSpec, status: Status, reason: str | None) -> None:
        self.latest[spec] = status

    def node_suspended(self, spec: NodeSpec) -> None:
        self.latest[spec] = SUSPENDED

    def ticked(self, execution: Execution) -> None:
        run = execution.run
        self.times.append(run.time)
        self.statuses.append(execution.root.status)
        self.angles.append(run.command.angles)
        self.proposed.append(execution.goal.angles)
        for name, values in self.signals.items():
            values.append(run.signal(name))
        for timer in self.timers:
            timer.update(run)
        for condition in self.invariants:
            if (value := condition.evaluate(run)) is not None and not value:
                found = f"it false at {run.time:.2f} s{condition.explain(run)()}"
                self.violation = self.violation or Violation(condition, found)


def _let_statuses_equal_words() -> None:
    """Make `Status.SUCCESS == "success"` true, where a test would otherwise fail without a hint.

    It is done to py_trees' own class, since no stand-in could satisfy `is Status.SUCCESS` too.
    """

    def equals(status: Status, other: object) -> bool:
        return other == status.name.lower() if isinstance(other, str) else status is other

    setattr(Status, "__eq__", equals)  # noqa: B010  (a type checker refuses the assignment)


def _never_stuck(mission: Mission) -> Mission:
    """The fake robot stays where it is, which a gait must not hold against it."""
    estimators = tuple(
        (
            kind,
            {"stuck_after": 10 * mission.time_limit, **tuning}
            if issubclass(kind, PoseEstimator)
            else tuning,
        )
        for kind, tuning in mission.estimators
    )
    return replace(mission, estimators=estimators)


class Trial:
    """A tree in the real tick loop, ticked by hand. Arrays have one row for each tick."""

    def __init__(
        self,
        mission: Mission,
        stand_ins: Mapping[NodeSpec, Leaf],
        simulate: bool = False,
        watch: Collection[str] = (),
    ) -> None:
        self.mission = mission = mission if simulate else _never_stuck(mission)
        self._driver = FedDriver((simulator if simulate else FakeRobot)(setup_of(mission)))
        self._trace = _Trace(watch)
        self._execution = Execution(mission, self._driver, [self._trace], stand_ins)
        self._signals = dict(mission.signals)
        if simulate and not TRUTH_SIGNALS.keys() & self._signals.keys():
            self._signals |= TRUTH_SIGNALS
            self.context.readers |= truth_readers(
                cast("Simulator", self._driver.inner), self.context
            )
        self._estimated = dict(self.context.readers)
        self._started: list[NodeSpec] = []
        self._start_times: list[float] = []
        self._execution.on_start(self._note_start, set(mission.tree.walk()))
        self.is_attended = True
        """Whether the test may yet answer a question. If not, an `ask` fails at once."""
        for name in watch:
            self._kind_of(name)
        _let_statuses_equal_words()

    # Controlling it.

    def set(self, signals: Mapping[str, Any]) -> None:
        """Override signals from the next tick on.

        Each is a value (`0.5`, `"30 deg"`, None for unknown), a function of mission time, or a
        list with one value a tick, whose last repeats.
        """
        for name, script in signals.items():
            self.context.readers[name] = self._reader(name, script)

    def input(self, **values: Any) -> None:
        """Set inputs, as a person would: `input(victim=True, answer="yes")`. Raises ValueError."""
        for name, value in values.items():
            self.context.inputs.set(*parse_input(self.mission, name, value))

    def always(self, *conditions: str) -> None:
        """From now on, `tick` raises AssertionError if one of these is false."""
        problems = Problems()
        scope = replace(self.mission.scope, problems=problems, signals=self._signals, timers=[])
        for text in conditions:
            node = YamlScalar(Source("always", text), 1, 1, 1, len(text) + 1, text)
            self._trace.invariants.append(read_value(node, CONDITION, scope, "always"))
        self._trace.timers += scope.timers

    def release(self, *names: str) -> None:
        """Hand overridden signals back to their estimators."""
        for name in names:
            self._kind_of(name)
            self.context.readers[name] = self._estimated[name]

    def feed(self, **fields: Any) -> None:
        """Replace fields of each Observation from now on, with values or functions of time.

        They go through the real estimators: `feed(markers=None)` loses tracking.
        """
        for name, value in fields.items():
            self._driver.feed(name, value)

    def place(self, at: Any, facing: Any = 0.0, height: Any = None) -> None:
        """Feed the markers of a straight body with its centre `at` and its head `facing`."""
        angle = Kind("number", units.ANGLE).convert(facing)
        height = None if height is None else LENGTH.convert(height)
        self.feed(markers=straight_markers(self.mission.robot, POINT.convert(at), angle, height))

    def tick(self) -> Status:
        """One tick. A tree that has ended starts again. An exception in a leaf is raised here."""
        execution = self._execution
        execution.ending = None
        self.context.inputs.is_attended = self.is_attended
        execution.tick()
        self._raise_errors()
        violation, self._trace.violation = self._trace.violation, None
        if violation is not None:
            raise violation
        return self.status

    def run(self, seconds: Any = None, ticks: int | None = None) -> "Trial":
        """Tick until the tree ends, the time limit comes, or that time or count has passed."""
        duration = math.inf if seconds is None else Kind("number", units.DURATION).convert(seconds)
        until, left = self.time + duration - 1e-9, math.inf if ticks is None else ticks
        while left > 0:
            self.tick()
            left -= 1
            if self._execution.ending is not None or self.time >= until:
                break
        return self

    def halt(self) -> None:
        """Halt whatever is running, as a parent would."""
        self._execution.halt()
        self._raise_errors()

    # Reading it.

    @property
    def context(self) -> Context:
        """What the leaves see as `run`."""
        return self._execution.run

    @property
    def status(self) -> Status:
        """The root's status. It is INVALID before the first tick and after a halt.

        It also equals its own word, as in `trial.status == "success"`.
        """
        return Status.FAILURE if self.outcome == "failure" else self._execution.root.status

    @property
    def outcome(self) -> str:
        """`running`, or how the run ended: `success`, `failure` or `timeout`."""
        ending = self._execution.ending
        return ending.status if ending else "running"

    @property
    def reason(self) -> str | None:
        """Why the run ended, if it has and there is a reason."""
        ending = self._execution.ending
        return ending.reason if ending else None

    @property
    def blamed(self) -> NodeSpec | None:
        """The node whose failure ended the run, if one did."""
        ending = self._execution.ending
        return ending.blamed if ending else None

    @property
    def running(self) -> list[str]:
        """The names, or else the types, of the leaves that are running."""
        leaves = (node for node in self._nodes() if isinstance(node, LeafNode))
        return [node.spec.label for node in leaves if node.leaf is not None]

    @property
    def time(self) -> float:
        """The mission time now, in s."""
        return self.context.time

    @property
    def times(self) -> Array:
        """The mission time of each tick, in s."""
        return np.array(self._trace.times)

    @property
    def statuses(self) -> list[Status]:
        """The root's status after each tick."""
        return list(self._trace.statuses)

    @property
    def angles(self) -> Array:
        """The commands that were sent, after the limiter: (ticks, joints), in rad."""
        return np.array(self._trace.angles).reshape(-1, self.mission.robot.joints)

    @property
    def proposed(self) -> Array:
        """The proposal in force, before the limiter: (ticks, joints), in rad."""
        return np.array(self._trace.proposed)

    @property
    def log(self) -> list[str]:
        """The text of each message that has been logged."""
        return [text for _, text in self.context.messages]

    @property
    def variables(self) -> dict[str, Any]:
        """The mission's variables, as they are now."""
        return self.context.variables

    @property
    def truth(self) -> Truth | None:
        """What really happened, in the simulator."""
        return self._driver.truth()

    def signal(self, name: str) -> Any:
        """A signal's value now."""
        return self.context.signal(name)

    def history(self, name: str) -> Array:
        """A signal that was named in `watch`, at each tick. Unknown is NaN."""
        if name not in self._trace.signals:
            raise LookupError(f"'{name}' was not kept: pass watch=['{name}']")
        return np.array(self._trace.signals[name], float)

    def status_of(self, spec: NodeSpec) -> Standing | None:
        """A node's latest status, or None if it has never been ticked."""
        return self._trace.latest.get(spec)

    def reached(self) -> list[NodeSpec]:
        """The nodes that have run. One that its modifiers have always held back has not."""
        return [node.spec for node in self._nodes() if node.innermost() is node and node.has_run]

    def ran(self, *nodes: str) -> bool:
        """Whether these nodes, by name, type or path, have started in this order among others."""
        starts, tree = iter(self._started), self.mission.tree
        wanted = [set(nodes_called(label, tree)) for label in nodes]
        return all(any(spec in specs for spec in starts) for specs in wanted)

    def never_ran(self, *nodes: str) -> bool:
        """Whether none of these nodes has started."""
        unwanted = {spec for label in nodes for spec in nodes_called(label, self.mission.tree)}
        return unwanted.isdisjoint(self._started)

    def drawing(self) -> str:
        """The tree with each node's latest status."""
        return as_text(self.mission.tree, statuses=self._trace.latest)

    def _note_start(self, spec: NodeSpec) -> None:
        self._started.append(spec)
        self._start_times.append(self.time)

    def _nodes(self) -> list[Node]:
        return [node for node in self._execution.root.iterate() if isinstance(node, Node)]

    def _raise_errors(self) -> None:
        ending = self._execution.ending
        if ending is not None and (ending.error or ending.status == "fault"):
            self._execution.close()
            raise ending.error or DriverFault(ending.reason)

    def _kind_of(self, name: str) -> Kind:
        signals = self._signals
        if name not in signals:
            raise LookupError(f"there is no signal '{name}'.{suggest(name, signals)}")
        return signals[name].kind

    def _reader(self, name: str, script: Any) -> Callable[[], Any]:
        """A function that gives an overridden signal's value now. `script` is as for `set`."""
        kind, run = self._kind_of(name), self.context

        def convert(value: Any) -> Any:
            try:
                value = value.tolist() if hasattr(value, "tolist") else value
                return value if value in (None, math.inf) else kind.convert(value)
            except ValueError as error:
                raise ValueError(f"{name} {error}") from None

        if callable(script):
            return lambda: convert(script(run.time))
        is_series = isinstance(script, list | np.ndarray) and kind.form not in ("point", "list")
        values = [convert(value) for value in (script if is_series else [script])]
        first = run.time + self.mission.period if run.ticks else 0.0
        period, last = self.mission.period, len(values) - 1
        return lambda: values[min(max(round((run.time - first) / period), 0), last)]
