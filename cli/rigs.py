"""What the commands that work on a rig share."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from .exits import DRIVER_FAULT, refuse

if TYPE_CHECKING:
    from ..missions.rigs.loader import RigFile

RigPath = Annotated[str, typer.Option("--rig", metavar="FILE", help="The rig file.")]


@contextmanager
def reporting_faults() -> Iterator[None]:
    """Turn a DriverFault into a message and an exit code."""
    from ..drivers import DriverFault

    try:
        yield
    except DriverFault as fault:
        refuse(str(fault), DRIVER_FAULT)


def open_rig(path: str, plugins: Sequence[str] | None) -> "RigFile":
    """Read a rig file, and show its warnings."""
    from ..missions.rigs.loader import read_rig_file

    file = read_rig_file(path, plugins or ())
    for warning in file.warnings:
        print(warning, file=sys.stderr)
    return file


def can_ask() -> bool:
    """Whether there is a terminal in which to ask the user a question."""
    return sys.stdin.isatty() and sys.stderr.isatty()
