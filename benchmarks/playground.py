"""The playground in Chromium: frames and attempts a second, at its largest sizes."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from agingvoter.widgets.playgrounds import playground_html
from benchmarks.timing import Row

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
CROWDS = {
    "100,000 agents": ("n=100000", 100_000),
    "256 x 256 lattice": ("graph=lattice&side=256&x0=0.5", 256**2),
}
# Returns frames a second, the longest frame in ms, and the model's steps a second.
WATCH = """async seconds => {
    const frame = () => new Promise(requestAnimationFrame);
    const t = () => parseFloat(document.querySelector(".av-clock").innerText.slice(4));
    const [began, first] = [await frame(), t()];
    let [frames, longest, now] = [0, 0, began];
    while (now < began + 1000 * seconds) {
        const before = now;
        now = await frame();
        longest = Math.max(longest, now - before);
        frames++;
    }
    const taken = (now - began) / 1000;
    return [frames / taken, longest, (t() - first) / taken];
}"""


def rows() -> Iterator[Row]:
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        yield "playground", "", "not measured: Chromium is not on PATH"
        return
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "playground.html")
        start = '<!doctype html><html data-content_root="./"><meta charset="utf-8">'
        path.write_text(start + playground_html("full"), "utf-8")
        browser = playwright.chromium.launch(executable_path=program)
        for name, (query, n) in CROWDS.items():
            address = f"{path.as_uri()}?{query}&until=3000&speed=1000"
            yield (
                f"playground, {name}, full speed",
                "0.5x the paused page's frames",
                _play(browser, address, n),
            )


def _play(browser: Browser, address: str, n: int) -> str:
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    page.goto(address)
    page.get_by_label("Show all").evaluate("box => box.checked = true")
    page.locator("[aria-busy=false]").wait_for(timeout=300_000)  # the mean field
    idle, _, _ = page.evaluate(WATCH, 1)
    page.get_by_role("button", name="Play", exact=True).click()
    frames, longest, steps = page.evaluate(WATCH, 3)
    page.close()
    return (
        f"{frames / idle:.2f}x ({frames:.0f} frames/s against {idle:.0f}, the longest "
        f"{longest:.0f} ms; {steps * n / 1e6:.1f} million attempts/s)"
    )
