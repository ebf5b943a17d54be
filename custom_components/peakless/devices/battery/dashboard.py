"""What the Energy dashboard tells of a battery that is being added."""

from typing import Any

from homeassistant.core import HomeAssistant

from ... import const
from ...common.hardware import energy_kwh
from ...compat.energy import async_energy_sources
from ...history.energy_dashboard import existing


async def async_battery_values(hass: HomeAssistant, taken: set[str]) -> dict[str, Any]:
    """Return the form's values for the first battery whose sensors are not taken."""
    for source in await async_energy_sources(hass, "battery"):
        if not taken & {source.get("stat_rate"), source.get("stat_soc")}:
            sensors = {
                const.CONF_POWER_SENSOR: source.get("stat_rate"),
                const.CONF_LEVEL_SENSOR: source.get("stat_soc"),
            }
            capacity = source.get("capacity") or _capacity_kwh(hass, source.get("entity_capacity"))
            return existing(hass, sensors) | ({const.CONF_CAPACITY: capacity} if capacity else {})
    return {}


def _capacity_kwh(hass: HomeAssistant, entity_id: str | None) -> float | None:
    state = hass.states.get(entity_id) if entity_id else None
    kwh = energy_kwh(state) if state else None
    return None if kwh is None else round(kwh, 2)
