"""A sweep: which runs are left to run, where they run, and where their rows go."""

import os
import shlex
from collections.abc import Callable, Iterator
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...core.quantities.kinds import Kind
from ...drivers.dependencies import require
from ...missions.language.loader import prepare
from ...missions.language.mission import Mission, Recipe
from ...missions.language.parameters import unused
from ...missions.library import bundled
from ...missions.parsing.problems import MissionError
from .cluster import require_dask, run_on_cluster
from .errors import SweepError
from .grid import Cell, Grid
from .job import Job
from .local import run_locally
from .measures import COST_OF_TRANSPORT, ENERGY, NET_COST, NET_SPEED, SPEED, measures_of
from .page import sweep_page
from .results import Results
from .rows import Row, Task
from .store import Store


def core_count() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Sweep:
    """Runs seeds 0 to `runs` − 1 of a mission in each cell of a grid. Use it with `closing`.

    Every cell is checked first. Raises SweepError, or MissionError for a mission with no grid.
    """

    def __init__(
        self, recipe: Recipe, grid: Grid, runs: int, out: Path | None, cluster: str | None
    ) -> None:
        grid.check_against(recipe)
        self._recipe, self.grid, self._cluster = recipe, grid, cluster
        self._kinds: dict[str, Kind] = {}
        self._variables: dict[str, str] = {}
        idle = set(grid.keys)
        for cell in grid.cells():
            mission = self._check(cell)
            self._kinds |= {key: draw.kind.item or draw.kind for key, draw in mission.draws.items()}
            self._variables |= mission.variable_units
            self.name, self.warnings = mission.name, () if grid.keys else mission.warnings
            idle &= {
                key for key in idle for each in mission.warnings if each.message == unused(key)
            }
        if idle:
            raise SweepError(
                f"nothing uses ${min(idle)}, so its cells would all be the same. "
                "On a command line, a $ needs single quotes round it"
            )
        if cluster is not None:
            require_dask()
        else:
            require("mujoco")  # Or else every run would be stored as a fault.
        self._job = Job.of(recipe, grid, keep_records=out is not None)
        self._runs, self.size = runs, runs * len(self._job.cells)
        self.store = out and Store(out, self.name, self._job, [*self._kinds], [*self._variables])
        stored = self.store.rows if self.store else {}
        self._rows = {task: row for task, row in stored.items() if task.seed < runs}
        self.left_out = self.store.length - len(self._rows) if self.store else 0
        """How many stored runs are of other seeds or cells."""

    def run(self, jobs: int | None, report: Callable[[str], None]) -> Iterator[Row]:
        """Make the runs that have no row yet, and give each row as it ends."""
        # Seed by seed, so that a sweep which is interrupted has some of every cell.
        every = (Task(n, seed) for seed in range(self._runs) for n in range(len(self._job.cells)))
        if not (tasks := [task for task in every if task not in self._rows]):
            return
        if self.store and self.store.version != version("serpenoid"):
            raise SweepError(
                f"serpenoid {self.store.version} began the sweep in {self.store.folder}, and "
                "another version's runs must not be mixed in. Give --out another folder"
            )
        if self.store and self.store.is_outdated:
            report(
                "warning: an older simulator made the runs so far, so they may not compare with "
                f"the new ones. They are also kept as {self.store.upgrade()}"
            )
        if self._cluster is None:
            outcomes = run_locally(self._job, tasks, jobs or core_count())
        else:
            outcomes = run_on_cluster(self._job, tasks, self._cluster, report)
        with closing(outcomes):
            for outcome in outcomes:
                if self.store:
                    self.store.add(outcome)
                self._rows[outcome.row.task] = outcome.row
                yield outcome.row

    def results(self) -> Results:
        return Results([self._rows[task] for task in sorted(self._rows)])

    def label(self, row: Row) -> str:
        """A run's seed, with its cell if there is a grid."""
        return f"{self.grid.label(self._job.cells[row.cell])}, seed {row.seed}".removeprefix(", ")

    def replay_command(self, row: Row) -> str:
        """The shell command that repeats one run."""
        recipe = self.grid.recipe(self._recipe, self._job.cells[row.cell])
        names = {path: name for name, path in bundled("missions").items()}
        words = ["serpenoid", "run", names.get(recipe.path, recipe.path), "--seed", str(row.seed)]
        for key, value in recipe.settings.items():
            words += ["--set", f"{key}={value}"]
        words += [word for plugin in recipe.plugins for word in ("--plugin", str(plugin))]
        return shlex.join(words + (["--robot", recipe.robot] if recipe.robot else []))

    def as_json(self) -> dict[str, Any]:
        """What `serpenoid sweep --json` prints."""
        results, cells = self.results(), []
        for number, own in results.by_cell().items() if self.grid.keys else ():
            values = (level.value for level in self._job.cells[number])
            means = {
                each.column.removeprefix("truth."): own.mean(each)
                for each in (SPEED, ENERGY, COST_OF_TRANSPORT, NET_SPEED, NET_COST)
            }
            cells.append(
                {"grid": dict(zip(self.grid.keys, values, strict=True))} | own.as_json() | means
            )
        return results.as_json() | ({"cells": cells} if self.grid.keys else {})

    def close(self) -> None:
        """Release the sweep's folder, if it has one, and write its page."""
        if self.store:
            self.store.close()
            measures = measures_of(self._variables, bool(self.grid.keys))
            page = sweep_page(
                self.name, self.results(), self.grid, measures, self._kinds, self.replay_command
            )
            (self.store.folder / "index.html").write_text(page, "utf-8", errors="replace")

    def _check(self, cell: Cell) -> Mission:
        try:
            return prepare(self.grid.recipe(self._recipe, cell), 0, check_vary=True)
        except MissionError as error:
            if not cell:
                raise
            text = str(error).replace("--set:", "--grid:") if not self._recipe.settings else error
            hint = "\nIn a grid, write decimals with a point" * self.grid.has_decimal_comma()
            label = self.grid.label(cell)
            raise SweepError(f"the cell {label} cannot run:\n{text}{hint}") from None
