"""Joining an energy community, changing its settings, and joining again with a new invitation."""

from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    ConfigSubentryFlow,
    SubentryFlowResult,
)
from homeassistant.const import CONF_CODE, CONF_CURRENCY, CONF_TOKEN, CONF_URL
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from .. import const
from ..community.joining import HubError, address_of, async_check, async_join
from ..selectors import Fields, number
from ..settings import community_of, tariff_of
from ..solver_core.market.amounts import HIGHEST_PRICE
from .appliance import FLAG
from .form import Form

CODE = selector.TextSelector(selector.TextSelectorConfig(autocomplete="off"))
INVITATION: Fields = {probatio.Required(CONF_URL): selector.TextSelector(), probatio.Required(CONF_CODE): CODE}
FIELD_OF_ERROR = {
    "bad_address": CONF_URL,
    "not_encrypted": CONF_URL,
    "bad_code": CONF_CODE,
    "needs_charges": const.CONF_KEPT,
}


async def _async_redeemed(
    hass: HomeAssistant, entry: ConfigEntry, values: Mapping[str, Any]
) -> tuple[str, dict[str, Any]]:
    """Return the community's name, and the values with the secrets in place of the code."""
    address = address_of(values[CONF_URL])
    joined = await async_join(hass, address, values[CONF_CODE], entry.data[CONF_CURRENCY])
    data = {key: value for key, value in values.items() if key != CONF_CODE}
    return joined.community, data | {CONF_URL: address, CONF_TOKEN: joined.token, const.CONF_PAGE_KEY: joined.page_key}


def _complete(values: Mapping[str, Any]) -> Mapping[str, Any]:
    if const.CONF_KEPT not in values:
        raise HubError("needs_charges")
    return values


def _errors(error: HubError | None) -> dict[str, str]:
    return {FIELD_OF_ERROR.get(error.key, "base"): error.key} if error else {}


class CommunityFlow(ConfigSubentryFlow):
    """One form. The hub is asked last, since that uses up the code."""

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Join."""
        entry, error = self._get_entry(), None
        if community_of(entry):
            return self.async_abort(reason="already_joined")
        if const.CONF_METER not in entry.options:
            return self.async_abort(reason="needs_meter")
        form, tariff = self._form(INVITATION), tariff_of(entry.data)
        # All that is added to the market's price is the careful guess. A price that has it all inside gives none.
        added = round((tariff.fee_per_kwh + tariff.tax_per_kwh) * (1 + tariff.vat), 4)
        values: dict[str, Any] = {const.CONF_KEPT: added} if added > 0 else {}
        if user_input is not None:
            try:
                title, data = await _async_redeemed(self.hass, entry, _complete(values := form.values(user_input)))
            except HubError as refusal:
                error = refusal
            else:
                return self.async_create_entry(title=title, data=data, unique_id=const.COMMUNITY)
        return self._show("user", form, values, error)

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Change the charges, follow a hub that has moved, or take a new code."""
        entry, subentry, error = self._get_entry(), self._get_reconfigure_subentry(), None
        form = self._form({probatio.Required(CONF_URL): selector.TextSelector(), probatio.Optional(CONF_CODE): CODE})
        values = dict(subentry.data)
        if user_input is not None:
            # A field that has been emptied is not sent.
            values.pop(const.CONF_WORTH, None)
            values |= form.values(user_input)
            try:
                address = address_of(_complete(user_input)[CONF_URL])
                if values.get(CONF_CODE, "").strip():
                    _, values = await _async_redeemed(self.hass, entry, values)
                elif address != subentry.data[CONF_URL]:
                    await async_check(self.hass, address, values[CONF_TOKEN])
            except HubError as refusal:
                error = refusal
            else:
                values.pop(CONF_CODE, None)
                return self.async_update_and_abort(entry, subentry, data=values | {CONF_URL: address})
        return self._show("reconfigure", form, values, error)

    def _form(self, invitation: Fields) -> Form:
        price = number(0, float(HIGHEST_PRICE), f"{self._get_entry().data[CONF_CURRENCY]}/kWh")
        # The frontend would fill a required number with 0, which here is the one answer that can lose money.
        return Form(
            {**invitation, probatio.Optional(const.CONF_KEPT): price},
            peak={
                probatio.Optional(const.CONF_WORTH): price,
                probatio.Required(const.CONF_SHARES_HABITS, default=False): FLAG,
            },
            advanced={
                probatio.Required(const.CONF_KEEPS_NETWORK, default=True): FLAG,
                probatio.Required(const.CONF_SELLING_FEE, default=0): price,
            },
        )

    def _show(self, step_id: str, form: Form, values: Mapping[str, Any], error: HubError | None) -> SubentryFlowResult:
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
                _, data = await _async_redeemed(self.hass, entry, values)
            except HubError as refusal:
                error = refusal
            else:
                self.hass.config_entries.async_update_subentry(entry, subentry, data=data)
                return self.async_abort(reason="reauth_successful")
        return self.async_show_form(
            step_id="reauth_confirm",
            data_schema=Form(INVITATION).schema(self, values),
            errors=_errors(error),
            description_placeholders={"community": subentry.title, **(error.words if error else {})},
        )
