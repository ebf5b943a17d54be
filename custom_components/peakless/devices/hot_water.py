"""The driver of a hot-water tank."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import time
from typing import Any, override

from homeassistant.const import ATTR_TEMPERATURE, ATTR_UNIT_OF_MEASUREMENT, STATE_UNAVAILABLE, UnitOfTemperature
from homeassistant.core import HomeAssistant
from homeassistant.util.unit_conversion import TemperatureConverter

from .. import const
from ..solver_core.control import HotWater, HotWaterState, Reading
from .driver import Driver
from .hardware import Command, as_number, command

ATTR_CURRENT_TEMPERATURE = "current_temperature"


def celsius(hass: HomeAssistant, entity_id: str | None, attribute: str | None = None) -> float | None:
    """Return a sensor's temperature, or one of a water heater's, which are in the home's own unit."""
    if entity_id is None or (state := hass.states.get(entity_id)) is None:
        return None
    value = as_number(state.attributes.get(attribute) if attribute else state.state)
    unit = hass.config.units.temperature_unit if attribute else state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    if value is None or unit not in TemperatureConverter.VALID_UNITS or state.state == STATE_UNAVAILABLE:
        return None
    return TemperatureConverter.convert(value, unit, UnitOfTemperature.CELSIUS)


class HotWaterDriver(Driver[HotWaterState]):
    """Switches the heater, or moves a water heater's target between the lowest and the highest temperature."""

    model = "Hot water"
    appliance: HotWater

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> HotWater:
        times = {data[key] for key in (const.CONF_READY_AT, const.CONF_ALSO_READY_AT) if key in data}
        return HotWater(
            power_kw=data[const.CONF_POWER],
            litres=data[const.CONF_LITRES],
            ready_at=tuple(map(time.fromisoformat, sorted(times))),
            ready=data[const.CONF_READY],
            lowest=data[const.CONF_LOWEST],
            highest=data[const.CONF_HIGHEST],
            coldest=data.get(const.CONF_COLDEST),
            legionella=data[const.CONF_LEGIONELLA] if data[const.CONF_HAS_CYCLE] else None,
            loss_kw=data[const.CONF_LOSS] / 1000,
            daily_litres=data[const.CONF_DAILY_LITRES],
            cop=data[const.CONF_COP],
            **common,
        )

    @override
    def read(self) -> Reading:
        hass, heater, sensor = self.home.hass, self.data.get(const.CONF_DIAL), self.data.get(const.CONF_LEVEL_SENSOR)
        level = celsius(hass, sensor) if sensor else celsius(hass, heater, ATTR_CURRENT_TEMPERATURE)
        if (setting := celsius(hass, heater, ATTR_TEMPERATURE)) is not None:
            # A heater that works in whole degrees Fahrenheit comes back a little off.
            ours = (self.appliance.lowest, self.appliance.highest, self.appliance.coldest or 0.0)
            setting = next((each for each in ours if abs(each - setting) < 0.5), setting)
        return replace(super().read(), level=level, setting=setting)

    @override
    def turning(self, setting: float) -> Command:
        unit = self.home.hass.config.units.temperature_unit
        temperature = round(TemperatureConverter.convert(setting, UnitOfTemperature.CELSIUS, unit), 1)
        return command(self.data[const.CONF_DIAL], "set_temperature", temperature=temperature)
