"""The driver of a solar inverter."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, override

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, PERCENTAGE, UnitOfPower
from homeassistant.core import State, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util
from homeassistant.util.unit_conversion import PowerConverter

from ... import const
from ...common.darkness import is_dark
from ...common.hardware import Command, switching
from ...common.issues import Issue
from ...history.balance import foretold_key
from ...history.energy_dashboard import async_forecast_entries
from ...solver_core.control import ActionOutcome, DeviceReading, Mode, SolarInverter, SolarState, Step
from ...solver_core.control.devices.solar.checks import believed_forecast, foretells_night
from ...solver_core.forecasting.sun_bias import to_plan_with
from ...storage.files import Handback
from ..base import setpoints as dials
from ..base.actions import async_run_actions
from ..base.rated import RatedDriver, source_number

EXPORT, PRODUCTION = "export", "production"
ROUNDING = 0.02
"""An inverter may show a limit that is off by this share of its rating."""


def per_kw(limit: State | None, rated_kw: float) -> float | None:
    """Return how many of a number entity's units one kW is; None if it is neither a power nor a percentage."""
    unit = limit.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if limit else None
    if unit in PowerConverter.VALID_UNITS:
        return PowerConverter.convert(1, UnitOfPower.KILO_WATT, unit)
    return 100 / rated_kw if unit == PERCENTAGE else None


class SolarDriver(RatedDriver[SolarState]):
    """Reads the forecast, and curtails through a number, a switch or actions."""

    model = "Solar inverter"
    modes = (Mode.AUTOMATIC, Mode.MANUAL)
    device: SolarInverter
    foretold_key = ""
    """The name in the journal of what its present sources say."""

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> SolarInverter:
        return SolarInverter(
            power_kw=data[const.CONF_POWER],
            battery=data.get(const.CONF_BATTERY),
            usual_kw=data.get(const.CONF_USUAL_LIMIT),
            limits_production=data[const.CONF_LIMITS] == PRODUCTION,
            daily_writes=int(data[const.CONF_DAILY_WRITES]),
            export_limit_kw=data[const.CONF_EXPORT_LIMIT],
            power_source=source_number(data.get(const.CONF_POWER_SENSOR), data[const.CONF_POWER]),
            **common,
        )

    @override
    async def async_before_plan(self) -> None:
        """Read the forecasts, its own or else the Energy dashboard's, and hold them against what it has produced."""
        sensors, entries = (
            self.data.get(const.CONF_FORECAST_SENSORS, ()),
            self.data.get(const.CONF_FORECAST_ENTRIES, ()),
        )
        if not sensors and not entries:
            entries = await async_forecast_entries(self.home.hass)
        believed_kw = believed_forecast(await self.home.sun.async_forecast(entries, sensors), self.device.power_kw)
        said_kw = believed_kw or {}
        self._async_report_forecast(entries, sensors, is_impossible=believed_kw is None)
        registry = er.async_get(self.home.hass)
        lasting_ids = (entry.id if (entry := registry.async_get(sensor)) else sensor for sensor in sensors)
        self.foretold_key = foretold_key(self.key, (*entries, *lasting_ids))
        past, now = self.home.planner.history.past, dt_util.utcnow()
        produced_kw, foretold_kw = past.produced_kw.get(self.key, {}), past.foretold_kw.get(self.foretold_key, {})
        forecast_kw = await self.home.hass.async_add_executor_job(to_plan_with, said_kw, foretold_kw, produced_kw, now)
        self.device = replace(
            self.device,
            forecast_kw=forecast_kw,
            said_kw=said_kw if sensors or entries else None,
            has_impossible_forecast=believed_kw is None,
            is_night=is_dark(self.home.hass, now) and foretells_night(said_kw, now),
        )

    @callback
    def _async_report_forecast(self, entry_ids: Sequence[str], sensors: Sequence[str], *, is_impossible: bool) -> None:
        entries = filter(None, map(self.home.hass.config_entries.async_get_entry, entry_ids))
        sources = ", ".join([*(entry.title or entry.domain for entry in entries), *sensors])
        self._async_set_issue(Issue.FORECAST_BEYOND_RATING, active=is_impossible, sources=sources)

    @callback
    @override
    def _async_follow_up(self, step: Step[SolarState]) -> None:
        super()._async_follow_up(step)
        self._async_set_issue(Issue.SUN_AT_NIGHT, active=step.state.night.is_failing, entity=self.power_sensor or "")

    @override
    def _settings(self) -> Mapping[str, Any]:
        return {**self.data, const.CONF_EXPORT_LIMIT: self.home.household.export_limit_kw}

    @override
    def read(self) -> DeviceReading:
        reading, state, rated_kw = super().read(), self.state, self.device.power_kw
        if (number := self.data.get(const.CONF_SETPOINT)) is not None:
            told = (state.setpoint.wanted, state.setpoint.on, state.own_setpoint)
            shown = dials.shown(self.home.hass, number, self._scale(), *told, within=ROUNDING * rated_kw)
            return replace(reading, setting=shown)
        return replace(
            reading,
            switch=None if reading.switch is None else self._position(reading.switch),
            setting=(state.own_setpoint or rated_kw) if state.acknowledged_kw is None else state.acknowledged_kw,
        )

    @override
    def turning(self, setting: float) -> Command:
        return dials.setting(self.home.hass, self.data[const.CONF_SETPOINT], setting * self._scale())

    @override
    def handback(self) -> Handback | None:
        if self.switch:
            actions = [switching(self.switch, on=self._position(False))] * self.state.owes_switch
        elif const.CONF_SETPOINT in self.data:
            return super().handback()
        else:
            actions = self.data.get(const.CONF_RELEASE_ACTION, []) * (self.state.own_setpoint is not None)
        return {"name": self.subentry.title, "actions": actions, "variables": {}} if actions else None

    @override
    def handed_back(self, *, is_checked: bool = False) -> SolarState:
        # Actions have no entity to read back.
        state = super().handed_back(is_checked=is_checked and const.CONF_SETPOINT in self.data)
        owes_switch = is_checked and state.owes_switch
        return replace(state, owes_switch=owes_switch, acknowledged_kw=None, half_done_kw=None, limit_kw=None)

    @override
    async def _async_turn(self, setting: float) -> None:
        if const.CONF_SETPOINT in self.data:
            await super()._async_turn(setting)
            return
        is_release = self.state.limit_kw is None or setting == self.state.own_setpoint
        actions = self.data[const.CONF_RELEASE_ACTION if is_release else const.CONF_LIMIT_ACTION]
        what, variables = f"Curtailing {self.subentry.title}", {"limit_w": round(setting * 1000)}
        outcome = await async_run_actions(self.home.hass, what, actions, variables, is_last_try=is_release)
        if outcome is ActionOutcome.SENT:
            self.state = replace(self.state, acknowledged_kw=None if is_release else setting)
        elif outcome is not ActionOutcome.AWAY and not is_release:
            self.state = replace(self.state, half_done_kw=setting)
        self.home.async_save_soon()
        self.async_step()

    @override
    def _position(self, on: bool) -> bool:
        return on != bool(self.data[const.CONF_SWITCH_OFF_CURTAILS])

    def _scale(self) -> float:
        """Go by the unit that the number has now or, while it is away, had when it was chosen."""
        limit = self.home.hass.states.get(self.data[const.CONF_SETPOINT])
        return per_kw(limit, self.device.power_kw) or float(self.data[const.CONF_PER_KW])
