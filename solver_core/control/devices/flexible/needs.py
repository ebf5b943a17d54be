"""A flexible load's settings, what its owner may ask for, and what it asks of the planner."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from ....community.pooling import Group
from ....model import HOUR, MINUTE, Horizon, Interruptible, Job, Span
from ....model.clock import DAY, SLOT, last_at, next_at, on_day, slot_start
from ....model.frozen import replace
from ...context import ControlContext
from ...scheduling.demand import LoadDemand
from ...scheduling.pinning import flat_profile, pinned
from ..base.past_requests import PastRequest, PastRequests
from ..base.reading import DeviceReading
from ..base.sheddable import SheddableLoad
from ..base.wishes import Mode, Refusal, RefusedError
from .state import FlexibleState

LEEWAY = timedelta(seconds=90)
"""Switching takes a moment. A need, a run or a pause that is off by less than this counts as met."""
SHORTEST_JOB_MINUTES = 0.1


@dataclass(frozen=True, kw_only=True)
class FlexibleNeeds(SheddableLoad[FlexibleState, DeviceReading]):
    """Needs `daily_time` or, if that is None, `daily_kwh`. Equal `earliest` and `finish_by` mean all day."""

    reading_type = DeviceReading

    earliest: time
    finish_by: time
    daily_time: timedelta | None = None
    daily_kwh: float = 0.0
    min_on: timedelta = timedelta()
    min_off: timedelta = timedelta()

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
        """Assume that its owner had it off, so that a release leaves nothing running for good."""
        return FlexibleState(own_position=False)

    def remaining(self, state: FlexibleState) -> timedelta:
        """Return the time at full power that this window's need still takes."""
        if state.skipped:
            return timedelta()
        done = state.done_kwh / self.power_kw * HOUR if self.daily_time is None else state.done
        return max(self.daily_need - done, timedelta())

    def requested(self, state: FlexibleState, deadline: datetime | None, context: ControlContext) -> FlexibleState:
        """Take back a cancellation. The deadline is always the window's."""
        if deadline is not None:
            raise RefusedError(Refusal.NOT_POSSIBLE)
        if state.mode is Mode.MANUAL:
            raise RefusedError(Refusal.MANUAL_MODE)
        return replace(state, skipped=False, skips_next=False, schedule=None)

    def cancelled(self, state: FlexibleState, context: ControlContext) -> FlexibleState:
        """Skip the rest of this window or, between two windows, the next one."""
        is_between = context.now not in self._window(context.now, context) and state.mode is Mode.AUTOMATIC
        mode = Mode.AUTOMATIC if state.mode is Mode.RUN_NOW else state.mode
        return replace(self.with_mode(state, mode, context), skipped=True, skips_next=is_between, should_run=False)

    def with_mode(self, state: FlexibleState, mode: Mode, context: ControlContext) -> FlexibleState:
        """Change who decides. Run now lasts for the rest of the need or, if that is met, as long as an override."""
        if mode is not Mode.RUN_NOW:
            return replace(self._in_mode(state, mode), run_until=None)
        need = self.remaining(state)
        length = need if need > LEEWAY else context.override
        return replace(self._in_mode(state, mode), run_until=context.now + length)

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
        running = None
        if goes_on and state.on:
            running = max(now - (state.switched_at or now) + LEEWAY, timedelta())
            need = max(need, self.min_on - running)
        negligible = timedelta() if state.should_run else LEEWAY
        if need > negligible and now < window.end:
            jobs.append(self._job(need, Span(free_from, window.end), horizon, running, at_once=goes_on))
        following = self._window(next_at(self.earliest, context.now, context.zone), context)
        following = Span(max(following.start, free_from), following.end)
        next_job = self._job(self.daily_need, following, horizon, None, at_once=False)
        return LoadDemand(tuple(jobs), () if state.skips_next else (next_job,), pinned_until=until)

    def past_requests(self, state: FlexibleState, context: ControlContext) -> PastRequests:
        """Each day's window is one request."""
        opens, hours = next_at(self.earliest, context.now, context.zone), self.daily_need / HOUR
        closes = next_at(self.finish_by, opens, context.zone)
        return PastRequests(Group.FLEXIBLE, [PastRequest(opens, closes, self.power_kw * hours, hours)])

    def _window(self, now: datetime, context: ControlContext) -> Span:
        """Return the window that opened last."""
        return Span(*self._on(last_at(self.earliest, now, context.zone).astimezone(context.zone).date(), context.zone))

    def _on(self, day: date, zone: tzinfo) -> tuple[datetime, datetime]:
        """Return the start and end of the window that opens on a day. It is an hour later if summer time skips it."""
        start = on_day(day, self.earliest, zone)
        last_day = day + DAY if self.finish_by <= self.earliest else day
        end = on_day(last_day, self.finish_by, zone)
        return start, end if end > start else end + HOUR

    def _job(
        self, need: timedelta, window: Span, horizon: Horizon, running: timedelta | None, *, at_once: bool
    ) -> Interruptible:
        """Make a job. `running` is for how long the load has been on, if the job continues that run.

        A need that would end just past a slot's edge is cut to end on it, so that it takes no further slot.
        """
        min_on = self.min_on
        if running is None:
            # Once on, it stays on for its shortest run, however little it needs. That may outlast the window.
            room = sum(horizon.hours[slot] for slot in horizon.window(window.start, window.end)) * HOUR
            min_on = min(min_on, room)
            need = max(need, min_on)
        first = horizon.edge(1) - horizon.now if at_once else SLOT
        if need > first and (overhang := (need - first) % SLOT) <= LEEWAY:
            need -= overhang
        minutes = max(need / MINUTE, SHORTEST_JOB_MINUTES)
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
