"""Each quick way to a plan, against the slow way that it replaces."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solver_core import Scenario
from solver_core.planning.milp.highs import Effort, branch_and_bound
from solver_core.planning.milp.linear import NO_ROWS, Linear
from solver_core.planning.problem.draft import tolerance
from solver_core.planning.problem.problem import SlotProblem
from solver_core.planning.search import branching, whole_search
from solver_core.planning.search.induction import Induction, free_path
from solver_core.planning.search.relaxed_home import RelaxedHome

from . import brute_force
from .scenarios import battery, job, scenario, solve, tiny_scenarios

approx = pytest.approx
rngs = st.integers(0, 2**32).map(np.random.default_rng)


def whole_programme(data):
    problem = SlotProblem(Scenario.from_dict(data))
    home = RelaxedHome(problem, np.inf)
    relaxation, effort = home.relaxation, Effort(0.0, 10**6, np.inf)
    whole = branch_and_bound(home.milp.program, relaxation.objective, relaxation.bounds, NO_ROWS, effort)
    return home.root().score.objective, problem.cost(home.milp.draft(whole.x))


@given(tiny_scenarios(["must_run", "uninterruptible", "interruptible"]))
def test_the_search_for_large_programmes_is_as_near_to_brute_force_as_it_says(data):
    with patch.object(whole_search, "SMALL_PROGRAM", -1):
        result = solve(data)
    over_kwh, unmet_kwh, cost = brute_force.best(data)
    assert result["over_limit_kwh"] == approx(over_kwh, abs=1e-3)
    if result["status"] == "optimal":
        assert sum(each["unmet_kwh"] for each in result["jobs"].values()) == approx(unmet_kwh, abs=1e-3)
        assert result["cost"] - cost <= tolerance(cost)


@given(rngs, st.booleans())
def test_induction_by_the_step_finds_what_induction_by_the_slot_does(rng, at_once):
    task = SlotProblem(Scenario.from_dict(scenario([0.3] * 9, job("a", "interruptible", [1])))).tasks["a"]
    steps, window = rng.integers(1, 7), range(*sorted(rng.choice([0, 0, 2, 5, 9, 9], 2)))
    cost, final = rng.normal(size=(9, steps + 1)), rng.normal(size=steps + 1)
    path = Induction(task, window, cost[:, np.newaxis], final).path(at_once=at_once)
    assert free_path(window, cost, final, at_once=at_once) == (path and [slot for slot, _, _ in path])


@pytest.mark.parametrize("seed", range(20))
def test_fast_fills_a_car_nearly_as_cheaply_as_the_whole_programme(seed):
    rng = np.random.default_rng(seed)
    prices = rng.uniform(0.1, 0.4, 16)
    car = {"name": "car", "kind": "modulating", "energy_kwh": rng.uniform(2, 12), "min_kw": 1.4, "max_kw": 7.4}
    block = {"threshold_kw": rng.uniform(0, 6, 16).tolist(), "price": (prices + 0.2).tolist()}
    sun = {"pv_kw": rng.uniform(0, 5, 16).tolist(), "export_price": (prices - 0.2).tolist(), "pv_curtailable": True}
    data = scenario(prices.tolist(), car, minutes=15, base_load_kw=1, import_limit_kw=7, block_rate=block, **sun)
    result = solve(data, "fast")
    assert result["shortfalls"] == []
    assert result["cost"] == approx(whole_programme(data)[1], abs=0.01)


def test_the_relaxation_cannot_run_part_of_a_heater_on_a_little_sun():
    bound, cost = whole_programme(scenario([0.3] * 4, job("heater", "interruptible", [2]), pv_kw=0.5))
    assert (bound, cost) == approx((0.45, 0.45), abs=1e-4)


def test_exact_is_no_dearer_than_fast_where_the_modes_cannot_follow_the_best_powers():
    prices = [0.0, 0.2, -0.1, -0.3, 0.5, -0.3, 0.2, 0.4, -0.1, 0.0, -0.2, -0.1]
    house = battery(capacity_kwh=4, stored_kwh=0, charge_kw=3, discharge_kw=3, modes=["auto", "charge"])
    data = scenario(prices, base_load_kw=1, pv_kw=[0, 4, 4, 2, 4, 0, 2, 0, 0, 4, 2, 0], batteries=[house])
    assert solve(data)["cost"] <= solve(data, "fast")["cost"] + 1e-4


def crowded_evening(seed):
    rng = np.random.default_rng(seed)
    prices = 0.3 + 0.08 * np.sin(np.arange(64) / 10) + rng.normal(0, 0.005, 64)
    heaters = [job(f"heater {n}", "interruptible", [kw] * 14) for n, kw in enumerate((0.75, 1, 1, 1.5, 2, 2.5))]
    machines = [job(f"machine {n}", "uninterruptible", rng.uniform(0.1, 2, 5).tolist()) for n in range(3)]
    block = {"threshold_kw": 3.5, "price": (2 * prices).tolist()}
    base_kw = rng.uniform(0.1, 1, 64).tolist()
    return scenario(prices.tolist(), *heaters, *machines, minutes=15, base_load_kw=base_kw, block_rate=block)


@pytest.mark.parametrize("seed", range(3))
def test_annealing_packs_a_block_better_than_the_sweeps_without_a_search_and_the_same_each_time(seed):
    data = crowded_evening(seed)
    with patch.object(branching, "branch_and_bound") as searches:
        result = solve(data)
    assert not searches.called
    assert result["shortfalls"] == []
    assert result["cost"] < solve(data, "fast")["cost"] - 0.005
    assert solve(data) == result


@given(rngs)
def test_scattering_expressions_is_a_product_of_matrices(rng):
    linear = Linear(rng.integers(0, 5, 8), rng.integers(0, 4, 8), rng.normal(size=8), rng.normal(size=5))
    targets, sources, factors = rng.integers(0, 3, 7), rng.integers(0, 5, 7), rng.normal(size=7)
    mapping, x = np.zeros((3, 5)), rng.normal(size=4)
    np.add.at(mapping, (targets, sources), factors)
    assert linear.scatter(3, targets, sources, factors).at(x) == approx(mapping @ linear.at(x))
