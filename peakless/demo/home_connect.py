"""As much of Home Connect's cloud as the `home_connect` integration needs for one dishwasher."""

import asyncio
import json
import secrets
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from aiohttp import web
from aiohttp.typedefs import Handler

from . import bosch
from .bosch import BoschDishwasher
from .instance import Instance

APPLIANCE_ID = "BOSCH-SMV6ZCX49E-020000000001"
APPLIANCE = {
    "haId": APPLIANCE_ID,
    "name": bosch.NAME,
    "type": "Dishwasher",
    "brand": "Bosch",
    "vib": "SMV6ZCX49E",
    "enumber": "SMV6ZCX49E/01",
    "connected": True,
}
KEEP_ALIVE_SECONDS = 55
TOKEN_EXPIRES = datetime(2100, 1, 1, tzinfo=UTC)


class HomeConnectCloud:
    """Answers the REST calls, and streams the dishwasher's changes as server-sent events."""

    def __init__(self, dishwasher: BoschDishwasher) -> None:
        self.starts_asked: list[str] = []
        """The programme of each call to start one, whether or not it was refused."""
        self._dishwasher = dishwasher
        self._token = secrets.token_urlsafe()
        self._streams: set[asyncio.Queue[str]] = set()
        dishwasher.on_change = self._publish

    def sign_in(self, instance: Instance) -> None:
        """Store what signing in to an account leaves behind, before Home Assistant first starts."""
        credential = {"id": "demo", "domain": "home_connect", "client_id": "demo", "client_secret": "demo"}
        instance.store("application_credentials", 1, 1, {"items": [credential]})
        token = {"access_token": self._token, "expires_at": TOKEN_EXPIRES.timestamp()}
        entry = {
            "entry_id": "home_connect",
            "domain": "home_connect",
            "title": "Home Connect",
            "source": "user",
            "version": 1,
            "minor_version": 3,
            "unique_id": "demo",
            "data": {"auth_implementation": "demo", "token": token},
        }
        instance.store("core.config_entries", 1, 1, {"entries": [entry]})

    def application(self) -> web.Application:
        """Return what is to be served under /api."""
        appliance = f"/homeappliances/{APPLIANCE_ID}"
        pages: dict[str, Callable[[], object]] = {
            "/homeappliances": lambda: {"homeappliances": [APPLIANCE]},
            appliance: lambda: APPLIANCE,
            f"{appliance}/status": lambda: {"status": self._listed("Status")},
            f"{appliance}/settings": lambda: {"settings": self._listed("Setting")},
            f"{appliance}/settings/{bosch.POWER}": self._power_setting,
            f"{appliance}/commands": lambda: {"commands": []},
            f"{appliance}/programs": self._programmes,
            f"{appliance}/programs/selected": lambda: self._programme(bosch.SELECTED),
            f"{appliance}/programs/active": self._active_programme,
            **{f"{appliance}/programs/available/{key}": {"key": key, "options": []}.copy for key in bosch.PROGRAMMES},
        }
        app = web.Application(middlewares=[self._needs_token])
        app.add_routes(web.get(path, _page(content)) for path, content in pages.items())
        app.router.add_get("/homeappliances/events", self._stream)
        app.router.add_put(f"{appliance}/programs/selected", self._select)
        app.router.add_put(f"{appliance}/programs/active", self._start)
        app.router.add_delete(f"{appliance}/programs/active", self._stop)
        return app

    @web.middleware
    async def _needs_token(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if request.headers.get("Authorization") != f"Bearer {self._token}":
            raise _refusal(web.HTTPUnauthorized, "invalid_token", "The access token is not known")
        return await handler(request)

    def _listed(self, kind: str) -> list[dict[str, Any]]:
        return [{"key": key, "value": value} for key, value in self._dishwasher.values.items() if f".{kind}." in key]

    def _power_setting(self) -> dict[str, Any]:
        value = self._dishwasher.values[bosch.POWER]
        return {"key": bosch.POWER, "value": value, "constraints": {"allowedvalues": [value]}}

    def _programme(self, which: str) -> dict[str, Any]:
        return {"key": self._dishwasher.values[which], "options": self._listed("Option")}

    def _active_programme(self) -> dict[str, Any]:
        if not self._dishwasher.is_running:
            raise _refusal(web.HTTPNotFound, "SDK.Error.NoProgramActive", "There is no program active")
        return self._programme(bosch.ACTIVE)

    def _programmes(self) -> dict[str, Any]:
        offered = [{"key": key, "constraints": {"execution": "selectandstart"}} for key in bosch.PROGRAMMES]
        active = {"active": self._programme(bosch.ACTIVE)} if self._dishwasher.is_running else {}
        return {"programs": offered, "selected": self._programme(bosch.SELECTED), **active}

    def _check_choice(self, programme: str) -> None:
        if programme not in bosch.PROGRAMMES:
            raise _refusal(web.HTTPConflict, "SDK.Error.UnsupportedProgram", "The program is not supported")
        if self._dishwasher.values[bosch.STATE] != bosch.READY:
            raise _refusal(web.HTTPConflict, "SDK.Error.WrongOperationState", "The appliance is not ready")

    async def _select(self, request: web.Request) -> web.Response:
        programme = (await request.json())["data"]["key"]
        self._check_choice(programme)
        self._dishwasher.select(programme)
        return web.Response(status=204)

    async def _start(self, request: web.Request) -> web.Response:
        programme = (await request.json())["data"]["key"]
        self.starts_asked.append(programme)
        self._check_choice(programme)
        if not self._dishwasher.values[bosch.REMOTE_START]:
            raise _refusal(web.HTTPConflict, "SDK.Error.WrongOperationState", "Remote start is not allowed")
        self._dishwasher.select(programme)
        self._dishwasher.press_start()
        return web.Response(status=204)

    async def _stop(self, _request: web.Request) -> web.Response:
        self._dishwasher.abort()
        return web.Response(status=204)

    def _publish(self, key: str, value: object) -> None:
        kind = "STATUS" if ".Status." in key else "NOTIFY"
        item = {"key": key, "value": value, "timestamp": int(time.time()), "level": "hint", "handling": "none"}
        for stream in self._streams:
            stream.put_nowait(f"event: {kind}\ndata: {json.dumps({'items': [item]})}\nid: {APPLIANCE_ID}\n\n")

    async def _stream(self, request: web.Request) -> web.StreamResponse:
        """Send events until the client hangs up, which cancels this."""
        events: asyncio.Queue[str] = asyncio.Queue()
        response = web.StreamResponse(headers={"Content-Type": "text/event-stream"})
        self._streams.add(events)
        try:
            await response.prepare(request)
            while True:
                try:
                    event = await asyncio.wait_for(events.get(), KEEP_ALIVE_SECONDS)
                except TimeoutError:
                    event = "event: KEEP-ALIVE\ndata:\n\n"
                await response.write(event.encode())
        finally:
            self._streams.discard(events)


def _page(content: Callable[[], object]) -> Handler:
    async def answer(_request: web.Request) -> web.Response:
        return web.json_response({"data": content()})

    return answer


def _refusal(status: type[web.HTTPError], key: str, description: str) -> web.HTTPError:
    body = {"error": {"key": key, "description": description}}
    return status(text=json.dumps(body), content_type="application/json")
