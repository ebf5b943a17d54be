"""Checks the balance at the meter, the curtailment, the limits and the cost."""

from collections.abc import Iterator
from datetime import timedelta
from math import inf

from ...model import PeakCharge, Plan, Scenario
from .batteries import clipped_kw
from .costs import hourly_bill
from .slots import EPS, Slot, differs


def check_connection(scenario: Scenario, slots: list[Slot], plan: Plan, cost: float) -> Iterator[str]:
    """Yield the faults in the flows and the totals. `cost` is what the batteries add."""
    most_in = inf if scenario.import_limit_kw is None else scenario.import_limit_kw
    most_out = inf if scenario.export_limit_kw is None else scenario.export_limit_kw
    over_kwh = 0.0
    rounding = EPS
    for index, slot in enumerate(slots):
        cut_kw, buy = plan.curtailed_kw[index], scenario.import_price[index]
        if not _may_curtail(scenario, plan, index):
            yield f"curtails PV that it may not in slot {index}"
        kw = scenario.base_load_kw[index] - scenario.pv_kw[index] + cut_kw
        kw += sum(job.power_kw[index] for job in plan.jobs.values())
        kw -= sum(battery.power_kw[index] for battery in plan.batteries.values())
        if differs(plan.grid_kw[index], kw):
            yield f"grid_kw does not balance in slot {index}"
        cost += hourly_bill(scenario, index, kw) * slot.hours
        if tier := scenario.local_import if kw > 0 else scenario.local_export:
            rounding += 1e-6 * slot.hours * tier.gain[index]
        over_kwh += max(kw - most_in, -kw - most_out, 0) * slot.hours
        rounding += 1e-6 * slot.hours * (abs(buy) + abs(scenario.export_price[index]))
    if peak := scenario.peak_charge:
        cost += max(_peak_kw(scenario, slots, peak, plan) - peak.paid_kw, 0) * peak.price_per_kw
        rounding += 1e-6 * peak.price_per_kw
    if differs(plan.over_limit_kwh, over_kwh):
        yield f"is {over_kwh:.3f} kWh over the limits, but says {plan.over_limit_kwh:.3f}"
    if not abs(plan.cost - cost) <= rounding + 1e-6 * abs(cost):
        yield f"costs {cost:.4f}, but says {plan.cost:.4f}"


def _peak_kw(scenario: Scenario, slots: list[Slot], peak: PeakCharge, plan: Plan) -> float:
    counted = [max(kw - (peak.exempt_kw[index] if peak.exempt_kw else 0), 0) for index, kw in enumerate(plan.grid_kw)]
    if (interval := peak.interval) is None:
        return max(counted)
    kwh, gone = {0: interval.drawn_kwh}, (scenario.horizon.start - interval.start) / timedelta(minutes=1)
    for kw, slot in zip(counted, slots, strict=True):
        number = int((gone + (slot.start + slot.end) / 2) // interval.minutes)
        kwh[number] = kwh.get(number, 0) + kw * slot.hours
    return max(kwh.values()) * 60 / interval.minutes


def _may_curtail(scenario: Scenario, plan: Plan, index: int) -> bool:
    chosen_kw = plan.curtailed_kw[index] - sum(clipped_kw(battery, plan, index) for battery in scenario.batteries)
    most_kw = scenario.pv_kw[index] if scenario.pv_curtailable else 0.0
    if (limited := scenario.export_curtailment) and plan.grid_kw[index] <= EPS - limited.above_kw:
        most_kw = limited.most_kw[index]
    return -EPS <= chosen_kw <= most_kw + EPS and plan.curtailed_kw[index] <= scenario.pv_kw[index] + EPS
