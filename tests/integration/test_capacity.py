"""Capacity tariffs."""

from collections import defaultdict
from itertools import pairwise

import pytest

from peakless.demo.premises import PLUGGED_IN, SAUNA

from .house import BERLIN, at

PEAK = "sensor.peakless_peak_this_month"
FLANDERS = {"peak_rule": "quarter_hour", "peak_price_per_kw": 4.5}
STEPS = [{"up_to_kw": kw, "price": price} for kw, price in ((2, 125), (5, 190), (10, 300), (15, 410))]
NORWAY = {"peak_rule": "three_hours", "peak_steps": STEPS, "peak_free_kw": 5}


def means_kw(site, minutes):
    """The true mean import of each interval, by its local start."""
    kwh = defaultdict(float)
    for (moment, watts, _), (later, _, _) in pairwise(site.history):
        local = moment.astimezone(BERLIN)
        kwh[f"{local.hour:02}:{local.minute // minutes * minutes:02}"] += (
            max(watts, 0) * (later - moment).total_seconds() / 3.6e6
        )
    return {start: each * 60 / minutes for start, each in kwh.items()}


async def test_the_months_peak_outlasts_a_crash_in_mid_interval_and_ends_with_the_month(house, site):
    house.jump(at("22:00", 20))
    house.publish(start=at("00:00", 20))
    await site.set_up(capacity=FLANDERS)
    await site.by_hand(SAUNA, True)
    await house.until(at("22:08", 20), step=20)
    await house.crash(back_at=at("22:09", 20))
    await house.until(at("22:10", 20), step=20)
    await site.by_hand(SAUNA, False)
    await house.until(at("22:20", 20))
    await house.crash(back_at=at("23:00", 20))
    state = house.hass.states.get(PEAK)
    assert float(state.state) == pytest.approx(4.3, abs=0.05)
    assert state.attributes["charge"] == pytest.approx(4.3 * 4.5, abs=0.3)
    await house.until(at("00:20", 21))
    state = house.hass.states.get(PEAK)
    assert (float(state.state), state.attributes["allowance_kw"]) == (pytest.approx(0.3, abs=0.02), 2.5)


async def test_the_quarter_is_steered_when_the_home_draws_what_was_not_planned(house, site):
    await site.by_hand(PLUGGED_IN, True)
    site.car.level, site.car.phases = 65, 1
    house.jump(at("01:59", 1))
    await site.set_up(capacity=FLANDERS | {"peak_free_kw": 4})
    await site.add("car", phase="l1")
    await house.until(at("02:20", 1), step=20)
    assert site.car.watts > 3000
    site.base_watts = 2300
    await house.until(at("02:50", 1), step=20)
    site.base_watts = 300
    await house.until(at("07:00", 1))
    assert max(means_kw(site, 15).values()) <= 4.05
    assert site.car.level == pytest.approx(80, abs=1)


async def test_a_deadline_outranks_the_peak_and_raises_it_no_more_than_it_must(house, site):
    await site.by_hand(PLUGGED_IN, True)
    site.car.level = 20
    await site.set_up(capacity=FLANDERS)
    await site.add("car")
    await house.until(at("07:00", 1))
    assert site.car.level == pytest.approx(80, abs=1)
    assert max(means_kw(site, 15).values()) < 6


@pytest.mark.parametrize("method", ["exact", "fast"])
async def test_in_norway_an_on_off_charger_shares_each_hour_to_stay_in_its_step(house, site, method):
    await site.by_hand(PLUGGED_IN, True)
    site.car.level = 72
    house.jump(at("01:00", 1))
    await site.set_up(capacity=NORWAY, advanced={"method": method, "time_limit_seconds": 30})
    await site.add("car", dial=None)
    await house.until(at("05:05", 1))
    assert (max(means_kw(site, 60).values()) < 5, site.car.level) == (True, pytest.approx(80, abs=1))
    assert house.hass.states.get(PEAK).attributes["charge"] == 190


async def test_a_demand_charge_moves_a_load_out_of_its_window_and_counts_only_inside_it(house, site):
    window = {
        "peak_opens": "02:00",
        "peak_closes": "03:00",
        "peak_minutes": "30",
        "peak_days": ["tue"],
        "peak_months": ["jan"],
        "peak_free_kw": 1,
    }
    await site.set_up(capacity={"peak_rule": "window", "peak_price_per_kw": 10, **window})
    load = await site.add_load("flexible", "first", 3000, daily_amount=2, earliest="01:00", finish_by="04:00")
    await house.until(at("04:05", 1))
    assert site.told(load) == [("01:00", True), ("02:00", False), ("03:00", True), ("04:00", False)]
    assert float(house.state(PEAK)) == pytest.approx(0.3, abs=0.02)
