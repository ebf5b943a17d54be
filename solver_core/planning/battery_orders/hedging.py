"""The cheapest orders around a guide's jobs: stochastic dynamic programming over the batteries' level.

The state is what the batteries hold and what they were last told. Backward induction values each state, as a mean over
the ways that the day can go. The orders are then chosen forwards from the true levels, so a plan's powers are exactly
what its modes give on the forecast. Without doubt in the scenario, the only day is the forecast.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ..problem.draft import Draft
from ..problem.problem import SlotProblem
from ..problem.site import OVER_LIMIT_WEIGHT, UNMET_WEIGHT
from ..problem.storage import CHARGE, DISCHARGE, NO_CHARGE, NO_DISCHARGE
from .budget import Budget
from .cost_to_go import DIGITS, along_last_axis, between
from .fleet import Fleet, SlotOutcome, span_kwh
from .options import UNFORCED, OrderOptions, Wish, given, present, shared
from .slot_costs import SlotCosts

LEVELS, LEVELS_IN_DOUBT = 41, 21
"""How many levels are valued at each edge. A mean over the ways that a day can go is smooth, and needs fewer."""
DAY_ERRORS = (-1.3, -0.15, 1.1)
"""The ways that a day can go, in standard deviations from its forecast. They are equally likely.

They lean to less load, since a mean forecast is raised by rare peaks that most days do not have.
"""
SLOT_ERRORS = (-2.0, 2.0)
"""How far a single slot is off from the way of its day. That is not known when the slot's order is given."""
SCARCITIES_KWH = (0.0, 0.03, 0.12, 0.5, 2.0)
"""What a change costs on top, in kWh at the usual price, in one attempt after another until the budget lasts."""
CHANGE_UNDER_A_PEAK_KWH = 0.1
"""What a change has to save at least under a peak charge, where the guard and a car that is yet to come need them."""
SLOTS_AT_ONCE = 16
"""The batteries are run for so many slots together, which still fit the processor's cache."""
FORECAST = 0
"""The place of the forecast among the loads that are tried. The loads that may come instead follow it."""


def cheapest_orders(problem: SlotProblem, guide: Draft) -> Draft:
    """Return the guide's jobs with the orders that cost least, within the budget of changes."""
    induction, price = _Induction(problem, guide), problem.site.usual_price
    least_kwh = CHANGE_UNDER_A_PEAK_KWH if problem.site.peak_price else 0.0
    # A guide that has orders is good enough to fall back on, so it gets fewer attempts.
    scarcities_kwh = SCARCITIES_KWH[::2] if guide.orders else SCARCITIES_KWH
    drafts = []
    for scarcity_kwh in scarcities_kwh:
        nudges = induction.options.nudges(scarcity_kwh * price, least_kwh * price)
        budget = Budget(induction.options)
        drafts.append(induction.forwards(nudges, induction.backwards(nudges), budget))
        if not budget.ran_out:
            break
    return problem.best(drafts)


class _Induction:
    """One guide's options and levels. Its two passes may be made again with other nudges."""

    def __init__(self, problem: SlotProblem, guide: Draft) -> None:
        site, grid_kw = problem.site, problem.grid_kw(guide)
        self._problem, self._guide = problem, guide
        self._load_kw = problem.load_kw(guide)
        ceiling_kw = site.ceiling_kw(site.peak_kw(grid_kw), grid_kw)
        self.options = OrderOptions(problem.batteries, _wishes(problem, guide, ceiling_kw), guide.jobs)
        self._fleet, self._costs = Fleet(self.options), SlotCosts(problem, ceiling_kw)

        if problem.scenario.doubt_kw:
            self._doubt_kw = problem.scenario.doubt_kw
            self._day_errors, self._slot_errors = np.array(DAY_ERRORS), np.array(SLOT_ERRORS)
            self._levels_kwh = _levels_around(problem, guide, LEVELS_IN_DOUBT)
        else:
            self._doubt_kw = (0.0,) * site.slots
            self._day_errors, self._slot_errors = np.zeros(1), np.zeros(1)
            self._levels_kwh = _levels_around(problem, guide, LEVELS)
        self._known_kwh = self._levels_kwh.sum(axis=1).round(DIGITS)

    def backwards(self, nudges: Floats) -> Floats:
        """Return the cost to go after each slot, by slot, the slot's option, day and level."""
        slots, days, levels = self._problem.site.slots, len(self._day_errors), self._known_kwh.shape[1]
        errors = np.add.outer(self._day_errors, self._slot_errors)
        to_go = np.zeros((slots, self.options.count, days, levels))
        for slot, outcome in self._outcomes_backwards(self._loads_kw(errors)):
            costs = self._costs_from(slot, outcome, to_go[slot])
            # By the option before, the option, day and level.
            choices = nudges[slot][:, :, np.newaxis, np.newaxis] + costs
            to_go[slot - 1] = choices.min(axis=1)
        return to_go

    def forwards(self, nudges: Floats, to_go: Floats, budget: Budget) -> Draft:
        """Take the best option in one slot after another, from the levels that the forecast leads to."""
        problem = self._problem
        # Nobody knows yet which way the day will go.
        mean_to_go = to_go.mean(axis=2, keepdims=True)
        levels_kwh = np.array([[each.battery.stored_kwh] for each in problem.batteries])
        loads_kw = self._loads_kw(self._slot_errors)[..., np.newaxis]
        option, chosen, powers_kw = 0, [], []
        for slot in range(problem.site.slots):
            outcome = self._fleet.run(slot, levels_kwh, loads_kw[slot])
            costs = self._costs_from(slot, outcome, mean_to_go[slot])
            option = budget.take_best(slot, option, nudges[slot, option] + costs.ravel())
            chosen.append(option)
            powers_kw.append([power_kw[option, FORECAST, 0] for power_kw in outcome.powers_kw])
            levels_kwh = np.array([after_kwh[option, FORECAST] for after_kwh in outcome.after_kwh])
        return problem.ordered(self._guide.jobs, np.transpose(powers_kw), self.options.chosen(chosen))

    def _loads_kw(self, errors: Floats) -> Floats:
        """Return the loads to try, by slot: the forecast, and one for each error."""
        return self._load_kw[:, np.newaxis] + np.outer(self._doubt_kw, np.append(0.0, errors))

    def _outcomes_backwards(self, loads_kw: Floats) -> Iterator[tuple[int, SlotOutcome]]:
        """Yield what each slot comes to from its levels, from the last slot back to the second."""
        for last in range(self._problem.site.slots - 1, 0, -SLOTS_AT_ONCE):
            slots = np.arange(last, max(last - SLOTS_AT_ONCE, 0), -1)
            outcomes = self._fleet.run_slots(slots, self._levels_kwh[slots], loads_kw[slots])
            yield from zip(slots.tolist(), outcomes, strict=True)

    def _costs_from(self, slot: int, outcome: SlotOutcome, to_go: Floats) -> Floats:
        """Return the cost from a slot on, by option, day and level."""
        site, slot_errors = self._problem.site, len(self._slot_errors)
        options, days, _ = to_go.shape

        # By option, day, slot error and level.
        shape = options, days, slot_errors, -1
        now = self._costs.money(slot, outcome) + UNMET_WEIGHT * site.dearest * self._costs.unmet_kwh(slot, outcome)
        below, share = between(self._known_kwh[slot + 1], outcome.total_kwh[:, FORECAST + 1 :].reshape(shape))
        later = along_last_axis(to_go[:, :, np.newaxis], below, share)
        mean = (now[:, FORECAST + 1 :].reshape(shape) + later).sum(axis=2) / slot_errors

        # Limits and the peak are kept on the forecast. On any other day, it is the guard that keeps them.
        foreseen_kw = outcome.grid_kw[:, FORECAST, np.newaxis]
        penalty = OVER_LIMIT_WEIGHT * site.dearest * self._costs.over_limit_kwh(slot, foreseen_kw)
        penalty += site.peak_price * self._costs.over_ceiling_kw(slot, foreseen_kw)
        return np.asarray(mean + penalty)


def _wishes(problem: SlotProblem, guide: Draft, ceiling_kw: Floats) -> list[Wish]:
    """List the unforced modes, and the forced ones at the power that fits, at the guide's, and at the present one."""
    site, batteries, load_kw = problem.site, problem.batteries, problem.load_kw(guide)
    guide_kw = np.array([guide.battery_kw[each.name] for each in batteries])
    wishes = [
        *UNFORCED,
        present(batteries),
        shared(batteries, CHARGE, np.minimum(ceiling_kw, site.import_limit_kw) - load_kw),
        shared(batteries, DISCHARGE, site.export_limit_kw + load_kw),
    ]
    if guide.orders:
        return [*wishes, given(batteries, guide.orders)]
    wishes += [Wish(CHARGE, -guide_kw), Wish(DISCHARGE, guide_kw)]
    if len(batteries) > 1:
        # The guide may want something else of each.
        resting = np.where(load_kw > 0, NO_DISCHARGE, NO_CHARGE)
        modes = np.select([guide_kw < -1e-6, guide_kw > 1e-6], [CHARGE, DISCHARGE], resting)
        wishes.append(Wish(modes, np.abs(guide_kw)))
    return wishes


def _levels_around(problem: SlotProblem, guide: Draft, count: int) -> Floats:
    """Return the levels to value, by edge, battery and level. They include the guide's, and are densest near it."""
    guide_kwh = np.array([each.levels(guide.battery_kw[each.name]) for each in problem.batteries]).T
    lowest_kwh, highest_kwh = span_kwh(problem.batteries)
    steps = np.linspace(-1, 1, count)
    offsets_kwh = (highest_kwh - lowest_kwh) * steps * np.abs(steps)
    return np.asarray(np.clip(guide_kwh[..., np.newaxis] + offsets_kwh, lowest_kwh, highest_kwh))
