"""A hot-water tank's settings, the temperatures that it is kept between, and what it asks of the planner.

The tank is taken as well mixed. Its heat is counted from the temperature of the room, in the kWh that the heater draws.
"""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from math import ceil

from ....community.pooling import Group
from ....model import HOUR, MINUTE, Heating, Horizon, Job, Span, Target
from ....model.clock import DAY, SLOT, last_at, next_at
from ....model.frozen import replace
from ...context import ControlContext
from ...scheduling.forecast import SHORTEST_HORIZON
from ...scheduling.pinning import pinned
from ..base.past_requests import PastRequest, PastRequests
from ..base.sheddable import SheddableLoad
from ..base.wishes import Mode, Refusal, RefusedError
from .demand import Boost, TankDemand
from .legionella import MILDEST_CYCLE, USUAL_CYCLE
from .reading import TankReading
from .state import TankState
from .thermometer import BOILING, COLD_WATER, ROOM

KWH_PER_LITRE_KELVIN = 4.186 / 3600
TAP = 40.0
"""The temperature of hot water at the tap, at which the daily use is counted."""
USUAL_HIGHEST = 65.0
LABEL_RISE = 45.0
"""An energy label gives the standing loss at this many degrees above the room."""
MOST_LOSS_PER_HOUR = 0.5
USE_TAKES = HOUR
CYCLE_MARGIN = 3 * HOUR
"""A legionella cycle is planned to end this long before it is due, in case someone takes a bath."""
SPARE_BOOST_SLOTS = 2
"""The heating for that cycle gets this many slots more than it should take."""
OVERSHOOT = 2.0
"""In degrees: how far heating goes beyond the minimum or the cycle's temperature, so that it does not flap."""
HYSTERESIS = 1.0
"""In degrees: how far below its highest temperature a tank has to be before a new run starts."""


@dataclass(frozen=True, kw_only=True)
class TemperatureLimits:
    """The temperatures that hold now. They are the settings, lowered to what is safe."""

    lowest: float
    ready: float
    highest: float


@dataclass(frozen=True, kw_only=True)
class TankNeeds(SheddableLoad[TankState, TankReading]):
    """Temperatures are in °C."""

    reading_type = TankReading

    litres: float
    ready_at: tuple[time, ...]
    ready: float = 50.0
    lowest: float = 35.0
    highest: float = USUAL_HIGHEST
    has_mixing_valve: bool = False
    coldest: float | None = None
    """The lowest value that its setpoint takes. The guard uses it to stop the heater even below `lowest`."""
    hottest: float = BOILING
    """The highest value that its setpoint takes."""
    legionella: float | None = USUAL_CYCLE
    loss_kw: float = 0.06
    daily_litres: float = 100.0
    """What is used in a day at 40 °C, in equal parts in the hour after each time at which it is ready."""
    cop: float = 1.0

    @property
    def kwh_per_degree(self) -> float:
        """What the heater draws to warm the tank by one degree."""
        return self.litres * KWH_PER_LITRE_KELVIN / self.cop

    @property
    def kwh_a_use(self) -> float:
        """What the heater draws to make up for one use."""
        return self.daily_litres * KWH_PER_LITRE_KELVIN * (TAP - COLD_WATER) / self.cop / len(self.ready_at)

    @property
    def loss_per_hour(self) -> float:
        """The share of its heat that it loses to the room."""
        return min(self.loss_kw / (LABEL_RISE * self.litres * KWH_PER_LITRE_KELVIN), MOST_LOSS_PER_HOUR)

    @property
    def cycle_temperature(self) -> float | None:
        """The temperature that the legionella cycle holds: as set, or as near to that as the heater gets."""
        if self.legionella is None:
            return None
        return max(min(self.legionella, self.hottest), MILDEST_CYCLE)

    @property
    def cycle_goal(self) -> float | None:
        """The temperature to heat to for the cycle. None if there is no cycle, or the heater is too mild for one."""
        if self.cycle_temperature is None or self.hottest < MILDEST_CYCLE:
            return None
        allowed = max(self.highest, self.cycle_temperature, MILDEST_CYCLE + OVERSHOOT)
        return min(self.cycle_temperature + OVERSHOOT, allowed, self.hottest)

    def limits(self, state: TankState) -> TemperatureLimits:
        """Return the temperatures to keep to. Without a mixing valve, none is above what the owner had."""
        highest = min(self.highest, self.hottest)
        if not self.has_mixing_valve:
            highest = min(highest, self._owners_temperature(state))
        ready = min(self.ready, highest - HYSTERESIS)
        return TemperatureLimits(lowest=min(self.lowest, ready - OVERSHOOT), ready=ready, highest=highest)

    def initial(self) -> TankState:
        """Start with nothing known."""
        return TankState()

    def recovered(self) -> TankState:
        """Assume that the owner had the heater on, since a wrong guess must not leave them with cold water."""
        return TankState(own_position=True)

    def resumed(self, state: TankState) -> TankState:
        """Pick up a stored state. A cycle that has failed is tried again, since the settings may be new."""
        return super().resumed(replace(state, paused_until=None))

    def requested(self, state: TankState, deadline: datetime | None, context: ControlContext) -> TankState:
        """Take back a cancellation."""
        if deadline is not None:
            raise RefusedError(Refusal.NOT_POSSIBLE)
        if state.mode is Mode.MANUAL:
            raise RefusedError(Refusal.MANUAL_MODE)
        return replace(state, skipped_until=None, schedule=None)

    def cancelled(self, state: TankState, context: ControlContext) -> TankState:
        """Skip the next time at which it should be ready. The minimum and the legionella cycle still hold."""
        state = self.with_mode(state, Mode.AUTOMATIC if state.mode is Mode.RUN_NOW else state.mode, context)
        return replace(state, skipped_until=self._next_ready(context.now, context), should_run=False)

    def with_mode(self, state: TankState, mode: Mode, context: ControlContext) -> TankState:
        """Change who decides. Run now heats to the highest temperature, for as long as that should take."""
        if mode is not Mode.RUN_NOW:
            return replace(self._in_mode(state, mode), run_until=None)
        highest = self.limits(state).highest
        if self._has_reached(highest, state):
            raise RefusedError(Refusal.ALREADY_HOT)
        length = context.override if state.temperature is None else max(self._time_to(highest, state), SLOT)
        return replace(self._in_mode(state, mode), run_until=context.now + length)

    def situation(self, state: TankState) -> object:
        """Re-plan when it has to heat at once or is done with that, and for whatever people do."""
        urgent = state.recovering, state.cycling, state.cycle_due, state.held_at
        return urgent, state.temperature is None, state.mode, state.override_until, self.limits(state)

    def demand(self, state: TankState, horizon: Horizon, context: ControlContext) -> TankDemand:
        """Reserve power for heating that cannot wait, and ask to be ready before each use and not cold after it."""
        now, limits = horizon.now, self.limits(state)
        if state.mode is Mode.MANUAL or state.temperature is None:
            return TankDemand((pinned(self.name, self.power_kw, now + SLOT, horizon),) if state.on else ())
        at_once = self._time_at_once(state, now)
        until = state.run_until or state.override_until
        jobs: list[Job] = [pinned(self.name, self.power_kw, now + at_once, horizon)] if at_once else []

        uses = self._uses(state, horizon, context)
        each_kw = self.kwh_a_use / (USE_TAKES / HOUR)
        wanted = [(use.start, limits.ready) for use in uses] + [(use.end, limits.lowest + OVERSHOOT) for use in uses]
        cycle_goal = self._coming_cycle_goal(state, now) or 0.0
        highest = max(limits.highest, cycle_goal)
        # A shortest run must not take it beyond its highest temperature, or a target could be out of reach.
        slack = highest - max(limits.ready, cycle_goal)
        jobs.append(
            Heating(
                name=self.name,
                heater_kw=self.power_kw,
                stored_kwh=self._kwh(state.temperature) + self.power_kw * (at_once / HOUR),
                capacity_kwh=max(self._kwh(highest), 0),
                draw_kw=tuple(each_kw * _uses_at(horizon.edge(slot), uses) for slot in range(horizon.slots)),
                loss_per_hour=self.loss_per_hour,
                targets=tuple(
                    Target(at, max(self._kwh(goal), 0)) for at, goal in sorted(wanted) if at >= horizon.edge(1)
                ),
                earliest=max(now + at_once, until or now),
                min_on_minutes=min(slack * self.kwh_per_degree / self.power_kw * HOUR, SLOT) / MINUTE,
                is_on=state.should_run and not at_once,
            )
        )
        return TankDemand(tuple(jobs), pinned_until=now + at_once, boost=self._boost(state, horizon))

    def past_requests(self, state: TankState, context: ControlContext) -> PastRequests:
        """After each use, the tank has until the next to make up for it and for its standing loss."""
        kwh = self.kwh_a_use + self.loss_kw * (DAY / HOUR) / self.cop / len(self.ready_at)
        uses = (next_at(clock, context.now, context.zone) for clock in self.ready_at)
        requests = [
            PastRequest(used + USE_TAKES, self._next_ready(used, context), kwh, kwh / self.power_kw) for used in uses
        ]
        return PastRequests(Group.HOT_WATER, requests)

    def _time_at_once(self, state: TankState, now: datetime) -> timedelta:
        """Return for how long it heats from now whatever the plan says: for a person, the minimum or the cycle."""
        if until := state.run_until or state.override_until:
            if state.run_until or state.on:
                return min(until - now, self._time_to(self.limits(state).highest, state))
            return timedelta()
        goal = self._goal_now(state)
        return self._time_to(goal, state) if goal else timedelta()

    def _owners_temperature(self, state: TankState) -> float:
        """Return how hot the owner keeps the water. Behind a switch, only what they have typed tells that."""
        target = state.owners_target.temperature if self.has_setpoint else None
        return self.ready if target is None else target

    def _has_reached(self, temperature: float, state: TankState) -> bool:
        """Tell whether the tank is that hot, or must be by now although its sensor has not shown it."""
        if state.temperature is not None and state.temperature >= temperature:
            return True
        if self.has_setpoint or state.estimate is None:
            # A water heater stops at its target by itself.
            return False
        leeway = 0.0 if state.temperature is None else HYSTERESIS
        return state.estimate >= temperature + leeway

    def _boost(self, state: TankState, horizon: Horizon) -> Boost | None:
        goal = self._coming_cycle_goal(state, horizon.now)
        if goal is None or state.cycle_due is None:
            return None
        rise = max(goal - self.limits(state).ready, 0)
        slots = ceil(rise * self.kwh_per_degree / self.power_kw * (HOUR / SLOT)) + SPARE_BOOST_SLOTS
        end = max(state.cycle_due - CYCLE_MARGIN, min(horizon.now + slots * SLOT, state.cycle_due))
        return Boost(within=Span(horizon.now, end), kwh=self._kwh(goal), slots=slots)

    def _coming_cycle_goal(self, state: TankState, now: datetime) -> float | None:
        """Return the temperature for a cycle that is due within the plan, and has not begun."""
        if state.cycling or state.held_at or state.cycle_due is None or state.cycle_due - now > SHORTEST_HORIZON:
            return None
        is_paused = state.paused_until is not None and now < state.paused_until
        return None if is_paused else self.cycle_goal

    def _goal_now(self, state: TankState) -> float | None:
        """Return the temperature to heat to at once, whatever the price."""
        if state.cycling:
            return self.cycle_goal
        return self.limits(state).lowest + OVERSHOOT if state.recovering else None

    def _uses(self, state: TankState, horizon: Horizon, context: ControlContext) -> list[Span]:
        """Return the spans in which hot water is expected to be used, from the latest one to the end of the plan."""
        starts = [self._last_ready(horizon.now, context)]
        while (start := self._next_ready(starts[-1], context)) + USE_TAKES <= horizon.start + SHORTEST_HORIZON:
            starts.append(start)
        return [Span(start, start + USE_TAKES) for start in starts if start != state.skipped_until]

    def _last_ready(self, before: datetime, context: ControlContext) -> datetime:
        return max(last_at(clock, before, context.zone) for clock in self.ready_at)

    def _next_ready(self, after: datetime, context: ControlContext) -> datetime:
        return min(next_at(clock, after, context.zone) for clock in self.ready_at)

    def _kwh(self, temperature: float) -> float:
        return (temperature - ROOM) * self.kwh_per_degree

    def _time_to(self, goal: float, state: TankState) -> timedelta:
        lacking = 0.0 if state.temperature is None else max(goal - state.temperature, 0.0)
        return min(lacking * self.kwh_per_degree / self.power_kw * HOUR, DAY)

    def _heating_target(self, state: TankState) -> float:
        """Return the temperature at which a run has to stop."""
        if state.cycling and self.cycle_goal is not None:
            return self.cycle_goal
        return self.limits(state).highest

    def _idle_target(self, state: TankState) -> float:
        """Return the setpoint for the time between two runs."""
        limits = self.limits(state)
        return min(max(limits.lowest, self.coldest or 0.0), limits.highest)


def _uses_at(at: datetime, uses: list[Span]) -> int:
    """Return how many uses are under way at a time."""
    return len([use for use in uses if at in use])
