"""From a home's plan to its declaration for a day-ahead round: what it must import, and what can move (2.16)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil

import numpy as np

from ...arrays import Floats, Mask
from ...community.messages import MOST_LOADS, Load, Needs, Opening
from ...community.supply import Evening
from ...model import HOUR, MINUTE, Horizon, Target
from ...model.clock import SLOT
from ...planning.trial import Trial
from ..scheduling.outlook import Outlook

SPARE_SHARE = 0.5
"""The home asks for spare room of this share of its forecast base load."""
MOSTLY = 0.9
"""A run that takes less than this share from the grid depends on the sun or the battery, and is not offered to move."""
NOTHING_KW = 1e-3
WH_PER_KW = 1000 * (SLOT / HOUR)


@dataclass(frozen=True)
class Movable:
    """Planned power that could as well be drawn in other slots of a window, at up to `most_kw`."""

    power_kw: Floats
    window: range
    most_kw: float
    least_kw: float | None = None
    """None if it cannot turn its power down."""
    is_whole: bool = False
    """Whether it can move only in one piece, as a programme does."""

    def imported_kw(self, slots: range, import_kw: Floats) -> Floats:
        """Return the part of some slots' import that would move with it."""
        own_kw = self.power_kw[slots]
        kw = np.minimum(own_kw, import_kw[slots])
        if self.is_whole:
            is_mostly_imported = kw.sum() >= MOSTLY * self.power_kw.sum()
            return kw if is_mostly_imported else np.zeros_like(kw)
        if self.least_kw is None:
            return np.where(kw >= MOSTLY * own_kw, kw, 0.0)
        return kw

    def roomiest(self, room_kw: Floats) -> tuple[range, float]:
        """Return the unbroken stretch of intervals in which it could draw the most energy, and its power there."""
        options = [(range(0), self.most_kw)]
        options += [(stretch, self.most_kw) for stretch in _stretches(room_kw >= self.most_kw - NOTHING_KW)]
        if self.least_kw is not None and self.least_kw <= room_kw.min() < self.most_kw:
            options.append((range(len(room_kw)), float(room_kw.min())))
        return max(options, key=lambda option: len(option[0]) * option[1])


def needs_of(outlook: Outlook, opening: Opening, worth_per_kwh: float, most_wh: int) -> Needs | None:
    """Declare the import that a plan has for a day; None if it does not reach that far.

    What a device draws from the grid may move within the device's window, and all else has to stay. Beyond that, the
    home asks for spare room, whose first kWh is worth `worth_per_kwh`. No interval has more than `most_wh`.
    """
    size = opening.minutes * MINUTE // SLOT
    day = outlook.scenario.horizon.window(opening.start, opening.start + opening.intervals * size * SLOT)
    if len(day) != opening.intervals * size:
        return None

    def by_interval(power_kw: Floats) -> tuple[int, ...]:
        energy_wh = WH_PER_KW * power_kw[day].reshape(-1, size).sum(axis=1)
        return tuple(round(min(wh, most_wh)) for wh in energy_wh.tolist())

    fixed_kw, loads = np.maximum(outlook.plan.grid_kw, 0), list[Load]()
    spare_kw = _with_spare_kw(outlook) - fixed_kw
    # The hub bounds each load by itself, so each gets only the room that the others could never take.
    limit_kw = np.minimum(Trial(outlook.scenario, outlook.plan).most_import_kw(), most_wh / WH_PER_KW / size)
    for each in sorted(_movables(outlook), key=lambda each: -each.power_kw[each.window].sum()):
        # These are the intervals that lie wholly within its window, and their slots.
        first = ceil((max(each.window.start, day.start) - day.start) / size)
        end = (min(each.window.stop, day.stop) - day.start) // size
        slots = range(day.start + first * size, day.start + end * size)
        imported_kw = each.imported_kw(slots, fixed_kw)
        wh = round(WH_PER_KW * imported_kw.sum())
        if wh <= 0 or len(loads) == MOST_LOADS:
            continue
        room_kw = (limit_kw[slots] - fixed_kw[slots] + imported_kw).reshape(-1, size).min(axis=1)
        stretch, kw = each.roomiest(room_kw)
        interval_wh = min(ceil(WH_PER_KW * size * kw - NOTHING_KW), most_wh)
        if wh <= len(stretch) * interval_wh:
            fixed_kw[slots] -= imported_kw
            limit_kw[slots[stretch.start * size : stretch.stop * size]] -= kw
            loads.append(Load(wh, first + stretch.start, first + stretch.stop, interval_wh))
    least_wh = by_interval(fixed_kw)
    omega = worth_per_kwh + opening.alpha * sum(least_wh) / 1000
    return Needs(opening.start, omega, least_wh, by_interval(fixed_kw + spare_kw), tuple(loads))


def evening_of(outlook: Outlook, opening: Opening) -> Evening:
    """Return the most that the home may want to import in each slot before the day of a round begins."""
    before = outlook.scenario.horizon.window(None, opening.start)
    most_kw = tuple(np.round(_with_spare_kw(outlook)[before], 3).tolist())
    return Evening(opening.start, most_kw, tuple(job.name for job in outlook.scenario.jobs))


def _with_spare_kw(outlook: Outlook) -> Floats:
    return np.asarray(np.maximum(outlook.plan.grid_kw + SPARE_SHARE * np.maximum(outlook.base_load_kw, 0), 0))


def _movables(outlook: Outlook) -> Iterator[Movable]:
    """Yield the jobs that have not begun, and each battery's charging between two of its discharges."""
    scenario, plan, horizon = outlook.scenario, outlook.plan, outlook.scenario.horizon
    for job in scenario.jobs:
        planned = plan.jobs[job.name]
        if job.is_under_way or not planned.slots:
            continue
        power_kw, is_whole = np.array(planned.power_kw), job.runs_whole
        # At its mean power, a programme is given room for as long as it runs.
        most_kw = power_kw[list(planned.slots)].mean() if is_whole else power_kw.max()
        for window in _between(job.levels_due, horizon.window(job.earliest, job.deadline), horizon):
            yield Movable(power_kw, window, float(most_kw), job.lowest_kw, is_whole)
    for battery in scenario.batteries:
        charge_kw = -np.array(plan.batteries[battery.name].power_kw)
        for stretch in _stretches(charge_kw >= -NOTHING_KW):
            for window in _between(battery.targets, stretch, horizon):
                yield Movable(np.maximum(charge_kw, 0), window, float(charge_kw[window].max()), least_kw=0.0)


def _stretches(mask: Mask) -> Iterator[range]:
    """Yield each unbroken range of indices at which a mask is set."""
    for is_set, group in groupby(range(len(mask)), mask.item):
        if is_set:
            indices = list(group)
            yield range(indices[0], indices[-1] + 1)


def _between(targets: Sequence[Target], window: range, horizon: Horizon) -> Iterator[range]:
    """Cut a window at each target, since energy that is stored for one cannot come after it."""
    cuts = {edge for each in targets if (edge := horizon.window(None, each.at).stop) in window}
    return (range(*edges) for edges in pairwise(sorted({window.start, *cuts, window.stop})))
