"""From a home's plan to its declaration for a day-ahead round, (2.16)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil

import numpy as np
from numpy.typing import NDArray

from ..community.messages import MOST_LOADS, Load, Needs, Opening
from ..model import HOUR, MINUTE, Heating, Horizon, MustRun, Target, Uninterruptible
from ..model.clock import SLOT
from .outlook import Outlook

SPARE_SHARE = 0.5
"""The home has use for this much more than the forecast of its base load."""
NOTHING_KW = 1e-3
WH_PER_KW = 1000 * (SLOT / HOUR)


@dataclass(frozen=True)
class Movable:
    """Planned power that could as well be drawn in other slots of a window, at up to `most_kw`."""

    power_kw: NDArray[np.float64]
    window: range
    most_kw: float


def needs_of(outlook: Outlook, opening: Opening, worth_per_kwh: float, most_wh: int) -> Needs | None:
    """Declare the import that a plan has for a day; None if it does not reach that far.

    What a device draws from the grid may move within the device's window, and all else has to stay. Beyond that, the
    home asks for spare room, whose first kWh is worth `worth_per_kwh`. No interval has more than `most_wh`.
    """
    size = opening.minutes * MINUTE // SLOT
    day = outlook.scenario.horizon.window(opening.start, opening.start + opening.intervals * size * SLOT)
    if len(day) != opening.intervals * size:
        return None

    def by_interval(power_kw: NDArray[np.float64]) -> tuple[int, ...]:
        energy_wh = WH_PER_KW * power_kw[day].reshape(-1, size).sum(axis=1)
        return tuple(min(round(wh), most_wh) for wh in energy_wh.tolist())

    grid_kw = np.array(outlook.plan.grid_kw)
    fixed_kw, loads = np.maximum(grid_kw, 0), list[Load]()
    spare_kw = np.maximum(grid_kw + SPARE_SHARE * np.maximum(outlook.base_load_kw, 0), 0) - fixed_kw
    for each in sorted(_movables(outlook), key=lambda each: -each.power_kw[each.window].sum()):
        first = ceil((max(each.window.start, day.start) - day.start) / size)
        end = (min(each.window.stop, day.stop) - day.start) // size
        slots = range(day.start + first * size, day.start + end * size)
        imported_kw = np.minimum(each.power_kw[slots], fixed_kw[slots])
        if (wh := min(round(WH_PER_KW * imported_kw.sum()), (end - first) * most_wh)) > 0 and len(loads) < MOST_LOADS:
            fixed_kw[slots] -= imported_kw
            at_once_wh = max(round(WH_PER_KW * size * each.most_kw), ceil(wh / (end - first)))
            loads.append(Load(wh, first, end, min(at_once_wh, most_wh)))
    least_wh = by_interval(fixed_kw)
    omega = worth_per_kwh + opening.alpha * sum(least_wh) / 1000
    return Needs(opening.start, omega, least_wh, by_interval(fixed_kw + spare_kw), tuple(loads))


def _movables(outlook: Outlook) -> Iterator[Movable]:
    """Go by the powers in the plan, which are known to keep the connection's limits."""
    scenario, plan, horizon = outlook.scenario, outlook.plan, outlook.scenario.horizon
    for job in scenario.jobs:
        planned = plan.jobs[job.name]
        if isinstance(job, MustRun) or not planned.slots:
            continue
        power_kw = np.array(planned.power_kw)
        # At its mean power, a programme is given room for as long as it runs.
        most_kw = power_kw[list(planned.slots)].mean() if isinstance(job, Uninterruptible) else power_kw.max()
        targets = job.targets if isinstance(job, Heating) else ()
        for window in _between(targets, horizon.window(job.earliest, job.deadline), horizon):
            yield Movable(power_kw, window, float(most_kw))
    for battery in scenario.batteries:
        charge_kw = -np.array(plan.batteries[battery.name].power_kw)
        for discharges, run in groupby(range(horizon.slots), (charge_kw < -NOTHING_KW).__getitem__):
            slots = list(run)
            for window in () if discharges else _between(battery.targets, range(slots[0], slots[-1] + 1), horizon):
                yield Movable(np.maximum(charge_kw, 0), window, float(charge_kw[window].max()))


def _between(targets: Sequence[Target], window: range, horizon: Horizon) -> Iterator[range]:
    """Cut a window at each target, since energy that is stored for one cannot come after it."""
    cuts = {edge for each in targets if (edge := horizon.window(None, each.at).stop) in window}
    return (range(*edges) for edges in pairwise(sorted({window.start, *cuts, window.stop})))
