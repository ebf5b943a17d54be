"""Version 1.1 kept the old plug's power sensor when a device was given another plug."""

from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant

from ..const import CONF_POWER_SENSOR, CONF_SWITCH, DOMAIN
from ..devices.base.plug_sensor import CONF_FIND_SENSOR, is_another_plugs
from ..devices.base.plugs import power_sensor_of
from .unanswered import with_unanswered


def upgraded_sensor(hass: HomeAssistant, subentry: ConfigSubentry) -> dict[str, Any]:
    """Ask about a device that is to use its plug's own sensor, and has another plug's. Take its own until then."""
    data = dict(subentry.data)
    switch, sensor = data.get(CONF_SWITCH), data.get(CONF_POWER_SENSOR)
    if not (switch and sensor and data.get(CONF_FIND_SENSOR) and is_another_plugs(hass, sensor, switch)):
        return data
    devices = (each for entry in hass.config_entries.async_entries(DOMAIN) for each in entry.subentries.values())
    taken = {each.data.get(CONF_POWER_SENSOR) for each in devices}
    own = power_sensor_of(hass, switch)
    if own is None or own in taken:
        return data
    return with_unanswered({**data, CONF_POWER_SENSOR: own}, CONF_POWER_SENSOR)
