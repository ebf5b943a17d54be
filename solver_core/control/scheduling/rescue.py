"""Planning again when a plan shows that something has to give.

A programme that cannot end in time starts as soon as the connection has room or, if it never has, at once. And a car
gives up its margin before its departure, rather than have a higher peak paid for the whole month.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from time import monotonic

from ...model import HOUR, Method, MustRun, Plan, Scenario, Uninterruptible
from ...planning import new_peak_kw, plan, too_long

HURRY = 1000
"""For a programme that is late, an hour's wait weighs this many times the mean price."""
MOST_RESCUES = 2
"""A late programme first loses its deadline, and is then started at once."""
LAST_STRETCH = 2.5 * HOUR
"""A job gives up its margin only this near its latest end. Until then it is kept for what may still go wrong."""
NOTICEABLE_KW = 0.05
"""A margin is given up only if that lowers the peak by more than this."""


def plan_with_rescues(
    scenario: Scenario, method: Method, mean_price: float, latest_ends: Mapping[str, datetime], deadline: float
) -> tuple[Scenario, Plan]:
    """Return a plan that leaves out no programme, and the scenario that it is for.

    `latest_ends` are by the name of each job that has a margin. All solves together end by `deadline` on the monotonic
    clock, and each leaves some of its time to the next.
    """

    def solved(scenario: Scenario) -> Plan:
        return plan(scenario, method, max(deadline - monotonic(), 0))

    hurry = HURRY * mean_price
    scenario = _rescued(scenario, too_long(scenario), hurry)
    result = solved(scenario)
    for _ in range(MOST_RESCUES):
        late = [job.name for job in scenario.jobs if job.runs_whole and not result.jobs[job.name].slots]
        if not late:
            break
        scenario = _rescued(scenario, late, hurry)
        result = solved(scenario)

    without_margins = _without_margins(scenario, latest_ends)
    if without_margins != scenario and new_peak_kw(scenario, result) > NOTICEABLE_KW:
        later = solved(without_margins)
        is_lower = new_peak_kw(scenario, later) < new_peak_kw(scenario, result) - NOTICEABLE_KW
        lacks_no_more = sum(each.kwh for each in later.shortfalls) <= sum(each.kwh for each in result.shortfalls)
        if is_lower and lacks_no_more:
            return without_margins, later
    return scenario, result


def _without_margins(scenario: Scenario, latest_ends: Mapping[str, datetime]) -> Scenario:
    soon = {name: at for name, at in latest_ends.items() if at - scenario.horizon.now <= LAST_STRETCH}
    jobs = (replace(job, deadline=soon[job.name]) if job.name in soon else job for job in scenario.jobs)
    return replace(scenario, jobs=tuple(jobs))


def _rescued(scenario: Scenario, late: Collection[str], hurry: float) -> Scenario:
    """Replace each late programme's deadline by a high cost of waiting. If it has that already, start it at once."""
    jobs = []
    for job in scenario.jobs:
        if job.name not in late or not isinstance(job, Uninterruptible):
            jobs.append(job)
        elif job.wait_cost_per_kwh_hour < hurry:
            jobs.append(replace(job, deadline=None, planned=(), wait_cost_per_kwh_hour=hurry))
        else:
            jobs.append(MustRun(name=job.name, profile_kw=job.profile_kw))
    return replace(scenario, jobs=tuple(jobs))
