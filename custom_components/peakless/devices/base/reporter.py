"""Tells of one device's decisions: through its entities, its events and its repairs."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import Any

from homeassistant.const import ATTR_DEVICE_ID, ATTR_NAME, CONF_CURRENCY
from homeassistant.core import callback
from homeassistant.util import dt as dt_util

from ... import const
from ...common.issues import Issue
from ...common.signals import async_show
from ...common.words import Words
from ...const import DOMAIN
from ...solver_core.control import Booking, ControlContext, Notice, Trouble, View
from ...solver_core.model import MINUTE, Span
from .driver import AnyDriver
from .summary import Summary

TROUBLE_ISSUES = {trouble: Issue(trouble) for trouble in Trouble}


class DeviceReporter:
    """What is shown of a device, as of its last decision."""

    def __init__(self, driver: AnyDriver) -> None:
        self._driver, self._identity, self._hass = driver, driver.identity, driver.hass
        self.view, self.summary = self._described(driver.host.loop.context())

    @property
    def words(self) -> Words:
        """For saying reasons and runs, as of now."""
        return Words(self._hass, self._driver.host.entry.data[CONF_CURRENCY])

    def event_data(self) -> dict[str, Any]:
        """Return what events and actions tell of it."""
        identity = self._identity
        return {ATTR_DEVICE_ID: identity.device_id, ATTR_NAME: identity.name, **self.summary.as_json(self.words)}

    def runs(self) -> list[Booking]:
        """Return the planned runs. One that is under way has its true start, and the reason that holds now."""
        now, schedule, view = dt_util.utcnow(), self._driver.state.schedule, self.view
        runs: list[Booking] = [run for run in schedule.bookings if run.span.end > now] if schedule else []
        if not runs or now not in runs[0].span or view.started_at is None or view.ended_at:
            return runs
        first, span = runs[0], runs[0].span
        # It keeps its start from plan to plan, so that a calendar trigger fires only once.
        runs[0] = replace(
            first,
            span=Span(min(view.started_at, span.start), span.end),
            reason=self.summary.reason if first.mode == view.run_mode else first.reason,
            counted_from=span.start if span.start - view.started_at > MINUTE else None,
        )
        return runs

    @callback
    def async_report(self, notices: Iterable[Notice], context: ControlContext) -> None:
        """Show the state after a decision, and fire its events."""
        shown = self.summary
        self.view, self.summary = self._described(context)
        self._async_set_issues(context.now)
        if shown != self.summary:
            async_show(self._hass, self._identity.key)
        for notice in notices:
            data, schedule = self.event_data(), self._driver.state.schedule
            if notice is Notice.PLANNED and schedule and (announced := schedule.next_after(context.now)):
                # The device's own reason may be that it skips the run before this one, or is held back from it.
                data |= self.words.attributes(announced.reason)
            self._hass.bus.async_fire(f"{DOMAIN}_{notice}", data)

    @callback
    def async_withdraw_announcement(self) -> None:
        """Tell automations that the announced run is dropped. If the device comes back, they hear of its runs anew."""
        driver = self._driver
        announced = driver.state.announced
        driver.state = replace(driver.state, announced=None, warned_for=None)
        if announced is not None and announced > driver.host.loop.clock.now():
            data = self.event_data() | {"next_start": None, "next_end": None}
            self._hass.bus.async_fire(f"{DOMAIN}_{Notice.UNPLANNED}", data)

    def _described(self, context: ControlContext) -> tuple[View, Summary]:
        device, state = self._driver.device, self._driver.state
        view = device.view(state, context)
        return view, Summary.of(view, device.reason(state, view, context), state, context)

    @callback
    def _async_set_issues(self, now: datetime) -> None:
        driver, failing = self._driver, None
        if driver.state.setpoint.is_failing(now):
            failing = driver.data.get(const.CONF_SETPOINT, self._identity.name)
        elif driver.state.switch.is_failing(now):
            failing = driver.switch
        self._identity.async_set_issue(Issue.NOT_OBEYING, active=failing is not None, entity=failing or "")
        sensor = driver.data.get(const.CONF_LEVEL_SENSOR) or driver.data.get(const.CONF_SETPOINT, "")
        for trouble, issue in TROUBLE_ISSUES.items():
            self._identity.async_set_issue(issue, active=trouble is self.view.trouble, sensor=sensor)
