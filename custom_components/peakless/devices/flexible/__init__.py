"""A pool pump, a boiler or a dehumidifier."""

from ... import const
from ..base.entities import FINISH_BY, SCHEDULED
from ..base.kind import DeviceKind
from ..base.look import Look
from .driver import FlexibleDriver
from .flow import FlexibleFlow
from .keys import CONF_DAILY_AMOUNT, CONF_DAILY_UNIT, CONF_MIN_OFF, CONF_MIN_ON

FLEXIBLE_KIND = DeviceKind(
    key="flexible",
    model="Flexible load",
    look=Look(icon="timer-cog-outline"),
    driver=FlexibleDriver,
    flow=FlexibleFlow,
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
