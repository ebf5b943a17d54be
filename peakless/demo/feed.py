"""Connects the twins to a live Home Assistant: it reads their helpers, and reports their sensors."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from .bosch import BoschDishwasher
from .client import Client
from .kasa_plug import KasaPlug
from .premises import Premises


class Feed:
    """Keeps the simulated house and Home Assistant in step, if `follow` is called every second or two."""

    def __init__(self, client: Client, premises: Premises, loads: Sequence[KasaPlug | BoschDishwasher]) -> None:
        self._client, self._premises, self._loads = client, premises, loads

    async def follow(self, now: datetime) -> None:
        """Catch up with the clock and the helpers, and report each sensor that shows something else."""
        premises = self._premises
        states = {each["entity_id"]: each for each in await self._client.call("GET", "/api/states")}
        if not all(control in states and states[control]["state"] != "unavailable" for control in premises.controls):
            return
        controls = {control: states[control]["state"] for control in premises.controls}
        premises.advance(now, controls, sum(load.watts() for load in self._loads))
        for entity_id, state in premises.states(now).items():
            shown: dict[str, Any] = states.get(entity_id, {})
            if (shown.get("state"), shown.get("attributes")) != (str(state["state"]), state["attributes"]):
                await self._client.call("POST", f"/api/states/{entity_id}", state)
