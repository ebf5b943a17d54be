"""The forms of the appliances that sit on a plug."""

from typing import Any, override

import probatio
from homeassistant.config_entries import SOURCE_USER, SubentryFlowResult
from homeassistant.const import UnitOfEnergy, UnitOfPower, UnitOfTime
from homeassistant.helpers import selector

from .. import const
from ..devices.base.flow import FIND_SENSOR, FLAG, NAME, PHASE, POWER, POWER_SENSOR, PRIORITY, SWITCH, TIME, DeviceFlow
from ..devices.base.release_field import ON_RELEASE
from ..devices.flexible.driver import HOURS, KWH, FlexibleDriver
from ..forms.form import LINKS, Form
from ..forms.selectors import Fields, choice, number
from ..forms.texts import Texts

_ON_A_PLUG: Fields = {
    NAME: selector.TextSelector(),
    probatio.Optional(const.CONF_SWITCH): SWITCH,
    probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
}
_DURATION = number(5, 720, UnitOfTime.MINUTES, 1)
_PAUSE = number(1, 120, UnitOfTime.MINUTES, 1)
_THRESHOLD: Fields = {probatio.Required(const.CONF_THRESHOLD, default=20): number(1, 1000, UnitOfPower.WATT)}
_UNIT: Fields = {probatio.Required(const.CONF_DAILY_UNIT, default=HOURS): choice(const.CONF_DAILY_UNIT, [HOURS, KWH])}


def _spells(minutes: int) -> Fields:
    length = number(0, 720, UnitOfTime.MINUTES, 1)
    return {probatio.Required(key, default=minutes): length for key in (const.CONF_MIN_ON, const.CONF_MIN_OFF)}


class ProgrammeFlow(DeviceFlow):
    """A dishwasher, a washer or a dryer."""

    @override
    def form(self) -> Form:
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Optional(const.CONF_SWITCH): SWITCH,
                probatio.Required(const.CONF_HOLD, default=False): FLAG,
                probatio.Required(const.CONF_FINISH_BY, default="07:00:00"): TIME,
                probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
                probatio.Required(const.CONF_DURATION, default=120): _DURATION,
                probatio.Required(const.CONF_ENERGY, default=1): number(0.01, 50, UnitOfEnergy.KILO_WATT_HOUR),
            },
            advanced={
                probatio.Optional(const.CONF_START_ACTION): selector.ActionSelector(),
                **_THRESHOLD,
                probatio.Required(const.CONF_LONGEST_PAUSE, default=20): _PAUSE,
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
        if values[const.CONF_HOLD]:
            return "held" if const.CONF_POWER_SENSOR in values else "held_on_request"
        if values.get(const.CONF_START_ACTION):
            return "connected"
        return "powered" if const.CONF_SWITCH in values else None

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        if values[const.CONF_HOLD] and const.CONF_SWITCH not in values:
            return {const.CONF_SWITCH: "hold_needs_switch"}
        return (
            {}
            if await self._async_are_valid(values, const.CONF_START_ACTION)
            else {const.CONF_START_ACTION: "invalid_action"}
        )


class FlexibleFlow(DeviceFlow):
    """A pool pump, a boiler or a dehumidifier."""

    @override
    def form(self) -> Form:
        return Form(
            {
                **_ON_A_PLUG,
                probatio.Required(const.CONF_POWER, default=1): POWER,
                probatio.Required(const.CONF_DAILY_AMOUNT, default=4): number(0.05, 500, ""),
                **_UNIT,
                probatio.Required(const.CONF_EARLIEST, default="00:00:00"): TIME,
                probatio.Required(const.CONF_FINISH_BY, default="00:00:00"): TIME,
                **ON_RELEASE,
            },
            advanced={**_spells(15), **_THRESHOLD, **PRIORITY, **PHASE, **FIND_SENSOR},
        )

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        return {const.CONF_DAILY_AMOUNT: reason} if (reason := FlexibleDriver.objection(values)) else {}


class SurplusFlow(FlexibleFlow):
    """A load that waits for spare sun."""

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Say what is missing before anything is typed."""
        if self.source == SOURCE_USER and not self.has_meter:
            return self.async_abort(reason="needs_meter")
        return await super().async_step_user(user_input)

    @override
    def form(self) -> Form:
        return Form(
            {
                **_ON_A_PLUG,
                probatio.Required(const.CONF_POWER, default=1): POWER,
                **PRIORITY,
                probatio.Required(const.CONF_DAILY_AMOUNT, default=0): number(0, 500, ""),
                **_UNIT,
            },
            advanced={
                probatio.Required(const.CONF_FINISH_BY, default="08:00:00"): TIME,
                **ON_RELEASE,
                **_spells(5),
                **_THRESHOLD,
                **PHASE,
                **FIND_SENSOR,
            },
        )

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        return await super()._async_errors(values) if self.has_meter else {"base": "needs_meter"}


class WatchedFlow(DeviceFlow):
    """An oven, or anything else that is never switched."""

    @override
    def form(self) -> Form:
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Required(const.CONF_POWER_SENSOR): POWER_SENSOR,
                probatio.Required(const.CONF_POWER, default=2): POWER,
                probatio.Required(const.CONF_DURATION, default=60): _DURATION,
            },
            advanced={**_THRESHOLD, probatio.Required(const.CONF_LONGEST_PAUSE, default=10): _PAUSE},
        )
