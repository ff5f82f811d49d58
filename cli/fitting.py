"""What the commands that fit a robot share: their progress bar, and writing the robot file."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from .exits import refuse

RobotOutput = Annotated[
    Path, typer.Option(metavar="FILE", help="The robot file to write. An old one is kept as .bak.")
]


def check_output(out: Path) -> None:
    """Exit if `out` cannot be written. This comes before the search, so that none is wasted."""
    if out.suffix.lower() in (".urdf", ".xacro", ".mjcf", ".xml", ".csv", ".mcap"):
        refuse(f"--out is a YAML robot file, so name it like {out.with_suffix('.yaml')}")
    if out.exists() and not out.is_file():
        refuse(f"--out must be a plain file, which '{out}' is not")
    if not out.parent.is_dir():
        refuse(f"there is no folder '{out.parent}' to write {out.name} in")
    if not os.access(out.parent, os.W_OK) or (out.exists() and not os.access(out, os.W_OK)):
        refuse(f"there is no permission to write '{out}'")


def write_output(out: Path, text: str) -> Path | None:
    """Write a robot file. Returns the backup of a different one that was there."""
    from ..core.safe_writing import back_up, write_file

    content = text.encode()
    backup = back_up(out) if out.exists() and out.read_bytes() not in (b"", content) else None
    write_file(out, content)
    return backup


def wrote(out: Path, backup: Path | None) -> str:
    """The last line of a command's output."""
    return f"Wrote {out}" + (f", and kept the old file as {backup}" if backup else "")


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """Give a callback that shows progress: a bar in a terminal, and a line a stage in a pipe."""
    if not sys.stderr.isatty():
        printed = set()

        def print_stage(stage: str, done: float) -> None:
            if stage not in printed:
                printed.add(stage)
                print(f"{done:4.0%} {stage}", file=sys.stderr, flush=True)

        yield print_stage
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda stage, done: bar.update(task, description=stage, completed=done)
