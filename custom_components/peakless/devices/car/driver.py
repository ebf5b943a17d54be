"""The driver of a car on its charger."""

from collections.abc import Mapping
from datetime import time
from typing import Any, override

from homeassistant.const import STATE_HOME, STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN, WEEKDAYS
from homeassistant.core import callback

from ... import const
from ...common.grid_settings import strongest_wiring, volts_of
from ...common.issues import Issue
from ...solver_core.control import Phase, Step, Wiring
from ...solver_core.control.devices.car import Car, CarReading, CarState
from ..base import setpoints
from ..base.driver import Driver, common_settings
from ..base.level import is_scale_known, read_level
from .keys import (
    CONF_AT_HOME,
    CONF_EFFICIENCY,
    CONF_LEAST_AMPS,
    CONF_MINIMUM,
    CONF_MOST_AMPS,
    CONF_PLUGGED_IN,
    CONF_USES_SUN,
)

MOST_KWH = 300
ALL_WITHOUT_NEUTRAL = "all_no_neutral"
"""A choice of phase that only a car has: its power depends on the kind of grid, also in a home that gives no fuse."""


class CarDriver(Driver[Car, CarState]):
    """Switches the charger, and sets its current."""

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], options: Mapping[str, Any]) -> Car:
        wiring, phase = _connection_of(data, options)
        watts_per_amp = wiring.charger_volts(volts_of(options), phase)
        return Car(
            power_kw=data[CONF_MOST_AMPS] * watts_per_amp / 1000,
            most_amps=int(data[CONF_MOST_AMPS]),
            least_amps=int(data[CONF_LEAST_AMPS]),
            capacity_kwh=data[const.CONF_CAPACITY] if const.CONF_LEVEL_SENSOR in data else None,
            efficiency=data[CONF_EFFICIENCY] / 100,
            target=data[const.CONF_TARGET],
            minimum=data[CONF_MINIMUM],
            departures=tuple(time.fromisoformat(data[day]) if day in data else None for day in WEEKDAYS),
            knows_plug=CONF_PLUGGED_IN in data or CONF_AT_HOME in data,
            uses_sun=data[CONF_USES_SUN],
            **common_settings({**data, const.CONF_PHASE: phase}),
        )

    @override
    def read(self) -> CarReading:
        number, told = self.data.get(const.CONF_SETPOINT), self.state.setpoint
        return CarReading(
            **vars(self._read_plug()),
            level=None if self._is_scale_unclear() else read_level(self.hass, self.data),
            amps=setpoints.shown(self.hass, number, 1, told.wanted, told.on) if number else None,
            plugged_in=self._is_met(CONF_PLUGGED_IN),
            at_home=self._is_met(CONF_AT_HOME),
        )

    @callback
    @override
    def async_carry_out(self, step: Step[CarState]) -> None:
        super().async_carry_out(step)
        if sensor := self.data.get(const.CONF_LEVEL_SENSOR):
            self.identity.async_set_issue(Issue.LEVEL_SCALE_UNKNOWN, active=self._is_scale_unclear(), entity=sensor)

    def _is_scale_unclear(self) -> bool:
        """Tell whether the level looks like a fraction of 1. No car comes home with less than one percent."""
        level = read_level(self.hass, self.data)
        return level is not None and 0 < level < 1 and not is_scale_known(self.hass, self.data)

    def _is_met(self, key: str) -> bool | None:
        """Tell whether the entity in a setting is on or at home. True without such a setting; None if unknown."""
        if key not in self.data:
            return True
        state = self.hass.states.get(self.data[key])
        if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            return None
        return state.state in (STATE_ON, STATE_HOME)


def _connection_of(data: Mapping[str, Any], options: Mapping[str, Any]) -> tuple[Wiring, Phase]:
    """Return the kind of grid that the charger is on, and which of its lines it uses."""
    if data[const.CONF_PHASE] == ALL_WITHOUT_NEUTRAL:
        return Wiring.THREE_PHASES_NO_NEUTRAL, Phase.ALL
    wiring = strongest_wiring(options)
    if wiring is Wiring.SPLIT_PHASE:
        return wiring, Phase.ALL
    return wiring, Phase(data[const.CONF_PHASE])
