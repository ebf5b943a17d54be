"""Readings that cannot be true are unknown, and a repair names their sensor.

Modbus meters give a false value for one poll (wills106/homeassistant-solax-modbus#1229, wlcrs/huawei_solar#1258).
"""

import pytest
from homeassistant.exceptions import ServiceValidationError

from peakless.demo.premises import METER, PHASE_METERS, PLUGGED_IN

from .hardware import WATTS
from .house import at
from .repairing import answer_repair

PEAK, COST = "sensor.peakless_peak_this_month", "sensor.peakless_cost_today"
FLANDERS = {"peak_rule": "quarter_hour", "peak_price_per_kw": 4.5}
FUSE = {"fuse_amps": 25, "phases": "3"}


async def show_for_one_poll(house, site, sensor, value):
    site.fake[sensor] = value
    site.follow()
    await house.until(house.now + (at("00:00:30") - at("00:00")), step=30)
    site.fake.clear()
    site.follow()


@pytest.mark.parametrize(
    ("connection", "false", "is_reported"),
    [
        *((FUSE, false, True) for false in ("32767", "65535", "655350", "9000000", "-65535")),
        (FUSE, "21474", False),
        ({}, "65535", True),
        ({}, "32767", False),
    ],
)
async def test_one_false_reading_sets_no_peak_and_costs_nothing(house, site, connection, false, is_reported):
    site.base_watts = 2400
    await site.set_up(connection=connection, capacity=FLANDERS)
    await house.until(at("22:20"), step=30)
    await show_for_one_poll(house, site, METER, false)
    await house.until(at("23:00"), step=30)
    assert float(house.state(PEAK)) == pytest.approx(2.4, abs=0.1)
    assert float(house.state(COST)) == pytest.approx(0.72, abs=0.03)
    assert ("false_power" in house.issues) is is_reported


async def test_the_repair_names_the_sensor_and_its_value_and_goes_after_a_day(house, site):
    await site.set_up(connection=dict(FUSE))
    await show_for_one_poll(house, site, METER, "655350")
    await house.until(at("21:00", 1), step=3600)
    assert house.issues["false_power"].translation_placeholders == {"entity": METER, "value": "655350 W"}
    await house.until(at("23:00", 1), step=3600)
    assert "false_power" not in house.issues


async def test_a_real_jump_counts_once_the_next_reading_bears_it_out(house, site):
    await site.set_up(capacity=FLANDERS)
    await house.until(at("22:14"), step=30)
    site.base_watts = 21_000
    await house.until(at("22:31"), step=30)
    assert (float(house.state(PEAK)), house.issues) == (pytest.approx(21, abs=0.1), {})


@pytest.mark.parametrize(("sensor", "false"), [(METER, "655350"), (PHASE_METERS[1], "655.35")])
async def test_an_impossible_reading_stops_no_car(house, site, sensor, false):
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up(connection=dict(FUSE), by_phase=True)
    await site.add("car")
    await house.set_mode("car", "run_now")
    await house.wait(minutes=2)
    site.commands.clear()
    await show_for_one_poll(house, site, sensor, false)
    await house.wait(minutes=1)
    assert (site.commands, site.car.watts) == ([], 16 * 690)
    assert house.issues["false_power"].translation_placeholders["entity"] == sensor


@pytest.mark.parametrize(("false", "issue"), [("65535", "false_power"), ("-2000", "negative_power")])
async def test_a_false_reading_of_a_load_does_not_count_towards_its_need(house, site, false, issue):
    house.hass.states.async_set("sensor.load", "0", WATTS)
    await site.set_up()
    need = {"daily_amount": 2, "daily_unit": "kwh", "earliest": "22:00", "finish_by": "06:00"}
    await site.add_load("flexible", "first", 1000, power_sensor="sensor.load", **need)
    await house.set_mode("first", "run_now")
    house.hass.states.async_set("sensor.load", false, WATTS)
    await house.wait(minutes=30)
    assert house.details("first")["remaining_minutes"] == pytest.approx(90, abs=5)
    assert house.issues[issue].translation_placeholders["entity"] == "sensor.load"


async def test_the_owner_can_correct_and_reset_the_months_peak(house, site):
    site.base_watts = 6000
    await site.set_up(capacity=FLANDERS)
    await house.until(at("22:20"))
    site.base_watts = 1000
    await house.act("peakless.set_peak", peak_kw=3.5)
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.until(at("22:50"))
    assert house.state(PEAK) == "3.5"

    await house.act("button.press", "button.peakless_reset_peak")
    await house.until(at("23:20"))
    assert float(house.state(PEAK)) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(("options", "cause"), [({}, "no capacity tariff"), ({"capacity": FLANDERS}, "in kW")])
async def test_a_peak_that_cannot_be_set_is_refused_with_the_cause(house, site, options, cause):
    await site.set_up(**options)
    with pytest.raises(ServiceValidationError, match=cause):
        await house.act("peakless.set_peak", peak_kw=900)


async def test_a_stored_peak_that_the_connection_cannot_carry_is_forgotten(house, site):
    site.base_watts = 30_000
    await site.set_up(capacity=FLANDERS)
    await house.until(at("22:30:30"))
    site.base_watts = 1000
    await house.until(at("22:50"))
    await house.set_options(meter=METER, connection=FUSE, capacity=FLANDERS)
    await house.until(at("23:20"))
    assert float(house.state(PEAK)) == pytest.approx(1, abs=0.05)


async def test_a_sleeping_cars_level_of_zero_starts_no_charge(house, site):
    site.car.level = 85
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up()
    await site.add("car", advanced={"minimum": 20})
    await house.wait(minutes=2)
    site.fake["sensor.car_level"] = "0"
    await house.wait(minutes=15)
    assert (house.status("car"), site.car.watts) == ("done", 0)


async def test_a_cars_level_from_0_to_1_is_asked_about_and_then_read_rightly(house, site):
    await site.set_up()
    await site.add("car")
    site.fake["sensor.car_level"] = "0.85"
    site.follow()
    await site.by_hand(PLUGGED_IN, True)
    await answer_repair(house, house.issues["level_scale_unknown"], {"next_step_id": "fraction"})
    await house.wait(minutes=1)
    assert (house.status("car"), house.issues) == ("done", {})


@pytest.mark.parametrize(("factor", "issues"), [(0.001, ["meter_flat"]), (1, [])])
async def test_a_meter_that_gives_kw_under_the_unit_w_is_found_out(house, site, factor, issues):
    site.meter = lambda: {METER: {"state": site.grid_watts * factor + house.now.minute / 100, "attributes": WATTS}}
    site.follow()
    await site.set_up(import_limit_kw=9)
    await site.add_load("flexible", "first", 2000)
    await house.set_mode("first", "run_now")
    await house.wait(minutes=20)
    assert list(house.issues) == issues


async def test_a_meter_that_an_unknown_battery_holds_around_zero_is_believed(house, site):
    site.meter = lambda: {METER: {"state": house.now.minute % 5 * 6 - 10, "attributes": WATTS}}
    site.follow()
    await site.set_up(import_limit_kw=9)
    await site.add_load("flexible", "first", 2000)
    await house.set_mode("first", "run_now")
    await house.wait(minutes=20)
    assert house.issues == {}
