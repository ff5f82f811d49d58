"""The docs' examples work, their links lead somewhere, and the reference is current.

A block whose first line is a comment such as `# patrol.yaml` is saved under that name, for later
blocks on its page. On the pages in PLAYED, the commands in `sh` blocks are run as well.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from serpenoid.missions.language.builder import MISSION_KEYS
from serpenoid.missions.language.loader import is_world_file

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PLAYED = ("tutorial.md", "recipes.md", "write-and-test-a-leaf.md", "commands.md", "floor-plan.md")
MAST = {"poles": {"mast": {"at": [3, 0], "diameter": "10 cm", "height": "2 m"}}}


def blocks_of(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def as_whole_file(text):
    """A node, a list of nodes or some sections of a mission, made into a mission."""
    data = yaml.safe_load(text)
    if isinstance(data, dict) and data.keys() & {"tree", "tests", "joints", "links", "servos"}:
        return text
    if isinstance(data, dict) and is_world_file(data):
        return text
    if isinstance(data, dict) and data.keys() <= MISSION_KEYS.keys():
        return yaml.safe_dump({"world": MAST, "tree": "succeed"} | data)
    return yaml.safe_dump(
        {"world": MAST, "tree": {"sequence": data} if isinstance(data, list) else data}
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, serpenoid, tmp_path):
    plugins = []
    for language, text in blocks_of(page):
        named = re.match(r"# (\S+\.(?:yaml|py))\n", text)
        name = named[1] if named else "example.yaml"
        if language == "yaml":
            (tmp_path / name).write_text(as_whole_file(text), "utf-8")
            ran = serpenoid("check", name, *plugins)
            assert ran.code == 0, ran.err
        elif language == "python" and named:
            (tmp_path / name).write_text(text, "utf-8")
            plugins += [] if name.startswith("test_") else ["--plugin", name]
        elif language == "python" and page.name in PLAYED:
            exec(text, {})
        elif language == "sh" and page.name in PLAYED:
            for program, *arguments in map(shlex.split, text.splitlines()):
                if program == "pytest":
                    assert (
                        subprocess.run([sys.executable, "-m", program, *arguments]).returncode == 0
                    )
                else:
                    ran = serpenoid(*arguments)
                    assert ran.code == 0, (arguments, ran)


def test_the_tutorial_finds_its_bug_and_mends_it(serpenoid, tmp_path):
    for _, text in blocks_of(ROOT / "docs/tutorial.md"):
        if named := re.match(r"# (\S+\.yaml)\n", text):
            (tmp_path / named[1]).write_text(text, "utf-8")
    assert "relax was still running" in serpenoid("test", "stress.test.yaml").out
    patrol = (tmp_path / "patrol.yaml").read_text("utf-8")
    mended = re.sub(r"( +)relax:\n", r"\g<0>\1timeout: 30 s\n", patrol)
    (tmp_path / "patrol.yaml").write_text(mended, "utf-8")
    assert serpenoid("test", "stress.test.yaml").code == 0


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), (path, anchor)


def test_the_reference_is_current(serpenoid):
    written = (ROOT / "docs/reference/nodes.md").read_text("utf-8")
    assert written == serpenoid("nodes", "--markdown").out, "run `make docs`"


def test_every_parameter_and_signal_has_help(serpenoid):
    assert re.findall(r".*\|  \|$", serpenoid("nodes", "--markdown").out, re.M) == []
