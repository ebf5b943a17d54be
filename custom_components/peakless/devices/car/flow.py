"""A car's form."""

from typing import Any, override

import probatio
from homeassistant.components.number import ATTR_MAX, ATTR_MIN
from homeassistant.const import (
    ATTR_UNIT_OF_MEASUREMENT,
    PERCENTAGE,
    WEEKDAYS,
    UnitOfElectricCurrent,
    UnitOfEnergy,
)
from homeassistant.helpers import selector

from ... import const
from ...common.hardware import number_of
from ...forms.fields import FLAG, POWER_SENSOR, SWITCH, TIME
from ...forms.form import Form
from ...forms.selectors import choice, entity, number
from ...solver_core.control import Phase
from ...solver_core.control.devices.car.needs import LEAST_AMPS
from ..base.fields import LEVEL_SCALE, NAME, ON_RELEASE, PRIORITY
from ..base.flow import DeviceFlow
from ..base.level import level_errors
from ..base.setpoints import NUMBER_DOMAINS
from .driver import ALL_WITHOUT_NEUTRAL, MOST_KWH
from .keys import (
    CONF_AT_HOME,
    CONF_EFFICIENCY,
    CONF_LEAST_AMPS,
    CONF_MINIMUM,
    CONF_MOST_AMPS,
    CONF_PLUGGED_IN,
    CONF_USES_SUN,
)

CAR_PHASES = choice(
    const.CONF_PHASE, [*(phase.value for phase in Phase), ALL_WITHOUT_NEUTRAL], selector.SelectSelectorMode.DROPDOWN
)
USUAL_AMPS = 16
_AMPS = number(LEAST_AMPS, 80, UnitOfElectricCurrent.AMPERE, 1)
_AMOUNT = number(0, MOST_KWH, "")
_FLAGS = ["binary_sensor", "input_boolean"]


class CarFlow(DeviceFlow):
    """A car on its charger."""

    has_usual_name = True

    @override
    def form(self) -> Form:
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Optional(const.CONF_SWITCH): SWITCH,
                probatio.Optional(const.CONF_SETPOINT): entity(NUMBER_DOMAINS),
                probatio.Optional(CONF_MOST_AMPS): _AMPS,
                probatio.Optional(const.CONF_PHASE): CAR_PHASES,
                probatio.Optional(CONF_PLUGGED_IN): entity(_FLAGS),
                probatio.Optional(CONF_AT_HOME): entity(["device_tracker", "person", *_FLAGS]),
                probatio.Optional(const.CONF_LEVEL_SENSOR): entity("sensor"),
                probatio.Required(const.CONF_CAPACITY, default=60): number(1, MOST_KWH, UnitOfEnergy.KILO_WATT_HOUR),
                probatio.Required(const.CONF_TARGET, default=80): _AMOUNT,
                **{probatio.Optional(day): TIME for day in WEEKDAYS},
            },
            advanced={
                probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
                probatio.Optional(const.CONF_LEVEL_SCALE): LEVEL_SCALE,
                probatio.Required(CONF_MINIMUM, default=0): _AMOUNT,
                probatio.Required(CONF_USES_SUN, default=False): FLAG,
                **PRIORITY,
                **ON_RELEASE,
                probatio.Required(CONF_LEAST_AMPS, default=LEAST_AMPS): _AMPS,
                probatio.Required(CONF_EFFICIENCY, default=90): number(50, 100, PERCENTAGE),
            },
        )

    @override
    async def _async_suggested(self) -> dict[str, Any]:
        return dict.fromkeys(WEEKDAYS, "07:00:00")

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        # The frontend would fill a required choice with its first option.
        if const.CONF_PHASE not in values:
            return {const.CONF_PHASE: "needs_car_phases"}
        if CONF_MOST_AMPS not in values and not self._carries_usual_current(values):
            return {CONF_MOST_AMPS: "needs_most_amps"}
        values.setdefault(CONF_MOST_AMPS, USUAL_AMPS)
        least, most = values[CONF_LEAST_AMPS], values[CONF_MOST_AMPS]
        if least > most or least % 1 or most % 1:
            return {CONF_MOST_AMPS: "amps_out_of_order"}
        if const.CONF_LEVEL_SENSOR in values:
            if errors := level_errors(self.hass, values):
                return errors
            if max(values[const.CONF_TARGET], values[CONF_MINIMUM]) > 100:
                return {const.CONF_TARGET: "above_full"}
        if errors := self._setpoint_errors(values):
            return errors
        if values[CONF_USES_SUN] and not self.has_meter:
            return {CONF_USES_SUN: "needs_meter"}
        return {}

    def _setpoint_errors(self, values: dict[str, Any]) -> dict[str, str]:
        """Check that the charger's number entity takes the car's range of currents, and that the car can be stopped."""
        if const.CONF_SETPOINT not in values or (setpoint := self.hass.states.get(values[const.CONF_SETPOINT])) is None:
            return {}
        if setpoint.attributes.get(ATTR_UNIT_OF_MEASUREMENT) not in (UnitOfElectricCurrent.AMPERE, None):
            return {const.CONF_SETPOINT: "not_amps"}
        least, most = values[CONF_LEAST_AMPS], values[CONF_MOST_AMPS]
        lowest, highest = setpoint.attributes.get(ATTR_MIN, 0), setpoint.attributes.get(ATTR_MAX, most)
        if lowest > least or highest < most:
            return {const.CONF_SETPOINT: "amps_out_of_range"}
        if const.CONF_SWITCH not in values and lowest > 0:
            return {const.CONF_SWITCH: "cannot_stop"}
        return {}

    def _carries_usual_current(self, values: dict[str, Any]) -> bool:
        """Tell whether the charger is set to 16 A or more. Its owner may have turned it down to spare a socket."""
        if const.CONF_SETPOINT not in values:
            return True
        return (number_of(self.hass, values[const.CONF_SETPOINT]) or 0.0) >= USUAL_AMPS
