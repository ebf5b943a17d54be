"""Setting up and reconfiguring the home: where its prices come from, and what is added to them."""

from functools import partial
from typing import Any, override

import probatio
from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
    OptionsFlow,
)
from homeassistant.const import CONF_CURRENCY, PERCENTAGE, UnitOfPower
from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from .. import const
from ..energy_dashboard import async_meter_values
from ..selectors import number
from ..sources import SOURCES, PriceError
from ..sources.base import HIGHEST_PRICE
from .appliance import FLAG, POWER_SENSOR
from .appliances import APPLIANCE_FLOWS
from .form import Form
from .options import HomeOptionsFlow, meter_errors


class HomeFlow(ConfigFlow):
    """A menu of the price sources at hand, and then one form."""

    VERSION = 1
    MINOR_VERSION = 1

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        return HomeOptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(cls, config_entry: ConfigEntry) -> dict[str, type[ConfigSubentryFlow]]:
        return dict(APPLIANCE_FLOWS)

    def __init__(self) -> None:
        # Home Assistant looks up a menu's steps by name, and each source is one.
        for key in SOURCES:
            setattr(self, f"async_step_{key}", partial(self._async_step_source, key))

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        offered = [key for key, source in SOURCES.items() if source.is_available(self.hass)]
        return self.async_show_menu(step_id="user", menu_options=offered)

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Choose the source anew. The form keeps what still applies."""
        return await self.async_step_user()

    async def _async_step_source(self, key: str, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        own_fields = SOURCES[key].fields(self.hass)
        price = number(-HIGHEST_PRICE, HIGHEST_PRICE, f"{SOURCES[key].likely_currency(self.hass)}/kWh")
        form = Form(
            {
                **own_fields,
                probatio.Required(const.CONF_FEE, default=0): price,
                probatio.Required(const.CONF_VAT, default=0): number(0, 100, PERCENTAGE),
                probatio.Required(const.CONF_FEED_IN, default=0): price,
                probatio.Required(const.CONF_FEED_IN_FOLLOWS, default=False): FLAG,
                **({} if self.source == SOURCE_RECONFIGURE else {probatio.Optional(const.CONF_METER): POWER_SENSOR}),
            },
            advanced={
                probatio.Optional(const.CONF_BLOCK_THRESHOLD): number(0, 1000, UnitOfPower.KILO_WATT),
                probatio.Optional(const.CONF_BLOCK_SURCHARGE): price,
            },
        )
        if user_input is None:
            return self.async_show_form(step_id=key, data_schema=form.schema(self, await self._async_known(key)))

        values = form.values(user_input)
        if errors := meter_errors(self.hass, values):
            return self.async_show_form(step_id=key, data_schema=form.schema(self, values), errors=errors)
        settings = {name: value for name, value in values.items() if name in own_fields}
        source = SOURCES[key](self.hass, settings)
        try:
            if (const.CONF_BLOCK_THRESHOLD in values) != (const.CONF_BLOCK_SURCHARGE in values):
                raise PriceError("block_incomplete")
            now = dt_util.utcnow()
            if not any(quote.end > now for quote in await source.async_quotes(now)):
                raise PriceError("prices_out_of_date")
        except PriceError as error:
            return self.async_show_form(
                step_id=key,
                data_schema=form.schema(self, values),
                errors={"base": error.key},
                description_placeholders=error.words,
            )

        data = {name: value for name, value in values.items() if name not in settings}
        data |= {const.CONF_SOURCE: key, const.CONF_SOURCE_SETTINGS: settings, CONF_CURRENCY: source.currency}
        if self.source != SOURCE_RECONFIGURE:
            options = {const.CONF_METER: data.pop(const.CONF_METER)} if const.CONF_METER in data else {}
            return self.async_create_entry(title="Peakless", data=data, options=options)
        entry = self._get_reconfigure_entry()
        if entry.state is ConfigEntryState.LOADED:
            return self.async_update_and_abort(entry, data=data)
        return self.async_update_reload_and_abort(entry, data=data)

    async def _async_known(self, key: str) -> dict[str, Any]:
        if self.source != SOURCE_RECONFIGURE:
            return await async_meter_values(self.hass)
        data = self._get_reconfigure_entry().data
        return {**data, **(data[const.CONF_SOURCE_SETTINGS] if data[const.CONF_SOURCE] == key else {})}
