"""The system's Chromium, logged in to a live Home Assistant. Any error in a page's console fails the test."""

import os
import re
import shutil
import time
from contextlib import asynccontextmanager

import pytest

DESKTOP = {"width": 1280, "height": 900}
PHONE = {"width": 390, "height": 844}
PROGRAMS = ("chromium", "chromium-browser", "google-chrome")
QUIET = (
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)
PATIENCE_MS = 120_000
"""The limit only ends a test that hangs."""

OTHER_BRANDS = re.compile(r"/api/brands/(?!integration/peakless/)")
"""Home Assistant fetches these images from the internet."""
BLANK = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>'
SHIFT_DATE = """(ahead) => {
    const RealDate = Date;
    window.Date = class extends RealDate {
        constructor(...given) { super(...(given.length ? given : [Date.now()])); }
        static now() { return RealDate.now() + ahead; }
    };
}"""
"""Playwright's own clock also replaces the timers, and a form then often opens without its translations."""


def find_chromium():
    """Return the browser's path. Without one the test skips, except in CI."""
    if path := next(filter(None, map(shutil.which, PROGRAMS)), None):
        return path
    give_up = pytest.fail if os.environ.get("PEAKLESS_NEEDS_BROWSER") else pytest.skip
    return give_up(f"needs one of {', '.join(PROGRAMS)} on PATH")


@asynccontextmanager
async def launch(path=None):
    """Yield a running browser."""
    # Only the live environment has Playwright, and a bare `pytest` collects these tests in the other one too.
    from playwright.async_api import async_playwright, expect  # noqa: PLC0415

    expect.set_options(timeout=PATIENCE_MS)
    async with (
        async_playwright() as playwright,
        await playwright.chromium.launch(executable_path=path or find_chromium(), args=QUIET) as browser,
    ):
        yield browser


@asynccontextmanager
async def logged_in(browser, url, username, password, now=None, **options):
    """Yield a page at `url`, once the frontend has its states. On leaving, assert that it has logged no error.

    `now` sets the page's clock, for an instance whose own is shifted.
    The options are those of Playwright's `new_context`, such as `viewport`, `color_scheme`, `locale` and `timezone_id`.
    The instance needs the recorder, without which the frontend itself throws an error.
    """
    defaults = {
        "viewport": DESKTOP,
        "color_scheme": "light",
        "locale": "en-GB",
        "timezone_id": "Europe/Berlin",
        "reduced_motion": "reduce",
        # Home Assistant's would download the whole frontend, and then reload the page.
        "service_workers": "block",
    }
    errors = []

    def note(message):
        if message.type == "error":
            errors.append(f"{message.text} ({message.location['url']})")

    async with await browser.new_context(**defaults | options) as context:
        context.set_default_timeout(PATIENCE_MS)
        context.on("console", note)
        context.on("weberror", lambda thrown: errors.append(thrown.error.stack or thrown.error.message))
        await context.route(OTHER_BRANDS, lambda route: route.fulfill(content_type="image/svg+xml", body=BLANK))
        if now:
            await context.add_init_script(f"({SHIFT_DATE})({1000 * (now.timestamp() - time.time()):.0f})")
        page = await context.new_page()
        try:
            await page.goto(url)
            await page.locator("input[name=username]").fill(username)
            await page.locator("input[name=password]").fill(password)
            await page.keyboard.press("Enter")
            await page.wait_for_function("document.querySelector('home-assistant')?.hass?.states")
            yield page
        except Exception as failure:
            failure.add_note(f"Errors in the browser: {errors}")
            raise
    assert not errors, "Errors in the browser:\n" + "\n".join(errors)
