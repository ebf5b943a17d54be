"""Connects the twins to a live Home Assistant: it reads their helpers, and reports their sensors."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from .client import Client
from .kasa_plug import KasaPlug
from .premises import CONTROLS, FORECAST, Premises


class Feed:
    """Keeps the simulated house and Home Assistant in step, if `follow` is called every second or two."""

    def __init__(self, client: Client, premises: Premises, plugs: Sequence[KasaPlug]) -> None:
        self._client, self._premises, self._plugs = client, premises, plugs

    async def follow(self, now: datetime) -> None:
        """Catch up with the clock and the helpers, and report each sensor that shows something else."""
        states = {each["entity_id"]: each for each in await self._client.call("GET", "/api/states")}
        if not all(control in states and states[control]["state"] != "unavailable" for control in CONTROLS):
            return
        premises = self._premises
        controls = {control: states[control]["state"] for control in CONTROLS}
        premises.advance(now, controls, sum(plug.watts() for plug in self._plugs))
        for entity_id, state in (premises.sensors() | {FORECAST: premises.forecast(now)} | premises.meter()).items():
            shown: dict[str, Any] = states.get(entity_id, {})
            if (shown.get("state"), shown.get("attributes")) != (str(state["state"]), state["attributes"]):
                await self._client.call("POST", f"/api/states/{entity_id}", state)
