"""The tick loop: observe, estimate, tick the tree, limit, apply."""

import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from py_trees.trees import BehaviourTree

from ...behaviors.context import Context
from ...behaviors.estimator import Estimator
from ...behaviors.leaf import Leaf
from ...behaviors.tree.build import build
from ...behaviors.tree.node import FAILURE, RUNNING, SUCCESS, Node
from ...behaviors.tree.spec import NodeSpec
from ...core.arrays import whole_nanoseconds
from ...core.limiter import limit
from ...core.messages import Command
from ...core.quantities.kinds import show
from ...drivers.driver import Driver, DriverFault
from ...drivers.sensor import PluginSensors, Sensor
from ..language.mission import Mission
from .input_feed import InputFeed, InputQueue
from .metrics import RunMetrics
from .planner_process import PlannerProcess
from .stack_room import StackRoom
from .summary import FailedNode, Outcome, Summary
from .tracebacks import raised_by, users_traceback
from .watcher import Watcher

_KINDS = {"failure": "other", "timeout": "timeout"}
"""The `failure_kind` of an ending that no node has given one."""
_CLIPPING = 0.02
"""By how much the limiter must change a proposal for that to count, in rad over all joints."""


class Ending(NamedTuple):
    """How a run ended: the node to blame, and any exception behind it."""

    status: Outcome
    reason: str | None = None
    blamed: NodeSpec | None = None
    error: Exception | None = None
    kind: str | None = None


class Execution:
    """One run of a mission on a driver. Call `tick` until there is an `ending`, then `close`."""

    def __init__(
        self,
        mission: Mission,
        driver: Driver,
        watchers: Sequence[Watcher] = (),
        mocks: Mapping[NodeSpec, Leaf] | None = None,
        inputs: InputQueue | None = None,
    ) -> None:
        self.mission, self.driver = mission, driver
        estimators = [kind(**tuning) for kind, tuning in mission.estimators]
        self.run = Context(
            mission.robot,
            mission.world.map(),
            mission.period,
            estimators,
            mission.variables,
            mission.inputs,
        )
        self.run.report = self._report
        self._planner = None
        if driver.is_real_time and not driver.is_simulated:
            will_plan = any(spec.use and spec.use.needs_position for spec in mission.tree.walk())
            self._planner = PlannerProcess(start_now=will_plan)
            self.run._submit = self._planner.submit
        self.root = build(mission.tree, self.run, mocks or {})
        self._stack_room = StackRoom(self.root)
        self.tree = BehaviourTree(self.root)
        """The tree as py_trees has it. A watcher may add visitors to it."""
        self.ending: Ending | None = None
        self.paused = False
        """While set, the robot holds its pose, the tree is not ticked and mission time stands."""
        self._watchers = list(watchers)
        self._unstarted = list(watchers)
        self.input_feed = InputFeed(mission, self.run, driver, inputs)
        self._sensors = PluginSensors(mission.sensors, driver)
        self._metrics = RunMetrics(self.run, driver)
        self.goal = self.run.command
        """The proposal in force, before the limiter."""
        self._proposer: NodeSpec | None = None
        self._began: float | None = None
        self._is_observing = False
        self._clock_offset = 0.0
        self._unverified: dict[str, str] = {}
        self._estimated_position: tuple[float, float, float] | None = None

    def run_to_end(self) -> Summary:
        """Tick until the run ends, then close it."""
        try:
            while self.ending is None:
                self.tick()
        finally:
            summary = self.close()
        return summary

    def tick(self) -> None:
        """Observe, decide and apply once. An exception ends the run, and is not raised."""
        try:
            if self._unstarted:  # First, since one may ask to begin paused.
                self._start_watchers()
            paused = self.paused
            self._observe(paused)
            if not paused:
                self._decide()
            else:
                self.run.command = replace(self.run.command, is_held=True)
            for watcher in self._watchers:
                watcher.ticked(self)
            self.driver.apply(self.run.command)
        except Exception as error:
            self._end_with_error(error)

    def abort(self, reason: str) -> None:
        """End the run after this tick. A signal handler or another thread may call it."""
        self._end("aborted", reason, self._running_node())

    def on_start(self, callback: Callable[[NodeSpec], None], specs: Collection[NodeSpec]) -> None:
        """Have `callback` called just before each start of these nodes, retries included.

        A watcher's `node_changed` comes only after the first tick, and after the node's children.
        """
        for node in self.root.iterate():
            if isinstance(node, Node) and not node.is_wrapper and node.spec in specs:

                def initialise(spec: NodeSpec = node.spec, rest: Any = node.initialise) -> None:
                    callback(spec)
                    rest()

                node.initialise = initialise

    def halt(self) -> None:
        """Halt every node that is running."""
        self.root.halt()
        self._report_stop_errors()

    def close(self) -> Summary:
        """Halt the tree, leave the robot safe, and sum up."""
        self.abort("the run was stopped")
        try:
            self.halt()
            with self._catching():
                self._note_unverified()
                self._note_position()
        finally:
            with self._catching():
                self.driver.close(self._is_gripping())
            with self._catching():
                self._sensors.close()
            if self._planner is not None:
                self._planner.close()
        self._start_watchers()  # The run may have been stopped before its first tick.
        self._stack_room.release()
        summary = self._summarise()
        for watcher in self._watchers:
            watcher.finished(summary)
        return summary

    def _observe(self, paused: bool) -> None:
        run = self.run
        if self._is_observing:
            observation = self._sensors.complete(self.driver.observe())
            observation = observation.copy() if self.driver.may_reuse_arrays else observation
            run.dt = observation.time - run.observation.time
            run.observation = observation
            self._clock_offset += run.dt if paused or not run.ticks else 0.0
            run.time = whole_nanoseconds(observation.time - self._clock_offset)
        else:
            self._open()
        for estimator in run.estimators:
            estimator.update(run)

    def _open(self) -> None:
        run = self.run
        self._sensors.open()
        in_force = self.driver.open()
        self._began = time.perf_counter()
        run.command = in_force or run.command
        run.observation = self._sensors.complete(self.driver.observe()).copy()
        self.goal = run.command = in_force or Command(run.observation.angles.copy())
        self._clock_offset = run.observation.time
        for estimator in run.estimators:
            estimator.start(run)
        self._is_observing = True

    def _start_watchers(self) -> None:
        while self._unstarted:
            self._unstarted.pop(0).started(self)

    def _decide(self) -> None:
        run = self.run
        self.input_feed.deliver()
        run.failure = run.handled_failure = None
        run._loop_nodes = 0
        for timer in self.mission.scope.timers:
            timer.update(run)
        if self.tree.visitors:
            self.tree.tick()
        else:  # py_trees' own tick would also walk every idle node.
            self.root.step()
        status, run.failure = self.root.status, run.handled_failure
        run.ticks += 1
        if status is RUNNING and run.inputs.were_read:
            self.input_feed.wait_for_person()
        if run.errors:
            self._report_stop_errors()
        is_held = not run.proposals
        if not is_held:
            self._choose_goal()
        # A stop may come at any moment of a tick, and must not change that tick's command.
        if self.ending is None or self.ending.status == "aborted":
            self._limit_goal(is_held)
        if status is SUCCESS:
            self._end("success")
        elif status is FAILURE:
            failure = self.root.failure
            self._end("failure", failure.reason, failure.spec, kind=failure.kind)
        elif run.time >= self.mission.time_limit:
            busy, allowed = self._running_node(), show(self.mission.time_limit)
            reason = f"{busy.label} was still running at the time limit, {allowed} s"
            self._end("timeout", reason + self.root.waiting_for(), busy)

    def _choose_goal(self) -> None:
        """Choose among this tick's proposals: a running leaf's, or else the latest."""
        run = self.run
        proposals, run.proposals = run.proposals, {}
        running = [node for node in proposals if node.status is RUNNING]
        if len(running) > 1:
            first, second = (f"{node.spec.label} ({node.spec.origin})" for node in running[:2])
            reason = f"{first} and {second} both drive the joints at {run.time:.1f} s"
            self._end("failure", reason, running[1].spec)
            return
        node = running[0] if running else next(reversed(proposals))
        self.goal, self._proposer = proposals[node], node.spec
        self._metrics.count(node.spec)

    def _limit_goal(self, is_held: bool) -> None:
        run, goal = self.run, self.goal
        # After an overrun the servos still get no more than a small step.
        dt = min(run.dt, 2 * self.mission.period)
        last = run.command.angles
        if goal.is_relaxed or run.command.is_relaxed:
            last = run.observation.angles
        if goal.is_relaxed and is_held:  # The rest is over, so the servos hold the body as it lies.
            goal = self.goal = Command(last)
        try:
            angles = limit(goal.angles, last, run.robot.servo, dt)
        except ValueError as error:
            self._end("failure", f"refused a command at {run.time:.1f} s: {error}", self._proposer)
        else:
            # A grip leans on the limits on purpose, to roll as fast as the servos allow.
            is_free = not (is_held or goal.grip)
            if is_free and (excess := goal.angles - angles).dot(excess) > _CLIPPING**2:
                self._metrics.note_clipping(self._proposer)
            # `replace` would add 4% to a tick without its physics.
            run.command = Command(
                angles,
                goal.grip,
                goal.gait,
                goal.descending,
                goal.release,
                is_held,
                goal.is_relaxed,
            )

    def _report(self, node: Node, reason: str | None) -> None:
        if node.status is SUCCESS and not node.spec.is_bundled:
            self._note_unverified()
        self._metrics.note_answer(node.spec, node.innermost().has_run)
        is_suspended = node.status is RUNNING and node.is_suspended
        for watcher in self._watchers:
            if is_suspended:
                watcher.node_suspended(node.spec)
            else:
                watcher.node_changed(node.spec, node.status, reason)

    def _note_unverified(self) -> None:
        if self._is_observing and self.run.observation.angles_estimated:
            self._unverified["angles"] = "the joint angles were estimated, and not measured"
        for estimator in self.run.estimators if self._is_observing else ():
            if text := estimator.unverified(self.run):
                self._unverified[estimator.keyword] = text

    def _note_position(self) -> None:
        """Note where a robot with no truth takes itself to be."""
        if self._is_observing and self.driver.truth() is None:
            x, y, z = (self.run.signal(f"robot.{name}") for name in ("x", "y", "height"))
            self._estimated_position = None if None in (x, y, z) else (x, y, z)

    def _running_node(self) -> NodeSpec:
        tip = self.root.tip() if self.root.status is RUNNING else None
        return tip.spec if isinstance(tip, Node) else self.root.spec

    def _is_gripping(self) -> bool:
        run = self.run
        return run.command.grip or (
            self._is_observing and bool(run.readers.get("ekf.gripping", bool)())
        )

    def _report_stop_errors(self) -> None:
        while self.run.errors:
            self.run.acting, error = self.run.errors.pop(0)
            self._end_with_error(error)

    @contextmanager
    def _catching(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self._end_with_error(error)

    def _end_with_error(self, error: Exception) -> None:
        acting, self.run.acting = self.run.acting, None
        if self.ending is not None and self.ending.status == "success":
            self.ending = None
        if isinstance(error, DriverFault):
            self._end("fault", str(error), self._running_node())
            return
        culprit = acting.spec if acting else self._running_node()
        raised = f"raised {type(error).__name__} at {self.run.time:.1f} s: {error}"
        owner = raised_by(error, (Estimator, Driver, Sensor))
        if acting:
            self._end("failure", f"{culprit.label} {raised}", culprit, error)
        elif isinstance(owner, Estimator):
            self._end("failure", f"the estimator {owner.keyword} {raised}", culprit, error)
        else:
            who = "sensor" if isinstance(owner, Sensor) else "driver" if owner else "run"
            self._end("fault", f"the {who} {raised}", culprit, error)

    def _end(
        self,
        status: Outcome,
        reason: str | None = None,
        blamed: NodeSpec | None = None,
        error: Exception | None = None,
        kind: str | None = None,
    ) -> None:
        """End the run after this tick, unless it has an ending already."""
        self.ending = self.ending or Ending(status, reason, blamed, error, kind)

    def _summarise(self) -> Summary:
        run, ending = self.run, self.ending
        assert ending is not None
        checked = [each.message for each in self.mission.warnings]
        return Summary(
            status=ending.status,
            reason=ending.reason,
            failed_node=ending.blamed and FailedNode.of(ending.blamed),
            time=run.time,
            wall_time=time.perf_counter() - self._began if self._began else 0.0,
            ticks=run.ticks,
            seed=self.mission.seed,
            variables={name: _whole_if_integer(value) for name, value in run.variables.items()},
            log=[text for _, text in run.messages],
            gaits=self._metrics.gaits(),
            record=None,
            truth=self._metrics.truth(),
            driver=self.driver.statistics(),
            traceback=ending.error and users_traceback(ending.error),
            unverified=list(self._unverified.values()),
            warnings=[*checked, *run.warnings, *self._metrics.warnings(), *self.driver.warnings()],
            failure_kind=ending.kind or _KINDS.get(ending.status),
            estimated_position=self._estimated_position,
        )


def _whole_if_integer(value: Any) -> Any:
    """A value with 3.0 as 3, since a count reads better so."""
    if isinstance(value, tuple):
        return [_whole_if_integer(item) for item in value]
    return (
        int(value)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        else value
    )
