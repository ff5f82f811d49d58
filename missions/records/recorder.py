"""Writes a run to an MCAP file as it goes. No file is ever overwritten."""

import errno
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import BinaryIO

from mcap.writer import Writer

from ..language.mission import Mission
from ..runtime.execution import Execution
from ..runtime.summary import Summary
from .format import FORMAT, METADATA, Message, encode
from .schemas import schemas_of
from .writer import RecordWriter

RUNS = Path("runs")
"""The folder for records that the user did not name."""


class Recorder(RecordWriter):
    """Records one run, to `path` or to a new file under runs/, and sets `summary.record`.

    A `path` that cannot be used raises OSError at once. A full disk is only ever a warning.
    """

    interval = 0.4
    """Wall seconds between writes, and so the most that a kill can lose."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self._file: BinaryIO | None = None
        self.output_name = f"the record {path}" if path is not None else f"a record under {RUNS}/"
        try:
            if path is not None:
                self._file = _open_named(Path(path))
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            self.disable(error)

    def started(self, execution: Execution) -> None:
        try:
            if not self._is_disabled:
                self._begin(execution.mission)
        except OSError as error:
            self.disable(error)
        super().started(execution)

    def write(self, messages: Sequence[Message]) -> None:
        for seconds, topic, data in messages:
            time = max(round(seconds * 1e9), 0)
            self._writer.add_message(self._channels[topic], time, data, time)
        self._writer.flush()

    def finished(self, summary: Summary) -> None:
        file = self._file
        summary.record = None if file is None else os.fspath(file.name)
        super().finished(summary)
        if file is not None:
            self._close(file, summary)
        summary.warnings += [self._warning] if self._warning else []

    def _close(self, file: BinaryIO, summary: Summary) -> None:
        try:
            with file:
                if self._thread is not None and not self._is_disabled:
                    self._writer.finish()
        except OSError as error:
            self.disable(error)
        with suppress(OSError):
            if not Path(file.name).stat().st_size:
                summary.record = None

    def _begin(self, mission: Mission) -> None:
        self._file = self._file or _open_next(mission)
        self.output_name = f"the record {self._file.name}"
        release = version("serpenoid")
        writer = self._writer = Writer(self._file)
        writer.start(library=f"serpenoid/{release}")
        writer.add_metadata(METADATA, {"format": str(FORMAT), "version": release})
        self._channels = {
            topic: writer.register_channel(
                topic, "json", writer.register_schema(schema["title"], "jsonschema", encode(schema))
            )
            for topic, schema in schemas_of(mission).items()
        }
        writer.flush()


def _open_named(path: Path) -> BinaryIO:
    """Open a file that the user named, which must be new or empty. Raises OSError."""
    if not path.parent.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("ab")
    if os.fstat(file.fileno()).st_size:
        file.close()
        advice = "this file exists, and a record never overwrites. Choose another name"
        raise FileExistsError(errno.EEXIST, advice, str(path))
    return file


def _open_next(mission: Mission) -> BinaryIO:
    """Open runs/NAME-DATE-TIME.mcap, numbered if another run began in the same second."""
    RUNS.mkdir(exist_ok=True)
    name = re.sub(r"[^\w-]+", "_", mission.name).strip("_-")[:40] or "run"
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    number = 1
    while True:
        with suppress(FileExistsError):
            return (RUNS / f"{stem}{f'_{number}' if number > 1 else ''}.mcap").open("xb")
        number += 1
