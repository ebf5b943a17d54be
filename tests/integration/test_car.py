"""A car's form, entities, actions and releases. Its decisions are tested in `tests/control/car`."""

from dataclasses import asdict

import pytest
from homeassistant.exceptions import ServiceValidationError

from peakless.demo.premises import CHARGER, CHARGER_CURRENT, PLUGGED_IN
from tests.control.car.charger import CAR

from .house import at
from .settings import settings_of

TRACKER = "device_tracker.car"


@pytest.fixture
async def car(house, site):
    """Add a car of 60 kWh at 50% that is plugged in, and wants 80% by 07:00. That is 20 kWh from the wall."""
    site.car.level = 50
    await site.by_hand(PLUGGED_IN, True)

    async def add(**answers):
        await site.set_up()
        await site.add("car", **answers)
        await house.wait(seconds=10)

    return add


@pytest.mark.parametrize(
    ("answers", "changes"),
    [
        ({}, {}),
        ({"dial": None, "phase": "l1"}, {"has_setpoint": False, "phase": "l1", "power_kw": 3.68}),
        ({"level_sensor": None, "target": 10}, {"capacity_kwh": None, "target": 10}),
        (
            {"advanced": {"power_sensor": None, "minimum": 60, "uses_sun": True}},
            {"has_meter": False, "minimum": 60, "uses_sun": True},
        ),
    ],
)
async def test_the_forms_answers_become_its_settings(house, car, answers, changes):
    await car(**answers)
    assert settings_of(house, "Car") == asdict(CAR) | changes


async def test_a_planned_charge_is_shown_and_sent_to_the_charger(house, site, car):
    house.jump(at("01:50", 1))
    await car(target=55)
    start = house.next_start("car")
    assert (house.status("car"), at("02:00", 1) <= start < at("04:00", 1)) == ("waiting", True)
    await house.until(at("04:00", 1), step=150)
    assert ([on for _, on in site.told(CHARGER)], house.status("car")) == ([True, False], "done")
    assert site.car.level == pytest.approx(55, abs=1)


async def test_the_action_to_cancel_drops_its_runs(house, car):
    await car()
    await house.act("peakless.cancel", device_id=house.device_id("car"))
    assert (house.details("car")["reason_code"], await house.runs("Car")) == ("skipped", [])


async def test_a_current_that_a_person_sets_at_the_charger_is_read_and_obeyed(house, site, car):
    await car()
    await house.wait(minutes=5)
    await site.by_hand(CHARGER, True)
    await site.by_hand(CHARGER_CURRENT, 8)
    await house.wait(minutes=5)
    assert (site.car.watts, house.status("car")) == (8 * 690, "overridden")


async def test_each_weekday_has_its_own_time_and_one_can_be_overridden_once(house, site, car):
    await car(tue=None, wed="09:30")
    assert house.state("datetime.car_departure") == "2027-01-13T08:30:00+00:00"
    await house.act("datetime.set_value", "datetime.car_departure", datetime="2027-01-12 01:00")
    await house.act("peakless.request", device_id=house.device_id("car"), target=60)
    await house.until(at("01:01", 1), step=150)
    assert site.car.level == pytest.approx(60, abs=1)
    assert (house.state("datetime.car_departure"), house.status("car")) == ("2027-01-13T08:30:00+00:00", "waiting")


async def test_a_car_that_charges_elsewhere_is_left_alone(house, site, car):
    house.hass.states.async_set(TRACKER, "work")
    await site.by_hand(CHARGER, True)
    await car(at_home=TRACKER)
    await house.wait(minutes=10)
    house.hass.states.async_set(TRACKER, "unavailable")
    await house.wait(minutes=10)
    assert (house.status("car"), await house.runs("Car")) == ("away", [])
    await house.let_go("Car", "removed")
    await house.wait(minutes=1)
    assert site.commands == []


async def test_a_car_that_is_plugged_in_while_its_tracker_is_silent_may_be_anywhere(house, site, car):
    house.hass.states.async_set(TRACKER, "home")
    await car(at_home=TRACKER)
    await site.by_hand(PLUGGED_IN, False)
    house.hass.states.async_set(TRACKER, "unavailable")
    await site.by_hand(PLUGGED_IN, True)
    await site.by_hand(CHARGER, True)
    await house.wait(minutes=2)
    assert site.commands == []


async def test_a_charger_that_was_stopped_is_released_by_its_removal_while_the_car_is_away(house, site, car):
    house.hass.states.async_set(TRACKER, "home")
    await site.by_hand(CHARGER, True)
    await car(at_home=TRACKER)
    await site.by_hand(PLUGGED_IN, False)
    house.hass.states.async_set(TRACKER, "work")
    await house.let_go("Car", "removed")
    await house.wait(minutes=1)
    assert [on for _, on in site.told(CHARGER)] == [False, True]


async def test_a_car_whose_level_never_comes_is_charged_as_without_peakless(house, site, car):
    site.fake["sensor.car_level"] = "unavailable"
    await car()
    await house.wait(minutes=12)
    assert (site.car.watts, list(house.issues)) == (11040, ["no_reading"])


@pytest.mark.parametrize("how", ["manual", "observe_only", "removed", "device disabled", "entry disabled"])
async def test_released_it_charges_at_its_owners_current(house, site, how):
    await site.by_hand(PLUGGED_IN, True)
    await site.by_hand(CHARGER_CURRENT, 13)
    await site.by_hand(CHARGER, True)
    site.base_watts = 5400
    await site.set_up(import_limit_kw=10)
    await site.add("car", most_amps=16, advanced={"minimum": 46})
    await house.wait(minutes=20)
    assert house.state(CHARGER_CURRENT) == "6.0"
    site.base_watts = 400
    site.follow()
    await house.let_go("Car", how)
    await house.wait(minutes=1)
    assert site.car.watts == 13 * 690


@pytest.mark.parametrize(
    ("data", "message"), [({"target": 120}, "at most 100"), ({"finish_by": "2027-03-01 07:00"}, "30 days")]
)
async def test_a_request_that_makes_no_sense_says_why(house, car, data, message):
    await car()
    with pytest.raises(ServiceValidationError, match=message):
        await house.act("peakless.request", device_id=house.device_id("car"), **data)
