"""The fuse guard."""

from datetime import timedelta
from unittest.mock import patch

import pytest

from peakless.demo.house import machine
from peakless.demo.premises import CHARGER, CHARGER_CURRENT, INVERTER_MODE, INVERTER_POWER, METER, PLUGGED_IN, SAUNA

from .house import at
from .site import HEATER

ALL_DAY = {"daily_amount": 20, "earliest": "22:00", "finish_by": "22:00", "on_release": "off"}


@pytest.fixture
async def charging(house, site):
    """The limit is 9 kW, the house draws 5, and the battery charges with 4."""
    site.battery.level, site.base_watts, site.noise_watts = 5, 4990, 5
    house.jump(at("01:59", 1))
    await site.set_up(import_limit_kw=9, base_load_kw=5)
    await site.add("battery")
    await house.wait(minutes=2)
    assert site.battery.watts == 4000


async def run_car(house, site, **answers):
    await site.add("car", **answers)
    await site.by_hand(PLUGGED_IN, True)
    await house.set_mode("car", "run_now")
    await house.wait(minutes=4)


async def test_charging_drops_at_the_next_reading_and_returns_after_the_calm(house, site, charging):
    plan = house.entry.runtime_data.loop.outlook
    site.base_watts += 2000
    site.follow()
    await house.settle()
    assert (house.state(INVERTER_POWER), house.entry.runtime_data.loop.outlook) == ("2000.0", plan)
    await house.wait(minutes=2)
    assert (house.status("battery"), house.state("binary_sensor.peakless_limiting")) == ("shed", "on")
    site.base_watts = 4000
    await house.wait(minutes=4)
    assert site.battery.watts == 2000
    await house.wait(minutes=3)
    assert [watts for _, watts in site.told(INVERTER_POWER)] == [4000, 2000, 4000]
    assert house.state("binary_sensor.peakless_limiting") == "off"


async def test_a_meter_that_lags_does_not_make_it_cut_twice(house, site, charging):
    site.lag = timedelta(seconds=14)
    site.base_watts += 2000
    await house.wait(minutes=2)
    assert [watts for _, watts in site.told(INVERTER_POWER)] == [4000, 2000]


async def test_an_oven_that_cycles_does_not_make_it_flap(house, site, charging):
    for watts in (7000, 4000) * 8:
        site.base_watts = watts - 10
        await house.wait(minutes=3)
    assert [watts for _, watts in site.told(INVERTER_POWER)] == [4000, 2000]


async def test_the_battery_gives_way_then_the_car_then_loads_by_priority_and_never_a_programme(house, site):
    site.battery.level, site.base_watts = 5, 200
    house.publish(lambda start: 0.1 if start.hour in (22, 23) else 0.3)
    washer = await house.plug("Washer", machine((120, 2000)))
    site.plugs.append(washer)
    await site.set_up(import_limit_kw=20)
    await house.add("programme", "Washer", **washer.entities)
    first = await site.add_load("flexible", "first", 1000, **ALL_DAY, advanced={"priority": 2})
    second = await site.add_load("flexible", "second", 1000, **ALL_DAY, advanced={"priority": 8})
    await site.add("battery")
    washer.press_start()
    await run_car(house, site)

    async def with_the_rest_at(watts):
        site.base_watts = watts
        await house.wait(minutes=1)
        return site.battery.watts > 0, round(site.car.watts / 690), site.is_on(first), site.is_on(second)

    assert await with_the_rest_at(200) == (True, 16, True, True)
    assert await with_the_rest_at(8000) == (False, 11, True, True)
    assert await with_the_rest_at(15000) == (False, 0, True, True)
    assert await with_the_rest_at(16500) == (False, 0, False, True)
    assert await with_the_rest_at(19000) == (False, 0, False, False)
    assert (washer.commands, house.status("first"), house.state(INVERTER_MODE)) == ([], "shed", "auto")
    site.base_watts = 200
    await house.wait(minutes=32)
    assert (site.car.watts, site.is_on(first), site.is_on(second)) == (11040, True, True)


async def test_room_is_made_before_an_appliance_starts(house, site):
    await site.set_up(import_limit_kw=12)
    await site.add("hot_water")
    await run_car(house, site)
    await house.set_mode("hot_water", "run_now")
    await house.wait(minutes=2)
    assert (site.is_on(HEATER), site.told(CHARGER_CURRENT)[-1][1], site.longest_overload(12_000)) == (True, 14, 0)


async def test_a_car_starts_at_the_current_that_fits(house, site):
    site.base_watts = 4000
    await site.set_up(import_limit_kw=9)
    await run_car(house, site)
    assert [(entity, value) for _, entity, value in site.commands][-2:] == [(CHARGER_CURRENT, 7), (CHARGER, True)]
    assert site.longest_overload(9000) == 0


async def test_a_start_that_is_turned_down_in_the_same_moment_is_not_delayed(house, site):
    site.base_watts = 3000
    await site.set_up(import_limit_kw=12)
    await site.add("battery", spare_cars=True)
    await site.add("car")
    await site.by_hand(PLUGGED_IN, True)
    await house.wait(minutes=1)
    await house.set_mode("car", "run_now")
    await house.wait(seconds=10)
    assert site.car.watts >= 12 * 690


async def test_each_phase_is_guarded_and_only_what_is_on_it_gives_way(house, site):
    await site.set_up(connection={"fuse_amps": 20}, by_phase=True)
    elsewhere = await site.add_load("flexible", "second", 10, **ALL_DAY, advanced={"phase": "l2", "priority": 1})
    await run_car(house, site)
    site.base_watts = 2200
    await house.wait(minutes=1)
    assert (site.car.watts / 690, site.grid_watts < 13_800, max(site.phase_watts) <= 4600) == (10, True, True)
    site.base_watts = 5000
    await house.wait(minutes=1)
    assert (site.car.watts, site.is_on(elsewhere)) == (0, True)


async def test_a_phase_that_exports_is_not_taken_for_an_overload(house, site):
    house.jump(at("13:00", 1))
    site.panels.peak_watts = 10_000
    await site.set_up(connection={"fuse_amps": 10}, by_phase=True)
    load = await site.add_load("flexible", "first", 500, **ALL_DAY, advanced={"phase": "l1"})
    await house.wait(minutes=3)
    assert (site.phase_watts[0] < -2300, site.is_on(load)) == (True, True)


async def test_it_outranks_a_person_at_the_switch(house, site):
    await site.set_up(import_limit_kw=7)
    load = await site.add_load("flexible", "first", 2000, daily_amount=1, earliest="02:00", finish_by="04:00")
    await house.wait(minutes=1)
    await site.by_hand(load, True)
    await house.wait(minutes=1)
    assert (site.is_on(load), house.status("first")) == (True, "overridden")
    await site.by_hand(SAUNA, True)
    await house.wait(seconds=10)
    assert not site.is_on(load)


async def test_a_battery_that_is_held_helps_when_nothing_else_is_left(house, site):
    house.publish(lambda start: 0.9 if start.hour == 7 else 0.3)
    site.battery.level = 30
    await site.set_up(import_limit_kw=5, base_load_kw=2)
    await site.add("battery", grid_charging=False)
    await house.wait(minutes=1)
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=10)
    await site.by_hand(SAUNA, False)
    await house.wait(minutes=7)
    assert [mode for _, mode in site.modes] == ["no_discharge", "auto", "no_discharge"]
    assert site.longest_overload(5000) <= 5


async def test_a_charger_that_ignores_its_current_is_switched_off(house, site):
    await site.set_up(import_limit_kw=12)
    await run_car(house, site)
    answer = site.car.answer
    site.car.answer = lambda amps: answer(16 * bool(amps))
    site.base_watts = 1500
    await house.wait(minutes=2)
    assert (site.car.watts, site.longest_overload(12_000) <= 60) == (0, True)


async def test_a_slow_power_sensor_does_not_hide_the_car(house, site):
    await site.set_up(import_limit_kw=12)
    site.fake["sensor.charger_power"] = "0.0"
    await site.add("car")
    await site.by_hand(PLUGGED_IN, True)
    await house.set_mode("car", "run_now")
    await house.wait(seconds=30)
    site.base_watts = 4000
    await house.wait(minutes=2)
    assert (site.car.watts, site.longest_overload(12_000) <= 5) == (11 * 690, True)


async def test_cutting_a_car_that_draws_nothing_does_not_keep_the_loads_waiting(house, site):
    site.car.answer = lambda amps: None
    await site.set_up(import_limit_kw=14)
    load = await site.add_load("flexible", "first", 2000, **ALL_DAY)
    await run_car(house, site, advanced={"power_sensor": None})
    site.base_watts = 12_500
    await house.wait(minutes=2)
    assert (site.is_on(load), site.longest_overload(14_000) <= 60) == (False, True)


async def test_a_load_that_only_just_fits_comes_back(house, site):
    await site.set_up(import_limit_kw=3.35)
    load = await site.add_load("flexible", "first", 3000, **ALL_DAY, advanced={"min_off_minutes": 0})
    await house.wait(minutes=2)
    site.base_watts = 2300
    await house.wait(minutes=3)
    site.base_watts = 300
    await house.wait(minutes=8)
    assert [on for _, on in site.told(load)] == [True, False, True]


async def test_a_person_may_start_a_charger_that_has_to_be_turned_down(house, site):
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up(import_limit_kw=9)
    await site.add("car", target=50)
    await house.wait(minutes=5)
    await site.by_hand(CHARGER, True)
    await house.wait(minutes=10)
    assert (site.car.watts, house.status("car")) == (12 * 690, "overridden")


async def test_it_goes_on_guarding_while_no_plan_can_be_made(house, site):
    await site.by_hand(CHARGER, True)
    await site.by_hand(HEATER, True)
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up(import_limit_kw=9)
    await site.add("car", target=50)
    await site.add("hot_water")
    site.history.clear()
    with patch("custom_components.peakless.planning.planner.replan", side_effect=RuntimeError):
        await house.until(at("22:25"))
    assert (site.car.watts, site.is_on(HEATER), site.longest_overload(9000) <= 5) == (9 * 690, True, True)


async def test_one_phase_that_is_lost_is_reported_and_the_total_is_still_guarded(house, site):
    await site.set_up(connection={"fuse_amps": 20}, by_phase=True)
    await run_car(house, site)
    site.fake["sensor.current_l1"] = "unavailable"
    await house.wait(minutes=17)
    await site.by_hand(SAUNA, True)
    await house.wait(seconds=10)
    assert (list(house.issues), site.grid_watts <= 13_800) == (["no_meter"], True)


async def test_a_lost_meter_keeps_the_caps_for_a_while_and_is_reported(house, site, charging):
    site.base_watts += 2000
    await house.wait(minutes=1)
    site.fake[METER] = "unavailable"
    await house.wait(minutes=10)
    assert (site.battery.watts, house.issues) == (2000, {})
    await house.wait(minutes=8)
    assert (site.battery.watts, list(house.issues)) == (4000, ["no_meter"])
    site.fake.clear()
    await house.wait(seconds=10)
    assert (site.battery.watts, house.issues) == (2000, {})


@pytest.mark.parametrize(
    ("shows", "connection"),
    [
        (lambda watts: {METER: (-watts / 1000, "kW")}, {"meter_inverted": True}),
        (
            lambda watts: {METER: (max(watts, 0), "W"), "sensor.out": (max(-watts, 0) / 1000, "kW")},
            {"export_meter": "sensor.out"},
        ),
    ],
)
async def test_a_meter_may_have_either_sign_any_unit_or_two_sensors(house, site, shows, connection):
    site.meter = lambda: {
        sensor: {"state": value, "attributes": {"unit_of_measurement": unit}}
        for sensor, (value, unit) in shows(site.grid_watts).items()
    }
    site.base_watts = 4000
    site.follow()
    await site.set_up(import_limit_kw=9, connection=connection)
    await run_car(house, site)
    assert site.car.watts == 7 * 690


async def test_observe_only_guards_nothing(house, site, charging):
    await house.let_go("Battery", "observe_only")
    await house.wait(minutes=1)
    before = len(site.commands)
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=2)
    assert len(site.commands) == before
