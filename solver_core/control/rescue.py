"""A programme that cannot end in time starts as soon as the connection has room or, if it never has, at once."""

from collections.abc import Collection
from dataclasses import replace
from time import monotonic

from ..model import Method, MustRun, Plan, Scenario, Uninterruptible
from ..planning import plan, too_long

HURRY = 1000
"""For a programme that is late, an hour's wait weighs this many times the mean price."""
MOST_RESCUES = 2


def plan_with_rescues(scenario: Scenario, method: Method, mean_price: float, deadline: float) -> tuple[Scenario, Plan]:
    """Return a plan that leaves out no programme, and the scenario that it is for.

    All solves together end by `deadline` on the monotonic clock. Each leaves some of its time to the next.
    """
    hurry = HURRY * mean_price
    scenario = _rescued(scenario, too_long(scenario), hurry)
    result = plan(scenario, method, max(deadline - monotonic(), 0))
    for _ in range(MOST_RESCUES):
        late = [job.name for job in scenario.jobs if job.runs_whole and not result.jobs[job.name].slots]
        if not late:
            break
        scenario = _rescued(scenario, late, hurry)
        result = plan(scenario, method, max(deadline - monotonic(), 0))
    return scenario, result


def _rescued(scenario: Scenario, late: Collection[str], hurry: float) -> Scenario:
    """Take the deadline from each late programme. One that has none to take is started."""
    jobs = []
    for job in scenario.jobs:
        if job.name not in late or not isinstance(job, Uninterruptible):
            jobs.append(job)
        elif job.wait_cost_per_kwh_hour < hurry:
            jobs.append(replace(job, deadline=None, planned=(), wait_cost_per_kwh_hour=hurry))
        else:
            jobs.append(MustRun(name=job.name, profile_kw=job.profile_kw))
    return replace(scenario, jobs=tuple(jobs))
