"""What the Energy dashboard tells of an inverter that is being added."""

from typing import Any

from homeassistant.core import HomeAssistant

from ... import const
from ...compat.energy import async_energy_sources
from ...history.energy_dashboard import existing
from .keys import CONF_FORECAST_ENTRIES


async def async_solar_values(hass: HomeAssistant, taken: set[str]) -> dict[str, Any]:
    """Return the form's values for the first array that is not taken."""
    sources = await async_energy_sources(hass, "solar")
    for source in sources:
        entries = [entry for entry in source.get("config_entry_solar_forecast") or () if entry not in taken]
        if source.get("stat_rate") not in taken and (entries or source.get("stat_rate")):
            # With no forecast chosen, the only array goes on following the dashboard.
            chosen = {CONF_FORECAST_ENTRIES: entries} if len(sources) > 1 else {}
            return existing(hass, {const.CONF_POWER_SENSOR: source.get("stat_rate")}) | chosen
    return {}
