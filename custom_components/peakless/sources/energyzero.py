"""EnergyZero: the all-in price for import, and the bare market price for export."""

from collections.abc import Sequence
from datetime import date, time
from typing import Any, override

from ..solver_core.forecasting.prices import Quote
from .actions import DailySource
from .base import Included


class EnergyZeroSource(DailySource):
    """Every call is a request, and one missing day fails all of it."""

    name, domain, action = "EnergyZero", "energyzero", "get_energy_prices"
    included, fixed_currency = Included.ALL, "EUR"
    published_from, unpublished = time(14), ("no_data",)
    always_exports = True

    @override
    async def async_day(self, day: date) -> Sequence[Quote]:
        return await self._async_prices(day, price_type="all_in", incl_vat=True)

    @override
    async def async_export_day(self, day: date) -> Sequence[Quote]:
        return await self._async_prices(day, price_type="market", incl_vat=False)

    async def _async_prices(self, day: date, **kind: Any) -> Sequence[Quote]:
        data = {"config_entry": self.entry_id(), "start": str(day), "end": str(day), "interval": "quarter", **kind}
        return await self.async_call(data, "prices")
