"""The live page through a connection that fails. benchmarks/connection.py has the times."""

from urllib.parse import urlsplit

import pytest

from .relay import Relay

expect = pytest.importorskip("playwright.sync_api").expect


@pytest.fixture
def relayed(live, visit, mission):
    """A run that is going, its page, and the relay between them with a full pool of connections."""
    going = live(mission("tree: {sequence: [{log: once}, teleop]}"))
    with Relay(going.url) as relay:
        page = visit(relay.url, may_fail_to_load=True)
        page.get_by_role("button", name="Resume").click()
        expect(page.locator("#driving")).to_be_visible()
        relay.fill_pool(page)
        yield going, page, relay


def test_the_page_reports_a_silent_connection_and_picks_up_where_it_left_off(relayed):
    going, page, relay = relayed
    relay.go_silent()
    expect(page.locator("#state")).to_have_text("Connection lost")
    expect(page.locator(".notice")).to_contain_text("no connection")
    relay.takes_new = True
    expect(page.locator("#state")).to_have_text("Live")
    page.get_by_role("button", name="Pause").click()  # No dead connection is left to swallow it.
    expect(page.locator("#state")).to_have_text("Paused")
    expect(page.locator("#clock")).to_have_value(f"{going.run.time:.2f}")
    page.keyboard.press("Home")
    for _ in range(2):
        page.keyboard.press("Shift+ArrowRight")
    expect(page.locator("#clock")).to_have_value(f"{min(going.run.time, 2):.2f}")
    page.get_by_role("tab", name="Log").click()
    expect(page.locator(".entry")).to_have_count(1)


def test_stop_takes_a_new_connection_while_other_orders_wait_on_dead_ones(relayed):
    going, page, relay = relayed
    # With no timers, nothing gives up on a dead connection or tries again: the first try must do.
    page.evaluate("""window.setTimeout = window.setInterval = () => 0;
        AbortSignal.timeout = () => new AbortController().signal;
        for (let id = 0; id < 1e5; id++) clearTimeout(id)""")
    relay.go_silent(takes_new=True)
    for name in ("Pause", "Step", "Stop"):
        page.get_by_role("button", name=name).dispatch_event("click")
    assert going.summary(30).reason == "stopped from the viewer"
    expect(page.locator("#reason")).to_contain_text("Stop has reached the run")


def test_a_stop_that_does_not_arrive_says_so_and_is_sent_until_it_does(relayed):
    going, page, relay = relayed
    relay.go_silent()
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#reason")).to_contain_text("Stop has not reached the run")
    assert going.execution.ending is None
    relay.takes_new = True
    assert going.summary(30).status == "aborted"
    expect(page.locator("#state")).to_contain_text("Stopped")


def test_a_new_run_on_the_same_port_is_never_mixed_with_the_old_and_its_link_opens_it(
    live, visit, mission
):
    old = live(mission("name: old\ntree: idle"))
    page = visit(old.url, may_fail_to_load=True)
    expect(page.locator("#state")).to_have_text("Paused")
    old.server.spool.complete()  # As if it were killed: the page never hears how it ended.
    old.close()
    new = live(mission("name: new\ntree: idle"), port=urlsplit(old.url).port)
    expect(page.locator("#reason")).to_contain_text("Another run")
    expect(page.locator("#controls")).to_be_hidden()
    page.goto(new.url)
    expect(page.locator("h1")).to_have_text("new")
    page.get_by_role("button", name="Stop").click()
    assert new.summary(30).status == "aborted"
