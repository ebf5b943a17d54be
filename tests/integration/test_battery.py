"""A battery's form, entities, actions, repairs and restarts. Its decisions are tested in `tests/control/battery`."""

from dataclasses import asdict
from datetime import time, timedelta

import pytest

from peakless.demo.premises import INVERTER_MODE, mode_actions
from tests.control.battery.inverter import BATTERY

from .house import at
from .settings import settings_of

LEVEL = "sensor.inverter_battery_level"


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


async def test_the_forms_answers_become_its_settings(house, site):
    await site.set_up()
    await site.add("battery")
    unnumbered = {"level_source": None, "power_source": None, "actions_source": None}
    assert settings_of(house, "Battery") | unnumbered == asdict(BATTERY)

    await house.let_go("Battery", "removed")
    await site.add(
        "battery",
        capacity_kwh=20,
        grid_charging=False,
        selling=True,
        spare_cars=True,
        modes={"no_charge": None, "daily_writes": 6, "expiry_minutes": 62, "renewal_is_stored": True},
        advanced={"lowest": 0, "reserve": 30, "target": 70, "target_at": "05:00", "round_trip_percent": 80},
    )
    assert settings_of(house, "Battery") | unnumbered == asdict(BATTERY) | {
        "capacity_kwh": 20,
        "grid_charging": False,
        "selling": True,
        "spares_cars": True,
        "modes": ("auto", "no_discharge", "charge", "discharge"),
        "daily_writes": 6,
        "expiry": timedelta(minutes=62),
        "renewal_is_stored": True,
        "lowest": 0,
        "reserve": 30,
        "target": 70,
        "target_at": time(5),
        "round_trip": 0.8,
    }


async def test_a_planned_charge_is_sent_counted_and_announced(house, site, charging):
    assert site.battery.watts == 4000
    await house.until(at("04:05", 1), step=150)
    assert site.modes == [("02:00", "charge"), ("04:00", "auto")]
    assert house.state("sensor.battery_writes_today") == "2"
    assert house.notices.count("started") == house.notices.count("finished") == 1


async def test_its_reserve_is_changed_through_its_number(house, site):
    house.publish(lambda _: 0.3)
    await site.set_up()
    await site.add("battery")
    for reserve, mode in ((60, "no_discharge"), (10, "auto")):
        await house.act("number.set_value", "number.battery_reserve", value=reserve)
        await house.wait(seconds=20)
        assert (house.state(INVERTER_MODE), house.state("sensor.battery_inverter_mode")) == (mode, mode)


async def test_a_reserve_that_wears_the_inverter_is_reported(house, site):
    house.publish(lambda _: 0.3)
    await site.set_up()
    lapsing = {"daily_writes": 2, "expiry_minutes": 10, "renewal_is_stored": True}
    await site.add("battery", modes=lapsing, grid_charging=False, advanced={"reserve": 50})
    await house.wait(minutes=12)
    assert list(house.issues) == ["reserve_wears"]


async def test_actions_that_fail_half_way_are_counted_and_reported(house, site):
    await site.set_up()
    hold = [*mode_actions("no_discharge"), {"action": "notify.old_phone"}]
    await site.add("battery", modes={"no_discharge": hold}, advanced={"reserve": 50})
    await house.wait(minutes=3)
    assert int(house.state("sensor.battery_writes_today")) == len(site.modes) == 3
    assert list(house.issues) == ["mode_not_taken"]


@pytest.mark.parametrize(("shown", "from_the_start"), [("unavailable", False), ("unknown", True)])
async def test_an_unknown_level_gives_auto_and_a_warning_and_no_charging(house, site, holding, shown, from_the_start):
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


async def test_the_mode_that_the_inverter_shows_is_read_back_too(house, site, holding):
    await holding(mode_template="{{ states('input_select.inverter_mode') }}")
    site.base_watts = 50
    await site.by_hand(INVERTER_MODE, "auto")
    await house.wait(minutes=4)
    assert house.state(INVERTER_MODE) == "no_discharge"


async def test_an_inverter_that_is_away_is_retried_without_using_up_the_budget(house, site):
    house.hass.states.async_set("switch.hold", "unavailable")
    house.hass.services.async_register("switch", "turn_on", lambda _: None)
    await site.set_up()
    hold = [{"action": "switch.turn_on", "target": {"entity_id": "switch.hold"}}, *mode_actions("no_discharge")]
    await site.add("battery", modes={"no_discharge": hold}, advanced={"reserve": 50})
    await house.wait(minutes=30)
    assert (list(house.issues), house.state("sensor.battery_writes_today")) == (["mode_not_taken"], "0")
    house.hass.states.async_set("switch.hold", "off")
    await house.wait(minutes=12)
    assert (house.issues, house.state("sensor.battery_writes_today")) == ({}, "1")


@pytest.mark.parametrize("left_in", ["auto", "charge"])
async def test_the_auto_of_a_stop_is_read_back_at_the_next_start(house, site, charging, left_in):
    await house.shut_down()
    await site.by_hand(INVERTER_MODE, left_in)
    await house.crash(back_at=at("04:05", 1))
    await house.wait(minutes=10)
    assert [mode for _, mode in site.modes] == ["charge", "auto"] + ["auto"] * (left_in != "auto")


async def test_choosing_the_mode_that_it_has_changes_nothing(house, site, charging):
    await house.set_mode("battery", "automatic")
    await house.wait(minutes=10)
    assert len(site.modes) == 1


async def test_turning_grid_charging_off_ends_a_charge_at_once(house, site, charging):
    await house.act("switch.turn_off", "switch.battery_charge_from_the_grid")
    await house.wait(seconds=10)
    assert site.battery.watts <= 0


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
