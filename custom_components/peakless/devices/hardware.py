"""Reading and switching other integrations' entities."""

import asyncio
import logging
from datetime import datetime
from functools import partial

from homeassistant.components.recorder import history
from homeassistant.const import (
    ATTR_ENTITY_ID,
    ATTR_UNIT_OF_MEASUREMENT,
    SERVICE_TURN_OFF,
    SERVICE_TURN_ON,
    STATE_OFF,
    STATE_ON,
    UnitOfPower,
)
from homeassistant.core import HomeAssistant, State, split_entity_id
from homeassistant.helpers.recorder import DATA_INSTANCE, get_instance
from homeassistant.util.unit_conversion import PowerConverter
from sqlalchemy.exc import SQLAlchemyError

from ..solver_core.control import Reading

_LOGGER = logging.getLogger(__name__)

SWITCH_DOMAINS = ["switch", "input_boolean", "fan", "humidifier", "light"]
COMMAND_SECONDS = 20
HIGHEST_KW = 100


def read(hass: HomeAssistant, switch: str | None, power_sensor: str | None) -> Reading:
    """Return what an appliance's entities show."""
    power = hass.states.get(power_sensor) if power_sensor else None
    position = position_of(hass, switch) if switch else None
    return Reading(position, _power_kw(power), power.last_reported) if power else Reading(position)


async def async_highest_kw(hass: HomeAssistant, power_sensor: str, since: datetime) -> float:
    """Return the highest power that the recorder has of a sensor; 0 if it has none."""
    if DATA_INSTANCE not in hass.data:
        return 0.0
    look_up = partial(history.state_changes_during_period, hass, since, entity_id=power_sensor)
    try:
        states = await get_instance(hass).async_add_executor_job(look_up)
    except SQLAlchemyError as error:
        _LOGGER.debug("The history of %s cannot be read: %s", power_sensor, error)
        return 0.0
    return max((_power_kw(state) or 0.0 for state in states.get(power_sensor, ())), default=0.0)


def position_of(hass: HomeAssistant, switch: str) -> bool | None:
    """Return whether a switch is on; None if that is not known."""
    state = hass.states.get(switch)
    return {STATE_ON: True, STATE_OFF: False}.get(state.state) if state else None


def measures_power(state: State) -> bool:
    """Tell whether a sensor has a unit of power."""
    return state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) in PowerConverter.VALID_UNITS


async def async_switch(hass: HomeAssistant, switch: str, *, on: bool) -> None:
    """Send a command. Whether it worked is told by the switch's state alone."""
    action = SERVICE_TURN_ON if on else SERVICE_TURN_OFF
    try:
        async with asyncio.timeout(COMMAND_SECONDS):
            await hass.services.async_call(split_entity_id(switch)[0], action, {ATTR_ENTITY_ID: switch}, blocking=True)
    except Exception as error:  # noqa: BLE001 - integrations let their libraries' errors through
        _LOGGER.debug("%s failed for %s: %r", action, switch, error)


def _power_kw(state: State) -> float | None:
    if not measures_power(state):
        return None
    try:
        value = float(state.state)
    except ValueError:
        return None
    power_kw = PowerConverter.convert(value, state.attributes[ATTR_UNIT_OF_MEASUREMENT], UnitOfPower.KILO_WATT)
    return power_kw if abs(power_kw) <= HIGHEST_KW else None
