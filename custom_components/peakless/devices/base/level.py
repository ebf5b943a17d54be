"""Reading a state of charge that comes in percent, as a fraction of 1, or as energy."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, PERCENTAGE
from homeassistant.core import HomeAssistant, State
from homeassistant.util.unit_conversion import EnergyConverter

from ... import const
from ...common.hardware import as_number, energy_kwh

FULLEST = 110
"""In percent. A pack may hold a little more energy than its data sheet says."""


class LevelScale(StrEnum):
    """What a sensor without a unit of energy shows when the battery is full."""

    PERCENT = "percent"
    FRACTION = "fraction"


def read_level(hass: HomeAssistant, settings: Mapping[str, Any]) -> float | None:
    """Return what a device's level sensor shows, in percent. It may be outside 0 to 100."""
    state = _state_of(hass, settings)
    if state is None or (value := as_number(state.state)) is None:
        return None
    if (kwh := energy_kwh(state)) is not None:
        level = 100 * kwh / float(settings[const.CONF_CAPACITY])
        return min(level, 100) if level <= FULLEST else level
    if _unit_of(state) not in (PERCENTAGE, None):
        return None
    if settings.get(const.CONF_LEVEL_SCALE) == LevelScale.FRACTION:
        return round(100 * value, 6)
    return value


def is_scale_known(hass: HomeAssistant, settings: Mapping[str, Any]) -> bool:
    """Tell whether a level of 0.5 can have only one meaning. The unit % is often put on a fraction too."""
    state = _state_of(hass, settings)
    is_energy = state is not None and _unit_of(state) in EnergyConverter.VALID_UNITS
    return is_energy or const.CONF_LEVEL_SCALE in settings


def level_errors(hass: HomeAssistant, settings: Mapping[str, Any]) -> dict[str, str]:
    """Return a form's errors, by field, for a level sensor that cannot be read rightly."""
    state = _state_of(hass, settings)
    if state is None:
        return {}
    unit, level = _unit_of(state), read_level(hass, settings)
    if unit not in (PERCENTAGE, None, *EnergyConverter.VALID_UNITS):
        return {const.CONF_LEVEL_SENSOR: "not_level"}
    if not is_scale_known(hass, settings):
        if level is not None and 0 < level <= 1:
            return {const.CONF_LEVEL_SCALE: "level_scale_needed"}
        if unit is None:
            return {const.CONF_LEVEL_SENSOR: "not_level"}
    if level is not None and not 0 <= level <= 100:
        return {const.CONF_LEVEL_SENSOR: "level_out_of_range"}
    return {}


def _state_of(hass: HomeAssistant, settings: Mapping[str, Any]) -> State | None:
    entity_id = settings.get(const.CONF_LEVEL_SENSOR)
    return hass.states.get(entity_id) if entity_id else None


def _unit_of(state: State) -> str | None:
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) or None
