"""A watched appliance's form."""

from typing import override

import probatio
from homeassistant.helpers import selector

from ... import const
from ...forms.fields import POWER, POWER_SENSOR
from ...forms.form import Form
from ..base.fields import DURATION, NAME, PAUSE, THRESHOLD
from ..base.flow import DeviceFlow


class WatchedFlow(DeviceFlow):
    """An oven, or anything else that is never switched."""

    @override
    def form(self) -> Form:
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Required(const.CONF_POWER_SENSOR): POWER_SENSOR,
                probatio.Required(const.CONF_POWER, default=2): POWER,
                probatio.Required(const.CONF_DURATION, default=60): DURATION,
            },
            advanced={**THRESHOLD, probatio.Required(const.CONF_LONGEST_PAUSE, default=10): PAUSE},
        )
