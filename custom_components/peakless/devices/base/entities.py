"""How a kind describes its entities, and those that several kinds have. The platforms make them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from homeassistant.components.binary_sensor import BinarySensorEntityDescription
from homeassistant.components.button import ButtonEntityDescription
from homeassistant.components.datetime import DateTimeEntityDescription
from homeassistant.components.number import NumberDeviceClass, NumberEntityDescription, NumberMode
from homeassistant.components.select import SelectEntityDescription
from homeassistant.components.sensor import SensorDeviceClass, SensorEntityDescription
from homeassistant.components.switch import SwitchEntityDescription
from homeassistant.components.time import TimeEntityDescription
from homeassistant.const import PERCENTAGE, EntityCategory, UnitOfTime
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.typing import StateType

from ... import const
from ...solver_core.control import DeviceState, Status
from .driver import AnyDriver
from .summary import Summary
from .wishes import DeviceWishes


@dataclass(frozen=True, kw_only=True)
class DeviceEntityDescription(EntityDescription):
    """An entity of one device."""

    exists_fn: Callable[[AnyDriver], bool] = lambda _: True
    """Whether a device has it, with its settings."""


@dataclass(frozen=True, kw_only=True)
class DeviceSensorDescription(DeviceEntityDescription, SensorEntityDescription):
    """A sensor that shows one value of the summary, and others as its attributes."""

    value_fn: Callable[[Summary], StateType | datetime]
    attributes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class DeviceBinarySensorDescription(DeviceEntityDescription, BinarySensorEntityDescription):
    """A binary sensor that shows one value of the summary."""

    is_on_fn: Callable[[Summary], bool]


@dataclass(frozen=True, kw_only=True)
class ModeSelectDescription(DeviceEntityDescription, SelectEntityDescription):
    """The choice of who decides."""


@dataclass(frozen=True, kw_only=True)
class DeviceButtonDescription(DeviceEntityDescription, ButtonEntityDescription):
    """A button, and the state that it leads to."""

    press_fn: Callable[[DeviceWishes], DeviceState]


@dataclass(frozen=True, kw_only=True)
class DeadlineDescription(DeviceEntityDescription, DateTimeEntityDescription):
    """The next deadline, which can be set for one time."""

    value_fn: Callable[[Any], datetime | None]
    """It is given the device's state."""


@dataclass(frozen=True, kw_only=True)
class SettingDescription(DeviceEntityDescription):
    """The setting with this key, which the form has too. A device has the entity only if it has the setting."""


@dataclass(frozen=True, kw_only=True)
class SettingNumberDescription(SettingDescription, NumberEntityDescription):
    """A setting that is a number."""

    native_min_value: float = 0
    native_step: float = 1
    mode: NumberMode = NumberMode.BOX
    settles: bool = True
    """Whether a new value is held back while it may still be being typed."""


@dataclass(frozen=True, kw_only=True)
class SettingSwitchDescription(SettingDescription, SwitchEntityDescription):
    """A setting that is on or off."""


@dataclass(frozen=True, kw_only=True)
class SettingTimeDescription(SettingDescription, TimeEntityDescription):
    """A setting that is a time of day."""


def detail_sensor(key: str, *attributes: str, **more: Any) -> DeviceSensorDescription:
    """Describe the sensor for one of the details in a kind's view, with others as its attributes."""
    return DeviceSensorDescription(
        key=key, value_fn=lambda summary: summary.details[key], attributes=attributes, **more
    )


def level_number(key: str, **more: Any) -> SettingNumberDescription:
    """Describe a setting that is a state of charge."""
    return SettingNumberDescription(
        key=key,
        device_class=NumberDeviceClass.BATTERY,
        native_unit_of_measurement=PERCENTAGE,
        native_max_value=100,
        **more,
    )


STATUS = DeviceSensorDescription(
    key="status",
    device_class=SensorDeviceClass.ENUM,
    options=[status.value for status in Status],
    value_fn=lambda summary: summary.status.value,
    attributes=(
        "reason",
        "reason_code",
        "deadline",
        "at_risk",
        "remaining_minutes",
        "started_at",
        "ended_at",
        "override_until",
    ),
)
PLANNED_COST = DeviceSensorDescription(
    key="planned_cost",
    device_class=SensorDeviceClass.MONETARY,
    suggested_display_precision=2,
    value_fn=lambda summary: summary.planned_cost,
)
SCHEDULED = (
    STATUS,
    DeviceSensorDescription(
        key="next_start",
        device_class=SensorDeviceClass.TIMESTAMP,
        value_fn=lambda summary: summary.next_start,
        attributes=("next_end", "estimated"),
    ),
    PLANNED_COST,
    DeviceBinarySensorDescription(key="should_run", is_on_fn=lambda summary: summary.should_run),
    ModeSelectDescription(key="mode"),
)
"""Those of every device that is planned."""
FINISH_BY = SettingTimeDescription(key=const.CONF_FINISH_BY)
WRITES_TODAY = detail_sensor("writes_today", "daily_writes", entity_category=EntityCategory.DIAGNOSTIC)
USUAL_MINUTES = detail_sensor(
    "usual_minutes",
    "usual_kwh",
    "learned_runs",
    device_class=SensorDeviceClass.DURATION,
    native_unit_of_measurement=UnitOfTime.MINUTES,
    suggested_display_precision=0,
    entity_category=EntityCategory.DIAGNOSTIC,
    exists_fn=lambda driver: driver.device.learns,
)
