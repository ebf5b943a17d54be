"""Spain's regulated PVPC tariff: an attribute for each hour on the wall clock."""

from collections.abc import Mapping
from datetime import date, time, tzinfo
from typing import Any, override

from homeassistant.core import HomeAssistant
from homeassistant.helpers import entity_registry as er

from ..solver_core.forecasting.prices import Quote
from ..solver_core.model import HOUR
from ..solver_core.model.clock import DAY, on_day
from .entities import IntegrationSource, registered
from .price_lists import as_price


class PvpcSource(IntegrationSource):
    """With an API token, the integration also has the price for export."""

    platform, export_suffix = "pvpc_hourly_pricing", "_INJECTION"
    fixed_currency = "EUR"

    @classmethod
    @override
    def candidates(cls, hass: HomeAssistant) -> list[er.RegistryEntry]:
        tariffs = {entry.unique_id for entry in hass.config_entries.async_entries(cls.platform)}
        return [each for each in registered(hass, cls.platform) if each.unique_id in tariffs]

    @override
    def parse(self, attributes: Mapping[str, Any], today: date, zone: tzinfo) -> list[Quote]:
        quotes = []
        for prefix, day in (("price", today), ("price_next_day", today + DAY)):
            start, end = on_day(day, time(), zone), on_day(day + DAY, time(), zone)
            for hour in (start + n * HOUR for n in range((end - start) // HOUR)):
                local = hour.astimezone(zone)
                repeated = "_d" if local.fold else ""
                if (price := as_price(attributes.get(f"{prefix}_{local:%H}h{repeated}"))) is not None:
                    quotes.append(Quote(hour, hour + HOUR, price))
        return quotes
