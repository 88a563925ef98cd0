"""A real browser. Its absence is a failure, never a skip."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
PATIENCE_MS = 180_000  # only a failing test waits this long


# Not for the whole session: Playwright holds the event loop while it is open.
@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        pytest.fail(f"Install Chromium: none of {BROWSERS} is on PATH.", pytrace=False)
    with sync_playwright() as playwright:
        expect.set_options(timeout=30_000)
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def new_page(browser):
    def open_page(**options):
        page = browser.new_page(**options)
        page.set_default_timeout(PATIENCE_MS)
        return page

    return open_page


@pytest.fixture(scope="session")
def raw_markup():
    """A function that lists the MyST and TeX left showing in some elements' prose."""
    script = r"""elements => elements.flatMap(element => {
        const copy = element.cloneNode(true);
        copy.querySelectorAll(`pre, script, style, mjx-container, .katex, .cm-editor,
            .av-slider, .av-play`).forEach(part => part.remove());
        copy.querySelectorAll("code").forEach(code => code.replaceWith("`_`"));
        const raw =
            /:::|``\{|\{[a-z:-]+\}`|^\([\w-]+\)=|\]\(|\$|\\[a-zA-Z(\[]|^:\w+: /m;
        return copy.textContent.split("\n").filter(line => raw.test(line));
    })"""
    return lambda locator: locator.evaluate_all(script)
