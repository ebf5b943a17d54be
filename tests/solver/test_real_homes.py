"""What holds for every plan of a home with modes, hedging, a tank, limits and any capacity rule."""

import json
from functools import cache
from itertools import count, pairwise
from unittest.mock import patch

import pytest

from solver_core import Scenario
from solver_core.model import Heating
from solver_core.model.jobs import KINDS
from solver_core.planning.milp import highs
from solver_core.planning.milp.kinds import ROWS
from solver_core.planning.problem.kinds import TASKS
from solver_core.planning.search.kinds import PLACEMENTS
from solver_core.planning.verifier.kinds import CHECKS

from .real_homes import real_home
from .scenarios import METHODS, MODES, at, battery, job, scenario, solve, tank

seeds = pytest.mark.parametrize("seed", range(15))
both_methods = pytest.mark.parametrize("method", METHODS)
FOR_FEWER_CHANGES = 0.03
"""What a plan may cost more than another because it changes its orders less often, at 0.0015 a change."""


@cache
def planned(seed, method="exact"):
    return solve(real_home(seed), method, time_limit=600)


def outcome(result):
    lacking_kwh = sum(each["kwh"] for each in result["shortfalls"])
    return result["over_limit_kwh"], lacking_kwh - result["over_limit_kwh"], result["cost"]


def is_no_worse(mine, theirs):
    differences = zip(mine, theirs, (1e-3, 1e-3, FOR_FEWER_CHANGES), strict=False)
    return next((one < other for one, other, noise in differences if abs(one - other) > noise), True)


def with_only(data, *names, **changes):
    batteries = [each | {"spares": [name for name in each["spares"] if name in names]} for each in data["batteries"]]
    return data | {"jobs": [each for each in data["jobs"] if each["name"] in names], "batteries": batteries} | changes


@seeds
def test_adding_a_battery_never_leaves_more_undone(seed):
    without = solve(real_home(seed) | {"batteries": []}, time_limit=600)
    assert is_no_worse(outcome(planned(seed))[:2], outcome(without)[:2])


@seeds
def test_exact_is_never_worse_than_fast(seed):
    assert planned(seed)["method"] == "exact"
    assert is_no_worse(outcome(planned(seed)), outcome(planned(seed, "fast")))


@seeds
def test_more_time_never_gives_a_worse_plan(seed):
    """Time runs out after so many calls of the solver, so that this is the same on every machine."""
    run, outcomes = highs._run, []  # noqa: SLF001
    for calls in (0, 25):
        left = count(calls, -1)

        def limited(solver, deadline, left=left):
            if deadline < float("inf") and next(left) <= 0:
                raise highs.OutOfTimeError
            return run(solver, deadline)

        with patch.object(highs, "_run", limited):
            outcomes.append(outcome(solve(real_home(seed), time_limit=600)))
    assert all(is_no_worse(longer, shorter) for shorter, longer in pairwise([*outcomes, outcome(planned(seed))]))


@seeds
@both_methods
def test_no_plan_breaks_a_limit_that_leaving_out_the_jobs_would_keep(seed, method):
    if planned(seed, method)["over_limit_kwh"]:
        bare = solve(with_only(real_home(seed), "oven"), time_limit=600)
        assert planned(seed, method)["over_limit_kwh"] <= bare["over_limit_kwh"] + 1e-3
    else:
        assert max(planned(seed, method)["grid_kw"]) <= real_home(seed).get("import_limit_kw", 100) + 1e-3


@seeds
@both_methods
def test_a_shortfalls_cause_is_true(seed, method):
    data, result = real_home(seed), planned(seed, method)
    causes = {each["name"]: each["cause"] for each in result["shortfalls"]}
    for name, its in result["jobs"].items():
        if name not in causes:
            assert its["unmet_kwh"] == 0
            continue
        alone = solve(with_only(data, name, batteries=[], import_limit_kw=None, peak_charge=None))
        gains_alone = alone["jobs"][name]["unmet_kwh"] < its["unmet_kwh"] - 1e-3
        assert causes[name] == ("crowded" if gains_alone else "window")


@seeds
def test_orders_keep_to_the_budget_of_changes(seed):
    data = real_home(seed)
    horizon = Scenario.from_dict(data).horizon
    for each, parsed in zip(data["batteries"], Scenario.from_dict(data).batteries, strict=True):
        its, slots = planned(seed)["batteries"][each["name"]], horizon.window(None, parsed.changes.until)
        orders = [("auto", 0), *zip(its["modes"], its["set_kw"], strict=True)][: len(slots) + 1]
        changes = sum(one[0] != other[0] or abs(one[1] - other[1]) > 0.2 for one, other in pairwise(orders))
        # A return to `auto` is always possible, and a battery that stays out of the car has to hold for it.
        assert changes <= each["changes"]["left"] + 1 or each["spares"]


def night(**more):
    """The car needs more than the limit leaves, and more than the peak that is paid for."""
    car = job("car", "modulating", energy_kwh=18, min_kw=4.14, max_kw=11)
    house = battery(stored_kwh=4, charge_kw=4, discharge_kw=4, modes=MODES[:4], changes={"left": 17})
    return scenario([0.3] * 32, car, minutes=15, base_load_kw=0.5, doubt_kw=0.15, batteries=[house], **more)


@both_methods
def test_the_battery_lets_a_car_charge_under_a_limit_below_its_least_power(method):
    assert solve(night(import_limit_kw=3), method)["shortfalls"] == []


@both_methods
def test_the_battery_keeps_the_peak_below_the_cars_least_power(method):
    result = solve(night(peak_charge={"price_per_kw": 4.4, "paid_kw": 2.5}), method)
    assert result["shortfalls"] == []
    assert max(result["grid_kw"]) < 2.7


def test_every_kind_of_job_has_its_rows_and_its_check():
    assert set(TASKS) == set(ROWS) == set(CHECKS) == set(KINDS.values())


@both_methods
@pytest.mark.parametrize("has_time", [True, False])
def test_a_kind_needs_no_heuristic_of_its_own(method, has_time):
    prices = [0.3, 0.1, 0.2, 0.05] * 50
    it = tank(targets=[{"at": at(3), "kwh": 5}, {"at": at(2), "kwh": 7}])
    with (
        patch.dict(PLACEMENTS, {kind: each for kind, each in PLACEMENTS.items() if kind is not Heating}, clear=True),
        patch("solver_core.planning.search.solving.LARGEST_PROGRAM", 10**6 * has_time),
    ):
        result = solve(scenario(prices, it), method)
    assert result["jobs"]["tank"]["power_kw"][:4] == pytest.approx([2, 2, 0, 0])
    assert result["shortfalls"] == [{"name": "tank", "cause": "window", "kwh": 1}]


@both_methods
@pytest.mark.parametrize(("kind", "cases"), [("usual", 9), ("peak", 8), ("tight", 5)])
def test_the_plans_of_real_homes_are_near_the_best_known(real_data, method, kind, cases):
    limits = json.loads((real_data / "home-cases" / "limits.json").read_text())
    for name in (f"{kind}-{number + 1}" for number in range(cases)):
        data, its = json.loads((real_data / "home-cases" / f"{name}.json").read_text()), limits[name]
        over_kwh, unmet_kwh, cost = outcome(solve(data, method, time_limit=600))
        most_cost = its["most_cost"] if method == "exact" else its["best_cost"] + max(0.5, 0.1 * its["best_cost"])
        assert (over_kwh, unmet_kwh <= its["most_unmet_kwh"], cost <= most_cost) == (0, True, True), name
