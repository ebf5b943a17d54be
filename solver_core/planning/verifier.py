"""Checks a plan against its scenario.

This shares nothing with the solvers but the dataclasses: it works in plain Python, and from clock times where they
work in slots, so that one mistake is unlikely to be made in both.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from itertools import pairwise
from math import inf, isfinite

from ..model import Battery, Interruptible, Job, JobPlan, Modulating, MustRun, Plan, ProfileJob, Scenario

EPS = 1e-3


@dataclass(frozen=True)
class _Slot:
    """The planned part of a slot, in minutes from the horizon's start."""

    start: float
    end: float

    @property
    def hours(self) -> float:
        return (self.end - self.start) / 60


def verify(scenario: Scenario, plan: Plan) -> list[str]:
    """Return each rule that the plan breaks and each figure that it gets wrong. A good plan has none."""
    horizon = scenario.horizon
    series = [plan.grid_kw, plan.curtailed_kw, *(job.power_kw for job in plan.jobs.values())]
    series += [battery.power_kw for battery in plan.batteries.values()]
    if set(plan.jobs) != {job.name for job in scenario.jobs} or set(plan.batteries) != {
        battery.name for battery in scenario.batteries
    }:
        return ["the plan and the scenario name different devices"]
    if any(len(values) != horizon.slots or not all(map(isfinite, values)) for values in series):
        return ["a series does not have one number for each slot"]

    gone = (horizon.now - horizon.start) / timedelta(minutes=1)
    length = horizon.slot_minutes
    slots = [_Slot(max(index * length, gone), (index + 1) * length) for index in range(horizon.slots)]
    faults = [f"{job.name}: {fault}" for job in scenario.jobs for fault in _check_job(scenario, slots, job, plan)]
    battery_cost = 0.0
    for battery in scenario.batteries:
        found, cost = _check_battery(slots, battery, plan)
        faults += [f"{battery.name}: {fault}" for fault in found]
        battery_cost += cost
    return [*faults, *_check_connection(scenario, slots, plan, battery_cost)]


def _differs(value: float, other: float) -> bool:
    return not abs(value - other) <= EPS + 1e-6 * abs(other)


def _check_job(scenario: Scenario, slots: list[_Slot], job: Job, plan: Plan) -> Iterator[str]:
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
    if job.after is not None and on and not (plan.jobs[job.after].slots and plan.jobs[job.after].slots[-1] < on[0]):
        yield f"starts before {job.after} has ended"

    if isinstance(job, ProfileJob):
        wanted_kwh, faults = _check_profile(job, result, slots, window, scenario.horizon.slot_minutes)
        yield from faults
    else:
        assert isinstance(job, Modulating)
        wanted_kwh = job.energy_kwh
        if any(not job.min_kw - EPS <= result.power_kw[index] <= job.max_kw + EPS for index in on):
            yield "draws a power outside min_kw to max_kw"

    unmet_kwh = wanted_kwh - sum(kw * slot.hours for kw, slot in zip(result.power_kw, slots, strict=True))
    if _differs(wanted_kwh - unmet_kwh + result.unmet_kwh, wanted_kwh) or result.unmet_kwh < 0:
        yield f"is {unmet_kwh:.3f} kWh short, but says {result.unmet_kwh:.3f}"
    if not isinstance(job, MustRun):
        yield from _check_spells(job, on, slots, window, complete=unmet_kwh <= EPS)


def _check_profile(
    job: ProfileJob, result: JobPlan, slots: list[_Slot], window: list[int], step: float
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
        if played >= total or _differs(
            result.power_kw[index], drawn_kwh(played, played + minutes) / slots[index].hours
        ):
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
    job: Job, on: Sequence[int], slots: list[_Slot], window: list[int], *, complete: bool
) -> Iterator[str]:
    runs: list[_Slot] = []
    under_way = job.running_minutes if isinstance(job, Interruptible) and window[:1] == [0] else None
    if under_way is not None:
        runs.append(_Slot(slots[0].start - under_way, slots[0].start))
    for index in on:
        joins = bool(runs) and runs[-1].end == slots[index].start
        runs.append(_Slot(runs.pop().start if joins else slots[index].start, slots[index].end))
    # A run that is under way cannot go on past the job's energy or its window.
    excused = under_way is not None and len(runs) == 1 and (complete or runs[0].end == slots[window[-1]].end)
    if not excused and any(run.end - run.start < job.min_on_minutes - EPS for run in runs):
        yield "has a run shorter than min_on_minutes"
    if any(later.start - run.end < job.min_off_minutes - EPS for run, later in pairwise(runs)):
        yield "has a pause shorter than min_off_minutes"


def _check_battery(slots: list[_Slot], battery: Battery, plan: Plan) -> tuple[list[str], float]:
    """Follow the battery's level. Return the faults, and its wear less its end value."""
    result, stored, cost, faults = plan.batteries[battery.name], battery.stored_kwh, 0.0, []
    for index, (kw, slot) in enumerate(zip(result.power_kw, slots, strict=True)):
        low, high = min(battery.min_kwh, stored), max(battery.full_kwh, stored)
        if kw > 0:
            stored -= kw * slot.hours / battery.discharge_efficiency
            cost += kw * slot.hours * battery.wear_per_kwh
        else:
            stored -= kw * slot.hours * battery.charge_efficiency
        if not -battery.charge_kw - EPS <= kw <= battery.discharge_kw + EPS:
            faults.append(f"is beyond its rating in slot {index}")
        if not low - EPS <= stored <= high + EPS:
            faults.append(f"is outside its limits after slot {index}")
    if _differs(result.unmet_kwh, max(battery.end_kwh - stored, 0)):
        faults.append(f"ends with {stored:.3f} kWh, but says that it is {result.unmet_kwh:.3f} short")
    return faults, cost - (stored - battery.stored_kwh) * battery.end_value_per_kwh


def _check_connection(scenario: Scenario, slots: list[_Slot], plan: Plan, cost: float) -> Iterator[str]:
    most_in = inf if scenario.import_limit_kw is None else scenario.import_limit_kw
    most_out = inf if scenario.export_limit_kw is None else scenario.export_limit_kw
    over_kwh = peak_kw = 0.0
    rounding = EPS
    for index, slot in enumerate(slots):
        cut_kw, buy = plan.curtailed_kw[index], scenario.import_price[index]
        if not -EPS <= cut_kw <= (scenario.pv_kw[index] if scenario.pv_curtailable else 0) + EPS:
            yield f"curtails PV that it may not in slot {index}"
        kw = scenario.base_load_kw[index] - scenario.pv_kw[index] + cut_kw
        kw += sum(job.power_kw[index] for job in plan.jobs.values())
        kw -= sum(battery.power_kw[index] for battery in plan.batteries.values())
        if _differs(plan.grid_kw[index], kw):
            yield f"grid_kw does not balance in slot {index}"
        cost += kw * slot.hours * (buy if kw > 0 else scenario.export_price[index])
        if block := scenario.block_rate:
            cost += max(kw - block.threshold_kw[index], 0) * slot.hours * (block.price[index] - buy)
        over_kwh += max(kw - most_in, -kw - most_out, 0) * slot.hours
        peak_kw = max(peak_kw, kw)
        rounding += 1e-6 * slot.hours * (abs(buy) + abs(scenario.export_price[index]))
    if peak := scenario.peak_charge:
        cost += max(peak_kw - peak.paid_kw, 0) * peak.price_per_kw
        rounding += 1e-6 * peak.price_per_kw
    if _differs(plan.over_limit_kwh, over_kwh):
        yield f"is {over_kwh:.3f} kWh over the limits, but says {plan.over_limit_kwh:.3f}"
    if not abs(plan.cost - cost) <= rounding + 1e-6 * abs(cost):
        yield f"costs {cost:.4f}, but says {plan.cost:.4f}"
