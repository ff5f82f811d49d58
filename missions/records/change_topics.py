"""The topics that get a message only when something changes."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...behaviors.context import Context
from ...behaviors.estimators.line_of_sight import LineOfSight
from ...behaviors.estimators.ptem import ThreatEstimator
from ...behaviors.expressions.expression import Expression
from ...behaviors.teleoperation import RELEASED, TeleopStatus
from ...core.navigation.line_of_sight import Path
from ...core.navigation.route import Route
from .format import Json

_THREATS_PERIOD = 0.5
"""The least mission time between two `/threats` messages, in s."""
_MAX_DISCS_PER_SECOND = 600
"""The most discs recorded in a mission second. Chosen to bound the cost of a large threat map."""


class ChangeTopics:
    """Posts the log, inputs, steering, variables, paths and threats, each when it changes."""

    def __init__(
        self, run: Context, references: Iterable[Expression], post: Callable[[str, Json], None]
    ) -> None:
        self._run, self._references, self._post = run, list(references), post
        self._line_of_sight = run.estimator(LineOfSight)
        self._threats = run.estimator(ThreatEstimator)
        self._path: Path | None = None
        self._detour: Path | None = None
        self._names: tuple[Json, dict[object, Any]] | None = None
        self._logged = self._inputs_posted = 0
        self._operator = RELEASED, False, False
        self._teleop: TeleopStatus | None = None
        self._travel: tuple[int, object] | None = None
        self._revision, self._threats_due = -1, 0.0

    def post_changes(self) -> None:
        """Post whatever has changed since the last call. Called on each tick."""
        run, line_of_sight = self._run, self._line_of_sight
        if self._logged < len(run.messages):
            self.post_log()
        for name, value in run.inputs.history[self._inputs_posted :]:
            self._post("/inputs", {"name": name, "value": value})
            self._inputs_posted += 1
        self._post_operator()
        if (travel := (run.gait_state.direction, run.gait_state.lengthwise)) != self._travel:
            self._travel = travel
            self._post("/travel", {"angle": _travel_angle(run)})
        if self._names_changed():
            self._names = dict(run.variables), dict(run.bound)
            values = [self._value_of(reference) for reference in self._references]
            self._post("/variables", {"variables": self._names[0], "references": values})
        if line_of_sight.path is not self._path:
            self._path = line_of_sight.path
            self._post("/path", _path_json(line_of_sight.path))
        if line_of_sight.detour is not self._detour:
            self._detour = line_of_sight.detour
            self._post("/detour", _path_json(self._detour))
        if run.time >= self._threats_due and self._threats.map.revision != self._revision:
            self._post_threats()

    def post_log(self) -> None:
        """Post the lines that have been logged since the last call."""
        for _, text in self._run.messages[self._logged :]:
            self._post("/log", {"text": text})
            self._logged += 1

    def _post_operator(self) -> None:
        operator, inputs = self._run.operator, self._run.inputs
        state = operator.command, operator.is_present, inputs.is_attended or inputs.is_answer_staged
        if state != self._operator:
            command, steers, answers = self._operator = state
            controls = {key: value for key, value in command._asdict().items() if value is not None}
            self._post("/operator", controls | {"steers": steers, "answers": answers})
        if (status := operator.status) != self._teleop:
            self._teleop = status
            self._post("/teleop", status._asdict() if status else {})

    def _post_threats(self) -> None:
        threats = self._threats.map
        self._revision = threats.revision
        wait = max(_THREATS_PERIOD, len(threats.discs) / _MAX_DISCS_PER_SECOND)
        self._threats_due = self._run.time + wait
        shapes = _flattened(
            discs=np.vstack([threats.discs, threats.moving_discs(2.0)]), view=threats.view
        )
        self._post("/threats", shapes | {"reach": self._threats.footprint.radius})

    def _names_changed(self) -> bool:
        try:
            return (self._run.variables, self._run.bound) != self._names
        except ValueError:  # A user's leaf has put a new array in a variable.
            return True

    def _value_of(self, reference: Expression) -> Any:
        try:
            return reference.evaluate(self._run)
        except KeyError:  # Its subtree or loop has not started yet.
            return None


def _travel_angle(run: Context) -> float:
    """The angle in rad from the way that the body points, tail to head, to `robot.heading`."""
    state = run.gait_state
    if state.is_head_first:
        return 0.0 if state.direction > 0 else math.pi
    return state.direction * (math.pi / 2 + state.drift.angle)


def _path_json(path: Path | None) -> Json:
    if path is None:
        return {"points": []}
    radii = {"acceptance": path.acceptance, "lookahead": path.lookahead}
    return _flattened(points=path.points) | radii | {"planned": isinstance(path, Route)}


def _flattened(**shapes: Any) -> Json:
    """Each array of metres as a flat one, to the millimetre. Those that are None are left out."""
    return {
        key: np.asarray(shape, np.float64).ravel().round(3)
        for key, shape in shapes.items()
        if shape is not None
    }
