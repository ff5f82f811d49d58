"""A sweep: which runs are left to run, where they run, and where their rows go."""

import os
import shlex
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...core.quantities.kinds import Kind
from ...core.safe_writing import write_file
from ...drivers.dependencies import require
from ...missions.language.loader import prepare_variants
from ...missions.language.mission import Mission, Recipe
from ...missions.language.parameters import unused
from ...missions.library import bundled
from ...missions.parsing.problems import MissionError
from ...missions.records.reader import RecordError
from .cluster import require_dask, run_on_cluster
from .errors import SweepError
from .grid import Cell, Grid
from .identity import CellIdentity
from .job import Job
from .local import run_locally
from .measures import COST_OF_TRANSPORT, ENERGY, NET_COST, NET_SPEED, SPEED, measures_of
from .page import Replay, sweep_page
from .results import Results
from .rows import Row, Task
from .store import Layout, Store

MAX_RUNS = 1_000_000
"""The most runs in one sweep, whose rows then take about 2 GB."""


def core_count() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Sweep:
    """Runs seeds 0 to `runs` − 1 of a mission in each cell of a grid. Use it with `closing`.

    Every cell is checked first. Raises SweepError, or MissionError for a mission with no grid.
    """

    def __init__(
        self,
        recipe: Recipe,
        grid: Grid,
        runs: int,
        out: Path | None,
        cluster: str | None,
        replay_page: Callable[[Path], str] | None = None,
    ) -> None:
        """`replay_page` gives the page that replays a record, to be kept beside it."""
        if (size := runs * len(grid.cells())) > MAX_RUNS:
            raise SweepError(f"this sweep has {size:,} runs, and the most is {MAX_RUNS:,}")
        grid.check_against(recipe)
        self._recipe, self.grid, self._cluster = recipe, grid, cluster
        self._kinds: dict[str, Kind] = {}
        self._variables: dict[str, str] = {}
        self._replay_page = replay_page
        idle, identities = set(grid.keys), []
        for cell in grid.cells():
            variants = self._check(cell)
            mission = variants[0]
            identities.append(CellIdentity.of(variants))
            self._is_text = mission.scope.is_text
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
            require("mujoco")  # Without MuJoCo, every run would be stored as a fault.
        self.grid = grid.with_texts(self._is_text)
        self._job = Job.of(recipe, self.grid, keep_records=out is not None)
        self._runs, self.size = runs, size
        layout = Layout(self.name, [*self._kinds], [*self._variables], self._is_text, identities)
        self.store = out and Store(out, self._job, layout)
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
                    self._write_replay(outcome.row)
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
                self.name, self.results(), self.grid, measures, self._kinds, self._replay_of
            )
            write_file(self.store.folder / "index.html", page)

    def _write_replay(self, row: Row) -> Path | None:
        """The page that replays a run, made if it is missing. None if the run has no record."""
        if not self.store or not (record := self.store.record_of(row)).is_file():
            return None
        page = record.with_suffix(".html")
        if self._replay_page and not page.exists():
            with suppress(RecordError):
                write_file(page, self._replay_page(record))
        return page if page.exists() else None

    def _replay_of(self, row: Row) -> Replay:
        page = self._write_replay(row)
        return Replay(self.label(row), page and f"records/{page.name}", self.replay_command(row))

    def _check(self, cell: Cell) -> list[Mission]:
        try:
            return prepare_variants(self.grid.recipe(self._recipe, cell), 0)
        except MissionError as error:
            if not cell:
                raise
            text = str(error).replace("--set:", "--grid:") if not self._recipe.settings else error
            hint = "\nIn a grid, write decimals with a point" * self.grid.has_decimal_comma()
            label = self.grid.label(cell)
            raise SweepError(f"the cell {label} cannot run:\n{text}{hint}") from None
