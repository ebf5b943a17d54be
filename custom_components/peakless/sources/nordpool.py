"""Home Assistant's own Nord Pool integration: wholesale prices per MWh, by Central European day."""

from collections.abc import Mapping, Sequence
from datetime import date, time
from typing import Any, override

import probatio
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import SelectSelector, SelectSelectorConfig

from ..forms.selectors import Fields
from ..solver_core.forecasting.prices import Quote
from .actions import DailySource
from .base import Included
from .price_lists import scaled

CONF_AREA = "area"


class NordPoolSource(DailySource):
    """The custom integration of the same name lacks the action."""

    name, domain, action = "Nord Pool", "nordpool", "get_prices_for_date"
    included = Included.NOTHING
    market_zone, published_from = "Europe/Oslo", time(12, 45)

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        areas = list(cls._set_up_with(hass).get("areas", ()))
        default = areas[0] if areas else probatio.UNDEFINED
        return {probatio.Required(CONF_AREA, default=default): SelectSelector(SelectSelectorConfig(options=areas))}

    @classmethod
    @override
    def likely_currency(cls, hass: HomeAssistant) -> str:
        return str(cls._set_up_with(hass).get(CONF_CURRENCY, hass.config.currency))

    @property
    @override
    def currency(self) -> str:
        """It stays the one in which the fee was typed, even if Nord Pool is set to another later."""
        return str(self.settings.get(CONF_CURRENCY) or super().currency)

    @override
    async def async_day(self, day: date) -> Sequence[Quote]:
        area = self.settings[CONF_AREA]
        data = {"config_entry": self.entry_id(), "date": day, "areas": [area], "currency": self.currency}
        return scaled(await self.async_call(data, area), 0.001)

    @classmethod
    def _set_up_with(cls, hass: HomeAssistant) -> Mapping[str, Any]:
        return next((each.data for each in hass.config_entries.async_entries(cls.domain) if "areas" in each.data), {})
