"""From a guide's battery powers to orders that the batteries' modes carry out.

`followed` keeps as close to the guide as the modes allow. `steadied` also weighs each change of order against what it
saves, by backward induction over levels above and below the guide's. Both then play their orders forwards from the
true levels, so the powers are exactly what the modes give.
"""

from collections.abc import Callable
from functools import cached_property, reduce
from math import prod

import numpy as np

from .arrays import Floats, Ints
from .fleet import AUTO, CHARGE, DISCHARGE, Fleet, Outcomes
from .problem import Draft, Orders, Problem, Score
from .site import UNMET_WEIGHT
from .storage import MODES

OFFSETS = np.sign(steps := np.linspace(-1, 1, 41)) * np.abs(steps) ** 2
"""The levels that are valued, as shares of the batteries' range away from the guide. They are densest near it."""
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
LOOK_AHEAD = 48
"""How many slots a play rates at once. This changes only its speed."""

Rank = Callable[[slice, Outcomes], Floats]
"""Rates what is tried from one level in each slot, by option and slot.

The first load is the forecast. Under doubt, the flickers follow it.
"""


def followed(problem: Problem, guide: Draft) -> Draft:
    """Return the draft that is nearest to a guide."""
    if not any(each.battery.modes for each in problem.batteries):
        return guide
    operator = _Operator(problem, guide)
    return operator.play(operator.distance)


def steadied(problem: Problem, guide: Draft) -> Draft:
    """Return the best draft around a guide's jobs, with each change of order counted at its cost."""
    if not any(each.battery.modes for each in problem.batteries):
        return guide
    operator = judge = _Operator(problem, guide)
    drafts = [judge.play(judge.outlook)]
    if judge.is_good_enough(drafts[0]):
        if problem.scenario.doubt_kw:
            return drafts[0]
    else:
        for thrift in THRIFT:
            if operator.ran_out:
                operator = _Operator(problem, guide, thrift)
                drafts.append(operator.play(operator.outlook))
        drafts.insert(0, judge.play(judge.distance))
    # No play is sure to find a guide's own orders again, so they compete as they are.
    drafts = [guide, *drafts] if guide.orders else drafts
    return reduce(lambda best, rival: best if judge.score(best).beats(judge.score(rival)) else rival, drafts)


class _Operator:
    def __init__(self, problem: Problem, guide: Draft, thrift: float = 1.0) -> None:
        self._fleet = fleet = Fleet(problem, guide)
        self._problem, self._guide, self._site = problem, guide, fleet.site
        self.ran_out = False
        """Whether a play has wanted a change for which there was no budget."""
        batteries = [each.battery for each in problem.batteries]
        self._guide_kwh = np.array(
            [each.levels(kw) for each, kw in zip(problem.batteries, fleet.guide_kw, strict=True)]
        )
        self._low_kwh = np.array([min(each.min_kwh, each.stored_kwh) for each in batteries])
        self._high_kwh = np.array([max(each.full_kwh, each.stored_kwh) for each in batteries])
        self._change_cost = thrift * np.array([max(each.changes.cost, LEAST_CHANGE_COST) for each in batteries])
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

    def play(self, rank: Rank) -> Draft:
        """Take the best option in one slot after another.

        An order mostly lasts. So the slots ahead are rated together, at the levels that the last option would give,
        and each rating is used only if its levels have come true.
        """
        fleet, site, changes = self._fleet, self._site, [each.battery.changes for each in self._problem.batteries]
        modes, set_kw = self._first_modes[:, np.newaxis], self._first_set_kw[:, np.newaxis]
        changed = fleet.changed(modes, set_kw, fleet.modes[..., 0], fleet.set_kw[..., 0])
        is_away = fleet.modes != AUTO
        renewals = self._per_hour[:, np.newaxis, np.newaxis] * site.hours * is_away
        left = np.array([np.inf if each.left is None else each.left for each in changes])
        levels, powers_kw = self._guide_kwh.copy(), np.zeros_like(fleet.guide_kw)
        chosen = np.zeros(site.slots, np.intp)
        doubt_kw = self._problem.scenario.doubt_kw
        more_kw = np.outer((0.0, *FLICKERS), doubt_kw).astype(float) if doubt_kw else np.zeros((1, site.slots))
        first = 0
        while first < site.slots:
            ahead = slice(first, min(first + LOOK_AHEAD, site.slots))
            tried = fleet.run(levels[:, np.newaxis, ahead], ahead, more_kw[:, ahead])
            tried_kw, gains_kw, after_kwh = (np.array(each)[:, :, 0, 0] for each in tried[:3])
            comes_true = (after_kwh == levels[:, np.newaxis, first + 1 : ahead.stop + 1]).all(axis=0)
            for step, own_rating in enumerate(rank(ahead, tried).T):
                if slot := first + step:
                    changed = self._changed[:, chosen[slot - 1], :, slot - 1].copy()
                used = changed + renewals[..., slot]
                rating = own_rating + (self._change_cost @ changed + self._reluctance[:, slot])
                option = rating.argmin()
                if min(left.tolist()) < 1:
                    overdrawn = ((left < 1) & (slot < self._budget_ends)) @ (used * is_away[..., slot])
                    self.ran_out |= bool(overdrawn[option])
                    option = np.lexsort((rating, overdrawn))[0]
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

    def distance(self, slots: slice, tried: Outcomes) -> Floats:
        """Rate options by how far they end from the guide. Forcing a battery where the guide does not counts double."""
        modes, guide_kw = self._fleet.modes[..., slots], self._fleet.guide_kw[:, np.newaxis, slots]
        astray = ((modes == CHARGE) & (guide_kw > -1e-6)) | ((modes == DISCHARGE) & (guide_kw < 1e-6))
        away_kwh = np.abs(np.array(tried.after_kwh)[:, :, 0, 0] - self._guide_kwh[:, np.newaxis, 1:][..., slots])
        over_kw = np.maximum(tried.grid_kw[:, 0, 0] - self._site.import_limit_kw - 1e-6, 0)
        return np.asarray(UNMET_WEIGHT * (away_kwh.sum(axis=0) * (1 + astray.any(axis=0)) + 100 * over_kw))

    def outlook(self, slots: slice, tried: Outcomes) -> Floats:
        """Rate options by their own cost and the cost to go."""
        part, grid_kw = self._site.part(slots), tried.grid_kw[:, :, 0]
        wanted_kwh, known_kwh = self._end_to_end(tried.total_kwh[:, :, 0], slots, rows=1)
        values = self._values[1:][slots].reshape(known_kwh.shape)
        to_go = np.array(list(map(np.interp, wanted_kwh, known_kwh, values))).transpose(1, 2, 0)
        later = self._own_costs(tried, slots)[:, :, 0] + to_go
        if not self._problem.scenario.doubt_kw:
            return np.asarray(part.burden(grid_kw, self._fleet.peak_kw)[:, 0] + later[:, 0])
        bills = part.burden_in_doubt(grid_kw[:, :1], grid_kw[:, 1:], self._fleet.peak_kw)
        return np.asarray((bills + later[:, 1:]).sum(axis=1) / len(FLICKERS))

    @cached_property
    def _changed(self) -> Floats:
        """Whether it takes a command to go on from a slot, by battery, its option, the next one's option, and slot."""
        fleet, before, after = self._fleet, np.s_[:, :, np.newaxis, :-1], np.s_[:, np.newaxis, :, 1:]
        return fleet.changed(fleet.modes[before], fleet.set_kw[before], fleet.modes[after], fleet.set_kw[after])

    @cached_property
    def _grid_kwh(self) -> Floats:
        """The levels that are valued, by battery, offset and edge."""
        low, high = self._low_kwh[:, np.newaxis, np.newaxis], self._high_kwh[:, np.newaxis, np.newaxis]
        return np.asarray(np.clip(self._guide_kwh[:, np.newaxis] + (high - low) * OFFSETS[:, np.newaxis], low, high))

    @cached_property
    def _known_kwh(self) -> Floats:
        """Those levels of all batteries together, by edge and offset."""
        return np.ascontiguousarray(self._grid_kwh.sum(axis=0).round(7).T)

    @cached_property
    def _values(self) -> Floats:
        """The cost to go, by edge, the option before that edge, and offset: its mean over the ways that days can go."""
        costs, totals_kwh = self._outcomes()
        wanted_kwh, known_kwh = self._end_to_end(totals_kwh, slice(None), rows=2)
        change_costs = np.tensordot(self._change_cost, self._changed, 1)
        values = np.zeros((self._site.slots + 1, *costs.shape[:-1]))
        for slot in range(self._site.slots - 1, 0, -1):
            to_go = np.interp(wanted_kwh[slot], known_kwh[slot], values[slot + 1].ravel())
            options = costs[..., slot] + to_go.sum(axis=2) / to_go.shape[2]
            values[slot] = (change_costs[:, :, slot - 1, np.newaxis, np.newaxis] + options).min(axis=1)
        return np.asarray(values.mean(axis=2))

    def _outcomes(self) -> tuple[Floats, Floats]:
        """Return the mean cost by option, day, offset and slot, and the levels that follow, by flicker too."""
        fleet, site, doubt_kw = self._fleet, self._site, self._problem.scenario.doubt_kw
        levels_kwh, whole = self._grid_kwh[..., :-1], slice(None)
        tried = fleet.run(levels_kwh, whole, np.zeros((1, site.slots)))
        foreseen_kw = tried.grid_kw[:, np.newaxis]
        if doubt_kw:
            misses = np.add.outer(MISSES, FLICKERS)
            tried = fleet.run(levels_kwh, whole, np.asarray(np.outer(misses, doubt_kw), float))
            other_kw = tried.grid_kw.reshape(-1, *misses.shape, len(OFFSETS), site.slots)
            costs = site.burden_in_doubt(foreseen_kw, other_kw, fleet.peak_kw)
        else:
            costs = site.burden(foreseen_kw, fleet.peak_kw)
        own_costs = self._own_costs(tried, whole)
        own_costs += self._reluctance[:, np.newaxis, np.newaxis]
        costs += own_costs.reshape(costs.shape)
        return costs.mean(axis=2), tried.total_kwh.reshape(costs.shape)

    def _reluctance_of(self, modes: Ints) -> Floats:
        # A forced mode that has nothing left to do would serve as a hold too, but the hold is safer.
        away = (modes != AUTO) + 0.1 * np.isin(modes, (CHARGE, DISCHARGE))
        return np.tensordot(self._change_cost * (CHANGES_PER_HOUR + self._per_hour), away, 1) * self._site.hours

    def _end_to_end(self, totals_kwh: Floats, slots: slice, rows: int) -> tuple[Floats, Floats]:
        """Return the levels after some slots and those that are valued there, both by slot first.

        The first `rows` axes each have their own values. They are laid end to end, so that one call can read them all.
        """
        known_kwh, shape = self._known_kwh[1:][slots], totals_kwh.shape[:rows]
        starts = np.arange(prod(shape))[:, np.newaxis] * (known_kwh[:, -1] + 1)
        # Rounding must not carry a level over the edge of a steep penalty.
        wanted_kwh = totals_kwh.round(7)
        np.maximum(wanted_kwh, known_kwh[:, 0].copy(), out=wanted_kwh)
        np.minimum(wanted_kwh, known_kwh[:, -1].copy(), out=wanted_kwh)
        wanted_kwh += starts.reshape(*shape, *[1] * (totals_kwh.ndim - rows - 1), -1)
        laid_kwh = known_kwh[:, np.newaxis] + starts.T[..., np.newaxis]
        return np.ascontiguousarray(np.moveaxis(wanted_kwh, -1, 0)), laid_kwh.reshape(len(known_kwh), -1)

    def _own_costs(self, tried: Outcomes, slots: slice) -> Floats:
        """Return what each option costs the batteries in its slot, with the targets that it misses."""
        costs, edges = np.zeros(tried.grid_kw.shape), range(1, self._site.slots + 1)[slots]
        for each, power_kw, gain_kw, level_kwh in zip(self._problem.batteries, *tried[:3], strict=True):
            costs += each.cost_per_hour(power_kw, gain_kw) * self._site.hours[slots]
            for edge, kwh in each.targets:
                if edge in edges:
                    lacks_kwh = np.maximum(kwh - level_kwh[..., edges.index(edge)] - 1e-7, 0)
                    costs[..., edges.index(edge)] += UNMET_WEIGHT * self._site.dearest * lacks_kwh
        return costs

    def _draft(self, powers_kw: Floats, chosen: Ints) -> Draft:
        fleet, names = self._fleet, [each.name for each in self._problem.batteries]
        picked = np.s_[:, chosen, np.arange(len(chosen))]
        orders = dict(zip(names, map(Orders, fleet.modes[picked], fleet.set_kw[picked]), strict=True))
        draft = Draft(self._guide.jobs, dict(zip(names, powers_kw, strict=True)), np.zeros(len(chosen)), orders)
        return self._problem.curtailed(draft)
