"""Talks to a live Home Assistant through the API that its own frontend uses."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import suppress
from http import HTTPStatus
from math import inf
from time import monotonic
from typing import Any

import aiohttp

from .instance import Instance, InstanceError

START_SECONDS = 180
POLL_SECONDS = 0.25

FlowAnswer = Mapping[str, Any] | Callable[[Any], Mapping[str, Any]]
"""The answer to a flow's step, or what makes it from the step's fields."""


class Client:
    """Creates the owner's account in a new Home Assistant, and then makes requests as that owner."""

    def __init__(self, session: aiohttp.ClientSession, instance: Instance) -> None:
        self._session, self._instance = session, instance
        self._client_id = f"{instance.url}/"
        self._tokens: dict[str, str] = {}
        self._renew_at = inf

    async def onboard(self, username: str, password: str) -> None:
        """Wait for a new instance, make its owner, and wait until it has started."""
        await self._wait_for("/api/onboarding")
        owner = {"name": "Demo", "username": username, "password": password, "language": "en"}
        made = await self.call("POST", "/api/onboarding/users", {**owner, "client_id": self._client_id})
        await self._log_in(grant_type="authorization_code", code=made["auth_code"])
        await self.wait_until_started()

    async def wait_until_started(self) -> None:
        """Return once all integrations are set up."""
        await self._wait_for("/api/core/state", state="RUNNING")

    async def call(self, method: str, path: str, body: object = None, *, may_renew: bool = True) -> Any:
        """Make a REST request, and return its JSON."""
        if monotonic() >= self._renew_at:
            # A token that has expired would show the user a "Login attempt failed".
            await self.renew()
        headers = {"Authorization": f"Bearer {self._tokens['access_token']}"} if self._tokens else {}
        async with self._session.request(method, self._instance.url + path, json=body, headers=headers) as response:
            if response.status == HTTPStatus.UNAUTHORIZED and self._tokens and may_renew:
                await self.renew()
                return await self.call(method, path, body, may_renew=False)
            if not response.ok:
                raise InstanceError(f"{method} {path} gave {response.status}: {await response.text()}")
            return await response.json()

    async def renew(self) -> None:
        """Get a new access token; one lasts half an hour."""
        await self._log_in(grant_type="refresh_token", refresh_token=self._tokens["refresh_token"])

    async def command(self, kind: str, **fields: object) -> Any:
        """Send one websocket command, and return its result."""
        async with self._session.ws_connect(f"{self._instance.url}/api/websocket") as socket:
            await socket.receive_json()
            await socket.send_json({"type": "auth", "access_token": self._tokens["access_token"]})
            await socket.receive_json()
            await socket.send_json({"id": 1, "type": kind, **fields})
            reply = await socket.receive_json()
        if not reply["success"]:
            raise InstanceError(f"{kind} gave {reply['error']}")
        return reply["result"]

    async def state(self, entity_id: str) -> Any:
        """Return an entity's state and attributes."""
        return await self.call("GET", f"/api/states/{entity_id}")

    async def device_ids(self) -> dict[str, str]:
        """Return the id of each device, by its name."""
        return {device["name"]: device["id"] for device in await self.command("config/device_registry/list")}

    async def act(self, action: str, **data: object) -> None:
        """Perform an action such as `button.press`."""
        await self.call("POST", f"/api/services/{action.replace('.', '/')}", data)

    async def add_integration(self, domain: str, *answers: FlowAnswer) -> str:
        """Go through a config flow, and return the new entry's id."""
        done = await self._answer("/api/config/config_entries/flow", domain, answers)
        return str(done["result"]["entry_id"])

    async def add_appliance(self, entry_id: str, kind: str, answer: Mapping[str, Any]) -> None:
        """Go through a subentry's flow."""
        await self._answer("/api/config/config_entries/subentries/flow", [entry_id, kind], (answer,))

    async def set_options(self, entry_id: str, answer: Mapping[str, Any]) -> None:
        """Go through an entry's options flow."""
        await self._answer("/api/config/config_entries/options/flow", entry_id, (answer,))

    async def wait_for_entity(self, entity_id: str) -> None:
        """Return once an entity is there and its integration has set it up."""
        async with asyncio.timeout(START_SECONDS):
            while True:
                states = await self.call("GET", "/api/states")
                if any(each["entity_id"] == entity_id and each["state"] != "unavailable" for each in states):
                    return
                await asyncio.sleep(POLL_SECONDS)

    async def _answer(self, path: str, handler: object, answers: tuple[FlowAnswer, ...]) -> Any:
        """Start a flow, give one answer to each of its steps, and return the last step."""
        step = await self.call("POST", path, {"handler": handler})
        for answer in answers:
            values = answer(step["data_schema"]) if callable(answer) else answer
            step = await self.call("POST", f"{path}/{step['flow_id']}", values)
        if step["type"] != "create_entry":
            raise InstanceError(f"the flow for {handler} ended with {step.get('errors') or step}")
        return step

    async def _log_in(self, **grant: str) -> None:
        form = {**grant, "client_id": self._client_id}
        async with self._session.post(f"{self._instance.url}/auth/token", data=form, raise_for_status=True) as response:
            self._tokens |= await response.json()
        self._renew_at = monotonic() + float(self._tokens["expires_in"]) / 2

    async def _wait_for(self, path: str, state: str | None = None) -> None:
        """Poll until a path answers, with `state` if one is given. Give up at once if the process has ended."""
        for _ in range(round(START_SECONDS / POLL_SECONDS)):
            if self._instance.exit_code is not None:
                break
            with suppress(aiohttp.ClientError, InstanceError):
                answer = await self.call("GET", path)
                if state is None or answer["state"] == state:
                    return
            await asyncio.sleep(POLL_SECONDS)
        raise InstanceError(f"Home Assistant did not start; see {self._instance.log}")
