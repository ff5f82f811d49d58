"""Loads users' leaves, estimators and drivers."""

import hashlib
import importlib
import inspect
import linecache
import sys
import threading
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType

from py_trees.behaviour import Behaviour

from ...behaviors.control.locomotion import Locomotion
from ...behaviors.estimator import Estimator, signals_of
from ...behaviors.leaf import Leaf
from ...behaviors.leaves.ground_gait import leaf_for
from ...behaviors.parameterized import snake_case
from ...behaviors.py_trees_leaf import leaf_from_behaviour
from ...behaviors.registry import Registry, declared_in
from ...behaviors.tree.modifiers import MAY_BE_HIDDEN, MODIFIERS
from ...core.diagnostics import Source, Span
from ...core.quantities.parameters import parameters_of
from ...drivers.driver import Driver
from ...drivers.sensor import Sensor
from ...drivers.servos.interface import ServoFamily
from ..parsing.files import Files
from ..parsing.problems import MissionError, Problems, error_at
from .vocabulary import built_in_types

ENTRY_POINT_GROUP = "serpenoid.plugins"
FILE_MODULE_PREFIX = "serpenoid_plugin_"
IMPORT_LOCK = threading.RLock()
"""Guards `sys.path` and plugin imports: a cluster's worker loads missions on several threads."""

Plugin = str | Path | ModuleType | type
"""A Python file, a module or its name, or one class."""

_BASES = (Leaf, Locomotion, Estimator, Driver, Sensor, ServoFamily, Behaviour)


@dataclass
class Extensions:
    """The leaves, estimators and drivers that a mission may use once its plugins are loaded."""

    registry: Registry = field(default_factory=Registry.built_in)
    drivers: dict[str, type[Driver]] = field(default_factory=dict)
    sensors: dict[str, type[Sensor]] = field(default_factory=dict)
    families: dict[str, type[ServoFamily]] = field(default_factory=dict)


def load_plugins(plugins: Sequence[Plugin], files: Files, problems: Problems) -> Extensions:
    """Register the built-ins, then installed packages' entry points, then `plugins`."""
    extensions = Extensions()
    for plugin in dict.fromkeys([*installed_plugins(), *plugins]):
        with problems.catching():
            for declared in _classes_of(plugin, files):
                _register(declared, extensions, problems)
    return extensions


@cache
def installed_plugins() -> list[str]:
    """The modules that installed packages offer under the entry-point group."""
    return [point.value for point in entry_points(group=ENTRY_POINT_GROUP)]


def _classes_of(plugin: Plugin, files: Files) -> list[type]:
    loaded = _import(str(plugin), files) if isinstance(plugin, str | Path) else plugin
    offered = declared_in(loaded) if isinstance(loaded, ModuleType) else [loaded]
    classes = [each for each in offered if isinstance(each, type) and issubclass(each, _BASES)]
    if not classes:
        name = getattr(plugin, "__name__", str(plugin))
        wanted = "Leaf, Guard, Gait, Locomotion, Estimator, Driver, Sensor or ServoFamily"
        raise error_at(Span(Source(name)), f"this plugin defines no {wanted}")
    return classes


def is_file(plugin: str) -> bool:
    """Whether a plugin's name is a path, and not a module's name."""
    return plugin.endswith(".py") or "/" in plugin


def _import(name: str, files: Files) -> object:
    try:
        if is_file(name):
            with _importing_from(Path(name).parent):
                return _run_file(name, files.read(name))
        module, _, member = name.partition(":")
        with _importing_from(Path()):
            loaded = importlib.import_module(module)
        return getattr(loaded, member) if member else loaded
    except MissionError:
        raise
    except Exception as error:
        raise _explain_import_error(name, error) from error


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Put a folder on `sys.path`, so that a plugin can import its neighbours as a script can."""
    with IMPORT_LOCK:
        sys.path.append(entry := str(folder.absolute()))
        try:
            yield
        finally:
            sys.path.remove(entry)


def _run_file(path: str, code: bytes) -> ModuleType:
    """Run a plugin's code as a module, once for each path and content.

    It runs the bytes that were read, not the file, so that a plugin can travel to a worker.
    """
    name = FILE_MODULE_PREFIX + hashlib.sha256(path.encode() + code).hexdigest()[:16]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = path
        lines = code.decode(errors="replace").splitlines(keepends=True)
        linecache.cache[path] = (len(code), None, lines, path)
        try:
            exec(compile(code, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _explain_import_error(name: str, error: Exception) -> MissionError:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.name == "<module>"]
    if isinstance(error, SyntaxError) and error.filename:
        span = _line_of(error.filename, error.lineno or 1)
    elif own:
        span = _line_of(own[0].filename, own[0].lineno or 1)
    else:
        hint = ". For a file, give its path with .py" if isinstance(error, ImportError) else ""
        return error_at(Span(Source(name)), f"cannot load this plugin: {error}{hint}")
    return error_at(span, f"cannot load this plugin: {type(error).__name__}: {error}")


def _line_of(path: str, line: int) -> Span:
    return Span(Source(path, "".join(linecache.getlines(path))), line, 1, line + 1)


def _place_of(declared: type) -> Span:
    try:
        return _line_of(inspect.getfile(declared), inspect.getsourcelines(declared)[1])
    except (OSError, TypeError):
        return Span(Source(declared.__name__))


def _register(original: type, extensions: Extensions, problems: Problems) -> None:
    tables: dict[type, dict] = {
        Driver: extensions.drivers,
        Sensor: extensions.sensors,
        ServoFamily: extensions.families,
    }
    for base, table in tables.items():
        if issubclass(original, base):
            table[vars(original).get("keyword", snake_case(original.__name__))] = original
            return
    try:
        declared = leaf_from_behaviour(original) if issubclass(original, Behaviour) else original
        declared = leaf_for(declared) if issubclass(declared, Locomotion) else declared
        _check_declaration(declared)
    except (TypeError, NameError) as error:
        raise error_at(_place_of(original), str(error)) from None
    registry, name = extensions.registry, declared.keyword
    if issubclass(declared, Leaf):
        other = registry.leaves.get(name) or built_in_types().get(name)
    else:
        other = next((each for each in registry.estimators if each.keyword == name), None)
    if other not in (None, declared):
        is_built_in = name in built_in_types() or issubclass(declared, Estimator)
        whose = "a built-in" if is_built_in else "another plugin's leaf"
        problems.warn(_place_of(original), f"this plugin's '{name}' hides {whose} of that name")
    registry.add(declared)
    if issubclass(original, Locomotion):
        registry.add_locomotion(original)


def _check_declaration(declared: type) -> None:
    """Raise TypeError if a leaf or estimator is declared wrongly."""
    parameters, name = parameters_of(declared), declared.__name__
    if issubclass(declared, Estimator):
        signals_of(declared)
        return
    for taken in parameters.keys() & vars(Leaf).keys():
        raise TypeError(f"{name} cannot have a parameter '{taken}': every leaf has that attribute")
    if declared.keyword in MODIFIERS and declared.keyword not in MAY_BE_HIDDEN:
        raise TypeError(f"'{declared.keyword}' is a modifier: give {name} another keyword")
    if declared.shorthand not in (None, *parameters):
        raise TypeError(f"{name}.shorthand names '{declared.shorthand}', which is no parameter")
