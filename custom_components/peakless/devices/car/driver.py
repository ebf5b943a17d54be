"""The driver of a car on its charger."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time
from typing import Any, override

from homeassistant.const import STATE_HOME, STATE_ON, STATE_UNAVAILABLE, STATE_UNKNOWN, WEEKDAYS
from homeassistant.core import callback

from ... import const
from ...common.grid_settings import strongest_wiring, volts_of
from ...common.hardware import Command
from ...common.issues import Issue
from ...common.settings import options_of
from ...solver_core.control import Car, CarState, DeviceReading, Phase, Step, Wiring
from ..base import setpoints as dials
from ..base.driver import Driver
from ..base.level import is_scale_known, read_level

MOST_KWH = 300
ALL_WITHOUT_NEUTRAL = "all_no_neutral"
"""A choice of phase that only a car has: its power depends on the kind of grid, also in a home that gives no fuse."""
WATTS_PER_AMP = "watts_per_amp"


class CarDriver(Driver[CarState]):
    """Switches the charger, and sets its current."""

    model = "Car"
    runs_at_full_power = False
    device: Car

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> Car:
        return Car(
            power_kw=data[const.CONF_MOST_AMPS] * data[WATTS_PER_AMP] / 1000,
            most_amps=int(data[const.CONF_MOST_AMPS]),
            least_amps=int(data[const.CONF_LEAST_AMPS]),
            capacity_kwh=data[const.CONF_CAPACITY] if const.CONF_LEVEL_SENSOR in data else None,
            efficiency=data[const.CONF_EFFICIENCY] / 100,
            target=data[const.CONF_TARGET],
            minimum=data[const.CONF_MINIMUM],
            departures=tuple(time.fromisoformat(data[day]) if day in data else None for day in WEEKDAYS),
            knows_plug=const.CONF_PLUGGED_IN in data or const.CONF_AT_HOME in data,
            uses_sun=data[const.CONF_USES_SUN],
            **common,
        )

    @override
    def requested(self, deadline: datetime | None = None, target: float | None = None) -> CarState:
        state = super().requested(deadline)
        return state if target is None else self._granted(lambda _: self.device.with_target(state, target))

    @override
    def read(self) -> DeviceReading:
        hass, setpoint = self.home.hass, self.data.get(const.CONF_SETPOINT)
        return replace(
            super().read(),
            level=None if self._is_scale_unclear() else read_level(hass, self.data),
            setting=dials.shown(hass, setpoint, 1, self.state.setpoint.wanted, self.state.setpoint.on)
            if setpoint
            else None,
            plugged_in=self._holds(const.CONF_PLUGGED_IN),
            at_home=self._holds(const.CONF_AT_HOME),
        )

    @override
    def turning(self, setting: float) -> Command:
        return dials.setting(self.home.hass, self.data[const.CONF_SETPOINT], setting)

    @override
    def _settings(self) -> Mapping[str, Any]:
        options = options_of(self.home.entry)
        wiring, phase = strongest_wiring(options), self.data[const.CONF_PHASE]
        if phase == ALL_WITHOUT_NEUTRAL:
            wiring, phase = Wiring.THREE_PHASES_NO_NEUTRAL, Phase.ALL
        elif wiring is Wiring.SPLIT_PHASE:
            phase = Phase.ALL
        watts_per_amp = wiring.charger_volts(volts_of(options), Phase(phase))
        return {**self.data, const.CONF_PHASE: phase, WATTS_PER_AMP: watts_per_amp}

    @callback
    @override
    def _async_follow_up(self, step: Step[CarState]) -> None:
        if sensor := self.data.get(const.CONF_LEVEL_SENSOR):
            self._async_set_issue(Issue.LEVEL_SCALE_UNKNOWN, active=self._is_scale_unclear(), entity=sensor)

    def _is_scale_unclear(self) -> bool:
        """Tell whether the level looks like a fraction of 1. No car comes home with less than one percent."""
        level = read_level(self.home.hass, self.data)
        return level is not None and 0 < level < 1 and not is_scale_known(self.home.hass, self.data)

    def _holds(self, key: str) -> bool | None:
        """Tell whether a condition is met. One that was not set always is."""
        if key not in self.data:
            return True
        state = self.home.hass.states.get(self.data[key])
        if state is None or state.state in (STATE_UNAVAILABLE, STATE_UNKNOWN):
            return None
        return state.state in (STATE_ON, STATE_HOME)
