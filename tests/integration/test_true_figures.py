"""What is said of a run, a limit or a saving is what happens. Power costs 0.30, and 0.10 from 02:00 to 04:00."""

import pytest
from pytest import approx  # noqa: PT013

from custom_components.peakless.solver_core.control.reason import Reason, Why
from peakless.demo.premises import PLUGGED_IN

from .house import at
from .test_capacity import FLANDERS
from .test_reasons import calendar, reason

SAVING, COST = "sensor.peakless_total_saving", "sensor.peakless_total_cost"


async def runs_of(house, name):
    plan = await house.act("peakless.get_plan")
    return next(each["runs"] for each in plan["appliances"] if each["name"] == name)


async def test_a_run_on_sun_and_one_at_night_each_have_their_own_cost(house, site):
    house.publish(lambda start: 0.24 if start.hour == 2 else 0.4)
    await site.set_up({"feed_in_per_kwh": 0.05})
    await site.add("solar")
    site.panels.clear_sky = lambda now, zone: 6000 * (now.astimezone(zone).hour == 12)
    await site.add_load("flexible", "first", 1000, daily_amount=2, earliest="22:00", finish_by="22:00")
    await house.until(at("22:16"))
    night, noon, *_ = await runs_of(house, "first")
    assert (night["kwh"], night["cost"], noon["kwh"], noon["cost"]) == approx((1, 0.24, 1, 0.05), abs=0.02)
    assert (noon["reason_code"], house.cost("first")) == ("spare_sun", approx(night["cost"] + noon["cost"], abs=1e-3))


async def test_a_run_that_the_battery_supplies_is_not_free(house, site):
    house.publish(lambda _: 0.3)
    site.battery.level = 100
    await site.set_up()
    await site.add("battery")
    await site.add_load("flexible", "first", 1000, daily_amount=1, earliest="22:00", finish_by="06:00")
    assert house.cost("first") == approx(0.3)


async def test_a_run_under_way_says_that_its_figures_are_for_its_rest(house, pump):
    house.jump(at("01:59", 1))
    await house.until(at("03:00", 1), step=150)
    # It began a minute and a half late, which it makes up for at the higher price.
    assert (await calendar(house))[0][1].endswith("\nFrom 03:00: 1.03 kWh, 0.11 EUR")


@pytest.mark.parametrize("kind", ["flexible", "programme", "car"])
async def test_a_device_that_is_neither_seen_nor_steered_saves_nothing(house, site, kind):
    house.jump(at("01:30", 1))
    site.base_watts, site.car.level = 3000, 70
    site.follow()
    await site.set_up()
    if kind == "flexible":
        await house.add(kind, "Pump", power_kw=2, daily_amount=0.5, earliest="01:30", finish_by="06:00")
    elif kind == "programme":
        await house.add(kind, "Dryer", duration_minutes=30)
        await house.request("dryer")
    else:
        await site.by_hand(PLUGGED_IN, True)
        await site.add(kind, switch=None, dial=None, power_sensor=None)
    await house.until(at("02:46", 1), step=150)
    assert "started" in house.notices
    assert (float(house.state(SAVING)), float(house.state(COST))) == (0, approx(0.675, abs=0.01))


async def test_a_machine_whose_plug_is_never_cut_saves_nothing_without_a_sensor(house, site):
    house.jump(at("01:30", 1))
    site.base_watts = 3000
    await site.by_hand("input_boolean.first", True)
    await site.set_up()
    await house.add("programme", "Dryer", switch="input_boolean.first", duration_minutes=30)
    await house.request("dryer")
    await house.until(at("02:45", 1), step=150)
    assert (house.status("dryer"), float(house.state(SAVING))) == ("done", 0)


async def test_a_load_in_manual_mode_saves_nothing(house, site):
    house.jump(at("01:30", 1))
    await site.set_up()
    helper = await site.add_load("flexible", "first", 1000, daily_amount=0.5, earliest="01:30", finish_by="06:00")
    await house.set_mode("first", "manual")
    await house.wait(minutes=1)
    await site.by_hand(helper, False)
    await house.until(at("02:00", 1), step=150)
    await site.by_hand(helper, True)
    await house.until(at("02:40", 1), step=150)
    assert float(house.state(SAVING)) == approx(0, abs=0.002)


async def test_a_load_that_only_completes_its_shortest_run_says_so(house, site):
    house.jump(at("01:58", 1))
    await site.set_up()
    answers = {"daily_amount": 0.25, "earliest": "22:00", "finish_by": "06:00", "advanced": {"min_on_minutes": 60}}
    await site.add_load("flexible", "first", 1000, **answers)
    await house.until(at("02:20", 1))
    assert reason(house, "first") == "Stays on until 03:00, to complete its shortest run"


@pytest.mark.parametrize(
    ("options", "limit"),
    [
        ({"import_limit_kw": 5}, "the connection\u2019s limit"),
        ({"capacity": FLANDERS}, "the month\u2019s peak"),
    ],
)
async def test_a_load_is_held_back_only_for_a_limit_that_the_home_has(house, site, options, limit):
    house.jump(at("02:00", 1))
    await site.set_up(**options)
    await site.add_load("flexible", "first", 1000, daily_amount=1, finish_by="06:00", advanced={"min_on_minutes": 0})
    site.base_watts = 4800
    await house.wait(minutes=2)
    assert reason(house, "first") == f"Is held back for {limit}"


@pytest.mark.parametrize(("days", "said"), [(3, "07:00 on Thursday"), (10, "07:00 on 21 January")])
async def test_a_day_beyond_this_week_is_named_by_its_date(house, site, days, said):
    await site.set_up()
    assert house.entry.runtime_data.words.reason(Reason(Why.DEADLINE, time=at("07:00", days))).endswith(said)
