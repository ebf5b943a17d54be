"""A hot-water tank's settings and state, and what it asks of the planner.

The tank is taken as well mixed. Its heat is counted from the temperature of the room, in the kWh that the heater draws.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from math import ceil

from ..model import HOUR, MINUTE, Heating, Horizon, Job, Span, Target
from ..model.clock import DAY, SLOT, last_at, next_at
from .admission import SHORTEST_HORIZON
from .appliance import Appliance, State
from .jumps import ON_THE_CALENDAR
from .moment import Mode, Moment, Refusal, RefusedError
from .schedule import Boost, Demand, pinned

KWH_PER_LITRE_KELVIN = 4.186 / 3600
ROOM, COLD_WATER, TAP = 20.0, 10.0, 40.0
LABEL_RISE = 45.0
"""An energy label gives the standing loss at this many degrees above the room."""
USE_TAKES = HOUR
CYCLE_MARGIN = 3 * HOUR
"""It is planned to end this long before it is due, in case someone takes a bath."""
OVERSHOOT = 2.0
"""In degrees: how far heating goes beyond the minimum or the cycle's temperature, so that it does not flap."""


@dataclass(frozen=True, kw_only=True)
class HotWaterState(State):
    """A tank's state."""

    temperature: float | None = None
    """The last one that was believed."""
    shown: float | None = None
    changed_at: datetime | None = None
    seen_at: datetime | None = None
    missed_since: datetime | None = None
    cycle_due: datetime | None = None
    hot_since: datetime | None = None
    cycling: bool = False
    """Whether it heats on until the legionella cycle is complete."""
    recovering: bool = False
    """Whether it has fallen below its minimum."""
    skipped_until: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    run_until: datetime | None = None
    should_run: bool = False
    on: bool = False
    switched_at: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class HotWaterNeeds(Appliance[HotWaterState]):
    """Temperatures are in °C."""

    litres: float
    ready_at: tuple[time, ...]
    ready: float = 50.0
    lowest: float = 35.0
    highest: float = 65.0
    coldest: float | None = None
    """The least that its dial takes, which stops it for the guard even below its lowest temperature."""
    legionella: float | None = 60.0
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

    def initial(self) -> HotWaterState:
        """Start with nothing known."""
        return HotWaterState()

    def requested(self, state: HotWaterState, deadline: datetime | None, moment: Moment) -> HotWaterState:
        """Take back a cancellation."""
        if state.mode is Mode.MANUAL or deadline is not None:
            raise RefusedError(Refusal.MANUAL_MODE if deadline is None else Refusal.NOT_POSSIBLE)
        return replace(state, skipped_until=None, schedule=None)

    def cancelled(self, state: HotWaterState, moment: Moment) -> HotWaterState:
        """Skip the next time at which it should be ready. The minimum and the legionella cycle still hold."""
        state = self.with_mode(state, Mode.AUTOMATIC if state.mode is Mode.RUN_NOW else state.mode, moment)
        return replace(state, skipped_until=self._next_ready(moment.now, moment), should_run=False)

    def with_mode(self, state: HotWaterState, mode: Mode, moment: Moment) -> HotWaterState:
        """Change who decides. Run now heats to the highest temperature, for as long as that should take."""
        length = max(self._time_to(self.highest, state), SLOT) if state.temperature is not None else moment.override
        return replace(self._in_mode(state, mode), run_until=moment.now + length if mode is Mode.RUN_NOW else None)

    def situation(self, state: HotWaterState) -> object:
        """Re-plan when it has to heat at once or is done with that, and for whatever people do."""
        urgent = state.recovering, state.cycling, state.cycle_due
        return urgent, state.temperature is None, state.mode, state.override_until

    def demand(self, state: HotWaterState, horizon: Horizon, moment: Moment) -> Demand:
        """Pin what is heating anyway, and ask to be warm at each time and not cold after it."""
        now = horizon.now
        if state.mode is Mode.MANUAL or state.temperature is None:
            return Demand((pinned(self.name, self.power_kw, now + SLOT, horizon),) if state.on else ())
        at_once = self._time_to(self._goal_now(state) or state.temperature, state)
        if until := state.run_until or state.override_until:
            at_once = min(until - now, self._time_to(self.highest, state)) * bool(state.run_until or state.on)
        jobs: list[Job] = [pinned(self.name, self.power_kw, now + at_once, horizon)] if at_once else []

        uses = self._uses(state, horizon, moment)
        each_kw = self.kwh_a_use / (USE_TAKES / HOUR)
        wanted = [(use.start, self.ready) for use in uses] + [(use.end, self.lowest + OVERSHOOT) for use in uses]
        # A shortest run must not take it beyond its highest temperature, or a target could be out of reach.
        slack = max(self.highest - max(self.ready, self._cycle_goal(state, now)), 0.0)
        jobs.append(
            Heating(
                name=self.name,
                heater_kw=self.power_kw,
                stored_kwh=self._kwh(state.temperature) + self.power_kw * (at_once / HOUR),
                capacity_kwh=self._kwh(self.highest),
                draw_kw=tuple(
                    each_kw * sum(horizon.edge(slot) in use for use in uses) for slot in range(horizon.slots)
                ),
                loss_per_hour=min(self.loss_kw / (LABEL_RISE * self.litres * KWH_PER_LITRE_KELVIN), 0.5),
                targets=tuple(
                    Target(at, max(self._kwh(goal), 0)) for at, goal in sorted(wanted) if at >= horizon.edge(1)
                ),
                earliest=max(now + at_once, until or now),
                min_on_minutes=min(slack * self.kwh_per_degree / self.power_kw * HOUR, SLOT) / MINUTE,
                is_on=state.should_run and not at_once,
            )
        )
        return Demand(tuple(jobs), pinned_until=now + at_once, boost=self._boost(state, horizon))

    def _boost(self, state: HotWaterState, horizon: Horizon) -> Boost | None:
        if state.cycling or state.cycle_due is None or not (goal := self._cycle_goal(state, horizon.now)):
            return None
        slots = ceil(max(goal - self.ready, 0) * self.kwh_per_degree / self.power_kw * (HOUR / SLOT)) + 2
        end = max(state.cycle_due - CYCLE_MARGIN, min(horizon.now + slots * SLOT, state.cycle_due))
        return Boost(within=Span(horizon.now, end), kwh=self._kwh(goal), slots=slots)

    def _cycle_goal(self, state: HotWaterState, now: datetime) -> float:
        """Return the temperature for a cycle that is due within the plan; 0 if none is."""
        if self.legionella is None or state.cycle_due is None or state.cycle_due - now > SHORTEST_HORIZON:
            return 0.0
        return min(self.legionella + OVERSHOOT, self.highest)

    def _goal_now(self, state: HotWaterState) -> float | None:
        """Return the temperature to heat to at once, whatever the price."""
        if state.cycling and self.legionella is not None:
            return min(self.legionella + OVERSHOOT, self.highest)
        return self.lowest + OVERSHOOT if state.recovering else None

    def _uses(self, state: HotWaterState, horizon: Horizon, moment: Moment) -> list[Span]:
        starts = [max(last_at(clock, horizon.now, moment.zone) for clock in self.ready_at)]
        while (start := self._next_ready(starts[-1], moment)) + USE_TAKES <= horizon.start + SHORTEST_HORIZON:
            starts.append(start)
        return [Span(start, start + USE_TAKES) for start in starts if start != state.skipped_until]

    def _next_ready(self, after: datetime, moment: Moment) -> datetime:
        return min(next_at(clock, after, moment.zone) for clock in self.ready_at)

    def _kwh(self, temperature: float) -> float:
        return (temperature - ROOM) * self.kwh_per_degree

    def _time_to(self, goal: float, state: HotWaterState) -> timedelta:
        lacking = 0.0 if state.temperature is None else max(goal - state.temperature, 0.0)
        return min(lacking * self.kwh_per_degree / self.power_kw * HOUR, DAY)
