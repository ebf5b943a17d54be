"""A load that runs on spare sun."""

from ... import const
from ..base.entities import FINISH_BY, SCHEDULED
from ..base.kind import DeviceKind
from ..base.look import Look
from ..flexible.keys import CONF_DAILY_AMOUNT, CONF_DAILY_UNIT, CONF_MIN_OFF, CONF_MIN_ON
from .driver import SurplusDriver
from .flow import SurplusFlow

SURPLUS_KIND = DeviceKind(
    key="surplus",
    model="Surplus load",
    look=Look(icon="white-balance-sunny"),
    driver=SurplusDriver,
    flow=SurplusFlow,
    entities=(*SCHEDULED, FINISH_BY),
    public_settings=(
        const.CONF_POWER,
        const.CONF_THRESHOLD,
        CONF_DAILY_AMOUNT,
        CONF_DAILY_UNIT,
        CONF_MIN_ON,
        CONF_MIN_OFF,
        const.CONF_PHASE,
        const.CONF_PRIORITY,
    ),
    has_public_status=True,
)
