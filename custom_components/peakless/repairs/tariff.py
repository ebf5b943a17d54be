"""The repairs that ask about prices and the contract."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, override

import probatio
from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import CONF_CURRENCY

from .. import const
from ..flows.carry_over import carried_over
from ..flows.contract import INCLUDED, charges_to_ask, lacks_market_price
from ..flows.doubts import Questions, typed_doubts
from ..flows.tariff import selector_for
from ..home import PeaklessConfigEntry
from ..sources import SOURCES


class _TermsFlow(RepairsFlow, ABC):
    """Asks for a few of the contract's numbers, and questions them as the form for prices does."""

    mark: ClassVar[str]

    def __init__(self, entry: PeaklessConfigEntry, subject: str) -> None:
        self._entry = entry
        self._questions = Questions()
        self._questions.settle(typed_doubts(entry.data))

    @abstractmethod
    def _asked(self) -> tuple[str, ...]:
        """Return the settings to ask for."""

    @abstractmethod
    def _answered(self, answers: dict[str, Any]) -> dict[str, Any]:
        """Return the entry's new data."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Show the form, with what was really typed before."""
        data = self._entry.data
        return self._show(carried_over(data, data[const.CONF_SOURCE], data[CONF_CURRENCY]))

    async def async_step_terms(self, user_input: dict[str, Any]) -> RepairsFlowResult:
        """Store the answers, once each field has one."""
        if self.mark not in self._entry.data:
            # The form for prices was submitted meanwhile.
            return self.async_create_entry(data={})
        if any(key not in user_input for key in self._asked()):
            return self._show(user_input, {"base": "answer_missing"})
        data = self._answered(user_input)
        del data[self.mark]
        if doubt := self._questions.next_of(typed_doubts(data)):
            return self._show(user_input, {"base": doubt.key}, **doubt.words)
        self.hass.config_entries.async_update_entry(self._entry, data=data)
        return self.async_create_entry(data={})

    def _show(self, values: dict[str, Any], errors: dict[str, str] | None = None, **words: str) -> RepairsFlowResult:
        currency = self._entry.data[CONF_CURRENCY]
        schema = probatio.Schema({probatio.Optional(key): selector_for(key, currency) for key in self._asked()})
        return self.async_show_form(
            step_id="terms",
            data_schema=self.add_suggested_values_to_schema(schema, values),
            errors=errors,
            description_placeholders=words,
        )


class ChargesFlow(_TermsFlow):
    """Asks for the fee and the VAT that were left at 0."""

    mark = const.CONF_CHARGES_UNASKED

    @override
    def _asked(self) -> tuple[str, ...]:
        return charges_to_ask(SOURCES[self._entry.data[const.CONF_SOURCE]], self._entry.data[CONF_CURRENCY])

    @override
    def _answered(self, answers: dict[str, Any]) -> dict[str, Any]:
        data = {**self._entry.data, **answers}
        following = dict(data)
        following |= following.pop(const.CONF_EXPORT_UNASKED, {})
        # The answers may show that the prices are bare, so that export can follow them again with no more questions.
        return data if lacks_market_price(self.hass, following) else following


class ExportFlow(_TermsFlow):
    """Asks what to take off the published price. Factor and amount are shown too, as they may have stood in for it."""

    mark = const.CONF_EXPORT_UNASKED

    @override
    def _asked(self) -> tuple[str, ...]:
        return (*INCLUDED, const.CONF_FEED_IN_MULTIPLIER, const.CONF_FEED_IN)

    @override
    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        return self._show({const.CONF_FEED_IN_MULTIPLIER: 1, **self._entry.data, **self._entry.data[self.mark]})

    @override
    def _answered(self, answers: dict[str, Any]) -> dict[str, Any]:
        return {**self._entry.data, const.CONF_FEED_IN_FOLLOWS: True, **answers}


class BelievePricesFlow(ConfirmRepairFlow):
    """Takes prices that seemed to be in a wrong unit, because the owner says that they are right."""

    def __init__(self, entry: PeaklessConfigEntry, subject: str) -> None:
        self._entry = entry

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        if user_input is not None and self._entry.state is ConfigEntryState.LOADED:
            await self._entry.runtime_data.prices.async_believe()
        return await super().async_step_confirm(user_input)
