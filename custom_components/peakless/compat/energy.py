"""The sources that are set up in the Energy dashboard.

They are offered only to the frontend, over the websocket. So this leans on the energy integration's manager. Each
source has the keys that the command `energy/get_prefs` shows.
"""

from collections.abc import Mapping
from typing import Any

from homeassistant.components.energy.data import async_get_manager
from homeassistant.core import HomeAssistant


async def async_energy_sources(hass: HomeAssistant, source_type: str) -> list[Mapping[str, Any]]:
    """Return the sources of one type: `grid`, `solar` or `battery`."""
    if "energy" not in hass.config.components:
        return []
    preferences = (await async_get_manager(hass)).data
    if preferences is None:
        return []
    return [source for source in preferences["energy_sources"] if source["type"] == source_type]
