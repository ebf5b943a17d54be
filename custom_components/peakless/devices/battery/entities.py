"""The entities of a home battery."""

from collections.abc import Callable

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import EntityCategory

from ... import const
from ...solver_core.control import ControlContext
from ...solver_core.control.devices.battery import BatteryState, HomeBattery
from ...solver_core.model import BatteryMode
from ..base.entities import (
    SCHEDULED,
    WRITES_TODAY,
    DeviceButtonDescription,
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


def _test_button(
    key: str, wish: Callable[[HomeBattery, BatteryState, ControlContext], BatteryState]
) -> DeviceButtonDescription:
    """Describe a button of the test, which needs a mode to try."""
    return DeviceButtonDescription(
        key=key,
        entity_category=EntityCategory.DIAGNOSTIC,
        press_fn=lambda wishes: wishes.granted(wish),
        exists_fn=lambda driver: driver.device.modes != (BatteryMode.AUTO,),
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
    _test_button("start_test", HomeBattery.with_test),
    _test_button("cancel_test", HomeBattery.without_test),
)
