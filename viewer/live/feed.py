"""Sends a run to the page as it goes, in the same messages that a record holds."""

from collections.abc import Sequence

import orjson

from ...missions.records.format import Json, Message
from ...missions.records.record import assemble
from ...missions.records.writer import RecordWriter
from ...missions.runtime.execution import Execution
from ..body import MeasuredBody
from ..lines import mission_line, stretch_line
from ..spool import Spool
from .controls import Controls


class Feed(RecordWriter):
    """Writes a live run to the page's spool. It must come after `controls` among the watchers."""

    output_name = "the live view"
    interval = 0.05
    pose_period = 0.0
    _last_sampled_tick = -1  # A robot that is paused before its first tick must be shown too.

    def __init__(self, spool: Spool, controls: Controls) -> None:
        self._spool, self._controls = spool, controls
        self._state: Json | None = None

    def ticked(self, execution: Execution) -> None:
        if self._controls.state is not self._state:
            self._state = self._controls.state
            self.post("/controls", self._state)
        super().ticked(execution)

    def write(self, messages: Sequence[Message]) -> None:
        _, topic, data = messages[0]
        if topic == "/mission":
            self._mission, messages = orjson.loads(data), messages[1:]
            self._body = MeasuredBody(self._mission["robot"])
            self._spool.add(mission_line(self._mission, is_live=True))
        self._spool.add(stretch_line(assemble(self._mission, messages), self._body))
