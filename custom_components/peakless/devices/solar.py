"""The driver of a solar inverter."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from types import MappingProxyType
from typing import Any, override

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, PERCENTAGE, UnitOfPower
from homeassistant.core import State
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import PowerConverter

from .. import const
from ..energy_dashboard import async_forecast_entries
from ..solver_core.control import Mode, Outcome, Reading, SolarInverter, SolarState
from ..solver_core.forecasting.sun import added_up
from ..sources.solar import async_entry_forecast, sensor_forecast
from ..storage import Handback
from . import dials
from .actions import async_run_actions
from .driver import Driver
from .hardware import Command, switching

EXPORT, PRODUCTION = "export", "production"


def per_kw(limit: State | None, rated_kw: float) -> float | None:
    """Return how many of a number entity's units one kW is; None if it is neither a power nor a percentage."""
    unit = limit.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if limit else None
    if unit in PowerConverter.VALID_UNITS:
        return PowerConverter.convert(1, UnitOfPower.KILO_WATT, unit)
    return 100 / rated_kw if unit == PERCENTAGE else None


class SolarDriver(Driver[SolarState]):
    """Reads the forecast, and curtails through a number, a switch or actions."""

    model = "Solar inverter"
    modes = (Mode.AUTOMATIC, Mode.MANUAL)
    is_released_at_shutdown = True
    appliance: SolarInverter
    _forecasts: Mapping[str, Mapping[datetime, float]] = MappingProxyType({})

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> SolarInverter:
        return SolarInverter(
            power_kw=data[const.CONF_POWER],
            battery=data.get(const.CONF_BATTERY),
            limits_production=data[const.CONF_LIMITS] == PRODUCTION,
            daily_writes=int(data[const.CONF_DAILY_WRITES]),
            **common,
        )

    @override
    async def async_before_plan(self) -> None:
        """Read the forecasts, which answer from memory. One that fails keeps what it said last."""
        hass, now = self.home.hass, dt_util.utcnow()
        sensors, entries = self.data.get(const.CONF_FORECAST_SENSORS), self.data.get(const.CONF_FORECAST_ENTRIES)
        fresh = {"sensors": sensor_forecast(hass, sensors, now)} if sensors else {}
        for entry_id in entries or (() if sensors else await async_forecast_entries(hass)):
            fresh[entry_id] = await async_entry_forecast(hass, entry_id, now)
        self._forecasts = {key: forecast or self._forecasts.get(key, {}) for key, forecast in fresh.items()}
        self.appliance = replace(self.appliance, forecast_kw=added_up(self._forecasts.values()))

    @override
    def read(self) -> Reading:
        reading, state = super().read(), self.state
        setting = self.appliance.power_kw if state.acknowledged_kw is None else state.acknowledged_kw
        if (number := self.data.get(const.CONF_DIAL)) is not None:
            told = (state.dial.wanted, state.dial.on, state.own_setting)
            return replace(reading, setting=dials.shown(self.home.hass, number, self._scale(), *told))
        return replace(
            reading, switch=None if reading.switch is None else self._position(reading.switch), setting=setting
        )

    @override
    def turning(self, setting: float) -> Command:
        return dials.setting(self.home.hass, self.data[const.CONF_DIAL], setting * self._scale())

    @override
    def handback(self) -> Handback | None:
        if self.switch:
            actions = [switching(self.switch, on=self._position(False))] * self.state.owes_switch
        elif const.CONF_DIAL in self.data:
            return super().handback()
        else:
            actions = self.data.get(const.CONF_RELEASE_ACTION, []) * (self.state.own_setting is not None)
        return {"name": self.subentry.title, "actions": actions, "variables": {}} if actions else None

    @override
    def handed_back(self) -> SolarState:
        return replace(super().handed_back(), owes_switch=False, acknowledged_kw=None, limit_kw=None)

    @override
    async def _async_turn(self, setting: float) -> None:
        if const.CONF_DIAL in self.data:
            await super()._async_turn(setting)
            return
        is_release = setting >= self.appliance.power_kw
        actions = self.data[const.CONF_RELEASE_ACTION if is_release else const.CONF_LIMIT_ACTION]
        what, variables = f"Curtailing {self.subentry.title}", {"limit_w": round(setting * 1000)}
        if await async_run_actions(self.home.hass, what, actions, variables, is_last_try=is_release) is Outcome.SENT:
            self.state = replace(self.state, acknowledged_kw=None if is_release else setting)
            self.home.async_save_soon()
            self.async_step()

    @override
    def _position(self, on: bool) -> bool:
        return on != bool(self.data[const.CONF_SWITCH_OFF_CURTAILS])

    def _scale(self) -> float:
        """Go by the unit that the number has now or, while it is away, had when it was chosen."""
        limit = self.home.hass.states.get(self.data[const.CONF_DIAL])
        return per_kw(limit, self.appliance.power_kw) or float(self.data[const.CONF_PER_KW])
