"""What a battery's modes allow.

A mode is not linear. In `auto` a battery covers the home, unless it is at its rating or runs empty, and it cannot
choose to cover a part. But each mode is a few *regimes* that are linear, and in each slot one regime holds.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, Ints
from ..problem.storage import AUTO, CHARGE, DISCHARGE, NO_CHARGE, NO_DISCHARGE, Storage
from .disjunction import Disjunction
from .linear import Linear
from .program import Program
from .terms import BatteryTerms, GridTerms


class Regimes(Disjunction):
    """The alternatives of one battery, and in `modes` the mode that each belongs to."""

    def __init__(self, storage: Storage, own: BatteryTerms, grid: GridTerms) -> None:
        battery = storage.battery
        # Each of these holds where its expressions are at most zero.
        no_import = [grid.bought]
        no_surplus = [grid.sold, grid.curtailed]
        not_giving = [own.discharge]
        not_taking = [own.charge - storage.excess_pv_kw]
        gives_its_most = [storage.discharge_kw - own.discharge]
        takes_its_most = [battery.charge_kw - own.charge]
        ends_empty = [own.stored - battery.min_kwh]
        ends_full = [battery.full_kwh - own.stored]
        gives_a_set_power = [np.minimum(storage.set_range_kw(DISCHARGE)[0], storage.discharge_kw) - own.discharge]
        takes_a_set_power = [storage.set_range_kw(CHARGE)[0] - own.charge]

        covering = [
            no_surplus + not_taking + no_import,
            no_surplus + not_taking + gives_its_most,
            no_surplus + not_taking + ends_empty,
        ]
        storing = [
            no_import + not_giving + no_surplus,
            no_import + not_giving + takes_its_most,
            no_import + not_giving + ends_full,
        ]
        by_mode = {
            AUTO: [*covering, *storing],
            NO_DISCHARGE: [not_giving + not_taking + no_surplus, *storing],
            NO_CHARGE: [*covering, [*not_giving, own.charge, *no_import]],
            CHARGE: [not_giving + takes_a_set_power, not_giving + ends_full],
            DISCHARGE: [[own.charge, *gives_a_set_power], [own.charge, *ends_empty]],
        }
        modes = [mode for mode in by_mode if storage.has_mode(mode)]
        super().__init__([regime for mode in modes for regime in by_mode[mode]])
        self.modes: Ints = np.array([mode for mode in modes for _ in by_mode[mode]])
        at_set_power = by_mode[CHARGE][0], by_mode[DISCHARGE][0]
        self.is_at_set_power = [any(regime is each for each in at_set_power) for regime in self.alternatives]


def bound_by_modes(
    program: Program, batteries: Sequence[tuple[Storage, BatteryTerms]], load_kw: Floats, jobs_kw: Linear
) -> None:
    """Add what holds in every regime: unforced, batteries take at most the surplus and give at most the use.

    `load_kw` is what the home draws whatever is decided, and `jobs_kw` what the decisions add to that.
    """
    nothing = Linear.constant(np.zeros(len(load_kw)))
    clipping_kw = sum(storage.excess_pv_kw for storage, _ in batteries)
    surplus_kw = nothing + np.maximum(-load_kw, clipping_kw)
    use_kw = jobs_kw + np.maximum(load_kw + clipping_kw, 0)
    if len(batteries) > 1:
        # What one battery gives or takes is a surplus or a use to the others.
        surplus_kw = sum((terms.discharge for _, terms in batteries), surplus_kw)
        use_kw = sum((terms.charge for _, terms in batteries), use_kw)
    if taking := [terms.charge for storage, terms in batteries if not storage.has_mode(CHARGE)]:
        program.at_most(sum(taking, nothing), surplus_kw)
    if giving := [terms.discharge for storage, terms in batteries if not storage.has_mode(DISCHARGE)]:
        program.at_most(sum(giving, nothing), use_kw)
