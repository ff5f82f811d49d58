"""The work that is sent to a worker, and what the worker does with it."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ...missions.language.loader import prepare
from ...missions.language.mission import Mission, Recipe
from ...missions.language.plugins import installed_plugins
from ...missions.parsing.problems import MissionError
from ...missions.runner import setup_of, simulator
from ...missions.runtime.execution import Execution
from .grid import Cell, Grid
from .plugin_bundle import PluginBundle, pack
from .rows import Row, Task


class Outcome(NamedTuple):
    """What a worker sends back for one run: its row, and a failure's record if that is kept."""

    row: Row
    record: bytes | None = None


@dataclass(frozen=True)
class Job:
    """A mission to run in any cell and with any seed: all that a worker needs but the package."""

    recipe: Recipe
    plugin_bundle: PluginBundle
    keep_records: bool
    grid: Grid
    cells: list[Cell]

    @classmethod
    def of(cls, recipe: Recipe, grid: Grid, keep_records: bool) -> "Job":
        """The recipe must have been loaded in every cell, so that it holds all their files."""
        named = tuple(map(_import_name, (*installed_plugins(), *recipe.plugins)))
        return cls(replace(recipe, plugins=named), pack(named), keep_records, grid, grid.cells())

    def run_remotely(self, task: Task) -> Outcome:
        """Make one run on a machine that may not have the plugins' modules."""
        self.plugin_bundle.unpack()
        return self.run(task)

    def run(self, task: Task) -> Outcome:
        """Make one run in the simulator. An error becomes a row with the status `fault`."""
        try:
            recipe = self.grid.recipe(self.recipe, self.cells[task.cell])
            return self._run(prepare(recipe, task.seed), task)
        except MissionError as error:
            first = next(each for each in error.diagnostics if each.severity == "error")
            return Outcome(Row.fault(task, f"{first.span}: {first.message}"))
        except (Exception, SystemExit) as error:
            return Outcome(Row.fault(task, f"the run raised {type(error).__name__}: {error}"))

    def _run(self, mission: Mission, task: Task) -> Outcome:
        row = Row.of(task, mission, Execution(mission, simulator(setup_of(mission))).run_to_end())
        if row.succeeded or not self.keep_records:
            return Outcome(row)
        from ...missions.records.recorder import Recorder

        # A run repeats exactly, so only the failures need pay for a record.
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "run.mcap")
            again = Execution(mission, simulator(setup_of(mission)), [Recorder(path)]).run_to_end()
            is_same = (again.status, again.ticks) == (row.status, row.ticks)
            return Outcome(row, path.read_bytes() if is_same and path.exists() else None)


def worker_died(task: Task) -> Outcome:
    """The outcome of a run that killed every worker that tried it."""
    return Outcome(Row.fault(task, "every worker process that ran this seed died"))


def _import_name(plugin: object) -> str:
    """The text by which a worker can import a plugin that is a class, a module or a name."""
    if isinstance(plugin, type):
        return f"{plugin.__module__}:{plugin.__name__}"
    return getattr(plugin, "__name__", None) or str(plugin)
