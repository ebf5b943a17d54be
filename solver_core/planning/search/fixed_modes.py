"""Solving again with the batteries' modes fixed.

Orders come from an induction over a few levels and powers. Once they are known, each slot is in one regime, and that is
linear. So the relaxation can find the very best powers and the lowest peak that the same orders allow.
"""

import numpy as np

from ...arrays import Floats
from ..battery_orders.options import given
from ..battery_orders.replay import replayed
from ..milp.disjunction import Condition
from ..milp.linear import NO_ROWS, Linear
from ..milp.neighbourhoods import pinned
from ..problem.draft import Draft, Orders
from ..problem.storage import CHARGE, DISCHARGE, Storage
from .relaxed_home import RelaxedHome


def with_modes_fixed(home: RelaxedHome, draft: Draft) -> Draft | None:
    """Return a draft with the same modes and the same changes, in which all powers are adjusted."""
    problem, milp = home.problem, home.milp
    x = milp.flows_of(draft)
    conditions: list[Condition] = []
    steps = [NO_ROWS]
    for storage in problem.batteries:
        regimes, orders = milp.regimes.get(storage.name), draft.orders[storage.name]
        if regimes is None:
            continue
        violations = np.where(regimes.modes == orders.modes[:, np.newaxis], regimes.violations(x).round(6), np.inf)
        # A battery that has stopped short of its set power is full or empty, and has to stay so.
        has_stopped = np.abs(draft.battery_kw[storage.name]) < orders.set_kw - 1e-6
        violations += 1e-3 * np.outer(has_stopped, regimes.is_at_set_power)
        for slot, regime in enumerate(violations.argmin(axis=1).tolist()):
            conditions += regimes.conditions(slot, regime)
        terms = milp.batteries[storage.name]
        steps += _same_steps(storage, orders, terms.charge + terms.discharge, x)

    home.relaxation.set_cuts(Linear.stacked(steps))
    bounds = pinned(milp, home.relaxation.bounds, draft.jobs)
    adjusted = home.dive(home.relaxation.solve(bounds.narrowed(conditions)))
    if adjusted is None:
        return None
    shifted = {name: _shifted(draft, adjusted, name) for name in draft.orders}
    return replayed(problem, adjusted.jobs, given(problem.batteries, shifted))


def _same_steps(storage: Storage, orders: Orders, power_kw: Linear, x: Floats) -> list[Linear]:
    """Return rows that add no change of the set power while changes are scarce. A whole spell may still shift."""
    before = storage.before(orders)
    is_scarce = np.arange(len(power_kw)) < storage.budget_slots
    goes_on = np.isin(orders.modes, (CHARGE, DISCHARGE)) & (storage.changes(before, orders) < 1)
    step_kw = (power_kw - power_kw.previous())[is_scarce & goes_on]
    return [step_kw - step_kw.at(x), step_kw.at(x) - step_kw]


def _shifted(draft: Draft, adjusted: Draft, name: str) -> Orders:
    """Shift the set powers as the powers have shifted. The two differ where a battery fills up or runs empty."""
    modes, set_kw = draft.orders[name]
    return Orders(modes, set_kw + np.abs(adjusted.battery_kw[name]) - np.abs(draft.battery_kw[name]))
