"""A battery, (5.14), with losses, wear and levels to reach."""

from ...arrays import Mask
from ..problem.storage import DISCHARGE, Storage
from .disjunction import Disjunction
from .linear import Linear
from .program import Goal, Program
from .targets import add_targets
from .terms import BatteryTerms, Flow

RATHER_REST = 1e-6
RATHER_INSIDE = 5e-7
"""Keeps the distance from a limit from being larger than it is, where it would seem to break a rule."""


def add_battery(program: Program, storage: Storage, wasting_pays: Mask) -> BatteryTerms:
    """Add a battery's charge, discharge and level. `wasting_pays` marks the slots with a negative price."""
    battery, hours = storage.battery, storage.hours
    slots, start, low, high = len(hours), battery.stored_kwh, battery.min_kwh, battery.full_kwh
    charge = program.variables(slots, upper=battery.charge_kw)
    discharge = program.variables(slots, upper=storage.discharge_kw)
    stored = program.variables(slots, min(low, start), max(high, start))
    gain_kw = charge * battery.charge_efficiency - discharge * (1 / battery.discharge_efficiency)
    program.equal(stored, stored.previous(start) + gain_kw * hours)

    if battery.charge_efficiency * battery.discharge_efficiency < 1 or storage.excess_pv_kw.any():
        program.disjunctions.append(Disjunction.not_both(charge, discharge))
        program.share_the_slot(charge, discharge, wasting_pays)
    if start < low:
        _never_further_out(program, discharge, low - stored, low - start)
    if start > high:
        _never_further_out(program, charge, stored - high, start - high)

    program.minimise(Goal.COST, (discharge * (battery.wear_per_kwh + RATHER_REST) + charge * RATHER_REST) * hours)
    program.minimise(Goal.COST, (start - stored[-1:]) * battery.end_value_per_kwh)
    add_targets(program, stored, start, storage.targets)
    drawn_kw = charge - discharge
    if storage.excess_pv_kw.any():
        drawn_kw += _add_clipping(program, storage, charge)
    most_exported_kw = battery.discharge_kw if storage.has_mode(DISCHARGE) else 0.0
    flow = Flow(drawn_kw, battery.charge_kw + storage.excess_pv_kw, most_exported_kw)
    return BatteryTerms(charge, discharge, stored, flow)


def _add_clipping(program: Program, storage: Storage, charge: Linear) -> Linear:
    """Return the PV that a hybrid inverter loses: what it cannot pass, unless that goes into the battery."""
    clipped = program.variables(len(charge), upper=storage.excess_pv_kw)
    from_ac = program.variables(len(charge), upper=storage.battery.charge_kw)
    program.equal(charge, storage.excess_pv_kw - clipped + from_ac)
    program.disjunctions.append(Disjunction.not_both(from_ac, clipped))
    return clipped


def _never_further_out(program: Program, outwards_kw: Linear, beyond_kwh: Linear, at_start_kwh: float) -> None:
    """Let a battery that starts outside a limit move towards that limit only in slots that end inside it."""
    outside = program.excess(beyond_kwh, 0.0, at_start_kwh)
    program.minimise(Goal.COST, outside * RATHER_INSIDE)
    program.at_most(outside, outside.previous(at_start_kwh))
    program.disjunctions.append(Disjunction.not_both(outwards_kw, outside))
