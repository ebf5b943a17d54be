"""The driver of a pool pump, a boiler or a dehumidifier."""

from collections.abc import Mapping
from datetime import time, timedelta
from typing import Any, ClassVar, override

from homeassistant.const import CONF_NAME

from ... import const
from ...solver_core.control import DeviceReading
from ...solver_core.control.devices.flexible import FlexibleLoad, FlexibleState
from ..base.driver import Driver, common_settings
from .keys import CONF_DAILY_AMOUNT, CONF_DAILY_UNIT, CONF_EARLIEST, CONF_MIN_OFF, CONF_MIN_ON

HOURS, KWH = "hours", "kwh"


class FlexibleDriver(Driver[FlexibleLoad, FlexibleState]):
    """Switches a load through its daily window."""

    device_type: ClassVar[type[FlexibleLoad]] = FlexibleLoad

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], options: Mapping[str, Any]) -> FlexibleLoad:
        amount, in_hours = data[CONF_DAILY_AMOUNT], data[CONF_DAILY_UNIT] == HOURS
        return cls.device_type(
            power_kw=data[const.CONF_POWER],
            earliest=time.fromisoformat(data.get(CONF_EARLIEST, data[const.CONF_FINISH_BY])),
            finish_by=time.fromisoformat(data[const.CONF_FINISH_BY]),
            daily_time=timedelta(hours=amount) if in_hours else None,
            daily_kwh=0.0 if in_hours else amount,
            min_on=timedelta(minutes=data[CONF_MIN_ON]),
            min_off=timedelta(minutes=data[CONF_MIN_OFF]),
            **common_settings(data),
        )

    @classmethod
    @override
    def objection(cls, data: Mapping[str, Any]) -> str | None:
        return None if cls.build({**data, CONF_NAME: ""}, {}).fits_window else "window_too_short"

    @override
    def read(self) -> DeviceReading:
        return self._read_plug()
