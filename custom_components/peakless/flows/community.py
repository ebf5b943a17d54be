"""Joining an energy community, changing its settings, and joining again with a new invitation."""

from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentry,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_CODE, CONF_CURRENCY, CONF_TOKEN, CONF_URL
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from .. import const
from ..common.settings import community_of, tariff_of
from ..community.joining import JoinFailedError, async_check, async_find, async_join
from ..forms.fields import FLAG
from ..forms.form import Form
from ..forms.selectors import Fields, number
from ..forms.texts import Texts
from ..solver_core.market.amounts import HIGHEST_PRICE
from ..sources import PriceError
from .doubts import Questions, community_doubts
from .tariff import check_network_charges, network_charges_table, selector_for

CODE = selector.TextSelector(selector.TextSelectorConfig(autocomplete="off"))
INVITATION: Fields = {probatio.Required(CONF_URL): selector.TextSelector(), probatio.Required(CONF_CODE): CODE}
FIELD_OF_ERROR = {
    "bad_address": CONF_URL,
    "not_encrypted": CONF_URL,
    "no_https": CONF_URL,
    "bad_code": CONF_CODE,
    "needs_charges": const.CONF_KEPT,
}
CONSENTS = (const.CONF_WORTH, const.CONF_SHARES_HABITS, const.CONF_FOLLOWS_TARIFF)
"""What the owner has agreed to with one organiser does not pass to another unasked."""
ADDED_TO_TARIFF = (
    const.CONF_TARIFF_FEE,
    const.CONF_TARIFF_VAT,
    const.CONF_TARIFF_MULTIPLIER,
    const.CONF_TARIFF_NETWORK_CHARGES,
)
"""What one organiser's prices leave out, another's may hold."""
MAY_BE_EMPTIED = (const.CONF_KEPT, const.CONF_WORTH, const.CONF_TARIFF_NETWORK_CHARGES)
"""The frontend does not send a field that has been emptied."""

type Refusal = JoinFailedError | PriceError


async def _async_redeemed(
    hass: HomeAssistant, entry: ConfigEntry, values: Mapping[str, Any]
) -> tuple[str, dict[str, Any]]:
    """Return the community's name, and the values with the secrets in place of the code."""
    address = await async_find(hass, values[CONF_URL])
    joined = await async_join(hass, address, values[CONF_CODE], entry.data[CONF_CURRENCY])
    data = {key: value for key, value in values.items() if key != CONF_CODE}
    return joined.community, data | {CONF_URL: address, CONF_TOKEN: joined.token, const.CONF_PAGE_KEY: joined.page_key}


async def _async_checked_address(hass: HomeAssistant, settings: Mapping[str, Any], typed: str) -> str:
    """Return the hub's address. If it is a new one, the hub there has to know the home."""
    address = await async_find(hass, typed)
    if address != settings[CONF_URL]:
        await async_check(hass, address, settings[CONF_TOKEN])
    return address


def _errors(error: Refusal | None) -> dict[str, str]:
    return {FIELD_OF_ERROR.get(error.key, "base"): error.key} if error else {}


class CommunityFlow(ConfigSubentryFlow):
    """One form. The hub is asked last, since that uses up the code."""

    def __init__(self) -> None:
        self._questions = Questions()

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Join."""
        entry = self._get_entry()
        error: Refusal | None = None
        if community_of(entry):
            return self.async_abort(reason="already_joined")
        if const.CONF_METER not in entry.options:
            return self.async_abort(reason="needs_meter")
        form, tariff = await self._async_form(INVITATION), tariff_of(entry.data)
        # All that is added to the market's price is the careful guess. A price that has it all inside gives none.
        added = round((tariff.fee_per_kwh + tariff.tax_per_kwh) * (1 + tariff.vat), 4)
        values: dict[str, Any] = {const.CONF_KEPT: added} if added > 0 else {}
        if user_input is not None:
            values = form.values(user_input)
            try:
                self._check(values)
                title, data = await _async_redeemed(self.hass, entry, values)
            except (JoinFailedError, PriceError) as refusal:
                error = refusal
            else:
                return self.async_create_entry(title=title, data=data, unique_id=const.COMMUNITY)
        return self._show("user", form, values, error)

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Change the charges, follow a hub that has moved, or take a new code."""
        entry, subentry = self._get_entry(), self._get_reconfigure_subentry()
        error: Refusal | None = None
        form = await self._async_form(
            {probatio.Required(CONF_URL): selector.TextSelector(), probatio.Optional(CONF_CODE): CODE}
        )
        title, values = subentry.title, dict(subentry.data)
        if user_input is None:
            self._questions.settle(community_doubts(values, entry.data[CONF_CURRENCY]))
        else:
            values = {key: value for key, value in values.items() if key not in MAY_BE_EMPTIED}
            values |= form.values(user_input)
            try:
                self._check(values)
                if values.get(CONF_CODE, "").strip():
                    title, values = await _async_redeemed(self.hass, entry, values)
                else:
                    values[CONF_URL] = await _async_checked_address(self.hass, subentry.data, values[CONF_URL])
            except (JoinFailedError, PriceError) as refusal:
                error = refusal
            else:
                values.pop(CONF_CODE, None)
                return self.async_update_and_abort(entry, subentry, title=title, data=values)
        return self._show("reconfigure", form, values, error)

    def _check(self, values: Mapping[str, Any]) -> None:
        """Raise what is missing or wrong and, once each, what is doubtful."""
        if const.CONF_KEPT not in values:
            raise JoinFailedError("needs_charges")
        check_network_charges(values.get(const.CONF_TARIFF_NETWORK_CHARGES))
        if doubt := self._questions.next_of(community_doubts(values, self._get_entry().data[CONF_CURRENCY])):
            raise doubt

    async def _async_form(self, invitation: Fields) -> Form:
        currency, texts = self._get_entry().data[CONF_CURRENCY], await Texts.async_load(self.hass)
        price = number(0, float(HIGHEST_PRICE), f"{currency}/kWh")
        # The frontend would fill a required number with 0, which here is the one answer that can lose money.
        return Form(
            {**invitation, probatio.Optional(const.CONF_KEPT): price},
            peak={
                probatio.Required(const.CONF_FOLLOWS_TARIFF, default=False): FLAG,
                probatio.Optional(const.CONF_WORTH): price,
                probatio.Required(const.CONF_SHARES_HABITS, default=False): FLAG,
            },
            advanced={
                probatio.Required(const.CONF_KEEPS_NETWORK, default=True): FLAG,
                probatio.Required(const.CONF_SELLING_FEE, default=0): price,
                probatio.Required(const.CONF_TARIFF_FEE, default=0): selector_for(const.CONF_FEE, currency),
                probatio.Required(const.CONF_TARIFF_VAT, default=0): selector_for(const.CONF_VAT, currency),
                probatio.Required(const.CONF_TARIFF_MULTIPLIER, default=1): selector_for(
                    const.CONF_MULTIPLIER, currency
                ),
                probatio.Optional(const.CONF_TARIFF_NETWORK_CHARGES): network_charges_table(currency, texts),
            },
        )

    def _show(self, step_id: str, form: Form, values: Mapping[str, Any], error: Refusal | None) -> SubentryFlowResult:
        return self.async_show_form(
            step_id=step_id,
            data_schema=form.schema(self, values),
            errors=_errors(error),
            description_placeholders=error.words if error else None,
        )


class RejoinFlow(ConfigFlow):
    """The part of the home's flow that asks for a new code when the hub refuses the token."""

    async def async_step_reauth(self, entry_data: Mapping[str, Any]) -> ConfigFlowResult:
        """Begin."""
        return await self.async_step_reauth_confirm()

    async def async_step_reauth_confirm(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Take the code."""
        entry, error = self._get_reauth_entry(), None
        if (subentry := community_of(entry)) is None:
            return self.async_abort(reason="not_joined")
        values = {**subentry.data, **(user_input or {})}
        if user_input is not None:
            try:
                title, data = await _async_redeemed(self.hass, entry, values)
            except JoinFailedError as refusal:
                error = refusal
            else:
                return self._rejoined(subentry, title, data)
        return self.async_show_form(
            step_id="reauth_confirm",
            data_schema=Form(INVITATION).schema(self, values),
            errors=_errors(error),
            description_placeholders={"community": subentry.title, **(error.words if error else {})},
        )

    def _rejoined(self, subentry: ConfigSubentry, title: str, data: dict[str, Any]) -> ConfigFlowResult:
        """Store the new membership. This form shows none of the settings, so another hub starts without the last's."""
        is_other_hub = data[CONF_URL] != subentry.data[CONF_URL]
        if is_other_hub:
            data = {key: value for key, value in data.items() if key not in (*CONSENTS, *ADDED_TO_TARIFF)}
        self.hass.config_entries.async_update_subentry(self._get_reauth_entry(), subentry, title=title, data=data)
        if is_other_hub:
            return self.async_abort(reason="joined_another", description_placeholders={"community": title})
        return self.async_abort(reason="reauth_successful")
