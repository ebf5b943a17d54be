"""Reads the recorder's statistics and past states.

The action `recorder.get_statistics` does not tell units, and no action gives past states. So this leans on
the recorder's instance, its executor and its query functions, and on their raising SQLAlchemy's errors.
"""

import logging
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Literal

from homeassistant.components.recorder import history
from homeassistant.components.recorder.statistics import StatisticsRow, get_metadata, statistics_during_period
from homeassistant.const import UnitOfEnergy, UnitOfPower
from homeassistant.core import HomeAssistant, State
from homeassistant.helpers.recorder import DATA_INSTANCE, get_instance
from homeassistant.util.unit_conversion import EnergyConverter, PowerConverter
from sqlalchemy.exc import SQLAlchemyError

_LOGGER = logging.getLogger(__name__)
QUERY_ERRORS = (RuntimeError, SQLAlchemyError)
"""What a query raises if the recorder is shutting down, or its database fails."""
_UNITS = {
    PowerConverter.UNIT_CLASS: UnitOfPower.KILO_WATT.value,
    EnergyConverter.UNIT_CLASS: UnitOfEnergy.KILO_WATT_HOUR,
}

type Period = Literal["5minute", "hour"]
type Rows = list[StatisticsRow]
"""Each has its `start` as a Unix time, and the columns that were asked for."""


def is_recorder_ready(hass: HomeAssistant) -> bool:
    """Tell whether there is a recorder, and it has opened its database."""
    return DATA_INSTANCE in hass.data and hass.data[DATA_INSTANCE].async_db_ready.done()


async def async_query[T](hass: HomeAssistant, query: Callable[[], T]) -> T:
    """Run a function in the recorder's executor, which has the connections to the database."""
    return await get_instance(hass).async_add_executor_job(query)


def statistic_units(hass: HomeAssistant, statistic_ids: set[str]) -> dict[str, str | None]:
    """Return the unit of each statistic that exists. Call it inside `async_query`."""
    found = get_metadata(hass, statistic_ids=statistic_ids)
    return {name: metadata["unit_of_measurement"] for name, (_, metadata) in found.items()}


def power_rows(hass: HomeAssistant, statistic_ids: set[str], since: datetime, period: Period) -> dict[str, Rows]:
    """Return each sensor's `mean`, `min` and `max` in kW. Call it inside `async_query`."""
    return statistics_during_period(hass, since, None, statistic_ids, period, _UNITS, {"mean", "min", "max"})


def energy_rows(hass: HomeAssistant, statistic_ids: set[str], since: datetime, period: Period) -> dict[str, Rows]:
    """Return each counter's `sum` in kWh. Call it inside `async_query`."""
    return statistics_during_period(hass, since, None, statistic_ids, period, _UNITS, {"sum"})


async def async_past_states(hass: HomeAssistant, entity_id: str, since: datetime) -> list[State]:
    """Return an entity's state at a time, and each change since. There are none without a working recorder."""
    if DATA_INSTANCE not in hass.data:
        return []
    try:
        states = await async_query(hass, partial(history.state_changes_during_period, hass, since, entity_id=entity_id))
    except SQLAlchemyError as error:
        _LOGGER.debug("The history of %s cannot be read: %s", entity_id, error)
        return []
    return states.get(entity_id, [])
