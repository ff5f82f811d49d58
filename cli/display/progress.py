"""Shows a run as it goes: a live tree in a terminal, and plain lines in a pipe."""

import sys
from contextlib import suppress

from py_trees.common import Status
from rich.console import Console, Group
from rich.live import Live
from rich.text import Text

from ...behaviors.leaf import Guard
from ...behaviors.tree.node import SUSPENDED, Standing
from ...behaviors.tree.spec import NodeSpec
from ...core.diagnostics import printable
from ...core.quantities.kinds import show
from ...missions.runtime.execution import Execution
from ...missions.runtime.summary import Summary
from ...missions.runtime.watcher import Watcher
from .wrapping import print_wrapped, shorten, wrap

_DECLINED = "declined"
"""How a guard that says no is shown. That is no failure."""
_MARKS = {
    Status.RUNNING: ("▶", "bold yellow"),
    Status.SUCCESS: ("✔", "green"),
    Status.FAILURE: ("✘", "red"),
    Status.INVALID: ("■", "dim"),
    SUSPENDED: ("‖", "blue"),
    _DECLINED: ("⊘", "dim"),
    None: ("·", "dim"),
}
_WORDS = {Status.SUCCESS: "succeeded", Status.FAILURE: "failed", Status.INVALID: "halted"}
_SHOWN_SIGNALS = ("robot.x", "robot.y", "robot.height", "los.waypoint", "los.distance")
_HEARTBEAT = 60.0
"""Mission seconds of silence after which a pipe gets a line anyway."""


def progress_display(is_typing: bool = False) -> Watcher:
    """The watcher that shows progress on standard error. A live tree would erase what is typed."""
    return LiveTree() if sys.stderr.isatty() and not is_typing else PlainLines()


def _state(execution: Execution) -> str:
    """The robot's position and waypoint, as far as they are known, on one line."""
    values = {name: execution.run.signal(name) for name in _SHOWN_SIGNALS}
    return "  ".join(
        f"{name.partition('.')[2]} {show(round(value, 2), execution.mission.signals[name].kind)}"
        for name, value in values.items()
        if value is not None
    )


class PlainLines(Watcher):
    """One line when a leaf or subtree that takes time starts or ends, and one for each `log`.

    They come in the order in which things happened. Whether a node takes time is known only after
    its first tick, so each tick's lines wait for its end.
    """

    def started(self, execution: Execution) -> None:
        self._run = execution.run
        self._running: set[NodeSpec] = set()
        self._suspended: set[NodeSpec] = set()
        self._lines: list[str | NodeSpec] = []
        """A spec stands for its start."""
        self._announced: set[NodeSpec] = set()
        """The nodes that have begun to take time in this tick."""
        self._logged = 0
        self._printed_at = 0.0
        specs = execution.mission.tree.walk()
        self._shown = {spec for spec in specs if spec.leaf or spec.is_subtree or spec.name}
        # A leaf that stands for a bundled subtree is inside it too, and is shown once.
        self._shown -= {s for s in self._shown if s.is_bundled and s.type == s.as_written().type}
        slow = {spec for spec in self._shown if not (spec.use and spec.use.instant)}
        execution.on_start(self._add, slow)

    def node_changed(self, spec: NodeSpec, status: Status, reason: str | None) -> None:
        if status is Status.RUNNING and spec in self._suspended:
            self._add(f"{spec.label} carries on")
        self._suspended.discard(spec)
        if status is Status.RUNNING and reason:
            self._add(f"{spec.label} will try again: {reason}")
        elif status is Status.RUNNING and spec in self._shown and spec not in self._running:
            self._running.add(spec)
            self._announced.add(spec)
            if spec not in self._lines:  # It takes time only through a modifier.
                self._add(spec)
        elif status is not Status.RUNNING and spec in self._running:
            self._running.remove(spec)
            self._add(f"{spec.label} {_WORDS[status]}{f': {reason}' if reason else ''}")

    def node_suspended(self, spec: NodeSpec) -> None:
        if spec in self._running and spec not in self._suspended:
            self._suspended.add(spec)
            self._add(f"{spec.label} suspended")

    def ticked(self, execution: Execution) -> None:
        self._flush()
        if self._run.time - self._printed_at >= _HEARTBEAT:
            self._print_line(f"running  {_state(execution)}")

    def finished(self, summary: Summary) -> None:
        self._flush()

    def _add(self, *lines: str | NodeSpec) -> None:
        """Add lines, after whatever has been logged so far."""
        self._lines += [f"log: {text}" for _, text in self._run.messages[self._logged :]]
        self._logged = len(self._run.messages)
        self._lines += lines

    def _flush(self) -> None:
        self._add()
        for line in self._lines:
            if isinstance(line, str):
                self._print_line(line)
            elif line in self._announced:
                self._announced.remove(line)
                self._print_line(f"{line.label} started")
        self._lines.clear()

    def _print_line(self, text: str) -> None:
        self._printed_at = self._run.time
        with suppress(OSError):  # A closed pipe must not stop the robot.
            print_wrapped(f"{self._run.time:7.2f} s  {printable(text)}", sys.stderr, indent=11)


class LiveTree(Watcher):
    """The tree with its running branch unfolded. Rich redraws it from a thread of its own."""

    def started(self, execution: Execution) -> None:
        self._execution = execution
        self._statuses: dict[NodeSpec, Standing | str] = {}
        self._state = ""
        self._console = Console(stderr=True)
        self._live = Live(
            get_renderable=self._draw,
            console=self._console,
            refresh_per_second=10,
            redirect_stdout=False,
        )
        self._live.start()

    def node_changed(self, spec: NodeSpec, status: Status, reason: str | None) -> None:
        is_guard = spec.leaf is not None and issubclass(spec.leaf, Guard)
        says_no = is_guard or (reason or "").startswith(("check", "require"))
        was_running = self._statuses.get(spec) in (Status.RUNNING, SUSPENDED)
        has_declined = status is Status.FAILURE and says_no and not was_running
        self._statuses[spec] = _DECLINED if has_declined else status

    def node_suspended(self, spec: NodeSpec) -> None:
        self._statuses[spec] = SUSPENDED

    def ticked(self, execution: Execution) -> None:
        if execution.run.ticks % 10 == 1:
            self._state = _state(execution)

    def finished(self, summary: Summary) -> None:
        with suppress(OSError):  # The terminal may be gone, as after a hang-up.
            self._live.stop()

    def _draw(self) -> Group:
        mission, run = self._execution.mission, self._execution.run
        name, width = printable(mission.name), self._console.width
        lines = wrap(f"{name}  {run.time:.1f} s  {self._state}", width, indent=2)
        heading = Text("\n".join(lines))
        heading.stylize("bold", 0, len(name))
        logs = [
            Text(line, "cyan")
            for time, text in run.messages[-3:]
            for line in wrap(f"{time:.1f} s  {printable(text)}", width, indent=2)
        ]
        rows: list[tuple[NodeSpec, int]] = []
        self._list(mission.tree, 0, rows)
        room = max(self._console.height - 2 - len(lines) - len(logs), 3)
        busy = [n for n, (spec, _) in enumerate(rows) if self._statuses.get(spec) is Status.RUNNING]
        first = max(0, min(max(busy, default=0) - room // 2, len(rows) - room))
        return Group(heading, *(self._row(*row) for row in rows[first : first + room]), *logs)

    def _list(self, spec: NodeSpec, depth: int, rows: list[tuple[NodeSpec, int]]) -> None:
        """Append the visible nodes to `rows`, with their depths. Idle and successful ones fold."""
        rows.append((spec, depth))
        if depth == 0 or self._statuses.get(spec) not in (None, Status.SUCCESS, _DECLINED):
            for child in spec.branches:
                self._list(child, depth + 1, rows)

    def _row(self, spec: NodeSpec, depth: int) -> Text:
        mark, style = _MARKS[self._statuses.get(spec)]
        role = f"{spec.role}: " if spec.role else ""
        title = f"{'  ' * depth}{mark} {role}{printable(spec.label)}"
        line = shorten(f"{title}  {printable(spec.details())}", self._console.width)
        row = Text(line, style, no_wrap=True, overflow="ellipsis")
        row.stylize("dim not bold default", len(title))
        return row
