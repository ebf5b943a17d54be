"""The `exact` method: the mixed-integer programme of chapter 3.

It begins as `fast` does, and so is never worse. Ever dearer means then look for a draft near the relaxation's bound.
Only a small programme is searched to the end, since a proof for a large one takes seconds and saves no money.
"""

from ..milp.neighbourhoods import nearby, undecided
from ..problem.draft import Score, tolerance
from .aim import Aim
from .annealing import anneal, movers_of
from .branching import search_near
from .fast import is_settled
from .starts import Starts
from .whole_search import is_small, search_to_the_end

OPTIMAL = Aim(tolerances=1, crowded_kwh=0.2)
NEARLY_OPTIMAL = Aim(tolerances=2, crowded_kwh=0.4)
"""Only beyond this is it worth the wider neighbourhood, which takes several times as long."""
FAR_OFF = Aim(share=0.025, kwh=0.7, peak_kw=0.1, crowded_kwh=0.8)
"""Only beyond this is it worth a dive for a plan that is hedged anyway."""
HEDGED = Aim(share=0.005, kwh=0.4, peak_kw=0.05, crowded_kwh=0.7)
"""Within this, what more search could gain is less than what the hedging gives up."""
SHAVED = Aim(share=0.045, kwh=0.8, peak_kw=0.1, crowded_kwh=0.7)
"""Modes lose about this much against the relaxation's peak, whatever the search."""
COMPLETE = Aim(share=0.1, kwh=2, peak_kw=0.25, crowded_kwh=0.7)
"""After shaving, a whole dive seldom saves money, but may fit in more of the jobs."""
FILLED = Aim(tolerances=3)
"""Within this, HiGHS takes a second to fill the hours of a peak charge with whole jobs, and gains a few cents."""
PACKED = Aim(tolerances=6)
"""Within this, HiGHS spends seconds on an annealed packing and seldom betters it."""


def search_exact(starts: Starts) -> bool:
    """Go on from where `fast` has stopped. Tell whether the best draft is proven to be within the tolerance."""
    bound = starts.root.score
    if is_small(starts) and not starts.incumbent.score.is_within(bound, 1e-5):
        bound = search_to_the_end(starts) or bound
    if starts.incumbent.score.is_within(bound, 1e-5) or is_settled(starts):
        return _is_proven(starts, bound)

    if starts.needs_shaving:
        _search_with_shaving(starts)
    elif starts.problem.has_modes:
        _search_with_modes(starts)
    else:
        _search_without_modes(starts)
    return _is_proven(starts, bound)


def _search_with_shaving(starts: Starts) -> None:
    """Try the other starts. HiGHS is no help, since its neighbourhoods would have to choose the modes too."""
    if not starts.problem.site.peak_price and not HEDGED.is_met(starts):
        # Under a roomy limit, the batteries may not have to help after all.
        starts.place()
    if not SHAVED.is_met(starts):
        starts.place_and_shave()
    aim = SHAVED if starts.problem.site.has_long_intervals else COMPLETE
    starts.dive_until(aim.is_met)


def _search_with_modes(starts: Starts) -> None:
    if not HEDGED.is_met(starts):
        search_near(starts, undecided)
    starts.dive_until(FAR_OFF.is_met)


def _search_without_modes(starts: Starts) -> None:
    if _anneal(starts) and PACKED.is_met(starts):
        return
    starts.dive_until(OPTIMAL.is_met)
    if starts.problem.site.has_long_intervals and FILLED.is_met(starts):
        return
    for aim, neighbourhood in ((OPTIMAL, undecided), (NEARLY_OPTIMAL, nearby)):
        if not aim.is_met(starts):
            search_near(starts, neighbourhood)


def _anneal(starts: Starts) -> bool:
    """Anneal a packing of jobs under a block rate that is not yet near the bound. Tell whether the home is one."""
    problem, best = starts.problem, starts.incumbent.best
    if best is None or problem.batteries or not problem.site.surcharge.any():
        return False
    movers = movers_of(problem)
    if len(movers) > 1 and not Aim(tolerances=0.5).is_met(starts):
        starts.offer(starts.swept(starts.home.dispatched(anneal(problem, best, movers))))
    return len(movers) > 1


def _is_proven(starts: Starts, bound: Score) -> bool:
    problem, best = starts.problem, starts.incumbent.best
    if best is None or problem.score(best).falls_shorter_than(bound):
        return False
    # A bound includes the jobs' preferences, which the cheapest plan of all might go against in full.
    most_nudge = sum(task.wanted_kwh * float(task.reluctance.max()) for task in problem.tasks.values())
    cost, least_cost = problem.cost(best), bound.objective - most_nudge
    return cost - least_cost <= tolerance(min(abs(cost), abs(least_cost)))
