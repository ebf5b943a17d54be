"""The community's tariff as the only price source, for entries in which it has replaced the home's own contract.

It cannot be chosen. Other homes keep their own source, and `CommunityPrices` lays the tariff over it. A repair asks
these entries for theirs, and until then this source gives them a plan.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import override

from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from ..solver_core.forecasting.prices import PriceBook, Quote
from .base import Included, PriceError, PriceSource


class CommunitySource(PriceSource):
    """It reads what the running home has been sent. The thresholds reach the plan from there too."""

    included = Included.ALL
    may_withdraw = True

    @classmethod
    @override
    def is_available(cls, hass: HomeAssistant) -> bool:
        return False

    @classmethod
    @override
    def likely_currency(cls, hass: HomeAssistant) -> str:
        """A hub admits only homes that have its currency."""
        currencies = (str(entry.data[CONF_CURRENCY]) for entry in hass.config_entries.async_entries(DOMAIN))
        return next(currencies, hass.config.currency)

    @override
    async def async_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        homes = (getattr(entry, "runtime_data", None) for entry in self.hass.config_entries.async_entries(DOMAIN))
        supply = next((home.community.organiser.expected() for home in homes if home and home.community), None)
        if supply is None or all(each.span.end <= now for each in supply.tariff):
            raise PriceError("no_community_tariff")
        quotes: Sequence[Quote] = supply.quotes()
        return quotes
