"""A hot-water tank's form."""

from math import ceil
from typing import Any, override

import probatio
from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.components.water_heater import ATTR_MAX_TEMP, ATTR_MIN_TEMP
from homeassistant.components.water_heater.const import WaterHeaterEntityFeature
from homeassistant.const import (
    ATTR_SUPPORTED_FEATURES,
    ATTR_UNIT_OF_MEASUREMENT,
    UnitOfPower,
    UnitOfTemperature,
    UnitOfVolume,
)
from homeassistant.helpers import selector

from .. import const
from ..devices.hot_water import ATTR_CURRENT_TEMPERATURE, celsius
from ..selectors import entity, number
from ..solver_core.control.hot_water_needs import OVERSHOOT
from .appliance import FIND_SENSOR, FLAG, NAME, PHASE, POWER, POWER_SENSOR, PRIORITY, SWITCH, TIME, ApplianceFlow
from .form import Form

_CELSIUS = number(21, 90, UnitOfTemperature.CELSIUS, 1)


class HotWaterFlow(ApplianceFlow):
    """A tank behind a switch or a water heater entity."""

    has_usual_name = True

    @override
    def form(self) -> Form:
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Optional(const.CONF_SWITCH): SWITCH,
                probatio.Optional(const.CONF_DIAL): entity("water_heater"),
                probatio.Optional(const.CONF_LEVEL_SENSOR): entity("sensor", SensorDeviceClass.TEMPERATURE),
                probatio.Required(const.CONF_LITRES, default=200): number(10, 5000, UnitOfVolume.LITERS),
                probatio.Required(const.CONF_POWER, default=2): POWER,
                probatio.Required(const.CONF_DAILY_LITRES, default=120): number(0, 5000, UnitOfVolume.LITERS),
                probatio.Required(const.CONF_READY, default=50): _CELSIUS,
                probatio.Required(const.CONF_READY_AT, default="06:30:00"): TIME,
                probatio.Optional(const.CONF_ALSO_READY_AT): TIME,
            },
            advanced={
                probatio.Required(const.CONF_LOWEST, default=35): _CELSIUS,
                probatio.Required(const.CONF_HIGHEST, default=65): _CELSIUS,
                probatio.Required(const.CONF_HAS_CYCLE, default=True): FLAG,
                probatio.Required(const.CONF_LEGIONELLA, default=60): number(50, 85, UnitOfTemperature.CELSIUS, 1),
                probatio.Required(const.CONF_LOSS, default=60): number(0, 1000, UnitOfPower.WATT),
                probatio.Required(const.CONF_COP, default=1): number(0.5, 6, ""),
                probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
                **FIND_SENSOR,
                **PRIORITY,
                **PHASE,
            },
        )

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        lowest, highest, heater = values[const.CONF_LOWEST], values[const.CONF_HIGHEST], values.get(const.CONF_DIAL)
        if not lowest + OVERSHOOT <= values[const.CONF_READY] <= highest:
            return {const.CONF_READY: "temperatures_out_of_order"}
        if values[const.CONF_HAS_CYCLE] and values[const.CONF_LEGIONELLA] + OVERSHOOT > highest:
            return {const.CONF_HIGHEST: "cycle_too_hot"}
        if sensor := self.hass.states.get(values.get(const.CONF_LEVEL_SENSOR, "")):
            if sensor.attributes.get(ATTR_UNIT_OF_MEASUREMENT) not in UnitOfTemperature:
                return {const.CONF_LEVEL_SENSOR: "not_temperature"}
        elif celsius(self.hass, heater, ATTR_CURRENT_TEMPERATURE) is None:
            return {const.CONF_LEVEL_SENSOR: "needs_temperature"}
        if (state := self.hass.states.get(heater or "")) is None:
            return {}
        if const.CONF_SWITCH in values:
            return {const.CONF_DIAL: "one_control"}
        if not state.attributes.get(ATTR_SUPPORTED_FEATURES, 0) & WaterHeaterEntityFeature.TARGET_TEMPERATURE:
            return {const.CONF_DIAL: "no_target_temperature"}
        low, high = (celsius(self.hass, heater, key) for key in (ATTR_MIN_TEMP, ATTR_MAX_TEMP))
        values[const.CONF_COLDEST] = min(ceil(low or lowest), lowest)
        is_within = (low or lowest) <= lowest + 0.05 and highest - 0.05 <= (high or highest)
        return {} if is_within else {const.CONF_DIAL: "temperatures_out_of_range"}
