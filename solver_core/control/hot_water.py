"""Steering a tank's heater through a switch or its thermostat's setting, and keeping its legionella cycle."""

from dataclasses import dataclass, replace
from datetime import datetime

from ..model import HOUR, MINUTE
from ..model.clock import DAY, SLOT
from .admission import SHORTEST_HORIZON
from .appliance import Status, Step, Trouble, View, first, notices_of
from .claim import Claim
from .hot_water_needs import OVERSHOOT, USE_TAKES, HotWaterNeeds, HotWaterState
from .moment import BLIND, Mode, Moment, Reading
from .reason import Reason, Why

WEEK = 7 * DAY
STAYS_HOT = 20 * MINUTE
"""A legionella cycle counts once the tank has been at its temperature for this long."""
WAIT_FOR_READING = 10 * MINUTE
FROZEN_AFTER = 24 * HOUR
"""A tank cools and is used, so a temperature that stands for this long is not believed."""
WARN_OF_CYCLE = 12 * HOUR
SHORTEST_RUN = 2 * MINUTE


@dataclass(frozen=True, kw_only=True)
class HotWater(HotWaterNeeds):
    """With a dial, on is the highest temperature and off is the lowest."""

    def released(self, state: HotWaterState) -> bool | None:
        """Leave it to its own thermostat."""
        return True

    def view(self, state: HotWaterState, moment: Moment) -> View:
        """Show what it does, and whether it will be warm in time."""
        now, schedule = moment.now, state.schedule
        statuses = {
            Status.MANUAL: state.mode is Mode.MANUAL,
            Status.OVERRIDDEN: state.override_until,
            Status.SHED: state.shed,
            Status.RUNNING if state.on else Status.STARTING: state.should_run,
            Status.WAITING: schedule and schedule.next_after(now),
        }
        is_steered = state.mode is not Mode.MANUAL
        deadline = self._next_ready(state.skipped_until or now, moment) if is_steered else None
        troubles = {
            Trouble.NO_READING: is_steered and self._is_blind(state, now),
            Trouble.CYCLE_OVERDUE: is_steered and state.cycle_due and now - state.cycle_due >= WARN_OF_CYCLE,
        }
        return View(
            first(statuses) or Status.IDLE,
            should_run=state.should_run,
            deadline=deadline,
            at_risk=deadline is not None and now + self._time_to(self.ready - OVERSHOOT, state) > deadline + SLOT,
            started_at=state.switched_at if state.on else None,
            ended_at=None if state.on else state.switched_at,
            trouble=first(troubles),
            details={"legionella_due": state.cycle_due},
        )

    def _own_reason(self, state: HotWaterState, view: View, moment: Moment) -> Reason | None:
        why = first(
            {
                Why.NO_READING: self._is_blind(state, moment.now),
                Why.LEGIONELLA: state.cycling,
                Why.MINIMUM: state.should_run and state.recovering,
                Why.SKIPPED: state.skipped_until and not state.should_run,
            }
        )
        return Reason(why) if why else None

    def _is_blind(self, state: HotWaterState, now: datetime) -> bool:
        return state.missed_since is not None and now - state.missed_since >= WAIT_FOR_READING

    def _advance(self, state: HotWaterState, reading: Reading, moment: Moment) -> Step[HotWaterState]:
        now, was_on = moment.now, state.on
        state = self._cycled(self._observed(state, reading, moment), now)
        is_hot = state.temperature is not None and state.temperature >= self.highest
        if state.run_until and (now >= state.run_until or is_hot):
            state = self.with_mode(state, Mode.AUTOMATIC, moment)
        # Without a temperature it is left to its own thermostat.
        has_orders = self._has_orders(state, moment) and not self._is_blind(state, now)
        wanted = has_orders and (state.on if state.override_until else self._wanted(state, now) and not is_hot)
        if not has_orders and self.has_switch and moment.is_guarded and state.mode is not Mode.MANUAL:
            has_orders, wanted = True, state.on if state.override_until else True
        state = replace(state, in_charge=has_orders and not moment.observe_only, should_run=wanted, shed=False)
        notices = notices_of(was_on=was_on, is_on=state.on)
        if not state.in_charge:
            return Step(state, notices)

        is_late = now + self._time_to(self.ready, state) + SLOT >= self._next_ready(now, moment)
        claim = Claim(
            wanted_kw=self.power_kw * wanted,
            least_kw=self.power_kw,
            drawn_kw=self._drawn_kw(reading, now, self.power_kw * state.on, state.switched_at),
            phase=self.phase,
            priority=self.priority,
            insists=bool(state.run_until or state.override_until or self._goal_now(state) or is_late),
        )
        on = bool(claim.within(moment.allowance.cap_kw))
        state = replace(state, should_run=on, shed=wanted and not on)
        if state.override_until and not state.shed:
            return Step(state, notices, switch=state.relay.wanted, setting=state.dial.wanted, claim=claim)
        off = self.coldest if state.shed and self.coldest is not None else self.lowest
        return Step(state, notices, switch=on, setting=self.highest if on else off, claim=claim)

    def _observed(self, state: HotWaterState, reading: Reading, moment: Moment) -> HotWaterState:
        now, shown = moment.now, reading.level
        relay, dial = state.relay.observed(reading.switch, moment), state.dial.observed(reading.setting, moment)
        on = bool(relay.on) if self.has_switch else (dial.on or 0) > self.lowest if self.has_dial else state.should_run
        state = replace(state, relay=relay, dial=dial, on=on, switched_at=state.switched_at if on == state.on else now)
        if state.skipped_until and now >= state.skipped_until + USE_TAKES:
            state = replace(state, skipped_until=None)
        if shown is not None and shown != state.shown:
            state = replace(state, shown=shown, changed_at=now)
        if shown is None or not 0 < shown < 100 or now - (state.changed_at or now) >= FROZEN_AFTER:
            missed_since = state.missed_since or now
            is_blind = now - missed_since >= WAIT_FOR_READING
            return replace(
                state, missed_since=missed_since, temperature=None if is_blind else state.temperature, hot_since=None
            )
        was_unseen = state.seen_at is None or now - state.seen_at > BLIND
        cold_below = self.lowest + OVERSHOOT * state.recovering
        return replace(
            state,
            temperature=shown,
            seen_at=now,
            missed_since=None,
            hot_since=None if was_unseen else state.hot_since,
            recovering=shown < cold_below,
        )

    def _cycled(self, state: HotWaterState, now: datetime) -> HotWaterState:
        """Follow the legionella cycle. Any spell that is hot enough counts, and one that is due goes on until it is."""
        if self.legionella is None:
            return replace(state, cycle_due=None, cycling=False, hot_since=None)
        due = min(state.cycle_due or now + SHORTEST_HORIZON, now + WEEK)
        is_hot = state.missed_since is None and (state.temperature or 0) >= self.legionella
        hot_since = (state.hot_since or now) if is_hot else None
        if hot_since is not None and now - hot_since >= STAYS_HOT:
            return replace(
                state,
                cycle_due=hot_since + STAYS_HOT + WEEK,
                cycling=False,
                hot_since=now if now - hot_since > DAY else hot_since,
            )
        boost_at = state.schedule.boost_at if state.schedule else None
        is_finishing = (
            boost_at is not None and boost_at - SLOT <= now < boost_at + SLOT and due - now <= SHORTEST_HORIZON
        )
        is_last_chance = now + self._time_to(self.legionella, state) + STAYS_HOT >= due
        return replace(
            state, cycle_due=due, hot_since=hot_since, cycling=state.cycling or is_finishing or is_last_chance
        )

    def _wanted(self, state: HotWaterState, now: datetime) -> bool:
        schedule, goal = state.schedule, self._goal_now(state)
        if state.run_until:
            return True
        if goal is not None and state.temperature is not None:
            return state.temperature < goal - OVERSHOOT / 2 * (state.cycling and not state.should_run)
        if schedule is None or schedule.is_awaited(now):
            return state.should_run
        booking = schedule.at(now)
        return booking is not None and (state.should_run or booking.span.end - now >= SHORTEST_RUN)
