"""Checks what every job has: its window, its runs and its order."""

from collections.abc import Iterator
from datetime import timedelta
from math import inf

from ...model import Job, JobPlan, Plan, Scenario
from .kinds import CHECKS, Planned
from .slots import EPS, Slot, series_differ


def check_job(scenario: Scenario, slots: list[Slot], job: Job, plan: Plan) -> Iterator[str]:
    """Yield the faults in one job's part of a plan."""
    result, start, minute = plan.jobs[job.name], scenario.horizon.start, timedelta(minutes=1)
    opens = (job.earliest - start) / minute if job.earliest else -inf
    closes = (job.deadline - start) / minute if job.deadline else inf
    window = [index for index, slot in enumerate(slots) if opens <= slot.start + 1e-9 and slot.end <= closes + 1e-9]
    on = list(result.slots)
    if on != sorted(set(on) & set(window)):
        yield "runs outside its window"
        return
    if any(abs(result.power_kw[index]) > EPS for index in set(range(len(slots))) - set(on)):
        yield "draws power while it is off"
    if not _are_runs_of(scenario, result, slots):
        yield "has runs that are not its slots"
    if job.after is not None and on and not (plan.jobs[job.after].slots and plan.jobs[job.after].slots[-1] < on[0]):
        yield f"starts before {job.after} has ended"
    yield from CHECKS[type(job)](job, Planned(scenario, slots, window, result))


def _are_runs_of(scenario: Scenario, result: JobPlan, slots: list[Slot]) -> bool:
    """Tell whether the runs, which devices obey, are exactly the unbroken stretches of the slots that are on."""
    on, start, minute = set(result.slots), scenario.horizon.start, timedelta(minutes=1)
    edges = []
    for index in result.slots:
        if index - 1 not in on:
            edges.append(slots[index].start)
        if index + 1 not in on:
            edges.append(slots[index].end)
    said = [(time - start) / minute for run in result.runs for time in (run.start, run.end)]
    return not series_differ(said, edges)
