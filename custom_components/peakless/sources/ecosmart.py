"""ecosmart: a forecast of New Zealand's wholesale price, in cents."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, override

import probatio
from homeassistant.const import CONF_DEVICE_ID
from homeassistant.core import HomeAssistant
from homeassistant.helpers.selector import DeviceSelector, DeviceSelectorConfig

from ..forms.selectors import Fields
from ..solver_core.forecasting.prices import PriceBook, Quote
from ..solver_core.model.clock import SLOT
from .actions import ActionSource, Pace
from .base import Included
from .entities import registered
from .price_lists import scaled


class EcosmartSource(ActionSource):
    """Every call is a request, so it is asked once in each half-hour. GST is added later, with the fees."""

    name, domain, action = "ecosmart", "ecosmart", "get_forecasts"
    included, fixed_currency = Included.NOTHING, "NZD"
    price_keys = ("price_excl_gst",)

    def __init__(self, hass: HomeAssistant, settings: Mapping[str, Any]) -> None:
        super().__init__(hass, settings)
        self._pace = Pace(2 * SLOT)

    @classmethod
    @override
    def fields(cls, hass: HomeAssistant) -> Fields:
        default = next((each.device_id for each in registered(hass, cls.domain) if each.device_id), probatio.UNDEFINED)
        devices = DeviceSelector(DeviceSelectorConfig(integration=cls.domain))
        return {probatio.Required(CONF_DEVICE_ID, default=default): devices}

    @override
    async def async_quotes(self, now: datetime, known: PriceBook) -> Sequence[Quote]:
        self.entry_id()
        return await self._pace.async_ask(now, self._async_forecast)

    async def _async_forecast(self) -> Sequence[Quote]:
        return scaled(await self.async_call({CONF_DEVICE_ID: self.settings[CONF_DEVICE_ID]}, "forecasts"), 0.01)
