import importlib.util

import pytest
from hypothesis import given

from solver_core import Scenario, plan, verify

from . import brute_force
from .scenarios import METHODS, controlled_homes, solve, tiny_scenarios, wild_scenarios

DISCRETE = ["must_run", "uninterruptible", "interruptible"]


def outcome(result):
    unmet = sum(each["unmet_kwh"] for each in (*result["jobs"].values(), *result["batteries"].values()))
    return result["over_limit_kwh"], unmet, result["cost"]


def is_no_worse(mine, theirs):
    return next((a < b for a, b in zip(mine, theirs, strict=True) if abs(a - b) > 1e-3), True)


@given(tiny_scenarios(DISCRETE))
def test_exact_equals_brute_force(data):
    result = solve(data)
    assert outcome(result) == pytest.approx(brute_force.best(data), abs=1e-3)
    assert result["status"] == "optimal"


@given(tiny_scenarios([*DISCRETE, "modulating"]))
def test_exact_is_no_worse_than_whole_kw_for_modulating_jobs(data):
    assert is_no_worse(outcome(solve(data)), brute_force.best(data))


@given(tiny_scenarios([*DISCRETE, "modulating"], with_battery=True))
def test_exact_is_no_worse_than_whole_kw_with_a_battery(data):
    assert is_no_worse(outcome(solve(data)), brute_force.best(data))


@given(tiny_scenarios(DISCRETE))
def test_the_dynamic_programme_is_exact_for_one_job(data):
    data["jobs"] = data["jobs"][:1]
    data.pop("peak_charge", None)
    assert outcome(solve(data, "fast")) == pytest.approx(brute_force.best(data), abs=1e-3)


@given(wild_scenarios() | controlled_homes())
def test_there_is_always_a_plan_and_exact_needs_no_fallback(data):
    scenario = Scenario.from_dict(data)
    exact, fast = plan(scenario, time_limit=60), plan(scenario, "fast")
    assert verify(scenario, exact) == verify(scenario, fast) == []
    assert (exact.method, fast.method) == ("exact", "fast")
    assert is_no_worse(outcome(exact.to_dict())[:2], outcome(fast.to_dict())[:2])
    assert sum(short.kwh for short in exact.shortfalls) == pytest.approx(sum(outcome(exact.to_dict())[:2]))


@given(wild_scenarios() | controlled_homes())
def test_a_scenario_survives_its_json(data):
    scenario = Scenario.from_dict(data)
    assert Scenario.from_dict(scenario.to_dict()) == scenario


@pytest.fixture(scope="module")
def checker(real_data):
    spec = importlib.util.spec_from_file_location("check_plan", real_data / "tools" / "check_plan.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("method", METHODS)
@given(data=wild_scenarios(plain=True))
def test_the_reference_checker_agrees(checker, method, data):
    data = {key: value for key, value in data.items() if not key.startswith("local_")}  # It knows no neighbours.
    assert checker.check(data, solve(data, method)).faults == []
