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

from .. import const
from ..devices.car import MOST_KWH
from ..devices.dials import NUMBER_DOMAINS
from ..selectors import entity, number
from ..solver_core.control import Phase
from ..solver_core.control.car_needs import LEAST_AMPS
from .appliance import FLAG, NAME, PHASES, POWER_SENSOR, PRIORITY, SWITCH, TIME, ApplianceFlow
from .form import Form

_AMPS = number(LEAST_AMPS, 80, UnitOfElectricCurrent.AMPERE, 1)
_AMOUNT = number(0, MOST_KWH, "")
_FLAGS = ["binary_sensor", "input_boolean"]


class CarFlow(ApplianceFlow):
    """A car on its charger."""

    has_usual_name = True

    @override
    def form(self) -> Form:
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Optional(const.CONF_SWITCH): SWITCH,
                probatio.Optional(const.CONF_DIAL): entity(NUMBER_DOMAINS),
                probatio.Required(const.CONF_MOST_AMPS, default=16): _AMPS,
                probatio.Required(const.CONF_PHASE, default=Phase.ALL.value): PHASES,
                probatio.Optional(const.CONF_PLUGGED_IN): entity(_FLAGS),
                probatio.Optional(const.CONF_AT_HOME): entity(["device_tracker", "person", *_FLAGS]),
                probatio.Optional(const.CONF_LEVEL_SENSOR): entity("sensor"),
                probatio.Required(const.CONF_CAPACITY, default=60): number(1, MOST_KWH, UnitOfEnergy.KILO_WATT_HOUR),
                probatio.Required(const.CONF_TARGET, default=80): _AMOUNT,
                **{probatio.Optional(day): TIME for day in WEEKDAYS},
            },
            advanced={
                probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
                probatio.Required(const.CONF_MINIMUM, default=0): _AMOUNT,
                probatio.Required(const.CONF_USES_SUN, default=False): FLAG,
                **PRIORITY,
                probatio.Required(const.CONF_LEAST_AMPS, default=LEAST_AMPS): _AMPS,
                probatio.Required(const.CONF_EFFICIENCY, default=90): number(50, 100, PERCENTAGE),
            },
        )

    @override
    async def _async_suggested(self) -> dict[str, Any]:
        return dict.fromkeys(WEEKDAYS, "07:00:00")

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        least, most = values[const.CONF_LEAST_AMPS], values[const.CONF_MOST_AMPS]
        if least > most or least % 1 or most % 1:
            return {const.CONF_MOST_AMPS: "amps_out_of_order"}
        if (sensor := values.get(const.CONF_LEVEL_SENSOR)) is not None:
            if not self._is_percentage(sensor):
                return {const.CONF_LEVEL_SENSOR: "not_level"}
            if max(values[const.CONF_TARGET], values[const.CONF_MINIMUM]) > 100:
                return {const.CONF_TARGET: "above_full"}
        if (dial := self.hass.states.get(values[const.CONF_DIAL]) if const.CONF_DIAL in values else None) is not None:
            if dial.attributes.get(ATTR_UNIT_OF_MEASUREMENT) not in (UnitOfElectricCurrent.AMPERE, None):
                return {const.CONF_DIAL: "not_amps"}
            if dial.attributes.get(ATTR_MIN, 0) > least or dial.attributes.get(ATTR_MAX, most) < most:
                return {const.CONF_DIAL: "amps_out_of_range"}
            if const.CONF_SWITCH not in values and dial.attributes.get(ATTR_MIN, 0) > 0:
                return {const.CONF_SWITCH: "cannot_stop"}
        return {const.CONF_USES_SUN: "needs_meter"} if values[const.CONF_USES_SUN] and not self.has_meter else {}
