"""The driver of a solar inverter."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from math import inf
from typing import Any, override

from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er
from homeassistant.util import dt as dt_util

from ... import const
from ...common.darkness import is_dark
from ...common.hardware import Command, read, switching, unit_shown_by
from ...common.issues import Issue
from ...history.balance import Metering, curtailed_key, foretold_key
from ...history.energy_dashboard import async_forecast_entries
from ...profiles import Binding
from ...solver_core.control import ActionOutcome, Step
from ...solver_core.control.devices.solar import SolarInverter, SolarReading, SolarState
from ...solver_core.control.devices.solar.checks import believed_forecast, foretells_night
from ...solver_core.forecasting.sun_bias import to_plan_with
from ...storage.files import Handback
from ..base import setpoints
from ..base.actions import async_run_actions
from ..base.driver import Driver, common_settings
from ..base.own_settings import async_read_own_settings, own_variable
from ..base.rated import async_report_rating, source_number
from ..base.two_sensors import with_second_sensor
from .forecasts import forecast_name
from .keys import (
    CONF_BATTERY,
    CONF_BATTERY_SENSOR,
    CONF_BATTERY_SIGN,
    CONF_FORECAST_ENTRIES,
    CONF_FORECAST_SENSORS,
    CONF_LIMIT_ACTION,
    CONF_LIMITS,
    CONF_PER_KW,
    CONF_RELEASE_ACTION,
    CONF_SWITCH_OFF_CURTAILS,
    CONF_USUAL_LIMIT,
)
from .profile import per_kw, supplied_settings

EXPORT, PRODUCTION = "export", "production"
ROUNDING = 0.02
"""An inverter may show a limit that is off by this share of its rating."""
SHOWS_WITHIN = timedelta(minutes=5)
"""How long an inverter's entities may go on showing a limit that has been lifted."""


class SolarDriver(Driver[SolarInverter, SolarState]):
    """Reads the forecast, and curtails through a number, a switch or actions."""

    profile_part = "solar"
    foretold_key = ""
    """The journal's name for the uncorrected forecast of its present sources."""
    _in_charge_since: datetime | None = None
    """When we first took charge after this load. A release from before it may have gone out only just then."""

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], options: Mapping[str, Any]) -> SolarInverter:
        common = common_settings(data)
        if data.get(CONF_LIMIT_ACTION):
            common["has_setpoint"] = True
        limits_production = data.get(CONF_LIMITS) == PRODUCTION
        can_follow_home = const.CONF_METER in options and common["has_meter"]
        if const.CONF_PROFILE in data and limits_production and not can_follow_home:
            # The form refuses that for controls that the owner has chosen.
            common["has_setpoint"] = False
        return SolarInverter(
            power_kw=data[const.CONF_POWER],
            battery=data.get(CONF_BATTERY),
            usual_kw=data.get(CONF_USUAL_LIMIT),
            limits_production=limits_production,
            daily_writes=int(data[const.CONF_DAILY_WRITES]),
            export_limit_kw=options.get(const.CONF_EXPORT_LIMIT),
            power_source=source_number(data.get(const.CONF_POWER_SENSOR), data[const.CONF_POWER]),
            **common,
        )

    @classmethod
    @override
    def from_profile(cls, binding: Binding) -> dict[str, Any]:
        return supplied_settings(binding)

    @override
    async def async_before_plan(self) -> None:
        """Read the forecasts, its own or else the Energy dashboard's, and hold them against what it has produced."""
        sensors = self.data.get(CONF_FORECAST_SENSORS, ())
        entries = self.data.get(CONF_FORECAST_ENTRIES, ())
        if not sensors and not entries:
            entries = await async_forecast_entries(self.hass)
        believed_kw = believed_forecast(await self.host.sun.async_forecast(entries, sensors), self.device.power_kw)
        said_kw = believed_kw or {}
        self._async_report_forecast(entries, sensors, is_impossible=believed_kw is None)
        registry = er.async_get(self.hass)
        lasting_ids = (entry.id if (entry := registry.async_get(sensor)) else sensor for sensor in sensors)
        self.foretold_key = foretold_key(self.key, (*entries, *lasting_ids))
        past, now = self.host.history.past, dt_util.utcnow()
        produced_kw, foretold_kw = past.produced_kw.get(self.key, {}), past.foretold_kw.get(self.foretold_key, {})
        forecast_kw = await self.hass.async_add_executor_job(to_plan_with, said_kw, foretold_kw, produced_kw, now)
        self.device = replace(
            self.device,
            forecast_kw=forecast_kw,
            said_kw=said_kw if sensors or entries else None,
            has_impossible_forecast=believed_kw is None,
            is_night=is_dark(self.hass, now) and foretells_night(said_kw, now),
        )

    @callback
    def _async_report_forecast(self, entry_ids: Sequence[str], sensors: Sequence[str], *, is_impossible: bool) -> None:
        entries = filter(None, map(self.hass.config_entries.async_get_entry, entry_ids))
        sources = ", ".join([*(forecast_name(self.hass, entry) for entry in entries), *sensors])
        self.identity.async_set_issue(Issue.FORECAST_BEYOND_RATING, active=is_impossible, sources=sources)

    @callback
    @override
    def async_carry_out(self, step: Step[SolarState]) -> None:
        if self._in_charge_since is None and step.state.in_charge:
            self._in_charge_since = self.host.loop.clock.now()
        super().async_carry_out(step)
        async_report_rating(self, step.state.rating)
        self.identity.async_set_issue(
            Issue.SUN_AT_NIGHT, active=step.state.night.is_failing, entity=self.power_sensor or ""
        )

    @override
    def read(self) -> SolarReading:
        shown = self._read_plug()
        if charging_sensor := self.data.get(const.CONF_CHARGING_SENSOR):
            shown = with_second_sensor(self.hass, shown, charging_sensor, sign=1)
            # The two are measured apart, so that at night they leave a little of either sign.
            shown = replace(shown, power_kw=shown.power_kw and max(shown.power_kw, 0.0))
        if shown.switch is not None:
            shown = replace(shown, switch=self._position(shown.switch))
        return SolarReading(**vars(shown), limit_kw=self._shown_limit_kw(), stored_kw=self._stored_kw())

    def _stored_kw(self) -> float | None:
        """Return what a hybrid inverter's battery takes, where its profile says that a limit leaves that out."""
        if (sensor := self.data.get(CONF_BATTERY_SENSOR)) is None:
            return 0.0
        power_kw = read(self.hass, None, sensor).power_kw
        return None if power_kw is None else int(self.data[CONF_BATTERY_SIGN]) * power_kw

    @override
    def metering(self, highest_kw: float) -> Metering:
        return replace(super().metering(highest_kw), added=self.data.get(const.CONF_CHARGING_SENSOR))

    @override
    def journal_entries(self, now: datetime) -> dict[str, float | None]:
        """Add whether it is held back and what was foretold, from which the forecast's bias is learned."""
        inverter, grid_kw = self.device, self.host.loop.connection.common.grid_kw
        export_room_kw = inf
        if grid_kw is not None and inverter.export_limit_kw is not None:
            export_room_kw = inverter.export_limit_kw + grid_kw
        return super().journal_entries(now) | {
            curtailed_key(self.key): inverter.is_held_back(self.state, self.read(), export_room_kw),
            self.foretold_key: inverter.foretold_kw(now) if self.identity.is_enabled else None,
        }

    def _shown_limit_kw(self) -> float | None:
        """Return the number's limit. Actions have no entity to read back, so their last success stands in."""
        state, rated_kw = self.state, self.device.power_kw
        if (number := self.data.get(const.CONF_SETPOINT)) is not None:
            told = (state.setpoint.wanted, state.setpoint.on, state.own_setpoint)
            return setpoints.shown(self.hass, number, self._scale(), *told, within=ROUNDING * rated_kw)
        if state.acknowledged_kw is not None:
            return state.acknowledged_kw
        return state.own_setpoint or rated_kw

    @override
    def setpoint_command(self, setpoint: float) -> Command:
        return setpoints.setting(self.hass, self.data[const.CONF_SETPOINT], setpoint * self._scale())

    @override
    def handback(self) -> Handback | None:
        if self.switch:
            if not self.state.owes_switch:
                return None
            actions = [switching(self.switch, on=self._position(False))]
        elif const.CONF_SETPOINT in self.data:
            return super().handback()
        else:
            if self.state.own_setpoint is None or not self.data.get(CONF_RELEASE_ACTION):
                return None
            actions = list(self.data[CONF_RELEASE_ACTION])
        return Handback(name=self.identity.name, actions=actions, variables=self._variables(self.device.power_kw))

    @override
    def handed_back(self, *, is_checked: bool = False) -> SolarState:
        # Actions have no entity to read back.
        state = super().handed_back(is_checked=is_checked and const.CONF_SETPOINT in self.data)
        owes_switch = is_checked and state.owes_switch
        return replace(state, owes_switch=owes_switch, acknowledged_kw=None, half_done_kw=None, limit_kw=None)

    @override
    async def _async_send_setpoint(self, setpoint: float) -> None:
        if const.CONF_SETPOINT in self.data:
            await super()._async_send_setpoint(setpoint)
            return
        if self.state.limit_kw is None or setpoint == self.state.own_setpoint:
            await self._async_release(setpoint)
        else:
            await self._async_limit(setpoint)
        self.host.store.async_save_soon()
        self.host.loop.step(self.key)

    async def _async_limit(self, limit_kw: float) -> None:
        """Run the limit's actions. They count as half done from the start, so that a crash leaves a record of them."""
        if self._shows_owners_settings():
            shown = await async_read_own_settings(self.hass, self.data[CONF_RELEASE_ACTION])
            self.state = replace(self.state, own_settings={**self.state.own_settings, **shown})
        half_done_before_kw = self.state.half_done_kw
        self.state = replace(self.state, half_done_kw=limit_kw)
        await self.host.store.async_save()
        outcome = await self._async_run(CONF_LIMIT_ACTION, limit_kw)
        if outcome is ActionOutcome.SENT:
            self.state = replace(self.state, acknowledged_kw=limit_kw, half_done_kw=None)
        elif outcome is ActionOutcome.AWAY:
            self.state = replace(self.state, half_done_kw=half_done_before_kw)

    async def _async_release(self, own_kw: float) -> None:
        if await self._async_run(CONF_RELEASE_ACTION, own_kw) is ActionOutcome.SENT:
            self.state = replace(self.state, acknowledged_kw=None)

    async def _async_run(self, key: str, limit_kw: float) -> ActionOutcome:
        what, variables = f"Curtailing {self.identity.name}", self._variables(limit_kw)
        return await async_run_actions(
            self.hass, what, self.data[key], variables, is_last_try=key == CONF_RELEASE_ACTION
        )

    def _shows_owners_settings(self) -> bool:
        """Tell whether its entities are free of any limit of ours, which must not be stored as its owner's.

        After a release of this driver's own, the shortest time between two writes gives them time to follow.
        """
        state, now = self.state, self.host.loop.clock.now()
        if state.acknowledged_kw is not None or state.half_done_kw is not None or state.is_lost:
            return False
        was_never_limited = not state.own_settings
        return was_never_limited or now - (self._in_charge_since or now) >= SHOWS_WITHIN

    def _variables(self, limit_kw: float) -> dict[str, Any]:
        """Return the variables with which its actions are run."""
        return {
            "limit_w": round(limit_kw * 1000),
            "rated_w": round(self.device.power_kw * 1000),
            "own": own_variable(self.hass, self.state.own_settings),
        }

    @override
    def _position(self, on: bool) -> bool:
        if self.data.get(CONF_SWITCH_OFF_CURTAILS):
            return not on
        return on

    def _scale(self) -> float:
        """Return the number entity's units per kW. While it is unavailable, they are those from when it was chosen."""
        unit = unit_shown_by(self.hass, self.data[const.CONF_SETPOINT])
        return per_kw(unit, self.device.power_kw) or float(self.data[CONF_PER_KW])
