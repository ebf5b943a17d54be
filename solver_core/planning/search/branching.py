"""Large neighbourhood search: HiGHS's branch and bound on the part of the programme that is near the best draft."""

from collections.abc import Callable

from ...arrays import Floats
from ..milp.ceiling import ceiling_cuts
from ..milp.highs import Effort, branch_and_bound
from ..milp.home import HomeMilp
from ..milp.program import Bounds
from ..problem.draft import Draft, tolerance
from .peak_search import FINEST_STEP
from .starts import Starts

MOST_NODES = 20
"""Nearly all that HiGHS finds in a neighbourhood, its heuristics find at the root."""

Neighbourhood = Callable[[HomeMilp, Bounds, Floats, Draft], Bounds]


def search_near(starts: Starts, neighbourhood: Neighbourhood) -> None:
    """Search a neighbourhood of the ideal and the best draft, and offer what is found."""
    home, site, best = starts.home, starts.problem.site, starts.incumbent.best
    if best is None:
        return
    bounds = neighbourhood(home.milp, home.relaxation.bounds, starts.ideal.x, best)
    peak_kw = home.peak_kw(starts.ideal)
    if (peak := home.milp.grid.peak) is not None:
        peak_kw = max(peak_kw * (1 - FINEST_STEP), site.paid_kw)
        bounds.lower[peak.new_kw.columns] = peak_kw - site.paid_kw
    effort = Effort(tolerance(starts.ideal.score.objective) / 2, MOST_NODES, home.relaxation.deadline)
    cuts = ceiling_cuts(home.milp, peak_kw)
    if solution := branch_and_bound(home.milp.program, home.relaxation.objective, bounds, cuts, effort):
        starts.offer(home.dispatched(home.milp.draft(solution.x).jobs))
