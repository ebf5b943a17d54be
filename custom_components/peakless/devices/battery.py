"""The driver of a home battery."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import time, timedelta
from functools import cached_property, partial
from typing import Any, override

from homeassistant.core import callback
from homeassistant.exceptions import TemplateError
from homeassistant.helpers.template import Template

from .. import const
from ..solver_core.control import BatteryState, HomeBattery, Reading, Step
from ..solver_core.control.inverter_link import Order
from ..solver_core.model import BatteryMode
from ..storage import Handback
from .actions import async_run_actions
from .driver import Driver
from .hardware import number_of

DURATION_WITHOUT_EXPIRY = timedelta(hours=1)


class BatteryDriver(Driver[BatteryState]):
    """Runs the actions of the mode that the battery should be in."""

    model = "Battery"
    is_released_at_shutdown = True
    runs_at_full_power = False
    appliance: HomeBattery
    _is_sending = False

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
    def read(self) -> Reading:
        reading, sign = super().read(), -1 if self.data[const.CONF_POWER_IS_CHARGE] else 1
        return replace(
            reading,
            power_kw=None if reading.power_kw is None else sign * reading.power_kw,
            level=number_of(self.home.hass, self.data[const.CONF_LEVEL_SENSOR]),
            battery_mode=self._shown_mode() if self.state.link.is_watched else None,
        )

    @override
    def handback(self) -> Handback | None:
        if self.state.link.is_released or not (actions := self.data.get(BatteryMode.AUTO)):
            return None
        return {"name": self.subentry.title, "actions": actions, "variables": self._variables(Order())}

    @override
    def handed_back(self, *, is_checked: bool = False) -> BatteryState:
        return self.appliance.handed_back(self.state, self.home.moment(), is_checked=is_checked)

    @callback
    @override
    def _async_follow_up(self, step: Step[BatteryState]) -> None:
        if (link := step.state.link).outcome is None and not self._is_sending and self.home.is_running:
            self._is_sending = True
            self._async_command(partial(self._async_order, link.order), "mode")

    async def _async_order(self, order: Order) -> None:
        what, actions = f"The {order.mode} actions of {self.subentry.title}", self.data.get(order.mode, [])
        # Whatever part of `auto` can be done is better than none.
        is_last_try = order.mode is BatteryMode.AUTO
        outcome = await async_run_actions(
            self.home.hass, what, actions, self._variables(order), is_last_try=is_last_try
        )
        self.state, self._is_sending = self.appliance.reported(self.state, outcome, self.home.moment()), False
        self.home.async_save_soon()
        self.async_step()

    def _variables(self, order: Order) -> dict[str, int]:
        battery = self.appliance
        level = battery.lowest if self.state.gauge.level is None else self.state.gauge.level
        target = order.level if order.mode.is_forced else battery.lowest if order.mode is BatteryMode.AUTO else level
        return {
            "power_w": round(order.power_kw * 1000),
            "target_soc": round(target),
            "duration_s": round((battery.expiry or DURATION_WITHOUT_EXPIRY).total_seconds()),
            "soc": round(level),
            "charge_w": round(battery.power_kw * 1000),
            "discharge_w": round(battery.discharge_kw * 1000),
        }

    @cached_property
    def _mode_template(self) -> Template:
        return Template(self.data.get(const.CONF_MODE_TEMPLATE, ""), self.home.hass)

    def _shown_mode(self) -> BatteryMode | None:
        try:
            return BatteryMode(self._mode_template.async_render(parse_result=False))
        except TemplateError, ValueError:
            return None
