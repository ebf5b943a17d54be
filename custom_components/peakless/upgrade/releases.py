"""Version 1.1 switched on whatever it let go of, and did not note how the owner had it before."""

from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant

from .. import const
from ..devices.tank.keys import CONF_COP
from ..solver_core.control import OnRelease
from .unanswered import with_unanswered


def upgraded_release(hass: HomeAssistant, subentry: ConfigSubentry) -> dict[str, Any]:
    """Ask where a switch is to be left, and choose the safer position until then."""
    position = _safer_position(subentry)
    if position is None:
        return dict(subentry.data)
    return with_unanswered({**subentry.data, const.CONF_ON_RELEASE: position.value}, const.CONF_ON_RELEASE)


def _safer_position(subentry: ConfigSubentry) -> OnRelease | None:
    """Return None for a device whose owner has chosen, or that has no such choice."""
    data, kind = subentry.data, subentry.subentry_type
    if kind == "flexible" and data[const.CONF_ON_RELEASE] == OnRelease.ON:
        return OnRelease.OFF
    if const.CONF_SWITCH not in data:
        return None
    if kind == "hot_water":
        # A heat pump's switch is its boost input. An element's is its only supply, and has a thermostat behind it.
        return OnRelease.OFF if data[CONF_COP] > 1 else OnRelease.ON
    if kind == "car":
        # A charger that stayed off would strand the car. It comes on only as the connection has room.
        return OnRelease.ON
    return None
