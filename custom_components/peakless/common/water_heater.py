"""Reading a tank's temperature, and reading and setting a water heater's target. All temperatures are in °C."""

from math import ceil, floor

from homeassistant.components.water_heater import ATTR_CURRENT_TEMPERATURE, ATTR_MAX_TEMP, ATTR_MIN_TEMP
from homeassistant.const import (
    ATTR_TEMPERATURE,
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_OFF,
    STATE_UNAVAILABLE,
    UnitOfTemperature,
)
from homeassistant.core import HomeAssistant
from homeassistant.util.unit_conversion import TemperatureConverter

from .hardware import Command, as_number, command

type TargetRange = tuple[float, float]


def water_temperature(hass: HomeAssistant, sensor: str | None, heater: str | None) -> float | None:
    """Return what a tank's sensor shows or, if it has none, what its water heater does."""
    if sensor is None:
        return _attribute(hass, heater, ATTR_CURRENT_TEMPERATURE)
    if (state := hass.states.get(sensor)) is None:
        return None
    return _celsius(state.state, state.attributes.get(ATTR_UNIT_OF_MEASUREMENT))


def target_range(hass: HomeAssistant, heater: str | None) -> TargetRange | None:
    """Return the least and the most whole degrees that a water heater can be set to."""
    low, high = _attribute(hass, heater, ATTR_MIN_TEMP), _attribute(hass, heater, ATTR_MAX_TEMP)
    if low is None or high is None:
        return None
    return ceil(round(low, 1)), floor(round(high, 1))


def target_of(hass: HomeAssistant, heater: str | None) -> float | None:
    """Return a water heater's target. One that is off may show 0 or its least in place of the one that it keeps."""
    target = _attribute(hass, heater, ATTR_TEMPERATURE)
    if heater is None or target is None or target <= 0:
        return None
    least = _attribute(hass, heater, ATTR_MIN_TEMP) or 0.0
    if hass.states.is_state(heater, STATE_OFF) and target <= least:
        return None
    return target


def setting_target(hass: HomeAssistant, heater: str, target: float) -> Command:
    """Return the action that sets a water heater's target, which it takes in the home's own unit."""
    unit = hass.config.units.temperature_unit
    temperature = TemperatureConverter.convert(target, UnitOfTemperature.CELSIUS, unit)
    decimals = 0 if unit == UnitOfTemperature.FAHRENHEIT else 1
    return command(heater, "set_temperature", temperature=round(temperature, decimals))


def _attribute(hass: HomeAssistant, heater: str | None, attribute: str) -> float | None:
    """Return one of a water heater's temperatures, which Home Assistant gives in the home's own unit."""
    state = hass.states.get(heater) if heater else None
    if state is None or state.state == STATE_UNAVAILABLE:
        return None
    return _celsius(state.attributes.get(attribute), hass.config.units.temperature_unit)


def _celsius(shown: object, unit: str | None) -> float | None:
    value = as_number(shown)
    if value is None or unit not in TemperatureConverter.VALID_UNITS:
        return None
    return round(TemperatureConverter.convert(value, unit, UnitOfTemperature.CELSIUS), 2)
