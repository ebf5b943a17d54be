"""A grid meter that shows import as export."""

from datetime import timedelta

import pytest

from peakless.demo.premises import METER, PLUGGED_IN, SAUNA

from .hardware import WATTS
from .house import at
from .repairing import answer_repair

REVERSED = {"meter_inverted": True}
"""The simulated meter is positive on import, so this setting gives it the wrong sign."""


@pytest.fixture(autouse=True)
async def _in_berlin(house):
    await house.hass.config.async_update(latitude=52.5, longitude=13.4)


async def test_nothing_runs_on_export_in_the_dark_and_the_repair_flips_the_sign(house, site):
    site.base_watts = 2500
    await site.set_up(connection=REVERSED)
    await site.add_load("surplus", "first", 2000)
    await house.wait(minutes=30)
    assert site.commands == []
    assert house.issues["meter_reversed"].translation_placeholders == {"entity": METER}

    await answer_repair(house, house.issues["meter_reversed"], {"next_step_id": "flip"})
    await house.wait(minutes=30)
    assert (house.entry.options["meter_inverted"], house.issues, site.commands) == (False, {}, [])


async def test_by_day_its_own_switching_shows_the_sign_and_the_verdict_outlasts_a_restart(house, site):
    house.jump(at("11:00", 1))
    site.base_watts = 2500
    await site.set_up(connection=REVERSED)
    load = await site.add_load("surplus", "first", 2000)
    await house.until(at("11:10", 1), step=10)
    assert [on for _, on in site.told(load)] == [True, False]
    assert "meter_reversed" in house.issues

    await house.crash(back_at=at("11:15", 1))
    await house.until(at("12:30", 1))
    assert ([on for _, on in site.told(load)], list(house.issues)) == ([True, False], ["meter_reversed"])


async def test_the_fuse_is_guarded_until_the_owner_answers(house, site):
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up(import_limit_kw=12, connection=REVERSED)
    await site.add("car")
    await house.wait(minutes=10)
    await house.set_mode("car", "run_now")
    await house.wait(minutes=2)
    site.limits = (12_000, 1e9)
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=10)
    assert site.car.watts < 16 * 690
    assert site.longest_overload(12_000) <= 15


async def test_two_sensors_that_were_mixed_up_are_swapped(house, site):
    house.hass.states.async_set("sensor.export", "0", {"unit_of_measurement": "W"})
    await site.set_up(meter="sensor.export", connection={"export_meter": METER})
    await house.wait(minutes=10)
    await answer_repair(house, house.issues["meter_reversed"], {"next_step_id": "flip"})
    assert (house.entry.options["meter"], house.entry.options["export_meter"]) == (METER, "sensor.export")


async def test_a_home_with_a_wind_turbine_says_so_once_and_its_surplus_is_used(house, site):
    site.panels.clear_sky = lambda *_: 3000
    await site.set_up()
    load = await site.add_load("surplus", "first", 2000)
    await house.wait(minutes=10)
    await answer_repair(house, house.issues["meter_reversed"], {"next_step_id": "keep"})
    await house.wait(minutes=30)
    assert (site.is_on(load), house.issues) == (True, {})


async def test_a_battery_that_sells_in_the_dark_is_no_sign_of_it(house, site):
    house.publish(lambda start: 2.0 if start.hour == 22 else 0.1)
    site.battery.level = 95
    await site.set_up({"feed_in_follows_price": True})
    await site.add("battery")
    await house.act("switch.turn_on", "switch.battery_sell_to_the_grid")
    await house.wait(minutes=30)
    assert (site.grid_watts < -1000, house.issues) == (True, {})


async def test_nor_is_one_whose_sensor_is_slow_to_show_that(house, site):
    house.publish(lambda start: 2.0 if start.hour == 22 else 0.1)
    site.battery.level = 95
    await site.set_up({"feed_in_follows_price": True})
    await site.add("battery")
    site.fake["sensor.inverter_battery_power"] = house.state("sensor.inverter_battery_power")
    await house.act("switch.turn_on", "switch.battery_sell_to_the_grid")
    await house.wait(minutes=7)
    assert (site.grid_watts < -1000, house.issues) == (True, {})


@pytest.mark.parametrize(("pulse_seconds", "poll_seconds"), [(20, 30), (35, 60)])
async def test_a_heater_that_pulses_faster_than_its_plug_reports_is_no_sign_of_it(
    house, site, pulse_seconds, poll_seconds
):
    house.jump(at("11:00", 1))
    await site.set_up()
    house.hass.states.async_set("sensor.power", "0", WATTS)
    load = await site.add_load("flexible", "first", 1000, power_sensor="sensor.power")
    await house.set_mode("first", "run_now")
    for second in range(0, 900, 5):
        site.loads[load] = 0 if second // pulse_seconds % 2 else 1000
        if second % poll_seconds == 0:
            house.hass.states.async_set("sensor.power", str(site.loads[load]), WATTS)
        await house.wait(seconds=5)
        assert house.issues == {}


async def test_a_meter_that_is_a_minute_late_is_not_taken_for_reversed_after_short_runs(house, site):
    house.jump(at("11:00", 1))
    site.lag = timedelta(minutes=1)
    await site.set_up()
    await site.add_load("flexible", "first", 2000)
    await house.wait(minutes=2)
    for _ in range(4):
        await house.set_mode("first", "run_now")
        await house.wait(seconds=50)
        await house.act("peakless.cancel", device_id=house.device_id("first"))
        await house.wait(seconds=55)
        assert house.issues == {}


async def test_sun_that_the_forecast_expects_is_believed_where_the_location_says_dark(house, site):
    await house.hass.config.async_update(latitude=70, longitude=19)
    house.jump(at("15:00", 1))
    await site.set_up()
    await site.add("solar")
    await house.wait(minutes=15)
    assert (site.grid_watts < -1000, house.issues) == (True, {})
