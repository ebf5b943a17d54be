"""Orders that keep a ceiling on the import, chosen together with the power of one flexible job, such as a car.

A battery in `auto` covers all that it can or, in a hold, nothing. Under a ceiling it therefore helps most while the
car draws the ceiling plus the battery's rating, and is refilled in between. Neither can be planned without the other.
So this is dynamic programming over both: the state is what the batteries hold, what the job still needs, and the last
order. It trusts the forecast.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..problem.draft import NOISE_KWH, Draft, Placement
from ..problem.problem import SlotProblem
from ..problem.storage import CHARGE, DISCHARGE, NO_DISCHARGE
from .budget import Budget
from .cost_to_go import DIGITS, along_last_axis, between, blend
from .fleet import Fleet, SlotOutcome, span_kwh
from .options import UNFORCED, OrderOptions, Wish, given, present, shared
from .replay import replayed
from .slot_costs import SlotCosts

LEVELS, NEEDS = 17, 21
"""How many levels of the batteries, and how many amounts that the job still needs, are valued."""
STEADY_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9)
"""While changes are scarce, a charge may keep one power. These are the quantiles of the room that are tried."""
UNMET_KWH, ABOVE_PEAK_KWH, OVER_LIMIT_KWH = 10, 300, 100_000
"""What a kWh that is unmet, above the peak or over the limit weighs, in kWh at the usual price.

Interpolation smears a penalty over the states near it. A heavier one for unmet energy would make the job hurry
whatever the prices.
"""
LEAST_CHANGE_KWH = 0.2
"""What any change weighs at least. Otherwise the battery would be run empty in every other slot, to save its losses."""
SCARCITIES_KWH = (0.2, 1.0, 3.0, 10.0)
"""What a change weighs on top, in one attempt after another until the budget lasts."""


class _Tried(NamedTuple):
    """One slot under each option. The arrays are by option, the job's power and level."""

    job_kw: Floats
    cost: Floats
    outcome: SlotOutcome


class Shaving:
    """One ceiling, and the jobs of a guide. The problem's flexible job, if it has one, is placed anew."""

    def __init__(self, problem: SlotProblem, guide: Draft, ceiling_kw: Floats) -> None:
        site, flexible = problem.site, problem.flexible_job
        self._problem, self._price = problem, max(site.usual_price, float(site.import_price.max()) / 2)
        self._task = None if flexible is None else problem.tasks[flexible]
        self._jobs = guide.jobs if flexible is None else {**guide.jobs, flexible: Placement.of(site.slots)}
        self._window = self._task.window if self._task else range(0)
        self._load_kw = problem.load_kw(problem.resting(self._jobs))
        self._room_kw = np.minimum(ceiling_kw, site.import_limit_kw) - self._load_kw
        self._options = OrderOptions(problem.batteries, self._wishes(), self._jobs)
        self._fleet, self._costs = Fleet(self._options), SlotCosts(problem, ceiling_kw)

        lowest_kwh, highest_kwh = span_kwh(problem.batteries)
        levels_kwh = lowest_kwh + (highest_kwh - lowest_kwh) * np.linspace(0, 1, LEVELS)
        self._known_kwh = levels_kwh.sum(axis=0).round(DIGITS)
        self._wanted_kwh = self._task.wanted_kwh if self._task else 0.0
        self._tried = [self._try(slot, levels_kwh, self._wanted_kwh) for slot in range(site.slots)]

    def within_budget(self, first_attempt: int) -> tuple[Draft, int]:
        """Return the best draft of ever thriftier attempts, and the attempt in which the budget of changes lasted."""
        drafts = []
        for attempt in range(first_attempt, len(SCARCITIES_KWH)):
            nudges = self._options.nudges(SCARCITIES_KWH[attempt] * self._price, LEAST_CHANGE_KWH * self._price)
            budget = Budget(self._options)
            drafts.append(self._forwards(nudges, self._backwards(nudges), budget))
            if not budget.ran_out:
                break
        return self._problem.best(reversed(drafts)), attempt

    def _wishes(self) -> list[Wish]:
        problem, batteries = self._problem, self._problem.batteries
        wishes = [
            *UNFORCED,
            present(batteries),
            shared(batteries, CHARGE, self._room_kw),
            shared(batteries, DISCHARGE, -self._room_kw),
            shared(batteries, DISCHARGE, problem.site.export_limit_kw + self._load_kw),
        ]
        if scarce_slots := max(each.budget_slots for each in batteries):
            steady_kw = np.quantile(self._room_kw[:scarce_slots], STEADY_QUANTILES, method="lower")
            wishes += [shared(batteries, CHARGE, kw) for kw in steady_kw]
        return wishes

    def _backwards(self, nudges: Floats) -> list[Floats]:
        """Return the cost to go after each slot, by the slot's option, level and need.

        After the job's window, one need stands for all.
        """
        slots, needs_kwh = self._problem.site.slots, np.linspace(0, self._wanted_kwh, NEEDS)
        to_go = [np.zeros((self._options.count, LEVELS, 1))] * slots
        for slot in reversed(range(slots)):
            if slot == self._window.stop - 1:
                to_go[slot] = to_go[slot] + UNMET_KWH * self._price * needs_kwh
            if slot > 0:
                by_option = self._with_later(slot, self._tried[slot], needs_kwh, to_go[slot]).min(axis=1)
                # By the option before, the option, level and need.
                choices = nudges[slot][:, :, np.newaxis, np.newaxis] + by_option
                to_go[slot - 1] = choices.min(axis=1)
        return to_go

    def _forwards(self, nudges: Floats, to_go: list[Floats], budget: Budget) -> Draft:
        problem = self._problem
        levels_kwh = np.array([[each.battery.stored_kwh] for each in problem.batteries])
        need_kwh, option = self._wanted_kwh, 0
        chosen, powers_kw, job_kw = [], [], np.zeros(problem.site.slots)
        for slot, hours in enumerate(problem.site.hours):
            tried = self._try(slot, levels_kwh, need_kwh)
            # By option and the job's power.
            costs = self._with_later(slot, tried, np.array([need_kwh]), to_go[slot])[:, :, 0, 0]
            option = budget.take_best(slot, option, nudges[slot, option] + costs.min(axis=1))
            power = int(costs[option].argmin())
            chosen.append(option)
            job_kw[slot] = tried.job_kw[option, power, 0]
            need_kwh -= job_kw[slot] * hours
            powers_kw.append([power_kw[option, power, 0] for power_kw in tried.outcome.powers_kw])
            levels_kwh = np.array([after_kwh[option, power] for after_kwh in tried.outcome.after_kwh])

        orders = self._options.chosen(chosen)
        if self._task is None:
            return problem.ordered(self._jobs, np.transpose(powers_kw), orders)
        jobs = {**self._jobs, self._task.job.name: self._task.trimmed(job_kw)}
        if need_kwh < -NOISE_KWH:
            return replayed(problem, jobs, given(problem.batteries, orders))
        return problem.ordered(jobs, np.transpose(powers_kw), orders)

    def _try(self, slot: int, levels_kwh: Floats, need_kwh: float) -> _Tried:
        costs, hours = self._costs, self._problem.site.hours[slot]
        job_kw = self._job_powers_kw(slot, levels_kwh, need_kwh)
        outcome = self._fleet.run(slot, levels_kwh, self._load_kw[slot] + job_kw)
        penalty_kwh = (
            OVER_LIMIT_KWH * costs.over_limit_kwh(slot, outcome.grid_kw)
            + ABOVE_PEAK_KWH * hours * costs.over_ceiling_kw(slot, outcome.grid_kw)
            + UNMET_KWH * costs.unmet_kwh(slot, outcome)
        )
        cost = costs.money(slot, outcome) + self._price * penalty_kwh
        if self._task and slot in self._window:
            cost += job_kw * (self._task.reluctance[slot] * hours)
        return _Tried(job_kw, cost, outcome)

    def _job_powers_kw(self, slot: int, levels_kwh: Floats, need_kwh: float) -> Floats:
        """Return the powers to try, by option, power and level: none, the spare sun, and the most that fits."""
        options, levels = self._options.count, levels_kwh.shape[1]
        if self._task is None or slot not in self._window or need_kwh < NOISE_KWH:
            return np.zeros((options, 1, levels))
        least_kw, most_kw = self._task.range_kw
        most_kw = min(most_kw, need_kwh / self._problem.site.hours[slot])
        powers_kw = np.empty((options, 3, levels))
        powers_kw[:, 1] = -self._load_kw[slot]
        powers_kw[:, 2:] = self._room_kw[slot] + self._fleet.most_given_kw(slot, levels_kwh)
        # Where less is needed than the least power gives, the excess is trimmed from the other slots afterwards.
        powers_kw.clip(least_kw, max(most_kw, least_kw), out=powers_kw)
        powers_kw[:, 0] = 0
        for storage, orders in zip(self._problem.batteries, self._options.orders, strict=True):
            if self._task.job.name in storage.battery.spares:
                may_discharge = (orders.modes[slot] != NO_DISCHARGE) & (orders.modes[slot] != CHARGE)
                powers_kw[may_discharge] = 0
        return powers_kw

    def _with_later(self, slot: int, tried: _Tried, needs_kwh: Floats, to_go: Floats) -> Floats:
        """Add the cost to go to what was tried. The result is by option, the job's power, level and need."""
        below, share = between(self._known_kwh, tried.outcome.total_kwh)
        options = np.arange(self._options.count)[:, np.newaxis, np.newaxis]
        later = blend(to_go[options, below], to_go[options, below + 1], share[..., np.newaxis])
        if slot < self._window.stop:
            left_kwh = needs_kwh - tried.job_kw[..., np.newaxis] * self._problem.site.hours[slot]
            places = np.maximum(left_kwh, 0) * ((NEEDS - 1) / self._wanted_kwh)
            below = np.minimum(places.astype(np.intp), NEEDS - 2)
            later = along_last_axis(later, below, places - below)
        return tried.cost[..., np.newaxis] + later
