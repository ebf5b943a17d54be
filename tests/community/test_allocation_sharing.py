import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from solver_core.community.allocation import FixedTask, Problem, SupplyCost, allocate

from .allocation_oracle import can_use, draw_problem, user


def flat(users, slots, minutes=60):
    return Problem(0.5, SupplyCost((0.1,) * slots, (1.0,) * slots), tuple(users), minutes)


def powers(result):
    return np.array([grant.power_kw for grant in result.users.values()])


def stretches(power_kw):
    return np.diff(power_kw > 1e-9, prepend=False, append=False).sum(axis=1) // 2


def test_equal_homes_share_evenly_or_take_turns():
    problem = flat([user(f"h{n}", slots=12, max_kw=0, tasks=[FixedTask(6, (2,) * 12)]) for n in range(4)], 12)
    assert powers(allocate(problem)) == approx(np.full((4, 12), 0.5))
    in_turns = sorted(powers(allocate(problem, concentrated=True)).round(9).tolist(), reverse=True)
    assert in_turns == (2 * np.eye(4).repeat(3, axis=1)).tolist()


def test_unequal_users_get_the_same_shape():
    problem = Problem(
        0.5, SupplyCost((0.1, 0.2, 0.4), (0, 0, 0)), (user("a", 0, 7, slots=3), user("b", 0, 14, slots=3))
    )
    assert powers(allocate(problem)) == approx(np.array([[4, 2, 1], [8, 4, 2]]))


def test_own_parts_make_room_for_a_task():
    car = user("car", slots=6, max_kw=0, tasks=[FixedTask(6, (3,) * 6)])
    result = allocate(flat([car, user("a", 0, 9, slots=6), user("b", 0, 9, slots=6)], 6), concentrated=True)
    assert sorted(result.users["car"].power_kw) == approx([0, 0, 0, 0, 3, 3])
    assert result.users["a"].power_kw == approx(result.users["b"].power_kw)


def test_concentrating_changes_only_who_gets_which_slot():
    moved = 0
    for seed in range(60):
        problem = draw_problem(seed, most_users=6, most_slots=8)
        even, concentrated = allocate(problem), allocate(problem, concentrated=True)
        assert concentrated.prices == even.prices
        assert (concentrated.welfare, *concentrated.load_kw) == approx((even.welfare, *even.load_kw), abs=1e-8)
        for each in problem.users:
            assert concentrated.users[each.name].payment == even.users[each.name].payment
            assert can_use(problem, each, concentrated.users[each.name].power_kw), seed
        moved += not np.allclose(powers(even), powers(concentrated))
    assert moved > 10


@pytest.mark.parametrize("slots", [92, 100])
def test_a_streets_tasks_run_at_full_power_in_one_stretch(slots):
    random, users = np.random.default_rng(slots), []
    for n in range(80):
        start = random.integers(-20, slots - 20)
        window = tuple(2.0 * (start <= slot < start + 40) for slot in range(slots))
        users.append(user(f"h{n}", slots=slots, max_kw=0, tasks=[FixedTask(random.uniform(3, 8), window)]))
    power_kw = powers(allocate(flat(users, slots, 15), concentrated=True))
    assert stretches(power_kw).mean() < 1.2
    assert ((power_kw > 1e-9) & (power_kw < 2 - 1e-9)).sum() < len(users) + slots
