"""Version 1.1 took three phases for granted, in a home and in a car, and Flanders's minimum peak under every rule."""

from collections.abc import Mapping
from typing import Any

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import HomeAssistant

from .. import const
from ..common.settings import FLANDERS_MINIMUM_KW, NO_RULE, QUARTER_HOUR
from ..solver_core.control import Phase, Wiring
from .unanswered import with_unanswered

FORMER_VOLTS = 230


def upgraded_connection(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Take out what may only have been the form's default. Without its phases, a fuse is guarded as the weakest."""
    options = dict(stored)
    if options.get(const.CONF_PHASES) != Wiring.ONE_PHASE:
        options.pop(const.CONF_PHASES, None)
        if options.get(const.CONF_VOLTAGE) == FORMER_VOLTS:
            del options[const.CONF_VOLTAGE]
        if const.CONF_FUSE in options:
            options = with_unanswered(options, const.CONF_PHASES)
    if options.get(const.CONF_PEAK_FREE) == FLANDERS_MINIMUM_KW:
        del options[const.CONF_PEAK_FREE]
        if options.get(const.CONF_PEAK_RULE, NO_RULE) not in (NO_RULE, QUARTER_HOUR):
            options = with_unanswered(options, const.CONF_PEAK_FREE)
    return options


def upgraded_car(hass: HomeAssistant, subentry: ConfigSubentry) -> dict[str, Any]:
    """Ask for a car's phases. Three stand until then, since they are what keeps the connection safe."""
    if subentry.subentry_type == "car" and subentry.data[const.CONF_PHASE] == Phase.ALL:
        return with_unanswered(subentry.data, const.CONF_PHASE)
    return dict(subentry.data)
