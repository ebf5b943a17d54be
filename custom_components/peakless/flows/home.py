"""Setting up and reconfiguring the home: where its prices come from, and what is added to them."""

from collections.abc import Mapping
from functools import partial
from typing import Any, override

from homeassistant.config_entries import (
    SOURCE_RECONFIGURE,
    SOURCE_USER,
    ConfigEntry,
    ConfigEntryState,
    ConfigFlowResult,
    ConfigSubentryFlow,
    FlowType,
    OptionsFlow,
    SubentryFlowContext,
)
from homeassistant.const import CONF_CURRENCY
from homeassistant.core import HomeAssistant, callback

from .. import const
from ..common.settings import follows_export_prices
from ..compat.previews import async_close_preview, async_open_preview, async_register_preview
from ..const import MINOR_VERSION
from ..devices.registry import DEVICE_KINDS, FIRST_KIND
from ..forms.form import Form
from ..forms.texts import Texts
from ..history.energy_dashboard import async_meter_values
from ..solver_core.forecasting.prices import PriceBook
from ..sources import SOURCES, PriceError
from ..sources.sensor import CONF_ENTITIES
from .adding import flow_of
from .carry_over import carried_over
from .community import CommunityFlow, RejoinFlow
from .contract import INCLUDED, follows_import_prices, missing_answer
from .doubts import Questions, has_amounts, net_metering_doubts, published_doubts, typed_doubts
from .first_devices import FirstDevicesFlow
from .options import HomeOptionsFlow, meter_errors
from .preview import SourceTrial, async_preview
from .suggestions import async_price_sensor, has_measuring_plug
from .tariff import check_terms, in_effect, tariff_form


class HomeFlow(FirstDevicesFlow, RejoinFlow):
    """A menu of the price sources at hand, one form with a live preview of its prices, and then the devices."""

    VERSION = 1
    MINOR_VERSION = MINOR_VERSION

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: ConfigEntry) -> OptionsFlow:
        return HomeOptionsFlow()

    @classmethod
    @callback
    @override
    def async_get_supported_subentry_types(cls, config_entry: ConfigEntry) -> dict[str, type[ConfigSubentryFlow]]:
        return {**{key: flow_of(key) for key in DEVICE_KINDS}, const.COMMUNITY: CommunityFlow}

    @staticmethod
    @override
    async def async_setup_preview(hass: HomeAssistant) -> None:
        async_register_preview(hass)

    def __init__(self) -> None:
        super().__init__()
        self._key = ""
        self._currency = ""
        """The one that the form's amounts are labelled with."""
        self._questions = Questions()
        self._trials: dict[str, SourceTrial] = {}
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
        self._key, self._texts = key, await Texts.async_load(self.hass)
        async_open_preview(
            self.hass, self.flow_id, partial(async_preview, self.hass, self._async_check_draft, self._texts)
        )
        if self.source == SOURCE_RECONFIGURE:
            return self._show_again(self._get_reconfigure_entry().data)
        values, self._currency = await async_meter_values(self.hass), SOURCES[key].likely_currency(self.hass)
        if CONF_ENTITIES in SOURCES[key].fields(self.hass) and (sensor := await async_price_sensor(self.hass)):
            values[CONF_ENTITIES] = [sensor]
            self._currency = SOURCES[key](self.hass, values).currency
        return self._show(values)

    def _show_again(self, stored: Mapping[str, Any]) -> ConfigFlowResult:
        """Show the form with what still applies. What the owner has confirmed before is not questioned again."""
        kind = SOURCES[self._key]
        if stored[const.CONF_SOURCE] == self._key:
            self._currency = kind(self.hass, stored[const.CONF_SOURCE_SETTINGS]).currency
        else:
            self._currency = kind.likely_currency(self.hass)
        if const.CONF_AMOUNTS_UNASKED not in stored:
            self._questions.settle(typed_doubts(stored))
        self._questions.settle(net_metering_doubts(self.hass, stored))

        about = [self._texts[f"common.about_{self._key}"]]
        if self._currency != stored[CONF_CURRENCY]:
            about.append(self._texts["common.new_currency"].format(old=stored[CONF_CURRENCY], new=self._currency))
        elif stored[const.CONF_SOURCE] != self._key:
            about.append(self._texts["common.new_source"])
        return self._show(carried_over(stored, self._key, self._currency), about=" ".join(about))

    async def async_step_tariff(self, user_input: dict[str, Any]) -> ConfigFlowResult:
        """Take the form, if its source has prices and no question is open."""
        values = self._form().values(user_input)
        if errors := meter_errors(self.hass, values):
            return self._show(values, errors)
        try:
            data, book = await self._async_check(values)
        except PriceError as error:
            return self._show(values, {"base": error.key}, **error.words)
        question = self._follow_currency(data) or missing_answer(self.hass, data) or self._next_doubt(data, book)
        if question:
            return self._show(values, {"base": question.key}, **question.words)

        if self.source != SOURCE_RECONFIGURE:
            options = {const.CONF_METER: data.pop(const.CONF_METER)} if const.CONF_METER in data else {}
            return await self._async_offer_devices(data, options)
        entry = self._get_reconfigure_entry()
        if const.CONF_OFFERED in entry.data:
            data[const.CONF_OFFERED] = entry.data[const.CONF_OFFERED]
        if entry.state is ConfigEntryState.LOADED:
            return self.async_update_and_abort(entry, data=data)
        return self.async_update_reload_and_abort(entry, data=data)

    @override
    async def async_on_create_entry(self, result: ConfigFlowResult) -> ConfigFlowResult:
        """Go straight on to the first appliance, in a home that has a plug for one and no device yet."""
        if not result["result"].subentries and has_measuring_plug(self.hass):
            step = await self.hass.config_entries.subentries.async_init(
                (result["result"].entry_id, FIRST_KIND), context=SubentryFlowContext(source=SOURCE_USER)
            )
            result["next_flow"] = (FlowType.CONFIG_SUBENTRIES_FLOW, step["flow_id"])
        return result

    @callback
    @override
    def async_remove(self) -> None:
        async_close_preview(self.hass, self.flow_id)

    def _follow_currency(self, data: Mapping[str, Any]) -> PriceError | None:
        """Label the form with the currency of the chosen prices, and ask about amounts that were typed in another."""
        labelled, self._currency = self._currency, data[CONF_CURRENCY]
        if labelled != self._currency and has_amounts(data):
            return PriceError("amounts_in_other_currency", old=labelled, new=self._currency)
        return None

    def _next_doubt(self, data: Mapping[str, Any], book: PriceBook) -> PriceError | None:
        doubts = typed_doubts(data, book.prices.values()) + net_metering_doubts(self.hass, data)
        if SOURCES[self._key](self.hass, data[const.CONF_SOURCE_SETTINGS]).unit_may_change:
            doubts += published_doubts(book, self._currency)
        return self._questions.next_of(doubts)

    def _form(self) -> Form:
        with_meter = self.source != SOURCE_RECONFIGURE
        return tariff_form(self.hass, SOURCES[self._key], self._currency, self._texts, with_meter=with_meter)

    def _show(self, values: dict[str, Any], errors: dict[str, str] | None = None, **words: str) -> ConfigFlowResult:
        needs_export_terms = bool(values.get(const.CONF_FEED_IN_FOLLOWS))
        opened = [*in_effect(values), *(INCLUDED if needs_export_terms else ())]
        return self.async_show_form(
            step_id="tariff",
            data_schema=self._form().schema(self, values, opened),
            errors=errors,
            description_placeholders={"about": self._texts[f"common.about_{self._key}"], **words},
            preview=const.DOMAIN,
        )

    async def _async_check_draft(self, draft: dict[str, Any]) -> tuple[dict[str, Any], PriceBook]:
        form = self._form()
        return await self._async_check(form.values(form.schema(self, {})(draft)))

    async def _async_check(self, values: dict[str, Any]) -> tuple[dict[str, Any], PriceBook]:
        """Return the entry's data and its prices, or raise a `PriceError`."""
        kind = SOURCES[self._key]
        own_fields = kind.fields(self.hass) | kind.export_fields()
        settings = {name: value for name, value in values.items() if name in own_fields}
        trial = self._trials.setdefault(repr(sorted(settings.items())), SourceTrial(kind(self.hass, settings)))
        check_terms(values, trial.source)
        book = await trial.async_prices(with_export=follows_export_prices(values))
        data = {name: value for name, value in values.items() if name not in settings}
        data |= {const.CONF_SOURCE: self._key, const.CONF_SOURCE_SETTINGS: settings}
        if not follows_import_prices(self.hass, data):
            data = {name: value for name, value in data.items() if name not in INCLUDED}
        return data | {CONF_CURRENCY: trial.source.currency}, book
