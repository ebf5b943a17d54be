"""A home that lives hour by hour: without control, or by a plan that knows only the past and the forecasts."""

from dataclasses import dataclass, replace
from datetime import UTC

import numpy as np

from solver_core import Method, PlanningError, Scenario, plan
from solver_core.control import HomeSettings, Trading
from solver_core.control.scheduling.foreseeing import doubt_kw
from solver_core.market import Expectation
from solver_core.model import HOUR, BatteryMode, Horizon
from solver_core.plant import SimulatedBattery, settle_grid

from ..day import load_of, split
from ..household import SLOTS, StudyRequest
from .home import FEED_IN, GRID_PRICE, LIMITS, StudyHome

TRADING = Trading(home=HomeSettings(), zone=UTC)
"""As in the thesis, no fee stays on shared energy."""


@dataclass(frozen=True)
class Intent:
    """What a home will do in the hour that begins, and the flow at its meter that it expects of that."""

    running: tuple[StudyRequest, ...]
    mode: BatteryMode = BatteryMode.AUTO
    set_kw: float = 0.0
    grid_kw: float = 0.0


class StudyNeighbour:
    """A home's state. Its hours are counted from the start of its day."""

    def __init__(self, home: StudyHome, *, heeds_selling: bool = True) -> None:
        self.expectation = Expectation(interval=HOUR)
        self._home, self._battery, self._heeds_selling = home, home.battery(), heeds_selling
        self.begin(0)

    def begin(self, day: int, *, afresh: bool = False) -> None:
        """Begin a day, `afresh` with an empty battery."""
        self._day = self._home.days[day]
        self._done: dict[StudyRequest, list[int]] = {each: [] for each in self._day.requests}
        self._last: tuple[object, Intent] | None = None
        if afresh:
            self._battery = self._home.battery()

    def uncontrolled(self, now: int) -> Intent:
        """Run all that has been requested, and let the battery cover the home."""
        return Intent(tuple(self._awake(now)))

    def planned(self, now: int) -> Intent:
        """Plan the rest of the day at the effective prices. Within an hour, only new prices call for a new plan."""
        gains = self.expectation.gains(self._day.start + now * HOUR, LIMITS[now])
        if self._last is None or self._last[0] != gains:
            self._last = gains, self._plan(now)
        return self._last[1]

    def live(self, now: int, intent: Intent) -> float:
        """Let the hour pass with its real load and sun, and return the flow at the meter."""
        self._last = None
        for each in intent.running:
            self._done[each].append(now)
        home_kw = sum(each.appliance.power_kw for each in intent.running)
        home_kw += self._day.load.kw[now] - self._home.kwp * self._day.sun.kw[now]
        return self._through_battery(intent, home_kw)

    def _awake(self, now: int) -> dict[StudyRequest, list[int]]:
        return {each: done for each, done in self._done.items() if each.arrival <= now and len(done) < each.length}

    def _plan(self, now: int) -> Intent:
        day, kwp = self._day, self._home.kwp
        fixed, jobs = split(self._awake(now), day.start, now)
        running = [each for each, slots in fixed.items() if now in slots]
        load_kw = tuple(np.add(load_of(fixed)[now:], day.load.forecasts_kw[now]).tolist())
        if not jobs and not kwp:
            return Intent(tuple(running), grid_kw=load_kw[0])
        pv_kw = tuple(kwp * kw for kw in day.sun.forecasts_kw[now])
        scenario = Scenario(
            horizon=Horizon(day.start + now * HOUR, 60, SLOTS - now, day.start + now * HOUR),
            import_price=GRID_PRICE[now:],
            export_price=(FEED_IN,) * (SLOTS - now),
            base_load_kw=load_kw,
            pv_kw=pv_kw,
            doubt_kw=doubt_kw(day.load.forecasts_kw[now], pv_kw) if kwp else (),
            jobs=tuple(jobs.values()),
            batteries=(self._battery,) if kwp else (),
        )
        scenario = TRADING.with_market(scenario, self.expectation)
        if not self._heeds_selling:
            scenario = replace(scenario, local_export=None)
        result = plan(scenario, Method.FAST)
        if result.shortfalls:
            raise PlanningError(f"{scenario.horizon.start}: {result.shortfalls}")
        running += [each for each, job in jobs.items() if 0 in result.jobs[job.name].slots]
        if not kwp:
            return Intent(tuple(running), grid_kw=result.grid_kw[0])
        orders = result.batteries[self._battery.name]
        return Intent(tuple(running), orders.modes[0], orders.set_kw[0], result.grid_kw[0])

    def _through_battery(self, intent: Intent, home_kw: float) -> float:
        """Let the inverter keep to its mode for the hour, and return the flow at the meter."""
        planned = self._battery
        battery = SimulatedBattery(
            capacity_kwh=planned.capacity_kwh,
            rated_kw=planned.charge_kw,
            stored_kwh=planned.stored_kwh,
            efficiency=planned.charge_efficiency,
        )
        battery.command(intent.mode, intent.set_kw)
        grid_kw = settle_grid(home_kw, battery, hours=1)
        battery.advance(1)
        self._battery = replace(planned, stored_kwh=battery.stored_kwh)
        return grid_kw
