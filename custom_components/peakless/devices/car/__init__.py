"""A car on its charger."""

from ... import const
from ..base.kind import DeviceKind
from ..base.look import Look
from .driver import CarDriver
from .entities import CAR_ENTITIES
from .flow import CarFlow
from .keys import (
    CONF_AT_HOME,
    CONF_EFFICIENCY,
    CONF_LEAST_AMPS,
    CONF_MINIMUM,
    CONF_MOST_AMPS,
    CONF_PLUGGED_IN,
    CONF_USES_SUN,
)

CAR_KIND = DeviceKind(
    key="car",
    model="Car",
    look=Look(icon="car-electric", deadline_label="device.departure", run_now_label="action.charge_now"),
    driver=CarDriver,
    flow=CarFlow,
    entities=CAR_ENTITIES,
    public_settings=(
        const.CONF_PHASE,
        const.CONF_PRIORITY,
        const.CONF_LEVEL_SCALE,
        const.CONF_CAPACITY,
        const.CONF_TARGET,
        CONF_MOST_AMPS,
        CONF_LEAST_AMPS,
        CONF_MINIMUM,
        CONF_EFFICIENCY,
        CONF_USES_SUN,
    ),
    has_public_status=False,
    private_settings=(
        CONF_PLUGGED_IN,
        CONF_AT_HOME,
    ),
)
