"""Version 1.1 filled in 16 A as a charger's highest current, also where its owner had it set to less.

Only the stored state knows what the owner had, so the upgrade marks such a car, and the home looks when it is set up.
"""

from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant, callback

from .. import const
from ..devices.car.keys import CONF_LEAST_AMPS, CONF_MOST_AMPS
from ..home import PeaklessConfigEntry
from .unanswered import with_unanswered

FORMER_AMPS = 16
CONF_AMPS_UNCHECKED = "amps_unchecked"


def upgraded_charger(hass: HomeAssistant, subentry: ConfigSubentry) -> dict[str, Any]:
    """Mark a car whose current Peakless sets, and whose highest current may be the default."""
    data = dict(subentry.data)
    if subentry.subentry_type == "car" and const.CONF_SETPOINT in data and data[CONF_MOST_AMPS] == FORMER_AMPS:
        data[CONF_AMPS_UNCHECKED] = True
    return data


@callback
def async_lower_chargers(hass: HomeAssistant, entry: PeaklessConfigEntry) -> None:
    """Hold each marked charger to its owner's current, which may be all that its cable carries, and ask."""
    for device in entry.runtime_data.devices.values():
        subentry, state = device.identity.subentry, device.driver.state
        data = dict(subentry.data)
        if not data.pop(CONF_AMPS_UNCHECKED, False):
            continue
        own_amps = state.setpoint.on if state.own_setpoint is None else state.own_setpoint
        if own_amps is not None and data[CONF_LEAST_AMPS] <= own_amps < FORMER_AMPS:
            lowered = with_unanswered(data | {CONF_MOST_AMPS: int(own_amps)}, CONF_MOST_AMPS)
            hass.config_entries.async_update_subentry(entry, subentry, data=lowered)
