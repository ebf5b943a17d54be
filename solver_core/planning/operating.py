"""From a guide's battery powers to orders that the batteries' modes carry out.

`followed` keeps as close to the guide as the modes allow. `steadied` also weighs each change of order against what it
saves, by backward induction over levels above and below the guide's. Both then play their orders forwards from the
true levels, so the powers are exactly what the modes give.
"""

from collections.abc import Callable
from functools import cached_property, partial, reduce

import numpy as np

from .arrays import Floats, Ints
from .cost_to_go import CostToGo
from .fleet import AUTO, CHARGE, DISCHARGE, Fleet, Outcomes
from .problem import Draft, Orders, Problem, Score
from .site import UNMET_WEIGHT
from .storage import MODES

LEVELS, LEVELS_IN_DOUBT = 41, 21
"""How many levels are valued at each edge. A mean over the ways that a day can go is smooth, and needs fewer."""
CHANGES_PER_HOUR = 0.25
"""An hour outside `auto` weighs as this many changes, since only `auto` absorbs the forecast's errors."""
LEAST_CHANGE_COST = 1e-7
MISSES = (-1.3, -0.15, 1.1)
"""The ways that a day can go, in standard deviations from its forecast. They are equally likely.

They lean to less load, since a mean forecast is raised by rare peaks that most days do not have.
"""
FLICKERS = (-2.0, 2.0)
"""How far a single slot is off from the way of its day. That is not known when the slot's order is given."""
FEW_CHANGES = 8
THRIFT = (3, 10)
"""While the changes run out, they are weighed this many times, so that those that save most are kept."""
AT_ONCE = 50
"""How many slots are rated together. This changes only the speed: larger arrays would take fresh memory each time."""

Rank = Callable[[slice, Outcomes], Floats]
"""Rates what is tried from one level in each slot, by option and slot.

The first load is the forecast. Under doubt, the flickers follow it.
"""


def followed(problem: Problem, guide: Draft) -> Draft:
    """Return the draft that is nearest to a guide."""
    if not any(each.battery.modes for each in problem.batteries):
        return guide
    return _Operator(problem, guide).nearest()


def steadied(problem: Problem, guide: Draft, rival: Draft | None = None) -> Draft:
    """Return the best draft around a guide's jobs, or a rival's, with each change of order counted at its cost."""
    if not any(each.battery.modes for each in problem.batteries):
        return guide
    operator = _Operator(problem, guide)
    drafts = [operator.cheapest()]
    if operator.is_good_enough(drafts[0]):
        if problem.scenario.doubt_kw:
            return drafts[0]
    else:
        drafts += [operator.cheapest(thrift) for thrift in THRIFT if operator.ran_out]
        drafts.insert(0, operator.nearest())
    # No play is sure to find a guide's own orders again, so they compete as they are.
    drafts = [guide, *drafts] if guide.orders else drafts
    drafts = [steadied(problem, rival), *drafts] if rival else drafts
    return reduce(lambda best, other: best if operator.score(best).beats(operator.score(other)) else other, drafts)


class _Operator:
    def __init__(self, problem: Problem, guide: Draft) -> None:
        self._fleet = fleet = Fleet(problem, guide)
        self._problem, self._guide, self._site = problem, guide, fleet.site
        self.ran_out = False
        """Whether the last play has wanted a change for which there was no budget."""
        batteries = [each.battery for each in problem.batteries]
        self._guide_kwh = np.array(
            [each.levels(kw) for each, kw in zip(problem.batteries, fleet.guide_kw, strict=True)]
        )
        self._low_kwh = np.array([min(each.min_kwh, each.stored_kwh) for each in batteries])
        self._high_kwh = np.array([max(each.full_kwh, each.stored_kwh) for each in batteries])
        self._change_cost = np.array([max(each.changes.cost, LEAST_CHANGE_COST) for each in batteries])
        self._per_hour = np.array([each.changes.per_hour for each in batteries])
        self._reluctance = self._reluctance_of(fleet.modes)
        self._first_modes = np.array([MODES.index(each.changes.mode) for each in batteries])
        self._first_set_kw = np.array([each.changes.set_kw for each in batteries])
        horizon = problem.scenario.horizon
        self._budget_ends = np.array([horizon.window(None, each.changes.until).stop for each in batteries])

    def score(self, draft: Draft) -> Score:
        """Rate a draft that has orders, with the cost of their changes."""
        orders = [draft.orders[each.name] for each in self._problem.batteries]
        modes = np.column_stack([self._first_modes, [each.modes for each in orders]])
        set_kw = np.column_stack([self._first_set_kw, [each.set_kw for each in orders]])
        changed = self._fleet.changed(modes[:, :-1], set_kw[:, :-1], modes[:, 1:], set_kw[:, 1:])
        nudges = self._change_cost @ changed + self._reluctance_of(modes[:, 1:])
        score = self._problem.score(draft)
        return score._replace(objective=score.objective + float(nudges.sum()))

    def is_good_enough(self, draft: Draft) -> bool:
        """Tell whether a play has kept to its budget, and costs no more above the guide than a few changes do."""
        ideal = self._problem.score(self._guide)
        leeway = np.inf if self._problem.scenario.doubt_kw else FEW_CHANGES * float(self._change_cost.min())
        limit = ideal._replace(objective=ideal.objective + leeway)
        return not self.ran_out and not limit.beats(self._problem.score(draft))

    def nearest(self) -> Draft:
        """Play the orders that keep closest to the guide."""
        return self._play(self._distance)

    def cheapest(self, thrift: float = 1.0) -> Draft:
        """Play the orders that cost least, if changes and hours outside `auto` weigh `thrift` times as much."""
        costs, after_kwh = self._outcomes
        costs = costs + thrift * self._reluctance[:, np.newaxis, np.newaxis]
        to_go = CostToGo(self._levels_kwh[..., 1:].sum(axis=0), costs, after_kwh, thrift * self._change_costs)
        return self._play(partial(self._outlook, to_go), thrift)

    def _play(self, rank: Rank, thrift: float = 1.0) -> Draft:
        """Take the best option in one slot after another.

        An order mostly lasts. So the slots ahead are rated together, at the levels that the last option would give,
        and each rating is used only if its levels have come true.
        """
        fleet, site, changes = self._fleet, self._site, [each.battery.changes for each in self._problem.batteries]
        is_away = fleet.modes != AUTO
        renewals = self._per_hour[:, np.newaxis, np.newaxis] * site.hours * is_away
        uses = self._changed + renewals[:, np.newaxis]
        nudges, self.ran_out = thrift * (self._change_costs + self._reluctance), False
        left = np.array([np.inf if each.left is None else each.left for each in changes])
        levels, powers_kw = self._guide_kwh.copy(), np.zeros_like(fleet.guide_kw)
        chosen = np.zeros(site.slots, np.intp)
        doubt_kw = self._problem.scenario.doubt_kw
        more_kw = np.outer((0.0, *FLICKERS), doubt_kw).astype(float) if doubt_kw else np.zeros((1, site.slots))
        first = option = 0
        while first < site.slots:
            ahead = slice(first, min(first + AT_ONCE, site.slots))
            tried = fleet.run(levels[:, np.newaxis, ahead], ahead, more_kw[:, ahead])
            tried_kw, gains_kw, after_kwh = (np.array(each)[:, :, 0, 0] for each in tried[:3])
            comes_true = (after_kwh == levels[:, np.newaxis, first + 1 : ahead.stop + 1]).all(axis=0)
            ratings = rank(ahead, tried) + nudges[..., ahead]
            for step, best_after in enumerate(ratings.argmin(axis=1).T.tolist()):
                slot, before, option = first + step, option, best_after[option]
                used = uses[:, before, :, slot]
                if min(left.tolist()) < 1:
                    overdrawn = ((left < 1) & (slot < self._budget_ends)) @ (used * is_away[..., slot])
                    self.ran_out |= bool(overdrawn[option])
                    option = int(np.lexsort((ratings[before, :, step], overdrawn))[0])
                chosen[slot], left = option, left - used[:, option]
                powers_kw[:, slot] = tried_kw[:, option, step]
                if not comes_true[option, step]:
                    break
            # The next level is certain. Those after it are a guess.
            terms_kwh = np.zeros((len(levels), site.slots - slot))
            terms_kwh[:, : ahead.stop - slot] = gains_kw[:, option, step:] * site.hours[slot : ahead.stop]
            terms_kwh[:, 0] = after_kwh[:, option, step]
            first = slot + 1
            levels[:, first:] = terms_kwh.cumsum(axis=1)
        return self._draft(powers_kw, chosen)

    def _distance(self, slots: slice, tried: Outcomes) -> Floats:
        """Rate options by how far they end from the guide. Forcing a battery where the guide does not counts double."""
        modes, guide_kw = self._fleet.modes[..., slots], self._fleet.guide_kw[:, np.newaxis, slots]
        astray = ((modes == CHARGE) & (guide_kw > -1e-6)) | ((modes == DISCHARGE) & (guide_kw < 1e-6))
        away_kwh = np.abs(np.array(tried.after_kwh)[:, :, 0, 0] - self._guide_kwh[:, np.newaxis, 1:][..., slots])
        over_kw = np.maximum(tried.grid_kw[:, 0, 0] - self._site.import_limit_kw - 1e-6, 0)
        return np.asarray(UNMET_WEIGHT * (away_kwh.sum(axis=0) * (1 + astray.any(axis=0)) + 100 * over_kw))

    def _outlook(self, to_go: CostToGo, slots: slice, tried: Outcomes) -> Floats:
        """Rate options by their own cost and the cost to go."""
        part, grid_kw = self._site.part(slots), tried.grid_kw[:, :, 0]
        later = self._own_costs(tried, slots)[:, :, 0] + to_go.at(tried.total_kwh[:, :, 0], slots)
        if not self._problem.scenario.doubt_kw:
            return np.asarray(part.burden(grid_kw, self._fleet.peak_kw)[:, 0] + later[:, 0])
        bills = part.burden_in_doubt(grid_kw[:, :1], grid_kw[:, 1:], self._fleet.peak_kw)
        return np.asarray((bills + later[:, 1:]).sum(axis=1) / len(FLICKERS))

    @cached_property
    def _changed(self) -> Floats:
        """Whether an option takes a command, by battery, the option before it, the option itself, and slot."""
        fleet, before, after = self._fleet, np.s_[:, :, np.newaxis], np.s_[:, np.newaxis]
        modes, set_kw = np.roll(fleet.modes, 1, axis=-1), np.roll(fleet.set_kw, 1, axis=-1)
        modes[..., 0], set_kw[..., 0] = self._first_modes[:, np.newaxis], self._first_set_kw[:, np.newaxis]
        return fleet.changed(modes[before], set_kw[before], fleet.modes[after], fleet.set_kw[after])

    @cached_property
    def _change_costs(self) -> Floats:
        """What those commands weigh, for all batteries together."""
        return np.tensordot(self._change_cost, self._changed, 1)

    @cached_property
    def _levels_kwh(self) -> Floats:
        """The levels that are valued, by battery, level and edge. They are densest near the guide's."""
        steps = np.linspace(-1, 1, LEVELS_IN_DOUBT if self._problem.scenario.doubt_kw else LEVELS)[:, np.newaxis]
        low, high = self._low_kwh[:, np.newaxis, np.newaxis], self._high_kwh[:, np.newaxis, np.newaxis]
        return np.asarray(np.clip(self._guide_kwh[:, np.newaxis] + (high - low) * (np.abs(steps) * steps), low, high))

    @cached_property
    def _outcomes(self) -> tuple[Floats, Floats]:
        """The mean cost by option, day, level and slot, and the levels that follow, by flicker too."""
        parts = (slice(first, first + AT_ONCE) for first in range(0, self._site.slots, AT_ONCE))
        costs, after_kwh = zip(*map(self._outcomes_in, parts), strict=True)
        return np.concatenate(costs, axis=-1), np.concatenate(after_kwh, axis=-1)

    def _outcomes_in(self, slots: slice) -> tuple[Floats, Floats]:
        fleet, part, levels_kwh = self._fleet, self._site.part(slots), self._levels_kwh[..., :-1][..., slots]
        tried = foreseen = fleet.run(levels_kwh, slots, np.zeros((1, part.slots)))
        if doubt_kw := self._problem.scenario.doubt_kw[slots]:
            misses = np.add.outer(MISSES, FLICKERS)
            tried = fleet.run(levels_kwh, slots, np.asarray(np.outer(misses, doubt_kw), float))
            other_kw = tried.grid_kw.reshape(-1, *misses.shape, *levels_kwh.shape[1:])
            costs = part.burden_in_doubt(foreseen.grid_kw[:, np.newaxis], other_kw, fleet.peak_kw)
        else:
            costs = part.burden(foreseen.grid_kw[:, np.newaxis], fleet.peak_kw)
        costs += self._own_costs(tried, slots).reshape(costs.shape)
        return costs.mean(axis=2), tried.total_kwh.reshape(costs.shape)

    def _reluctance_of(self, modes: Ints) -> Floats:
        # A forced mode that has nothing left to do would serve as a hold too, but the hold is safer.
        away = (modes != AUTO) + 0.1 * np.isin(modes, (CHARGE, DISCHARGE))
        return np.tensordot(self._change_cost * (CHANGES_PER_HOUR + self._per_hour), away, 1) * self._site.hours

    def _own_costs(self, tried: Outcomes, slots: slice) -> Floats:
        """Return what each option costs the batteries in its slot, with the targets that it misses."""
        costs, edges = np.zeros(tried.grid_kw.shape), range(1, self._site.slots + 1)[slots]
        for each, power_kw, gain_kw, level_kwh in zip(self._problem.batteries, *tried[:3], strict=True):
            costs += each.cost_per_hour(power_kw, gain_kw) * self._site.hours[slots]
            for edge, kwh in each.targets:
                if kwh > 0 and edge in edges:
                    lacks_kwh = np.maximum(kwh - level_kwh[..., edges.index(edge)] - 1e-7, 0)
                    costs[..., edges.index(edge)] += UNMET_WEIGHT * self._site.dearest * lacks_kwh
        return costs

    def _draft(self, powers_kw: Floats, chosen: Ints) -> Draft:
        fleet, names = self._fleet, [each.name for each in self._problem.batteries]
        picked = np.s_[:, chosen, np.arange(len(chosen))]
        orders = dict(zip(names, map(Orders, fleet.modes[picked], fleet.set_kw[picked]), strict=True))
        draft = Draft(self._guide.jobs, dict(zip(names, powers_kw, strict=True)), np.zeros(len(chosen)), orders)
        return self._problem.curtailed(draft)
