"""Feeds one appliance's readings to its decisions, and carries out what they return."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, ClassVar

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import ATTR_DEVICE_ID, ATTR_NAME
from homeassistant.core import callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.event import async_track_state_change_event
from homeassistant.util import dt as dt_util

from ... import const
from ...common.hardware import Command, async_command, async_switch, read
from ...common.issues import Issue, async_set_issue
from ...const import DOMAIN
from ...solver_core.control import (
    Booking,
    ControlContext,
    Device,
    DeviceReading,
    DeviceState,
    Mode,
    Notice,
    OnRelease,
    Phase,
    Refusal,
    RefusedError,
    Schedule,
    Step,
    Trouble,
    View,
)
from ...storage.files import Handback, Owed
from ..releasing.headroom import ReleaseLoad
from ..releasing.pending_setpoint import PendingSetpoint
from ..releasing.release_loads import ReleaseLoads
from .consumer_power import fault_of
from .settling import Settling
from .summary import Summary

if TYPE_CHECKING:
    from ...home import Home

MOST_ROUNDS = 4


class Driver[S: DeviceState](ABC):
    """One appliance. The methods that return a state change nothing until it is applied."""

    model: ClassVar[str]
    is_scheduled: ClassVar[bool] = True
    modes: ClassVar[tuple[Mode, ...]] = tuple(Mode)
    is_released_at_shutdown: ClassVar[bool] = False
    can_give_power: ClassVar[bool] = False
    """Whether its power sensor may rightly show either sign."""
    runs_at_full_power: ClassVar[bool] = True
    """Whether a run that is under way is all that "run now" could give."""

    def __init__(self, home: Home, subentry: ConfigSubentry) -> None:
        self.home, self.subentry, self.key = home, subentry, subentry.subentry_id
        self.data: Mapping[str, Any] = subentry.data
        """The settings that it works with. The subentry has new ones before the reload that they cause."""
        self.device = self._configured()
        self.settling = Settling(home.hass, self._async_take_typed)
        home.async_on_halt(self.settling.async_stop)
        self._sending = asyncio.Lock()
        self._release_loads = ReleaseLoads(home.room, self.key)
        self._devices = dr.async_get(home.hass)
        self.begin_with(self.device.initial())
        self.reading = DeviceReading()
        """The one on which it has last decided."""
        self.revision = 0
        """Counts the changes that make a plan out of date."""
        self.device_id = self._devices.async_get_or_create(
            config_entry_id=home.entry.entry_id,
            config_subentry_id=self.key,
            identifiers={(DOMAIN, self.key)},
            manufacturer="Peakless",
            model=self.model,
            name=subentry.title,
        ).id

    @classmethod
    @abstractmethod
    def build(cls, data: Mapping[str, Any], **common: Any) -> Device[S]:
        """Make the appliance from its subentry's data, and the settings that all kinds have."""

    @property
    def is_enabled(self) -> bool:
        """Whether its owner has left the device enabled."""
        device = self._devices.async_get(self.device_id)
        return device is not None and not device.disabled

    @property
    def name(self) -> str:
        """What its owner calls the device now."""
        return self.subentry.title

    @property
    def switch(self) -> str | None:
        """The entity that turns it on and off."""
        return self.data.get(const.CONF_SWITCH)

    @property
    def power_sensor(self) -> str | None:
        """The entity that shows its power."""
        return self.data.get(const.CONF_POWER_SENSOR)

    def begin_with(self, state: S) -> None:
        """Take the state to go on from, before the first decision."""
        self.state, context = state, self.home.context()
        self.summary = self._summed_up(self.device.view(state, context), context)

    def read(self) -> DeviceReading:
        """Return what its entities show."""
        if self.can_give_power:
            return read(self.home.hass, self.switch, self.power_sensor)
        reading = read(self.home.hass, self.switch, self.power_sensor, inf)
        if self.power_sensor is None or reading.power_kw is None:
            return reading
        if (issue := fault_of(reading.power_kw, self.device, self.home.power_bounds)) is None:
            return reading
        self.home.false_readings.async_report(issue, self.power_sensor)
        return replace(reading, power_kw=None)

    def loads(self) -> dict[str, ReleaseLoad]:
        """Return what the connection has to know in order to release it, under the keys that `owed` uses."""
        return self._release_loads.by_key(self.device, self.state, self.data)

    def owed(self) -> Owed:
        """Return all that would have to be put back if Peakless were gone now."""
        owed: Owed = {}
        if self.switch and self.state.in_charge and (on := self.device.released(self.state)) is not None:
            owed[self.switch] = on
        if handback := self.handback():
            owed[self.key] = handback
        return owed

    def turning(self, setting: float) -> Command:
        """Return the action that sets its dial. Only a kind that has one is asked."""
        raise NotImplementedError

    def handback(self) -> Handback | None:
        """Return what would have to be put back if Peakless were gone now, besides a released switch."""
        if (own := self.state.own_setpoint) is None or not self.device.may_restore(self.state):
            return None
        return {"name": self.subentry.title, "actions": [self.turning(own)], "variables": {}}

    def handed_back(self, *, is_checked: bool = False) -> S:
        """Return the state in which the handback is someone else's to make, and with `is_checked` ours to read back."""
        return self.state if is_checked else replace(self.state, own_setpoint=None)

    async def async_before_plan(self) -> None:  # noqa: B027 - most kinds need nothing
        """Look up what the next plan needs."""

    async def async_prepare(self) -> None:  # noqa: B027 - most kinds need nothing
        """Look up what has to be known before the first decision."""

    @callback
    def async_start(self) -> None:
        """Follow the appliance's entities."""
        entity_ids = [self.data[key] for key in const.ENTITY_KEYS if key in self.data]
        self.home.async_on_halt(async_track_state_change_event(self.home.hass, entity_ids, self._async_follow))

    @callback
    def _async_follow(self, event: object) -> None:
        self.async_step()
        self.home.books.async_count()

    async def async_stop(self, *, release: bool) -> None:
        """Stop, and with `release` hand the device back."""
        if release:
            self._release_loads.note_handback(self.device, self.state, self.data)
            self.async_hand_back()
            self._async_set_aside()
        if self.key not in self.home.entry.subentries:
            self._async_take_back_news()

    @callback
    def async_hand_back(self, *, is_checked: bool = False) -> None:
        """Leave what has to be put back to the home's releases, which need no running driver."""
        if handback := self.handback():
            self.home.releases.async_add(self.key, handback)
            self.state = self.handed_back(is_checked=is_checked)

    @callback
    def async_take_back(self, setpoint: PendingSetpoint) -> None:
        """Take over a setting that was handed back and still waits for room. It could not be steered meanwhile."""
        if setpoint.entity_id != self.data.get(const.CONF_SETPOINT):
            return
        self.home.releases.async_discard(self.key)
        if not setpoint.is_taken_over(self.home.hass):
            self.state = replace(self.state, own_setpoint=setpoint.own_setpoint)

    @callback
    def async_step(self) -> None:
        """Decide on the present readings."""
        if self.is_enabled:
            self.async_apply(self.state)
        elif self.state.in_charge or self.state.schedule or self.handback():
            self._async_set_aside()

    @callback
    def async_schedule(self, schedule: Schedule | None) -> None:
        """Take this appliance's part of a new plan, or the news that there is none."""
        self.state = replace(self.state, schedule=schedule)
        self.async_step()

    @callback
    def async_follow_clock(self, jump: timedelta) -> None:
        """Take in that the clock has been set."""
        self.state = self.device.after_jump(self.state, jump, self.home.context())
        self._async_outdate_plan()

    @callback
    def async_configure(self, subentry: ConfigSubentry) -> None:
        """Take changed settings that need no reload."""
        data = self.settling.in_force(subentry.data, self.data)
        if data != self.data:
            self.subentry, self.data = subentry, data
            self.device = self._configured()
            self._async_outdate_plan()
            self.async_step()
            self.home.async_show(self.key)

    @callback
    def async_set(self, key: str, value: object, *, is_typed: bool = False) -> None:
        """Change one of the settings that are entities too. One that is typed is in force once it has settled."""
        data = {**self.subentry.data, key: value}
        if reason := self.objection(data):
            raise self.refusal(reason)
        if is_typed and value != self.subentry.data[key]:
            self.settling.async_hold_setting(key)
        self.home.hass.config_entries.async_update_subentry(self.home.entry, self.subentry, data=data)

    @callback
    def _async_take_typed(self, deadline: datetime | None) -> None:
        self.async_configure(self.subentry)
        if deadline is not None:
            self.async_grant(self._with_deadline(deadline))
        self.home.async_show(self.key)

    def state_to_keep(self) -> S:
        """Return the state to go on from after a restart, in which a deadline that is being typed is in force."""
        deadline = self.settling.deadline
        return self.state if deadline is None else self._with_deadline(deadline)

    def _with_deadline(self, deadline: datetime) -> S:
        # It was possible when it was typed, but may have passed since.
        with suppress(ServiceValidationError):
            return self.requested(deadline)
        return self.state

    @classmethod
    def objection(cls, data: Mapping[str, Any]) -> str | None:
        """Return why it cannot have these settings, if it cannot."""
        return None

    def requested(self, deadline: datetime | None = None, target: float | None = None) -> S:
        """Return the state in which a run is asked for. Only a car takes a target."""
        if target is not None:
            raise self.refusal(Refusal.NOT_POSSIBLE)
        return self._granted(lambda context: self.device.requested(self.state, deadline, context))

    def cancelled(self) -> S:
        """Return the state in which what is planned is dropped."""
        return self._granted(lambda context: self.device.cancelled(self.state, context))

    def with_mode(self, mode: Mode) -> S:
        """Return the state in which someone else decides."""
        if mode is self.state.mode is Mode.AUTOMATIC and not self.state.override_until:
            return self._granted(lambda _: self.state)
        return self._granted(lambda context: self.device.with_mode(self.state, mode, context))

    def refusal(self, reason: str) -> ServiceValidationError:
        """Return the error for a wish that this appliance cannot grant."""
        return ServiceValidationError(
            translation_domain=DOMAIN, translation_key=reason, translation_placeholders={"name": self.subentry.title}
        )

    def describe(self) -> dict[str, Any]:
        """Return what events and actions tell of it."""
        return {ATTR_DEVICE_ID: self.device_id, ATTR_NAME: self.subentry.title, **self.summary.as_json(self.home.words)}

    def to_store(self) -> S:
        """Return the state as it is stored."""
        return replace(self.state, stored_at=self.home.clock.now())

    def runs(self) -> list[Booking]:
        """Return the planned runs as people see them."""
        return self.summary.runs(self.state.schedule, dt_util.utcnow())

    def _summed_up(self, view: View, context: ControlContext) -> Summary:
        return Summary.of(view, self.device.reason(self.state, view, context), self.state, context)

    def _granted(self, wish: Callable[[ControlContext], S]) -> S:
        if not self.is_enabled:
            raise self.refusal("disabled")
        try:
            return wish(self.home.context())
        except RefusedError as error:
            raise self.refusal(error.reason.value) from error

    @callback
    def _async_set_aside(self) -> None:
        context = replace(self.home.context(), observe_only=True, has_room_for_release=self._async_admit_setting())
        state = self.device.set_aside(self.state, context)
        self.home.connection.async_claim(self.key, None)
        self._async_carry_out(self.device.step(state, self.read(), context), context)
        self._async_take_back_news()

    @callback
    def _async_take_back_news(self) -> None:
        """Tell automations that the announced run is dropped. If the device comes back, they hear of its runs anew."""
        announced = self.state.announced
        self.state = replace(self.state, announced=None, warned_for=None)
        if announced is not None and announced > self.home.clock.now():
            data = self.describe() | {"next_start": None, "next_end": None}
            self.home.hass.bus.async_fire(f"{DOMAIN}_{Notice.UNPLANNED}", data)

    @callback
    def async_grant(self, state: S) -> None:
        """Go on from a state that a person has asked for. A plan that is being made knows nothing of it."""
        if state != self.state:
            self._async_outdate_plan()
        self.async_apply(state)

    @callback
    def async_apply(self, state: S) -> None:
        """Go on from a state, with the present readings."""
        if not state.in_charge and self.switch not in self.home.releases.pending:
            # It is its owner's again, and they may move it before we next take charge.
            state = replace(state, own_position=None)
        connection, step = self.home.connection, Step(state)
        self.reading = self.read()
        context = replace(self.home.context(), grant=connection.state.grant(self.key))
        context = replace(context, has_room_for_release=self._async_admit_setting())
        if self.key in self.home.releases.pending:
            # Until its settings are put back, ours would be taken for its owner's, or be overtaken.
            context = replace(context, observe_only=True)
        if self.home.is_running:
            step, context = self._async_decide(state, context)
        self._async_carry_out(step, context)
        connection.async_tell()

    @callback
    def _async_decide(self, state: S, context: ControlContext) -> tuple[Step[S], ControlContext]:
        """Decide anew for as long as the connection's answer to the claim changes. Nothing is sent before that."""
        for _ in range(MOST_ROUNDS):
            step = self.device.step(state, self.reading, context)
            grant = self.home.connection.async_claim(self.key, step.power_request)
            if grant == context.grant:
                break
            context = replace(context, grant=grant)
        return step, context

    @callback
    def _async_admit_setting(self) -> bool:
        return self._release_loads.async_admit_setting(self.device, self.state, self.data)

    @callback
    def _async_carry_out(self, step: Step[S], context: ControlContext) -> None:
        home, before, self.state = self.home, self.state, step.state
        lost_schedule = before.schedule is not None and self.state.schedule is None
        if lost_schedule or self.device.situation(before) != self.device.situation(self.state):
            self._async_outdate_plan()
        if self.switch:
            self._async_operate(self.switch, step)
        if step.setting is not None:
            self._async_command(partial(self._async_turn, step.setting), "dial")
        self._async_follow_up(step)

        view = self.device.view(self.state, context)
        self._async_report(view.trouble, context.now)
        shown, self.summary = self.summary, self._summed_up(view, context)
        if shown != self.summary:
            home.async_show(self.key)
        for notice in step.notices:
            data, schedule = self.describe(), self.state.schedule
            if notice is Notice.PLANNED and schedule and (announced := schedule.next_after(context.now)):
                # The device's own reason may be that it skips the run before this one, or is held back from it.
                data |= home.words.attributes(announced.reason)
            home.hass.bus.async_fire(f"{DOMAIN}_{notice}", data)

    @callback
    def _async_outdate_plan(self) -> None:
        self.revision += 1
        self.home.planner.async_request()
        self.home.async_save_soon()

    @callback
    def _async_report(self, trouble: Trouble | None, now: datetime) -> None:
        failing = self.switch if self.state.switch.is_failing(now) else None
        if self.state.setpoint.is_failing(now):
            failing = self.data.get(const.CONF_SETPOINT, self.subentry.title)
        self._async_set_issue(Issue.NOT_OBEYING, active=failing is not None, entity=failing or "")
        sensor = self.data.get(const.CONF_LEVEL_SENSOR) or self.data.get(const.CONF_SETPOINT, "")
        for each in Trouble:
            self._async_set_issue(Issue(each), active=each is trouble, sensor=sensor)
        if self.key not in self.home.releases.pending:
            has_long_waited = self._release_loads.has_long_waited(self.device, self.state, self.data, now)
            self._async_set_issue(Issue.AWAITS_ROOM, active=has_long_waited)

    @callback
    def _async_operate(self, switch: str, step: Step[S]) -> None:
        if step.release is not None:
            self.home.releases.async_add(switch, step.release)
        elif self.state.in_charge:
            self.home.releases.async_discard(switch)
        if step.switch is not None:
            self._async_command(partial(self._async_send, switch, on=step.switch), "switch")

    @callback
    def _async_command(self, send: Callable[[], Awaitable[None]], what: str) -> None:
        """Send a command after those before it. The state is stored first, so that a crash leaves a record of why."""

        async def run() -> None:
            async with self._sending:
                await self.home.async_save()
                await send()

        self.home.async_spawn(run(), f"{what} {self.key}", eager=False)

    @callback  # noqa: B027 - most kinds have nothing
    def _async_follow_up(self, step: Step[S]) -> None:
        """Carry out what only this kind of appliance has."""

    @callback
    def _async_set_issue(self, issue: Issue, *, active: bool, **words: str) -> None:
        async_set_issue(self.home.hass, issue, self.key, active=active, name=self.subentry.title, **words)

    async def _async_send(self, switch: str, *, on: bool) -> None:
        if (actuator := self.state.switch).wanted is on:
            await async_switch(self.home.hass, switch, on=self._position(on))
        elif actuator.sent is on:
            # It was never sent, so there is nothing to wait for.
            self.state = replace(self.state, switch=replace(actuator, sent=None, sent_at=None))

    def _position(self, on: bool) -> bool:
        """Turn what the appliance means by on into its switch's position, or back."""
        return on

    async def _async_turn(self, setting: float) -> None:
        await async_command(self.home.hass, self.turning(setting))

    def _settings(self) -> Mapping[str, Any]:
        """Return what the appliance is built from."""
        return self.data

    def _configured(self) -> Device[S]:
        data = self._settings()
        chosen = {"on_release": OnRelease(data[const.CONF_ON_RELEASE])} if const.CONF_ON_RELEASE in data else {}
        return self.build(
            data,
            name=self.subentry.title,
            has_switch=const.CONF_SWITCH in data,
            has_setpoint=const.CONF_SETPOINT in data or bool(data.get(const.CONF_LIMIT_ACTION)),
            has_meter=const.CONF_POWER_SENSOR in data,
            threshold_kw=data.get(const.CONF_THRESHOLD, 20) / 1000,
            phase=Phase(data.get(const.CONF_PHASE, Phase.UNKNOWN)),
            priority=int(data.get(const.CONF_PRIORITY, 5)),
            **chosen,
        )
