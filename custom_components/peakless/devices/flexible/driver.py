"""The drivers of a pool pump, a boiler or a dehumidifier: by the day, or on spare sun."""

from collections.abc import Mapping
from datetime import time, timedelta
from typing import Any, ClassVar, override

from ... import const
from ...solver_core.control import FlexibleLoad, FlexibleState, SurplusLoad
from ..base.driver import Driver

HOURS, KWH = "hours", "kwh"


class FlexibleDriver(Driver[FlexibleState]):
    """Switches a load through its daily window."""

    model = "Flexible load"
    kind: ClassVar[type[FlexibleLoad]] = FlexibleLoad

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> FlexibleLoad:
        amount, in_hours = data[const.CONF_DAILY_AMOUNT], data[const.CONF_DAILY_UNIT] == HOURS
        return cls.kind(
            power_kw=data[const.CONF_POWER],
            earliest=time.fromisoformat(data.get(const.CONF_EARLIEST, data[const.CONF_FINISH_BY])),
            finish_by=time.fromisoformat(data[const.CONF_FINISH_BY]),
            daily_time=timedelta(hours=amount) if in_hours else None,
            daily_kwh=0.0 if in_hours else amount,
            min_on=timedelta(minutes=data[const.CONF_MIN_ON]),
            min_off=timedelta(minutes=data[const.CONF_MIN_OFF]),
            **common,
        )

    @classmethod
    @override
    def objection(cls, data: Mapping[str, Any]) -> str | None:
        return None if cls.build(data, name="").fits_window else "window_too_short"


class SurplusDriver(FlexibleDriver):
    """Switches a load with the sun. Its window is the whole day, from one finish-by time to the next."""

    model = "Surplus load"
    kind = SurplusLoad
