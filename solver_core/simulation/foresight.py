"""What the same devices could have done, had every price, load, cloud and request been known beforehand.

It is planned on a rolling horizon: a few days at a time, of which the first two are kept. It is free of the rules that
steady a real plan: a battery may change its mode in every slot, and the car takes any power.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from ..model import (
    HOUR,
    MINUTE,
    Battery,
    BatteryMode,
    ExportCurtailment,
    Horizon,
    Job,
    Method,
    Modulating,
    Scenario,
    Uninterruptible,
)
from ..model.clock import DAY, SLOT
from ..planning import plan
from .part import Part
from .tally import Tally

KEPT = 2 * DAY
BEYOND = 36 * HOUR
"""Each plan looks at least this far past the days that are kept of it."""
TIME_LIMIT = 30.0
NOTICEABLE_KWH = 0.01
"""A smaller shortfall is no missed deadline."""


def foreseen(part: Part, advance: Callable[[timedelta], None]) -> Tally:
    """Plan a part of history with hindsight."""
    setup, span, load_kw = part.setup, part.span, np.array(part.load_kw)
    battery, waiting, grid_kw = _battery(part), list(_jobs(part)), list[float]()
    given_kwh = owed_kwh = 0.0
    for first in range(0, part.slots, KEPT // SLOT):
        start = span.start + first * SLOT
        edge = min(start + KEPT, span.end)
        due = [job for job in waiting if job.earliest and job.earliest < edge]
        end = min(max([edge + BEYOND, *(job.deadline for job in due if job.deadline)]), span.end)
        window, kept = slice(first, (end - span.start) // SLOT), (edge - start) // SLOT
        batteries: tuple[Battery, ...] = ()
        if battery:
            end_value = part.leftover_per_kwh if end == span.end else 0.0
            batteries = (replace(battery, end_value_per_kwh=end_value),)
        scenario = Scenario(
            horizon=Horizon(start, SLOT / MINUTE, (end - start) // SLOT, start),
            import_price=part.prices[0][window],
            export_price=part.prices[1][window],
            base_load_kw=tuple(load_kw[window].tolist()),
            pv_kw=part.pv_kw[window],
            export_curtailment=ExportCurtailment(part.pv_kw[window]) if setup.solar.curtails else None,
            jobs=tuple(job for job in waiting if job.deadline and job.deadline <= end),
            batteries=batteries,
        )
        result = plan(scenario, Method.EXACT, TIME_LIMIT)
        for job in due:
            load_kw[window] += result.jobs[job.name].power_kw
            owed_kwh += result.jobs[job.name].unmet_kwh
            waiting.remove(job)
        if battery:
            played = result.batteries[battery.name]
            given_kwh += sum(max(kw, 0) for kw in played.power_kw[:kept]) * (SLOT / HOUR)
            battery = replace(battery, stored_kwh=min(played.stored_kwh[kept - 1], battery.capacity_kwh))
        grid_kw += result.grid_kw[:kept]
        advance(edge - start)
    gained_kwh = battery.stored_kwh - battery.min_kwh if battery else 0.0
    impossible_kwh = sum(
        each.kwh - _possible_kwh(part, each.kwh, each.span.end - each.span.start) for each in part.stays
    )
    return Tally.of(
        part,
        grid_kw,
        gained_kwh=gained_kwh,
        given_kwh=given_kwh,
        owed_kwh=owed_kwh + impossible_kwh,
        missed=1 if owed_kwh > NOTICEABLE_KWH else 0,
    )


def _possible_kwh(part: Part, kwh: float, time: timedelta) -> float:
    """Return how much of some energy the charger can deliver in a time."""
    if part.setup.car is None:
        return 0.0
    return min(kwh, part.setup.car.charger_kw * (time / HOUR))


def _jobs(part: Part) -> Iterator[Job]:
    for number, (appliance, requests) in enumerate(zip(part.setup.appliances, part.loads, strict=True)):
        for each in requests:
            start, end = each.span.start, max(each.span.end, each.span.start + each.needs)
            yield Uninterruptible(
                name=f"{number} {start}", profile_kw=appliance.profile_kw, earliest=start, deadline=end
            )
    most_kw = part.setup.car.charger_kw if part.setup.car else 0.0
    for each in part.stays:
        start, end = each.span.start, each.span.end
        kwh = _possible_kwh(part, each.kwh, end - start)
        yield Modulating(name=f"car {start}", energy_kwh=kwh, max_kw=most_kw, earliest=start, deadline=end)


def _battery(part: Part) -> Battery | None:
    if (setup := part.setup.battery) is None:
        return None
    barred = []
    if not setup.grid_charging:
        barred.append(BatteryMode.CHARGE)
    if not setup.selling:
        barred.append(BatteryMode.DISCHARGE)
    # A battery without a list of modes may take any power.
    modes = tuple(mode for mode in BatteryMode if mode not in barred) if barred else ()
    return Battery(
        name="battery",
        capacity_kwh=setup.capacity_kwh,
        stored_kwh=setup.lowest_kwh,
        min_kwh=setup.lowest_kwh,
        charge_kw=setup.power_kw,
        discharge_kw=setup.power_kw,
        charge_efficiency=setup.efficiency,
        discharge_efficiency=setup.efficiency,
        wear_per_kwh=setup.wear_per_kwh,
        modes=modes,
    )
