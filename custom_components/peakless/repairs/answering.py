"""The repairs that ask for a setting that only the owner knows."""

from typing import Any, override

import probatio
from homeassistant.components.repairs import ConfirmRepairFlow, RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import UnitOfElectricCurrent

from .. import const
from ..devices.car.flow import CAR_PHASES
from ..devices.car.keys import CONF_MOST_AMPS
from ..flows.options import PEAK_FREE, WIRING
from ..forms.fields import POWER_SENSOR
from ..forms.selectors import choice, number
from ..solver_core.control import OnRelease
from ..solver_core.control.devices.car.needs import LEAST_AMPS
from ..upgrade.chargers import FORMER_AMPS
from ..upgrade.unanswered import with_answer
from .replacing import SettingsForm

SELECTORS = {
    const.CONF_PHASES: WIRING,
    const.CONF_PEAK_FREE: PEAK_FREE,
    const.CONF_PHASE: CAR_PHASES,
    const.CONF_POWER_SENSOR: POWER_SENSOR,
    CONF_MOST_AMPS: number(LEAST_AMPS, FORMER_AMPS, UnitOfElectricCurrent.AMPERE, 1),
    const.CONF_ON_RELEASE: choice(const.CONF_ON_RELEASE, [OnRelease.ON.value, OnRelease.OFF.value]),
}


class AnswerFlow(RepairsFlow):
    """Asks for a setting of the device with `subentry_id` or, if that is empty, of the home."""

    def __init__(self, key: str, entry: ConfigEntry, subentry_id: str) -> None:
        self._key, self._entry = key, entry
        self._subentry = entry.subentries.get(subentry_id)

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Go to the question."""
        return await self.async_step_answer()

    async def async_step_answer(self, user_input: dict[str, Any] | None = None) -> RepairsFlowResult:
        """Ask until there is an answer. The field is optional, or the frontend would fill in a guess of its own."""
        if user_input and self._key in user_input:
            self._store(user_input[self._key])
            return self.async_create_entry(data={})
        return self.async_show_form(
            step_id="answer",
            data_schema=probatio.Schema({probatio.Optional(self._key): SELECTORS[self._key]}),
            errors=None if user_input is None else {self._key: "needs_answer"},
            description_placeholders={"name": self._subentry.title} if self._subentry else None,
        )

    def _store(self, value: object) -> None:
        entries, entry, subentry = self.hass.config_entries, self._entry, self._subentry
        if subentry is None:
            entries.async_update_entry(entry, options=with_answer(entry.options, self._key, value))
        else:
            entries.async_update_subentry(entry, subentry, data=with_answer(subentry.data, self._key, value))


class OpenFormFlow(ConfirmRepairFlow):
    """Explains, and then opens the form for prices or that for the whole home."""

    def __init__(self, form: str, entry: ConfigEntry, subject: str) -> None:
        self._form, self._entry = form, entry

    @override
    async def async_step_confirm(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        if user_input is None:
            return await super().async_step_confirm()
        form = SettingsForm(self.hass, self._entry, self._form)
        step = await form.async_start()
        # Ending with an abort keeps the repair until the form has the answer.
        return self.async_abort(reason="open_settings", next_flow=(form.flow_type, step["flow_id"]))
