"""A hot-water tank."""

from ... import const
from ...common.issues import Issue
from ..base.kind import DeviceKind
from ..base.look import Look
from .driver import TankDriver
from .entities import TANK_ENTITIES
from .flow import TankFlow
from .keys import (
    CONF_COP,
    CONF_HAS_CYCLE,
    CONF_HIGHEST,
    CONF_LEGIONELLA,
    CONF_LITRES,
    CONF_LOSS,
    CONF_MIXING_VALVE,
    CONF_OWN_AUTOMATION,
    CONF_OWN_TARGET,
    CONF_READY,
)
from .mixing_valve import MixingValveFlow, async_ask_for_mixing_valve

TANK_KIND = DeviceKind(
    key="hot_water",
    model="Hot water",
    look=Look(icon="water-boiler", deadline_label="device.ready_at"),
    driver=TankDriver,
    flow=TankFlow,
    entities=TANK_ENTITIES,
    public_settings=(
        const.CONF_POWER,
        const.CONF_PHASE,
        const.CONF_PRIORITY,
        const.CONF_LOWEST,
        CONF_LITRES,
        CONF_MIXING_VALVE,
        CONF_OWN_AUTOMATION,
        CONF_OWN_TARGET,
        CONF_READY,
        CONF_HIGHEST,
        CONF_LEGIONELLA,
        CONF_HAS_CYCLE,
        CONF_LOSS,
        CONF_COP,
    ),
    has_public_status=True,
    repairs={Issue.MIXING_VALVE: MixingValveFlow},
    async_ask_owner=async_ask_for_mixing_valve,
)
