"""A home battery."""

from ... import const
from ...common.issues import Issue
from ..base.kind import DeviceKind
from ..base.look import Look
from .adopting import AdoptProfileFlow, async_offer_profile
from .driver import BatteryDriver
from .entities import BATTERY_ENTITIES
from .finding import BatteryFinder
from .flow import BatteryFlow
from .keys import (
    CONF_DISCHARGE_POWER,
    CONF_EXPIRY,
    CONF_GRID_CHARGING,
    CONF_MODE_ACTIONS,
    CONF_MODE_TEMPLATE,
    CONF_POWER_IS_CHARGE,
    CONF_RESERVE,
    CONF_ROUND_TRIP,
    CONF_SELLING,
    CONF_SETS_POWER,
    CONF_SPARE_CARS,
    CONF_WEAR,
)
from .repairs import FlipBatterySignFlow
from .self_test_report import report_lines

BATTERY_KIND = DeviceKind(
    key="battery",
    model="Battery",
    look=Look(
        icon="home-battery",
        colour="green",
        deadline_label="device.target_at",
        run_now_label="action.charge_now",
        next_run_label="device.next_change",
        status_label_fn=lambda summary: f"battery_mode.{summary.details['battery_mode']}",
    ),
    driver=BatteryDriver,
    flow=BatteryFlow,
    finder=BatteryFinder,
    entities=BATTERY_ENTITIES,
    public_settings=(
        const.CONF_PROFILE,
        const.CONF_POWER,
        const.CONF_PHASE,
        CONF_POWER_IS_CHARGE,
        const.CONF_LEVEL_SCALE,
        const.CONF_CAPACITY,
        CONF_DISCHARGE_POWER,
        CONF_ROUND_TRIP,
        CONF_WEAR,
        const.CONF_LOWEST,
        CONF_RESERVE,
        const.CONF_TARGET,
        CONF_GRID_CHARGING,
        CONF_SELLING,
        CONF_SPARE_CARS,
        CONF_SETS_POWER,
        CONF_EXPIRY,
        const.CONF_DAILY_WRITES,
    ),
    has_public_status=True,
    private_settings=(*CONF_MODE_ACTIONS, CONF_MODE_TEMPLATE),
    public_findings={"test": report_lines},
    repairs={Issue.BATTERY_REVERSED: FlipBatterySignFlow, Issue.PROFILE_OFFERED: AdoptProfileFlow},
    async_ask_owner=async_offer_profile,
)
