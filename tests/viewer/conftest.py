import shutil
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from serpenoid.drivers.paced import PacedDriver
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
    """Open a page. The test fails if it logs an error, or asks for anything from elsewhere."""
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    problems, pages = [], []

    def visit(url, **options):
        page = browser.new_page(**{"viewport": {"width": 1440, "height": 900}} | options)
        own = ("data:", url.partition("#")[0])
        page.on("request", lambda each: each.url.startswith(own) or problems.append(each.url))
        page.on("console", lambda each: each.type != "error" or problems.append(each.text))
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
    controls, executions = Controls(paused=True), []
    with Server(submit=controls.submit) as server, ThreadPoolExecutor() as pool:

        def live(mission):
            watchers = [controls, Feed(server.spool, controls)]
            executions.append(
                Execution(mission, PacedDriver(FakeRobot(setup_of(mission))), watchers)
            )
            ending = pool.submit(executions[-1].run_to_end)
            return SimpleNamespace(url=server.url, run=executions[-1].run, summary=ending.result)

        yield live
        for execution in executions:
            execution.abort("the test is over")
