"""The entities of a home battery."""

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import EntityCategory

from ... import const
from ...solver_core.model import BatteryMode
from ..base.entities import (
    SCHEDULED,
    WRITES_TODAY,
    SettingSwitchDescription,
    SettingTimeDescription,
    detail_sensor,
    level_number,
)
from .keys import CONF_GRID_CHARGING, CONF_RESERVE, CONF_SELLING, CONF_SPARE_CARS, CONF_TARGET_AT


def _permission(key: str, mode: BatteryMode) -> SettingSwitchDescription:
    """Describe a switch that is of use only to a battery with some mode."""
    return SettingSwitchDescription(
        key=key, entity_category=EntityCategory.CONFIG, exists_fn=lambda driver: mode in driver.device.modes
    )


BATTERY_ENTITIES = (
    *SCHEDULED,
    detail_sensor(
        "battery_mode",
        "set_power_kw",
        device_class=SensorDeviceClass.ENUM,
        options=[mode.value for mode in BatteryMode],
    ),
    WRITES_TODAY,
    # A reserve is set because it is needed now, as before a storm, and what it does can be undone.
    level_number(CONF_RESERVE, entity_category=EntityCategory.CONFIG, settles=False),
    level_number(const.CONF_TARGET),
    SettingTimeDescription(key=CONF_TARGET_AT),
    _permission(CONF_GRID_CHARGING, BatteryMode.CHARGE),
    _permission(CONF_SELLING, BatteryMode.DISCHARGE),
    _permission(CONF_SPARE_CARS, BatteryMode.NO_DISCHARGE),
)
