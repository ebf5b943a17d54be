"""OMIE: wholesale prices for Spain and Portugal, by Central European day."""

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import override

import probatio
from homeassistant.core import HomeAssistant

from ..forms.selectors import Fields, choice
from ..solver_core.forecasting.prices import Quote
from ..solver_core.model.clock import DAY, SLOT, on_day
from .actions import DailySource
from .base import Included
from .price_lists import without_muddled_hour

CONF_COUNTRY = "country"


class OmieSource(DailySource):
    """Every call is a request."""

    name, domain, action = "OMIE", "omie", "get_prices_for_date"
    included, fixed_currency = Included.NOTHING, "EUR"
    market_zone, published_from, unpublished = "Europe/Madrid", time(13, 30), ("data_not_available",)

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        default = "pt" if hass.config.country == "PT" else "es"
        return {probatio.Required(CONF_COUNTRY, default=default): choice(CONF_COUNTRY, ["es", "pt"])}

    @override
    async def async_day(self, day: date) -> Sequence[Quote]:
        country, zone = self.settings[CONF_COUNTRY], await self.async_zone()
        quotes = await self.async_call({"date": day, "countries": [country]}, country)
        if not quotes or quotes[-1].start + SLOT == on_day(day + DAY, time(), zone):
            return without_muddled_hour(quotes, zone)
        # Its library counts quarters from midnight on the wall clock, so those after a clock change are an hour off.
        midnight, on_the_wall = on_day(day, time(), zone), datetime.combine(day, time(), zone)
        starts = (midnight + (quote.start.astimezone(zone) - on_the_wall) for quote in quotes)
        return [Quote(start, start + SLOT, quote.price) for start, quote in zip(starts, quotes, strict=True)]
