"""The one way to a plan: solve, verify, and fall back."""

import logging
from time import monotonic

from ..model import Method, Plan, Scenario
from .problem.problem import Problem
from .report import report
from .search.solving import solve
from .verifier import verify

_LOGGER = logging.getLogger(__name__)

DEFAULT_TIME_LIMIT = 5.0
SEARCH_SHARE = 0.7
"""The search ends after this share of the time limit. The rest is for the step under way, and for the verifier."""


class PlanningError(RuntimeError):
    """Neither method gave a plan that passes the verifier. That is a fault in Peakless, not in the scenario."""

    def __init__(self, message: str, scenario: Scenario | None = None) -> None:
        super().__init__(message)
        self.scenario = scenario
        """The scenario that shows the fault, for a report."""


def plan(scenario: Scenario, method: Method | str = Method.EXACT, time_limit: float = DEFAULT_TIME_LIMIT) -> Plan:
    """Return a verified plan: inside the connection's limits if it can be, then as complete, then as cheap.

    This takes up to `time_limit` seconds. However short that is, a first draft is made to its end.
    """
    if method not in tuple(Method):
        raise ValueError(f"method must be exact or fast, not {method!r}")
    if not time_limit >= 0:
        raise ValueError(f"time_limit must be a number of seconds, not {time_limit!r}")
    deadline = monotonic() + SEARCH_SHARE * time_limit
    problem = Problem(scenario)

    result, faults = _checked(problem, Method(method), deadline)
    if faults and result.method is Method.EXACT:
        _LOGGER.warning("The exact plan was refused, so the fast one is used: %s", "; ".join(faults))
        result, faults = _checked(problem, Method.FAST, deadline)
    if faults:
        raise PlanningError("; ".join(faults), scenario)
    return result


def _checked(problem: Problem, method: Method, deadline: float) -> tuple[Plan, list[str]]:
    """Return a method's plan, and what the verifier has against it."""
    solved = solve(problem, method, deadline)
    result = report(problem, solved.draft, solved.method, proven=solved.is_proven)
    return result, verify(problem.scenario, result)
