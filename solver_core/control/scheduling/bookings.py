"""From a plan to each appliance's schedule."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby
from statistics import fmean

from ...model import Battery, BatteryMode, BatteryPlan, Heating, Plan, Scenario, Span
from ...model.clock import SLOT
from ...planning.trial import Trial
from ..devices.battery.reasons import BatteryReasons
from ..devices.tank.tank import SHORTEST_RUN
from ..reason import Reason, Why
from .run_reasons import RunReasons
from .scenario_builder import AdmittedJob, ScenarioBuilder
from .schedule import Booking, Curtailing, Schedule

NOTHING_KW = 1e-3
NOTHING_KWH = 1e-3


def schedules_of(admission: ScenarioBuilder, scenario: Scenario, plan: Plan, deadline: float) -> dict[str, Schedule]:
    """Return each appliance's part of the plan for a scenario, with the reason for each run.

    After `deadline` on the monotonic clock, only the reasons that take no solve are given.
    """
    trial = Trial(scenario, plan, deadline)
    return {key: _schedule(key, admission, plan, trial) for key in admission.demands}


def _schedule(key: str, admission: ScenarioBuilder, plan: Plan, trial: Trial) -> Schedule:
    own = [each for each in admission.jobs if each.owner == key]
    bookings = [booking for each in own for booking in _runs(each, admission, trial)]
    short_kwh = sum(plan.jobs[each.job.name].unmet_kwh for each in own if not each.is_next)
    power_kw = sum(plan.jobs[each.job.name].power_kw[0] for each in own)
    counts_on_sun = max(plan.grid_kw[0], 0) < power_kw / 2 < sum(pv_kw[0] for pv_kw in admission.pv_kw.values())
    at_floor: tuple[Span, ...] = ()
    if battery := admission.batteries.get(key):
        result, reasons = plan.batteries[battery.name], BatteryReasons(battery, trial)
        bookings, short_kwh, power_kw = (
            list(_modes(result, admission, trial, reasons)),
            result.unmet_kwh,
            result.set_kw[0],
        )
        at_floor = admission.horizon.spans(_slots_at_floor(battery, result))
    if panels := admission.demands[key].panels:
        bookings = list(_curtailments(key, panels.curtailing, admission, plan))
    return Schedule(
        bookings=tuple(sorted(bookings, key=lambda booking: booking.span.start)),
        short_kwh=short_kwh,
        fresh_until=admission.horizon.start + SLOT,
        power_kw=power_kw,
        counts_on_sun=counts_on_sun,
        boost_at=admission.boosts.get(key),
        at_floor=at_floor,
    )


def _runs(admitted: AdmittedJob, admission: ScenarioBuilder, trial: Trial) -> Iterator[Booking]:
    job, horizon, prices = admitted.job, admission.horizon, admission.prices
    planned, reasons = trial.plan.jobs[job.name], RunReasons(admitted, admission, trial)
    hours = horizon.hours
    left = job.duration or horizon.end - horizon.now
    if admitted.ends_at is not None:
        if admitted.ends_at <= horizon.now:
            # An overdue run has room kept for it, but its end is anyone's guess.
            return
        left = admitted.ends_at - horizon.now
    for run in planned.runs:
        slots = horizon.window(run.start, run.end)
        kwh = sum(planned.power_kw[slot] * hours[slot] for slot in slots)
        if isinstance(job, Heating):
            left = timedelta(seconds=round(kwh / job.heater_kw * 3600))
            goes_on = job.is_on and slots.start == 0
            if left < SHORTEST_RUN and not goes_on:
                # The heater is not switched on for so little, so no such run is promised.
                continue
        end: datetime = min(run.end, run.start + left)
        left -= end - run.start
        if end > run.start:
            yield Booking(
                span=Span(run.start, end),
                kwh=kwh,
                cost=sum(planned.power_kw[slot] * hours[slot] * trial.job_price[slot] for slot in slots),
                estimated=any(prices[slot].estimated for slot in slots),
                is_next=admitted.is_next,
                reason=reasons.of(Span(run.start, end), slots),
            )


def _modes(result: BatteryPlan, admission: ScenarioBuilder, trial: Trial, reasons: BatteryReasons) -> Iterator[Booking]:
    """Book each spell outside `auto`. Charging costs what it adds to the bill; discharging earns the export price."""
    hours = admission.horizon.hours
    for mode, run in groupby(range(len(hours)), result.modes.__getitem__):
        if mode is not BatteryMode.AUTO:
            slots = list(run)
            moved = {slot: -result.power_kw[slot] * hours[slot] * mode.is_forced for slot in slots}
            prices = admission.export_price if mode is BatteryMode.DISCHARGE else trial.charging_price
            yield Booking(
                span=admission.horizon.spans(slots)[0],
                kwh=abs(sum(moved.values())),
                cost=sum(kwh * prices[slot] for slot, kwh in moved.items()) + 0.0,
                estimated=any(admission.prices[slot].estimated for slot in slots),
                mode=mode,
                end_kwh=result.stored_kwh[slots[-1]],
                reason=reasons.of(mode, range(slots[0], slots[-1] + 1)),
            )


def _slots_at_floor(battery: Battery, result: BatteryPlan) -> Iterator[int]:
    """Yield the slots that a battery spends in `auto` with nothing to give."""
    levels_kwh = (battery.stored_kwh, *result.stored_kwh)
    for slot, mode in enumerate(result.modes):
        if mode is BatteryMode.AUTO and max(levels_kwh[slot : slot + 2]) <= battery.min_kwh + NOTHING_KWH:
            yield slot


def _curtailments(key: str, curtailing: Curtailing, admission: ScenarioBuilder, plan: Plan) -> Iterator[Booking]:
    """Book the daylight in which export costs money. An inverter that can only stop does so where that is cheaper."""
    pv_kw, horizon = admission.pv_kw[key], admission.horizon
    lost_kw = {}
    for slot, (own_kw, sell) in enumerate(zip(pv_kw, admission.export_price, strict=True)):
        if sell >= 0 or own_kw <= NOTHING_KW:
            continue
        exported_kw = min(max(-plan.grid_kw[slot], 0), own_kw)
        if curtailing is Curtailing.GRADUALLY:
            lost_kw[slot] = min(plan.curtailed_kw[slot], own_kw)
        elif curtailing is Curtailing.ALL_OR_NOTHING and -sell * exported_kw > admission.prices[slot].price * (
            own_kw - exported_kw
        ):
            lost_kw[slot] = own_kw
    for span in horizon.spans(lost_kw):
        slots = horizon.window(span.start, span.end)
        yield Booking(
            span=span,
            kwh=sum(lost_kw[slot] * horizon.hours[slot] for slot in slots),
            cost=0.0,
            estimated=any(admission.prices[slot].estimated for slot in slots),
            reason=Reason(
                Why.EXPORT_COSTS,
                start=span.start if slots.start else None,
                price=-fmean(admission.export_price[slot] for slot in slots),
            ),
        )
