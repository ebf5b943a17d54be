"""Batteries that can do only what their modes do, hybrid inverters, and curtailment of exports."""

from dataclasses import replace
from itertools import groupby, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core import Scenario, ScenarioError, plan, verify
from solver_core.model import BatteryMode

from .scenarios import METHODS, MODES, at, battery, controlled_homes, job, modes, scenario, solve

pytestmark = pytest.mark.parametrize("method", METHODS)
BASIC = MODES[:3]


def house(data, method):
    return solve(data, method)["batteries"]["house"]


def cheapest_by_trying(data):
    """Play every sequence of modes, in slots of an hour, with the job at every start."""
    (it,), (wash,), slots = data["batteries"], data["jobs"], len(data["import_price"])
    bills = []
    for start, orders in product(range(slots), product(it["modes"], repeat=slots)):
        stored, bill = it["stored_kwh"], 0
        for slot, mode in enumerate(orders):
            load = data["base_load_kw"][slot] + wash["profile_kw"][0] * (slot == start)
            wish = {"auto": load, "no_discharge": min(load, 0), "no_charge": max(load, 0), "charge": -2, "discharge": 2}
            kw = min(max(wish[mode], -2, stored - it["capacity_kwh"]), 2, stored)
            stored -= kw
            bill += (load - kw) * (data["import_price"][slot] if load > kw else data["export_price"][slot])
        bills.append(bill)
    return min(bills)


@given(data=st.data())
def test_no_sequence_of_modes_is_cheaper_than_exact_or_than_what_is_claimed(method, data):
    def series(values):
        return data.draw(st.lists(values, min_size=4, max_size=4))

    prices = st.integers(-1, 9).map(lambda tenths: tenths / 10)
    it = battery(capacity_kwh=4, stored_kwh=data.draw(st.integers(0, 4)), modes=data.draw(modes()), fixed_power=True)
    home = scenario(series(prices), job("wash", "uninterruptible", [2]), batteries=[it])
    home |= {"export_price": series(prices), "base_load_kw": series(st.integers(-3, 3))}
    result, best = solve(home, method), cheapest_by_trying(home)
    assert result["cost"] >= best - 1e-4
    if result["status"] == "optimal" or (method == "exact" and {"no_discharge", "no_charge"} <= set(it["modes"])):
        assert result["cost"] == pytest.approx(best, abs=0.021)


@settings(max_examples=40)
@given(data=controlled_homes())
def test_a_battery_that_cannot_be_forced_never_trades_with_the_grid(method, data):
    data["batteries"] = [it := data["batteries"][0]]
    it.pop("hybrid", None)
    result = solve(data, method)
    for kw, grid_kw in zip(result["batteries"][it["name"]]["power_kw"], result["grid_kw"], strict=True):
        assert "discharge" in it["modes"] or not (kw > 1e-4 and grid_kw < -1e-4)
        assert "charge" in it["modes"] or not (kw < -1e-4 and grid_kw > 1e-4)


def test_auto_spends_its_charge_on_the_first_use_whatever_comes_later(method):
    data = scenario([0.1, 0.1, 0.9, 0.9], base_load_kw=1, batteries=[battery(stored_kwh=2, modes=["auto"])])
    assert house(data, method)["power_kw"] == [1, 1, 0, 0]
    data["batteries"][0]["modes"] = BASIC[:2]
    assert house(data, method)["modes"] == ["no_discharge", "no_discharge", "auto", "auto"]


def test_only_a_battery_with_discharge_sells_at_a_spike(method):
    data = scenario([0.3] * 3, export_price=[0, 2, 0], batteries=[battery(modes=BASIC, end_value_per_kwh=0.2)])
    assert solve(data, method)["grid_kw"] == [0, 0, 0]
    data["batteries"][0]["modes"] = MODES
    assert house(data, method)["modes"] == ["auto", "discharge", "auto"]


def test_no_charge_keeps_room_for_the_hours_in_which_export_costs_money(method):
    it = battery(stored_kwh=6, modes=["auto", "no_charge"])
    data = scenario([0.3] * 4, export_price=[0.1, 0.1, -0.1, -0.1], pv_kw=2, batteries=[it])
    assert house(data, method)["modes"] == ["no_charge", "no_charge", "auto", "auto"]


def test_a_target_is_met_in_the_cheap_hours_or_named(method):
    it = battery(stored_kwh=2, modes=BASIC, targets=[{"at": at(3), "kwh": 6}])
    assert house(scenario([0.2, 0.5, 0.1, 0.05], batteries=[it]), method)["power_kw"] == [-2, 0, -2, 0]
    it["targets"][0]["kwh"] = 9
    assert solve(scenario([0.2] * 4, batteries=[it]), method)["shortfalls"] == [
        {"name": "house", "cause": "end_level", "kwh": 1}
    ]


def test_it_stays_out_of_the_car(method):
    car = job("car", "modulating", energy_kwh=4, min_kw=4, max_kw=4)
    data = scenario([0.2, 0.3], car, base_load_kw=0.5, batteries=[battery(modes=BASIC, spares=["car"])])
    assert house(data, method)["power_kw"] == [0, 0.5]


def test_a_ripple_in_the_prices_is_not_worth_a_change(method):
    prices = [0.3 + 0.004 * (slot % 2) for slot in range(48)]
    data = scenario(prices, minutes=15, base_load_kw=0.4, batteries=[battery(stored_kwh=2, modes=BASIC[:2])])
    assert len(list(groupby(house(data, method)["modes"]))) > 20
    data["batteries"][0]["changes"] = {"cost": 0.015}
    assert set(house(data, method)["modes"]) == {"auto"}


def test_without_changes_left_it_stays_in_auto_until_it_has_some(method):
    it = battery(stored_kwh=0, modes=BASIC, changes={"left": 0, "until": at(2)})
    data = scenario([0.1, 0.9, 0.1, 0.9], base_load_kw=2, batteries=[it])
    assert house(data, method)["modes"] == ["auto", "auto", "charge", "auto"]


def test_renewals_use_up_the_changes_too(method):
    it = battery(stored_kwh=4, modes=BASIC[:2], changes={"left": 5, "per_hour": 2})
    assert (
        house(scenario([0.1, 0.1, 0.1, 0.9], base_load_kw=2, batteries=[it]), method)["modes"].count("no_discharge")
        == 2
    )


def test_two_batteries_charge_together_within_the_limit_and_do_not_feed_each_other(method):
    pair = [battery(name=name, stored_kwh=0, modes=BASIC) for name in ("house", "garage")]
    result = solve(scenario([0.1, 0.9], base_load_kw=[1, 4], import_limit_kw=4, batteries=pair), method)
    assert result["grid_kw"] == pytest.approx([4, 1])
    assert all(each["power_kw"][0] < 0 < each["power_kw"][1] for each in result["batteries"].values())


def test_steadying_the_orders_of_two_batteries_gives_up_no_target(method):
    full = battery(stored_kwh=9.6, max_kwh=9, charge_kw=1, modes=MODES, changes={"mode": "no_charge", "cost": 0.1})
    low = battery(name="garage", stored_kwh=1, discharge_kw=0.5, modes=MODES, changes={"left": 2})
    low["targets"] = [{"at": at(0.75), "kwh": 2.1}]
    data = scenario([0] * 3, minutes=15, export_price=[0, 1, 1], base_load_kw=[0, 1, 3], pv_kw=2, batteries=[full, low])
    assert solve(data, method)["batteries"]["garage"]["unmet_kwh"] <= 0.1


@pytest.mark.parametrize("has_modes", [True, False])
def test_a_hybrid_inverter_stores_what_it_cannot_pass_and_leaves_the_battery_the_rest_of_its_limit(method, has_modes):
    it = battery(stored_kwh=8.5, hybrid={"limit_kw": 5, "pv_kw": [8, 4]}, modes=BASIC * has_modes)
    result = solve(
        scenario([0.3, 0.5], base_load_kw=7, pv_kw=[8, 4], batteries=[it | {"end_value_per_kwh": 0.1}]), method
    )
    assert result["batteries"]["house"]["power_kw"] == pytest.approx([-1.5, 1])
    assert (result["curtailed_kw"], result["grid_kw"]) == (pytest.approx([1.5, 0]), pytest.approx([2, 2]))


def test_an_export_limit_cuts_the_surplus_but_cannot_make_the_home_import(method):
    data = scenario([-0.2], export_price=-0.06, base_load_kw=1, pv_kw=5, export_curtailment={"most_kw": 5})
    assert solve(data, method)["grid_kw"] == [0]
    data["export_curtailment"]["above_kw"] = 3
    assert solve(data, method)["grid_kw"] == [-3]


def test_a_peak_charge_holds_only_where_import_is_not_exempt(method):
    car = job("car", "modulating", energy_kwh=9, max_kw=6)
    data = scenario([0.1, 0.2, 0.3], car, peak_charge={"price_per_kw": 5, "paid_kw": 2, "exempt_kw": [0, 99, 0]})
    assert solve(data, method)["grid_kw"] == pytest.approx([2, 6, 1])


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"modes": (BatteryMode.AUTO,) * 2}, "does not do what auto does in slot 0"),
        ({"modes": (BatteryMode.CHARGE, BatteryMode.DISCHARGE)}, "has no mode discharge, but is in it in slot 1"),
        ({"set_kw": (1, 0)}, "is set to a power that it cannot be in slot 0"),
        ({"power_kw": (0.5, 2)}, "discharges during a job that it spares in slot 0"),
        ({"modes": ()}, "does not have an order for each slot"),
    ],
)
def test_the_verifier_finds_what_the_modes_cannot_do(method, change, fault):
    it = battery(stored_kwh=0, modes=BASIC, fixed_power=True, spares=["car"])
    home = Scenario.from_dict(scenario([0.1, 0.9], job("car", "must_run", [1]), base_load_kw=2, batteries=[it]))
    good = plan(home, method)
    assert f"house: {fault}" in verify(
        home, replace(good, batteries={"house": replace(good.batteries["house"], **change)})
    )


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"modes": ["auto", "hold"]}, r'batteries\[0\].modes\[1\]: "hold" is unknown'),
        ({"modes": ["charge"]}, "modes: must have auto"),
        ({"modes": BASIC, "spares": ["van"]}, 'spares: no job is named "van"'),
        ({"hybrid": {"limit_kw": 3, "pv_kw": 1}}, "hybrid.pv_kw: is more than"),
    ],
)
def test_a_battery_that_makes_no_sense_is_refused_by_name(method, more, message):
    with pytest.raises(ScenarioError, match=message):
        solve(scenario([0.1], batteries=[battery(**more)]), method)
