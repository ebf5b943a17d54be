"""A surplus load's form."""

from typing import Any, override

import probatio
from homeassistant.config_entries import SOURCE_USER, SubentryFlowResult

from ... import const
from ...forms.fields import POWER, TIME
from ...forms.form import Form
from ...forms.selectors import number
from ..base.fields import FIND_SENSOR, ON_RELEASE, PHASE, PRIORITY, THRESHOLD
from ..flexible.flow import DAILY_UNIT, ON_A_PLUG, FlexibleFlow, run_and_pause_fields
from ..flexible.keys import CONF_DAILY_AMOUNT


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
                **ON_A_PLUG,
                probatio.Required(const.CONF_POWER, default=1): POWER,
                **PRIORITY,
                probatio.Required(CONF_DAILY_AMOUNT, default=0): number(0, 500, ""),
                **DAILY_UNIT,
            },
            advanced={
                probatio.Required(const.CONF_FINISH_BY, default="08:00:00"): TIME,
                **ON_RELEASE,
                **run_and_pause_fields(5),
                **THRESHOLD,
                **PHASE,
                **FIND_SENSOR,
            },
        )

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        return await super()._async_errors(values) if self.has_meter else {"base": "needs_meter"}
