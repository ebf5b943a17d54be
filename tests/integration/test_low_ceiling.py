"""A battery with modes, a car and a tank under a low limit or a capacity tariff, with the default method."""

import os
from datetime import timedelta
from itertools import pairwise

import pytest

from peakless.demo.premises import PLUGGED_IN
from peakless.demo.prices import made_up

from .house import BERLIN, at
from .test_capacity import FLANDERS

DAYS = int(os.environ.get("PEAKLESS_DAYS", "1"))
"""docs/reference/figures.md has the figures for 7."""
FIRST_OF_FEBRUARY = 21
MORNING_WATTS = (400, 350, 350, 350, 350, 400, 900, 1400, 600, 450, 450, 500)
EVENING_WATTS = (900, 500, 450, 500, 700, 1600, 2300, 1500, 1100, 900, 700, 500)


def price(start):
    return next(each.price for each in made_up(start.date(), BERLIN) if each.start == start)


async def furnish(house, site, first_day, car, **options):
    house.jump(at("00:00", first_day))
    house.publish(price, start=at("00:00", first_day), hours=24 * (DAYS + 3))
    site.panels.peak_watts = 2000
    await site.set_up({"feed_in_per_kwh": 0.05}, base_load_kw=0.7, advanced={"method": "exact"}, **options)
    await site.add_load("flexible", "first", 1000, daily_amount=4)
    await site.add("battery")
    await site.add("car", **car)
    await site.add("hot_water")


async def live_until(house, site, moment):
    """The rest of the home draws more in the morning and the evening, which Peakless is not told."""
    while house.now < moment:
        site.base_watts = (MORNING_WATTS + EVENING_WATTS)[house.now.astimezone(BERLIN).hour]
        next_hour = house.now.replace(minute=0, second=0, microsecond=0) + timedelta(hours=1)
        await house.until(min(next_hour, moment), step=100)


def quarters_kwh(site):
    """The true import and export of each quarter hour, by its start."""
    quarters = {}
    for (moment, watts, _), (later, _, _) in pairwise(site.history):
        start = moment.replace(minute=moment.minute // 15 * 15, second=0, microsecond=0)
        kwh = watts * (later - moment).total_seconds() / 3.6e6
        bought, sold = quarters.get(start, (0, 0))
        quarters[start] = bought + max(kwh, 0), sold + max(-kwh, 0)
    return quarters


async def test_behind_a_low_limit_the_car_gets_all_that_the_night_and_the_battery_hold(house, site, record_property):
    site.limits, site.car.phases, site.car.level, site.battery.level = (4600, 10**6), 1, 5, 80
    await furnish(house, site, 1, {"phase": "l1", "most_amps": 32}, import_limit_kw=4.6)
    await site.by_hand(PLUGGED_IN, True)
    await live_until(house, site, at("07:00", 1))

    bought_kwh = sum(bought for bought, _ in quarters_kwh(site).values())
    record_property("car's level, kWh bought, battery's level", (site.car.level, bought_kwh, site.battery.level))
    assert bought_kwh >= 0.9 * 4.6 * 7
    assert site.battery.level <= 20
    assert site.longest_overload(4600) <= 60


@pytest.mark.timeout(3000)
async def test_a_flemish_month_begins_with_a_peak_below_the_chargers_least_power(house, site, record_property):
    site.car.level = 80
    await furnish(house, site, FIRST_OF_FEBRUARY, {}, capacity=FLANDERS)
    await site.by_hand(PLUGGED_IN, True)
    levels, writes = [], []
    for day in range(FIRST_OF_FEBRUARY, FIRST_OF_FEBRUARY + DAYS):
        await live_until(house, site, at("07:00", day))
        await site.by_hand(PLUGGED_IN, False)
        site.car.level -= 30
        await live_until(house, site, at("18:00", day))
        await site.by_hand(PLUGGED_IN, True)
        await live_until(house, site, at("23:59", day))
        writes.append(int(house.state("sensor.battery_writes_today")))
        await live_until(house, site, at("07:00", day + 1))
        levels.append(site.car.level)

    quarters = quarters_kwh(site)
    peak_kw = 4 * max(bought for bought, _ in quarters.values())
    energy = sum(
        bought * price(start.replace(minute=0).astimezone(BERLIN)) - 0.05 * sold
        for start, (bought, sold) in quarters.items()
    )
    bill = energy + FLANDERS["peak_price_per_kw"] * max(peak_kw, 2.5)
    record_property("peak in kW, bill, most writes", (round(peak_kw, 2), round(bill, 2), max(writes)))
    assert min(levels) >= 79
    assert max(writes) <= 18
    assert peak_kw < 4.14
    assert set(house.issues) == {"ask_fuse"}
