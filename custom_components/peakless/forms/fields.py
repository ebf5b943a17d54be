"""Fields that several forms have."""

from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.const import PERCENTAGE, UnitOfPower
from homeassistant.helpers import selector

from ..common.hardware import SWITCH_DOMAINS
from ..compat.selectors import ClockSelector
from .selectors import entity, number

SWITCH = entity(SWITCH_DOMAINS)
POWER_SENSOR = entity("sensor", SensorDeviceClass.POWER)
TIME = ClockSelector()
FLAG = selector.BooleanSelector()
POWER = number(0.01, 50, UnitOfPower.KILO_WATT)
PERCENT = number(0, 100, PERCENTAGE)
