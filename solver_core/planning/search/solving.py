"""One search from beginning to end, with what it falls back on."""

from contextlib import suppress
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from ...model import Method
from ..battery_orders.hedging import cheapest_orders
from ..battery_orders.shaving import Shaving
from ..milp.highs import OutOfTimeError
from ..problem.draft import NOISE_KWH, Draft, Score
from ..problem.problem import SlotProblem
from .alone import could_lack_less, least_placements, one_by_one
from .exact import search_exact
from .fast import search_fast
from .incumbent import Incumbent
from .relaxed_home import RelaxedHome
from .starts import Starts

LARGEST_PROGRAM = 1_000_000
"""Beyond this many coefficients, building the programme would use up the time."""
NO_SHORTFALL = Score(0.0, 0.0, -np.inf)


@dataclass(frozen=True)
class Solved:
    """The best draft, the method that made it, and whether its cost is proven to be within the tolerance."""

    draft: Draft
    method: Method
    is_proven: bool = False


def solve(problem: SlotProblem, method: Method, deadline: float) -> Solved:
    """Search until done, or until `deadline` on the monotonic clock. There is a draft even if that has passed."""
    incumbent, bound, is_proven, answered_by = Incumbent(problem), NO_SHORTFALL, False, Method.FAST
    if problem.is_large:
        # The time may run out before any start is made.
        _offer_one_by_one(problem, incumbent)
    with suppress(OutOfTimeError):
        if (starts := _starts(problem, incumbent, deadline)) is not None:
            bound = starts.root.score
            search_fast(starts)
            if method is Method.EXACT and monotonic() < deadline:
                answered_by = Method.EXACT
                is_proven = search_exact(starts)

    # This goes by the first draft, so that a longer search is offered all that a shorter one would have been.
    if not is_proven and could_lack_less(problem, incumbent.first_score, bound):
        if not problem.is_large:
            _offer_one_by_one(problem, incumbent)
        if problem.has_modes and incumbent.first_score.over_limit_kwh > bound.over_limit_kwh + NOISE_KWH:
            _offer_limits_first(problem, incumbent)
    if not is_proven and problem.batteries and could_lack_less(problem, incumbent.score, bound):
        with suppress(OutOfTimeError):
            _offer_without_batteries(problem, incumbent, method, deadline)
    assert incumbent.best is not None
    return Solved(incumbent.best, answered_by, is_proven)


def solve_without_relaxation(problem: SlotProblem) -> Solved:
    """Return a draft that owes nothing to the programme of the whole home, for when that has led to a fault."""
    incumbent = Incumbent(problem)
    _offer_one_by_one(problem, incumbent)
    assert incumbent.best is not None
    return Solved(incumbent.best, Method.FAST)


def _starts(problem: SlotProblem, incumbent: Incumbent, deadline: float) -> Starts | None:
    if problem.size > LARGEST_PROGRAM:
        return None
    # For one home, the first start is made whatever the deadline. It is worth far more than it takes.
    home = RelaxedHome(problem, deadline if problem.is_large else np.inf)
    root = home.root()
    return None if root is None else Starts(home, root, incumbent, deadline)


def _offer_one_by_one(problem: SlotProblem, incumbent: Incumbent) -> None:
    """Offer the draft that needs no solver. Even batteries without modes are then steered by orders."""
    draft = one_by_one(problem, problem.resting(least_placements(problem)))
    incumbent.offer(draft)
    if problem.batteries and not problem.has_modes:
        incumbent.offer(cheapest_orders(problem, draft))


def _offer_limits_first(problem: SlotProblem, incumbent: Incumbent) -> None:
    """Find the orders that keep the limits for what has to run, and give the other jobs only the room that is left."""
    no_ceiling = np.full(problem.site.slots, np.inf)
    unavoidable = problem.resting(least_placements(problem))
    safe, _ = Shaving(problem, unavoidable, no_ceiling).within_budget(0)
    # A job that counted on a discharge would use up what the battery needs for later.
    charging = replace(unavoidable, battery_kw={name: np.minimum(kw, 0) for name, kw in safe.battery_kw.items()})
    placed, _ = Shaving(problem, one_by_one(problem, charging), no_ceiling).within_budget(0)
    incumbent.offer(placed)
    incumbent.offer(safe)


def _offer_without_batteries(problem: SlotProblem, incumbent: Incumbent, method: Method, deadline: float) -> None:
    """Offer the jobs of the same home without batteries, so that having one can never leave more undone."""
    without = SlotProblem(replace(problem.scenario, batteries=()))
    root = RelaxedHome(without, deadline).root()
    if root is not None and incumbent.score.falls_shorter_than(root.score):
        incumbent.offer(problem.resting(solve(without, method, deadline).draft.jobs))
