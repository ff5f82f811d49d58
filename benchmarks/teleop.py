"""Driving from real Chromium: each device, how soon the robot starts and stops, and a flood.

Usage: python benchmarks/teleop.py [devices] [latency] [stopping] [flood]
"""

import http.client
import json
import multiprocessing
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from hardware_harness import SERPENOID, mission_file, run_sections
from playwright.sync_api import Browser, Page, sync_playwright
from report import Row

from serpenoid.cli.live import in_real_time
from serpenoid.core.messages import Command
from serpenoid.drivers import Setup
from serpenoid.drivers.rig.rate import Rate
from serpenoid.drivers.wrapper import DriverWrapper
from serpenoid.missions import load, read_record, run
from serpenoid.missions.rigs import real_robot
from serpenoid.missions.runner import simulator
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.runtime.watcher import Watcher
from serpenoid.viewer.live.controls import Controls
from serpenoid.viewer.live.feed import Feed
from serpenoid.viewer.server import Server

DESKTOP = {"viewport": {"width": 1440, "height": 900}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
FAKE_GAMEPAD = """
window.pad = {connected: true, mapping: "standard", axes: [0, 0, 0, 0], buttons: []};
navigator.getGamepads = () => [null, pad];"""
# A headless browser has no tabs to hide, so the page is told what it would be told.
HIDE = """Object.defineProperty(document, "hidden", {value: true});
document.dispatchEvent(new Event("visibilitychange"));"""
SETTLED = np.radians(5)
"""A joint this near to where it comes to rest has stopped. Sidewinding swings it by 30°."""


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or sys.exit("there is no chromium on PATH")
        yield playwright.chromium.launch(executable_path=path)


def open_page(browser: Browser, url: str, options: dict[str, Any] = DESKTOP) -> Page:
    page = browser.new_page(**options)
    page.add_init_script(FAKE_GAMEPAD)
    page.goto(url)
    page.wait_for_selector("#driving")
    page.wait_for_timeout(500)
    return page


def by_keys(page: Page, ahead: int, left: int) -> None:
    for key, is_down in (("w", ahead), ("a", left)):
        (page.keyboard.down if is_down else page.keyboard.up)(key)


def by_gamepad(page: Page, ahead: int, left: int) -> None:
    page.evaluate(f"pad.axes = [{-left}, {-ahead}, 0, 0]")


def by_touch(page: Page, ahead: int, left: int) -> None:
    box, session = page.get_by_label("Drive").bounding_box(), vars(page).get("session")
    session = vars(page)["session"] = session or page.context.new_cdp_session(page)
    assert box is not None
    x, y = (box[at] + box["width"] * (0.5 - 0.4 * way) for at, way in (("x", left), ("y", ahead)))
    kind, points = ("touchStart", [{"x": x, "y": y}]) if ahead or left else ("touchEnd", [])
    session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})


def devices() -> Iterator[Row]:
    """Each device drives `serpenoid drive` ahead and turns it. The record's truth is the judge."""
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for steer in (by_keys, by_gamepad, by_touch):
            path, name = Path(folder, f"{steer.__name__}.mcap"), steer.__name__.replace("_", " ")
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
            command = [*SERPENOID, "drive", "--record", path, "--json"]
            with subprocess.Popen(command, **pipes) as process:
                try:
                    url = process.stderr.readline().split()[-1]
                    page = open_page(browser, url, PHONE if steer is by_touch else DESKTOP)
                    for ahead, left, seconds in ((1, 0, 3.5), (0, 1, 2)):
                        steer(page, ahead, left)
                        page.wait_for_timeout(1e3 * seconds)
                        steer(page, 0, 0)
                        page.wait_for_timeout(500)
                    page.get_by_role("button", name="Finish").click()
                    summary = json.loads(process.communicate(timeout=30)[0])
                finally:
                    process.kill()
            page.close()
            record = read_record(path)
            body = record.truth["backbone"][..., :2] @ (1, 1j)
            axis = np.unwrap(np.angle(body[:, :9].mean(axis=1) - body[:, 9:].mean(axis=1)))
            began = next(each["time"] for each in record.events["operator"] if each["turn"])
            row = np.searchsorted(record.truth["time"], began)
            gone, turned = abs(body[row].mean() - body[0].mean()), np.degrees(axis[-1] - axis[row])
            result = f"{gone:.2f} m in 3.5 s, then {turned:.0f}° in 2 s"
            yield Row(f"Driven {name}", result, "≥ 1 m, ≥ 45°", gone >= 1 and turned >= 45)
            again = subprocess.run([*SERPENOID, "repeat", path, "--json"], capture_output=True)
            is_same = json.loads(again.stdout)["truth"] == summary["truth"]
            yield Row("Repeated from its record", "the same" * is_same, "bit for bit", is_same)


class Joints(Watcher):
    """The wall time of each tick, with the angles that it sent and those that it measured."""

    def started(self, execution: Execution) -> None:
        self.execution, self.ticks = execution, []

    def ticked(self, execution: Execution) -> None:
        run = execution.run
        self.ticks.append((time.perf_counter(), run.command.angles, run.observation.angles))

    def since(self, began: float) -> tuple[np.ndarray, ...]:
        """The seconds since then, the commands and the angles, from the tick before."""
        times, sent, measured = map(np.array, zip(*self.ticks[-400:], strict=True))
        first = np.searchsorted(times, began) - 1
        return times[first:] - began, sent[first:], measured[first:]


@contextmanager
def driving(driver: Callable[[Any], Any]) -> Iterator[tuple[Server, Joints]]:
    """Run `teleop` on a thread as `drive` does. `driver` makes the driver's maker for a mission."""
    controls, joints = Controls(), Joints()
    with (
        mission_file("tree: teleop") as path,
        Server(submit=controls.submit) as server,
        ThreadPoolExecutor() as pool,
    ):
        mission, watchers = load(path), [controls, Feed(server.spool, controls), joints]
        record = Path(path).with_suffix(".mcap")
        running = pool.submit(
            run, mission, driver=driver(mission), watchers=watchers, record=record
        )
        try:
            yield server, joints
        finally:
            controls.submit({"do": "stop"})
        assert running.result().status == "aborted", running.result().reason


@contextmanager
def in_simulator() -> Iterator[tuple[Server, Joints]]:
    with driving(lambda _: in_real_time(simulator)) as going:
        yield going


@contextmanager
def on_emulated_rig() -> Iterator[tuple[Server, Joints]]:
    """The rig has no cameras, and so no position."""
    with mission_file("tree: teleop") as path:
        rig, quiet = Path(path).with_name("rig.yaml"), subprocess.DEVNULL
        command = [*SERPENOID, "emulate", path, "--rig-out", rig, "--no-cameras"]
        with subprocess.Popen(command, stdout=quiet, stderr=quiet) as emulator:
            try:
                while not rig.exists() and emulator.poll() is None:
                    time.sleep(0.1)
                with driving(lambda mission: real_robot(mission, rig)) as going:
                    yield going
            finally:
                emulator.terminate()


BODIES = {"in the simulator": in_simulator, "on the emulated rig": on_emulated_rig}


def latency() -> Iterator[Row]:
    """From just before the browser is told of a key, to the tick that sends new angles."""
    for place, body in BODIES.items():
        with chromium() as browser, body() as (server, joints):
            page, delays = open_page(browser, server.url), []
            page.wait_for_timeout(2000)  # A rig starts softly.
            for number in range(30):
                pressed = time.perf_counter()
                page.keyboard.down("w")
                page.wait_for_timeout(250)
                page.keyboard.up("w")
                times, sent, _ = joints.since(pressed)
                delays.append(1e3 * times[np.abs(sent - sent[0]).max(axis=1) > 1e-3][0])
                page.wait_for_timeout(400 + 7 * number % 50)
        result = f"median {np.median(delays):.0f} ms, worst of 30 {max(delays):.0f} ms"
        yield Row(f"From a key to the joints, {place}", result, "≤ 100 ms", max(delays) <= 100)


def stopping() -> Iterator[Row]:
    """With a key held, the page is cut off, closed or hidden. The wave and the joints must stop."""
    mishaps: dict[str, Callable[[Page], Any]] = {
        "A lost connection": lambda page: page.context.set_offline(True),
        "A closed page": lambda page: page.close(),
        "A hidden tab": lambda page: page.evaluate(HIDE),
    }
    for place, body in BODIES.items():
        with chromium() as browser, body() as (server, joints):
            for name, mishap in mishaps.items():
                delays = []
                for number in range(3):
                    page = open_page(browser, server.url)
                    page.keyboard.down("w")
                    page.wait_for_timeout(1800 + 130 * number)
                    lost = time.perf_counter()
                    mishap(page)
                    time.sleep(1.2)
                    times, sent, measured = joints.since(lost)
                    is_sending = np.abs(sent - sent[-1]).max(axis=1) > 1e-9
                    is_moving = np.abs(measured - measured[-1]).max(axis=1) > SETTLED
                    assert np.ptp(joints.since(lost - 1)[2], axis=0).max() > 6 * SETTLED
                    delays.append([times[is_sending].max(), times[is_moving].max(initial=0)])
                    page.close()
                wave, rest = np.max(delays, axis=0) + 0.02
                result = f"the wave in {wave:.2f} s, the joints in {rest:.2f} s, at worst"
                yield Row(f"{name} stops, {place}", result, "≤ 0.5 s", max(wave, rest) <= 0.5)


class Deadlines(DriverWrapper):
    """Keeps a simulator to real time, and counts late ticks just as a rig does."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(simulator(setup))
        self.is_real_time = True

    def open(self) -> Command | None:
        self.rate = Rate(self.setup.period)
        return super().open()

    def apply(self, command: Command) -> None:
        super().apply(command)
        self.rate.wait()


def bad_requests(address: tuple[str, int], token: str) -> list[bytes]:
    def post(body: str, *headers: str) -> bytes:
        head = ["POST /control HTTP/1.1", f"Host: {address[0]}", f"Content-Length: {len(body)}"]
        return "\r\n".join([*head, "Connection: keep-alive", *headers, "", body]).encode()

    stamp = {"do": "steer", "page": "flood", "count": 1, "seen": 1e9}
    order, right = (
        json.dumps(stamp | {"controls": {"forward": 1}}),
        f"Authorization: Bearer {token}",
    )
    return [
        post(order),
        post(order, "Authorization: Bearer wrong"),
        post(order, right, "Origin: http://other.test"),
        post(order.replace("1}", "NaN}"), right),
        post("[" * 1000, right),
        post(order * 2000, right),
        post(order, *["Padding: " + "x" * 60_000] * 20),
        bytes(range(256)) * 4 + b"\r\n\r\n",
    ]


def send_flood(address: tuple[str, int], token: str, seconds: float) -> int:
    """Send bad requests from 32 threads, each as fast as it is answered. Returns how many."""
    end, requests = time.monotonic() + seconds, bad_requests(address, token)

    def send(number: int) -> int:
        count = 0
        while time.monotonic() < end:
            with suppress(OSError), socket.create_connection(address, timeout=5) as connection:
                connection.sendall(requests[(number + count) % len(requests)])
                connection.recv(4096)
            count += 1
        return count

    with ThreadPoolExecutor(32) as pool:
        return sum(pool.map(send, range(32)))


def flood() -> Iterator[Row]:
    """Another process floods this run's own server, while an operator's connection stays open."""
    with (
        multiprocessing.get_context("spawn").Pool(1) as pool,
        driving(lambda _: Deadlines) as (server, joints),
    ):
        time.sleep(4)
        address, rate = server.socket.getsockname(), joints.execution.driver.rate
        operator, waits, is_over = http.client.HTTPConnection(*address), [], threading.Event()
        headers = {"Authorization": f"Bearer {server.token}", "Connection": "keep-alive"}

        def keep_ordering() -> None:
            while not is_over.wait(0.05):
                began = time.perf_counter()
                operator.request("POST", "/control", '{"do": "resume"}', headers)
                operator.getresponse().read()
                waits.append(1e3 * (time.perf_counter() - began))

        pool.apply(send_flood, (address, server.token, 0))  # Its imports are no part of the flood.
        threading.Thread(target=keep_ordering, daemon=True).start()
        time.sleep(0.5)
        angles, count = joints.execution.run.command.angles, 0
        tallies = np.zeros((2, 2), int)
        # Floods take turns with quiet, so that whatever else loads the machine shows in both.
        for is_flooded in (0, 1) * 5:
            before = rate.overruns, rate.ticks
            if is_flooded:
                count += pool.apply(send_flood, (address, server.token, 3))
            else:
                time.sleep(3.6)
            tallies[is_flooded] += np.subtract((rate.overruns, rate.ticks), before)
        is_over.set()
        moved = np.abs(joints.execution.run.command.angles - angles).max()
    quiet, flooded = (f"{late} of {ticks}" for late, ticks in tallies)
    result = f"{flooded}, and {quiet} with none"
    yield Row(f"Late ticks in a flood of {count} bad requests", result, "0", not tallies[1, 0])
    yield Row("How far they moved a joint", f"{moved:g} rad", "0", moved == 0)
    yield Row("The operator's slowest order meanwhile", f"{max(waits):.0f} ms")


if __name__ == "__main__":
    run_sections(__doc__, devices, latency, stopping, flood)
