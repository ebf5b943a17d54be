"""Reading and switching other integrations' entities."""

import asyncio
import logging
from math import isfinite
from typing import Any

from homeassistant.const import (
    ATTR_ENTITY_ID,
    ATTR_UNIT_OF_MEASUREMENT,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_OFF,
    STATE_ON,
    UnitOfEnergy,
    UnitOfPower,
)
from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.helpers import entity_registry as er
from homeassistant.util.unit_conversion import EnergyConverter, PowerConverter

from ..solver_core.control import DeviceReading

_LOGGER = logging.getLogger(__name__)

SWITCH_DOMAINS = ["switch", "input_boolean", "fan", "humidifier", "light"]
COMMAND_SECONDS = 20
HIGHEST_KW = 100

type Command = dict[str, Any]


def read(
    hass: HomeAssistant, switch: str | None, power_sensor: str | None, highest_kw: float = HIGHEST_KW
) -> DeviceReading:
    """Return what a device's switch and power sensor show."""
    position = position_of(hass, switch) if switch else None
    power = hass.states.get(power_sensor) if power_sensor else None
    if power is None:
        return DeviceReading(position)
    return DeviceReading(position, power_kw(power, highest_kw), power.last_reported, power.last_changed)


def position_of(hass: HomeAssistant, switch: str) -> bool | None:
    """Return whether a switch is on; None if that is not known."""
    state = hass.states.get(switch)
    return {STATE_ON: True, STATE_OFF: False}.get(state.state) if state else None


def measures_power(state: State) -> bool:
    """Tell whether a sensor has a unit of power."""
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) in PowerConverter.VALID_UNITS


async def async_switch(hass: HomeAssistant, switch: str, *, on: bool) -> None:
    """Turn a switch on or off."""
    await async_command(hass, switching(switch, on=on))


def switching(switch: str, *, on: bool) -> Command:
    """Return the action that turns a switch on or off."""
    return command(switch, SERVICE_TURN_ON if on else SERVICE_TURN_OFF)


def command(entity_id: str, action: str, **data: float) -> Command:
    """Return one of an entity's own actions, as a step of a script."""
    return {"action": f"{split_entity_id(entity_id)[0]}.{action}", "data": {ATTR_ENTITY_ID: entity_id, **data}}


async def async_command(hass: HomeAssistant, step: Command) -> None:
    """Send a command. Whether it worked is told by the entity's state alone."""
    domain, action = step["action"].split(".")
    try:
        async with asyncio.timeout(COMMAND_SECONDS):
            await hass.services.async_call(domain, action, dict(step["data"]), blocking=True)
    except Exception as error:  # noqa: BLE001 - integrations let their libraries' errors through
        _LOGGER.debug("%s failed: %r", step, error)


def as_number(value: Any) -> float | None:
    """Return a state's or an attribute's value if it is a finite number."""
    try:
        number = float(value)
    except TypeError, ValueError, OverflowError:
        return None
    return number if isfinite(number) else None


def number_of(hass: HomeAssistant, entity_id: str | None) -> float | None:
    """Return an entity's state if it is a number."""
    state = hass.states.get(entity_id) if entity_id else None
    return as_number(state.state) if state else None


def unit_shown_by(hass: HomeAssistant, entity_id: str) -> str | None:
    """Return the unit that an entity has now. Its owner may change that."""
    state = hass.states.get(entity_id)
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if state else None


def power_kw(state: State, highest_kw: float = HIGHEST_KW) -> float | None:
    """Return what a power sensor shows, in whichever unit it has now."""
    if not measures_power(state) or (value := as_number(state.state)) is None:
        return None
    kw = PowerConverter.convert(value, state.attributes[ATTR_UNIT_OF_MEASUREMENT], UnitOfPower.KILO_WATT)
    return kw if abs(kw) <= highest_kw else None


def is_gone(hass: HomeAssistant, entity_id: str) -> bool:
    """Tell whether an entity is disabled or not there at all."""
    registered = er.async_get(hass).async_get(entity_id)
    return registered.disabled if registered else hass.states.get(entity_id) is None


def energy_kwh(state: State) -> float | None:
    """Return what a sensor of energy shows; None for any other sensor."""
    unit, value = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT), as_number(state.state)
    if value is None or unit not in EnergyConverter.VALID_UNITS:
        return None
    return EnergyConverter.convert(value, unit, UnitOfEnergy.KILO_WATT_HOUR)
