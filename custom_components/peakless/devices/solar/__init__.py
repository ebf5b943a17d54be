"""A solar inverter."""

from ... import const
from ..base.kind import DeviceKind
from ..base.look import Look
from .driver import SolarDriver
from .entities import SOLAR_ENTITIES
from .finding import SolarFinder
from .flow import SolarFlow
from .keys import (
    CONF_BATTERY,
    CONF_FORECAST_ENTRIES,
    CONF_FORECAST_SENSORS,
    CONF_LIMIT_ACTION,
    CONF_RELEASE_ACTION,
    CONF_USUAL_LIMIT,
)

SOLAR_KIND = DeviceKind(
    key="solar",
    model="Solar inverter",
    look=Look(
        icon="solar-power-variant",
        colour="amber",
        next_run_label="device.next_change",
        runs_have_cost=False,
        shows_empty_lane=False,
        status_label_fn=lambda summary: "solar.not_limited" if summary.details["limit_kw"] is None else "solar.limited",
    ),
    driver=SolarDriver,
    flow=SolarFlow,
    finder=SolarFinder,
    entities=SOLAR_ENTITIES,
    public_settings=(
        const.CONF_PROFILE,
        const.CONF_POWER,
        const.CONF_DAILY_WRITES,
        CONF_USUAL_LIMIT,
    ),
    has_public_status=True,
    private_settings=(
        CONF_LIMIT_ACTION,
        CONF_RELEASE_ACTION,
        CONF_FORECAST_ENTRIES,
        CONF_FORECAST_SENSORS,
        CONF_BATTERY,
    ),
)
