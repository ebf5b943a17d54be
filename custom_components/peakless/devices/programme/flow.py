"""A programme appliance's form."""

from typing import Any, override

import probatio
from homeassistant.config_entries import SOURCE_USER
from homeassistant.const import UnitOfEnergy
from homeassistant.helpers import selector

from ... import const
from ...forms.fields import FLAG, POWER_SENSOR, SWITCH, TIME
from ...forms.form import LINKS, Form
from ...forms.selectors import number
from ...forms.texts import Texts
from ..base.fields import DURATION, FIND_SENSOR, NAME, PAUSE, THRESHOLD
from ..base.flow import DeviceFlow
from .keys import CONF_ENERGY, CONF_HOLD, CONF_START_ACTION


class ProgrammeFlow(DeviceFlow):
    """A dishwasher, a washer or a dryer."""

    @override
    def form(self) -> Form:
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Optional(const.CONF_SWITCH): SWITCH,
                probatio.Required(CONF_HOLD, default=False): FLAG,
                probatio.Required(const.CONF_FINISH_BY, default="07:00:00"): TIME,
                probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
                probatio.Required(const.CONF_DURATION, default=120): DURATION,
                probatio.Required(CONF_ENERGY, default=1): number(0.01, 50, UnitOfEnergy.KILO_WATT_HOUR),
            },
            advanced={
                probatio.Optional(CONF_START_ACTION): selector.ActionSelector(),
                **THRESHOLD,
                probatio.Required(const.CONF_LONGEST_PAUSE, default=20): PAUSE,
                **FIND_SENSOR,
            },
        )

    @override
    def _placeholders(self, texts: Texts) -> dict[str, str]:
        # The first one's form may open by itself, right after the prices.
        is_first = self.source == SOURCE_USER and not self.others
        return {"about": texts["common.first_programme" if is_first else "common.programme"].format_map(LINKS)}

    @override
    def _what_next(self, values: dict[str, Any]) -> str | None:
        if values[CONF_HOLD]:
            return "held" if const.CONF_POWER_SENSOR in values else "held_on_request"
        if values.get(CONF_START_ACTION):
            return "connected"
        return "powered" if const.CONF_SWITCH in values else None

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        if values[CONF_HOLD] and const.CONF_SWITCH not in values:
            return {const.CONF_SWITCH: "hold_needs_switch"}
        if not await self._async_are_valid(values, CONF_START_ACTION):
            return {CONF_START_ACTION: "invalid_action"}
        return {}
