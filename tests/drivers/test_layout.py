import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path
from typing import get_args

import pytest

from serpenoid import drivers
from serpenoid.drivers.rig import Rig
from serpenoid.drivers.servos.families import FAMILIES

ROOT = Path(drivers.__file__).parent


def imports_under(node, package):
    """Each name that is imported at run time, inside functions too."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        module = resolve_name("." * node.level + (node.module or ""), package)
        yield from (f"{module}.{alias.name}" for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports_under(child, package)


def imports():
    for path in ROOT.rglob("*.py"):
        module = ("serpenoid", "drivers", *path.relative_to(ROOT).with_suffix("").parts)
        for name in imports_under(ast.parse(path.read_text("utf-8")), ".".join(module[:-1])):
            yield module, tuple(name.split("."))


@pytest.mark.parametrize("depth", [3, 4], ids=["folders", "modules"])
def test_imports_go_round_in_no_circle(depth):
    graph = defaultdict(set)
    for module, name in imports():
        graph[module[:depth]] |= {name[:depth]} - {module[:depth]}
    assert set(TopologicalSorter(graph).static_order()) >= set(graph)  # A circle raises.


def test_opencv_is_imported_only_where_it_is_checked():
    assert {module[2:] for module, name in imports() if name[0] == "cv2"} == {("vision", "opencv")}


def test_a_rig_may_name_exactly_the_families_in_the_table():
    assert get_args(Rig.model_fields["family"].annotation) == tuple(FAMILIES)


def test_a_rigs_keys_keep_their_order():
    assert " ".join(Rig.model_fields) == (
        "port baud family model models pca9685 ros servos gains limits "
        "cameras markers obstacles floor calibration robot imu pose"
    )


def test_no_driver_reads_the_clock_that_is_coarse_on_windows():
    assert [path for path in ROOT.rglob("*.py") if "monotonic" in path.read_text("utf-8")] == []
