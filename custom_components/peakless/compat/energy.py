"""The sources that are set up in the Energy dashboard.

They are offered only to the frontend, over the websocket. So this leans on the energy integration's manager. Each
source has the keys that the command `energy/get_prefs` shows.
"""

from collections.abc import Mapping
from typing import Any

from homeassistant.components.energy.data import async_get_manager
from homeassistant.core import HomeAssistant
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN

DASHBOARD_CHANGED = f"{DOMAIN}_energy_dashboard_changed"
_IS_LISTENING: HassKey[bool] = HassKey(DASHBOARD_CHANGED)


async def async_energy_sources(hass: HomeAssistant, source_type: str) -> list[Mapping[str, Any]]:
    """Return the sources of one type: `grid`, `solar` or `battery`."""
    if "energy" not in hass.config.components:
        return []
    preferences = (await async_get_manager(hass)).data
    if preferences is None:
        return []
    return [source for source in preferences["energy_sources"] if source["type"] == source_type]


async def async_signal_dashboard_changes(hass: HomeAssistant) -> None:
    """Have `DASHBOARD_CHANGED` sent from now on. The manager never lets go of a listener, so it gets only this one."""
    if "energy" not in hass.config.components:
        return
    manager = await async_get_manager(hass)

    async def changed() -> None:
        async_dispatcher_send(hass, DASHBOARD_CHANGED)

    if not hass.data.get(_IS_LISTENING):
        hass.data[_IS_LISTENING] = True
        manager.async_listen_updates(changed)
