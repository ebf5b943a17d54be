"""A tank used to be heated to 65 °C without a question, and could have a legionella cycle that kills nothing."""

from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant

from .. import const
from ..devices.tank.keys import CONF_HIGHEST, CONF_LEGIONELLA, CONF_OWN_AUTOMATION
from ..solver_core.control.devices.tank.legionella import MILDEST_CYCLE, USUAL_CYCLE
from ..solver_core.control.devices.tank.needs import USUAL_HIGHEST


def upgraded_tank(hass: HomeAssistant, subentry: ConfigSubentry) -> dict[str, Any]:
    """Leave the question of the mixing valve open, which keeps the tank as cool as one without."""
    data = dict(subentry.data)
    if subentry.subentry_type != "hot_water":
        return data
    if data.get(CONF_HIGHEST) == USUAL_HIGHEST:
        del data[CONF_HIGHEST]
    if data[CONF_LEGIONELLA] < MILDEST_CYCLE:
        data[CONF_LEGIONELLA] = USUAL_CYCLE
    data[CONF_OWN_AUTOMATION] = const.CONF_SWITCH not in data and const.CONF_SETPOINT not in data
    # The heater's range is now read from the heater.
    data.pop("coldest", None)
    return data
