"""The live page in real Chromium, through a relay on loopback that goes silent.

Usage: python benchmarks/connection.py [loss] [stop]
"""

import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from hardware_harness import mission_file, run_sections
from playwright.sync_api import Browser, Page
from report import Row
from teleop import chromium, open_page

from serpenoid.cli.live import in_real_time
from serpenoid.missions import load, run
from serpenoid.missions.runner import simulator
from serpenoid.viewer.live.controls import Controls
from serpenoid.viewer.live.feed import Feed
from serpenoid.viewer.server import Server

sys.path.append(str(Path(__file__).parents[1] / "tests" / "viewer"))
from relay import Relay  # pyright: ignore[reportMissingImports]

MISSION = """
inputs: {alarm: false}
tree: {parallel: [teleop, {ask: Go on?}]}
"""
LOSSES, STOPS = 10, 3
"""How often each is timed."""


def press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).dispatch_event("click")


def pile_up(page: Page) -> None:
    page.keyboard.down("w")
    for name in ("Yes", "Pause", *["Step"] * 6):
        press(page, name)


WAITING: dict[str, Callable[[Page], None]] = {
    "nothing": lambda page: None,
    "Pause": lambda page: press(page, "Pause"),
    "an input": lambda page: page.get_by_label("alarm", exact=True).dispatch_event("click"),
    "steering, an answer, Pause and six Steps": pile_up,
}


@contextmanager
def relayed(browser: Browser) -> Iterator[tuple[Page, Relay, Callable[[], float]]]:
    """A simulated run's page, its relay, and a function that waits for the time of its end."""
    controls = Controls()
    with (
        mission_file(MISSION) as path,
        Server(submit=controls.submit) as server,
        Relay(server.url) as relay,
        ThreadPoolExecutor() as pool,
    ):

        def run_to_end() -> float:
            watchers = [controls, Feed(server.spool, controls)]
            summary = run(load(path), driver=in_real_time(simulator), watchers=watchers)
            assert summary.status == "aborted", summary.reason
            return time.perf_counter()

        ending = pool.submit(run_to_end)
        try:
            with closing(open_page(browser, relay.url)) as page:
                yield page, relay, lambda: ending.result(timeout=30)
        finally:
            controls.submit({"do": "stop"})


def seconds_until(page: Page, selector: str, text: str) -> float:
    began = time.perf_counter()
    has_text = "([selector, text]) => document.querySelector(selector).textContent.includes(text)"
    page.wait_for_function(has_text, arg=[selector, text], polling=10)
    return time.perf_counter() - began


def row(measure: str, seconds: list[float], target: float | None = None) -> Row:
    result = f"median {np.median(seconds):.2f} s, worst of {len(seconds)} {max(seconds):.2f} s"
    if target is None:
        return Row(measure, result)
    return Row(measure, result, f"≤ {target:g} s", max(seconds) <= target)


def loss() -> Iterator[Row]:
    """Every connection goes silent, new ones too, and later new ones work again."""
    lost, back = [], []
    with chromium() as browser, relayed(browser) as (page, relay, ended_at):
        for number in range(LOSSES):
            relay.fill_pool(page)
            relay.go_silent()
            lost.append(seconds_until(page, "#state", "Connection lost"))
            page.wait_for_timeout(170 * number)  # So as to meet each phase of the retries.
            relay.takes_new = True
            back.append(seconds_until(page, "#state", "Live"))
        relay.go_silent()
        press(page, "Stop")
        warned = seconds_until(page, "#reason", "Stop has not reached the run")
        page.wait_for_timeout(3000)
        relay.takes_new, restored = True, time.perf_counter()
        stopped = ended_at() - restored
    yield row("From silence to 'Connection lost'", lost, 2)
    yield row("From the network's return to 'Live'", back)
    yield Row("From a Stop that is lost to the warning", f"{warned:.2f} s")
    yield Row("From the network's return to that Stop", f"{stopped:.2f} s", "≤ 1 s", stopped <= 1)


def stop() -> Iterator[Row]:
    """Every connection that the browser has goes silent, but a new one works."""
    with chromium() as browser:
        for name, give_orders in WAITING.items():
            seconds = []
            for _ in range(STOPS):
                with relayed(browser) as (page, relay, ended_at):
                    relay.fill_pool(page)
                    relay.go_silent(takes_new=True)
                    give_orders(page)
                    pressed = time.perf_counter()
                    press(page, "Stop")
                    seconds.append(ended_at() - pressed)
            yield row(f"From Stop to the run's end, behind {name}", seconds, 1)


if __name__ == "__main__":
    run_sections(__doc__, loss, stop)
