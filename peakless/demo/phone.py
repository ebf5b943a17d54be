"""A simulated phone with the Home Assistant app, for the blueprints that notify.

It registers with the real `mobile_app` integration, and is its own push server on loopback. Its screen is a web page.
"""

import html
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from aiohttp import ClientError, web

from .client import Client
from .instance import InstanceError

NAME = "Demo phone"
SCREEN = Path(__file__).with_name("phone.html")
CLEAR = "clear_notification"
"""The app takes this message as an order to remove the notification that has the same tag."""


class Phone:
    """Keeps the notifications that are on its screen, and reports a tap on a button as the app does."""

    def __init__(self, client: Client) -> None:
        self.url = ""
        """The address of its screen."""
        self._client = client
        self._webhook_id = ""
        self._by_tag: dict[str, dict[str, Any]] = {}

    @asynccontextmanager
    async def switched_on(self) -> AsyncIterator[None]:
        """Serve the screen on a free port. It has no login, so its path cannot be guessed."""
        path, app = f"/{secrets.token_urlsafe()}/", web.Application()
        app.router.add_get(path, self._screen)
        app.router.add_get(f"{path}notifications", self._notifications)
        app.router.add_post(f"{path}push", self._push)
        app.router.add_post(f"{path}tap", self._tap)
        runner = web.AppRunner(app, access_log=None)
        await runner.setup()
        try:
            await web.TCPSite(runner, "127.0.0.1", 0).start()
            self.url = f"http://127.0.0.1:{runner.addresses[0][1]}{path}"
            yield
        finally:
            await runner.cleanup()

    async def register(self) -> None:
        """Sign in to Home Assistant, which then has the phone as a device."""
        registration = {
            "app_id": "peakless.demo",
            "app_name": "Peakless demo",
            "app_version": "1",
            "app_data": {"push_url": f"{self.url}push", "push_token": "demo"},
            "device_id": "demo_phone",
            "device_name": NAME,
            "manufacturer": "Peakless demo",
            "model": "Simulated phone",
            "os_name": "Android",
            "os_version": "1",
            "supports_encryption": False,
        }
        registered = await self._client.call("POST", "/api/mobile_app/registrations", registration)
        self._webhook_id = registered["webhook_id"]

    async def _screen(self, _request: web.Request) -> web.FileResponse:
        return web.FileResponse(SCREEN)

    async def _notifications(self, _request: web.Request) -> web.Response:
        return web.json_response(list(reversed(self._by_tag.values())))

    async def _push(self, request: web.Request) -> web.Response:
        pushed = await request.json()
        details = pushed.get("data", {})
        tag = str(details.get("tag") or secrets.token_hex())
        self._by_tag.pop(tag, None)
        if pushed["message"] != CLEAR:
            # Android reads the texts as HTML, so the blueprints escape them.
            self._by_tag[tag] = {
                "tag": tag,
                "title": html.unescape(pushed.get("title", "")),
                "message": html.unescape(pushed["message"]),
                "buttons": details.get("actions", []),
            }
        return web.json_response({})

    async def _tap(self, request: web.Request) -> web.Response:
        """Send a button's action, if one was tapped, and dismiss the notification."""
        tap = await request.json()
        if action := tap.get("action"):
            event = {"event_type": "mobile_app_notification_action", "event_data": {"action": action}}
            try:
                await self._client.call(
                    "POST", f"/api/webhook/{self._webhook_id}", {"type": "fire_event", "data": event}
                )
            except (ClientError, InstanceError) as error:
                raise web.HTTPBadGateway(text=f"Home Assistant does not answer: {error}") from error
        self._by_tag.pop(tap["tag"], None)
        return web.json_response({})
