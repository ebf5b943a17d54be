"""The best place for one job against the marginal cost of everything else."""

from collections.abc import Iterator

import numpy as np

from ..model import Interruptible, Modulating, Uninterruptible
from .arrays import Floats
from .backdrop import Backdrop
from .filling import filled
from .induction import Induction, free_path
from .tank import TankTask
from .task import Placement, Shape, Task

MOST_LEVELS = 12
MOST_STATES = 400


def placements(task: Task, window: range, backdrop: Backdrop) -> Iterator[Placement]:
    """Offer the best placement of each form that the job can take within a window. There is at least one."""
    match task.job:
        case Uninterruptible():
            yield Placement.of(task.slots)
            for shape in task.shapes:
                yield from _unbroken(task, shape, window, backdrop)
        case Interruptible():
            for shape in task.shapes:
                yield from _in_steps(task, shape, window, backdrop)
        case Modulating():
            yield Placement.of(task.slots)
            if window and task.range_kw[1]:
                yield from (_modulated if task.has_spells else filled)(task, window, backdrop)
        case _ if isinstance(task, TankTask):
            per_kwh = backdrop.marginal(np.array([task.job.heater_kw]))[0] / (task.job.heater_kw * task.hours)
            yield task.cheapest(window, per_kwh + task.reluctance, backdrop.unmet_price(task))
        case _:
            yield task.under_way()


def in_lumps(task: Task, spread_kw: Floats) -> Placement | None:
    """Gather freely spread power into slots of the job's least power, so that the energy so far stays close.

    Return None for a job with rules that this would break.
    """
    if task.has_spells or task.is_linked or not isinstance(task.job, Interruptible | Modulating):
        return None
    least_kw, most_kw = task.range_kw
    if task.shapes:
        if np.ptp(task.shapes[0].power_kw) or not most_kw:
            return None
        least_kw = most_kw
    due_kwh, given_kwh = np.cumsum(spread_kw * task.hours), 0.0
    power_kw = np.zeros(task.slots)
    for slot in range(max(task.window.start, task.first_whole_slot), task.window.stop):
        owed_kw = (due_kwh[slot] - given_kwh) / task.slot_hours
        left_kw = (task.wanted_kwh - given_kwh) / task.slot_hours
        if owed_kw > max(least_kw / 2, 1e-6) and left_kw >= least_kw - 1e-9:
            power_kw[slot] = np.clip(min(owed_kw, left_kw), least_kw, most_kw)
            given_kwh += power_kw[slot] * task.slot_hours
    return Placement(power_kw > 0, power_kw)


def _unbroken(task: Task, shape: Shape, window: range, backdrop: Backdrop) -> Iterator[Placement]:
    starts, steps = task.starts(shape, window), np.arange(len(shape.power_kw))
    if starts.size:
        cost = backdrop.marginal(shape.power_kw)[steps, starts[:, np.newaxis] + steps].sum(axis=1)
        best = starts[np.argmin(cost + task.reluctance[starts] * task.wanted_kwh)]
        yield Placement.of(task.slots, best + steps, shape.power_kw)


def _in_steps(task: Task, shape: Shape, window: range, backdrop: Backdrop) -> Iterator[Placement]:
    """Place a profile step by step. Progress is the number of steps done."""
    steps_kw = np.append(shape.power_kw, 0.0)
    cost = (backdrop.marginal(steps_kw) + np.outer(steps_kw, task.reluctance * task.hours)).T
    step_kwh = steps_kw * task.slot_hours
    if shape.at_once:
        step_kwh[0] = steps_kw[0] * task.hours[0]
    else:
        window = range(max(window.start, task.first_whole_slot), max(window.stop, task.first_whole_slot))
    final = backdrop.unmet_price(task) * np.cumsum(step_kwh[::-1])[::-1]
    if task.has_spells:
        path = Induction(task, window, cost[:, np.newaxis], final).path(at_once=shape.at_once)
        slots = None if path is None else [slot for slot, _, _ in path]
    else:
        slots = free_path(window, cost, final, at_once=shape.at_once)
    if slots is not None:
        yield Placement.of(task.slots, np.array(slots, np.intp), steps_kw[: len(slots)])


def _modulated(task: Task, window: range, backdrop: Backdrop) -> Iterator[Placement]:
    """Place energy at a few levels of power. Progress is counted in the energy between two levels."""
    least_kw, most_kw = task.range_kw
    wanted_kwh = min(task.wanted_kwh, most_kw * task.slot_hours * len(window))
    top_kw = float(np.clip(wanted_kwh / task.slot_hours, least_kw, most_kw))
    if not top_kw:
        return
    levels = int(np.clip(MOST_STATES // min(max(task.length, 1), len(window)), 1, MOST_LEVELS))
    yield from _at_levels(task, window, backdrop, wanted_kwh, top_kw * task.slot_hours / levels, levels)
    if 0 < least_kw < top_kw and (backdrop.site.peak_price or np.isfinite(backdrop.site.import_limit_kw)):
        # Its least power may be the only one that fits, and is seldom among those levels.
        unit_kwh, levels = least_kw * task.slot_hours, min(int(top_kw / least_kw), levels)
        yield from _at_levels(task, window, backdrop, wanted_kwh, unit_kwh, levels)


def _at_levels(
    task: Task, window: range, backdrop: Backdrop, wanted_kwh: float, unit_kwh: float, levels: int
) -> Iterator[Placement]:
    least_kw, most_kw = task.range_kw
    advance = np.arange(1, levels + 1)
    power_kw: Floats = (advance * unit_kwh)[:, np.newaxis] / task.hours
    cost = backdrop.added(power_kw) + np.outer(advance * unit_kwh, task.reluctance)
    cost[(power_kw < least_kw - 1e-9) | (power_kw > most_kw + 1e-9)] = np.inf

    # Rounding the energy up meets all of it, if the excess can be trimmed without going below the least power.
    for units in dict.fromkeys([np.ceil(wanted_kwh / unit_kwh - 1e-9), np.floor(wanted_kwh / unit_kwh + 1e-9)]):
        final = backdrop.unmet_price(task) * np.maximum(wanted_kwh - np.arange(units + 1) * unit_kwh, 0)
        path = Induction(task, window, cost.T[..., np.newaxis], final).path() or []
        slots = np.array([slot for slot, _, _ in path], np.intp)
        chosen_kw = np.array([power_kw[choice, slot] for slot, _, choice in path])
        excess_kwh = chosen_kw @ task.hours[slots] - task.wanted_kwh
        spare_kwh = (chosen_kw - least_kw) @ task.hours[slots]
        if excess_kwh <= spare_kwh + 1e-9:
            trim = excess_kwh / spare_kwh if excess_kwh > 1e-9 else 0.0
            yield Placement.of(task.slots, slots, chosen_kw - (chosen_kw - least_kw) * trim)
            return
