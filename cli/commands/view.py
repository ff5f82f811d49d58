"""`serpenoid view`: replays a record in the browser."""

import threading
from typing import Annotated

import typer

from .. import viewing
from ..outputs import output_file
from ..viewing import Host, NoBrowser, Port, RecordFile
from . import RUNNING

GROUP = RUNNING


def command(
    record: RecordFile,
    html: Annotated[
        str | None, typer.Option(metavar="FILE", help="Write one page that works offline.")
    ] = None,
    host: Host = "127.0.0.1",
    port: Port = 0,
    no_browser: NoBrowser = False,
) -> None:
    """Replay a run in the browser: its tree, its scene and its signals.

    Example: serpenoid view runs/ --html rescue.html
    """
    from ...viewer.lines import replay_lines
    from ...viewer.page import offline_page

    path = viewing.find_record(record)
    read, lines = replay_lines(path)
    viewing.warn_if_cut_short(path, read)
    if html is not None:
        with output_file(html) as file:
            file.write(offline_page(lines))
        return
    with viewing.make_server(host, port) as server:
        server.spool.add(lines)
        server.spool.complete()
        viewing.announce(server, no_browser)
        typer.echo("Ctrl-C stops the server", err=True)
        threading.Event().wait()
