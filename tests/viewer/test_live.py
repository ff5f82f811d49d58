import json
import signal
import subprocess
import sys
from urllib.request import Request, urlopen

import pytest

from serpenoid.missions import read_record

expect = pytest.importorskip("playwright.sync_api").expect

STAGES = """
    tree:
      sequence:
        - {wait: 0.3 s, name: first}
        - {wait: 0.2 s, name: second}
        - {idle: , name: last}
"""


def test_a_breakpoint_stops_where_its_node_starts_and_the_buttons_go_on(live, visit, mission):
    going = live(mission(STAGES))
    page = visit(going.url)
    state, clock, second = map(page.locator, ("#state", "#clock", "[data-path$=second]"))
    expect(state).to_have_text("Paused")
    expect(page.locator(".row[data-status=idle]")).to_have_count(4)

    second.locator(".gutter").click()
    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#reason")).to_have_text("at the breakpoint on second")
    expect(second).to_have_attribute("data-status", "running")
    expect(clock).to_have_value("0.30")
    assert going.run.time == 0.3

    page.get_by_role("button", name="Step").click()
    page.keyboard.press("s")
    expect(clock).to_have_value("0.34")
    expect(state).to_have_text("Paused")

    page.keyboard.press("Space")
    expect(page.locator(".row.tip")).to_contain_text("last")
    page.get_by_role("button", name="Pause").click()
    expect(state).to_have_text("Paused")
    paused_at = going.run.time
    expect(clock).to_have_value(f"{paused_at:.2f}")

    page.reload()
    expect(clock).to_have_value(f"{paused_at:.2f}")
    expect(second).to_contain_class("breakpoint")
    page.get_by_role("button", name="Stop").click()
    expect(state).to_contain_text("Stopped")
    summary = going.summary(60)
    assert (summary.status, summary.time) == ("aborted", paused_at)


def test_a_link_with_no_token_only_watches(live, visit, mission):
    page = visit(live(mission(STAGES)).url.partition("#")[0])
    expect(page.locator("#reason")).to_contain_text("Only watching")
    expect(page.locator("#controls")).to_be_hidden()


def start(folder, *arguments):
    command = [sys.executable, "-m", "serpenoid.cli", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen(command, cwd=folder, text=True, **pipes)
    return process, process.stderr.readline().removeprefix("watch at ").strip()


def test_the_commands_serve_a_run_and_then_its_record(visit, write, tmp_path):
    write("tree: {conical_sidewinding: {duration: 1 s}}")
    options = "--view", "--paused", "--json", "--record", "r.mcap"
    process, url = start(tmp_path, "run", "mission.yaml", *options)
    try:
        assert url.startswith("http://127.0.0.1:")
        page = visit(url)
        page.get_by_role("button", name="Resume").click()
        summary = json.loads(process.communicate(timeout=60)[0])
        assert (process.returncode, summary["status"]) == (0, "success")
        assert len(read_record(tmp_path / "r.mcap").time) == summary["ticks"]
        # The page outlives its server.
        expect(page.locator("#state")).to_contain_text("Succeeded")
        page.keyboard.press("Shift+ArrowLeft")
        expect(page.locator(".row.tip")).to_contain_text("conical_sidewinding")

        process, url = start(tmp_path, "view", "r.mcap")
        expect(visit(url).locator("#state")).to_contain_text("Succeeded")
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    finally:
        process.kill()


def test_drive_takes_a_missions_robot_and_ends_when_it_is_handed_back(tmp_path):
    process, url = start(tmp_path, "drive", "slalom", "--json", "--record", "r.mcap")
    try:
        address, _, token = url.partition("#token=")
        with urlopen(f"{address}run") as lines:
            next(line for line in lines if b'"teleop":[' in line)
        order = {"do": "steer", "page": "test", "count": 1, "seen": 0}
        body = json.dumps(order | {"controls": {"hand_back": True}}).encode()
        urlopen(Request(f"{address}control", body, {"Authorization": f"Bearer {token}"})).close()
        assert json.loads(process.communicate(timeout=60)[0])["status"] == "success"
    finally:
        process.kill()
    header = read_record(tmp_path / "r.mcap").mission
    assert (header["robot"]["name"], len(header["nodes"])) == ("planar6", 1)
