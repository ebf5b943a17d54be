"""The driver of an appliance that is never switched."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any, override

from ... import const
from ...solver_core.control import WatchedAppliance
from ...solver_core.control.devices.base.learner import LearnerState
from ..base.driver import Driver


class WatchedDriver(Driver[LearnerState]):
    """Only reads."""

    model = "Watched appliance"
    is_scheduled = False

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> WatchedAppliance:
        return WatchedAppliance(
            power_kw=data[const.CONF_POWER],
            duration=timedelta(minutes=data[const.CONF_DURATION]),
            longest_pause=timedelta(minutes=data[const.CONF_LONGEST_PAUSE]),
            **common,
        )
