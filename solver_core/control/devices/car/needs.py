"""A car's settings, what its owner may ask for, and what it asks of the planner."""

from dataclasses import dataclass
from datetime import datetime, time, tzinfo
from math import ceil, floor

from ....community.pooling import Group
from ....forecasting.stays import REMEMBERED, expected_stays
from ....model import HOUR, MINUTE, Horizon, Interruptible, Job, Modulating, Span
from ....model.clock import DAY, SLOT, on_day
from ....model.frozen import replace
from ...context import ControlContext
from ...reason import Why
from ...scheduling.forecast import SHORTEST_HORIZON
from ...scheduling.foreseeing import Expected
from ...scheduling.pinning import flat_profile
from ..base.past_requests import PastRequest, PastRequests
from ..base.sheddable import SheddableLoad
from ..base.wishes import Mode, Refusal, RefusedError
from .demand import CarDemand
from .reading import CarReading
from .state import CarState

LEAST_AMPS = 6
"""IEC 61851 has no signal for less."""
FURTHEST_DEPARTURE = 30 * DAY
WAIT_FOR_LEVEL = 10 * MINUTE
SPARE_TIME = 30 * MINUTE
"""Where there is time, the plan ends this long before the departure."""
AMPLE_TIME = 1.5
"""There is time for that if this many times the charge would still fit."""


@dataclass(frozen=True, kw_only=True)
class CarNeeds(SheddableLoad[CarState, CarReading]):
    """`target` is a level in percent or, without `capacity_kwh`, the kWh to give it. So is `minimum`."""

    reading_type = CarReading
    runs_at_full_power = False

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

    def recovered(self) -> CarState:
        """Assume that its owner had the charger on, so that a release leaves no car uncharged."""
        return CarState(own_position=True)

    def lacks_kwh(self, state: CarState, goal: float) -> float | None:
        """Return what the charger still has to give for a goal, counting what it has given since the last level."""
        if self.capacity_kwh is None:
            return max(goal - state.session_kwh, 0.0)
        if state.level is None:
            return None
        return max((goal - state.level) / 100 * self.capacity_kwh / self.efficiency - state.since_level_kwh, 0.0)

    def target_of(self, state: CarState) -> float:
        """Return the target for the next departure."""
        return next(each for each in (state.run_target, state.once_target, self.target) if each is not None)

    def requested(self, state: CarState, deadline: datetime | None, context: ControlContext) -> CarState:
        """Set another time for the next departure only, and take back a cancellation."""
        if state.mode is Mode.MANUAL:
            raise RefusedError(Refusal.MANUAL_MODE)
        if deadline is not None and deadline <= context.now:
            raise RefusedError(Refusal.DEADLINE_PAST)
        if deadline is not None and deadline > context.now + FURTHEST_DEPARTURE:
            raise RefusedError(Refusal.DEPARTURE_TOO_FAR)
        return replace(state, once_at=deadline or state.once_at, skipped_until=None, schedule=None)

    def with_target(self, state: CarState, target: float) -> CarState:
        """Use another target for the next departure only."""
        if self.capacity_kwh is not None and target > 100:
            raise RefusedError(Refusal.TARGET_TOO_HIGH)
        return replace(state, once_target=target, schedule=None)

    def cancelled(self, state: CarState, context: ControlContext) -> CarState:
        """Drop what was asked for once or, if that is nothing, skip the next departure."""
        is_usual = state.once_at is None and state.once_target is None and state.mode is not Mode.RUN_NOW
        state = self.with_mode(state, Mode.AUTOMATIC if state.mode is Mode.RUN_NOW else state.mode, context)
        return replace(state, once_at=None, once_target=None, skipped_until=state.departure if is_usual else None)

    def with_mode(self, state: CarState, mode: Mode, context: ControlContext) -> CarState:
        """Change who decides. Run now charges at full power until the target is met or the car leaves."""
        if mode is Mode.RUN_NOW and not state.is_here:
            raise RefusedError(Refusal.NOT_PLUGGED_IN)
        run_target = None
        if mode is Mode.RUN_NOW and state.is_met:
            run_target = 100 if self.capacity_kwh else state.session_kwh + self.target
        return replace(self._in_mode(state, mode), planned_amps=0, run_target=run_target, by_hand_until=None)

    def situation(self, state: CarState) -> object:
        """Re-plan when it comes or goes, for a new goal, and for whatever people do."""
        goal = state.departure, self.target_of(state), state.is_met, bool(self.lacks_kwh(state, self.minimum))
        return state.is_here, state.level is None, goal, state.mode, state.override_until

    def demand(self, state: CarState, horizon: Horizon, context: ControlContext) -> CarDemand:
        """Ask for what it needs at once, and for the rest by its departure."""
        if not state.is_here:
            return CarDemand(expected=self._expected(state, horizon, context))
        now, most_kw = horizon.now, self._most_kw(context)
        need_kwh, free_from = self._need_kwh(state), now
        if state.mode is Mode.MANUAL or self._is_blind(state, now):
            # Nothing is planned for it, but what it draws now is expected for one more slot.
            why, need_kwh = Why.UNDER_WAY, 0.0
            at_once_kwh = state.drawn_kw * (SLOT / HOUR) if state.drawn_kw > self.threshold_kw else 0.0
        elif state.mode is Mode.RUN_NOW:
            why, at_once_kwh = Why.ASKED, need_kwh
        elif until := state.override_until:
            why, free_from = Why.UNDER_WAY, until
            at_once_kwh = min(state.drawn_kw * ((until - now) / HOUR), need_kwh)
        else:
            why = Why.MINIMUM
            at_once_kwh = self.lacks_kwh(state, self.minimum) or 0.0

        jobs = []
        if at_once_kwh:
            slots = min(ceil((now + at_once_kwh / most_kw * HOUR - horizon.start) / SLOT), SHORTEST_HORIZON // SLOT)
            end = horizon.edge(max(slots, 1))
            at_once_kwh, free_from = most_kw * ((end - now) / HOUR), max(free_from, end)
            jobs.append(self._job(at_once_kwh, most_kw, now, end))
        if need_kwh > at_once_kwh and state.departure:
            rest_kwh = need_kwh - at_once_kwh
            end = min(state.departure, horizon.start + SHORTEST_HORIZON)
            if free_from + AMPLE_TIME * rest_kwh / most_kw * HOUR + SPARE_TIME <= end:
                end -= SPARE_TIME
            if context.is_guarded and self.has_setpoint:
                goes_on = state.amps != 0 and free_from == now
                rest_kwh = self._at_least_power(rest_kwh, horizon.hours[0] if goes_on else 0.0)
            jobs.append(self._job(rest_kwh, most_kw, free_from, end))
        return CarDemand(
            tuple(jobs),
            deadline=state.departure,
            at_once=why if at_once_kwh else None,
            expected=self._expected(state, horizon, context),
        )

    def past_requests(self, state: CarState, context: ControlContext) -> PastRequests:
        """Take each recent stay as a request for its energy, by the departure that followed."""
        requests = []
        for stay in state.stays:
            departure = self.next_departure(stay.arrived_at, context.zone)
            requests.append(PastRequest(stay.arrived_at, departure, stay.kwh, stay.kwh / self.power_kw))
        return PastRequests(Group.CARS, requests, REMEMBERED)

    def next_departure(self, after: datetime, zone: tzinfo) -> datetime | None:
        """Return the first of its usual departures after a time."""
        days = (after.astimezone(zone).date() + offset * DAY for offset in range(8))
        usual = (on_day(day, clock, zone) for day in days if (clock := self.departures[day.weekday()]) is not None)
        return next((at for at in usual if at > after), None)

    def _expected(self, state: CarState, horizon: Horizon, context: ControlContext) -> tuple[Expected, ...]:
        """Foresee its next stays, so that a battery keeps sun for them. None begins before this one has ended."""
        start, here_since = horizon.edge(1), None
        if state.is_here:
            start = max(start, state.departure or horizon.end)
            here_since = state.arrived_at
        stays = expected_stays(state.stays, here_since, Span(horizon.edge(1), horizon.end), context.zone)
        return tuple(
            Expected(Span(stay.arrived_at, end), stay.kwh, self.power_kw)
            for stay in stays
            if stay.arrived_at >= start and (end := self.next_departure(stay.arrived_at, context.zone))
        )

    def _at_least_power(self, kwh: float, first_hours: float) -> float:
        """Round a need up to whole slots at the lowest current, which may be all that the connection has room for.

        `first_hours` is what is left of a slot in which it is charging already. Charging still stops at the target.
        """
        least_kw, hours = self.least_amps * self.kw_per_amp, SLOT / HOUR
        return least_kw * (first_hours + max(ceil((kwh / least_kw - first_hours) / hours - 1e-6), 0) * hours)

    def _job(self, kwh: float, most_kw: float, start: datetime, end: datetime) -> Job:
        if not self.has_setpoint:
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

    def _most_kw(self, context: ControlContext) -> float:
        """Return the highest power at which it can charge within the fuse of its phases."""
        if not self.has_setpoint or context.phase_room_kw is None:
            return self.power_kw
        _, *line_shares = context.wiring.shares(self.phase)
        room_amps = floor(context.phase_room_kw / max(line_shares) / self.kw_per_amp)
        return min(max(room_amps, self.least_amps), self.most_amps) * self.kw_per_amp

    def _need_kwh(self, state: CarState) -> float:
        """Return what it has to get by its next departure. That is nothing while its level is unknown."""
        is_skipped = state.skipped_until is not None and state.mode is not Mode.RUN_NOW
        if state.is_met or is_skipped:
            return 0.0
        return self.lacks_kwh(state, self.target_of(state)) or 0.0

    def _is_blind(self, state: CarState, now: datetime) -> bool:
        """Tell whether it has been here for some time, and has still not reported its level."""
        is_unknown = state.is_here and self.lacks_kwh(state, 0) is None
        return is_unknown and state.arrived_at is not None and now - state.arrived_at >= WAIT_FOR_LEVEL
