"""The one way to a plan: solve, verify, and fall back."""

import logging
from time import monotonic

from ..model import Method, Plan, Scenario
from .exact import solve_exact
from .fast import solve_fast
from .operating import steadied
from .problem import Problem
from .report import report
from .verifier import verify

_LOGGER = logging.getLogger(__name__)

DEFAULT_TIME_LIMIT = 5.0


class PlanningError(RuntimeError):
    """Neither method gave a plan that passes the verifier. That is a fault in Peakless, not in the scenario."""

    def __init__(self, message: str, scenario: Scenario | None = None) -> None:
        super().__init__(message)
        self.scenario = scenario
        """The scenario that shows the fault, for a report."""


def plan(scenario: Scenario, method: Method | str = Method.EXACT, time_limit: float = DEFAULT_TIME_LIMIT) -> Plan:
    """Return a verified plan: inside the connection's limits if it can be, then as complete, then as cheap.

    `exact` searches for up to `time_limit` seconds. If it has nothing by then, `fast` answers, however long it takes.
    """
    if method not in tuple(Method):
        raise ValueError(f"method must be exact or fast, not {method!r}")
    if not time_limit >= 0:
        raise ValueError(f"time_limit must be a number of seconds, not {time_limit!r}")
    deadline = monotonic() + time_limit
    problem = Problem(scenario)
    if method == Method.EXACT and (searched := solve_exact(problem, deadline)) is not None:
        result = report(problem, searched.draft, Method.EXACT, proven=searched.proven)
        if not (faults := verify(scenario, result)):
            return result
        _LOGGER.warning("The exact plan was refused, so the fast one is used: %s", "; ".join(faults))
    result = report(problem, steadied(problem, solve_fast(problem)), Method.FAST)
    if faults := verify(scenario, result):
        raise PlanningError("; ".join(faults), scenario)
    return result
