"""A load that needs so many hours or kWh in a daily window, and may pause: a pool pump, a boiler, a dehumidifier."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from ....community.pooling import Group
from ....model import HOUR, MINUTE, Horizon, Interruptible, Job, Span
from ....model.clock import DAY, SLOT, last_at, next_at, on_day, slot_start
from ...context import BLIND, ControlContext
from ...power_request import PowerRequest
from ...reason import Reason, Why
from ...scheduling.demand import LoadDemand
from ...scheduling.pinning import flat_profile, pinned
from ...scheduling.schedule import current, may_go_on
from ..base.consumer import Consumer
from ..base.device import OnRelease
from ..base.energy import Consumption
from ..base.past_requests import PastRequest, PastRequests
from ..base.reading import FROZEN, DeviceReading
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, View, notices_of
from ..base.wishes import Mode, Refusal, RefusedError
from .state import FlexibleState

LEEWAY = timedelta(seconds=90)
"""Switching takes a moment. A need, a run or a pause that is off by less than this counts as met."""
SATISFIED = 10 * MINUTE
"""A load that has power and draws none for this long has all it wants, like a boiler that is hot."""
METER_LAG = 5 * MINUTE
"""A slow power sensor may miss this much of a run, which is no reason for a warning."""
SAME_DAY = 12 * HOUR
"""A window whose start is edited by less than this keeps its progress."""


@dataclass(frozen=True, kw_only=True)
class FlexibleLoad(Consumer[FlexibleState, DeviceReading]):
    """Needs `daily_time` or, if that is None, `daily_kwh`. Equal `earliest` and `finish_by` mean all day."""

    reading_type = DeviceReading
    modes_offered = tuple(Mode)
    can_be_shed = True
    why_not_seen = Why.NOT_SEEN_RUNNING

    earliest: time
    finish_by: time
    daily_time: timedelta | None = None
    daily_kwh: float = 0.0
    min_on: timedelta = timedelta()
    min_off: timedelta = timedelta()
    on_release: OnRelease = OnRelease.AS_BEFORE

    @property
    def daily_need(self) -> timedelta:
        """The time that a day's need takes at full power."""
        return self.daily_kwh / self.power_kw * HOUR if self.daily_time is None else self.daily_time

    @property
    def fits_window(self) -> bool:
        """Whether the whole slots of an ordinary day's window have room for the need."""
        start, end = self._on(date(2001, 1, 1), UTC)
        return self.daily_need <= slot_start(end) - slot_start(start + SLOT - timedelta.resolution)

    def initial(self) -> FlexibleState:
        """Start with nothing done."""
        return FlexibleState()

    def recovered(self) -> FlexibleState:
        """Take it that its owner had it off. The switch may still be where we left it."""
        return FlexibleState(own_position=False)

    def remaining(self, state: FlexibleState) -> timedelta:
        """Return the time at full power that this window's need still takes."""
        done = state.done_kwh / self.power_kw * HOUR if self.daily_time is None else state.done
        return timedelta() if state.skipped else max(self.daily_need - done, timedelta())

    def view(self, state: FlexibleState, context: ControlContext) -> View:
        """Show what it does, and whether the plan meets its need."""
        now, is_met = context.now, self.remaining(state) <= LEEWAY
        if state.mode is Mode.MANUAL:
            return View(Status.MANUAL)
        is_open = state.window is not None and now in state.window
        if state.switch.override_until:
            status = Status.OVERRIDDEN
        elif state.shed:
            status = Status.SHED
        elif state.should_run:
            can_be_seen = self.has_switch or self.has_meter
            status = Status.STARTING if can_be_seen and not state.on else Status.RUNNING
        elif is_met:
            status = Status.IDLE if state.skipped else Status.DONE
        else:
            status = Status.WAITING if is_open else Status.IDLE
        deadline = state.window.end if state.window and is_open and not is_met else None
        is_metered = self.daily_time is None and self.has_meter
        is_satisfied = is_metered and (state.satisfied or state.idle_since is not None)
        tolerated_kwh = self.power_kw * ((METER_LAG if is_metered else LEEWAY) / HOUR)
        is_short = state.schedule is not None and state.schedule.short_kwh > tolerated_kwh
        at_risk = (
            deadline is not None and not is_satisfied and (is_short or self.remaining(state) > deadline - now + SLOT)
        )
        remaining = self.remaining(state) if deadline else None
        started_at, ended_at = (state.switched_at, None) if state.on else (None, state.switched_at)
        return View(status, state.should_run, deadline, at_risk, remaining, started_at, ended_at)

    def _own_reason(self, state: FlexibleState, view: View, context: ControlContext) -> Reason | None:
        if not view.should_run:
            return Reason(Why.SKIPPED) if state.skipped else None
        is_dropped = state.schedule is not None and state.schedule.at(context.now) is None
        if is_dropped or self.remaining(state) <= LEEWAY:
            return self._shortest_run(state, context.now)
        return None

    def _shortest_run(self, state: FlexibleState, now: datetime) -> Reason | None:
        """Say until when it has to stay on, if it is within its shortest run."""
        if state.switched_at is None or not self._is_spell_short(state, now, on=True):
            return None
        return Reason(Why.SHORTEST_RUN, time=state.switched_at + self.min_on)

    def situation(self, state: FlexibleState) -> object:
        """Re-plan for a new window, a need that is met, and whatever people do."""
        is_met = not self.remaining(state)
        unplanned = state.on and not state.should_run and not state.in_charge
        return state.window, is_met, state.mode, state.switch.override_until, unplanned

    def demand(self, state: FlexibleState, horizon: Horizon, context: ControlContext) -> LoadDemand:
        """Ask for the rest of this window's need, and all of the next one's."""
        now, window = horizon.now, self._window(context.now, context)
        if state.mode is Mode.MANUAL:
            return LoadDemand((pinned(self.name, self.power_kw, now + HOUR, horizon),) if state.on else ())
        jobs: list[Job] = []
        need, free_from = self.remaining(state), now
        if until := state.run_until or state.switch.override_until:
            free_from = until
            if state.run_until or state.on:
                jobs.append(pinned(self.name, self.power_kw, until, horizon))
                need -= until - now
        elif not state.should_run and not state.on and state.switched_at:
            free_from = max(now, state.switched_at + self.min_off - LEEWAY)
        goes_on = state.should_run and free_from == now
        running = max(now - (state.switched_at or now) + LEEWAY, timedelta()) if goes_on and state.on else None
        if running is not None:
            need = max(need, self.min_on - running)
        if need > (timedelta() if state.should_run else LEEWAY) and now < window.end:
            jobs.append(self._job(need, Span(free_from, window.end), horizon, running, at_once=goes_on))
        following = self._window(next_at(self.earliest, context.now, context.zone), context)
        following = Span(max(following.start, free_from), following.end)
        next_job = self._job(self.daily_need, following, horizon, None, at_once=False)
        return LoadDemand(tuple(jobs), () if state.skips_next else (next_job,), pinned_until=until)

    def requested(self, state: FlexibleState, deadline: datetime | None, context: ControlContext) -> FlexibleState:
        """Take back a cancellation. The deadline is always the window's."""
        if state.mode is Mode.MANUAL or deadline is not None:
            raise RefusedError(Refusal.MANUAL_MODE if deadline is None else Refusal.NOT_POSSIBLE)
        return replace(state, skipped=False, skips_next=False, schedule=None)

    def cancelled(self, state: FlexibleState, context: ControlContext) -> FlexibleState:
        """Skip the rest of this window or, between two windows, the next one."""
        is_between = context.now not in self._window(context.now, context) and state.mode is Mode.AUTOMATIC
        mode = Mode.AUTOMATIC if state.mode is Mode.RUN_NOW else state.mode
        return replace(self.with_mode(state, mode, context), skipped=True, skips_next=is_between, should_run=False)

    def with_mode(self, state: FlexibleState, mode: Mode, context: ControlContext) -> FlexibleState:
        """Change who decides. Run now lasts for the rest of the need or, if that is met, as long as an override."""
        need = self.remaining(state)
        until = context.now + (need if need > LEEWAY else context.override) if mode is Mode.RUN_NOW else None
        return replace(self._in_mode(state, mode), run_until=until)

    def has_run_to_skip(self, state: FlexibleState, view: View, now: datetime) -> bool:
        """Tell whether anything is left of this window. Within it, a skip does not reach the next one."""
        is_in_window = state.window is not None and now in state.window
        return not (is_in_window and view.status is Status.DONE)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Its deadline is the end of each window."""
        return DEADLINE_NOTICES

    def assumed_kw(self, state: FlexibleState, reading: DeviceReading, now: datetime) -> float | None:
        """Go by the switch. One that was on when it went away is unknown for some hours."""
        if not state.on:
            return 0.0
        if not self.has_switch or reading.switch is not None:
            return self.power_kw
        # A plug that stays away has been put in a drawer.
        was_seen_lately = state.counted_at is not None and now - state.counted_at < FROZEN
        return None if was_seen_lately else 0.0

    def accounted(
        self, state: FlexibleState, reading: DeviceReading, grid_kw: float | None, now: datetime
    ) -> Consumption:
        """Without Peakless it would have run from the start of each window. Beyond its need, nothing was asked for."""
        if self._is_only_advised:
            return self._unseen(should_run=state.on)
        is_out_of_sight = not self.has_meter and reading.switch is None
        is_held = state.in_charge and not (state.on or state.should_run or state.override_until)
        return Consumption(
            kw=None if is_out_of_sight else self._billed_kw(state, reading, now),
            request=state.window.start.isoformat() if state.window and self.remaining(state) else None,
            pace=0.0 if is_held else 1.0,
        )

    def past_requests(self, state: FlexibleState, context: ControlContext) -> PastRequests:
        """Each day's window is one request."""
        opens, hours = next_at(self.earliest, context.now, context.zone), self.daily_need / HOUR
        closes = next_at(self.finish_by, opens, context.zone)
        return PastRequests(Group.FLEXIBLE, [PastRequest(opens, closes, self.power_kw * hours, hours)])

    def _advance(self, state: FlexibleState, reading: DeviceReading, context: ControlContext) -> Step[FlexibleState]:
        was_on = state.on
        state = self._counted(replace(state, switch=state.switch.observed(reading.switch, context)), reading, context)
        if state.run_until and context.now >= state.run_until:
            state = self.with_mode(state, Mode.AUTOMATIC, context)
        if has_orders := self._has_orders(state, context):
            state, wanted = self._decided(state, context)
        else:
            wanted = state.mode is not Mode.MANUAL and self._runs_without_plan(state)
            has_orders = wanted and self._is_only_guarded(state, context)
        should_run = state.on if state.switch.override_until else bool(wanted)
        state = replace(state, in_charge=has_orders and not context.observe_only)
        wants_power = state.on if wanted is None else should_run
        drawn_kw = self._commanded_kw(reading, context.now, self.power_kw * state.on, state.switched_at)
        power_request = (
            self._power_request(state, drawn_kw, context.now, wants_power=wants_power) if state.in_charge else None
        )
        shed = power_request is not None and wants_power and not power_request.within(context.grant.cap_kw)
        state = replace(state, should_run=should_run and not shed, shed=shed)
        switch = (False if shed else wanted) if state.in_charge else None
        return Step(state, notices_of(was_on=was_on, is_on=state.on), switch=switch, power_request=power_request)

    def _runs_without_plan(self, state: FlexibleState) -> bool:
        """Tell whether it is on in its owner's own house."""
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
        is_resting = state.shed and not by_person and self._is_spell_short(state, now, on=False)
        return PowerRequest(
            wanted_kw=self.power_kw * (wants_power and not is_resting),
            least_kw=self.power_kw,
            drawn_kw=drawn_kw,
            phase=self.phase,
            priority=self.priority,
            # Its shortest run is no reason to set a new peak.
            insists=by_person or not self._has_slack(state, now),
        )

    def _has_slack(self, state: FlexibleState, now: datetime) -> bool:
        remaining = self.remaining(state)
        return state.window is None or not remaining or now + remaining + self.min_off + SLOT < state.window.end

    def _is_spell_short(self, state: FlexibleState, now: datetime, *, on: bool) -> bool:
        """Tell whether it has been on, or off, for less than it should be."""
        least = (self.min_on if on else self.min_off) - LEEWAY
        return state.on == on and state.switched_at is not None and now - state.switched_at < least

    def _wanted(self, state: FlexibleState, now: datetime) -> bool | None:
        """Follow the schedule. Return None to leave the switch as it is."""
        if state.mode is Mode.RUN_NOW:
            return True
        if (schedule := current(state.schedule, now)) is None:
            if state.switch.override_until:
                return state.switch.wanted
            is_held = state.should_run or state.switch.wanted is not None
            return state.should_run if is_held and may_go_on(state.schedule, now) else None
        spans = [booking.span for booking in schedule.bookings]
        if state.switch.override_until:
            return not state.on
        if not state.should_run:
            return any(now in span for span in spans)
        in_this_slot = any(span.start <= now and slot_start(now) < span.end for span in spans)
        goes_on = any(span.start <= now + LEEWAY and now < span.end for span in spans)
        return self._is_spell_short(state, now, on=True) or goes_on or (in_this_slot and bool(self.remaining(state)))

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
        on = bool(reading.switch) if self.has_switch else state.should_run if drawing is None else drawing
        drawn_kw = self._commanded_kw(reading, now, self.power_kw * on)
        elapsed = max(now - max(state.counted_at or now, window.start), timedelta())
        # Time out of sight counts only as far as both its ends agree.
        was_on, was_kw = (
            (state.on, state.drawn_kw) if elapsed <= BLIND else (state.on and on, min(state.drawn_kw, drawn_kw))
        )
        idle_since = (state.idle_since or now) if on and drawing is False else None
        return replace(
            state,
            done=state.done + elapsed * was_on,
            done_kwh=state.done_kwh + was_kw * was_on * (elapsed / HOUR),
            counted_at=now,
            on=on,
            drawn_kw=drawn_kw,
            switched_at=state.switched_at if on == state.on or state.counted_at is None else now,
            idle_since=idle_since,
            satisfied=state.satisfied or (idle_since is not None and now - idle_since >= SATISFIED),
        )

    def _window(self, now: datetime, context: ControlContext) -> Span:
        """Return the window that opened last."""
        return Span(*self._on(last_at(self.earliest, now, context.zone).astimezone(context.zone).date(), context.zone))

    def _on(self, day: date, zone: tzinfo) -> tuple[datetime, datetime]:
        """Return the ends of the window that opens on a day. One that the clocks skip comes an hour later."""
        start = on_day(day, self.earliest, zone)
        end = on_day(day + DAY * (self.finish_by <= self.earliest), self.finish_by, zone)
        return start, end if end > start else end + HOUR

    def _job(
        self, need: timedelta, window: Span, horizon: Horizon, running: timedelta | None, *, at_once: bool
    ) -> Interruptible:
        """Make a job. A need that would end just past a slot's edge ends on it, so that it claims no further slot."""
        min_on = self.min_on
        if running is None:
            # Once on, it stays on for its shortest run, however little it needs. That may outlast the window.
            room = sum(horizon.hours[slot] for slot in horizon.window(window.start, window.end)) * HOUR
            need = max(need, min_on := min(min_on, room))
        first = horizon.edge(1) - horizon.now if at_once else SLOT
        if need > first and (overhang := (need - first) % SLOT) <= LEEWAY:
            need -= overhang
        minutes = max(need / MINUTE, 0.1)
        return Interruptible(
            name=self.name,
            profile_kw=flat_profile(self.power_kw, minutes * MINUTE),
            run_minutes=minutes,
            earliest=window.start,
            deadline=window.end,
            min_on_minutes=min(min_on, need + (running or timedelta())) / MINUTE,
            running_minutes=None if running is None else running / MINUTE,
            min_off_minutes=self.min_off / MINUTE,
        )
