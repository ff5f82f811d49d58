"""Builds the command line from the modules in `commands`.

A command imports what it needs inside its function, so that `--help` starts at once.
"""

import atexit
import gc
import importlib
import os
import pkgutil
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Annotated

import typer

from . import commands
from .exits import BAD_INPUT, INTERRUPTED


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"serpenoid {version('serpenoid')}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Snake-robot missions as YAML behaviour trees, in MuJoCo or on real servos.

    Example: serpenoid run rescue
    """


def make_app(wanted: str | None = None) -> typer.Typer:
    """The Typer application, with one command for each module in `commands`.

    If `wanted` is one of them, it has only that one, and so starts sooner.
    """
    app = typer.Typer(
        callback=_overview,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    names = [found.name for found in pkgutil.iter_modules(commands.__path__)]
    names = [wanted] if wanted in names else names
    modules = {name: importlib.import_module(f"{commands.__name__}.{name}") for name in names}
    for name in sorted(names, key=lambda name: commands.GROUPS.index(modules[name].GROUP)):
        app.command(name, rich_help_panel=modules[name].GROUP)(modules[name].command)
    return app


@contextmanager
def _signals_as_interrupts() -> Iterator[None]:
    """Make SIGTERM and SIGHUP raise KeyboardInterrupt, so that every command cleans up."""
    with ExitStack() as restore:
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            number = getattr(signal, name, None)
            # A signal that is ignored, as under nohup, stays so.
            if number and (name == "SIGINT" or signal.getsignal(number) == signal.SIG_DFL):
                previous = signal.signal(number, signal.default_int_handler)
                restore.callback(signal.signal, number, previous or signal.SIG_DFL)
        yield


def main() -> None:
    """Run the command line, turning bad input into a message and an exit code."""
    for stream in (sys.stdout, sys.stderr):
        # A name in another script must not crash a terminal that cannot show it.
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    # Loading makes many objects and no garbage: collecting less often saves 13% on 10,000 nodes.
    gc.set_threshold(150_000)
    atexit.register(gc.freeze)  # Skipping the collection at exit saves 3% of `check rescue`.
    # Our matrices are tiny, so BLAS threads would only take time to start, and spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # This stops pydantic from searching every installed package for plugins of its own.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    try:
        with _signals_as_interrupts():
            make_app(*sys.argv[1:2])(prog_name="serpenoid")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"{where}error: {error.strerror or error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except Exception as error:
        from ..drivers.dependencies import DependencyError
        from ..missions import MissionError, RecordError

        if not isinstance(error, MissionError | RecordError | DependencyError):
            raise
        print(f"error: {error}" if isinstance(error, DependencyError) else error, file=sys.stderr)
        sys.exit(BAD_INPUT)
