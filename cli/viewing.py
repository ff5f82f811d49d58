"""What the commands that show a run or read a record share."""

import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .exits import refuse

if TYPE_CHECKING:
    from ..missions import Record
    from ..viewer.server import Server

_PANEL = "The page's server"
RecordFile = Annotated[
    str, typer.Argument(metavar="RECORD", help="A record, or a folder for its latest record.")
]
Host = Annotated[
    str, typer.Option(metavar="ADDRESS", help="The address to serve on.", rich_help_panel=_PANEL)
]
Port = Annotated[
    int, typer.Option(min=0, max=65535, help="0 takes any free port.", rich_help_panel=_PANEL)
]
NoBrowser = Annotated[
    bool, typer.Option("--no-browser", help="Only print the link.", rich_help_panel=_PANEL)
]


def find_record(name: str) -> Path:
    """The record that `name` means: that file, or the latest one in that folder."""
    path = Path(name)
    if not path.is_dir():
        return path
    found = max(path.glob("*.mcap"), key=lambda each: each.stat().st_mtime, default=None)
    if found is None:
        refuse(f"there is no record in the folder {name}. `serpenoid run` writes them under runs/")
    print(f"the latest record there is {found}", file=sys.stderr)
    return found


def warn_if_cut_short(path: Path, record: "Record") -> None:
    """Warn if a record has no summary, and so stops before its run did."""
    if record.summary is None:
        end = record.time[-1] if len(record.time) else 0.0
        warning = f"this record stops at {end:.1f} s, before the end of its run"
        print(f"{path}: warning: {warning}", file=sys.stderr)


def make_server(host: str, port: int, on_command: Callable[[Any], None] | None = None) -> "Server":
    """Make the viewer's server, or exit if it cannot listen.

    `on_command` receives the commands that the page sends.
    """
    from ..viewer.server import Server

    try:
        server = Server(host, port, on_command)
    except (OSError, TypeError) as error:
        cause = getattr(error, "strerror", None) or error
        refuse(f"cannot serve on {host}, port {port}: {cause}. Try another --host or --port")
    if not server.is_private:
        print("warning: anyone on this network can watch this run", file=sys.stderr)
    return server


def announce(server: "Server", no_browser: bool) -> None:
    """Print the page's link, and open it in a browser if there is a desktop."""
    import webbrowser

    print(f"watch at {server.url}", file=sys.stderr, flush=True)
    # With no desktop, a text browser would take over the terminal.
    has_desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if has_desktop and sys.stderr.isatty() and not no_browser:
        server.spool.expects_reader = True
        threading.Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()
