"""From a home's plan to its declaration for a day-ahead round, (2.16)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from math import ceil

import numpy as np

from ..community.messages import MOST_LOADS, Load, Needs, Opening
from ..community.supply import Evening
from ..model import HOUR, MINUTE, Heating, Horizon, Modulating, MustRun, Target, Uninterruptible
from ..model.clock import SLOT
from ..planning.arrays import Floats
from ..planning.trial import Trial
from .outlook import Outlook

SPARE_SHARE = 0.5
"""The home has use for this much more than the forecast of its base load."""
MOSTLY = 0.9
"""A run of which less comes from the grid is tied to the sun or to the battery."""
NOTHING_KW = 1e-3
WH_PER_KW = 1000 * (SLOT / HOUR)


@dataclass(frozen=True)
class Movable:
    """Planned power that could as well be drawn in other slots of a window, at up to `most_kw`."""

    power_kw: Floats
    window: range
    most_kw: float
    is_adjustable: bool
    is_whole: bool = False

    def imported_kw(self, slots: range, import_kw: Floats) -> Floats:
        """Return the part of some slots' import that would move with it."""
        own_kw = self.power_kw[slots]
        kw = np.minimum(own_kw, import_kw[slots])
        if self.is_whole:
            return np.asarray(kw * (kw.sum() >= MOSTLY * self.power_kw.sum()))
        return kw if self.is_adjustable else np.asarray(kw * (kw >= MOSTLY * own_kw))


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
    for each in sorted(_movables(outlook), key=lambda each: -each.power_kw[each.window].sum()):
        first = ceil((max(each.window.start, day.start) - day.start) / size)
        end = (min(each.window.stop, day.stop) - day.start) // size
        slots = range(day.start + first * size, day.start + end * size)
        imported_kw = each.imported_kw(slots, fixed_kw)
        if (wh := min(round(WH_PER_KW * imported_kw.sum()), (end - first) * most_wh)) > 0 and len(loads) < MOST_LOADS:
            fixed_kw[slots] -= imported_kw
            loads.append(Load(wh, first, end, round(WH_PER_KW * size * each.most_kw)))
    least_wh, with_spare_wh = by_interval(fixed_kw), by_interval(fixed_kw + spare_kw)
    limit_wh = by_interval(np.array(Trial(outlook.scenario, outlook.plan).most_import_kw()))
    omega = worth_per_kwh + opening.alpha * sum(least_wh) / 1000
    return Needs(opening.start, omega, least_wh, with_spare_wh, _within(loads, np.subtract(limit_wh, with_spare_wh)))


def evening_of(outlook: Outlook, opening: Opening) -> Evening:
    """Return the most that a plan has use for until the day of a round begins."""
    before = outlook.scenario.horizon.window(None, opening.start)
    return Evening(opening.start, tuple(np.round(_with_spare_kw(outlook)[before], 3).tolist()))


def _with_spare_kw(outlook: Outlook) -> Floats:
    return np.asarray(np.maximum(outlook.plan.grid_kw + SPARE_SHARE * np.maximum(outlook.base_load_kw, 0), 0))


def _within(loads: Sequence[Load], room_wh: Floats) -> tuple[Load, ...]:
    """Lower the loads' powers so that all could run at once, since the hub bounds each by itself.

    Each keeps what it needs to get its energy. The weakest are served first, as the strongest are mostly adjustable.
    """
    least_wh = [ceil(each.wh / (each.end - each.first)) for each in loads]
    for each, wh in zip(loads, least_wh, strict=True):
        room_wh[each.first : each.end] -= wh
    fitted = []
    for each, wh in sorted(zip(loads, least_wh, strict=True), key=lambda pair: pair[0].most_wh):
        more_wh = max(min(each.most_wh - wh, int(room_wh[each.first : each.end].min())), 0)
        room_wh[each.first : each.end] -= more_wh
        fitted.append(replace(each, most_wh=wh + more_wh))
    return tuple(fitted)


def _movables(outlook: Outlook) -> Iterator[Movable]:
    scenario, plan, horizon = outlook.scenario, outlook.plan, outlook.scenario.horizon
    for job in scenario.jobs:
        planned = plan.jobs[job.name]
        if isinstance(job, MustRun) or not planned.slots:
            continue
        power_kw, is_whole = np.array(planned.power_kw), isinstance(job, Uninterruptible)
        # At its mean power, a programme is given room for as long as it runs.
        most_kw = power_kw[list(planned.slots)].mean() if is_whole else power_kw.max()
        targets = job.targets if isinstance(job, Heating) else ()
        for window in _between(targets, horizon.window(job.earliest, job.deadline), horizon):
            yield Movable(power_kw, window, float(most_kw), isinstance(job, Modulating), is_whole)
    for battery in scenario.batteries:
        charge_kw = -np.array(plan.batteries[battery.name].power_kw)
        for discharges, run in groupby(range(horizon.slots), (charge_kw < -NOTHING_KW).__getitem__):
            slots = list(run)
            for window in () if discharges else _between(battery.targets, range(slots[0], slots[-1] + 1), horizon):
                yield Movable(np.maximum(charge_kw, 0), window, float(charge_kw[window].max()), is_adjustable=True)


def _between(targets: Sequence[Target], window: range, horizon: Horizon) -> Iterator[range]:
    """Cut a window at each target, since energy that is stored for one cannot come after it."""
    cuts = {edge for each in targets if (edge := horizon.window(None, each.at).stop) in window}
    return (range(*edges) for edges in pairwise(sorted({window.start, *cuts, window.stop})))
