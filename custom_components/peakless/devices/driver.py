"""Feeds one appliance's readings to its decisions, and carries out what they return."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

from homeassistant.config_entries import ConfigSubentry
from homeassistant.const import ATTR_DEVICE_ID, ATTR_NAME
from homeassistant.core import callback
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.event import async_track_state_change_event

from ..codec import decode
from ..const import CONF_POWER_SENSOR, CONF_SWITCH, CONF_THRESHOLD, DOMAIN
from ..issues import Issue, async_set_issue
from ..solver_core.control import Appliance, Mode, Moment, RefusedError, Schedule, State, Step
from .hardware import async_switch, read
from .summary import Summary

if TYPE_CHECKING:
    from ..home import Home

_LOGGER = logging.getLogger(__name__)


class Driver[S: State](ABC):
    """One appliance. The methods that return a state change nothing until it is applied."""

    model: ClassVar[str]
    is_scheduled: ClassVar[bool] = True

    def __init__(self, home: Home, subentry: ConfigSubentry, stored: object) -> None:
        self.home, self.subentry, self.key = home, subentry, subentry.subentry_id
        self.switch: str | None = subentry.data.get(CONF_SWITCH)
        self.power_sensor: str | None = subentry.data.get(CONF_POWER_SENSOR)
        self.appliance = self._configured(subentry)
        self._devices = dr.async_get(home.hass)
        self.state = self._restored(stored)
        self.summary = Summary.of(self.appliance, self.state, home.moment())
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
    def build(cls, data: Mapping[str, Any], **common: Any) -> Appliance[S]:
        """Make the appliance from its subentry's data, and the settings that all kinds have."""

    @property
    def is_enabled(self) -> bool:
        """Whether its owner has left the device enabled."""
        device = self._devices.async_get(self.device_id)
        return device is not None and not device.disabled

    @property
    def entity_ids(self) -> list[str]:
        """The entities that it reads."""
        return [entity for entity in (self.switch, self.power_sensor) if entity]

    async def async_prepare(self) -> None:  # noqa: B027 - most kinds need nothing
        """Look up what has to be known before the first decision."""

    @callback
    def async_start(self) -> None:
        """Follow the appliance's entities."""
        self.home.async_on_halt(async_track_state_change_event(self.home.hass, self.entity_ids, self.async_step))

    async def async_stop(self, *, release: bool) -> None:
        """Stop, and with `release` hand the switch back."""
        if release:
            self._async_set_aside()

    @callback
    def async_step(self, event: object = None) -> None:
        """Decide on the present readings."""
        if self.is_enabled:
            self.async_apply(self.state)
        elif self.state.in_charge or self.state.schedule:
            self._async_set_aside()

    @callback
    def async_schedule(self, schedule: Schedule | None) -> None:
        """Take this appliance's part of a new plan, or the news that there is none."""
        self.state = replace(self.state, schedule=schedule)
        self.async_step()

    @callback
    def async_configure(self, subentry: ConfigSubentry) -> None:
        """Take changed settings that need no reload."""
        if (appliance := self._configured(subentry)) != self.appliance:
            self.subentry, self.appliance = subentry, appliance
            self.async_step()
            self.home.async_show(self.key)

    def requested(self, deadline: datetime | None = None) -> S:
        """Return the state in which a run is asked for."""
        return self._granted(lambda moment: self.appliance.requested(self.state, deadline, moment))

    def cancelled(self) -> S:
        """Return the state in which what is planned is dropped."""
        return self._granted(lambda moment: self.appliance.cancelled(self.state, moment))

    def with_mode(self, mode: Mode) -> S:
        """Return the state in which someone else decides."""
        return self._granted(lambda moment: self.appliance.with_mode(self.state, mode, moment))

    def refusal(self, reason: str) -> ServiceValidationError:
        """Return the error for a wish that this appliance cannot grant."""
        return ServiceValidationError(
            translation_domain=DOMAIN, translation_key=reason, translation_placeholders={"name": self.subentry.title}
        )

    def describe(self) -> dict[str, Any]:
        """Return what events and actions tell of it."""
        return {ATTR_DEVICE_ID: self.device_id, ATTR_NAME: self.subentry.title, **self.summary.as_json()}

    def _granted(self, wish: Callable[[Moment], S]) -> S:
        if not self.is_enabled:
            raise self.refusal("disabled")
        try:
            return wish(self.home.moment())
        except RefusedError as error:
            raise self.refusal(error.reason.value) from error

    @callback
    def _async_set_aside(self) -> None:
        moment = replace(self.home.moment(), observe_only=True)
        state = self.appliance.set_aside(self.state, moment)
        self._async_carry_out(
            self.appliance.step(state, read(self.home.hass, self.switch, self.power_sensor), moment), moment
        )

    @callback
    def async_apply(self, state: S) -> None:
        """Go on from a state, with the present readings."""
        moment = self.home.moment()
        reading = read(self.home.hass, self.switch, self.power_sensor)
        self._async_carry_out(
            self.appliance.step(state, reading, moment) if self.home.is_running else Step(state), moment
        )

    @callback
    def _async_carry_out(self, step: Step[S], moment: Moment) -> None:
        home, before, self.state = self.home, self.state, step.state
        lost_schedule = before.schedule is not None and self.state.schedule is None
        if lost_schedule or self.appliance.situation(before) != self.appliance.situation(self.state):
            self.revision += 1
            home.planner.async_request()
            home.async_save_soon()
        if self.switch:
            self._async_operate(self.switch, step)
            is_failing = self.state.relay.is_failing(moment.now)
            self._async_set_issue(Issue.NOT_OBEYING, active=is_failing, entity=self.switch)
        self._async_follow_up(step)

        shown, self.summary = self.summary, Summary.of(self.appliance, self.state, moment)
        if shown != self.summary:
            home.async_show(self.key)
        for notice in step.notices:
            home.hass.bus.async_fire(f"{DOMAIN}_{notice}", self.describe())

    @callback
    def _async_operate(self, switch: str, step: Step[S]) -> None:
        if step.release is not None:
            self.home.releases.async_add(switch, on=step.release)
        elif self.state.in_charge:
            self.home.releases.async_discard(switch)
        if step.switch is not None:
            self.home.async_spawn(self._async_send(switch, on=step.switch), f"switch {switch}", eager=False)

    @callback  # noqa: B027 - most kinds have nothing
    def _async_follow_up(self, step: Step[S]) -> None:
        """Carry out what only this kind of appliance has."""

    @callback
    def _async_set_issue(self, issue: Issue, *, active: bool, **words: str) -> None:
        async_set_issue(self.home.hass, issue, self.key, active=active, name=self.subentry.title, **words)

    async def _async_send(self, switch: str, *, on: bool) -> None:
        # Stored first, so that a crash never leaves a plug off with no record of why.
        await self.home.async_save()
        if self.state.relay.wanted is on:
            await async_switch(self.home.hass, switch, on=on)

    def _configured(self, subentry: ConfigSubentry) -> Appliance[S]:
        data = subentry.data
        return self.build(
            data,
            name=subentry.title,
            has_switch=CONF_SWITCH in data,
            has_meter=CONF_POWER_SENSOR in data,
            threshold_kw=data[CONF_THRESHOLD] / 1000,
        )

    def _restored(self, stored: object) -> S:
        initial = self.appliance.initial()
        if stored is None:
            devices = dr.async_entries_for_config_entry(self._devices, self.home.entry.entry_id)
            is_known = any((DOMAIN, self.key) in device.identifiers for device in devices)
            return self.appliance.recovered() if is_known else initial
        try:
            return self.appliance.resumed(decode(type(initial), stored))
        except (TypeError, ValueError, OverflowError) as error:
            _LOGGER.warning("The stored state of %s is damaged, so it starts afresh: %s", self.subentry.title, error)
            return self.appliance.recovered()
