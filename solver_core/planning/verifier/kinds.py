"""Checks what is particular to each kind of job."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from math import exp
from typing import Any, NamedTuple

from ...model import Heating, Interruptible, Job, JobPlan, Modulating, MustRun, ProfileJob, Scenario, Uninterruptible
from .slots import EPS, Slot, differs, lacking_kwh, series_differ


class Planned(NamedTuple):
    """One job's part of a plan, with the slots of its window."""

    scenario: Scenario
    slots: list[Slot]
    window: list[int]
    result: JobPlan

    @property
    def drawn_kwh(self) -> float:
        """The energy that the job gets."""
        return sum(kw * slot.hours for kw, slot in zip(self.result.power_kw, self.slots, strict=True))


def _check_must_run(job: MustRun, planned: Planned) -> Iterator[str]:
    gone_minutes = planned.slots[0].start if planned.window[:1] == [0] else 0.0
    yield from _check_profile(job, planned, gone_minutes)
    if list(planned.result.slots) != planned.window[: len(job.profile_kw)]:
        yield "does not run at once"


def _check_uninterruptible(job: Uninterruptible, planned: Planned) -> Iterator[str]:
    yield from _check_profile(job, planned)
    on = planned.result.slots
    minutes = sum(planned.slots[index].end - planned.slots[index].start for index in on)
    if on and (on[-1] - on[0] >= len(on) or minutes < _run_minutes(job, planned) - EPS):
        yield "is interrupted or cut short"
    yield from _check_spells(job, planned)


def _check_interruptible(job: Interruptible, planned: Planned) -> Iterator[str]:
    yield from _check_profile(job, planned)
    yield from _check_spells(job, planned, job.running_minutes if planned.window[:1] == [0] else None)


def _check_modulating(job: Modulating, planned: Planned) -> Iterator[str]:
    result = planned.result
    if any(not job.min_kw - EPS <= result.power_kw[index] <= job.max_kw + EPS for index in result.slots):
        yield "draws a power outside min_kw to max_kw"
    yield from _check_energy(planned, job.energy_kwh)
    yield from _check_spells(job, planned)


def _check_heating(job: Heating, planned: Planned) -> Iterator[str]:
    scenario, slots, _, result = planned
    levels, on = [job.stored_kwh], {*result.slots, *([-1] if job.is_on else [])}
    for index, (kw, slot) in enumerate(zip(result.power_kw, slots, strict=True)):
        levels.append(levels[-1] * exp(-job.loss_per_hour * slot.hours) + (kw - job.draw_kw[index]) * slot.hours)
        if kw > EPS and levels[-1] > job.capacity_kwh + EPS:
            yield f"overheats in slot {index}"
        if index not in on:
            least_kw = 0.0
        elif index + 1 in on:
            least_kw = job.heater_kw
        elif index - 1 in on:
            # A run may end at any time within its last slot.
            least_kw = 0.0
        else:
            least_kw = job.heater_kw * min(job.min_on_minutes / 60 / slot.hours, 1)
        if not least_kw - EPS <= kw <= job.heater_kw + EPS:
            yield f"draws a power that its heater cannot in slot {index}"
    if series_differ(result.stored_kwh, levels[1:]):
        yield "does not hold the heat that it says"
    if differs(result.unmet_kwh, lacking := lacking_kwh(scenario, slots, levels, job.targets)):
        yield f"is {lacking:.3f} kWh short of its targets, but says {result.unmet_kwh:.3f}"


CHECKS: dict[type[Job], Callable[[Any, Planned], Iterator[str]]] = {
    MustRun: _check_must_run,
    Uninterruptible: _check_uninterruptible,
    Interruptible: _check_interruptible,
    Modulating: _check_modulating,
    Heating: _check_heating,
}


def _run_minutes(job: ProfileJob, planned: Planned) -> float:
    if job.run_minutes is None:
        return len(job.profile_kw) * planned.scenario.horizon.slot_minutes
    return job.run_minutes


def _check_profile(job: ProfileJob, planned: Planned, played: float = 0.0) -> Iterator[str]:
    """Play the profile through the slots that are on, from so many minutes into it."""
    step, total = planned.scenario.horizon.slot_minutes, _run_minutes(job, planned)

    def drawn_kwh(since: float, until: float) -> float:
        kwh = 0.0
        for index in range(int(since // step), min(int(until // step) + 1, len(job.profile_kw))):
            minutes = min(until, total, (index + 1) * step) - max(since, index * step)
            kwh += job.profile_kw[index] * max(minutes, 0) / 60
        return kwh

    wanted_kwh = drawn_kwh(played, total)
    for index in planned.result.slots:
        slot = planned.slots[index]
        until = played + slot.end - slot.start
        if played >= total or differs(planned.result.power_kw[index], drawn_kwh(played, until) / slot.hours):
            yield f"does not follow its profile in slot {index}"
            break
        played = until
    yield from _check_energy(planned, wanted_kwh)


def _check_energy(planned: Planned, wanted_kwh: float) -> Iterator[str]:
    result = planned.result
    if result.stored_kwh:
        yield "stores heat, but is no tank"
    if differs(planned.drawn_kwh + result.unmet_kwh, wanted_kwh) or result.unmet_kwh < 0:
        yield f"is {wanted_kwh - planned.drawn_kwh:.3f} kWh short, but says {result.unmet_kwh:.3f}"


def _check_spells(job: Job, planned: Planned, running_minutes: float | None = None) -> Iterator[str]:
    _, slots, window, result = planned
    runs: list[Slot] = []
    if running_minutes is not None:
        runs.append(Slot(slots[0].start - running_minutes, slots[0].start))
    for index in result.slots:
        joins = bool(runs) and runs[-1].end == slots[index].start
        runs.append(Slot(runs.pop().start if joins else slots[index].start, slots[index].end))
    # A run that is under way cannot go on past the job's energy or its window.
    is_only_under_way = running_minutes is not None and len(runs) == 1
    is_excused = is_only_under_way and (result.unmet_kwh <= EPS or runs[0].end == slots[window[-1]].end)
    if not is_excused and any(run.end - run.start < job.min_on_minutes - EPS for run in runs):
        yield "has a run shorter than min_on_minutes"
    if any(later.start - run.end < job.min_off_minutes - EPS for run, later in pairwise(runs)):
        yield "has a pause shorter than min_off_minutes"
