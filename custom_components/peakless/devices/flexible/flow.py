"""A flexible load's form."""

from typing import Any, override

import probatio
from homeassistant.const import UnitOfTime
from homeassistant.helpers import selector

from ... import const
from ...forms.fields import POWER, POWER_SENSOR, SWITCH, TIME
from ...forms.form import Form
from ...forms.selectors import Fields, choice, number
from ..base.fields import FIND_SENSOR, NAME, ON_RELEASE, PHASE, PRIORITY, THRESHOLD
from ..base.flow import DeviceFlow
from .driver import HOURS, KWH, FlexibleDriver
from .keys import CONF_DAILY_AMOUNT, CONF_DAILY_UNIT, CONF_EARLIEST, CONF_MIN_OFF, CONF_MIN_ON

ON_A_PLUG: Fields = {
    NAME: selector.TextSelector(),
    probatio.Optional(const.CONF_SWITCH): SWITCH,
    probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
}
DAILY_UNIT: Fields = {probatio.Required(CONF_DAILY_UNIT, default=HOURS): choice(CONF_DAILY_UNIT, [HOURS, KWH])}


def run_and_pause_fields(minutes: int) -> Fields:
    """Return the fields for the shortest run and the shortest pause."""
    length = number(0, 720, UnitOfTime.MINUTES, 1)
    return {probatio.Required(key, default=minutes): length for key in (CONF_MIN_ON, CONF_MIN_OFF)}


class FlexibleFlow(DeviceFlow):
    """A pool pump, a boiler or a dehumidifier."""

    @override
    def form(self) -> Form:
        return Form(
            {
                **ON_A_PLUG,
                probatio.Required(const.CONF_POWER, default=1): POWER,
                probatio.Required(CONF_DAILY_AMOUNT, default=4): number(0.05, 500, ""),
                **DAILY_UNIT,
                probatio.Required(CONF_EARLIEST, default="00:00:00"): TIME,
                probatio.Required(const.CONF_FINISH_BY, default="00:00:00"): TIME,
                **ON_RELEASE,
            },
            advanced={**run_and_pause_fields(15), **THRESHOLD, **PRIORITY, **PHASE, **FIND_SENSOR},
        )

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        return {CONF_DAILY_AMOUNT: reason} if (reason := FlexibleDriver.objection(values)) else {}
