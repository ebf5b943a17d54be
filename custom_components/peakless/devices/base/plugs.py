"""Finds the power sensor that belongs to a plug."""

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import ATTR_DEVICE_CLASS, Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ...common.hardware import SWITCH_DOMAINS, measures_power
from ...const import DOMAIN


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


def _is_outlet(entity: er.RegistryEntry) -> bool:
    """Leave out settings such as an LED, and a switch that is hidden because it is shown as a light or a fan."""
    return entity.entity_category is None and entity.hidden_by is not er.RegistryEntryHider.INTEGRATION


def _is_power_sensor(hass: HomeAssistant, entity: er.RegistryEntry) -> bool:
    if (state := hass.states.get(entity.entity_id)) is None:
        # Its integration has not started yet.
        return (entity.device_class or entity.original_device_class) == SensorDeviceClass.POWER
    return state.attributes.get(ATTR_DEVICE_CLASS) == SensorDeviceClass.POWER and measures_power(state)
