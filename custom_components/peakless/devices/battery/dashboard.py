"""What the Energy dashboard tells of a battery that is being added."""

from typing import Any

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ... import const
from ...common.hardware import energy_kwh
from ...compat.energy import async_energy_sources
from ...history.energy_dashboard import existing
from ..base.dashboard import statistics_of
from ..base.found import DashboardSource


async def async_battery_values(hass: HomeAssistant, taken: set[str]) -> dict[str, Any]:
    """Return the form's values for the first battery whose sensors are not taken."""
    for source in await async_energy_sources(hass, "battery"):
        if not taken & {source.get("stat_rate"), source.get("stat_soc")}:
            return battery_values(hass, source)
    return {}


def battery_values(hass: HomeAssistant, source: DashboardSource) -> dict[str, Any]:
    """Return the settings that one battery's source tells. Its power is positive for discharge."""
    sensors = {const.CONF_POWER_SENSOR: source.get("stat_rate"), const.CONF_LEVEL_SENSOR: source.get("stat_soc")}
    capacity = source.get("capacity") or _capacity_kwh(hass, source.get("entity_capacity"))
    return existing(hass, sensors) | ({const.CONF_CAPACITY: capacity} if capacity else {})


def likely_level_sensor(hass: HomeAssistant, source: DashboardSource) -> str | None:
    """Return the only state of charge on the devices that a source's counters belong to."""
    registry = er.async_get(hass)
    device_ids = {each.device_id for each in map(registry.async_get, statistics_of(source)) if each and each.device_id}
    levels = [
        each.entity_id
        for device_id in device_ids
        for each in er.async_entries_for_device(registry, device_id)
        if each.domain == Platform.SENSOR and each.original_device_class == SensorDeviceClass.BATTERY
    ]
    return levels[0] if len(levels) == 1 else None


def _capacity_kwh(hass: HomeAssistant, entity_id: str | None) -> float | None:
    state = hass.states.get(entity_id) if entity_id else None
    kwh = energy_kwh(state) if state else None
    return None if kwh is None else round(kwh, 2)
