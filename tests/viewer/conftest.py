import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from serpenoid.drivers.paced import PacedDriver
from serpenoid.missions import run
from serpenoid.missions.runner import setup_of
from serpenoid.missions.runtime.execution import Execution
from serpenoid.missions.testing.fake_robot import FakeRobot
from serpenoid.viewer.lines import replay_lines
from serpenoid.viewer.live.controls import Controls
from serpenoid.viewer.live.feed import Feed
from serpenoid.viewer.page import offline_page
from serpenoid.viewer.server import Server


@pytest.fixture(scope="module")
def browser():
    """Not for the whole session, since Playwright keeps an event loop running in this thread."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("the page's tests need Chromium on PATH: apt-get install chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        # The page has no use for a GPU, and emulating one takes a third of these tests' time.
        options = ["--disable-gpu", "--disable-software-rasterizer"]
        yield playwright.chromium.launch(executable_path=chromium, args=options)


@pytest.fixture
def visit(browser):
    """Open a page. The test fails if it logs an error, or asks for anything from elsewhere.

    The browser logs each request that is refused or cut off, unless it `may_fail_to_load`.
    """
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    problems, pages = [], []

    def visit(url, may_fail_to_load=False, **options):
        def note(message):
            is_allowed = may_fail_to_load and message.text.startswith("Failed to load resource")
            if message.type == "error" and not is_allowed:
                problems.append(message.text)

        page = browser.new_page(**{"viewport": {"width": 1440, "height": 900}} | options)
        own = ("data:", url.partition("#")[0])
        page.on("request", lambda each: each.url.startswith(own) or problems.append(each.url))
        page.on("console", note)
        page.on("pageerror", lambda error: problems.append(error.stack))
        page.goto(url)
        expect(page.locator("#state")).not_to_have_text("Loading…")
        pages.append(page)
        return page

    yield visit
    for page in pages:
        page.close()
    assert problems == []


@pytest.fixture
def record_of(mission, tmp_path):
    def record_of(text, watchers=(), **options):
        loaded = mission(text, **options)
        return run(loaded, driver=FakeRobot, watchers=watchers, record=tmp_path / "r.mcap").record

    return record_of


@pytest.fixture
def replay(visit, tmp_path):
    """Open a record as the single file that `view --html` writes."""

    def replay(record, link="", **options):
        path = tmp_path / "page.html"
        path.write_text(offline_page(replay_lines(record)[1]), encoding="utf-8")
        return visit(path.as_uri() + link, **options)

    return replay


@pytest.fixture
def live():
    """Start a mission on a thread, paused and in real time, as `run --view --paused` does."""
    with ExitStack() as runs:

        def live(mission, port=0):
            stack, controls = runs.enter_context(ExitStack()), Controls(paused=True)
            server = stack.enter_context(Server(port=port, submit=controls.submit))
            watchers = [controls, Feed(server.spool, controls)]
            execution = Execution(mission, PacedDriver(FakeRobot(setup_of(mission))), watchers)
            ending = stack.enter_context(ThreadPoolExecutor()).submit(execution.run_to_end)
            stack.callback(execution.abort, "the test is over")
            return SimpleNamespace(
                url=server.url,
                server=server,
                execution=execution,
                run=execution.run,
                summary=ending.result,
                close=stack.close,
            )

        yield live
