from dataclasses import replace
from datetime import datetime, timedelta
from unittest.mock import patch
from zoneinfo import ZoneInfo

import pytest
from highspy import Highs, HighsModelStatus
from pytest import approx  # noqa: PT013

from solver_core import PlanningError, Scenario, plan
from solver_core.model import Horizon
from solver_core.planning import planner
from solver_core.planning.milp.highs import OutOfTimeError
from solver_core.planning.search import branching

from .scenarios import METHODS, at, battery, job, scenario, solve

both_methods = pytest.mark.parametrize("method", METHODS)


def power(result, name):
    return result["jobs"][name]["power_kw"]


@both_methods
def test_a_window_over_the_spring_change_has_three_hours(method):
    car = job("car", "modulating", energy_kwh=12, max_kw=3)
    car |= {"earliest": "2027-03-28T01:00:00+01:00", "deadline": "2027-03-28T05:00:00+02:00"}
    result = solve(scenario([0.3] * 92, car, minutes=15, start="2027-03-28T00:00:00+01:00"), method)
    assert sum(power(result, "car")) / 4 == approx(9)
    assert result["shortfalls"] == [{"name": "car", "cause": "window", "kwh": approx(3)}]


@both_methods
def test_the_repeated_autumn_hour_is_used_once(method):
    prices = [0.3] * 8 + [0.05] * 4 + [0.3] * 88
    data = scenario(prices, job("wash", "uninterruptible", [2] * 4), minutes=15, start="2027-10-31T00:00:00+02:00")
    result = solve(data, method)
    (run,) = result["jobs"]["wash"]["runs"]
    assert datetime.fromisoformat(run["start"]) == datetime.fromisoformat("2027-10-31T00:00:00Z")
    assert result["cost"] == approx(0.10)


def test_a_horizon_in_a_local_zone_counts_real_time():
    midnight = datetime(2027, 10, 31, tzinfo=ZoneInfo("Europe/Berlin"))
    assert len(Horizon(midnight, 15, 200, midnight).window(None, midnight + timedelta(days=1))) == 100


@both_methods
def test_hours_and_quarters_cost_the_same(method):
    prices = [0.2 + (hour * 7 % 24) / 100 for hour in range(24)]
    hourly = solve(scenario(prices, job("heater", "interruptible", [2] * 3)), method)
    quarters = [price for price in prices for _ in range(4)]
    quarterly = solve(scenario(quarters, job("heater", "interruptible", [2] * 12), minutes=15), method)
    assert sum(power(hourly, "heater")) == sum(power(quarterly, "heater")) / 4 == 6
    assert hourly["cost"] == approx(quarterly["cost"]) == approx(2 * (0.20 + 0.21 + 0.22))


@both_methods
@pytest.mark.parametrize(("curtailable", "curtailed", "cost"), [(True, 4, 0), (False, 0, 0.24)])
def test_a_negative_export_price(method, curtailable, curtailed, cost):
    result = solve(scenario([0.3], export_price=-0.06, pv_kw=5, base_load_kw=1, pv_curtailable=curtailable), method)
    assert (result["curtailed_kw"], result["cost"]) == ([approx(curtailed)], approx(cost))


@both_methods
def test_an_unreachable_battery_level_does_not_stop_the_dishwasher(method):
    data = scenario([0.3, 0.2], job("dishes", "uninterruptible", [1]), batteries=[battery(stored_kwh=2, end_kwh=9)])
    result = solve(data, method)
    assert result["batteries"]["house"]["stored_kwh"][-1] == approx(6, abs=1e-4)
    assert result["shortfalls"] == [{"name": "house", "cause": "end_level", "kwh": approx(3, abs=1e-4)}]
    assert power(result, "dishes") == [0, 1]


def large_home():
    prices = [0.2 + (slot * 37 % 101) / 500 for slot in range(192)]
    jobs = [job(f"job{n}", ("uninterruptible", "interruptible")[n % 2], [2] * (4 + n)) for n in range(8)]
    return scenario(prices, *jobs, minutes=15, import_limit_kw=5, base_load_kw=0.4, batteries=[battery()])


def test_the_best_draft_so_far_answers_when_branch_and_bound_runs_out_of_time():
    with patch.object(branching, "branch_and_bound", side_effect=OutOfTimeError) as searches:
        result = solve(large_home())
    assert searches.called
    assert (result["status"], result["method"], result["shortfalls"]) == ("feasible", "exact", [])


def test_fast_answers_when_there_is_no_time_at_all():
    result = solve(large_home(), time_limit=0)
    assert (result["status"], result["method"], result["shortfalls"]) == ("feasible", "fast", [])


@both_methods
@pytest.mark.parametrize("status", [HighsModelStatus.kTimeLimit, HighsModelStatus.kSolveError])
def test_the_battery_still_saves_money_if_the_linear_solver_fails_or_takes_too_long(method, status):
    with patch.object(Highs, "getModelStatus", return_value=status):
        result = solve(large_home(), method)
        without = solve(large_home() | {"batteries": []}, method)
    assert (result["status"], result["method"], result["shortfalls"]) == ("feasible", "fast", [])
    assert result["cost"] < without["cost"] - 1


@both_methods
@pytest.mark.parametrize("start", [1.4, 10])
def test_a_battery_outside_its_limits_never_goes_further_out(method, start):
    prices = [0.9, -0.1, 0.9, 0.9, -0.1, -0.1, 0.9, 0.9]
    house = battery(stored_kwh=start, min_kwh=1.5, max_kwh=9)
    result = solve(scenario(prices, export_price=prices, batteries=[house]), method)["batteries"]["house"]
    assert result["stored_kwh"][0] == approx(start - result["power_kw"][0])
    assert all(1.5 - 1e-4 <= kwh <= 9 + 1e-4 for kwh in result["stored_kwh"][1:])
    assert max(result["power_kw"]) > 1


@both_methods
def test_a_full_battery_does_not_burn_energy_in_one_slot(method):
    house = battery(stored_kwh=10, charge_efficiency=0.9, discharge_efficiency=0.9)
    result = solve(scenario([-0.2], batteries=[house]), method)
    assert (result["grid_kw"], result["cost"]) == ([approx(0)], approx(0))


@both_methods
def test_only_the_part_above_the_threshold_costs_the_block_price(method):
    data = scenario([0.1], job("oven", "must_run", [5]), block_rate={"threshold_kw": 3.5, "price": 0.2})
    assert solve(data, method)["cost"] == approx(3.5 * 0.1 + 1.5 * 0.2)


@both_methods
def test_jobs_spread_out_below_the_import_limit(method):
    jobs = [job(name, "uninterruptible", [2]) for name in "abc"]
    result = solve(scenario([0.1, 0.2, 0.3, 0.4], *jobs, import_limit_kw=3), method)
    assert result["grid_kw"] == [2, 2, 2, 0]


@both_methods
def test_the_limit_outranks_a_job_and_both_shortfalls_are_named(method):
    data = scenario([0.1, 0.1], job("oven", "must_run", [4, 2]), job("wash", "uninterruptible", [2]), import_limit_kw=3)
    assert solve(data, method)["shortfalls"] == [
        {"name": "connection", "cause": "over_limit", "kwh": 1},
        {"name": "wash", "cause": "crowded", "kwh": 2},
    ]


@both_methods
def test_a_follower_pulls_its_leader_forward(method):
    jobs = job("wash", "uninterruptible", [1]), job("dry", "uninterruptible", [3], after="wash")
    result = solve(scenario([0.3, 0.1, 0.5, 0.5], *jobs), method)
    assert (power(result, "wash"), power(result, "dry")) == ([1, 0, 0, 0], [0, 3, 0, 0])


@both_methods
def test_a_follower_of_a_job_that_cannot_run_waits(method):
    jobs = job("wash", "uninterruptible", [1, 1, 1]), job("dry", "uninterruptible", [3], after="wash")
    causes = {each["name"]: each["cause"] for each in solve(scenario([0.3, 0.1], *jobs), method)["shortfalls"]}
    assert causes == {"wash": "window", "dry": "order"}


@both_methods
def test_zeros_in_a_profile_take_their_slot(method):
    result = solve(scenario([0.1, 0.1, 0.9, 0.05], job("soak", "uninterruptible", [2, 0, 1])), method)
    assert (power(result, "soak"), result["jobs"]["soak"]["slots"]) == ([0, 2, 0, 1], [1, 2, 3])


@both_methods
@pytest.mark.parametrize(
    "wanted",
    [job("x", "uninterruptible", [2]), job("x", "interruptible", [2]), job("x", "modulating", energy_kwh=2, max_kw=2)],
    ids=lambda each: each["kind"],
)
def test_the_rest_of_the_first_slot_is_no_shortcut(method, wanted):
    result = solve(scenario([0.1, 0.2, 0.3], wanted, now=at(0.75), base_load_kw=1), method)
    assert power(result, "x") == approx([2, 1.5, 0])
    assert result["cost"] == approx(3 * 0.25 * 0.1 + 2.5 * 0.2 + 0.3)


@both_methods
def test_a_running_job_keeps_its_shortest_run(method):
    pump = job("pump", "interruptible", [1, 1, 1], running_minutes=30, min_on_minutes=120)
    assert power(solve(scenario([0.9, 0.9, 0.9, 0.1, 0.1, 0.1], pump), method), "pump")[:3] == [1, 1, 1]
    pump["running_minutes"] = 120
    assert power(solve(scenario([0.9, 0.9, 0.9, 0.1, 0.1, 0.1], pump), method), "pump")[:3] == [0, 0, 0]


@both_methods
@pytest.mark.parametrize("prices", [[0.2, 0.2, 0.2], [0.2, 0.1, 0.2, 0.9]])
def test_a_follower_cannot_take_the_time_that_a_running_job_is_owed(method, prices):
    pump = job("pump", "interruptible", [1], run_minutes=7, running_minutes=10, min_on_minutes=20)
    data = scenario(prices, pump, job("filter", "interruptible", [2, 2], after="pump"), minutes=15, now=at(13 / 60))
    jobs = solve(data, method)["jobs"]
    assert (jobs["pump"]["slots"], jobs["filter"]["slots"][0]) == ([0, 1], 2)


@both_methods
def test_preferences_steer_but_cost_nothing(method):
    wash = job("wash", "uninterruptible", [2], planned=[{"start": at(1), "end": at(2)}], move_cost_per_kwh=0.05)
    result = solve(scenario([0.26, 0.3], wash), method)
    assert (power(result, "wash"), result["cost"]) == ([0, 2], approx(0.6))
    assert power(solve(scenario([0.24, 0.3], wash), method), "wash") == [2, 0]


@both_methods
def test_with_flat_prices_a_job_runs_at_once(method):
    result = solve(scenario([0.3] * 6, job("pump", "interruptible", [1, 1])), method)
    assert power(result, "pump") == [1, 1, 0, 0, 0, 0]


def test_a_jobs_cost_counts_the_sun_at_what_it_would_have_earned():
    result = solve(scenario([0.3], job("wash", "must_run", [2]), pv_kw=1.5, base_load_kw=0.5, export_price=0.1))
    assert result["jobs"]["wash"]["cost"] == approx(0.1 + 0.3)


def test_a_plan_that_fails_the_verifier_is_never_returned(monkeypatch, caplog):
    real = planner.report
    home = Scenario.from_dict(scenario([0.3], job("wash", "uninterruptible", [2])))

    def spoil(methods):
        def report(problem, draft, method, **more):
            return replace(real(problem, draft, method, **more), **({"cost": 0} if method in methods else {}))

        monkeypatch.setattr(planner, "report", report)

    spoil({"exact"})
    assert plan(home).method == "fast"
    assert "exact plan was refused" in caplog.text
    spoil({"exact", "fast"})
    with pytest.raises(PlanningError, match="but says 0"):
        plan(home)


@pytest.mark.parametrize("arguments", [{"method": "best"}, {"time_limit": -1}, {"time_limit": float("nan")}])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        solve(scenario([0.3]), **arguments)


def test_a_shortfall_that_is_held_exactly_does_not_defeat_the_search():
    load = job("load", "modulating", energy_kwh=2, min_kw=0.1, max_kw=0.1)
    more = {"block_rate": {"threshold_kw": 1, "price": 0}, "batteries": [battery(stored_kwh=0, discharge_kw=0)]}
    assert solve(scenario([0] * 6 + [0.2], load, **more))["method"] == "exact"
