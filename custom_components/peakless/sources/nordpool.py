"""Home Assistant's own Nord Pool integration, read through its action."""

import asyncio
import logging
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any, cast, override

import probatio
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig
from homeassistant.util import dt as dt_util

from ..selectors import Fields
from ..solver_core.forecasting.prices import Quote
from ..solver_core.model.clock import DAY, on_day
from .base import PriceError, PriceSource

_LOGGER = logging.getLogger(__name__)

NORDPOOL = "nordpool"
ACTION = "get_prices_for_date"
CONF_AREA = "area"
MARKET_ZONE = "Europe/Oslo"
PUBLISHED_FROM = time(12, 45)
TIMEOUT_SECONDS = 60


def _entry(hass: HomeAssistant) -> ConfigEntry | None:
    # The custom integration of the same name has neither the action nor a list of areas.
    return next((entry for entry in hass.config_entries.async_entries(NORDPOOL) if "areas" in entry.data), None)


class NordPoolSource(PriceSource):
    """Asks for each delivery day until it has it whole, and never before it can be out: a call may be a request."""

    def __init__(self, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        super().__init__(hass, settings)
        self._complete: set[date] = set()

    @classmethod
    @override
    def is_available(cls, hass: HomeAssistant) -> bool:
        return _entry(hass) is not None and hass.services.has_service(NORDPOOL, ACTION)

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        entry = _entry(hass)
        areas = list(entry.data["areas"]) if entry else []
        default = areas[0] if areas else probatio.UNDEFINED
        return {probatio.Required(CONF_AREA, default=default): SelectSelector(SelectSelectorConfig(options=areas))}

    @classmethod
    @override
    def likely_currency(cls, hass: HomeAssistant) -> str:
        entry = _entry(hass)
        return str(entry.data[CONF_CURRENCY]) if entry else hass.config.currency

    @override
    async def async_quotes(self, now: datetime) -> Sequence[Quote]:
        zone = await dt_util.async_get_time_zone(MARKET_ZONE)
        assert zone is not None
        market = now.astimezone(zone)
        today = market.date()
        days = [today, today + DAY] if market.time() >= PUBLISHED_FROM else [today]
        self._complete &= set(days)
        quotes: list[Quote] = []
        for day in (day for day in days if day not in self._complete):
            try:
                found = await self._async_day(day)
            except PriceError as error:
                if day == today:
                    raise
                _LOGGER.debug("Tomorrow's prices could not be read: %s", error)
                break
            quotes += found
            if any(quote.end >= on_day(day + DAY, time(), zone) for quote in found):
                self._complete.add(day)
        return quotes

    async def _async_day(self, day: date) -> list[Quote]:
        if (entry := _entry(self.hass)) is None:
            raise PriceError("nordpool_failed", cause="Nord Pool is not set up")
        # The currency stays the one in which the fee was typed, even if Nord Pool is set to another later.
        area, currency = self.settings[CONF_AREA], self.settings.get(CONF_CURRENCY, self.currency)
        data = {"config_entry": entry.entry_id, "date": day, "areas": [area], "currency": currency}
        try:
            async with asyncio.timeout(TIMEOUT_SECONDS):
                response = await self.hass.services.async_call(
                    NORDPOOL, ACTION, data, blocking=True, return_response=True
                )
            return [
                Quote(_utc(row["start"]), _utc(row["end"]), row["price"] / 1000)
                for row in cast("dict[str, list[dict[str, Any]]]", response)[area]
                if row["price"] is not None
            ]
        except Exception as error:
            # The action lets its library's errors through unwrapped.
            raise PriceError("nordpool_failed", cause=str(error) or type(error).__name__) from error


def _utc(stamp: str) -> datetime:
    return dt_util.as_utc(datetime.fromisoformat(stamp))
