"""An appliance that runs a programme from start to end: a dishwasher, a washer or a dryer.

    idle -> waiting -> starting -> running -> done
                           `-> did not start

Power is cut only while the programme is certainly in its first minutes. In any doubt, it runs.
"""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta

from ..forecasting.arrivals import expected_load
from ..model import HOUR, MINUTE, Horizon, Uninterruptible
from ..model.clock import next_at
from .appliance import Appliance, Notice, State, Status, Step, View
from .moment import Mode, Moment, Reading, Refusal, RefusedError
from .schedule import Demand, flat_profile, pinned

FURTHEST_DEADLINE = 72 * HOUR
CUT_WITHIN = 2 * MINUTE
"""A programme that still has power this long after it began is left to run."""
NOT_WORTH_HOLDING = 5 * MINUTE
START_WITHIN = 10 * MINUTE
START_TRIES = 3
START_RETRY = MINUTE
SHORTEST_RUN = 3 * MINUTE
"""A held machine that draws power for less has only woken up, and has not resumed its programme."""

UNDER_WAY = (Status.STARTING, Status.RUNNING)


@dataclass(frozen=True, kw_only=True)
class Run:
    """One run, from its request to its end."""

    deadline: datetime | None = None
    live_since: datetime | None = None
    """Since when the machine has been going, while it is still undecided whether to hold it."""
    held: bool = False
    powered_at: datetime | None = None
    start_tries: int = 0
    start_sent_at: datetime | None = None
    start_failed: bool = False
    start_done: bool = False
    started_at: datetime | None = None
    ended_at: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class ProgrammeState(State):
    """A programme appliance's state."""

    phase: Status = Status.IDLE
    run: Run = Run()
    finish_by: time | None = None
    """The setting that the deadline follows."""
    cut: bool = False
    """Whether we have cut the power and not yet seen it back."""
    no_hold_until: datetime | None = None
    """Until then, a rise in power may be the last programme going on."""
    hold_failed: bool = False
    """It did not resume after a hold, and is not held again until its owner says so."""


@dataclass(frozen=True, kw_only=True)
class Programme(Appliance[ProgrammeState]):
    """Runs whole, once for each request. `power_kw` is its mean over `duration`."""

    duration: timedelta
    finish_by: time
    holds: bool = False
    """Whether its owner lets us cut the power to make it wait."""
    has_start_action: bool = False
    longest_pause: timedelta = 20 * MINUTE

    @property
    def released(self) -> bool:
        """A programme appliance has power."""
        return True

    def initial(self) -> ProgrammeState:
        """Start idle."""
        return ProgrammeState()

    def view(self, state: ProgrammeState, moment: Moment) -> View:
        """Show the phase, and whether the run will end in time."""
        status = state.phase
        if status not in UNDER_WAY and state.mode is Mode.MANUAL:
            status = Status.MANUAL
        elif status in (Status.WAITING, Status.STARTING) and state.relay.override_until:
            status = Status.OVERRIDDEN
        deadline = state.run.deadline if state.phase in (Status.WAITING, *UNDER_WAY) else None
        start = state.run.started_at or max(moment.now, self._planned_start(state) or moment.now)
        at_risk = deadline is not None and start + self.duration > deadline + MINUTE
        under_way = state.phase in UNDER_WAY
        remaining = max(start + self.duration - moment.now, timedelta()) if under_way else None
        return View(status, under_way, deadline, at_risk, remaining, state.run.started_at, state.run.ended_at)

    def situation(self, state: ProgrammeState) -> object:
        """Re-plan for each request, start and end."""
        return state.phase, state.mode, state.run.deadline

    def demand(self, state: ProgrammeState, horizon: Horizon, moment: Moment) -> Demand:
        """Ask for a start, or pin the rest of a programme that has begun."""
        profile_kw = flat_profile(self.power_kw, self.duration)
        if state.phase is Status.WAITING:
            minutes, deadline = self.duration / MINUTE, state.run.deadline
            return Demand(
                (Uninterruptible(name=self.name, profile_kw=profile_kw, run_minutes=minutes, deadline=deadline),)
            )
        sleeping_kw = expected_load(state.starts, profile_kw, horizon, moment.zone)
        end = (state.run.started_at or horizon.now) + self.duration
        jobs = (pinned(self.name, self.power_kw, end, horizon),) if state.phase in UNDER_WAY else ()
        return Demand(jobs, pinned_until=end, sleeping_kw=sleeping_kw)

    def requested(self, state: ProgrammeState, deadline: datetime | None, moment: Moment) -> ProgrammeState:
        """Ask for a run that ends by a deadline; by default the next finish-by time. Asking again moves it."""
        if state.mode is Mode.MANUAL:
            raise RefusedError(Refusal.MANUAL_MODE)
        if state.phase in UNDER_WAY:
            raise RefusedError(Refusal.ALREADY_RUNNING)
        if deadline is not None and not moment.now < deadline <= moment.now + FURTHEST_DEADLINE:
            raise RefusedError(Refusal.DEADLINE_PAST if deadline <= moment.now else Refusal.DEADLINE_TOO_FAR)
        # Without a power sensor, the request itself says that the machine has just been started.
        new_run = Run(live_since=moment.now if self._may_hold(state) and not self.has_meter else None)
        run = state.run if state.phase is Status.WAITING else new_run
        run = replace(run, deadline=(deadline or next_at(self.finish_by, moment.now, moment.zone)).astimezone(UTC))
        return replace(self._afresh(state), phase=Status.WAITING, run=run, finish_by=self.finish_by, no_hold_until=None)

    def cancelled(self, state: ProgrammeState, moment: Moment) -> ProgrammeState:
        """Drop a request. A held machine gets its power back, and a running one is left to finish."""
        if state.phase is Status.RUNNING:
            raise RefusedError(Refusal.ALREADY_RUNNING)
        mode = Mode.AUTOMATIC if state.mode is Mode.RUN_NOW else state.mode
        no_hold_until = moment.now + START_WITHIN if state.run.held or state.run.live_since else state.no_hold_until
        return replace(self._afresh(state), phase=Status.IDLE, run=Run(), mode=mode, no_hold_until=no_hold_until)

    def with_mode(self, state: ProgrammeState, mode: Mode, moment: Moment) -> ProgrammeState:
        """Change who decides. Run now lasts for one run."""
        if mode is Mode.MANUAL and state.phase in (Status.WAITING, Status.STARTING):
            state = self.cancelled(state, moment)
        if mode is Mode.RUN_NOW and state.phase is not Status.RUNNING:
            run = state.run if state.phase in (Status.WAITING, Status.STARTING) else Run()
            state = replace(self._afresh(state), phase=Status.STARTING, run=replace(run, live_since=None))
        return replace(state, mode=mode)

    def set_aside(self, state: ProgrammeState, moment: Moment) -> ProgrammeState:
        """Drop a request, which would be out of date by the time that the appliance is back."""
        is_asked = state.phase in (Status.WAITING, Status.STARTING)
        return super().set_aside(self.cancelled(state, moment) if is_asked else state, moment)

    def start_reported(self, state: ProgrammeState, *, succeeded: bool) -> ProgrammeState:
        """Take in how the start action went. Only one that failed is repeated: a second start may pause a machine."""
        return replace(state, run=replace(state.run, start_done=succeeded, start_failed=not succeeded))

    def _advance(self, state: ProgrammeState, reading: Reading, moment: Moment) -> Step[ProgrammeState]:
        now, was_away = moment.now, state.relay.was_away(moment.now)
        may_act = not moment.observe_only and state.mode is not Mode.MANUAL
        state = self._observed(replace(state, in_charge=may_act and moment.can_plan), reading, moment)
        if state.phase is Status.RUNNING:
            step = self._running(state, reading, moment)
        else:
            if state.phase not in (Status.WAITING, Status.STARTING):
                state = self._resting(state, moment)
            if state.phase is Status.WAITING:
                state = self._waiting(state, reading, moment, was_away=was_away)
            step = self._starting(state, reading, moment) if state.phase is Status.STARTING else Step(state)
            if step.state.phase is Status.RUNNING:
                step = replace(step, notices=(Notice.STARTED,))
        state = step.state
        if state.phase is Status.WAITING:
            wanted = False if state.cut and self._is_safe_to_cut(state, reading, now) else None
        else:
            # A plug that we have cut while in charge comes back through its release, in turn with the others.
            wanted = True if (state.in_charge if state.cut else state.phase in UNDER_WAY and may_act) else None
        return replace(step, switch=wanted)

    def _observed(self, state: ProgrammeState, reading: Reading, moment: Moment) -> ProgrammeState:
        now, relay = moment.now, state.relay.observed(reading.switch, moment)
        drawing = self._drawing(reading, now)
        lags = reading.power_at is not None and reading.power_at < (state.run.powered_at or now)
        if (state.phase is Status.STARTING and drawing and lags) or (reading.switch is False and relay.wanted):
            # The draw is from before the cut, or the quiet is only for want of power.
            drawing = None
        cycle = state.cycle.observed(drawing, now, self.longest_pause)
        if reading.switch is False and state.phase is not Status.RUNNING:
            cycle = replace(cycle.forgotten(), unsure_until=None if state.cut else cycle.unsure_until)
        state = replace(state, relay=relay, cycle=cycle)
        if state.cut and state.phase is not Status.WAITING:
            is_back = reading.switch is True and relay.sent is not False
            state = replace(state, cut=not is_back, no_hold_until=now + START_WITHIN)
        if state.phase is Status.WAITING and state.finish_by != self.finish_by:
            run = replace(state.run, deadline=next_at(self.finish_by, now, moment.zone))
            state = replace(state, run=run, finish_by=self.finish_by, schedule=None)
        return state

    def _resting(self, state: ProgrammeState, moment: Moment) -> ProgrammeState:
        if (since := state.cycle.running_since) is None:
            return state
        if self._may_hold(state) and state.cycle.is_sure(since) and since >= (state.no_hold_until or since):
            return self.requested(state, None, moment)
        return self._begun(replace(state, run=Run()), since)

    def _waiting(self, state: ProgrammeState, reading: Reading, moment: Moment, *, was_away: bool) -> ProgrammeState:
        now, run = moment.now, state.run
        since = None if reading.switch is False else state.cycle.running_since or run.live_since
        if (
            state.cut
            and reading.switch
            and not self.has_meter
            and not since
            and (was_away or state.relay.override_until)
        ):
            return self._begun(state, now)
        if since is not None:
            is_early = now - since < CUT_WITHIN and (state.cycle.is_sure(since) or not self.has_meter)
            if not (self._may_hold(state) and is_early) or state.relay.override_until:
                return self._begun(state, since)
        state = replace(
            state, run=replace(run, live_since=since, held=run.held or (state.cut and reading.switch is False))
        )

        start = self._planned_start(state)
        if since is not None and start is not None and not state.cut:
            return self._begun(state, since) if start - now < NOT_WORTH_HOLDING else replace(state, cut=True)
        if (start is not None and start <= now) or not moment.can_plan or (state.cut and not self._may_hold(state)):
            return replace(state, phase=Status.STARTING, relay=replace(state.relay, override_until=None))
        return state

    def _starting(self, state: ProgrammeState, reading: Reading, moment: Moment) -> Step[ProgrammeState]:
        now, run, acts = moment.now, state.run, not moment.observe_only
        if since := state.cycle.running_since:
            return Step(self._begun(state, since))
        if self.has_switch and (acts or state.cut) and not reading.switch:
            return Step(replace(state, run=replace(run, powered_at=None)))
        powered_at = run.powered_at or now
        state = replace(state, run=replace(run, powered_at=powered_at))

        if self.has_start_action and acts and not run.start_done:
            if run.start_failed and run.start_tries >= START_TRIES:
                return self._not_started(state)
            if run.start_sent_at is None or (run.start_failed and now - run.start_sent_at >= START_RETRY):
                run = replace(
                    run, powered_at=now, start_sent_at=now, start_tries=run.start_tries + 1, start_failed=False
                )
                return Step(replace(state, run=run), start=True)
        elif not self.has_meter:
            return Step(self._begun(state, powered_at))
        if now - powered_at < START_WITHIN or state.cycle.drawing:
            return Step(state)
        return Step(self._begun(state, powered_at)) if state.cycle.drawing is None else self._not_started(state)

    def _running(self, state: ProgrammeState, reading: Reading, moment: Moment) -> Step[ProgrammeState]:
        now, cycle, started_at = moment.now, state.cycle, state.run.started_at or moment.now
        no_hold_until = started_at + self.duration
        if state.relay.override_until and reading.switch is False:
            # Whoever switches off a running machine has a reason, such as a leak. That ends the run.
            ended_at: datetime | None = cycle.quiet_since or now
            if now < no_hold_until:
                no_hold_until = now + FURTHEST_DEADLINE
        elif not self.has_meter:
            ended_at = no_hold_until if now >= no_hold_until else None
        elif cycle.drawing is None:
            last_sign = max(no_hold_until, cycle.seen_at or started_at)
            ended_at = last_sign if now >= last_sign + self.longest_pause and reading.switch is not False else None
        else:
            ended_at = cycle.ended_at(now, self.longest_pause)
            if ended_at and state.run.held and ended_at - started_at < min(SHORTEST_RUN, self.duration / 2):
                return self._not_started(state)
        if ended_at is None:
            return Step(state)
        state = replace(state, run=replace(state.run, ended_at=ended_at), no_hold_until=no_hold_until)
        return Step(self._over(state, Status.DONE), (Notice.FINISHED,))

    def _begun(self, state: ProgrammeState, since: datetime) -> ProgrammeState:
        run = replace(state.run, started_at=since, live_since=None)
        return replace(self._afresh(state), phase=Status.RUNNING, run=run, starts=state.with_start(since))

    def _not_started(self, state: ProgrammeState) -> Step[ProgrammeState]:
        state = replace(state, hold_failed=state.hold_failed or state.run.held)
        return Step(self._over(state, Status.DID_NOT_START), (Notice.DID_NOT_START,))

    def _over(self, state: ProgrammeState, phase: Status) -> ProgrammeState:
        mode = Mode.AUTOMATIC if state.mode is Mode.RUN_NOW else state.mode
        return replace(self._afresh(state), phase=phase, mode=mode, cycle=state.cycle.forgotten(), warned_for=None)

    def _may_hold(self, state: ProgrammeState) -> bool:
        return self.holds and self.has_switch and state.in_charge and not state.hold_failed

    def _is_safe_to_cut(self, state: ProgrammeState, reading: Reading, now: datetime) -> bool:
        is_known_quiet = state.cycle.is_sure(now) and not state.cycle.running_since
        return reading.switch is False or state.run.live_since is not None or not self.has_meter or is_known_quiet

    @staticmethod
    def _afresh(state: ProgrammeState) -> ProgrammeState:
        return replace(state, schedule=None, announced=None, relay=replace(state.relay, override_until=None))

    @staticmethod
    def _planned_start(state: ProgrammeState) -> datetime | None:
        return state.schedule.bookings[0].span.start if state.schedule and state.schedule.bookings else None
