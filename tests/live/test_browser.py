"""The browser's harness must fail a test whose page has an error."""

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from .browser import find_chromium, logged_in

LOGIN = """<!doctype html><link rel="icon" href="data:,"><home-assistant></home-assistant>
<input name="username"><input name="password" onkeydown="this.parentNode.firstChild.hass = {states: {}}">"""
MISHAPS = {
    "logged": "console.error('logged')",
    "thrown": "new Promise(done => { setTimeout(() => { throw Error('thrown') }); setTimeout(done) })",
    "404": "fetch('/api/brands/integration/peakless/icon.png').then(reply => reply.text())",
}


async def test_each_kind_of_error_fails_the_test(browser):
    async def login(_):
        return web.Response(text=LOGIN, content_type="text/html")

    async def visit(script):
        async with logged_in(browser, str(server.make_url("/")), "owner", "password") as page:
            await page.evaluate(script)

    app = web.Application()
    app.router.add_get("/", login)
    async with TestServer(app) as server:
        await visit("fetch('/api/brands/integration/tplink/icon.png').then(reply => reply.text())")
        for word, script in MISHAPS.items():
            with pytest.raises(AssertionError, match=word):
                await visit(script)


@pytest.mark.parametrize(("needed", "outcome"), [("", pytest.skip.Exception), ("1", pytest.fail.Exception)])
def test_a_missing_browser_skips_except_in_ci(monkeypatch, tmp_path, needed, outcome):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PEAKLESS_NEEDS_BROWSER", needed)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="chromium") as raised:
        find_chromium()
    assert raised.type is outcome
