"""A car on its charger, which is on or off, or has a current in whole amps."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from math import ceil, floor, inf

from ..model import HOUR, MINUTE, Horizon, Interruptible, Job, Modulating
from ..model.clock import DAY, SLOT, on_day
from .admission import SHORTEST_HORIZON
from .appliance import Appliance, Status, Step, Trouble, View, notices_of
from .car_state import CarState
from .claim import Claim, Kind, Phase
from .moment import Mode, Moment, Reading, Refusal, RefusedError
from .relay import RETRY
from .schedule import Demand, flat_profile

LEAST_AMPS = 6
"""IEC 61851 has no signal for less."""
FURTHEST_DEPARTURE = 30 * DAY
ARRIVING = 3 * MINUTE
"""A charger that starts by itself this soon after the car has come was not started by a person."""
WAIT_FOR_LEVEL = 10 * MINUTE
SPARE_TIME = 30 * MINUTE
"""Where there is time, the plan ends this long before the departure."""
LEVEL_FOLLOWS = 45 * MINUTE
NEAR_ENOUGH_KWH = 0.3
SHORTEST_SUN_SPELL = 5 * MINUTE


@dataclass(frozen=True, kw_only=True)
class Car(Appliance[CarState]):
    """`target` is a level in percent or, without `capacity_kwh`, the kWh to give it. So is `minimum`."""

    most_amps: int = 16
    least_amps: int = LEAST_AMPS
    capacity_kwh: float | None = None
    efficiency: float = 0.9
    target: float
    minimum: float = 0.0
    departures: tuple[time | None, ...]
    """For each weekday, from Monday."""
    knows_plug: bool = False
    uses_sun: bool = False

    @property
    def kw_per_amp(self) -> float:
        """What one amp is on all of its phases."""
        return self.power_kw / self.most_amps

    def initial(self) -> CarState:
        """Start away, until it is seen."""
        return CarState()

    def released(self, state: CarState) -> bool | None:
        """Let the charger charge, unless the car is somewhere else and we have not stopped it."""
        return True if state.at_home or state.holds_off else None

    def may_restore(self, state: CarState) -> bool:
        """Leave a car alone that is somewhere else."""
        return state.at_home

    def lacks_kwh(self, state: CarState, goal: float) -> float | None:
        """Return what the charger still has to give for a goal. A level that lags is carried on by the energy."""
        if self.capacity_kwh is None:
            return max(goal - state.session_kwh, 0.0)
        if state.level is None:
            return None
        return max((goal - state.level) / 100 * self.capacity_kwh / self.efficiency - state.since_level_kwh, 0.0)

    def target_of(self, state: CarState) -> float:
        """Return the target for the next departure."""
        return next(each for each in (state.run_target, state.once_target, self.target) if each is not None)

    def requested(self, state: CarState, deadline: datetime | None, moment: Moment) -> CarState:
        """Leave once at another time, and take back a cancellation."""
        if state.mode is Mode.MANUAL:
            raise RefusedError(Refusal.MANUAL_MODE)
        if deadline is not None and not moment.now < deadline <= moment.now + FURTHEST_DEPARTURE:
            raise RefusedError(Refusal.DEADLINE_PAST if deadline <= moment.now else Refusal.DEPARTURE_TOO_FAR)
        return replace(state, once_at=deadline or state.once_at, skipped_until=None, schedule=None)

    def with_target(self, state: CarState, target: float) -> CarState:
        """Have another target for the next departure alone."""
        if self.capacity_kwh is not None and target > 100:
            raise RefusedError(Refusal.TARGET_TOO_HIGH)
        return replace(state, once_target=target, schedule=None)

    def cancelled(self, state: CarState, moment: Moment) -> CarState:
        """Drop what was asked for once or, if that is nothing, skip the next departure."""
        is_usual = state.once_at is None and state.once_target is None and state.mode is not Mode.RUN_NOW
        state = self.with_mode(state, Mode.AUTOMATIC if state.mode is Mode.RUN_NOW else state.mode, moment)
        return replace(state, once_at=None, once_target=None, skipped_until=state.departure if is_usual else None)

    def with_mode(self, state: CarState, mode: Mode, moment: Moment) -> CarState:
        """Change who decides. Run now charges at full power until the target is met or the car leaves."""
        if mode is Mode.RUN_NOW and not state.is_here:
            raise RefusedError(Refusal.NOT_PLUGGED_IN)
        full = 100 if self.capacity_kwh else state.session_kwh + self.target
        run_target = full if mode is Mode.RUN_NOW and state.is_met else None
        return replace(self._in_mode(state, mode), planned_amps=0, run_target=run_target, by_hand_until=None)

    def view(self, state: CarState, moment: Moment) -> View:
        """Show what it does, and whether it will be ready."""
        now, need_kwh = moment.now, self._need_kwh(state)
        is_due = state.is_here and state.mode is not Mode.MANUAL and bool(need_kwh)
        statuses = {
            Status.MANUAL: state.mode is Mode.MANUAL,
            Status.AWAY: not state.is_here,
            Status.OVERRIDDEN: state.override_until,
            Status.SHED: state.shed and not state.amps,
            Status.RUNNING if state.on else Status.STARTING: state.amps,
            Status.DONE: state.is_met,
            Status.WAITING if is_due and state.departure else Status.IDLE: True,
        }
        remaining = need_kwh / self._most_kw(moment) * HOUR if is_due else None
        deadline = state.departure if is_due else None
        is_short = state.schedule is not None and state.schedule.short_kwh > max(1.0, self.power_kw * (SLOT / HOUR))
        is_near = deadline is not None and deadline - now <= SHORTEST_HORIZON
        return View(
            next(status for status, holds in statuses.items() if holds),
            should_run=bool(state.amps),
            deadline=deadline,
            at_risk=bool(deadline and remaining and is_near and (is_short or now + remaining > deadline + SLOT)),
            remaining=remaining,
            started_at=state.switched_at if state.on else None,
            ended_at=None if state.on else state.switched_at,
            trouble=Trouble.NO_READING if self._is_blind(state, now) and state.mode is not Mode.MANUAL else None,
            details={"current": state.amps, "departure": state.departure, "target": self.target_of(state)},
        )

    def situation(self, state: CarState) -> object:
        """Re-plan when it comes or goes, for a new goal, and for whatever people do."""
        goal = state.departure, self.target_of(state), state.is_met, bool(self.lacks_kwh(state, self.minimum))
        return state.is_here, state.level is None, goal, state.mode, state.override_until

    def demand(self, state: CarState, horizon: Horizon, moment: Moment) -> Demand:
        """Ask for what it needs at once, and for the rest by its departure."""
        if not state.is_here:
            return Demand()
        now, most_kw, need_kwh = horizon.now, self._most_kw(moment), self._need_kwh(state)
        at_once_kwh, free_from = self.lacks_kwh(state, self.minimum) or 0.0, now
        if state.mode is Mode.MANUAL or self._is_blind(state, now):
            at_once_kwh, need_kwh = state.drawn_kw * (SLOT / HOUR) * (state.drawn_kw > self.threshold_kw), 0.0
        elif state.mode is Mode.RUN_NOW:
            at_once_kwh = need_kwh
        elif until := state.override_until:
            at_once_kwh, free_from = min(state.drawn_kw * ((until - now) / HOUR), need_kwh), until
        jobs = []
        if at_once_kwh:
            slots = min(ceil((now + at_once_kwh / most_kw * HOUR - horizon.start) / SLOT), SHORTEST_HORIZON // SLOT)
            end = horizon.edge(max(slots, 1))
            at_once_kwh, free_from = most_kw * ((end - now) / HOUR), max(free_from, end)
            jobs.append(self._job(at_once_kwh, most_kw, now, end))
        if need_kwh > at_once_kwh and state.departure:
            need_kwh, end = need_kwh - at_once_kwh, min(state.departure, horizon.start + SHORTEST_HORIZON)
            has_time = free_from + 1.5 * need_kwh / most_kw * HOUR + SPARE_TIME <= end
            if moment.is_guarded and self.has_dial:
                need_kwh = self._at_least_power(need_kwh, horizon.hours[0] * bool(state.amps and free_from == now))
            jobs.append(self._job(need_kwh, most_kw, free_from, end - SPARE_TIME * has_time))
        return Demand(tuple(jobs), is_car=True)

    def _at_least_power(self, kwh: float, first_hours: float) -> float:
        """Round a need up to whole slots at the least power, which may be all that fits. It still stops in time."""
        least_kw, hours = self.least_amps * self.kw_per_amp, SLOT / HOUR
        return least_kw * (first_hours + max(ceil((kwh / least_kw - first_hours) / hours - 1e-6), 0) * hours)

    def _job(self, kwh: float, most_kw: float, start: datetime, end: datetime) -> Job:
        if not self.has_dial:
            length = max(kwh / most_kw * HOUR, MINUTE)
            profile_kw, minutes = flat_profile(most_kw, length), length / MINUTE
            if len(profile_kw) > (most := SHORTEST_HORIZON // SLOT):
                profile_kw, minutes = profile_kw[:most], SHORTEST_HORIZON / MINUTE
            return Interruptible(
                name=self.name, profile_kw=profile_kw, run_minutes=minutes, earliest=start, deadline=end
            )
        # With its least power at no more than half of its most, whole slots add up to any energy above one slot's.
        least_kw = min(self.least_amps * self.kw_per_amp, most_kw / 2)
        kwh = max(kwh, least_kw * (min(SLOT, end - start) / HOUR))
        return Modulating(name=self.name, energy_kwh=kwh, min_kw=least_kw, max_kw=most_kw, earliest=start, deadline=end)

    def _most_kw(self, moment: Moment) -> float:
        if not self.has_dial or moment.phase_room_kw is None:
            return self.power_kw
        room_amps = floor(moment.phase_room_kw * (3 if self.phase is Phase.ALL else 1) / self.kw_per_amp)
        return min(max(room_amps, self.least_amps), self.most_amps) * self.kw_per_amp

    def _need_kwh(self, state: CarState) -> float:
        is_skipped = state.skipped_until is not None and state.mode is not Mode.RUN_NOW
        return 0.0 if state.is_met or is_skipped else self.lacks_kwh(state, self.target_of(state)) or 0.0

    def _is_blind(self, state: CarState, now: datetime) -> bool:
        is_unknown = state.is_here and self.lacks_kwh(state, 0) is None
        return is_unknown and state.arrived_at is not None and now - state.arrived_at >= WAIT_FOR_LEVEL

    def _advance(self, state: CarState, reading: Reading, moment: Moment) -> Step[CarState]:
        now, was_on = moment.now, state.on
        state = self._dated(self._observed(state.observed(reading, now), reading, moment), moment)
        has_orders = self._has_orders(state, moment) or self._is_only_guarded(state, moment)
        state = replace(state, in_charge=has_orders and not moment.observe_only)
        notices = notices_of(was_on=was_on, is_on=state.on)
        if not (has_orders and state.is_here):
            state = replace(state, amps=0, planned_amps=0, shed=False)
            return Step(state, notices, claim=Claim(kind=Kind.CAR, drawn_kw=state.drawn_kw))

        state = replace(state, planned_amps=self._planned_amps(state, moment))
        claim = self._claim(state, reading, moment)
        amps = round(claim.within(moment.allowance.cap_kw) / self.kw_per_amp)
        state = replace(state, amps=amps, shed=state.in_charge and amps < round(claim.within(None) / self.kw_per_amp))
        if not state.in_charge:
            return Step(state, notices, claim=replace(claim, wanted_kw=None, sun_kw=0.0))
        # It starts only once its current is set, or it would begin at the last one.
        dial = state.dial
        is_set = not dial.online or (dial.on or 0) <= amps or now - (dial.unmet_since or now) >= RETRY
        setting = float(amps) if amps or not self.has_switch else None if state.by_hand_until else dial.wanted
        state = replace(state, holds_off=state.holds_off or not amps)
        return Step(state, notices, switch=bool(amps) and (is_set or state.on), setting=setting, claim=claim)

    def _observed(self, state: CarState, reading: Reading, moment: Moment) -> CarState:
        now = moment.now
        relay, dial = state.relay.observed(reading.switch, moment), state.dial.observed(reading.setting, moment)
        set_amps = dial.on if self.has_dial and dial.on is not None else self.most_amps
        is_enabled = relay.on if self.has_switch else set_amps if self.has_dial else state.amps
        on = state.is_here and bool(is_enabled) and bool(set_amps)
        until = relay.override_until or dial.override_until
        if until and state.is_here and now - (state.arrived_at or now) >= ARRIVING:
            own_setting = None if dial.override_until else state.own_setting
            state = replace(state, by_hand_until=until, by_hand_amps=round(set_amps) * on, own_setting=own_setting)
        elif state.by_hand_until and (now >= state.by_hand_until or not state.is_here):
            state = replace(state, by_hand_until=None)
        return replace(
            state,
            relay=replace(relay, override_until=None),
            dial=replace(dial, override_until=None),
            on=on,
            # A sensor in the car shows its charging anywhere.
            drawn_kw=self._drawn_kw(reading, now, set_amps * self.kw_per_amp * on) * state.is_here,
            switched_at=state.switched_at if on == state.on else now,
            set_at=state.set_at if (on, dial.on) == (state.on, state.dial.on) else now,
            holds_off=state.holds_off and relay.on is False,
            since_level_kwh=0.0 if self._doubts_its_count(state, now) else state.since_level_kwh,
        )

    def _doubts_its_count(self, state: CarState, now: datetime) -> bool:
        """Tell whether energy that was only assumed has long failed to show in the level."""
        has_rested = not state.on and state.switched_at is not None and now - state.switched_at >= LEVEL_FOLLOWS
        return has_rested and not self.has_meter and state.since_level_kwh > 0.03 * (self.capacity_kwh or inf)

    def _dated(self, state: CarState, moment: Moment) -> CarState:
        """Move on to the next departure, and note whether the target is met."""
        now = moment.now
        if state.departure is not None and now >= state.departure:
            session_kwh = state.session_kwh * self.knows_plug
            state = replace(state, once_at=None, once_target=None, skipped_until=None, session_kwh=session_kwh)
        today = now.astimezone(moment.zone).date()
        days = (today + offset * DAY for offset in range(8))
        usual = (
            on_day(day, clock, moment.zone) for day in days if (clock := self.departures[day.weekday()]) is not None
        )
        lacks_kwh = self.lacks_kwh(state, self.target_of(state))
        is_met = lacks_kwh is not None and lacks_kwh <= NEAR_ENOUGH_KWH * (not state.amps or state.is_met)
        state = replace(state, departure=state.once_at or next((at for at in usual if at > now), None), is_met=is_met)
        if state.mode is Mode.RUN_NOW and (is_met or not state.is_here):
            state = self.with_mode(state, Mode.AUTOMATIC, moment)
        return state

    def _planned_amps(self, state: CarState, moment: Moment) -> int:
        """Return the current that the plan, a person or the minimum asks for. It is rounded up, to be in time."""
        now, schedule = moment.now, state.schedule
        if state.override_until:
            return state.by_hand_amps
        if self._is_only_guarded(state, moment):
            return min(round(state.own_setting or state.dial.on or self.most_amps), self.most_amps)
        if state.mode is Mode.RUN_NOW or self.lacks_kwh(state, self.minimum) or self._is_blind(state, now):
            return self.most_amps
        if not self._need_kwh(state):
            return 0
        if self._slack(state, moment) <= timedelta():
            # The plan has only whole slots before the departure.
            return self.most_amps
        if schedule is None or now >= schedule.fresh_until:
            return state.planned_amps * (schedule is None or schedule.is_awaited(now) or bool(schedule.at(now)))
        if not self.has_dial or schedule.power_kw < 0.01:
            return self.most_amps * (schedule.power_kw >= 0.01)
        return min(max(ceil(schedule.power_kw / self.kw_per_amp - 0.1), self.least_amps), self.most_amps)

    def _slack(self, state: CarState, moment: Moment) -> timedelta:
        """Return how long it could still wait, and then be ready at full power."""
        needed = self._need_kwh(state) / self._most_kw(moment) * HOUR
        return state.departure - moment.now - needed if state.departure else timedelta.max

    def _claim(self, state: CarState, reading: Reading, moment: Moment) -> Claim:
        now, amps = moment.now, state.planned_amps
        has_room = self.lacks_kwh(state, 100 if self.capacity_kwh else inf) != 0
        is_free = self.uses_sun and has_room and not amps and not state.override_until
        is_recent = state.switched_at is not None and now - state.switched_at < SHORTEST_SUN_SPELL
        assumed_kw = (state.dial.on or self.most_amps) * self.kw_per_amp * state.on
        by_person = state.mode is Mode.RUN_NOW or state.override_until is not None
        return Claim(
            kind=Kind.CAR,
            drawn_kw=self._drawn_kw(reading, now, assumed_kw, state.set_at),
            wanted_kw=amps * self.kw_per_amp or moment.allowance.sun_kw * is_free,
            least_kw=(self.least_amps if self.has_dial else self.most_amps) * self.kw_per_amp,
            step_kw=self.kw_per_amp * self.has_dial,
            phase=self.phase,
            priority=self.priority,
            insists=by_person
            or bool(self.lacks_kwh(state, self.minimum))
            or (bool(amps) and self._slack(state, moment) <= SLOT),
            sun_kw=self.power_kw * (is_free and (state.on or not is_recent)),
            keeps_sun=state.on and is_recent,
        )
