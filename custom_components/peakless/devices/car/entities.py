"""The entities of a car on its charger."""

from homeassistant.components.number import NumberDeviceClass
from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import UnitOfElectricCurrent, UnitOfEnergy

from ... import const
from ..base.entities import SCHEDULED, DeadlineDescription, SettingNumberDescription, detail_sensor, level_number
from .driver import MOST_KWH

CAR_ENTITIES = (
    *SCHEDULED,
    detail_sensor(
        "current",
        device_class=SensorDeviceClass.CURRENT,
        native_unit_of_measurement=UnitOfElectricCurrent.AMPERE,
        suggested_display_precision=0,
    ),
    DeadlineDescription(key="departure", value_fn=lambda state: state.departure),
    level_number(const.CONF_TARGET, exists_fn=lambda driver: const.CONF_LEVEL_SENSOR in driver.data),
    # A car that does not tell its level is given so many kWh.
    SettingNumberDescription(
        key=const.CONF_TARGET,
        device_class=NumberDeviceClass.ENERGY,
        native_unit_of_measurement=UnitOfEnergy.KILO_WATT_HOUR,
        native_max_value=MOST_KWH,
        exists_fn=lambda driver: const.CONF_LEVEL_SENSOR not in driver.data,
    ),
)
