import ast
import graphlib
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "core": set(),
    "drivers": {"core"},
    "behaviors": {"core"},
    "missions": {"behaviors", "drivers", "core"},
    "viewer": {"missions", "behaviors", "drivers", "core"},
    "experiments": {"missions", "behaviors", "drivers", "core"},
    "cli": {"viewer", "experiments", "missions", "behaviors", "drivers", "core"},
}


def imported_modules(source, package, with_types=True):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.If) and getattr(node.test, "id", "") == "TYPE_CHECKING":
            # The walk has already queued its statements, so they are emptied and not removed.
            for statement in () if with_types else node.body:
                statement.names = []
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            module = base + (node.module.split(".") if node.module else [])
            yield from ([*module, alias.name] for alias in node.names)


def imports_of(folder):
    for path in (ROOT / folder).rglob("*.py"):
        package = ["serpenoid", *path.relative_to(ROOT).parts[:-1]]
        yield from ((path, name) for name in imported_modules(path.read_text("utf-8"), package))


def test_relative_imports_are_resolved():
    found = imported_modules("from ...drivers.sim import x", ["serpenoid", "behaviors", "tree"])
    assert list(found) == [["serpenoid", "drivers", "sim", "x"]]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    allowed = MAY_IMPORT[folder] | {folder}
    ours = [(path, name) for path, name in imports_of(folder) if name[0] == "serpenoid"]
    assert [(path, name) for path, name in ours if name[1] not in allowed] == []


@pytest.mark.parametrize("folder", ["core", "behaviors"])
def test_mathematics_and_nodes_know_no_simulator_or_clock(folder):
    banned = {"mujoco", "time", "datetime", "yaml", "serial"} | (
        {"py_trees"} if folder == "core" else set()
    )
    assert [(path, name) for path, name in imports_of(folder) if name[0] in banned] == []


@pytest.mark.parametrize(
    ("work", "heavy"),
    [
        ("from serpenoid.missions import load; load('rescue')", {"mujoco", "cv2", "scipy", "dask"}),
        ("pass", {"numpy", "pydantic", "py_trees"}),
    ],
    ids=["check", "help"],
)
def test_a_quick_command_imports_nothing_heavy(work, heavy):
    script = (
        "import sys; from serpenoid.cli.app import make_app; make_app();"
        f"{work}; print({heavy} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == "set()", done.stderr


def test_every_import_that_a_real_time_tick_could_wait_for_is_made_beforehand():
    found = (name for folder in ("core", "behaviors") for _, name in imports_of(folder))
    late = {".".join(name[:-1]) for name in found if name[0] == "scipy"}
    script = (
        "import sys; from serpenoid.behaviors.registry import Registry;"
        "[leaf.prepare(True) for leaf in Registry.built_in().leaves.values()];"
        f"print({late} - set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert late
    assert done.stdout.strip() == "set()", done.stderr


@cache
def run_time_imports(path):
    """The modules of ours that a file imports, at its top or in a function."""
    package = ["serpenoid", *path.relative_to(ROOT).parts[:-1]]
    found = []
    for top, *parts in imported_modules(path.read_text("utf-8"), package, with_types=False):
        if top == "serpenoid":
            names = (ROOT.joinpath(*parts), ROOT.joinpath(*parts[:-1]))
            files = (
                each for name in names for each in (name.with_suffix(".py"), name / "__init__.py")
            )
            found.append(next(file for file in files if file.exists()))
    return found


SOURCES = [path for folder in MAY_IMPORT for path in (ROOT / folder).rglob("*.py")]


def folder_of(path):
    """A file at the top of its package stands for itself."""
    return Path(*path.relative_to(ROOT).parts[:2])


@pytest.mark.parametrize("unit", [Path, folder_of], ids=["modules", "folders"])
def test_there_is_no_import_circle(unit):
    graph = graphlib.TopologicalSorter()
    for path in SOURCES:
        graph.add(unit(path), *{unit(other) for other in run_time_imports(path)} - {unit(path)})
    assert len(list(graph.static_order())) > len(MAY_IMPORT)


def test_python_goes_one_folder_deep():
    assert [path for path in SOURCES if len(path.relative_to(ROOT).parts) > 3] == []
