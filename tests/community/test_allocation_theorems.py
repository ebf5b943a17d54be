from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from solver_core.community.allocation import FixedTask, allocate, fault_of

from .allocation_oracle import can_use, draw_problem, draw_user, own_kwh, utility

SEEDS = st.integers(0, 2**32)
FACTORS = st.sampled_from([0, 0.5, 0.9, 0.99, 1.01, 1.1, 2])
LIES = {
    "omega": lambda true, by: true * by,
    "min_energy_kwh": lambda true, by: true * by,
    "min_kw": lambda true, by: tuple(kw * by for kw in true),
    "max_kw": lambda true, by: tuple(min(kw, 50) * by for kw in true),
    "tasks": lambda true, by: tuple(FixedTask(each.energy_kwh, tuple(kw * by for kw in each.max_kw)) for each in true),
}


def assert_no_gain(problem, lies):
    """An allocation that the user cannot follow is worthless, which only a user with a negative payoff may prefer."""
    true, *others = problem.users
    honest = allocate(problem).users[true.name].payoff
    for lie in lies:
        if fault_of(lie, problem.slot_minutes) is None:
            grant = allocate(replace(problem, users=(lie, *others))).users[true.name]
            if can_use(problem, true, grant.power_kw):
                assert utility(problem, true, own_kwh(problem, true, grant.power_kw)) - grant.payment <= honest + 1e-6
            elif min(problem.supply.b) >= 0:
                assert -grant.payment <= max(honest, 0) + 1e-9


@given(SEEDS, FACTORS)
def test_no_lie_about_one_field_pays(seed, factor):
    problem = draw_problem(seed, most_slots=6)
    true = problem.users[0]
    assert_no_gain(problem, [replace(true, **{key: lie(getattr(true, key), factor)}) for key, lie in LIES.items()])


@settings(max_examples=settings().max_examples // 2)
@given(SEEDS)
def test_no_other_declaration_pays(seed):
    problem, random = draw_problem(seed), np.random.default_rng([seed, 1])
    true = problem.users[0]
    stranger = draw_user(random, true.name, len(problem.supply.a), problem.hours)
    hidden = replace(true, tasks=(), min_energy_kwh=true.min_energy_kwh + sum(each.energy_kwh for each in true.tasks))
    assert_no_gain(problem, [stranger, hidden, replace(true, tasks=true.tasks + stranger.tasks)])


@given(SEEDS)
def test_payments_are_not_negative_unless_b_is(seed):
    """Theorem 2.1."""
    result = allocate(draw_problem(seed, negative_prices=False, most_users=6, most_slots=8))
    assert min(grant.payment for grant in result.users.values()) >= -1e-10


@given(SEEDS)
def test_no_payment_exceeds_the_bill_at_the_clearing_prices(seed):
    """Theorem 2.2, for any b. Yet payments cover the cost, and the bill at the prices without the user."""
    problem = draw_problem(seed, most_users=6, most_slots=8)
    result = allocate(problem)
    for grant in result.users.values():
        assert grant.payment <= problem.hours * np.dot(result.prices, grant.power_kw) + 1e-9
    assert result.surplus >= -1e-9
    first, without = result.users["u0"], allocate(replace(problem, users=problem.users[1:]))
    assert first.payment >= problem.hours * np.dot(without.prices, first.power_kw) - 1e-9


def test_the_order_of_users_does_not_matter():
    for seed in range(20):
        problem = draw_problem(seed, most_users=6, most_slots=8)
        result, mirrored = allocate(problem), allocate(replace(problem, users=problem.users[::-1]))
        for name, grant in result.users.items():
            assert mirrored.users[name].payment == approx(grant.payment, abs=1e-9)
            assert mirrored.users[name].power_kw == approx(grant.power_kw, abs=1e-6)
