"""The entities of a solar inverter."""

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import UnitOfPower

from ..base.entities import SCHEDULED, WRITES_TODAY, detail_sensor

SOLAR_ENTITIES = (
    *SCHEDULED,
    WRITES_TODAY,
    detail_sensor(
        "forecast_kw",
        "limit_kw",
        "correction",
        device_class=SensorDeviceClass.POWER,
        native_unit_of_measurement=UnitOfPower.KILO_WATT,
    ),
)
