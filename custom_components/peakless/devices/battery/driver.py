"""The driver of a home battery."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from datetime import time, timedelta
from functools import cached_property, partial
from typing import Any, override

from homeassistant.config_entries import ConfigSubentry
from homeassistant.core import callback
from homeassistant.exceptions import TemplateError
from homeassistant.helpers.template import Template

from ... import const
from ...common.issues import Issue
from ...solver_core.control import ActionOutcome, BatteryState, DeviceReading, HomeBattery, Step
from ...solver_core.control.devices.battery.inverter_link import Order
from ...solver_core.model import BatteryMode
from ...storage.files import Handback
from ..base.actions import async_run_actions
from ..base.level import is_scale_known, read_level
from ..base.rated import RatedDriver, source_number
from .own_settings import async_read_own_settings

DURATION_WITHOUT_EXPIRY = timedelta(hours=1)


class BatteryDriver(RatedDriver[BatteryState]):
    """Runs the actions of the mode that the battery should be in."""

    model = "Battery"
    runs_at_full_power = False
    device: HomeBattery
    _is_sending = False
    _cut_off: asyncio.Timeout | None = None
    """Ends the actions that are running."""

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], **common: Any) -> HomeBattery:
        return HomeBattery(
            power_kw=data[const.CONF_POWER],
            discharge_kw=data.get(const.CONF_DISCHARGE_POWER, data[const.CONF_POWER]),
            capacity_kwh=data[const.CONF_CAPACITY],
            modes=tuple(mode for mode in BatteryMode if mode is BatteryMode.AUTO or data.get(mode)),
            sets_power=data[const.CONF_SETS_POWER],
            round_trip=data[const.CONF_ROUND_TRIP] / 100,
            wear_per_kwh=data[const.CONF_WEAR],
            lowest=data[const.CONF_LOWEST],
            reserve=data[const.CONF_RESERVE],
            target=data[const.CONF_TARGET],
            target_at=time.fromisoformat(data[const.CONF_TARGET_AT]),
            grid_charging=data[const.CONF_GRID_CHARGING],
            selling=data[const.CONF_SELLING],
            spares_cars=data[const.CONF_SPARE_CARS],
            daily_writes=int(data[const.CONF_DAILY_WRITES]),
            expiry=timedelta(minutes=data[const.CONF_EXPIRY]),
            renewal_is_stored=data[const.CONF_RENEWAL_IS_STORED],
            level_source=source_number(data[const.CONF_LEVEL_SENSOR], data.get(const.CONF_LEVEL_SCALE)),
            power_source=source_number(data[const.CONF_POWER_SENSOR], data[const.CONF_POWER_IS_CHARGE]),
            **common,
        )

    @classmethod
    @override
    def objection(cls, data: Mapping[str, Any]) -> str | None:
        can_hold, lowest = bool(data.get(BatteryMode.NO_DISCHARGE)), data[const.CONF_LOWEST]
        needs_hold = data[const.CONF_RESERVE] > lowest or data[const.CONF_SPARE_CARS]
        needs_either = data[const.CONF_TARGET] > lowest and not data.get(BatteryMode.CHARGE)
        return "needs_hold" if (needs_hold or needs_either) and not can_hold else None

    @override
    def read(self) -> DeviceReading:
        reading, sign = super().read(), -1 if self.data[const.CONF_POWER_IS_CHARGE] else 1
        return replace(
            reading,
            power_kw=None if reading.power_kw is None else sign * reading.power_kw,
            level=read_level(self.home.hass, self.data),
            is_scale_known=is_scale_known(self.home.hass, self.data),
            battery_mode=self._shown_mode() if self.state.link.is_watched else None,
        )

    @callback
    @override
    def async_configure(self, subentry: ConfigSubentry) -> None:
        if subentry.data != self.data:
            self.state = self.device.changed_by_person(self.state, self.home.context())
        super().async_configure(subentry)

    @override
    def handback(self) -> Handback | None:
        if self.state.link.is_released or not (actions := self.data.get(BatteryMode.AUTO)):
            return None
        return {"name": self.subentry.title, "actions": actions, "variables": self._variables(Order())}

    @override
    def handed_back(self, *, is_checked: bool = False) -> BatteryState:
        return self.device.handed_back(self.state, self.home.context(), is_checked=is_checked)

    @callback
    @override
    def _async_follow_up(self, step: Step[BatteryState]) -> None:
        super()._async_follow_up(step)
        self._async_report_sensors(step.state)
        link = step.state.link
        if link.outcome is None and not self._is_sending and self.home.is_running:
            self._is_sending = True
            self._async_command(partial(self._async_order, link.order), "mode")
        elif link.is_overtaken and self._cut_off and not self._cut_off.expired():
            self._cut_off.reschedule(self.home.hass.loop.time())

    @callback
    def _async_report_sensors(self, state: BatteryState) -> None:
        power_sensor, level_sensor = self.data[const.CONF_POWER_SENSOR], self.data[const.CONF_LEVEL_SENSOR]
        self._async_set_issue(Issue.BATTERY_REVERSED, active=state.sign.is_reversed, entity=power_sensor)
        is_unclear = state.gauge.may_be_fraction and state.gauge.at(self.home.clock.now()) is None
        self._async_set_issue(Issue.LEVEL_SCALE_UNKNOWN, active=is_unclear, entity=level_sensor)

    async def _async_order(self, order: Order) -> None:
        what, actions = f"The {order.mode} actions of {self.subentry.title}", self.data.get(order.mode, [])
        # Whatever part of `auto` can be done is better than none.
        is_last_try = order.mode is BatteryMode.AUTO
        try:
            async with asyncio.timeout(None) as self._cut_off:
                if self.state.link.ends_owners_settings:
                    await self._async_note_own_settings()
                outcome = await async_run_actions(
                    self.home.hass, what, actions, self._variables(order), is_last_try=is_last_try
                )
        except TimeoutError:
            outcome = ActionOutcome.ABANDONED
        finally:
            self._cut_off = None
        self.state, self._is_sending = self.device.reported(self.state, outcome, self.home.context()), False
        self.home.async_save_soon()
        self.async_step()

    async def _async_note_own_settings(self) -> None:
        """Store what `auto` will have to restore, before an order changes it."""
        if shown := await async_read_own_settings(self.home.hass, self.data.get(BatteryMode.AUTO, [])):
            self.state = replace(self.state, own_settings={**self.state.own_settings, **shown})
            await self.home.async_save()

    def _variables(self, order: Order) -> dict[str, Any]:
        battery = self.device
        level = battery.lowest if self.state.gauge.level is None else self.state.gauge.level
        target = order.level if order.mode.is_forced else battery.lowest if order.mode is BatteryMode.AUTO else level
        return {
            "power_w": round(order.power_kw * 1000),
            "target_soc": round(target),
            "duration_s": round((battery.expiry or DURATION_WITHOUT_EXPIRY).total_seconds()),
            "soc": round(level),
            "charge_w": round(battery.power_kw * 1000),
            "discharge_w": round(battery.discharge_kw * 1000),
            "own": dict(self.state.own_settings),
        }

    @cached_property
    def _mode_template(self) -> Template:
        return Template(self.data.get(const.CONF_MODE_TEMPLATE, ""), self.home.hass)

    def _shown_mode(self) -> BatteryMode | None:
        try:
            return BatteryMode(self._mode_template.async_render(parse_result=False))
        except TemplateError, ValueError:
            return None
