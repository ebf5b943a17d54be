"""The dynamic programmes of chapter 5.3.1: the best place for one job, against the marginal cost of all else."""

from collections.abc import Iterator

import numpy as np

from ...arrays import Floats
from ..problem.draft import Placement
from ..problem.modulating_task import ModulatingTask
from ..problem.profile_tasks import InterruptibleTask, MustRunTask, Shape, UninterruptibleTask
from .filling import filled
from .induction import Induction, free_path
from .residual_load import ResidualLoad

MOST_LEVELS = 12
MOST_STATES = 400


def place_must_run(task: MustRunTask, _window: range, _residual: ResidualLoad) -> Iterator[Placement]:
    """Offer the only placement that a job under way has."""
    yield task.from_the_start()


def place_uninterruptible(task: UninterruptibleTask, window: range, residual: ResidualLoad) -> Iterator[Placement]:
    """Offer not to run, and the best start of each shape."""
    yield Placement.of(task.slots)
    for shape in task.shapes:
        yield from _unbroken(task, shape, window, residual)


def place_interruptible(task: InterruptibleTask, window: range, residual: ResidualLoad) -> Iterator[Placement]:
    """Offer the best slots for each shape, as many as fit."""
    for shape in task.shapes:
        yield from _in_steps(task, shape, window, residual)


def place_modulating(task: ModulatingTask, window: range, residual: ResidualLoad) -> Iterator[Placement]:
    """Offer not to run, and the cheapest powers. Only minimum times need an induction."""
    yield Placement.of(task.slots)
    if not window or not task.range_kw[1]:
        return
    if task.has_spells:
        yield from _modulated(task, window, residual)
    else:
        yield from filled(task, window, residual)


def _unbroken(task: UninterruptibleTask, shape: Shape, window: range, residual: ResidualLoad) -> Iterator[Placement]:
    starts, steps = task.starts(shape, window), np.arange(len(shape.power_kw))
    if starts.size:
        cost = residual.marginal(shape.power_kw)[steps, starts[:, np.newaxis] + steps].sum(axis=1)
        best = starts[np.argmin(cost + task.reluctance[starts] * task.wanted_kwh)]
        yield Placement.of(task.slots, best + steps, shape.power_kw)


def _in_steps(task: InterruptibleTask, shape: Shape, window: range, residual: ResidualLoad) -> Iterator[Placement]:
    """Place a profile step by step. Progress is the number of steps done."""
    steps_kw = np.append(shape.power_kw, 0.0)
    cost = (residual.marginal(steps_kw) + np.outer(steps_kw, task.reluctance * task.hours)).T
    step_kwh = steps_kw * task.slot_hours
    if shape.at_once:
        step_kwh[0] = steps_kw[0] * task.hours[0]
    else:
        window = range(max(window.start, task.first_whole_slot), max(window.stop, task.first_whole_slot))
    final = residual.unmet_price(task) * np.cumsum(step_kwh[::-1])[::-1]
    if task.has_spells:
        path = Induction(task, window, cost[:, np.newaxis], final).path(at_once=shape.at_once)
        slots = None if path is None else [slot for slot, _, _ in path]
    else:
        slots = free_path(window, cost, final, at_once=shape.at_once)
    if slots is not None:
        yield Placement.of(task.slots, np.array(slots, np.intp), steps_kw[: len(slots)])


def _modulated(task: ModulatingTask, window: range, residual: ResidualLoad) -> Iterator[Placement]:
    """Place energy at a few levels of power. Progress is counted in the energy between two levels."""
    least_kw, most_kw = task.range_kw
    wanted_kwh = min(task.wanted_kwh, most_kw * task.slot_hours * len(window))
    top_kw = float(np.clip(wanted_kwh / task.slot_hours, least_kw, most_kw))
    if not top_kw:
        return
    levels = int(np.clip(MOST_STATES // min(max(task.length, 1), len(window)), 1, MOST_LEVELS))
    yield from _at_levels(task, window, residual, wanted_kwh, top_kw * task.slot_hours / levels, levels)
    if 0 < least_kw < top_kw and (residual.site.peak_price or np.isfinite(residual.site.import_limit_kw)):
        # Its least power may be the only one that fits, and is seldom among those levels.
        unit_kwh, levels = least_kw * task.slot_hours, min(int(top_kw / least_kw), levels)
        yield from _at_levels(task, window, residual, wanted_kwh, unit_kwh, levels)


def _at_levels(
    task: ModulatingTask, window: range, residual: ResidualLoad, wanted_kwh: float, unit_kwh: float, levels: int
) -> Iterator[Placement]:
    least_kw, most_kw = task.range_kw
    advance = np.arange(1, levels + 1)
    power_kw: Floats = (advance * unit_kwh)[:, np.newaxis] / task.hours
    cost = residual.added(power_kw) + np.outer(advance * unit_kwh, task.reluctance)
    cost[(power_kw < least_kw - 1e-9) | (power_kw > most_kw + 1e-9)] = np.inf

    # Rounding the energy up meets all of it, if the excess can be trimmed without going below the least power.
    for units in dict.fromkeys([np.ceil(wanted_kwh / unit_kwh - 1e-9), np.floor(wanted_kwh / unit_kwh + 1e-9)]):
        final = residual.unmet_price(task) * np.maximum(wanted_kwh - np.arange(units + 1) * unit_kwh, 0)
        path = Induction(task, window, cost.T[..., np.newaxis], final).path() or []
        slots = np.array([slot for slot, _, _ in path], np.intp)
        chosen_kw = np.array([power_kw[choice, slot] for slot, _, choice in path])
        excess_kwh = chosen_kw @ task.hours[slots] - task.wanted_kwh
        spare_kwh = (chosen_kw - least_kw) @ task.hours[slots]
        if excess_kwh <= spare_kwh + 1e-9:
            trim = excess_kwh / spare_kwh if excess_kwh > 1e-9 else 0.0
            yield Placement.of(task.slots, slots, chosen_kw - (chosen_kw - least_kw) * trim)
            return
