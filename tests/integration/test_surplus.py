"""Loads that wait for sun."""

from datetime import timedelta

import pytest

from peakless.demo.premises import CLOUDS, METER

from .house import at


@pytest.fixture
async def sunny(house, site):
    """Noon, with a surplus that the test sets."""
    house.jump(at("12:00", 1))
    await site.set_up()

    def surplus(watts):
        site.panels.clear_sky = lambda *_: watts + site.base_watts

    return surplus


@pytest.mark.parametrize(("priorities", "winner"), [((5, 5), "first"), ((3, 7), "second")])
async def test_of_two_loads_one_starts_and_nothing_flaps(house, site, sunny, priorities, winner):
    site.lag = timedelta(seconds=30)
    await site.add_load("surplus", "first", 2000, priority=priorities[0])
    await site.add_load("surplus", "second", 1250, priority=priorities[1])
    sunny(2189)
    await house.until(at("13:00", 1), step=10)
    assert [(entity, on) for _, entity, on in site.commands] == [(f"input_boolean.{winner}", True)]


async def test_a_higher_priority_takes_over_when_the_sun_is_enough_for_it(house, site, sunny):
    big = await site.add_load("surplus", "first", 2000, priority=8)
    small = await site.add_load("surplus", "second", 1250, priority=2)
    seen = []
    for watts in (1400, 2200, 3500, 1400, 0):
        sunny(watts)
        await house.until(house.now + timedelta(minutes=12), step=20)
        seen.append((site.is_on(big), site.is_on(small)))
    assert seen == [(False, True), (True, False), (True, True), (False, True), (False, False)]


async def test_a_passing_cloud_switches_nothing(house, site, sunny):
    load = await site.add_load("surplus", "first", 2000)
    for watts, minutes in [(2500, 10), (500, 1.5)] * 3:
        sunny(watts)
        await house.wait(minutes=minutes)
    assert [on for _, on in site.told(load)] == [True]


async def test_a_frozen_meter_stops_the_loads_within_five_minutes_and_deadlines_are_met(house, site, sunny):
    load = await site.add_load("surplus", "first", 2000, advanced={"min_on_minutes": 30})
    pump = await site.add_load("flexible", "second", 1000, daily_amount=1, earliest="13:00", finish_by="15:00")
    sunny(5000)
    await house.wait(minutes=4)
    assert site.is_on(load)
    site.fake[METER] = "-3000"
    site.follow()
    sunny(0)
    await house.wait(minutes=5)
    assert not site.is_on(load)
    await house.until(at("15:00", 1))
    assert (len(site.told(load)), site.told(pump)) == (2, [("13:00", True), ("14:00", False)])


async def test_a_total_that_freezes_is_noticed_while_the_phases_move(house, site, sunny):
    phases = {f"meter_l{n}": f"sensor.current_l{n}" for n in (1, 2, 3)}
    await house.set_options(meter=METER, connection={"fuse_amps": 25, **phases})
    load = await site.add_load("surplus", "first", 2000)
    sunny(5000)
    await house.wait(minutes=4)
    site.fake[METER] = house.state(METER)
    sunny(0)
    await house.wait(minutes=5)
    assert [on for _, on in site.told(load)] == [True, False]


async def test_a_meter_that_is_away_for_a_moment_switches_nothing_but_for_longer_it_does(house, site, sunny):
    load = await site.add_load("surplus", "first", 2000)
    sunny(5000)
    for minutes, is_on in ((1, True), (3, False)):
        site.fake.clear()
        await house.wait(minutes=10)
        site.fake[METER] = "unavailable"
        await house.wait(minutes=minutes)
        assert site.is_on(load) == is_on


async def test_a_battery_that_covers_the_load_is_no_sun(house, site, sunny):
    site.battery.level = 100
    await site.add("battery")
    load = await site.add_load("surplus", "first", 2000)
    sunny(2500)
    await house.wait(minutes=10)
    sunny(0)
    await house.wait(minutes=4)
    assert [on for _, on in site.told(load)] == [True, False]


@pytest.mark.parametrize(("clouds", "top_up"), [(0, []), (100, [("02:00", True), ("04:00", False)])])
async def test_the_minimum_waits_for_the_real_sun_and_is_topped_up_when_cheap(house, site, clouds, top_up):
    house.jump(at("08:00", 1))
    await site.by_hand(CLOUDS, clouds)
    await site.set_up({"feed_in_per_kwh": 0.05})
    await site.add("solar")
    load = await site.add_load("surplus", "first", 2000, daily_amount=2)
    await house.until(at("21:00", 1), step=150)
    assert len(site.told(load)) == (0 if clouds else 2)
    site.commands.clear()
    await house.until(at("07:00", 2), step=150)
    assert site.told(load) == top_up


async def test_sun_that_an_export_limit_holds_back_is_spare_too(house, site):
    house.jump(at("12:00", 1))
    await site.set_up({"feed_in_per_kwh": -0.05})
    await site.add("solar")
    load = await site.add_load("surplus", "first", 2000)
    await house.wait(minutes=10)
    assert (site.is_on(load), abs(site.grid_watts) < 1) == (True, True)
    await site.by_hand(CLOUDS, 100)
    await house.wait(minutes=5)
    assert not site.is_on(load)
