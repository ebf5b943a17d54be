"""Solar forecasts, as the Energy dashboard gets them and as sensors list them."""

import asyncio
import logging
from collections.abc import Iterable, Mapping
from datetime import datetime
from itertools import islice
from typing import Any

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant, State
from homeassistant.util import dt as dt_util

from ..compat.solar_forecasts import async_forecast_wh, ends_at_sunset
from ..solver_core.forecasting.sun import Yield, periods
from ..solver_core.model import HOUR
from .price_lists import as_price

_LOGGER = logging.getLogger(__name__)

MOST_VALUES = 20_000
HIGHEST_KW = 1000
READ_SECONDS = 10
MAPS = {"wh_period_15m": False, "watts": True, "wh_period": False, "wh_hours": False}
"""Attributes that map a time to W (true) or to Wh, the finest first."""
LISTS = ("detailedForecast", "detailedHourly", "forecast")
"""Attributes that list `period_start` and `pv_estimate`, the mean in kW."""


async def async_provided(hass: HomeAssistant, entry_id: str) -> list[Yield]:
    """Return one provider's forecast; nothing if it has none."""
    entry = hass.config_entries.async_get_entry(entry_id)
    if entry is None or entry.state is not ConfigEntryState.LOADED:
        return []
    try:
        async with asyncio.timeout(READ_SECONDS):
            forecast = await async_forecast_wh(hass, entry)
        wh = _stamped(forecast.items())
    except Exception as error:  # noqa: BLE001 - integrations let their libraries' errors through
        _LOGGER.debug("%s gave no solar forecast: %r", entry.title, error)
        return []
    return _energies(wh, is_power=False, name_the_end=entry.domain == "forecast_solar" and ends_at_sunset(wh))


def listed(state: State) -> list[Yield]:
    """Return the forecast in a sensor's attributes."""
    for key, is_power in MAPS.items():
        if isinstance(values := state.attributes.get(key), Mapping) and (stamped := _stamped(values.items())):
            return _energies(stamped, is_power=is_power)
    for key in LISTS:
        if isinstance(items := state.attributes.get(key), list | tuple):
            pairs = ((item.get("period_start"), item.get("pv_estimate")) for item in items if isinstance(item, Mapping))
            if stamped := _stamped(pairs):
                return _energies({stamp: kw * 1000 for stamp, kw in stamped.items()}, is_power=True)
    return []


def _stamped(pairs: Iterable[tuple[Any, Any]]) -> dict[datetime, float]:
    """Keep the pairs of a time and a number, in UTC. A time without an offset is local."""
    stamped = {}
    for stamp, value in islice(pairs, MOST_VALUES):
        try:
            moment = dt_util.as_utc(stamp if isinstance(stamp, datetime) else datetime.fromisoformat(stamp))
        except TypeError, ValueError, OverflowError:
            continue
        if (number := as_price(value)) is not None and 1970 < moment.year < 2200:
            stamped[moment] = number
    return stamped


def _energies(values: Mapping[datetime, float], *, is_power: bool, name_the_end: bool = False) -> list[Yield]:
    energies = []
    for stamp, span in periods(values, name_the_end=name_the_end).items():
        hours = (span.end - span.start) / HOUR
        kwh = values[stamp] / 1000
        if is_power:
            kwh *= hours
        if abs(kwh) <= HIGHEST_KW * hours:
            energies.append(Yield(span, kwh))
    return energies
