"""What a record costs, how much a kill loses, and how quickly the page opens and scrubs."""

import contextlib
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Locator, Page, sync_playwright
from report import Row, report

from serpenoid.cli.live import in_real_time
from serpenoid.missions import load, read_record, run
from serpenoid.missions.records.recorder import Recorder
from serpenoid.missions.runner import setup_of, simulator
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher
from serpenoid.viewer.live.controls import Controls
from serpenoid.viewer.live.feed import Feed
from serpenoid.viewer.server import Server

SERPENOID = [sys.executable, "-m", "serpenoid.cli"]
SCRUB = """async (stride) => {
  const clock = document.getElementById("clock");
  const frames = [];
  for (let n = 0, last = performance.now(); n < 200; n++) {
    clock.value = (n * stride) % 1800;
    clock.dispatchEvent(new Event("change"));
    await new Promise(requestAnimationFrame);
    frames.push(performance.now() - last);
    last = performance.now();
  }
  return frames;
}"""
VIEWS: dict[str, Callable[[Page], Locator]] = {
    "the outline": lambda page: page.get_by_role("button", name="Outline"),
    "the graph": lambda page: page.get_by_role("button", name="Graph"),
    "the whole graph at once": lambda page: page.get_by_label("Show the whole tree"),
}


def write_patrol(folder: Path) -> Path:
    """Laps of a square round a hidden obstacle, for ever, in a tree of over 500 nodes."""
    corners = ["[2, 0]", "[2, 2]", "[0, 2]", "[0, 0]"] * 12
    legs = "".join(
        f"""
    - sequence:
        - check: robot.temperature < {90 + n} degC
        - follow_path: {{waypoints: [{corner}]}}
        - set: {{legs: $legs + 1}}"""
        for n, corner in enumerate(corners)
    )
    path = folder / "patrol.yaml"
    path.write_text(
        "variables: {legs: 0}\nworld: {obstacles: [{at: [1, 1], radius: 15 cm, hidden: true}]}\n"
        f"tree:\n  repeat: forever\n  sequence:{legs}\n"
    )
    return path


def overhead(folder: Path, seed: int) -> float:
    """The extra CPU time of a recorded run, its writing thread included, as a share.

    The two runs take turns, so that whatever else loads the machine slows both alike.
    """
    mission = load("rescue", seed=seed)
    plain, recorded = (
        Execution(mission, simulator(setup_of(mission)), watchers)
        for watchers in ([], [Recorder(folder / f"rescue{seed}.mcap")])
    )
    began, plain_time = time.process_time(), 0.0
    while plain.ending is None:
        for execution in (recorded, plain):
            turn_began = time.thread_time()
            for _ in range(50):
                if execution.ending is None:
                    execution.tick()
        plain_time += time.thread_time() - turn_began
    recorded.close()
    return (time.process_time() - began) / plain_time - 2


class Memory(Watcher):
    def __init__(self) -> None:
        self.megabytes: list[float] = []
        """Resident, at each minute."""

    def ticked(self, execution: Execution) -> None:
        if execution.run.time >= 60 * len(self.megabytes):
            self.megabytes.append(psutil.Process().memory_info().rss / 1e6)


def patrol_for(mission: Path, minutes: int) -> list[float]:
    memory = Memory()
    loaded = load(mission, set={"time_limit": f"{minutes} min"})
    summary = run(loaded, watchers=[memory], record=mission.with_name(f"{minutes}.mcap"))
    assert summary.status == "timeout", summary.reason
    return memory.megabytes


@contextlib.contextmanager
def serving(*arguments: object) -> Iterator[tuple[subprocess.Popen[str], str]]:
    command = [*SERPENOID, *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr is not None
            yield process, next(line for line in process.stderr if "http" in line).split()[-1]
        finally:
            process.kill()


def lost_by_kill(folder: Path, after: float) -> float:
    """The run is in real time, so its own clock tells how much wall time its record holds."""
    record = folder / f"killed{after}.mcap"
    with serving("run", "rescue", "--view", "--record", record) as (process, _):
        time.sleep(after)
        process.kill()
    return after - read_record(record).time[-1]


class TickTimes(Watcher):
    def __init__(self) -> None:
        self.has_browsers = False
        self.ticks: list[tuple[float, bool]] = []

    def ticked(self, execution: Execution) -> None:
        self.ticks.append((time.perf_counter(), self.has_browsers))


def lateness() -> tuple[float, float]:
    """How late a live view's ticks are (p95, in ms), with no browser and with stalled ones.

    Four connect, read nothing and leave, by turns with none, so that other load slows both alike.
    """
    mission = load("rescue")
    controls, watcher = Controls(), TickTimes()
    with Server(submit=controls.submit) as server, ThreadPoolExecutor() as pool:
        server.spool.add(b" " * 20_000_000)  # More than a socket holds, as after a long run.
        watchers = [controls, Feed(server.spool, controls), watcher]
        running = pool.submit(run, mission, driver=in_real_time(simulator), watchers=watchers)
        while not running.done():
            time.sleep(0.5)
            watcher.has_browsers = True
            browsers = [socket.create_connection(server.socket.getsockname()) for _ in range(4)]
            for browser in browsers:
                browser.sendall(b"GET /run HTTP/1.1\r\nHost: localhost\r\n\r\n")
            time.sleep(0.4)
            for browser in browsers:
                browser.close()
            time.sleep(0.1)
            watcher.has_browsers = False
    times, has_browsers = np.transpose(watcher.ticks)
    late = 1e3 * (np.diff(times) - mission.period)
    alone, stalled = (np.percentile(late[has_browsers[1:] == each], 95) for each in (0, 1))
    return float(alone), float(stalled)


def browse(record: Path, chromium: str) -> tuple[float, dict[str, tuple[list[float], list[float]]]]:
    """Seconds to a full page, and each view's frames of a drag and jumps, in ms."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.set_viewport_size({"width": 1440, "height": 900})
        began = time.perf_counter()
        with serving("view", record) as (_, url):
            page.goto(url)
            page.wait_for_selector("#state[data-status=failure]")
            opened = time.perf_counter() - began
            page.get_by_label("Unfold all").click()
            frames = {}
            for view, button in VIEWS.items():
                button(page).click()
                frames[view] = page.evaluate(SCRUB, 9), page.evaluate(SCRUB, 557)
            return opened, frames


def measure(folder: Path) -> Iterator[Row]:
    added = statistics.median(overhead(folder, seed) for seed in range(7))
    yield Row("Recording adds to rescue, in CPU time", f"{added:.0%}", "≤ 25%", added <= 0.25)
    record, page = folder / "rescue3.mcap", folder / "rescue.html"
    subprocess.run([*SERPENOID, "view", record, "--html", page], check=True, capture_output=True)
    size = page.stat().st_size / 1e6
    yield Row("Its record", f"{record.stat().st_size / 1e6:.1f} MB")
    yield Row("Its page", f"{size:.2f} MB", "≤ 3 MB", size <= 3)
    lost = max(lost_by_kill(folder, after) for after in (2.0, 2.15, 2.3, 2.45))
    yield Row("Lost by kill -9, worst of 4", f"{lost:.2f} s", "≤ 1 s", lost <= 1)
    alone, stalled = lateness()
    result = f"{stalled:.1f} ms, and {alone:.1f} ms with none"
    yield Row(
        "Tick lateness (p95) with 4 stalled browsers", result, "+ ≤ 1 ms", stalled <= alone + 1
    )

    patrol = write_patrol(folder)
    with ProcessPoolExecutor(max_tasks_per_child=1) as pool:
        megabytes, _ = pool.map(patrol_for, [patrol] * 2, [60, 30])
    early, late = max(megabytes[:6]), max(megabytes)
    result = f"{early:.0f} MB, then {late:.0f} MB"
    yield Row("Peak memory in 5 min, and in 60 min", result, "+ ≤ 10 MB", late <= early + 10)
    if (chromium := shutil.which("chromium")) is None:
        yield Row("Opening and scrubbing", "not measured: no chromium on PATH")
        return
    opened, frames = browse(folder / "30.mcap", chromium)
    nodes = len(list(load(patrol).tree.walk()))
    yield Row(f"Opening 30 min of {nodes} nodes", f"{opened:.1f} s", "≤ 5 s", opened <= 5)
    for view, (dragged, jumped) in frames.items():
        median, slow = np.percentile(dragged, [50, 95])
        result = f"median {median:.0f} ms, p95 {slow:.0f} ms: {1e3 / np.mean(dragged):.0f} a second"
        is_met = bool(np.mean(dragged) <= 1e3 / 30)
        yield Row(f"Frames of a drag from end to end, in {view}", result, "≥ 30 a second", is_met)
        yield Row("Frames of random jumps there", f"median {np.median(jumped):.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        report(measure(Path(scratch)))
