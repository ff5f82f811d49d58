"""Makes docs/images/collapse.gif: the viewer's scene during `collapse`. It needs Chromium."""

import io
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import sync_playwright

from serpenoid.missions import run
from serpenoid.viewer.lines import replay_lines
from serpenoid.viewer.page import offline_page

ANIMATION = Path(__file__).parents[2] / "docs" / "images" / "collapse.gif"
STEP, SPEED = 0.4, 4
"""Mission seconds between frames, and how many times faster than life they are shown."""


def main(folder: Path, chromium: str) -> None:
    summary = run("collapse", seed=0, record=folder / "collapse.mcap")
    page_path, frames = folder / "collapse.html", []
    page_path.write_text(offline_page(replay_lines(folder / "collapse.mcap")[1]), encoding="utf-8")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1240, "height": 620})
        for time in np.arange(0, summary.time - 3, STEP):
            page.goto("about:blank")
            page.goto(f"{page_path.as_uri()}#t={time:.2f}")
            page.wait_for_selector(".row.tip")
            page.evaluate("new Promise(requestAnimationFrame)")
            frames.append(
                Image.open(io.BytesIO(page.locator("#scene").screenshot())).convert("RGB")
            )
    # One palette for all, so that what stands still is stored once.
    samples = np.vstack([np.asarray(frame) for frame in frames[::12]])
    palette = Image.fromarray(samples).quantize(96, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(ANIMATION, save_all=True, append_images=rest, duration=1000 * STEP / SPEED, loop=0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), shutil.which("chromium") or sys.exit("there is no chromium on PATH"))
