"""Checks what a plan says of itself: its shortfalls, its method and its status."""

from collections import Counter
from collections.abc import Iterator

from ...model import Cause, Job, Method, Plan, Scenario
from .slots import differs


def check_summary(scenario: Scenario, plan: Plan) -> Iterator[str]:
    """Yield the faults. The energies that the shortfalls are held against are checked with their devices."""
    if plan.method not in tuple(Method) or plan.status not in ("optimal", "feasible"):
        yield "names a method or a status that there is not"
    if plan.status == "optimal" and plan.method != Method.EXACT:
        yield "is called optimal by a method that proves nothing"

    # A job or a battery may be called "connection" too, so the cause is part of what tells them apart.
    lacking = [("connection", {Cause.OVER_LIMIT}, plan.over_limit_kwh)]
    lacking += [(job.name, _possible_causes(scenario, job), plan.jobs[job.name].unmet_kwh) for job in scenario.jobs]
    lacking += [(name, {Cause.END_LEVEL}, battery.unmet_kwh) for name, battery in plan.batteries.items()]
    unexplained = Counter(plan.shortfalls)
    for name, causes, kwh in lacking:
        named = next((each for each in +unexplained if each.name == name and each.cause in causes), None)
        if named is not None:
            unexplained[named] -= 1
        if differs(0.0 if named is None else named.kwh, kwh):
            yield f"{name}: lacks {kwh:.3f} kWh, which the shortfalls do not say"
    for each in +unexplained:
        yield f"{each.name}: has a shortfall for a cause that it cannot have, or has it twice"


def _possible_causes(scenario: Scenario, job: Job) -> set[Cause]:
    causes = {Cause.WINDOW}
    if job.after is not None or any(other.after == job.name for other in scenario.jobs):
        causes.add(Cause.ORDER)
    if scenario.import_limit_kw is not None:
        causes.add(Cause.CROWDED)
    return causes
