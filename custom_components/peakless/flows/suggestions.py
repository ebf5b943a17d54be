"""Entities that a household need not look for, because there is no doubt about them."""

from collections.abc import Sequence
from datetime import tzinfo

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..devices.base.plugs import power_sensor_of
from ..sources.entities import unit_of
from ..sources.price_lists import MAX_ITEMS, read_quotes
from ..sources.units import scale_of


def has_measuring_plug(hass: HomeAssistant) -> bool:
    """Tell whether the home has a plug that a dishwasher could be on."""
    return any(power_sensor_of(hass, switch) for switch in hass.states.async_entity_ids(Platform.SWITCH))


async def async_price_sensor(hass: HomeAssistant) -> str | None:
    """Return the sensor with a list of prices, if there is just one. Of several, one may be for export or for gas."""
    priced = [state for state in hass.states.async_all(Platform.SENSOR) if scale_of(unit_of(state)) is not None]
    found = await hass.async_add_executor_job(_with_price_lists, priced, dt_util.get_default_time_zone())
    return found[0] if len(found) == 1 else None


def _with_price_lists(states: Sequence[State], zone: tzinfo) -> list[str]:
    found = []
    for state in states:
        lists = {name: items for name, items in state.attributes.items() if isinstance(items, list | tuple)}
        today = state.last_updated.astimezone(zone).date()
        if sum(map(len, lists.values())) <= MAX_ITEMS and read_quotes(lists, today, zone):
            found.append(state.entity_id)
    return found
