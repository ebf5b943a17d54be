"""Many tests begin in the same home at the same time, so they share the searches for its plans.

A search that its deadline does not cut short always gives the same draft. Each plan is still made from that draft,
and verified, anew.
"""

from functools import cache
from unittest.mock import patch

from lru import LRU

MOST_REMEMBERED = 3000
AMPLE_SECONDS = 2
"""A test that leaves less time than this is about the deadline."""


def shared_solves(planner):
    """Patch a `planning.planner` module: that of `solver_core`, or the integration's copy of it."""
    return patch.object(planner, "solve", _remembering(planner, planner.solve))


@cache
def _remembering(planner, solve):
    known = LRU(MOST_REMEMBERED)

    def remembered(problem, method, deadline):
        key = problem.scenario, method
        if deadline - planner.monotonic() < AMPLE_SECONDS:
            return solve(problem, method, deadline)
        if (solved := known.get(key)) is None:
            solved = solve(problem, method, deadline)
            if planner.monotonic() < deadline:
                known[key] = solved
        return solved

    return remembered
