"""An appliance that runs a programme from start to end: a dishwasher, a washer or a dryer.

Power is cut only while the programme is certainly in its first minutes. In any doubt, it runs.
"""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta

from ..forecasting.arrivals import expected_load
from ..forecasting.profiles import MARGIN
from ..model import HOUR, MINUTE, Horizon, Uninterruptible
from ..model.clock import DAY, SLOT, next_at, slot_start
from .appliance import Notice, Status, Step, View
from .foreseeing import deferred
from .learner import Learner
from .moment import FROZEN, Mode, Moment, Reading, Refusal, RefusedError
from .programme_state import ASKED, UNDER_WAY, ProgrammeState, Recorded, Run
from .reason import Reason, Why
from .schedule import Demand
from .start import Outcome

FURTHEST_DEADLINE = 72 * HOUR
CUT_WITHIN = 2 * MINUTE
"""A programme that still has power this long after it began is left to run."""
ONE_SAMPLE = timedelta(seconds=75)
"""A slow sensor may show a blip for this long. So a draw that is small has to outlast it, or be reported again."""
SMALL_DRAW = 5
"""In multiples of the threshold."""
NOT_WORTH_HOLDING = 5 * MINUTE
START_WITHIN = 10 * MINUTE
SHORTEST_RUN = 3 * MINUTE
"""A machine that draws power for less has only woken up or pumped, and has not run a programme."""
SHORTEST_PROGRAMME = 15 * MINUTE
"""A shorter run was a rinse, a spin or a programme that was broken off, and nothing is learned from it."""
LONGEST_DRYING = HOUR
STAYS_NEWS = 20 * HOUR
"""For this long, the time at which it finished needs no day."""


@dataclass(frozen=True, kw_only=True)
class Programme(Learner[ProgrammeState]):
    """Runs whole, once for each request."""

    finish_by: time
    holds: bool = False
    """Whether its owner lets us cut the power to make it wait."""
    has_start_action: bool = False
    longest_pause: timedelta = 20 * MINUTE

    def initial(self) -> ProgrammeState:
        """Start idle."""
        return ProgrammeState()

    def recovered(self) -> ProgrammeState:
        """Give it power, since it may have been held."""
        return ProgrammeState(owes_power=self.holds and self.has_switch)

    def after_jump(self, state: ProgrammeState, jump: timedelta, moment: Moment) -> ProgrammeState:
        """Put no request off by days. Its deadline may have been worked out from a clock that was ahead."""
        if (deadline := state.run.deadline) is not None and jump < timedelta():
            whole_days = max((deadline - (moment.now - jump)) // DAY, 0) * DAY
            same_time = next_at(deadline.astimezone(moment.zone).time(), moment.now + whole_days, moment.zone)
            state = replace(state, run=replace(state.run, deadline=min(deadline, same_time)))
        return super().after_jump(state, jump, moment)

    def released(self, state: ProgrammeState) -> bool | None:
        """Give it power, unless a person has stopped its programme at the plug."""
        return None if state.phase is Status.OVERRIDDEN else True

    def view(self, state: ProgrammeState, moment: Moment) -> View:
        """Show the phase, and whether the run will end in time."""
        status, run, now = state.phase, state.run, moment.now
        if status not in UNDER_WAY and state.mode is Mode.MANUAL:
            status = Status.MANUAL
        elif status in ASKED and state.relay.override_until:
            status = Status.OVERRIDDEN
        deadline = run.deadline if state.phase in (*ASKED, Status.RUNNING) else None
        start = run.started_at or max(now, state.planned_start or now)
        length = (self._expected(state, start, now) if run.started_at else self.history(state).usual).length
        at_risk = deadline is not None and (run.powered_at or start) + length > deadline + MINUTE
        under_way = state.phase in UNDER_WAY
        remaining = max(start + length - now, timedelta()) if under_way else None
        return View(
            status, under_way, deadline, at_risk, remaining, run.started_at, run.ended_at, details=self._details(state)
        )

    def _own_reason(self, state: ProgrammeState, view: View, moment: Moment) -> Reason | None:
        if state.phase is Status.STARTING:
            return Reason(Why.DUE)
        if state.phase is Status.DONE and view.ended_at and moment.now - view.ended_at < STAYS_NEWS:
            return Reason(Why.FINISHED, time=view.ended_at)
        if view.should_run and view.remaining is not None:
            end = moment.now + view.remaining
            if view.deadline and end > view.deadline - 2 * SLOT:
                return Reason(Why.LATE if view.at_risk else Why.DEADLINE, time=view.deadline)
            return (
                Reason(Why.UNDER_WAY, time=slot_start(end + SLOT / 2)) if view.remaining > SLOT else Reason(Why.ENDING)
            )
        return {
            Status.IDLE: Reason(Why.NOT_STARTED),
            Status.DONE: Reason(Why.NOT_STARTED),
            Status.DID_NOT_START: Reason(Why.DID_NOT_START),
            Status.OVERRIDDEN: Reason(Why.STOPPED),
        }.get(state.phase)

    def situation(self, state: ProgrammeState) -> object:
        """Re-plan for each request, hold, start and end."""
        return state.phase, state.mode, state.run.deadline, state.run.held

    def demand(self, state: ProgrammeState, horizon: Horizon, moment: Moment) -> Demand:
        """Ask for a start, or pin the rest of a programme that has begun."""
        history = self.history(state)
        profile_kw = history.usual.by_slot
        if state.phase is Status.WAITING:
            minutes, deadline = history.usual.length / MINUTE, state.run.deadline
            if deadline is not None and history.runs:
                # The usual programme is placed, but so early that the longest would end in time too.
                deadline = min(deadline, slot_start(deadline - history.allowed) + len(profile_kw) * SLOT)
            job = Uninterruptible(name=self.name, profile_kw=profile_kw, run_minutes=minutes, deadline=deadline)
            return Demand((job,), deadline=state.run.deadline)
        sleeping_kw = expected_load(state.starts, profile_kw, horizon, moment.zone)
        if state.phase in UNDER_WAY:
            demand = self._under_way(state, state.run.started_at or horizon.now, horizon, sleeping_kw)
        else:
            demand = Demand(sleeping_kw=sleeping_kw)
        if not self.can_wait(state):
            return demand
        # Its next request will wait for a cheap time too, and not start at once as (3.19) has it.
        expected = deferred(sleeping_kw, horizon, self.finish_by, moment.zone)
        return replace(demand, sleeping_kw=(), expected=tuple(expected))

    def can_wait(self, state: ProgrammeState) -> bool:
        """Tell whether its next request can be put off."""
        return self._may_hold(state) or (self.has_start_action and state.in_charge)

    def requested(self, state: ProgrammeState, deadline: datetime | None, moment: Moment) -> ProgrammeState:
        """Ask for a run that ends by a deadline; by default the next finish-by time. Asking again moves it."""
        now, may_be_false_start = moment.now, self._may_be_false_start(state)
        if state.mode is Mode.MANUAL:
            raise RefusedError(Refusal.MANUAL_MODE)
        if state.phase in UNDER_WAY and not may_be_false_start:
            raise RefusedError(Refusal.ALREADY_RUNNING)
        if deadline is not None and not now < deadline <= now + FURTHEST_DEADLINE:
            raise RefusedError(Refusal.DEADLINE_PAST if deadline <= now else Refusal.DEADLINE_TOO_FAR)
        # With neither a sensor nor a start action, the request itself says that the machine has just been started.
        is_live = self._may_hold(state) and not self.has_meter and not self.has_start_action
        run = state.run if state.phase in (Status.WAITING, Status.RUNNING) else Run(live_since=now if is_live else None)
        deadline = deadline.astimezone(UTC) if deadline else next_at(self.finish_by, now, moment.zone)
        phase = Status.RUNNING if may_be_false_start else Status.WAITING
        state = state.entered(phase, replace(run, deadline=deadline, by_person=True))
        return replace(state, finish_by=self.finish_by, no_hold_until=None)

    def cancelled(self, state: ProgrammeState, moment: Moment) -> ProgrammeState:
        """Drop a request. A held machine gets its power back, and a running one is left to finish."""
        if self._may_be_false_start(state):
            return replace(state, run=replace(state.run, deadline=None, by_person=False, held=False))
        if state.phase is Status.RUNNING:
            raise RefusedError(Refusal.ALREADY_RUNNING)
        no_hold_until = moment.now + START_WITHIN if state.run.held or state.run.live_since else state.no_hold_until
        return replace(state.entered(Status.IDLE, Run()), no_hold_until=no_hold_until, announced=state.announced)

    def with_mode(self, state: ProgrammeState, mode: Mode, moment: Moment) -> ProgrammeState:
        """Change who decides. Run now lasts for one run."""
        may_be_false_start = self._may_be_false_start(state)
        if mode is Mode.MANUAL and (state.phase in ASKED or may_be_false_start):
            state = self.cancelled(state, moment)
        if mode is Mode.RUN_NOW and may_be_false_start:
            state = state.taken_back()
        if mode is Mode.RUN_NOW and state.phase is not Status.RUNNING:
            state = state.entered(
                Status.STARTING, replace(state.run, live_since=None) if state.phase in ASKED else Run()
            )
        return replace(state, mode=mode)

    def set_aside(self, state: ProgrammeState, moment: Moment) -> ProgrammeState:
        """Drop a request, which would be out of date by the time that the appliance is back."""
        return super().set_aside(self.cancelled(state, moment) if state.phase in ASKED else state, moment)

    def start_reported(self, state: ProgrammeState, outcome: Outcome) -> ProgrammeState:
        """Take in how the start action went."""
        return replace(state, run=replace(state.run, action=replace(state.run.action, outcome=outcome)))

    def _advance(self, state: ProgrammeState, reading: Reading, moment: Moment) -> Step[ProgrammeState]:
        now, was_away = moment.now, state.relay.was_away(moment.now)
        may_act = not moment.observe_only and state.mode is not Mode.MANUAL
        state = self._observed(replace(state, in_charge=may_act and moment.can_plan), reading, moment)
        if state.phase is Status.RUNNING:
            step = self._running(state, reading, now)
        else:
            if state.phase not in ASKED:
                state = self._resting(state, reading, moment)
            if state.phase is Status.WAITING:
                state = self._waiting(state, reading, moment, was_away=was_away)
            step = self._starting(state, reading, moment) if state.phase is Status.STARTING else Step(state)
            if step.state.phase is Status.RUNNING:
                step = replace(step, notices=(Notice.STARTED,))
        state = step.state
        if state.phase is Status.WAITING:
            wanted = False if state.owes_power and self._is_safe_to_cut(state, reading, now) else None
        else:
            # A plug that we have cut while in charge comes back through its release, in turn with the others.
            wanted = True if (state.in_charge if state.owes_power else state.phase in UNDER_WAY and may_act) else None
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
            cycle = replace(cycle.forgotten(), unsure_until=None if state.owes_power else cycle.unsure_until)
            if state.relay.on and self.has_meter and not cycle.is_sure(now):
                # It may have been stopped in a programme that we did not see, which goes on when the power is back.
                state = replace(state, no_hold_until=now + FURTHEST_DEADLINE)
        state = self._recorded(replace(state, relay=relay, cycle=cycle), reading, now)
        if reading.switch is False and (it := state.recording) and now - it.began_at - it.end.after < SHORTEST_RUN:
            # It was switched off at work.
            state = replace(state, recording=None)
        if state.owes_power and state.phase is not Status.WAITING:
            is_back = reading.switch is True and relay.sent is not False
            no_hold_until = max(now + START_WITHIN, state.no_hold_until or now)
            state = replace(state, owes_power=not is_back, no_hold_until=no_hold_until)
        if state.phase is Status.WAITING and state.finish_by != self.finish_by:
            run = replace(state.run, deadline=next_at(self.finish_by, now, moment.zone))
            state = replace(state, run=run, finish_by=self.finish_by, schedule=None)
        return state

    def _resting(self, state: ProgrammeState, reading: Reading, moment: Moment) -> ProgrammeState:
        if state.phase is Status.OVERRIDDEN and reading.switch:
            state = state.entered(Status.IDLE, Run())
        if (since := state.cycle.running_since) is None:
            return state
        if self._may_hold(state) and state.cycle.is_sure(since) and since >= (state.no_hold_until or since):
            state = self.requested(state, None, moment)
            return replace(state, run=replace(state.run, by_person=False))
        return replace(state, run=Run()).begun(since)

    def _waiting(self, state: ProgrammeState, reading: Reading, moment: Moment, *, was_away: bool) -> ProgrammeState:
        now, run, is_cut = moment.now, state.run, state.owes_power
        is_off = reading.switch is False or (is_cut and reading.switch is None)
        since = None if is_off else state.cycle.running_since or run.live_since
        came_on_unseen = is_cut and reading.switch and not self.has_meter and not since
        if came_on_unseen and (was_away or state.relay.override_until):
            return state.begun(now)
        if since is not None:
            is_early = now - since < CUT_WITHIN and (state.cycle.is_sure(since) or not self.has_meter)
            if not (self._may_hold(state) and is_early) or state.relay.override_until:
                return state.begun(since)
            run = replace(run, is_no_blip=run.is_no_blip or self._is_no_blip(reading, since, now))
        state = replace(
            state, run=replace(run, live_since=since, held=run.held or (is_cut and reading.switch is False))
        )

        start = state.planned_start
        if since is not None and start is not None and not is_cut:
            return state.begun(since) if start - now < NOT_WORTH_HOLDING else replace(state, owes_power=run.is_no_blip)
        if (start is not None and start <= now) or not moment.can_plan or (is_cut and not self._may_hold(state)):
            return replace(state, phase=Status.STARTING, relay=replace(state.relay, override_until=None))
        return state

    def _starting(self, state: ProgrammeState, reading: Reading, moment: Moment) -> Step[ProgrammeState]:
        now, run, action = moment.now, state.run, state.run.action
        if since := state.cycle.running_since:
            return Step(state.begun(since))
        must_be_told = self.has_start_action and action.outcome is not Outcome.SENT
        lacks_power = self.has_switch and not reading.switch and (state.owes_power or not moment.observe_only)
        if lacks_power or (must_be_told and moment.observe_only and not run.held):
            return Step(replace(state, run=replace(run, powered_at=None)))
        powered_at = run.powered_at or now
        state = replace(state, run=replace(run, powered_at=powered_at))

        if must_be_told and not moment.observe_only:
            # A machine that is off the network may come back in time. Its sensor tells that it has not started.
            is_awaited = action.outcome is Outcome.AWAY and self.has_meter and now < (run.deadline or now)
            if action.has_failed and not is_awaited:
                return self._not_started(state, now)
            # A held machine may go on by itself.
            if action.is_due(now) and not (run.held and not action.tries and now - powered_at < CUT_WITHIN):
                return Step(replace(state, run=replace(run, powered_at=now, action=action.tried(now))), start=True)
        elif not self.has_meter:
            return Step(state.begun(powered_at))
        if now - powered_at < START_WITHIN or state.cycle.drawing:
            return Step(state)
        return Step(state.begun(powered_at)) if state.cycle.drawing is None else self._not_started(state, now)

    def _running(self, state: ProgrammeState, reading: Reading, now: datetime) -> Step[ProgrammeState]:
        cycle, usual_end = state.cycle, self._latest_end(state, state.run.started_at or now)
        is_lost = self.has_switch and reading.switch is None
        if state.relay.override_until and reading.switch is False:
            return self._switched_off(state, usual_end, now)
        if not self.has_meter:
            ended_at = usual_end if now >= usual_end else None
        elif cycle.drawing is None:
            last_sign, patience = max(usual_end, cycle.seen_at or usual_end), FROZEN if is_lost else self.longest_pause
            ended_at = last_sign if now >= last_sign + patience and reading.switch is not False else None
        else:
            ended_at = cycle.ended_at(now, self.longest_pause)
            if ended_at and self._is_too_short(state, ended_at):
                return (
                    self._not_started(state, now) if state.run.powered_at else Step(self._learned(state).taken_back())
                )
        if ended_at is None:
            return Step(state)
        # Some programmes pump once more after a long time of drying.
        state = self._learned(state).ended(Status.DONE, ended_at, max(usual_end, now + self.longest_pause))
        return Step(replace(state, owes_power=state.owes_power or (is_lost and state.in_charge)), (Notice.FINISHED,))

    def _switched_off(self, state: ProgrammeState, usual_end: datetime, now: datetime) -> Step[ProgrammeState]:
        """Leave off what a person has switched off. They have a reason, such as a leak."""
        if state.run.held and not state.run.powered_at and self._is_too_short(state, now):
            # They only had it on to add something.
            return Step(replace(state.taken_back(), owes_power=True))
        quiet_since = state.cycle.quiet_since or now
        no_hold_until = now + (FURTHEST_DEADLINE if now < usual_end else self.longest_pause)
        if now >= usual_end or now - quiet_since >= SHORTEST_RUN:
            return Step(self._learned(state).ended(Status.DONE, quiet_since, no_hold_until), (Notice.FINISHED,))
        return Step(state.ended(Status.OVERRIDDEN, now, no_hold_until))

    def _not_started(self, state: ProgrammeState, now: datetime) -> Step[ProgrammeState]:
        # It may only be a programme that begins quietly.
        state = state.ended(Status.DID_NOT_START, None, self._latest_end(state, now))
        return Step(replace(state, hold_failed=state.hold_failed or state.run.held), (Notice.DID_NOT_START,))

    def _learned(self, state: ProgrammeState) -> ProgrammeState:
        """Add the recording to the history."""
        if (recording := state.recording) is None:
            return state
        # Some programmes begin quietly, and that time has to be planned too.
        lead = recording.began_at - (state.run.powered_at or recording.began_at)
        lead = lead if timedelta() < lead <= START_WITHIN else timedelta()
        run = Recorded(recording.began_at - lead, recording.profile().delayed(lead))
        history, last = self.history(state), state.last_run
        if last is not None and not (state.run.by_person or state.run.held) and self._goes_on(last, run):
            run = Recorded(last.began_at, last.profile.followed_by(run.profile, run.began_at - last.began_at))
            if history.runs[-1:] == (last.profile,):
                history = replace(history, runs=history.runs[:-1])
        elif self._is_too_short(state, run.began_at + run.profile.length):
            return state
        if run.profile.length >= min(SHORTEST_PROGRAMME, self.duration / 2):
            history = history.with_run(run.profile)
        return replace(state, history=history, last_run=run)

    def _goes_on(self, last: Recorded, run: Recorded) -> bool:
        """Tell whether a draw is the rest of the last programme, after more soaking or drying than was waited for."""
        start = run.began_at - last.began_at
        is_near = timedelta() <= start - last.profile.length <= LONGEST_DRYING
        return is_near and start + run.profile.length <= MARGIN * self.duration

    def _may_hold(self, state: ProgrammeState) -> bool:
        return self.holds and self.has_switch and state.in_charge and not state.hold_failed

    def _is_too_short(self, state: ProgrammeState, end: datetime) -> bool:
        return end - (state.run.started_at or end) < min(SHORTEST_RUN, self.duration / 2)

    def _may_be_false_start(self, state: ProgrammeState) -> bool:
        """Tell whether it counts as running only for a short draw, which we did not cause and which is over."""
        is_unbidden = state.phase is Status.RUNNING and state.run.powered_at is None
        return is_unbidden and (end := state.cycle.quiet_since) is not None and self._is_too_short(state, end)

    def _is_no_blip(self, reading: Reading, since: datetime, now: datetime) -> bool:
        if not self.has_meter or (reading.power_kw or 0) > SMALL_DRAW * self.threshold_kw:
            return True
        is_reported_again = reading.power_at is not None and reading.power_at > since
        return bool(self._drawing(reading, now)) and (is_reported_again or now - since >= ONE_SAMPLE)

    def _is_safe_to_cut(self, state: ProgrammeState, reading: Reading, now: datetime) -> bool:
        is_known_quiet = state.cycle.is_sure(now) and not state.cycle.running_since
        return reading.switch is False or state.run.live_since is not None or not self.has_meter or is_known_quiet
