"""Which power sensor a device gets when its form is saved.

A sensor that is left on a device's old plug would miss its starts, and take another load for it.
"""

from collections.abc import Collection, Mapping
from typing import Any

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ...common.hardware import is_gone
from ...compat.deleted_entities import was_deleted_from
from ...const import CONF_POWER_SENSOR, CONF_SWITCH
from .plugs import power_sensor_of, power_sensors_on

CONF_FIND_SENSOR = "find_power_sensor"

type Settings = Mapping[str, Any]


def with_plug_sensor(hass: HomeAssistant, stored: Settings, values: Settings, taken: Collection[str]) -> dict[str, Any]:
    """Return a form's values with the sensor that goes with their plug. `stored` is empty for a new device."""
    data = dict(values)
    if CONF_SWITCH not in values:
        return data
    own = power_sensor_of(hass, values[CONF_SWITCH])
    if own in taken:
        own = None

    if CONF_POWER_SENSOR not in values:
        if own is None or not values.get(CONF_FIND_SENSOR):
            return data
        has_been_cleared = stored.get(CONF_POWER_SENSOR) == own
        if has_been_cleared:
            return data | {CONF_FIND_SENSOR: False}
        return data | {CONF_POWER_SENSOR: own}

    if not _is_left_behind(hass, stored, values):
        return data
    if own is not None:
        return data | {CONF_POWER_SENSOR: own}
    if power_sensor_of(hass, stored[CONF_SWITCH]) == values[CONF_POWER_SENSOR]:
        del data[CONF_POWER_SENSOR]
    return data


def may_be_of_old_plug(hass: HomeAssistant, stored: Settings, data: Settings) -> bool:
    """Tell whether a sensor that is kept may measure the old outlet, as on a power strip. Only the owner knows."""
    if not _has_same_sensor_and_new_plug(stored, data):
        return False
    if _is_left_behind(hass, stored, data):
        return True
    device_id = _device_of(hass, data[CONF_POWER_SENSOR])
    if device_id is None or device_id != _device_of(hass, stored[CONF_SWITCH]):
        return False
    return len(power_sensors_on(hass, device_id)) > 1


def is_another_plugs(hass: HomeAssistant, sensor: str, switch: str) -> bool:
    """Tell whether a sensor is the own one of a plug other than `switch`."""
    device_id = _device_of(hass, sensor)
    if device_id is None or device_id == _device_of(hass, switch):
        return False
    entities = er.async_entries_for_device(er.async_get(hass), device_id)
    return any(power_sensor_of(hass, each.entity_id) == sensor for each in entities if each.domain == Platform.SWITCH)


def _has_same_sensor_and_new_plug(stored: Settings, values: Settings) -> bool:
    if any(key not in settings for settings in (stored, values) for key in (CONF_SWITCH, CONF_POWER_SENSOR)):
        return False
    is_same_sensor: bool = stored[CONF_POWER_SENSOR] == values[CONF_POWER_SENSOR]
    return is_same_sensor and stored[CONF_SWITCH] != values[CONF_SWITCH]


def _is_left_behind(hass: HomeAssistant, stored: Settings, values: Settings) -> bool:
    """Tell whether the plug is changed, and the sensor that the form was opened with is a part of the old one."""
    if not _has_same_sensor_and_new_plug(stored, values):
        return False
    old_switch, sensor = stored[CONF_SWITCH], stored[CONF_POWER_SENSOR]
    if is_gone(hass, old_switch) and is_gone(hass, sensor):
        return True
    registry = er.async_get(hass)
    registered = registry.async_get(sensor)
    if registered is None or registered.device_id in (None, _device_of(hass, values[CONF_SWITCH])):
        return False
    if old_plug := registry.async_get(old_switch):
        return old_plug.device_id == registered.device_id
    return was_deleted_from(hass, old_switch, registered.config_entry_id)


def _device_of(hass: HomeAssistant, entity_id: str) -> str | None:
    registered = er.async_get(hass).async_get(entity_id)
    return registered.device_id if registered else None
