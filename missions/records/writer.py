"""Follows a run and turns it into messages, keeping all slow work out of the tick."""

import logging
import threading
from collections import defaultdict, deque
from collections.abc import Sequence
from contextlib import suppress
from operator import itemgetter

from py_trees.common import Status

from ...behaviors.tree.spec import NodeSpec
from ..runtime.execution import Execution
from ..runtime.summary import Summary
from ..runtime.watcher import Watcher
from .change_topics import ChangeTopics
from .format import Json, Message, encode
from .header import Header
from .sampler import Sample, Sampler

_STATUSES = {
    Status.RUNNING: "running",
    Status.SUCCESS: "success",
    Status.FAILURE: "failure",
    Status.INVALID: "halted",
}
_BATCH_TICKS = 1000
"""The most ticks in one call of `write`.

It is large because a batch of any size takes the interpreter from the tick a few dozen times.
"""
_MAX_BACKLOG_TICKS = 100_000
"""How many ticks may wait for a disk that has stopped answering: about 300 MB."""


class RecordWriter(Watcher):
    """A watcher that turns a run into messages, and passes them to a subclass's `write`.

    The tick only takes samples. A thread encodes them and calls `write`. If that raises, the writer
    warns and disables itself, and the run goes on.
    """

    output_name = "the record"
    """What is being written, in the words of a warning."""
    interval = 0.1
    """Wall seconds between the thread's calls of `write`."""
    pose_period = 0.1
    """Mission seconds between true poses."""
    _last_sampled_tick = 0
    """The number of the last tick that was sampled. In a pause it stays the same."""
    _thread: threading.Thread | None = None
    _is_disabled = False
    _warning: str | None = None

    def write(self, messages: Sequence[Message]) -> None:
        """Store or send messages, which are in order of time. Called on the writer's thread."""
        raise NotImplementedError

    def started(self, execution: Execution) -> None:
        self._run = execution.run
        self._has_samples = self._has_node_changed = False
        self._posted: list[Message] = []
        self._pending = deque[tuple[Sequence[Message], Sequence[Sample]]]()
        """The queue for the thread: whole ticks, so that none is ever written by halves."""
        self._paths = [spec.path for spec in execution.mission.tree.walk()]
        try:
            self._start_writing(execution)
        except Exception as error:
            self.disable(error)

    def node_changed(self, spec: NodeSpec, status: Status, reason: str | None) -> None:
        self._post_change(spec, _STATUSES[status], reason)

    def node_suspended(self, spec: NodeSpec) -> None:
        self._post_change(spec, "suspended", None)

    def _post_change(self, spec: NodeSpec, status: str, reason: str | None) -> None:
        self._has_node_changed = True
        change = {"node": spec.id, "path": self._paths[spec.id], "status": status}
        self.post("/nodes", change if reason is None else change | {"reason": reason})

    def ticked(self, execution: Execution) -> None:
        if self._is_disabled:
            return
        try:
            if self._run.ticks == self._last_sampled_tick:
                self._enqueue()
                return
            self._last_sampled_tick, self._has_samples = self._run.ticks, True
            self._change_topics.post_changes()
            self._enqueue(self._sampler.take(self._has_node_changed))
        except Exception as error:
            self.disable(error)
        if len(self._pending) > _MAX_BACKLOG_TICKS:
            self.disable(TimeoutError("writing cannot keep up"))

    def finished(self, summary: Summary) -> None:
        if self._thread is None:
            return
        self._change_topics.post_log()
        with suppress(Exception):  # The driver is closed, and need no longer answer.
            self._enqueue(self._sampler.take_poses() if self._has_samples else ())
        self.post("/end", {"driver_time": self._run.observation.time})
        self.post("/summary", summary.as_json())
        self._enqueue()
        self._ended.set()
        self._thread.join()

    def disable(self, error: Exception) -> None:
        """Stop writing for the rest of the run, with one warning that gives the cause."""
        if not self._is_disabled:
            self._is_disabled = True
            cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
            self._warning = f"cannot write {self.output_name}: {cause}"
            logging.getLogger("serpenoid").warning(
                f"warning: {self._warning}. The run goes on without it."
            )

    def post(self, topic: str, content: Json) -> None:
        """Add a message at the present mission time. It is queued with this tick's samples."""
        if not self._is_disabled:
            time = self._run.time
            self._posted.append((time, topic, encode({"time": time} | content)))

    def _start_writing(self, execution: Execution) -> None:
        header = Header(execution.mission)
        self._sampler = Sampler(execution, header, self.pose_period)
        self._change_topics = ChangeTopics(self._run, header.references, self.post)
        self.post("/mission", header.as_json())
        self._enqueue()
        self._ended = threading.Event()
        self._thread = threading.Thread(
            target=self._write_loop, name="serpenoid writer", daemon=True
        )
        self._thread.start()

    def _enqueue(self, samples: Sequence[Sample] = ()) -> None:
        if samples or self._posted:
            self._pending.append((self._posted, samples))
            self._posted, self._has_node_changed = [], False

    def _write_loop(self) -> None:
        try:
            is_last = False
            while not (is_last or self._is_disabled):
                is_last = self._ended.is_set()
                for left in range(len(self._pending), 0, -_BATCH_TICKS):
                    self.write(self._encode_batch(min(left, _BATCH_TICKS)))
                self._ended.wait(self.interval)
        except Exception as error:
            self.disable(error)
        self._pending.clear()

    def _encode_batch(self, count: int) -> list[Message]:
        """Take the oldest `count` ticks off the queue, as messages in order of time."""
        messages: list[Message] = []
        topics = defaultdict[str, list[Sample]](list)
        for _ in range(count):
            posted, samples = self._pending.popleft()
            messages += posted
            for sample in samples:
                topics[sample[0]].append(sample)
        for topic, samples in topics.items():
            messages += self._sampler.encode(topic, samples)
        return sorted(messages, key=itemgetter(0))
