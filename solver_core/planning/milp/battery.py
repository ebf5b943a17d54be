"""A battery, (5.14), with losses, wear and levels to reach."""

import numpy as np

from ..arrays import Floats, Mask
from ..storage import Storage
from .flows import BatteryTerms, Flow
from .linear import Linear
from .program import NOISE, TIGHT, Either, Goal, Program
from .targets import add_targets

RATHER_REST = 1e-6


def add_battery(program: Program, storage: Storage) -> BatteryTerms:
    """Add a battery's charge, discharge and level."""
    battery, hours = storage.battery, storage.hours
    slots, start, low, high = len(hours), battery.stored_kwh, battery.min_kwh, battery.full_kwh
    charge = program.variables(slots, upper=battery.charge_kw)
    discharge = program.variables(slots, upper=storage.discharge_kw)
    stored = program.variables(slots, min(low, start), max(high, start))
    gain_kw = charge * battery.charge_efficiency - discharge * (1 / battery.discharge_efficiency)
    program.equal(stored, stored.previous(start) + gain_kw * hours)

    if battery.charge_efficiency * battery.discharge_efficiency < 1 or storage.excess_pv_kw.any():
        program.eithers.append(Either((charge, discharge)))
    if start < low:
        _never_further_out(program, discharge, low - stored, low - start)
    if start > high:
        _never_further_out(program, charge, stored - high, start - high)

    final = stored[-1:]
    program.minimise(Goal.COST, (discharge * (battery.wear_per_kwh + RATHER_REST) + charge * RATHER_REST) * hours)
    program.minimise(Goal.COST, (start - final) * battery.end_value_per_kwh)
    add_targets(program, stored, start, storage.targets)
    drawn_kw = charge - discharge
    if storage.excess_pv_kw.any():
        # What the inverter cannot pass is lost, unless it goes into the battery.
        clipped = program.variables(slots, upper=storage.excess_pv_kw)
        from_ac = program.variables(slots, upper=battery.charge_kw)
        program.equal(charge, storage.excess_pv_kw - clipped + from_ac)
        program.eithers.append(Either((from_ac, clipped), lambda x: charge.at(x) >= storage.excess_pv_kw))
        drawn_kw += clipped
    flow = Flow(drawn_kw, battery.charge_kw + storage.excess_pv_kw, battery.discharge_kw)
    return BatteryTerms(charge, discharge, stored, flow)


def _never_further_out(program: Program, outwards_kw: Linear, beyond_kwh: Linear, at_start_kwh: float) -> None:
    """Let a battery that starts outside a limit move towards that limit only in slots that end inside it."""
    outside = program.excess(beyond_kwh, 0.0, at_start_kwh)
    program.minimise(Goal.COST, outside * TIGHT)
    program.at_most(outside, outside.previous(at_start_kwh))

    def has_come_inside(x: Floats) -> Mask:
        return np.logical_or.accumulate(beyond_kwh.at(x) <= NOISE)

    program.eithers.append(Either((outwards_kw, outside), has_come_inside))
