"""Asks whether a tank that was added before the form asked has a mixing valve."""

import probatio
from homeassistant.components.repairs import RepairsFlow, RepairsFlowResult
from homeassistant.config_entries import ConfigEntry, ConfigSubentry
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.selector import BooleanSelector

from ...common.issues import Issue, async_set_issue
from ...forms.units import temperature_unit
from ...solver_core.control.devices.tank.needs import USUAL_HIGHEST
from .keys import CONF_HIGHEST, CONF_LEGIONELLA, CONF_MIXING_VALVE, CONF_READY

QUESTION = probatio.Schema({probatio.Required(CONF_MIXING_VALVE, default=False): BooleanSelector()})


@callback
def async_ask_for_mixing_valve(hass: HomeAssistant, tank: ConfigSubentry) -> None:
    """Raise the repair if its owner has not answered."""
    if CONF_MIXING_VALVE not in tank.data:
        async_set_issue(hass, Issue.MIXING_VALVE, tank.subentry_id, active=True, **_placeholders(hass, tank))


class MixingValveFlow(RepairsFlow):
    """Stores the answer, as the tank's own form would."""

    def __init__(self, entry: ConfigEntry, subentry_id: str) -> None:
        self._entry, self._subentry_id = entry, subentry_id

    async def async_step_init(self, user_input: dict[str, str] | None = None) -> RepairsFlowResult:
        """Begin with the question."""
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: dict[str, bool] | None = None) -> RepairsFlowResult:
        """Explain what has changed, and ask."""
        if (tank := self._entry.subentries.get(self._subentry_id)) is None:
            return self.async_abort(reason="tank_gone")
        if user_input is None:
            placeholders = _placeholders(self.hass, tank)
            return self.async_show_form(step_id="confirm", data_schema=QUESTION, description_placeholders=placeholders)
        self.hass.config_entries.async_update_subentry(self._entry, tank, data={**tank.data, **user_input})
        return self.async_create_entry(data={})


def _placeholders(hass: HomeAssistant, tank: ConfigSubentry) -> dict[str, str]:
    degrees = temperature_unit(hass)
    return {
        "name": tank.title,
        "highest": degrees.said(tank.data.get(CONF_HIGHEST, USUAL_HIGHEST)),
        "ready": degrees.said(tank.data[CONF_READY]),
        "cycle": degrees.said(tank.data[CONF_LEGIONELLA]),
    }
