"""A battery, (5.14), with losses, wear and a level to end on."""

import numpy as np

from ...model import Battery
from ..arrays import Floats, Mask
from .flows import Flow
from .linear import Linear
from .program import NOISE, Either, Goal, Program

RATHER_REST = 1e-6


def add_battery(program: Program, battery: Battery, hours: Floats) -> Flow:
    """Add a battery's charge, discharge and level."""
    slots, start, low, high = len(hours), battery.stored_kwh, battery.min_kwh, battery.full_kwh
    charge = program.variables(slots, upper=battery.charge_kw)
    discharge = program.variables(slots, upper=battery.discharge_kw)
    stored = program.variables(slots, min(low, start), max(high, start))
    gain_kw = charge * battery.charge_efficiency - discharge * (1 / battery.discharge_efficiency)
    program.equal(stored, stored.previous(start) + gain_kw * hours)

    if battery.charge_efficiency * battery.discharge_efficiency < 1:
        program.eithers.append(Either(charge, discharge))
    if start < low:
        _never_further_out(program, discharge, low - stored, low - start)
    if start > high:
        _never_further_out(program, charge, stored - high, start - high)

    final = stored[-1:]
    program.minimise(Goal.COST, (discharge * (battery.wear_per_kwh + RATHER_REST) + charge * RATHER_REST) * hours)
    program.minimise(Goal.COST, (start - final) * battery.end_value_per_kwh)
    program.minimise(Goal.UNMET, program.excess(battery.end_kwh - final, 0.0))
    return Flow(charge - discharge, battery.charge_kw, battery.discharge_kw)


def _never_further_out(program: Program, outwards_kw: Linear, beyond_kwh: Linear, at_start_kwh: float) -> None:
    """Let a battery that starts outside a limit move towards that limit only in slots that end inside it."""
    outside = program.variables(len(beyond_kwh), upper=at_start_kwh)
    program.at_most(beyond_kwh, outside)
    program.at_most(outside, outside.previous(at_start_kwh))

    def has_come_inside(x: Floats) -> Mask:
        return np.logical_or.accumulate(beyond_kwh.at(x) <= NOISE)

    program.eithers.append(Either(outwards_kw, outside, has_come_inside))
