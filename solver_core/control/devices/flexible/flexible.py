"""A load that needs so many hours or kWh in a daily window, and may pause: a pool pump, a boiler, a dehumidifier."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ....model import HOUR, MINUTE
from ....model.clock import SLOT, slot_start
from ....model.frozen import replace
from ...context import BLIND, ControlContext
from ...power_request import PowerRequest
from ...reason import Reason, Why
from ...scheduling.schedule import current, may_go_on
from ..base.device import OnRelease
from ..base.energy import Consumption
from ..base.reading import FROZEN, DeviceReading
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, View, notices_of
from ..base.wishes import Mode
from .needs import LEEWAY, FlexibleNeeds
from .state import FlexibleState

SATISFIED = 10 * MINUTE
"""A load that has power and draws none for this long has all it wants, like a boiler that is hot."""
METER_LAG = 5 * MINUTE
"""A slow power sensor may miss this much of a run, which is no reason for a warning."""
SAME_DAY = 12 * HOUR
"""A window whose start is edited by less than this keeps its progress."""


@dataclass(frozen=True, kw_only=True)
class FlexibleLoad(FlexibleNeeds):
    """Counts what it has run, and follows the plan or a person within what the guard allows."""

    why_not_seen = Why.NOT_SEEN_RUNNING

    def view(self, state: FlexibleState, context: ControlContext) -> View:
        """Show what it does, and whether the plan meets its need."""
        if state.mode is Mode.MANUAL:
            return View(Status.MANUAL)
        now, remaining = context.now, self.remaining(state)
        is_met = remaining <= LEEWAY
        is_open = state.window is not None and now in state.window
        deadline = state.window.end if state.window and is_open and not is_met else None
        return View(
            self._status(state, is_met=is_met, is_open=is_open),
            should_run=state.should_run,
            deadline=deadline,
            at_risk=deadline is not None and self._is_at_risk(state, deadline - now),
            remaining=remaining if deadline else None,
            started_at=state.switched_at if state.on else None,
            ended_at=None if state.on else state.switched_at,
        )

    def _status(self, state: FlexibleState, *, is_met: bool, is_open: bool) -> Status:
        if state.switch.override_until:
            return Status.OVERRIDDEN
        if state.shed:
            return Status.SHED
        if state.should_run:
            can_be_seen = self.has_switch or self.has_meter
            return Status.STARTING if can_be_seen and not state.on else Status.RUNNING
        if is_met:
            return Status.IDLE if state.skipped else Status.DONE
        return Status.WAITING if is_open else Status.IDLE

    def _is_at_risk(self, state: FlexibleState, time_left: timedelta) -> bool:
        """Tell whether the window may close before the need is met."""
        is_metered = self.daily_time is None and self.has_meter
        if is_metered and (state.satisfied or state.idle_since is not None):
            # It has been offered power and has not taken it.
            return False
        tolerance = METER_LAG if is_metered else LEEWAY
        if state.schedule is not None and state.schedule.short_kwh > self.power_kw * (tolerance / HOUR):
            return True
        return self.remaining(state) > time_left + SLOT

    def _own_reason(self, state: FlexibleState, view: View, context: ControlContext) -> Reason | None:
        if not view.should_run:
            return Reason(Why.SKIPPED) if state.skipped else None
        is_dropped = state.schedule is not None and state.schedule.at(context.now) is None
        if is_dropped or self.remaining(state) <= LEEWAY:
            return self._shortest_run(state, context.now)
        return None

    def _shortest_run(self, state: FlexibleState, now: datetime) -> Reason | None:
        """Say until when it has to stay on, if it is within its shortest run."""
        if state.switched_at is None or not self._must_stay_on(state, now):
            return None
        return Reason(Why.SHORTEST_RUN, time=state.switched_at + self.min_on)

    def has_run_to_skip(self, state: FlexibleState, view: View, now: datetime) -> bool:
        """Tell whether anything is left of this window. Within it, a skip does not reach the next one."""
        is_in_window = state.window is not None and now in state.window
        return not (is_in_window and view.status is Status.DONE)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Its deadline is the end of each window."""
        return DEADLINE_NOTICES

    def assumed_kw(self, state: FlexibleState, reading: DeviceReading, now: datetime) -> float | None:
        """Go by the switch. If that was on when it became unavailable, the power is unknown for some hours."""
        if not state.on:
            return 0.0
        if not self.has_switch or reading.switch is not None:
            return self.power_kw
        # A plug that stays unavailable has most likely been unplugged.
        was_seen_lately = state.counted_at is not None and now - state.counted_at < FROZEN
        return None if was_seen_lately else 0.0

    def accounted(
        self, state: FlexibleState, reading: DeviceReading, grid_kw: float | None, now: datetime
    ) -> Consumption:
        """Without Peakless it would have run from the start of each window, until its need was met."""
        if self._is_only_advised:
            return self._unseen(should_run=state.on)
        is_out_of_sight = not self.has_meter and reading.switch is None
        is_held = state.in_charge and not (state.on or state.should_run or state.override_until)
        return Consumption(
            kw=None if is_out_of_sight else self._billed_kw(state, reading, now),
            request=state.window.start.isoformat() if state.window and self.remaining(state) else None,
            pace=0.0 if is_held else 1.0,
        )

    def after_absence(self, state: FlexibleState, now: datetime) -> FlexibleState:
        """If the stored plan has run out, leave the switch alone until the next, so that it is not switched twice."""
        state = super().after_absence(state, now)
        if may_go_on(state.schedule, now):
            return state
        return replace(state, should_run=False, switch=replace(state.switch, wanted=None))

    def _advance(self, state: FlexibleState, reading: DeviceReading, context: ControlContext) -> Step[FlexibleState]:
        now, was_on = context.now, state.on
        state = self._counted(replace(state, switch=state.switch.observed(reading.switch, context)), reading, context)
        if state.run_until and now >= state.run_until:
            state = self.with_mode(state, Mode.AUTOMATIC, context)
        if has_orders := self._has_orders(state, context):
            state, wanted = self._decided(state, context)
        else:
            wanted = state.mode is not Mode.MANUAL and self._runs_without_plan(state)
            has_orders = wanted and self._is_only_guarded(state, context)
        should_run = state.on if state.switch.override_until else bool(wanted)
        notices = notices_of(was_on=was_on, is_on=state.on)
        if not has_orders or context.observe_only:
            return Step(replace(state, in_charge=False, should_run=should_run, shed=False), notices)

        wants_power = state.on if wanted is None else should_run
        drawn_kw = self._commanded_kw(reading, now, self.power_kw if state.on else 0.0, state.switched_at)
        power_request = self._power_request(state, drawn_kw, now, wants_power=wants_power)
        shed = wants_power and not power_request.within(context.grant.cap_kw)
        state = replace(state, in_charge=True, should_run=should_run and not shed, shed=shed)
        return Step(state, notices, switch=False if shed else wanted, power_request=power_request)

    def _runs_without_plan(self, state: FlexibleState) -> bool:
        """Tell whether it would be on if Peakless handed it back to its owner."""
        if self.on_release is OnRelease.AS_BEFORE and state.own_position is None:
            return self.has_switch and state.on
        return bool(self.released(state))

    def _decided(self, state: FlexibleState, context: ControlContext) -> tuple[FlexibleState, bool | None]:
        """Return the position that is wanted, with the state that goes with it."""
        return state, self._wanted(state, context.now)

    def _power_request(
        self, state: FlexibleState, drawn_kw: float, now: datetime, *, wants_power: bool
    ) -> PowerRequest:
        by_person = state.mode is Mode.RUN_NOW or state.switch.override_until is not None
        is_resting = state.shed and not by_person and self._must_stay_off(state, now)
        return PowerRequest(
            wanted_kw=self.power_kw if wants_power and not is_resting else 0.0,
            least_kw=self.power_kw,
            drawn_kw=drawn_kw,
            phase=self.phase,
            priority=self.priority,
            # Its shortest run is no reason to set a new peak.
            insists=by_person or not self._has_slack(state, now),
        )

    def _has_slack(self, state: FlexibleState, now: datetime) -> bool:
        """Tell whether it could pause now, and still meet its need within the window."""
        remaining = self.remaining(state)
        return state.window is None or not remaining or now + remaining + self.min_off + SLOT < state.window.end

    def _must_stay_on(self, state: FlexibleState, now: datetime) -> bool:
        """Tell whether it is on, and has been for less than its shortest run."""
        return state.on and state.switched_at is not None and now - state.switched_at < self.min_on - LEEWAY

    def _must_stay_off(self, state: FlexibleState, now: datetime) -> bool:
        """Tell whether it is off, and has been for less than its shortest pause."""
        return not state.on and state.switched_at is not None and now - state.switched_at < self.min_off - LEEWAY

    def _wanted(self, state: FlexibleState, now: datetime) -> bool | None:
        """Follow the schedule. Return None to leave the switch as it is."""
        if state.mode is Mode.RUN_NOW:
            return True
        if (schedule := current(state.schedule, now)) is None:
            if state.switch.override_until:
                return state.switch.wanted
            is_steered = state.should_run or state.switch.wanted is not None
            if not is_steered:
                return None
            return state.should_run and may_go_on(state.schedule, now)
        if state.switch.override_until:
            # No command is sent during an override. Wanting the opposite keeps it in force until it ends.
            return not state.on
        spans = [booking.span for booking in schedule.bookings]
        if not state.should_run:
            return any(now in span for span in spans)
        if self._must_stay_on(state, now):
            return True
        if any(span.start <= now + LEEWAY and now < span.end for span in spans):
            return True
        # A run that began a little late may finish its need in the slot in which its booking has ended.
        was_booked_in_this_slot = any(span.start <= now and slot_start(now) < span.end for span in spans)
        return was_booked_in_this_slot and bool(self.remaining(state))

    def _counted(self, state: FlexibleState, reading: DeviceReading, context: ControlContext) -> FlexibleState:
        """Add what has run since the last reading. Energy is measured where it can be, and otherwise assumed."""
        now, window = context.now, self._window(context.now, context)
        if state.window is None or abs(window.start - state.window.start) > SAME_DAY:
            state = replace(state, done=timedelta(), done_kwh=0.0, satisfied=False, idle_since=None)
            state = replace(state, skipped=state.skips_next, skips_next=False)
        state = replace(state, window=window)

        drawing = self._drawing(reading, now)
        if self.has_switch and reading.switch is None:
            return state
        if self.has_switch:
            on = bool(reading.switch)
        elif drawing is not None:
            on = drawing
        else:
            on = state.should_run
        drawn_kw = self._commanded_kw(reading, now, self.power_kw if on else 0.0)

        elapsed = max(now - max(state.counted_at or now, window.start), timedelta())
        was_on, was_kw = state.on, state.drawn_kw
        if elapsed > BLIND:
            # A gap in the readings counts only as far as the readings before and after it agree.
            was_on = was_on and on
            was_kw = min(was_kw, drawn_kw)
        run_time = elapsed if was_on else timedelta()
        has_switched = on != state.on and state.counted_at is not None
        is_idle = on and drawing is False
        idle_since = (state.idle_since or now) if is_idle else None
        return replace(
            state,
            done=state.done + run_time,
            done_kwh=state.done_kwh + was_kw * (run_time / HOUR),
            counted_at=now,
            on=on,
            drawn_kw=drawn_kw,
            switched_at=now if has_switched else state.switched_at,
            idle_since=idle_since,
            satisfied=state.satisfied or (idle_since is not None and now - idle_since >= SATISFIED),
        )
