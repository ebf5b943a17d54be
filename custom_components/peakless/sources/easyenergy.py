"""easyEnergy: the invoiced price for import, and the bare market price for export."""

from collections.abc import Sequence
from datetime import date, time
from typing import override

from ..solver_core.forecasting.prices import Quote
from .actions import DailySource
from .base import Included


class EasyEnergySource(DailySource):
    """Every call is a request. A day that is not out fails as a broken connection does, so tomorrow is asked late."""

    name, domain, action = "easyEnergy", "easyenergy", "get_energy_usage_prices"
    included, fixed_currency = Included.ALL, "EUR"
    market_zone, published_from = "Europe/Amsterdam", time(15)
    always_exports, export_series = True, "market"

    @override
    async def async_day(self, day: date) -> Sequence[Quote]:
        return await self.async_call({**self._data(day), "price_type": "invoice", "incl_vat": True}, "prices")

    @override
    async def async_export_day(self, day: date) -> Sequence[Quote]:
        """Its action for return prices is not used, since those always include VAT."""
        return await self.async_call({**self._data(day), "price_type": "market", "incl_vat": False}, "prices")

    def _data(self, day: date) -> dict[str, str]:
        return {"config_entry": self.entry_id(), "start": str(day), "end": str(day), "granularity": "quarter"}
