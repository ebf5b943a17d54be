"""The peak as one outer number.

A peak charge ties all slots together. With the peak held, it is a ceiling on each interval instead, like the import
limit, and that is what cuts, dives and dynamic programmes can work with.
"""

from ..battery_orders.shaving import Shaving
from ..milp.highs import Node
from ..problem.draft import Draft
from ..problem.problem import SlotProblem
from .alone import could_lack_less
from .fixed_modes import with_modes_fixed
from .relaxed_home import RelaxedHome

FINEST_STEP = 0.015
"""The relaxation's peak is searched to within this share of itself."""
FIRST_MARGIN = 0.04
"""Orders mostly need a peak that is higher than the relaxation's by this share, if that sets a new one at all."""
USUAL_PEAK_KW = 4.0
"""Margins are shares of the peak up to this. A higher one needs no more room for the same jobs."""
MOST_TRIES = 5
CLOSE_ENOUGH = 0.04
"""The search for orders ends when the lowest peak that was kept is within this share of the highest that was not."""
USEFUL_SHARE = 0.6
"""A higher peak gives the jobs more energy in about this share of their hours."""


def under_ceiling(home: RelaxedHome, root: Node) -> Node | None:
    """Return the relaxation's solution at the peak that is best once its cuts are in.

    That is searched upwards from the root's in doubling steps until it is kept, and then by halving the steps on
    both sides of the best.
    """
    least_kw, peak_price = home.peak_kw(root), home.problem.site.peak_price
    best = home.held_at(least_kw)
    if best is None or not peak_price:
        return best
    finest_kw = FINEST_STEP * max(least_kw, 1.0)
    if best.score.is_within(root.score, 2 * finest_kw * peak_price):
        return best

    step_kw = 2 * finest_kw
    while not home.keeps_its_peak(best) and (higher := _stepped(home, best, 2 * step_kw)) is not None:
        best, step_kw = higher, 2 * step_kw
    if home.problem.has_modes:
        # The orders have a search of their own, which makes up for a coarser one here.
        finest_kw *= 2
    while step_kw > finest_kw:
        step_kw /= 2
        lower = _stepped(home, best, -step_kw) if home.peak_kw(best) - step_kw > least_kw else None
        best = lower or _stepped(home, best, step_kw) or best
    return best


def _stepped(home: RelaxedHome, node: Node, step_kw: float) -> Node | None:
    """Return the solution at a peak that is a step away, if that is better."""
    tried = home.held_at(home.peak_kw(node) + step_kw)
    return tried if tried is not None and tried.score.beats(node.score) else None


def with_margin(home: RelaxedHome, peak_kw: float, margin: float) -> float:
    """Raise a new peak by a share. One that is paid for already stays, since it mostly has room to spare."""
    is_new = peak_kw > home.problem.site.paid_kw + 1e-3
    return peak_kw + margin * min(peak_kw, USUAL_PEAK_KW) if is_new else peak_kw


def shaved(home: RelaxedHome, guide: Draft, least_peak_kw: float) -> Draft:
    """Return the best draft with orders around a guide's jobs. Each try keeps to one peak, found by bisection."""
    problem, site = home.problem, home.problem.site
    too_low_kw, peak_kw = least_peak_kw, with_margin(home, least_peak_kw, FIRST_MARGIN)
    drafts, attempt = [], 0
    while True:
        # Under a higher peak, the budget of changes lasts more easily.
        draft, attempt = Shaving(problem, guide, site.ceiling_kw(peak_kw)).within_budget(max(attempt - 1, 0))
        drafts.append(problem.better(draft, with_modes_fixed(home, draft)))
        best = problem.best(drafts)
        if not site.peak_price or len(drafts) == MOST_TRIES:
            return best

        kept_kw = site.peak_kw(problem.grid_kw(best))
        if could_lack_less(problem, problem.score(best), problem.score(guide)):
            kept_kw = site.import_limit_kw
        needed_kw = _needed_kw(problem, guide, draft, peak_kw)
        if needed_kw > peak_kw:
            too_low_kw = peak_kw
        if kept_kw <= too_low_kw * (1 + CLOSE_ENOUGH):
            return best
        peak_kw = min(needed_kw, (too_low_kw + kept_kw) / 2)


def _needed_kw(problem: SlotProblem, guide: Draft, draft: Draft, peak_kw: float) -> float:
    """Return the peak that a try was made for if it has kept that, or else an estimate of the one that it takes."""
    reached_kw = problem.site.peak_kw(problem.grid_kw(draft))
    lacks_energy = could_lack_less(problem, problem.score(draft), problem.score(guide))
    if reached_kw <= peak_kw + 1e-3 and not lacks_energy:
        return peak_kw
    lacking_kwh = max(problem.score(draft).unmet_kwh - problem.score(guide).unmet_kwh, 0)
    hours = problem.site.hours
    if problem.flexible_job is not None:
        hours = hours[problem.tasks[problem.flexible_job].window]
    by_energy_kw = peak_kw + lacking_kwh / (USEFUL_SHARE * float(hours.sum()))
    # A try whose changes have run out may reach any peak at all.
    return max(min(reached_kw, peak_kw * (1 + 5 * CLOSE_ENOUGH)), by_energy_kw, peak_kw * (1 + CLOSE_ENOUGH))
