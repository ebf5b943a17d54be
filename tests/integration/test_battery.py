"""A battery behind an inverter with the five modes."""

from datetime import timedelta

import pytest

from peakless.demo.premises import INVERTER_MODE, PLUGGED_IN, mode_actions

from .house import at

LEVEL = "sensor.inverter_battery_level"
NO_MORE = {"no_charge": None, "discharge": None}


def dear_evening(start):
    return 0.60 if 6 <= start.hour < 12 else 0.30


@pytest.fixture
async def charging(house, site):
    """An empty battery in a home that uses 1 kW, at 02:10, when it has begun to charge."""
    site.battery.level, site.base_watts = 5, 1000
    house.jump(at("01:30", 1))
    await site.set_up(base_load_kw=1)
    await site.add("battery")
    await house.until(at("02:10", 1))
    assert site.modes == [("02:00", "charge")]


@pytest.fixture
async def holding(house, site):
    """A battery that keeps its 2 kWh from 03:00 for the dear hours from 06:00."""
    site.battery.level, site.base_watts = 25, 1000
    house.jump(at("03:00", 1))
    house.publish(dear_evening)
    await site.set_up(base_load_kw=1)

    async def add(**modes):
        await site.add("battery", grid_charging=False, modes=modes)
        await house.wait(minutes=1)
        assert site.modes == [("03:00", "no_discharge")]

    return add


async def test_b2_a_day_of_re_plans_with_one_charge_window_writes_two_modes(house, site):
    site.battery.level, site.base_watts = 5, 1000
    await site.set_up(base_load_kw=1)
    await site.add("battery")
    for _ in range(288):
        await house.until(house.now + timedelta(minutes=5), step=150)
        await house.act("peakless.replan")
    assert site.modes == [("02:00", "charge"), ("04:00", "auto")]
    assert house.state("sensor.battery_writes_today") == "2"
    assert house.notices.count("started") == house.notices.count("finished") == 1


async def test_p6_nothing_is_sold_off_at_the_end_of_the_prices(house, site):
    site.battery.level = 80
    house.publish(lambda _: 0.30, start=at("22:00"), hours=8)
    await site.set_up({"feed_in_per_kwh": 0.05}, base_load_kw=0.25)
    await site.add("battery", selling=True, advanced={"round_trip_percent": 100}, capacity_kwh=20)
    slots = (await house.act("peakless.get_plan"))["slots"]
    assert {(slot["grid_kw"], slot["battery_kw"]) for slot in slots} == {(0, 0.25)}
    assert slots[-1]["battery_kwh"] == pytest.approx(7)


@pytest.mark.parametrize(("shown", "from_the_start"), [("unavailable", False), ("unknown", True), ("250", False)])
async def test_b1_an_unknown_level_gives_auto_and_a_warning_and_no_charging(
    house, site, holding, shown, from_the_start
):
    await holding()
    site.fake[LEVEL] = shown
    if from_the_start:
        await house.crash(back_at=at("03:10", 1))
    else:
        await house.wait(minutes=1)
        assert len(site.modes) == 1
    await house.wait(minutes=10)
    assert [mode for _, mode in site.modes] == ["no_discharge", "auto"]
    assert "no_reading" in house.issues
    site.fake.clear()
    await house.wait(minutes=6)
    assert (site.modes[-1][1], house.issues) == ("no_discharge", {})


async def test_b1_a_moment_of_zero_percent_changes_nothing(house, site, holding):
    await holding()
    site.fake[LEVEL] = "0"
    await house.wait(minutes=1)
    assert (await house.act("peakless.get_plan"))["slots"][0]["battery_kwh"] == pytest.approx(2.5)
    site.fake.clear()
    await house.wait(minutes=20)
    assert (len(site.modes), house.issues) == (1, {})


async def test_b1_a_level_that_stands_while_the_battery_charges_is_not_believed(house, site, charging):
    site.fake[LEVEL] = "12"
    await house.wait(minutes=45)
    assert (site.modes[-1][1], list(house.issues)) == ("auto", ["no_reading"])


async def test_b3_a_hold_that_the_inverter_drops_is_noticed_and_renewed(house, site, holding):
    await holding()
    for dropped_at in ("04:00", "05:03"):
        await house.until(at(dropped_at, 1))
        await site.by_hand(INVERTER_MODE, "auto")
    await house.until(at("06:05", 1))
    assert site.modes == [
        ("03:00", "no_discharge"),
        ("04:02", "no_discharge"),
        ("05:05", "no_discharge"),
        ("06:00", "auto"),
    ]
    assert house.issues == {}


async def test_b3_the_mode_that_the_inverter_shows_is_read_back_too(house, site, holding):
    await holding(mode_template="{{ states('input_select.inverter_mode') }}")
    site.base_watts = 50
    await site.by_hand(INVERTER_MODE, "auto")
    await house.wait(minutes=4)
    assert house.state(INVERTER_MODE) == "no_discharge"


@pytest.mark.parametrize(("is_stored", "writes"), [(False, "2"), (True, "7")])
async def test_a_mode_that_lapses_is_renewed_at_half_its_time(house, site, holding, is_stored, writes):
    await holding(expiry_minutes=62, renewal_is_stored=is_stored)
    await house.until(at("06:40", 1))
    assert [moment for moment, _ in site.modes] == ["03:00", "03:31", "04:02", "04:33", "05:04", "05:35", "06:00"]
    assert house.state("sensor.battery_writes_today") == writes


async def test_an_inverter_that_ignores_its_mode_is_tried_a_few_times_and_reported(house, site):
    site.battery.level, site.base_watts = 50, 1000
    await site.set_up(base_load_kw=1)
    await site.add("battery", modes={"no_discharge": mode_actions("auto")}, advanced={"reserve": 60})
    await house.wait(minutes=55)
    assert (len(site.modes), list(house.issues)) == (4, ["mode_not_taken"])


async def test_an_inverter_that_is_away_is_retried_without_using_up_the_budget(house, site):
    house.hass.states.async_set("switch.hold", "unavailable")
    house.hass.services.async_register("switch", "turn_on", lambda _: None)
    await site.set_up()
    hold = [{"action": "switch.turn_on", "target": {"entity_id": "switch.hold"}}, *mode_actions("no_discharge")]
    await site.add("battery", modes={"no_discharge": hold}, advanced={"reserve": 60})
    await house.wait(minutes=30)
    assert (list(house.issues), house.state("sensor.battery_writes_today")) == (["mode_not_taken"], "0")
    house.hass.states.async_set("switch.hold", "off")
    await house.wait(minutes=12)
    assert (house.issues, house.state("sensor.battery_writes_today")) == ({}, "1")


async def test_actions_that_fail_half_way_are_counted_and_tried_ever_less_often(house, site):
    house.jump(at("05:00", 1))
    await site.set_up()
    hold = [*mode_actions("no_discharge"), {"action": "notify.old_phone"}]
    await site.add("battery", modes={"no_discharge": hold}, advanced={"reserve": 60})
    await house.until(at("09:00", 1), step=150)
    assert int(house.state("sensor.battery_writes_today")) == len(site.modes) <= 10


async def test_an_auto_that_does_not_take_after_a_hold_is_sent_again(house, site, holding):
    await holding()
    await house.until(at("06:00:10", 1))
    await site.by_hand(INVERTER_MODE, "no_discharge")
    await house.wait(minutes=10)
    assert [mode for _, mode in site.modes] == ["no_discharge", "auto", "auto"]


async def test_an_auto_that_was_sent_while_the_inverter_was_away_is_checked_when_it_is_back(house, site, charging):
    site.fake = {LEVEL: "unavailable", "sensor.inverter_battery_power": "unavailable"}
    await house.wait(minutes=4)
    await site.by_hand(INVERTER_MODE, "charge")
    await house.until(at("04:05", 1))
    site.fake.clear()
    await house.wait(minutes=5)
    assert house.state(INVERTER_MODE) == "auto"


@pytest.mark.parametrize("left_in", ["auto", "no_charge", "discharge"])
async def test_a_mode_that_stores_no_sun_is_found_when_the_sun_comes(house, site, left_in):
    house.publish(lambda start: 2.0 if start.hour == 23 else 0.30)
    await site.set_up({"feed_in_follows_price": True, "feed_in_per_kwh": -0.2})
    await site.add("battery", selling=True, grid_charging=False, modes={"no_discharge": None, "no_charge": None})
    await house.until(at("00:00:10", 1), step=150)
    assert [mode for _, mode in site.modes[-2:]] == ["discharge", "auto"]
    site.commands.clear()
    site.battery.level = 5 if left_in == "discharge" else 8
    await site.by_hand(INVERTER_MODE, left_in)
    await house.wait(minutes=20)
    assert not site.modes

    site.base_watts = -2000
    await house.wait(minutes=20)
    assert [mode for _, mode in site.modes] == ["auto"] * (left_in != "auto")
    assert site.battery.watts > 1500


@pytest.mark.parametrize("left_in", ["auto", "charge", "no_discharge"])
async def test_a_mode_that_a_full_battery_hides_is_found_when_the_home_needs_it(house, site, charging, left_in):
    await house.until(at("04:00:10", 1))
    assert site.modes[-1] == ("04:00", "auto")
    site.commands.clear()
    site.battery.level, site.base_watts = 100, -2000
    await site.by_hand(INVERTER_MODE, left_in)
    await house.wait(minutes=30)
    assert not site.modes

    site.base_watts = 1000
    await house.wait(minutes=6)
    assert [mode for _, mode in site.modes] == ["auto"] * (left_in != "auto")
    assert site.battery.watts < -900


@pytest.mark.parametrize("left_in", ["auto", "charge"])
async def test_the_auto_of_a_stop_is_read_back_at_the_next_start(house, site, charging, left_in):
    await house.shut_down()
    await site.by_hand(INVERTER_MODE, left_in)
    await house.crash(back_at=at("04:05", 1))
    await house.wait(minutes=10)
    assert [mode for _, mode in site.modes] == ["charge", "auto"] + ["auto"] * (left_in != "auto")


async def test_the_auto_of_a_release_is_read_back_when_the_battery_is_taken_over_again(house, site, holding):
    await holding()
    await house.let_go("Battery", "observe_only")
    site.base_watts = 0
    await site.by_hand(INVERTER_MODE, "no_discharge")
    await house.until(at("06:00:10", 1), step=150)
    site.base_watts = 1000
    await house.act("switch.turn_off", "switch.peakless_observe_only")
    await house.wait(minutes=5)
    assert [mode for _, mode in site.modes] == ["no_discharge", "auto", "auto"]


async def test_a_power_sensor_that_stood_does_not_keep_the_level_in_doubt(house, site):
    site.battery.level, site.base_watts = 5, 1000
    await site.set_up(base_load_kw=1)
    await site.add("battery")
    site.fake["sensor.inverter_battery_power"] = "4000"
    await house.wait(minutes=35)
    assert "no_reading" in house.issues
    site.fake.clear()
    await house.wait(minutes=35)
    assert house.issues == {}


async def test_choosing_the_mode_that_it_has_changes_nothing(house, site, charging):
    await house.set_mode("battery", "automatic")
    await house.wait(minutes=10)
    assert len(site.modes) == 1


@pytest.mark.parametrize("modes", [{}, {"expiry_minutes": 30, "renewal_is_stored": True}])
async def test_a_spent_budget_keeps_the_reserve_and_says_if_that_wears_the_inverter(house, site, modes):
    house.jump(at("05:00", 1))
    site.battery.level, site.base_watts = 31, 2000
    await site.set_up(base_load_kw=2)
    await site.add("battery", modes={"daily_writes": 2, **modes}, grid_charging=False, advanced={"reserve": 30})
    await house.wait(minutes=30)
    site.battery.level = 48
    await house.wait(minutes=70)
    assert (site.battery.level > 29, "reserve_wears" in house.issues) == (True, bool(modes))


async def test_the_budget_holds_on_wild_prices_and_ends_in_auto(house, site):
    house.jump(at("00:00", 1))
    house.publish(lambda start: 0.9 if start.minute >= 30 else 0.1, minutes=15)
    site.battery.level, site.base_watts = 5, 3000
    await site.set_up(base_load_kw=3)
    await site.add("battery", modes={"daily_writes": 6})
    await house.until(at("23:55", 1), step=150)
    assert 4 <= len(site.modes) <= 6
    assert site.modes[-1][1] == "auto"


async def test_the_reserve_is_kept_by_a_hold_and_given_up_with_its_number(house, site):
    house.publish(lambda _: 0.3)
    site.battery.level, site.base_watts = 35, 2000
    await site.set_up(base_load_kw=2)
    await site.add("battery", advanced={"reserve": 30})
    await house.wait(minutes=60)
    assert (site.battery.level, house.state("sensor.battery_inverter_mode")) == (
        pytest.approx(30, abs=0.5),
        "no_discharge",
    )
    await house.act("number.set_value", "number.battery_reserve", value=10)
    await house.wait(minutes=5)
    assert house.state(INVERTER_MODE) == "auto"


async def test_a_target_is_reached_by_its_time_in_the_cheap_hours(house, site):
    house.publish(lambda start: 0.29 if 2 <= start.hour < 4 else 0.30)
    house.jump(at("01:00", 1))
    site.battery.level = 20
    await site.set_up()
    await site.add("battery", advanced={"target": 70, "target_at": "05:00"})
    await house.until(at("02:00", 1))
    assert site.battery.level <= 20
    await house.until(at("04:00", 1))
    # The level is read in whole percent, so the last one may be topped up later.
    assert site.battery.level >= 69
    await house.until(at("05:00", 1))
    assert 69.5 <= site.battery.level <= 72


@pytest.mark.parametrize(("modes", "selling", "sells"), [({}, True, True), ({}, False, False), (NO_MORE, True, False)])
async def test_it_sells_only_with_the_mode_and_the_switch(house, site, modes, selling, sells):
    house.publish(lambda start: 2.0 if start.hour == 23 else 0.30)
    await site.set_up({"feed_in_follows_price": True, "feed_in_per_kwh": -0.2})
    await site.add("battery", modes=modes, selling=selling)
    assert any(slot["grid_kw"] < -0.01 for slot in (await house.act("peakless.get_plan"))["slots"]) == sells
    await house.until(at("23:20"))
    assert (site.grid_watts < -1000) == sells


async def test_turning_grid_charging_off_ends_a_charge_at_once(house, site, charging):
    await house.act("switch.turn_off", "switch.battery_charge_from_the_grid")
    await house.wait(seconds=10)
    assert site.battery.watts <= 0


async def test_it_stays_out_of_a_car_that_charges_unplanned(house, site):
    house.publish(lambda _: 0.3)
    site.car.level = 78
    await site.set_up()
    await site.add("battery", spare_cars=True)
    await site.add("car")
    await site.by_hand(PLUGGED_IN, True)
    await house.set_mode("car", "run_now")
    await house.wait(seconds=20)
    assert (site.car.watts, site.battery.watts) == (11040, 0)
    await house.wait(minutes=20)
    assert (site.car.watts, house.state(INVERTER_MODE)) == (0, "auto")


async def test_run_now_charges_at_any_price_and_then_returns(house, site):
    site.battery.level = 90
    await site.set_up()
    await site.add("battery", grid_charging=False)
    await house.set_mode("battery", "run_now")
    await house.wait(minutes=30)
    assert [mode for _, mode in site.modes] == ["charge", "auto"]
    assert (site.battery.level > 98, house.state("select.battery_mode")) == (True, "automatic")


@pytest.mark.parametrize(
    "how", ["manual", "observe_only", "removed", "device disabled", "entry disabled", "entry removed", "stop"]
)
async def test_it_goes_back_to_auto_once(house, site, charging, how):
    await house.let_go("Battery", how)
    if how != "stop":
        await house.wait(minutes=20)
    assert [mode for _, mode in site.modes] == ["charge", "auto"]


async def test_a_reload_or_a_crash_resends_nothing_and_a_late_return_ends_the_charge(house, site, charging):
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.crash(back_at=at("02:40", 1))
    await house.wait(minutes=10)
    assert len(site.modes) == 1
    await house.crash(back_at=at("05:00", 1))
    await house.wait(minutes=1)
    assert site.modes[1:] == [("05:00", "auto")]


async def test_a_lost_file_strands_no_inverter(house, site, charging):
    del house.storage[f"peakless.{house.entry.entry_id}"]
    await house.crash(back_at=at("05:00", 1))
    await house.wait(minutes=1)
    assert house.state(INVERTER_MODE) == "auto"


async def test_a_removed_battery_that_cannot_be_reached_is_tried_again_and_reported(house, site, charging):
    house.hass.services.async_remove("input_select", "select_option")
    await house.let_go("Battery", "removed")
    await house.wait(minutes=5)
    assert house.issues["not_handed_back"].translation_placeholders == {"name": "Battery"}


async def test_its_entities_are_followed_when_renamed_inside_its_actions(house, site, charging):
    house.rename("input_number.inverter_power", "input_number.setpoint")
    await house.settle()
    assert house.subentry("Battery").data["charge"][0]["target"] == {"entity_id": "input_number.setpoint"}
    assert len(site.modes) == 1


async def test_a_sensor_of_the_other_sign_in_kw_gives_the_same_orders(house, site, holding):
    usual = site.sensors

    def flipped():
        states = usual()
        power = states["sensor.inverter_battery_power"]
        power["state"], power["attributes"]["unit_of_measurement"] = -power["state"] / 1000, "kW"
        return states

    site.sensors = flipped
    await site.add("battery", grid_charging=False, power_is_charge=True)
    await site.by_hand(INVERTER_MODE, "auto")
    await house.wait(minutes=5)
    assert [mode for _, mode in site.modes] == ["no_discharge"] * 2


async def test_the_calendar_and_the_plan_name_its_modes(house, site, charging):
    (own,) = (await house.act("peakless.get_plan"))["appliances"]
    assert (own["battery_mode"], own["runs"][0]["mode"], own["runs"][0]["end"]) == (
        "charge",
        "charge",
        "2027-01-12T03:00:00+00:00",
    )
    assert house.hass.states.get("calendar.peakless_plan").attributes["message"] == "Battery: Charge"
