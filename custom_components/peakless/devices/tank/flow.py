"""A hot-water tank's form."""

from collections.abc import Mapping
from typing import Any, override

import probatio
from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.components.water_heater.const import WaterHeaterEntityFeature
from homeassistant.config_entries import SOURCE_RECONFIGURE
from homeassistant.const import (
    ATTR_SUPPORTED_FEATURES,
    ATTR_UNIT_OF_MEASUREMENT,
    STATE_UNAVAILABLE,
    UnitOfPower,
    UnitOfTemperature,
)
from homeassistant.helpers import selector
from homeassistant.util.unit_conversion import TemperatureDeltaConverter

from ... import const
from ...common.water_heater import target_of, target_range, water_temperature
from ...forms.fields import FLAG, POWER, POWER_SENSOR, SWITCH, TIME
from ...forms.form import Form
from ...forms.selectors import entity, number
from ...forms.texts import Texts
from ...forms.units import ConvertingForm, temperature_unit, volume_unit
from ...solver_core.control.devices.tank.legionella import MILDEST_CYCLE, USUAL_CYCLE
from ...solver_core.control.devices.tank.needs import OVERSHOOT, TAP, USUAL_HIGHEST
from ...solver_core.control.devices.tank.thermometer import is_possible
from ..base.fields import FIND_SENSOR, NAME, ON_RELEASE, PHASE, PRIORITY
from ..base.flow import DeviceFlow
from .keys import (
    CONF_ALSO_READY_AT,
    CONF_COP,
    CONF_DAILY_LITRES,
    CONF_HAS_CYCLE,
    CONF_HIGHEST,
    CONF_LEGIONELLA,
    CONF_LITRES,
    CONF_LOSS,
    CONF_MIXING_VALVE,
    CONF_OWN_AUTOMATION,
    CONF_OWN_TARGET,
    CONF_READY,
    CONF_READY_AT,
)

TEMPERATURES = (CONF_READY, const.CONF_LOWEST, CONF_HIGHEST, CONF_LEGIONELLA)
VOLUMES = (CONF_LITRES, CONF_DAILY_LITRES)
METRIC_DEFAULTS = {CONF_LITRES: 200, CONF_DAILY_LITRES: 120, CONF_READY: 50}
US_DEFAULTS = {CONF_LITRES: 50, CONF_DAILY_LITRES: 30, CONF_READY: 120}
"""In gallons and °F."""
LITRES_A_PERSON = 40
MISLABELLED_BELOW = 22
"""In °C. A sensor that gives °C and calls them °F shows any tank as colder than this."""


class TankFlow(DeviceFlow):
    """A tank behind a switch, a water heater entity, or an automation of its owner's."""

    has_usual_name = True

    @property
    def _stored(self) -> Mapping[str, Any]:
        return self._get_reconfigure_subentry().data if self.source == SOURCE_RECONFIGURE else {}

    @override
    def form(self) -> Form:
        degrees, volume = temperature_unit(self.hass), volume_unit(self.hass)
        usual = US_DEFAULTS if degrees.unit == UnitOfTemperature.FAHRENHEIT else METRIC_DEFAULTS
        temperature = degrees.box(21, 90)
        return ConvertingForm(
            {
                NAME: selector.TextSelector(),
                probatio.Optional(const.CONF_SWITCH): SWITCH,
                probatio.Optional(const.CONF_SETPOINT): entity("water_heater"),
                probatio.Required(CONF_OWN_AUTOMATION, default=False): FLAG,
                probatio.Optional(const.CONF_LEVEL_SENSOR): entity("sensor", SensorDeviceClass.TEMPERATURE),
                probatio.Required(CONF_LITRES, default=usual[CONF_LITRES]): volume.box(10, 5000),
                probatio.Required(const.CONF_POWER, default=2): POWER,
                probatio.Required(CONF_DAILY_LITRES, default=usual[CONF_DAILY_LITRES]): volume.box(0, 5000),
                probatio.Required(CONF_MIXING_VALVE, default=False): FLAG,
                probatio.Required(CONF_READY, default=usual[CONF_READY]): temperature,
                probatio.Required(CONF_READY_AT, default="06:30:00"): TIME,
                probatio.Optional(CONF_ALSO_READY_AT): TIME,
            },
            advanced={
                probatio.Required(const.CONF_LOWEST, default=degrees.shown(35)): temperature,
                probatio.Optional(CONF_HIGHEST): temperature,
                probatio.Required(CONF_HAS_CYCLE, default=True): FLAG,
                probatio.Required(CONF_LEGIONELLA, default=degrees.shown(USUAL_CYCLE)): degrees.box(21, 85),
                probatio.Required(CONF_LOSS, default=60): number(0, 1000, UnitOfPower.WATT),
                probatio.Required(CONF_COP, default=1): number(0.5, 6, ""),
                probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
                **FIND_SENSOR,
                **ON_RELEASE,
                **PRIORITY,
                **PHASE,
            },
            units=dict.fromkeys(TEMPERATURES, degrees) | dict.fromkeys(VOLUMES, volume),
            stored=self._stored,
        )

    @override
    def _placeholders(self, texts: Texts) -> dict[str, str]:
        degrees = temperature_unit(self.hass)
        margin = TemperatureDeltaConverter.convert(OVERSHOOT, UnitOfTemperature.CELSIUS, degrees.unit)
        return {
            "highest": degrees.said(USUAL_HIGHEST),
            "cycle": degrees.said(USUAL_CYCLE),
            "mildest_cycle": degrees.said(MILDEST_CYCLE),
            "tap": degrees.said(TAP),
            "margin": f"{margin:.0f} {degrees.unit}",
            "each_person": volume_unit(self.hass).said(LITRES_A_PERSON),
        }

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        errors = (
            _control_errors(values)
            or _setting_errors(values)
            or self._heater_errors(values)
            or self._sensor_errors(values)
        )
        if not errors and (target := self._owners_target(values)) is not None:
            values[CONF_OWN_TARGET] = target
        return errors

    def _owners_target(self, values: Mapping[str, Any]) -> float | None:
        """Return the target of a heater that is new to Peakless. One that it steers may show a target of ours."""
        heater = values.get(const.CONF_SETPOINT)
        if heater == self._stored.get(const.CONF_SETPOINT):
            return self._stored.get(CONF_OWN_TARGET)
        return target_of(self.hass, heater)

    def _heater_errors(self, values: Mapping[str, Any]) -> dict[str, str]:
        if (heater := self.hass.states.get(values.get(const.CONF_SETPOINT, ""))) is None:
            return {}
        if heater.state == STATE_UNAVAILABLE:
            is_new = heater.entity_id != self._stored.get(const.CONF_SETPOINT)
            return {const.CONF_SETPOINT: "heater_unavailable"} if is_new else {}
        if not heater.attributes.get(ATTR_SUPPORTED_FEATURES, 0) & WaterHeaterEntityFeature.TARGET_TEMPERATURE:
            return {const.CONF_SETPOINT: "no_target_temperature"}
        limits = target_range(self.hass, heater.entity_id)
        if values[CONF_HAS_CYCLE] and limits and limits[1] < MILDEST_CYCLE:
            return {const.CONF_SETPOINT: "cycle_too_hot"}
        return {}

    def _sensor_errors(self, values: Mapping[str, Any]) -> dict[str, str]:
        sensor, heater = values.get(const.CONF_LEVEL_SENSOR), values.get(const.CONF_SETPOINT)
        temperature = water_temperature(self.hass, sensor, heater)
        state = self.hass.states.get(sensor) if sensor else None
        unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if state else None
        if sensor and unit not in UnitOfTemperature:
            return {const.CONF_LEVEL_SENSOR: "not_temperature"}
        is_known = (sensor, heater) == (
            self._stored.get(const.CONF_LEVEL_SENSOR),
            self._stored.get(const.CONF_SETPOINT),
        )
        if is_known and (sensor or heater):
            # Its readings are checked all the time, and one that fails now must not stand in the way of other changes.
            return {}
        if temperature is None:
            return {} if sensor else {const.CONF_LEVEL_SENSOR: "needs_temperature"}
        looks_mislabelled = unit == UnitOfTemperature.FAHRENHEIT and temperature < MISLABELLED_BELOW
        if looks_mislabelled or not is_possible(temperature):
            return {const.CONF_LEVEL_SENSOR: "impossible_temperature"}
        return {}


def _control_errors(values: Mapping[str, Any]) -> dict[str, str]:
    chosen = [key for key in (const.CONF_SWITCH, const.CONF_SETPOINT, CONF_OWN_AUTOMATION) if values.get(key)]
    if not chosen:
        return {const.CONF_SWITCH: "no_control"}
    return {chosen[-1]: "one_control"} if len(chosen) > 1 else {}


def _setting_errors(values: Mapping[str, Any]) -> dict[str, str]:
    highest = values.get(CONF_HIGHEST, USUAL_HIGHEST)
    if not values[const.CONF_LOWEST] + OVERSHOOT <= values[CONF_READY] <= highest:
        return {CONF_READY: "temperatures_out_of_order"}
    if values[CONF_HAS_CYCLE] and values[CONF_LEGIONELLA] < MILDEST_CYCLE:
        return {CONF_LEGIONELLA: "cycle_too_mild"}
    return {}
