"""The first message of a record: the mission and the robot as they were resolved."""

import os
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ...behaviors.expressions.expression import Expression
from ...behaviors.leaf import Gait, Guard
from ...behaviors.tree.spec import NodeSpec
from ...core.descriptions.terrain import slabs_of
from ...core.quantities.kinds import Kind
from ...core.quantities.units import si_symbol
from ..language.mission import Mission
from .format import FORMAT, Json

_LIBRARY = Path(__file__).parents[1] / "library"


class Header:
    """Builds the `/mission` message, and notes what the mission's expressions read."""

    def __init__(self, mission: Mission) -> None:
        self.references: dict[Expression, int] = {}
        """Each `$name` whose value changes during the run, and its place in `/variables`."""
        self.tested: set[str] = set()
        """The signals that its expressions read."""
        self.watched = {
            read.text
            for spec in mission.tree.walk()
            for key, expression in (*spec.arguments.items(), *spec.modifiers.items())
            if key not in ("require", "skip_if")
            for read in expression.reads
        }
        """What may be read while a node runs, and not just as it starts."""
        self._mission = mission
        self._nodes = [self._node(spec) for spec in mission.tree.walk()]

    def as_json(self) -> Json:
        """The content of the message. docs/reference/records.md lists its keys."""
        mission = self._mission
        return {
            "format": FORMAT,
            "version": version("serpenoid"),
            "started": datetime.now().astimezone().isoformat(timespec="seconds"),
            "name": mission.name,
            "description": mission.description,
            "seed": mission.seed,
            "period": mission.period,
            "time_limit": mission.time_limit,
            "file": _short_name(os.path.normpath(mission.recipe.path)),
            "robot_option": mission.recipe.robot,
            "settings": dict(mission.recipe.settings),
            "drawn": dict(mission.drawn),
            "params": dict(mission.params),
            "variables": dict(mission.variables),
            "inputs": dict(mission.inputs),
            "variable_units": mission.variable_units,
            "estimators": {kind.keyword: dict(tuning) for kind, tuning in mission.estimators},
            "robot": mission.robot.model_dump(),
            "world": mission.world.model_dump(),
            "ground": [
                {"kind": slab.kind, "corners": np.round(slab.corners(), 4).ravel().tolist()}
                for slab in slabs_of(mission.world.terrain, mission.seed or 0)
            ],
            "signals": {
                name: {
                    "form": _form_of(signal.kind),
                    "unit": si_symbol(signal.kind.dimension),
                    "help": signal.help,
                }
                for name, signal in mission.signals.items()
                if name != "time"
            },
            "nodes": self._nodes,
            "sources": {_short_name(name): each.lines for name, each in mission.sources.items()},
        }

    def _node(self, spec: NodeSpec) -> Json:
        if spec.leaf is None:
            role = "subtree" if spec.is_subtree else "composite"
        else:
            role = "gait" if issubclass(spec.leaf, Gait) else "leaf"
        return {
            "path": spec.path,
            "parent": spec.parent and spec.parent.id,
            "type": spec.type,
            "label": spec.label,
            "details": spec.details(),
            "role": role,
            "guard": spec.leaf is not None and issubclass(spec.leaf, Guard),
            "recovery": spec.role == "recovery",
            "handler": spec.role,
            "file": _short_name(spec.origin.file),
            "lines": [spec.origin.line, spec.origin.last_line],
            "arguments": {name: self._value(each) for name, each in spec.arguments.items()},
            "modifiers": {name: self._value(each) for name, each in spec.modifiers.items()},
        }

    def _value(self, expression: Expression) -> Json:
        """An argument or a modifier, with the signals and `$names` that it reads."""
        reads = [self._term(read) for read in expression.reads if read.text != expression.text]
        return {**self._term(expression), "reads": reads}

    def _term(self, expression: Expression) -> Json:
        return {
            "text": expression.text,
            "form": _form_of(expression.kind),
            "unit": si_symbol(expression.kind.dimension),
            "formula": self._formula(expression),
        }

    def _formula(self, expression: Expression) -> list[Any] | None:
        """An expression as `[operator, operands…]`, or None if it has no such form.

        A replay works out the value at any time from this. Testing every node's conditions on every
        tick would cost far more than the tree itself.
        """
        if expression.is_constant:
            return ["value", expression.value]
        operator = expression.operator
        if operator == "read":
            read = expression.reads[0]
            if read.text in self._mission.signals:
                self.tested.add(read.text)
                return ["signal", read.text]
            return ["reference", self.references.setdefault(read, len(self.references))]
        parts = [self._formula(part) for part in expression.parts]
        return [operator, *parts] if operator and None not in parts else None


def _form_of(kind: Kind) -> str:
    """A kind's form as format 1 spells it, in which a boolean's is "truth"."""
    return "truth" if kind.form == "boolean" else kind.form


def _short_name(file: str) -> str:
    """A file's name for the record: a bundled one is given without where it is installed."""
    path = Path(file)
    is_bundled = path.is_relative_to(_LIBRARY)
    return path.relative_to(_LIBRARY.parent).as_posix() if is_bundled else file


def full_name(name: str) -> str:
    """The path of a file that a record names."""
    path = _LIBRARY.parent / name
    return str(path) if path.is_relative_to(_LIBRARY) and path.is_file() else name
