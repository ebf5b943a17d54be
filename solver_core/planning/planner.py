"""The one way to a plan: solve, verify, and fall back."""

import logging
from functools import partial
from time import monotonic

from ..model import Method, Plan, Scenario
from .problem.problem import SlotProblem
from .report import report
from .search.solving import solve, solve_without_relaxation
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
    problem = SlotProblem(scenario)

    attempts = [partial(solve, problem, Method.FAST, deadline), partial(solve_without_relaxation, problem)]
    if method == Method.EXACT:
        attempts.insert(0, partial(solve, problem, Method.EXACT, deadline))
    for attempt in attempts:
        solved = attempt()
        result = report(problem, solved.draft, solved.method, proven=solved.is_proven)
        faults = verify(scenario, result)
        if not faults:
            return result
        _LOGGER.warning("The %s plan was refused: %s", solved.method, "; ".join(faults))
    raise PlanningError("; ".join(faults), scenario)
