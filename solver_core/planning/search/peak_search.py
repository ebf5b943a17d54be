"""The peak as one outer number.

A peak charge ties all slots together. With the peak held, it is a ceiling on each interval instead, like the import
limit, and that is what cuts, dives and dynamic programmes can work with.
"""

from ..battery_orders.shaving import Shaving
from ..milp.highs import Node
from ..problem.draft import Draft
from .alone import could_lack_less
from .fixed_modes import with_modes_fixed
from .relaxed_home import RelaxedHome

FINEST_STEP = 0.015
"""The relaxation's peak is searched to within this share of itself."""
FIRST_MARGIN = 0.04
"""Orders mostly need a peak that is higher than the relaxation's by this share, if that sets a new one at all."""
MOST_TRIES = 4
CLOSE_ENOUGH = 0.04
"""The search for orders ends when the lowest peak that was kept is within this share of the highest that was not."""
TOWARDS_KEPT = 0.4
"""Where between those two the next try is. What a failed try comes to is mostly higher than it need be."""
RAISED = 1.5
"""While no try has met all requests, the peak that would is taken to be this many times the last."""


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
    return peak_kw * (1 + margin) if is_new else peak_kw


def shaved(home: RelaxedHome, guide: Draft, least_peak_kw: float) -> Draft:
    """Return the best draft with orders around a guide's jobs. Each try keeps to one peak, found by bisection."""
    problem, site = home.problem, home.problem.site
    too_low_kw, peak_kw = least_peak_kw, with_margin(home, least_peak_kw, FIRST_MARGIN)
    drafts, attempt = [], 0
    while True:
        draft, attempt = Shaving(problem, guide, site.ceiling_kw(peak_kw)).within_budget(attempt)
        drafts.append(problem.better(draft, with_modes_fixed(home, draft)))
        best = problem.best(drafts)
        if not site.peak_price or len(drafts) == MOST_TRIES:
            return best
        kept_kw = site.peak_kw(problem.grid_kw(best))
        if could_lack_less(problem, problem.score(best), problem.score(guide)) and peak_kw < site.import_limit_kw:
            kept_kw = max(kept_kw, RAISED * peak_kw)
        if kept_kw > peak_kw:
            too_low_kw = max(too_low_kw, peak_kw)
        if kept_kw <= too_low_kw * (1 + CLOSE_ENOUGH):
            return best
        peak_kw = too_low_kw + TOWARDS_KEPT * (kept_kw - too_low_kw)
