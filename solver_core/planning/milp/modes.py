"""What a battery's modes allow.

These rows never cut off a plan that the modes can carry out, so the programme's bound holds. They let through a
few that the modes cannot, so the orders themselves come from `operating`.
"""

from collections.abc import Mapping

import numpy as np

from ...model import BatteryMode
from ..problem import Problem
from ..storage import Storage
from .flows import BatteryTerms, GridTerms, JobTerms
from .linear import Linear
from .program import Either, Program


def bound_by_modes(
    program: Program,
    problem: Problem,
    storage: Storage,
    batteries: Mapping[str, BatteryTerms],
    jobs: Mapping[str, JobTerms],
) -> None:
    """Add the linear part: unforced, a battery takes no more than the surplus and gives no more than the use."""
    own, modes = batteries[storage.name], storage.battery.modes
    others = [terms for terms in batteries.values() if terms is not own]
    nothing = Linear.constant(np.zeros(problem.site.slots))
    jobs_kw = sum((terms.power_kw for terms in jobs.values()), nothing)
    least_load_kw = problem.site.idle_kw + jobs_kw.offset
    if BatteryMode.CHARGE not in modes:
        surplus_kw = np.maximum(-least_load_kw, storage.excess_pv_kw)
        program.at_most(own.charge, sum((terms.discharge for terms in others), nothing) + surplus_kw)
    if BatteryMode.DISCHARGE not in modes:
        clipping_kw = sum(each.excess_pv_kw for each in problem.batteries)
        use_kw = jobs_kw - jobs_kw.offset + np.maximum(least_load_kw + clipping_kw, 0)
        program.at_most(own.discharge, sum((terms.charge for terms in others), use_kw))
    for name in storage.battery.spares:
        on = jobs[name].on
        share = jobs[name].power_kw * (1 / max(problem.tasks[name].range_kw[1], 1e-6)) if on is None else on
        program.at_most(own.discharge, (1.0 - share) * storage.discharge_kw)


def add_mode_rules(
    program: Program, storage: Storage, own: BatteryTerms, grid: GridTerms, jobs: Mapping[str, JobTerms]
) -> None:
    """Add the either-or part, for importing and for exporting."""
    battery, modes = storage.battery, set(storage.battery.modes)
    # Where one of these is zero, the battery can do no more in that direction.
    could_give = (storage.discharge_kw - own.discharge, own.stored - battery.min_kwh)
    could_take = (battery.charge_kw - own.charge, battery.full_kwh - own.stored)
    from_ac = own.charge - storage.excess_pv_kw
    giving = (BatteryMode.DISCHARGE, BatteryMode.NO_DISCHARGE, own.discharge, could_give)
    taking = (BatteryMode.CHARGE, BatteryMode.NO_CHARGE, own.charge, could_take)

    for flow, helping, (against, _, _, could_worsen), worsening in (
        (grid.bought, giving, taking, from_ac),
        (grid.sold + grid.curtailed, taking, giving, own.discharge),
    ):
        forced, hold, help_kw, could_help = helping
        if forced not in modes or battery.fixed_power:
            may_rest = (help_kw,) if modes & {hold, against} else ()
            program.eithers.append(Either((flow, *could_help, *may_rest)))
        if against not in modes or battery.fixed_power:
            program.eithers.append(Either((flow, worsening, *(could_worsen if against in modes else ()))))
    if battery.charge_efficiency * battery.discharge_efficiency == 1:
        program.eithers.append(Either((own.charge, own.discharge)))
    program.eithers += [
        Either((own.discharge, jobs[name].power_kw)) for name in battery.spares if jobs[name].on is None
    ]
