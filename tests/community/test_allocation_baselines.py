from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from solver_core.community.allocation import (
    FixedTask,
    Problem,
    SupplyCost,
    allocate,
    at_posted_prices,
    peak_load_prices,
    price_anticipating,
    price_taking,
)

from .allocation_oracle import best_welfare, can_use, draw_problem, figure_2_6, user


def test_price_takers_get_the_optimum_and_pay_the_clearing_price():
    result = price_taking(figure_2_6())
    assert (result.welfare, result.users["u1"].payment) == approx((1156.876, 18.847 * 2.5765), abs=2e-3)


def test_equal_anticipating_users_hold_back_as_in_cournots_game():
    result = price_anticipating(Problem(0.5, SupplyCost((0.1,), (1,)), tuple(user(n, 12, slots=1) for n in "abc")))
    assert result.users["a"].power_kw == approx([(12 - 1) / (0.5 + 2 * 0.1 * (3 + 1))])


def test_no_anticipating_user_has_a_better_response():
    for seed in range(40):
        problem = draw_problem(seed)
        result, a = price_anticipating(problem), np.array(problem.supply.a)
        assert result.welfare <= allocate(problem).welfare + 1e-9
        for each in problem.users:
            grant = result.users[each.name]
            left = SupplyCost(
                tuple(2 * a), tuple(problem.supply.b + 2 * a * np.subtract(result.load_kw, grant.power_kw))
            )
            assert can_use(problem, each, grant.power_kw), seed
            assert grant.payoff == approx(best_welfare(replace(problem, supply=left, users=(each,))), abs=1e-4), seed


@pytest.mark.parametrize(("lowest", "highest"), [(5, 15), (9, 10), (10, 10)])
def test_peak_load_prices_earn_the_most_that_the_provider_can_expect(lowest, highest):
    problem = replace(figure_2_6(), supply=SupplyCost((0.02, 0.3, 0.5), (0, 1, -2)))
    tried, omegas = np.linspace(0, 15, 1501), np.linspace(lowest, highest, 501)
    expected = 10 / 3 * np.maximum(omegas - tried[:, None], 0).mean(axis=1) / problem.alpha
    payoffs = [(tried - a * expected - b) * expected for a, b in zip(problem.supply.a, problem.supply.b, strict=True)]
    assert peak_load_prices(problem, lowest, highest) == approx(tried[np.argmax(payoffs, axis=1)], abs=0.02)


def test_at_posted_prices_the_cheapest_slots_fill_first():
    users = user("a", 7, slots=4, max_kw=3, min_kw=(0, 0, 0, 1)), user("b", slots=4, tasks=[FixedTask(2, (0, 0, 5, 5))])
    result = at_posted_prices(Problem(0.5, SupplyCost((1,) * 4, (0,) * 4), users), (1, 2, 2, 6))
    assert (*result.users["a"].power_kw, result.users["a"].payment) == approx((3, 3, 3, 1, 21))
    assert result.users["b"].power_kw == approx((0, 0, 2, 0))
    dearer = at_posted_prices(Problem(0.5, SupplyCost((1,) * 4, (0,) * 4), users), (1, 4, 4, 6))
    assert dearer.users["a"].power_kw == approx((3, 1, 1, 1))
