"""The entities of a hot-water tank."""

from homeassistant.components.sensor import SensorDeviceClass

from ..base.entities import SCHEDULED, SettingTimeDescription, detail_sensor
from .keys import CONF_ALSO_READY_AT, CONF_READY_AT

TANK_ENTITIES = (
    *SCHEDULED,
    detail_sensor("legionella_due", device_class=SensorDeviceClass.TIMESTAMP),
    SettingTimeDescription(key=CONF_READY_AT),
    SettingTimeDescription(key=CONF_ALSO_READY_AT),
)
