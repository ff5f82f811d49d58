"""Makes docs/images/viewer.png: the page of a real run of `rescue`. It needs Chromium on PATH."""

import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from serpenoid.missions import run
from serpenoid.viewer.lines import replay_lines
from serpenoid.viewer.page import offline_page

PICTURE = Path(__file__).parents[2] / "docs" / "images" / "viewer.png"


def main(folder: Path, chromium: str) -> None:
    run("rescue", seed=3, record=folder / "rescue.mcap")
    record, lines = replay_lines(folder / "rescue.mcap")
    (folder / "rescue.html").write_text(offline_page(lines), encoding="utf-8")
    last_leg = record.time[
        (record.signals["los.waypoint"] == 4) & (record.signals["los.arrived"] == 0)
    ]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{(folder / 'rescue.html').as_uri()}#t={last_leg[len(last_leg) * 2 // 3]}")
        page.get_by_role("button", name="Graph").click()
        page.get_by_label("Remove ekf.amplitude").click(force=True)
        page.get_by_label("Add a plot").select_option("joints.angle")
        page.mouse.move(0, 0)
        page.wait_for_timeout(500)
        page.screenshot(path=PICTURE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), shutil.which("chromium") or sys.exit("there is no chromium on PATH"))
