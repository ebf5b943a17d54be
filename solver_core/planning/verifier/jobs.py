"""Checks a job's window, powers and runs, and a tank's level."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise
from math import exp, inf

from ...model import Heating, Interruptible, Job, JobPlan, Modulating, MustRun, Plan, ProfileJob, Scenario
from .slots import EPS, Slot, differs, lacking_kwh, series_differ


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

    if isinstance(job, Heating):
        yield from _check_tank(scenario, slots, job, result)
        return
    if result.stored_kwh:
        yield "stores heat, but is no tank"
    if isinstance(job, ProfileJob):
        wanted_kwh, faults = _check_profile(job, result, slots, window, scenario.horizon.slot_minutes)
        yield from faults
    else:
        assert isinstance(job, Modulating)
        wanted_kwh = job.energy_kwh
        if any(not job.min_kw - EPS <= result.power_kw[index] <= job.max_kw + EPS for index in on):
            yield "draws a power outside min_kw to max_kw"

    unmet_kwh = wanted_kwh - sum(kw * slot.hours for kw, slot in zip(result.power_kw, slots, strict=True))
    if differs(wanted_kwh - unmet_kwh + result.unmet_kwh, wanted_kwh) or result.unmet_kwh < 0:
        yield f"is {unmet_kwh:.3f} kWh short, but says {result.unmet_kwh:.3f}"
    if not isinstance(job, MustRun):
        yield from _check_spells(job, on, slots, window, complete=unmet_kwh <= EPS)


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


def _check_profile(
    job: ProfileJob, result: JobPlan, slots: list[Slot], window: list[int], step: float
) -> tuple[float, list[str]]:
    """Play the profile through the slots that are on. Return the energy that it holds, and the faults."""
    total = len(job.profile_kw) * step if job.run_minutes is None else job.run_minutes

    def drawn_kwh(since: float, until: float) -> float:
        steps = range(int(since // step), min(int(until // step) + 1, len(job.profile_kw)))
        return (
            sum(job.profile_kw[i] * max(min(until, total, (i + 1) * step) - max(since, i * step), 0) for i in steps)
            / 60
        )

    on, faults = result.slots, []
    played = slots[0].start if isinstance(job, MustRun) and window[:1] == [0] else 0.0
    wanted_kwh = drawn_kwh(played, total)
    for index in on:
        minutes = slots[index].end - slots[index].start
        if played >= total or differs(result.power_kw[index], drawn_kwh(played, played + minutes) / slots[index].hours):
            faults.append(f"does not follow its profile in slot {index}")
            break
        played += minutes
    if isinstance(job, MustRun):
        if list(on) != window[: len(job.profile_kw)]:
            faults.append("does not run at once")
    elif on and not isinstance(job, Interruptible) and (on[-1] - on[0] >= len(on) or played < total - EPS):
        faults.append("is interrupted or cut short")
    return wanted_kwh, faults


def _check_spells(
    job: Job, on: Sequence[int], slots: list[Slot], window: list[int], *, complete: bool
) -> Iterator[str]:
    runs: list[Slot] = []
    under_way = job.running_minutes if isinstance(job, Interruptible) and window[:1] == [0] else None
    if under_way is not None:
        runs.append(Slot(slots[0].start - under_way, slots[0].start))
    for index in on:
        joins = bool(runs) and runs[-1].end == slots[index].start
        runs.append(Slot(runs.pop().start if joins else slots[index].start, slots[index].end))
    # A run that is under way cannot go on past the job's energy or its window.
    excused = under_way is not None and len(runs) == 1 and (complete or runs[0].end == slots[window[-1]].end)
    if not excused and any(run.end - run.start < job.min_on_minutes - EPS for run in runs):
        yield "has a run shorter than min_on_minutes"
    if any(later.start - run.end < job.min_off_minutes - EPS for run, later in pairwise(runs)):
        yield "has a pause shorter than min_off_minutes"


def _check_tank(scenario: Scenario, slots: list[Slot], job: Heating, result: JobPlan) -> Iterator[str]:
    levels, on = [job.stored_kwh], {*result.slots, *([-1] if job.is_on else [])}
    for index, (kw, slot) in enumerate(zip(result.power_kw, slots, strict=True)):
        levels.append(levels[-1] * exp(-job.loss_per_hour * slot.hours) + (kw - job.draw_kw[index]) * slot.hours)
        if kw > EPS and levels[-1] > job.capacity_kwh + EPS:
            yield f"overheats in slot {index}"
        shortest = 0 if index - 1 in on else min(job.min_on_minutes / 60 / slot.hours, 1)
        least_kw = job.heater_kw * (index in on) * (1 if index + 1 in on else shortest)
        if not least_kw - EPS <= kw <= job.heater_kw + EPS:
            yield f"draws a power that its heater cannot in slot {index}"
    if series_differ(result.stored_kwh, levels[1:]):
        yield "does not hold the heat that it says"
    if differs(result.unmet_kwh, lacking := lacking_kwh(scenario, slots, levels, job.targets)):
        yield f"is {lacking:.3f} kWh short of its targets, but says {result.unmet_kwh:.3f}"
