"""Green Planet Energy: the prices of the next 24 hours."""

from collections.abc import Sequence
from datetime import datetime, time
from typing import override

from homeassistant.util import dt as dt_util

from ..solver_core.forecasting.prices import PriceBook, Quote
from ..solver_core.model.clock import slot_start
from .actions import ActionSource
from .price_lists import without_muddled_hour

REFRESHED_BY = time(1, 15)
"""The integration files prices under "today" and "tomorrow", and its hourly refresh moves them on after midnight."""


class GreenPlanetSource(ActionSource):
    """The action answers from memory, and by the wall clock."""

    name, domain, action = "Green Planet Energy", "green_planet_energy", "get_prices"
    fixed_currency = "EUR"

    @override
    async def async_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        zone = dt_util.get_default_time_zone()
        may_be_stale = now.astimezone(zone).time() < REFRESHED_BY
        if may_be_stale and slot_start(now) in known.prices:
            return ()
        # What may be a day old is taken only until it can be read again.
        data = {"config_entry_id": self.entry_id(), "hours": 1.25 if may_be_stale else 24}
        return without_muddled_hour(await self.async_call(data, "prices"), zone)
