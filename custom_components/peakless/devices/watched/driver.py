"""The driver of an appliance that is never switched."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any, override

from ... import const
from ...solver_core.control import DeviceReading
from ...solver_core.control.devices.base.learner import LearnerState
from ...solver_core.control.devices.watched import WatchedAppliance
from ..base.driver import Driver, common_settings


class WatchedDriver(Driver[WatchedAppliance, LearnerState]):
    """Only reads."""

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], options: Mapping[str, Any]) -> WatchedAppliance:
        return WatchedAppliance(
            power_kw=data[const.CONF_POWER],
            duration=timedelta(minutes=data[const.CONF_DURATION]),
            longest_pause=timedelta(minutes=data[const.CONF_LONGEST_PAUSE]),
            **common_settings(data),
        )

    @override
    def read(self) -> DeviceReading:
        return self._read_plug()
