"""Zonneplan: all-in prices."""

from collections.abc import Sequence
from datetime import datetime
from typing import override

from ..solver_core.forecasting.prices import PriceBook, Quote
from .actions import ActionSource
from .base import Included


class ZonneplanSource(ActionSource):
    """The action answers from memory. Hours stand in where it holds no quarters."""

    name, domain, action = "Zonneplan", "zonneplan", "get_electricity_prices"
    included, fixed_currency = Included.ALL, "EUR"
    unpublished = ("no_electricity_prices",)

    @override
    async def async_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        return await self._async_prices("quarter") or await self._async_prices("hour")

    async def _async_prices(self, interval: str) -> Sequence[Quote]:
        return await self.async_call({"config_entry": self.entry_id(), "interval": interval}, "prices")
