"""A hot-water tank."""

from dataclasses import replace
from itertools import product
from math import exp

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from solver_core import Scenario, plan, verify

from .scenarios import METHODS, at, scenario, solve, tank


def wanted(hours, kwh):
    return {"at": at(hours), "kwh": kwh}


@pytest.mark.parametrize("method", METHODS)
class TestBothMethods:
    def heat(self, data, method):
        return solve(data, method)["jobs"]["tank"]

    def test_a_run_ends_when_the_target_is_met(self, method):
        data = scenario([0.3, 0.1, 0.2, 0.05], tank(targets=[wanted(3, 5)]))
        assert self.heat(data, method)["power_kw"] == pytest.approx([0, 2, 1, 0])

    def test_the_cheap_night_heats_for_the_evening_too_as_far_as_the_tank_holds(self, method):
        it = tank(draw_kw=[0, 0, 0, 0, 3, 0], targets=[wanted(4, 4), wanted(6, 6)])
        result = self.heat(scenario([0.1, 0.1, 0.1, 0.1, 0.5, 0.4], it), method)
        assert (max(result["stored_kwh"]), result["power_kw"][4:]) == (pytest.approx(8), pytest.approx([0, 1]))

    def test_losses_favour_the_later_of_two_equal_prices(self, method):
        data = scenario([0.1, 0.5, 0.1], tank(stored_kwh=0, loss_per_hour=0.02, targets=[wanted(3, 2)]))
        assert self.heat(data, method)["power_kw"] == pytest.approx([0, 0, 2])

    def test_a_negative_price_fills_it_and_no_more(self, method):
        assert self.heat(scenario([-0.1] * 5, tank(stored_kwh=3)), method)["stored_kwh"][-1] == pytest.approx(8)

    def test_a_target_out_of_reach_is_named(self, method):
        result = solve(scenario([0.3] * 3, tank(targets=[wanted(2, 7)])), method)
        assert result["shortfalls"] == [{"name": "tank", "cause": "window", "kwh": 1}]

    def test_the_heater_is_not_throttled_to_fit_under_the_limit(self, method):
        it = tank(min_on_minutes=60, targets=[wanted(3, 4)])
        data = scenario([0.1, 0.1, 0.5], it, base_load_kw=[2, 2, 0], import_limit_kw=3)
        assert self.heat(data, method)["power_kw"] == [0, 0, 2]


@given(st.lists(st.integers(-1, 9), min_size=5, max_size=5), st.lists(st.integers(0, 2), min_size=5, max_size=5))
@example([8, 8, 4, 2, 9], [1, 2, 0, 1, 1])  # The cheapest pattern lacks 0.2 Wh.
def test_exact_is_no_worse_than_any_pattern_of_whole_slots(prices, draws):
    it = tank(draw_kw=draws, loss_per_hour=0.05, min_on_minutes=60, targets=[wanted(3, 1.5), wanted(5, 2.5)])
    bills = []
    for pattern in product((0, 2), repeat=5):
        levels = [2]
        for kw, draw in zip(pattern, draws, strict=True):
            levels.append(levels[-1] * exp(-0.05) + kw - draw)
        if max(levels) <= 8:
            lacking = max(1.5 - levels[3], 0) + max(2.5 - levels[5], 0)
            bills.append((lacking, sum(kw * price for kw, price in zip(pattern, prices, strict=True))))
    result = solve(scenario(prices, it))
    unmet_kwh, (least_kwh, _) = result["jobs"]["tank"]["unmet_kwh"], min(bills)
    assert unmet_kwh <= least_kwh + 1e-4
    assert all(result["cost"] <= bill + 1e-3 for lacking, bill in bills if lacking <= unmet_kwh + 1e-5)


@pytest.mark.parametrize(
    ("power_kw", "fault"),
    [
        ([2, 2, 2, 2], "overheats in slot 3"),
        ([1, 2, 0, 0], "draws a power that its heater cannot in slot 0"),
        ([0, 0, 0, 0.5], "draws a power that its heater cannot in slot 3"),
        ([2, 0, 0, 0], "is 1.000 kWh short of its targets, but says 0.000"),
    ],
)
def test_the_verifier_follows_the_level(power_kw, fault):
    home = Scenario.from_dict(scenario([0.1] * 4, tank(min_on_minutes=30, targets=[wanted(4, 5)])))
    good = plan(home)
    broken = replace(good.jobs["tank"], power_kw=power_kw, slots=[slot for slot, kw in enumerate(power_kw) if kw])
    assert f"tank: {fault}" in verify(home, replace(good, jobs={"tank": broken}))
