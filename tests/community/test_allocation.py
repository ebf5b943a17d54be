import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from solver_core import ScenarioError
from solver_core.community.allocation import (
    AllocationError,
    FixedTask,
    Problem,
    SupplyCost,
    allocate,
    fault_of,
    optimum,
)
from solver_core.community.allocation.certificate import certify
from solver_core.community.allocation.network import Network

from .allocation_oracle import best_welfare, can_use, cost, draw_problem, figure_2_6, own_kwh, user, utility


def test_figure_2_6():
    result = allocate(figure_2_6())
    first = result.users["u1"]
    assert (first.payoff, first.payment, result.welfare) == approx((90.899, 46.462, 1156.876), abs=5e-4)
    assert first.power_kw == approx([18.847 / 3] * 3, abs=5e-4)
    assert result.prices == approx([2.5765] * 3, abs=5e-5)


@pytest.mark.parametrize("seeds", [range(50), range(50, 100)])
def test_welfare_and_payments_are_those_of_a_general_purpose_solver(seeds):
    for seed in seeds:
        problem = draw_problem(seed)
        result, welfare = allocate(problem), best_welfare(problem)
        assert result.welfare == approx(welfare, abs=1e-4), seed
        assert result.cost == approx(cost(problem, result.load_kw))
        assert result.prices == approx(2 * np.multiply(problem.supply.a, result.load_kw) + problem.supply.b, abs=1e-9)
        for each in problem.users:
            grant = result.users[each.name]
            others = replace(problem, users=tuple(other for other in problem.users if other is not each))
            assert can_use(problem, each, grant.power_kw), seed
            assert grant.payoff == approx(welfare - best_welfare(others), abs=1e-4), seed
            assert grant.payoff + grant.payment == approx(
                utility(problem, each, own_kwh(problem, each, grant.power_kw)), abs=1e-9
            )


def test_a_payment_is_the_same_from_a_fresh_start_as_from_the_optimum():
    for seed in range(12):
        problem = draw_problem(seed, most_users=20, most_slots=24)
        result, others = allocate(problem), allocate(replace(problem, users=problem.users[1:]))
        assert result.users["u0"].payoff == approx(result.welfare - others.welfare, abs=1e-8)


@pytest.mark.parametrize(("money", "energy"), [(0.01, 1), (100, 1), (1, 1e3), (0.01, 1e-3)])
def test_the_units_do_not_matter(money, energy):
    def times(series, factor):
        return tuple(value * factor for value in series)

    for seed in range(12):
        problem = draw_problem(seed, most_slots=8)
        users = tuple(
            replace(
                each,
                omega=each.omega * money,
                min_energy_kwh=each.min_energy_kwh * energy,
                min_kw=times(each.min_kw, energy),
                max_kw=times(each.max_kw, energy),
                tasks=tuple(FixedTask(task.energy_kwh * energy, times(task.max_kw, energy)) for task in each.tasks),
            )
            for each in problem.users
        )
        supply = SupplyCost(times(problem.supply.a, money / energy), times(problem.supply.b, money))
        scaled = allocate(Problem(problem.alpha * money / energy, supply, users, problem.slot_minutes))
        for name, grant in allocate(problem).users.items():
            assert scaled.users[name].payment / money / energy == approx(grant.payment, abs=1e-9)


def test_a_small_user_among_large_ones_pays_to_the_last_digits():
    """With only fixed loads, a payment is the cost that a user adds."""
    large = [user(f"works {kw}", slots=2, min_kw=kw, max_kw=kw) for kw in (4000, 6000)]
    lamp = user("lamp", slots=2, max_kw=0, tasks=[FixedTask(0.01, (1, 1))])
    result = allocate(Problem(0.5, SupplyCost((1e-5, 1), (30, 30)), (*large, lamp)))
    assert result.users["lamp"].payment == approx(1e-5 * (2 * 10_000 * 0.01 + 0.01**2) + 30 * 0.01, abs=1e-8)


def test_shorter_slots_change_nothing():
    users = tuple(user(each.name, each.omega, 15, slots=12) for each in figure_2_6().users)
    first = allocate(Problem(0.5, SupplyCost((0.02,) * 12, (0,) * 12), users, slot_minutes=15)).users["u1"]
    assert (first.payment, *first.power_kw) == approx((46.462, *[18.847 / 3] * 12), abs=5e-4)


def test_a_negative_price_is_used_up_and_is_paid_out():
    result = allocate(Problem(0.5, SupplyCost((0.1, 0.1), (-4, 2)), (user("a", 1, slots=2),)))
    assert result.prices == approx((0, 2))
    assert (*result.users["a"].power_kw, result.users["a"].payment) == approx((20, 0, -40))


def test_a_round_with_nobody_or_nothing_has_the_supplys_own_prices():
    for users in (), (user("away", 5, slots=2, max_kw=0),):
        result = allocate(Problem(0.5, SupplyCost((0.1, 0.3), (-1, 2)), users), concentrated=True)
        assert (result.welfare, result.payments, *result.prices) == approx((0, 0, -1, 2))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"min_energy_kwh": 2.1}, "it needs 2.1 kWh, but its max_kw allows only 2 kWh"),
        ({"min_kw": (0, 3)}, "its least power, 3 kW, is above its most, 2 kW"),
        ({"min_kw": (0, -1)}, "min_kw must be 0 or more in every slot"),
        ({"min_kw": (0, math.inf), "max_kw": (1, math.inf)}, "min_kw must be finite"),
        ({"max_kw": (2, math.nan)}, "max_kw must be 0 or more in every slot"),
        ({"max_kw": (2,)}, "max_kw has 1 values for 2 slots"),
        ({"omega": math.nan}, "omega must be a number of 0 or more, not nan"),
        ({"tasks": (FixedTask(1, (1, 0)),)}, "a task needs 1 kWh, but its max_kw allows only 0.5 kWh"),
    ],
)
def test_a_declaration_that_cannot_be_met_is_refused_by_name(changes, cause):
    faulty = replace(user("Ana", 5, slots=2, max_kw=2), **changes)
    assert fault_of(faulty, 30) == cause
    with pytest.raises(ScenarioError, match=f'"Ana" cannot be served: {cause}'):
        allocate(Problem(0.5, SupplyCost((1, 1), (0, 0)), (faulty,), 30))


def test_an_energy_that_fits_but_for_rounding_is_served():
    tight = user("a", 0, 2.1, slots=3, max_kw=0.7 - 1e-15)
    assert allocate(Problem(0.5, SupplyCost((1,) * 3, (0,) * 3), (tight,))).users["a"].power_kw == approx([0.7] * 3)


@pytest.mark.parametrize(("slot_0", "slot_1"), [(0.01, -0.01), (0.01, 0), (-20, 0), (math.nan, 0)])
def test_a_flow_that_is_not_best_is_not_certified(slot_0, slot_1):
    network = Network.of(figure_2_6())
    best = optimum.solve(network)
    best.flow[:2, 0] += slot_0, slot_1
    with pytest.raises(AllocationError):
        certify(network, best.flow, best.prices)


def test_a_fault_in_the_method_raises_and_bills_nobody(monkeypatch):
    monkeypatch.setattr(optimum, "route", lambda flow, *_: np.zeros(len(flow), bool))
    with pytest.raises(AllocationError, match="short of the best welfare"):
        allocate(replace(figure_2_6(), supply=SupplyCost((0.02, 0.3, 0.5), (0, 0, 0))))
