"""The page's orders: pause, step, resume, stop and breakpoints, and those of an operator."""

from collections import deque
from typing import Any

from ...behaviors.tree.spec import NodeSpec
from ...missions.records.format import Json
from ...missions.runtime.execution import Execution
from ...missions.runtime.watcher import Watcher
from .operator_orders import Conflict, OperatorOrders

_RUN_ACTIONS = ("pause", "step", "resume", "stop")
_NODE_ACTIONS = ("break", "unbreak")
_ACTIONS = (*_RUN_ACTIONS, *_NODE_ACTIONS, "steer", "set", "answer")


class Controls(Watcher):
    """Takes orders from any thread, and carries them out between ticks."""

    def __init__(self, paused: bool = False) -> None:
        self.state: Json = {}
        """What the page shows of the controls. It is replaced, never changed."""
        self._starts_paused = paused
        self._orders: deque[tuple[str, int]] = deque()
        self._breakpoints: set[int] = set()
        self._hit: int | None = None
        self._steps = 0
        self._is_stepping = False
        self._operator: OperatorOrders | None = None

    def submit(self, order: Any) -> None:
        """Take an order, such as `{"do": "break", "node": 3}`. Raises ValueError or Conflict."""
        match order:
            case {"do": action} if action in _RUN_ACTIONS:
                self._orders.append((action, 0))
            case {"do": action, "node": int(node)} if action in _NODE_ACTIONS:
                self._orders.append((action, node))
            case {
                "do": "steer",
                "page": str(page),
                "count": int(count),
                "seen": int(seen) | float(seen),
                "controls": dict(controls),
            }:
                self._operator_orders().steer(page, count, seen, controls)
            case {"do": "set", "name": str(name), "value": value}:
                self._operator_orders().set(name, value)
            case {"do": "answer", "question": int(number), "value": bool(is_yes)}:
                self._operator_orders().answer(number, is_yes)
            case _:
                raise ValueError(f"an order is one of {', '.join(_ACTIONS)}, with its own keys")

    def _operator_orders(self) -> OperatorOrders:
        if self._operator is None:
            raise Conflict("the run has not begun")
        return self._operator

    def started(self, execution: Execution) -> None:
        self._execution, self._operator = execution, OperatorOrders(execution)
        execution.paused = self._starts_paused
        execution.on_start(self._break_at, set(execution.mission.tree.walk()))

    def ticked(self, execution: Execution) -> None:
        if self._is_stepping:
            execution.paused, self._is_stepping = True, False
        while self._orders:
            self._apply(*self._orders.popleft())
        state = {
            "paused": execution.paused,
            "breakpoints": sorted(self._breakpoints),
            "hit": self._hit,
            "question": self._operator_orders().question(),
            "pending": execution.input_feed.pending_inputs(),
        }
        if state != self.state:
            self.state = state
        if self._steps:
            self._steps -= 1
            execution.paused, self._is_stepping, self._hit = False, True, None

    def _apply(self, action: str, node: int) -> None:
        execution = self._execution
        match action:
            case "pause":
                execution.paused, self._steps = True, 0
            case "step":
                execution.paused = True
                self._steps += 1
            case "resume":
                execution.paused, self._hit, self._steps = False, None, 0
            case "stop":
                execution.abort("stopped from the viewer")
            case "break":
                self._breakpoints.add(node)
            case "unbreak":
                self._breakpoints.discard(node)

    def _break_at(self, spec: NodeSpec) -> None:
        if spec.id in self._breakpoints:
            self._execution.paused, self._hit, self._steps = True, spec.id, 0
