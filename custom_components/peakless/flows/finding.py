"""Entities that a household need not look for, because there is no doubt about them."""

from collections.abc import Sequence
from datetime import tzinfo

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import ATTR_DEVICE_CLASS, Platform
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ..common.hardware import SWITCH_DOMAINS, measures_power
from ..const import DOMAIN
from ..sources.entities import unit_of
from ..sources.price_lists import MAX_ITEMS, read_quotes
from ..sources.units import scale_of


def power_sensor_of(hass: HomeAssistant, switch: str) -> str | None:
    """Return a plug's own power sensor. On a device with several outlets or sensors, it is not known which is which."""
    registry = er.async_get(hass)
    if (plug := registry.async_get(switch)) is None or plug.device_id is None or plug.platform == DOMAIN:
        return None
    siblings = er.async_entries_for_device(registry, plug.device_id, include_disabled_entities=True)
    outlets = [each.entity_id for each in siblings if each.domain in SWITCH_DOMAINS and _is_outlet(each)]
    sensors = power_sensors_on(hass, plug.device_id)
    return sensors[0] if outlets == [switch] and len(sensors) == 1 else None


def power_sensors_on(hass: HomeAssistant, device_id: str) -> list[str]:
    """Return a device's power sensors that are enabled."""
    entities = er.async_entries_for_device(er.async_get(hass), device_id)
    return [each.entity_id for each in entities if each.domain == Platform.SENSOR and _is_power_sensor(hass, each)]


def has_measuring_plug(hass: HomeAssistant) -> bool:
    """Tell whether the home has a plug that a dishwasher could be on."""
    return any(power_sensor_of(hass, switch) for switch in hass.states.async_entity_ids(Platform.SWITCH))


async def async_price_sensor(hass: HomeAssistant) -> str | None:
    """Return the sensor with a list of prices, if there is just one. Of several, one may be for export or for gas."""
    priced = [state for state in hass.states.async_all(Platform.SENSOR) if scale_of(unit_of(state)) is not None]
    found = await hass.async_add_executor_job(_with_price_lists, priced, dt_util.get_default_time_zone())
    return found[0] if len(found) == 1 else None


def _is_outlet(entity: er.RegistryEntry) -> bool:
    """Leave out settings such as an LED, and a switch that is hidden because it is shown as a light or a fan."""
    return entity.entity_category is None and entity.hidden_by is not er.RegistryEntryHider.INTEGRATION


def _is_power_sensor(hass: HomeAssistant, entity: er.RegistryEntry) -> bool:
    if (state := hass.states.get(entity.entity_id)) is None:
        # Its integration has not started yet.
        return (entity.device_class or entity.original_device_class) == SensorDeviceClass.POWER
    return state.attributes.get(ATTR_DEVICE_CLASS) == SensorDeviceClass.POWER and measures_power(state)


def _with_price_lists(states: Sequence[State], zone: tzinfo) -> list[str]:
    found = []
    for state in states:
        lists = {name: items for name, items in state.attributes.items() if isinstance(items, list | tuple)}
        today = state.last_updated.astimezone(zone).date()
        if sum(map(len, lists.values())) <= MAX_ITEMS and read_quotes(lists, today, zone):
            found.append(state.entity_id)
    return found
