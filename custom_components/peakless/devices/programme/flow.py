"""A programme appliance's form."""

from typing import Any, override

import probatio
from homeassistant.config_entries import SOURCE_USER
from homeassistant.const import UnitOfEnergy
from homeassistant.helpers import selector

from ... import const
from ...forms.fields import FLAG, POWER_SENSOR, SWITCH, TIME
from ...forms.form import LINKS, Form
from ...forms.selectors import Fields, number
from ...forms.texts import Texts
from ..base.fields import DURATION, FIND_SENSOR, NAME, PAUSE, THRESHOLD
from ..base.flow import DeviceFlow
from .keys import CONF_ENERGY, CONF_HOLD, CONF_START_ACTION


class ProgrammeFlow(DeviceFlow):
    """A dishwasher, a washer or a dryer."""

    @override
    def form(self) -> Form:
        name: Fields = {NAME: selector.TextSelector()}
        plug: Fields = {probatio.Optional(const.CONF_SWITCH): SWITCH}
        finish_by: Fields = {probatio.Required(const.CONF_FINISH_BY, default="07:00:00"): TIME}
        sensor: Fields = {probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR}
        run: Fields = {
            probatio.Required(const.CONF_DURATION, default=120): DURATION,
            probatio.Required(CONF_ENERGY, default=1): number(0.01, 50, UnitOfEnergy.KILO_WATT_HOUR),
        }
        if const.CONF_PROFILE in self.stored:
            return Form({**name, **finish_by, **run, **plug, **sensor}, advanced=FIND_SENSOR)
        return Form(
            {**name, **plug, probatio.Required(CONF_HOLD, default=False): FLAG, **finish_by, **sensor, **run},
            advanced={
                probatio.Optional(CONF_START_ACTION): selector.ActionSelector(),
                **THRESHOLD,
                probatio.Required(const.CONF_LONGEST_PAUSE, default=20): PAUSE,
                **FIND_SENSOR,
            },
        )

    @override
    def _placeholders(self, texts: Texts) -> dict[str, str]:
        if const.CONF_PROFILE in self.stored:
            return {"about": texts["common.programme_by_profile"]}
        # The first one's form may open by itself, right after the prices.
        is_first = self.source == SOURCE_USER and not self.others
        return {"about": texts["common.first_programme" if is_first else "common.programme"].format_map(LINKS)}

    @override
    def _what_next(self, values: dict[str, Any]) -> str | None:
        if const.CONF_PROFILE in values:
            return "by_profile"
        if values[CONF_HOLD]:
            return "held" if const.CONF_POWER_SENSOR in values else "held_on_request"
        if values.get(CONF_START_ACTION):
            return "connected"
        return "powered" if const.CONF_SWITCH in values else None

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        if values.get(CONF_HOLD) and const.CONF_SWITCH not in values:
            return {const.CONF_SWITCH: "hold_needs_switch"}
        if not await self._async_are_valid(values, CONF_START_ACTION):
            return {CONF_START_ACTION: "invalid_action"}
        return {}
