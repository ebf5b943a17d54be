"""The driver of a home battery."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from datetime import time, timedelta
from functools import cached_property, partial
from typing import Any, override

from homeassistant.core import callback
from homeassistant.exceptions import TemplateError
from homeassistant.helpers.template import Template

from ... import const
from ...common.issues import Issue
from ...history.balance import Metering
from ...profiles import Binding
from ...solver_core.control import ActionOutcome, Step
from ...solver_core.control.devices.battery import BatteryReading, BatteryState, HomeBattery
from ...solver_core.control.devices.battery.inverter_link import Order
from ...solver_core.model import BatteryMode
from ...storage.files import Handback
from ..base.actions import async_run_actions
from ..base.driver import Driver, common_settings
from ..base.host import DriverHost
from ..base.identity import DeviceIdentity
from ..base.level import is_scale_known, read_level
from ..base.own_settings import async_read_own_settings, own_variable
from ..base.rated import async_report_rating, source_number
from ..base.two_sensors import with_second_sensor
from .fingerprints import actions_source, profile_source
from .keys import (
    CONF_DISCHARGE_POWER,
    CONF_EXPIRY,
    CONF_GRID_CHARGING,
    CONF_MODE_TEMPLATE,
    CONF_POWER_IS_CHARGE,
    CONF_RENEWAL_IS_STORED,
    CONF_RESERVE,
    CONF_ROUND_TRIP,
    CONF_SELLING,
    CONF_SETS_POWER,
    CONF_SPARE_CARS,
    CONF_TARGET_AT,
    CONF_TEST_FIRST,
    CONF_WEAR,
)
from .profile import supplied_settings
from .self_test_report import async_dismiss, async_notify, async_set_test_issues

DURATION_WITHOUT_EXPIRY = timedelta(hours=1)


class BatteryDriver(Driver[HomeBattery, BatteryState]):
    """Runs the actions of the mode that the battery should be in."""

    profile_part = "battery"
    _is_sending = False
    _cut_off: asyncio.Timeout | None = None
    """The time-out around the actions that are running. Setting it to now cuts them short."""
    _has_result = True
    """Whether a test's result may be on show. It may be from before a reload."""

    def __init__(self, host: DriverHost, identity: DeviceIdentity) -> None:
        super().__init__(host, identity)
        # Other actions cause a reload, so this holds for as long as the driver does.
        self._actions_source = actions_source(self.hass, identity.subentry.data)
        self.device = replace(self.device, actions_source=self._actions_source)

    @classmethod
    @override
    def build(cls, data: Mapping[str, Any], options: Mapping[str, Any]) -> HomeBattery:
        return HomeBattery(
            power_kw=data[const.CONF_POWER],
            discharge_kw=data.get(CONF_DISCHARGE_POWER, data[const.CONF_POWER]),
            capacity_kwh=data[const.CONF_CAPACITY],
            modes=tuple(mode for mode in BatteryMode if mode is BatteryMode.AUTO or data.get(mode)),
            sets_power=data.get(CONF_SETS_POWER, False),
            round_trip=data[CONF_ROUND_TRIP] / 100,
            wear_per_kwh=data[CONF_WEAR],
            lowest=data[const.CONF_LOWEST],
            reserve=data[CONF_RESERVE],
            target=data[const.CONF_TARGET],
            target_at=time.fromisoformat(data[CONF_TARGET_AT]),
            grid_charging=data[CONF_GRID_CHARGING],
            selling=data[CONF_SELLING],
            spares_cars=data[CONF_SPARE_CARS],
            daily_writes=int(data.get(const.CONF_DAILY_WRITES, const.USUAL_DAILY_WRITES)),
            expiry=timedelta(minutes=data.get(CONF_EXPIRY, 0)),
            renewal_is_stored=data.get(CONF_RENEWAL_IS_STORED, False),
            level_source=source_number(data.get(const.CONF_LEVEL_SENSOR), data.get(const.CONF_LEVEL_SCALE)),
            power_source=source_number(data.get(const.CONF_POWER_SENSOR), data.get(CONF_POWER_IS_CHARGE)),
            profile_source=profile_source(data),
            test_first=data.get(CONF_TEST_FIRST, False),
            **common_settings(data),
        )

    @classmethod
    @override
    def from_profile(cls, binding: Binding) -> dict[str, Any]:
        return supplied_settings(binding)

    @classmethod
    @override
    def objection(cls, data: Mapping[str, Any]) -> str | None:
        if data.get(BatteryMode.NO_DISCHARGE):
            return None
        lowest = data[const.CONF_LOWEST]
        if data[CONF_RESERVE] > lowest or data[CONF_SPARE_CARS]:
            return "needs_hold"
        # A target can be reached by charging too.
        if data[const.CONF_TARGET] > lowest and not data.get(BatteryMode.CHARGE):
            return "needs_hold"
        return None

    @override
    def read(self) -> BatteryReading:
        shown = self._read_plug()
        if charging_sensor := self.data.get(const.CONF_CHARGING_SENSOR):
            shown = with_second_sensor(self.hass, shown, charging_sensor, sign=-1)
        return BatteryReading(
            power_kw=None if shown.power_kw is None else self._sign * shown.power_kw,
            power_at=shown.power_at,
            power_changed_at=shown.power_changed_at,
            level=read_level(self.hass, self.data),
            is_scale_known=is_scale_known(self.hass, self.data),
            mode=self._shown_mode() if self.state.link.is_watched else None,
        )

    @override
    def metering(self, highest_kw: float) -> Metering:
        return replace(super().metering(highest_kw), sign=self._sign, export=self.data.get(const.CONF_CHARGING_SENSOR))

    @property
    def _sign(self) -> int:
        """What turns its sensor's power into one that is positive for discharge."""
        return -1 if self.data.get(CONF_POWER_IS_CHARGE) else 1

    @override
    def configure(self, data: Mapping[str, Any]) -> None:
        self.state = self.device.changed_by_person(self.state, self.host.loop.context())
        super().configure(data)
        self.device = replace(self.device, actions_source=self._actions_source)

    @override
    def handback(self) -> Handback | None:
        if self.state.link.is_released or not (actions := self.data.get(BatteryMode.AUTO)):
            return None
        return {"name": self.identity.name, "actions": actions, "variables": self._variables(Order())}

    @override
    def handed_back(self, *, is_checked: bool = False) -> BatteryState:
        return self.device.handed_back(self.state, self.host.loop.context(), is_checked=is_checked)

    @callback
    @override
    def async_carry_out(self, step: Step[BatteryState]) -> None:
        self._async_report_sensors(step.state)
        self._async_report_test()
        link = step.state.link
        if link.outcome is None and not self._is_sending and self.host.loop.is_running:
            self._is_sending = True
            self._commands.async_add(partial(self._async_order, link.order), "mode")
        elif link.is_overtaken and self._cut_off and not self._cut_off.expired():
            # A newer order must not wait for the actions of the one that it replaces.
            self._cut_off.reschedule(self.hass.loop.time())

    @callback
    def _async_report_sensors(self, state: BatteryState) -> None:
        async_report_rating(self, state.rating)
        power_sensor, level_sensor = self.power_sensor or "", self.data.get(const.CONF_LEVEL_SENSOR, "")
        self.identity.async_set_issue(Issue.BATTERY_REVERSED, active=state.sign.is_reversed, entity=power_sensor)
        is_unclear = state.gauge.may_be_fraction and state.gauge.at(self.host.loop.clock.now()) is None
        self.identity.async_set_issue(Issue.LEVEL_SCALE_UNKNOWN, active=is_unclear, entity=level_sensor)

    @callback
    def _async_report_test(self) -> None:
        record = self.state.self_test
        async_set_test_issues(self)
        if record.result is None and self._has_result:
            async_dismiss(self)
        self._has_result = record.result is not None
        if record.result is not None and record.is_news:
            async_notify(self, record.result)
            self.state = replace(self.state, self_test=replace(record, is_news=False))
            self.host.store.async_save_soon()

    async def _async_order(self, order: Order) -> None:
        what, actions = f"The {order.mode} actions of {self.identity.name}", self.data.get(order.mode, [])
        # Whatever part of `auto` can be done is better than none.
        is_last_try = order.mode is BatteryMode.AUTO
        try:
            async with asyncio.timeout(None) as self._cut_off:
                if self.state.link.ends_owners_settings:
                    await self._async_note_own_settings()
                outcome = await async_run_actions(
                    self.hass, what, actions, self._variables(order), is_last_try=is_last_try
                )
        except TimeoutError:
            outcome = ActionOutcome.ABANDONED
        finally:
            self._cut_off = None
        self.state = self.device.reported(self.state, outcome, self.host.loop.context())
        self._is_sending = False
        self.host.store.async_save_soon()
        self.host.loop.step(self.key)

    async def _async_note_own_settings(self) -> None:
        """Store what `auto` will have to restore, before an order changes it."""
        if shown := await async_read_own_settings(self.hass, self.data.get(BatteryMode.AUTO, [])):
            self.state = replace(self.state, own_settings={**self.state.own_settings, **shown})
            await self.host.store.async_save()

    def _variables(self, order: Order) -> dict[str, Any]:
        """Return the variables with which a mode's actions are run."""
        battery = self.device
        level = battery.lowest if self.state.gauge.level is None else self.state.gauge.level
        if order.mode.is_forced:
            target = order.level
        elif order.mode is BatteryMode.AUTO:
            target = battery.lowest
        else:
            target = level
        return {
            "power_w": round(order.power_kw * 1000),
            "target_soc": round(target),
            "duration_s": round((battery.expiry or DURATION_WITHOUT_EXPIRY).total_seconds()),
            "soc": round(level),
            "charge_w": round(battery.power_kw * 1000),
            "discharge_w": round(battery.discharge_kw * 1000),
            "own": own_variable(self.hass, self.state.own_settings),
        }

    @cached_property
    def _mode_template(self) -> Template:
        return Template(self.data.get(CONF_MODE_TEMPLATE, ""), self.hass)

    def _shown_mode(self) -> BatteryMode | None:
        try:
            return BatteryMode(self._mode_template.async_render(parse_result=False))
        except TemplateError, ValueError:
            return None
