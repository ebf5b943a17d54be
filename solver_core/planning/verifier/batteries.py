"""Checks a battery's ratings and level, and that its modes give its powers."""

from collections.abc import Iterator
from math import inf

from ...model import Battery, BatteryMode, Plan, Scenario
from .slots import EPS, Slot, differs, lacking_kwh, series_differ


def check_battery(scenario: Scenario, slots: list[Slot], battery: Battery, plan: Plan) -> tuple[list[str], float]:
    """Follow the battery's level. Return the faults, and its wear less its end value."""
    result, levels, cost = plan.batteries[battery.name], [battery.stored_kwh], 0.0
    if battery.modes and not len(result.modes) == len(result.set_kw) == len(slots):
        return ["does not have an order for each slot"], cost
    faults: list[str] = []
    if not battery.modes and (result.modes or result.set_kw):
        faults.append("has orders, but takes none")
    for index, (kw, slot) in enumerate(zip(result.power_kw, slots, strict=True)):
        stored = levels[-1]
        levels.append(
            stored - kw * slot.hours * (1 / battery.discharge_efficiency if kw > 0 else battery.charge_efficiency)
        )
        cost += max(kw, 0) * slot.hours * battery.wear_per_kwh
        if not -battery.charge_kw - EPS <= kw <= min(battery.discharge_kw, max(_ac_room_kw(battery, index), 0)) + EPS:
            faults.append(f"is beyond its rating in slot {index}")
        if not min(battery.min_kwh, stored) - EPS <= levels[-1] <= max(battery.full_kwh, stored) + EPS:
            faults.append(f"is outside its limits after slot {index}")
        if battery.modes:
            faults += (
                f"{fault} in slot {index}" for fault in _check_order(scenario, battery, plan, index, slot, stored)
            )
    if series_differ(result.stored_kwh, levels[1:]):
        faults.append("does not hold the energy that it says")
    lacking = max(battery.end_kwh - levels[-1], 0) + lacking_kwh(scenario, slots, levels, battery.targets)
    if differs(result.unmet_kwh, lacking):
        faults.append(f"is {lacking:.3f} kWh short of its targets, but says {result.unmet_kwh:.3f}")
    return faults, cost - (levels[-1] - battery.stored_kwh) * battery.end_value_per_kwh


def clipped_kw(battery: Battery, plan: Plan, index: int) -> float:
    """Return the PV that a battery's inverter can neither pass nor store in a slot."""
    return max(min(plan.batteries[battery.name].power_kw[index], 0) - _ac_room_kw(battery, index), 0)


def _ac_room_kw(battery: Battery, index: int) -> float:
    return battery.hybrid.limit_kw - battery.hybrid.pv_kw[index] if battery.hybrid else inf


def _check_order(
    scenario: Scenario, battery: Battery, plan: Plan, index: int, slot: Slot, stored: float
) -> Iterator[str]:
    result = plan.batteries[battery.name]
    mode, set_kw, kw = result.modes[index], result.set_kw[index], result.power_kw[index]
    if mode not in battery.modes:
        yield f"has no mode {mode}, but is in it"
        return
    if kw > EPS and any(index in plan.jobs[name].slots for name in battery.spares):
        yield "discharges during a job that it spares"

    most_in = min(battery.charge_kw, max(battery.full_kwh - stored, 0) / battery.charge_efficiency / slot.hours)
    most_out = min(battery.discharge_kw, max(stored - battery.min_kwh, 0) * battery.discharge_efficiency / slot.hours)
    if mode.is_forced:
        rated_kw = battery.charge_kw if mode is BatteryMode.CHARGE else battery.discharge_kw
        if not (rated_kw if battery.fixed_power else 0) - EPS <= set_kw <= rated_kw + EPS:
            yield "is set to a power that it cannot be"
        wanted_kw = -set_kw if mode is BatteryMode.CHARGE else min(set_kw, max(_ac_room_kw(battery, index), 0))
    else:
        if differs(set_kw, 0):
            yield f"is set to a power, which {mode} does not take"
        # It steers the meter to zero, and PV is curtailed only after that.
        others_kw = sum(clipped_kw(each, plan, index) for each in scenario.batteries if each is not battery)
        wanted_kw = plan.grid_kw[index] + kw - plan.curtailed_kw[index] + others_kw
        wanted_kw = min(wanted_kw, _ac_room_kw(battery, index), 0 if mode is BatteryMode.NO_DISCHARGE else inf)
        wanted_kw = max(wanted_kw, 0 if mode is BatteryMode.NO_CHARGE else -inf)
    # The level is known to a rounding error, which is a large power in a slot that is nearly over.
    if abs(kw - min(max(wanted_kw, -most_in), most_out)) > EPS + 1e-5 / slot.hours:
        yield f"does not do what {mode} does"
