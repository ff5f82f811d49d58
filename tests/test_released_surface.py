"""All that a release offered its users is still offered. Anything may be added.

Each tests/stored/surface-VERSION.txt lists what one release offered, one item a line:

    OWNER > NAME: DETAIL (required)

Never edit one. To add the next release's, run this in a checkout of that release:

    python tests/test_released_surface.py > tests/stored/surface-VERSION.txt
"""

import ast
import http.client
import importlib
import inspect
import json
import re
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin, get_type_hints

import pytest
import typer.main
from pydantic import BaseModel
from typer.testing import CliRunner

import serpenoid.core
from serpenoid.cli.app import make_app
from serpenoid.missions import run
from serpenoid.viewer.server import Server

PACKAGE = Path(serpenoid.core.__file__).parents[1]
SNAPSHOTS = sorted(Path(__file__).with_name("stored").glob("surface-*.txt"))
# A declared key's help ends with its type, as in "(length, default 1 m)".
TYPE_IN_HELP = re.compile(r"\(([a-z][^()]*?)(, required|, default .*)?\)$")
# The manual's examples import these, though no `__all__` lists them.
IN_THE_MANUAL = [
    ("missions.runtime.watcher", "Watcher"),
    ("drivers.servos.chain", "BusChain"),
    ("drivers.servos.tables", "FEETECH_STS"),
]
# The manual never offered it, and it could name only a bundled subtree.
WITHDRAWN = (".subtree_expansion",)


def item(name, detail="", required=False):
    return name + (f": {detail}" if detail else "") + (" (required)" if required else "")


def printed(*arguments):
    result = CliRunner().invoke(make_app(), arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def python_names():
    for path in [*PACKAGE.glob("*/__init__.py"), *PACKAGE.glob("*/*/__init__.py")]:
        if "__all__" in path.read_text("utf-8"):
            place = ".".join(path.parent.relative_to(PACKAGE).parts)
            module = importlib.import_module(f"serpenoid.{place}")
            for name in module.__all__:
                yield from python_object(f"python {place}.{name}", getattr(module, name))
    for place, name in IN_THE_MANUAL:
        module = importlib.import_module(f"serpenoid.{place}")
        yield from python_object(f"python {place}.{name}", getattr(module, name))


def python_object(name, value):
    yield name
    if inspect.isfunction(inspect.unwrap(value)) or inspect.ismethod(value):
        yield from arguments(name, value)
    elif inspect.isclass(value) and (ours := [each for each in value.__mro__ if is_ours(each)]):
        if issubclass(value, BaseModel):  # Its signature is only made on its first use.
            for key, field in value.model_fields.items():
                yield item(f"{name} > {key}", required=field.is_required())
        elif not issubclass(value, Exception) or any("__init__" in vars(each) for each in ours):
            yield from arguments(name, value)
        for member in {member for each in ours for member in members(each)}:
            if not member.startswith(("_", "model_")):  # The latter are pydantic's.
                found = getattr(value, member, None)
                yield from python_object(f"{name}.{member}", inspect.isroutine(found) and found)


def is_ours(declared):
    return declared.__module__.startswith("serpenoid.")


def members(declared):
    """What a class defines or annotates, and the attributes that it assigns to `self`."""
    yield from [*vars(declared), *inspect.get_annotations(declared)]
    for node in ast.walk(ast.parse(inspect.getsource(declared))):
        match node:
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                yield name


def arguments(owner, function):
    found = inspect.signature(function).parameters.values()
    for position, each in enumerate(each for each in found if each.name != "self"):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            yield f"{owner} > {'*' if each.kind == each.VAR_POSITIONAL else '**'}"
        else:
            detail = "" if each.kind == each.KEYWORD_ONLY else f"argument {position + 1}"
            yield item(f"{owner} > {each.name}", detail, each.default is each.empty)


def commands():
    group = typer.main.get_command(make_app())
    for name, command in {"serpenoid": group, **group.commands}.items():
        owner = f"command {name}"
        yield owner
        positional = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            if each in positional:
                spellings = [f"argument {positional.index(each) + 1}"]
            else:
                spellings = each.opts + each.secondary_opts
            repeats = getattr(each, "multiple", False) or each.nargs == -1
            detail = "flag" if getattr(each, "is_flag", False) else "value" + " or values" * repeats
            hint = get_type_hints(inspect.unwrap(command.callback))[each.name]
            choices = get_args(hint) if get_origin(hint) is Literal else ()
            for spelling in spellings:
                yield item(f"{owner} > {spelling}", detail, each.required)
                yield from (f"{owner} > {spelling} > ={choice}" for choice in choices)


def routes():
    """Of the paths that the viewer's source spells out, those that its server answers."""
    source = "".join(path.read_text("utf-8") for path in PACKAGE.glob("viewer/**/*.py"))
    with Server("127.0.0.1", 0, lambda order: None) as server:
        server.spool.complete()
        token = {"Authorization": f"Bearer {server.token}"}
        for path in set(re.findall(r'"(/[\w/]*)"', source)):
            for method, body in (("GET", None), ("POST", "{}")):
                connection = http.client.HTTPConnection(*server.server_address, timeout=60)
                connection.request(method, path, body, token)
                if connection.getresponse().status == 200:
                    yield f"route {method} {path}"
                connection.close()


def signals_and_modifiers():
    """With their types, from the tables that `serpenoid nodes --markdown` prints."""
    page = printed("nodes", "--markdown")
    for table in re.findall(r"^\| Signal \|.*\n((?:\|.*\n?)+)", page, re.MULTILINE):
        for name, kind in re.findall(r"^\| `(.+?)` \| (.+?) \|", table, re.MULTILINE):
            yield item(f"signal {name}", kind)
    for name, kind in re.findall(r"^\| `(\w+): ([A-Z_]+)` \|", page, re.MULTILINE):
        yield item(f"modifier {name}", kind.lower())


def file_keys():
    """From the JSON Schemas, which also hold the nodes and the estimators' tuning."""
    kinds = ("mission", "robot", "rig", "test")
    schemas = {kind: json.loads(printed("schema", kind)) for kind in kinds}
    mission, test = schemas["mission"]["properties"], schemas["test"]["properties"]
    for key in test.keys() & mission.keys():
        if test[key] == mission[key]:  # What is below it is listed once, for the mission.
            test[key] = {"description": "(as in a mission)"}
    schemas["node"] = schemas["mission"]["definitions"]["node"]
    for kind, schema in schemas.items():
        yield kind
        yield from keys(kind, schema)


def keys(owner, schema):
    """`*` stands for an item of a list or a name of the user's own, and `=` marks a choice."""
    for name, child in schema.get("properties", {}).items():
        facts = TYPE_IN_HELP.search(child.get("description", ""))
        yield item(f"{owner} > {name}", facts and facts[1], name in schema.get("required", ()))
        yield from keys(f"{owner} > {name}", child)
    for child in (schema.get("items"), schema.get("additionalProperties")):
        if isinstance(child, dict) and (below := list(keys(f"{owner} > *", child))):
            yield from [f"{owner} > *", *below]
    for child in schema.get("anyOf", []) + schema.get("allOf", []):
        yield from keys(owner, child)
    yield from (f"{owner} > ={choice}" for choice in schema.get("enum", ()) if choice is not None)


def summary_keys():
    with tempfile.TemporaryDirectory() as folder:
        mission = Path(folder, "mission.yaml")
        mission.write_text("tree: {fail: on purpose}")
        summary = run(mission).as_json()
    for key, value in summary.items():
        yield f"summary {key}"
        if isinstance(value, dict):
            yield from (f"summary {key}.{inner}" for inner in value)


def surface():
    """All that the imported serpenoid offers, as the lines of a snapshot."""
    parts = python_names, commands, routes, signals_and_modifiers, file_keys, summary_keys
    return sorted({line for part in parts for line in part()})


def parsed(lines):
    """For each item's name, the alternatives in its detail, and whether it is required."""
    items = {}
    for line in lines:
        name, _, detail = line.removesuffix(" (required)").partition(": ")
        detail = re.sub("truth[ _]value", "boolean", detail)  # The same type, by its old name.
        items[name] = set(detail.split(" or ")) - {""}, line.endswith(" (required)")
    return items


def broken_promises(released_lines, present_lines):
    released, present = parsed(released_lines), parsed(present_lines)
    for name, (detail, _) in released.items():
        if name not in present:
            yield f"removed: {name}"
        elif not detail <= present[name][0] and present[name][0] != {"value"}:  # Any type.
            yield f"changed: {name}"
    for name, (_, is_required) in present.items():
        was_required = name in released and released[name][1]
        if is_required and not was_required and name.rpartition(" > ")[0] in released:
            yield f"newly required: {name}"


def test_all_that_was_released_is_still_offered():
    present = surface()
    assert SNAPSHOTS
    for path in SNAPSHOTS:
        lines = path.read_text("utf-8").splitlines()
        broken = list(broken_promises([x for x in lines if not x.endswith(WITHDRAWN)], present))
        assert not broken, "\n".join([f"against {path.name}:", *broken])


@pytest.mark.parametrize(
    ("present", "broken"),
    [
        (["f", "f > a: left or right"], []),
        (["f", "f > a: left or up or right", "f > b", "g", "g > c (required)"], []),
        (["f"], ["removed: f > a"]),
        (["f", "f > a: left"], ["changed: f > a"]),
        (["f", "f > a: left or right (required)"], ["newly required: f > a"]),
        (["f", "f > a: left or right", "f > b (required)"], ["newly required: f > b"]),
    ],
)
def test_only_what_could_break_a_user_counts(present, broken):
    assert list(broken_promises(["f", "f > a: left or right"], present)) == broken


if __name__ == "__main__":
    print("\n".join(surface()))
