"""A car on its charger."""

from itertools import pairwise

import pytest
from homeassistant.exceptions import ServiceValidationError

from peakless.demo.premises import CHARGER, CHARGER_CURRENT, PLUGGED_IN

from .house import HOUR, at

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
    "answers", [{}, {"dial": None}, {"advanced": {"power_sensor": None}}], ids=["amps", "on/off", "unmetered"]
)
async def test_it_reaches_its_target_in_the_cheap_hours(house, site, car, answers):
    await car(**answers)
    assert (house.status("car"), house.next_start("car")) == ("waiting", at("02:00", 1))
    await house.until(at("06:00", 1))
    (start, _), (end, _) = site.told(CHARGER)
    assert (start, "03:45" <= end <= "04:00", house.status("car")) == ("02:00", True, "done")
    assert site.car.level == pytest.approx(80, abs=1)
    assert all(amps in range(6, 17) for _, amps in site.told(CHARGER_CURRENT))


async def test_on_one_phase_it_takes_three_times_as_long(house, site, car):
    site.car.phases = 1
    await car(phase="l1")
    await house.until(at("07:00", 1))
    assert (site.car.level, max(watts for _, watts, _ in site.history) < 4100) == (pytest.approx(80, abs=1), True)


@pytest.mark.parametrize("limit_kw", [4.5, 5.5])
async def test_under_a_limit_it_gets_whole_amps_and_is_still_ready(house, site, limit_kw):
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up(import_limit_kw=limit_kw)
    await site.add("car")
    await house.until(at("07:00", 1), step=140)
    assert {amps for _, amps in site.told(CHARGER_CURRENT)} <= {6, 7}
    assert (site.car.level, site.longest_overload(1000 * limit_kw)) == (pytest.approx(80, abs=1), 0)


@pytest.mark.parametrize("method", ["fast", "exact"])
async def test_two_cars_share_a_limit_and_both_are_ready(house, site, method):
    site.car.level, second = 50, "input_boolean.second"
    site.loads[second] = 16 * 230
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up(import_limit_kw=11, advanced={"method": method})
    await site.add("car")
    plain = dict.fromkeys(("dial", "level_sensor")) | {"advanced": {"power_sensor": None}}
    await house.add("car", "Van", **site.answers("car", **plain, switch=second, phase="l1", target=10))
    await house.until(at("07:00", 1), step=140)
    readings = pairwise(site.history)
    drawn_kwh = (
        sum((watts - site.base_watts) * ((to - since) / HOUR) for (since, *_), (to, watts, _) in readings) / 1000
    )
    assert (house.status("car"), house.status("van"), site.longest_overload(11_000)) == ("done", "done", 0)
    assert (site.car.level, drawn_kwh) == (pytest.approx(80, abs=1), pytest.approx(20 + 10, abs=1))


async def test_without_a_level_it_gets_its_kwh_each_time_that_it_is_plugged_in(house, site, car):
    await car(level_sensor=None, target=10)
    await house.until(at("08:00", 1))
    assert (site.car.level, house.status("car")) == (pytest.approx(65, abs=0.5), "done")
    await site.by_hand(PLUGGED_IN, False)
    await site.by_hand(PLUGGED_IN, True)
    assert house.status("car") == "waiting"


async def test_a_level_that_lags_does_not_make_it_overshoot(house, site, car):
    site.fake["sensor.car_level"] = "50"
    await car()
    await house.until(at("07:00", 1))
    assert site.car.level == pytest.approx(80, abs=1)


async def test_the_minimum_is_reached_at_once_and_the_rest_waits(house, site, car):
    await car(advanced={"minimum": 60})
    await house.until(at("01:00", 1))
    assert (site.told(CHARGER)[0], site.car.level) == (("22:00", True), pytest.approx(60, abs=1))


async def test_each_weekday_has_its_own_time_and_one_can_be_overridden_once(house, site, car):
    await car(tue=None, wed="09:30")
    assert house.state("datetime.car_departure") == "2027-01-13T08:30:00+00:00"
    await house.act("datetime.set_value", "datetime.car_departure", datetime="2027-01-12 01:00")
    await house.act("peakless.request", device_id=house.device_id("car"), target=60)
    await house.until(at("01:01", 1))
    assert site.car.level == pytest.approx(60, abs=1)
    assert (house.state("datetime.car_departure"), house.status("car")) == ("2027-01-13T08:30:00+00:00", "waiting")


async def test_cancelling_skips_one_departure(house, site, car):
    await car()
    await house.act("peakless.cancel", device_id=house.device_id("car"))
    await house.until(at("07:05", 1), step=150)
    assert (site.car.level, house.next_start("car")) == (50, at("02:00", 2))


async def test_a_departure_that_cannot_be_met_is_warned_of_and_charged_for(house, site, car):
    await car()
    await house.act("peakless.request", device_id=house.device_id("car"), finish_by="23:00")
    await house.wait(minutes=1)
    assert (site.car.watts, house.notices.count("deadline_at_risk")) == (11040, 1)


async def test_b7_a_car_that_charges_elsewhere_is_left_alone(house, site, car):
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


async def test_b7_a_car_that_is_plugged_in_while_its_tracker_is_silent_may_be_anywhere(house, site, car):
    house.hass.states.async_set(TRACKER, "home")
    await car(at_home=TRACKER)
    await site.by_hand(PLUGGED_IN, False)
    house.hass.states.async_set(TRACKER, "unavailable")
    await site.by_hand(PLUGGED_IN, True)
    await site.by_hand(CHARGER, True)
    await house.wait(minutes=2)
    assert site.commands == []


@pytest.mark.parametrize("how", ["manual", "removed"])
async def test_a_charger_that_was_stopped_is_released_even_while_the_car_is_away(house, site, car, how):
    house.hass.states.async_set(TRACKER, "home")
    await site.by_hand(CHARGER, True)
    await car(at_home=TRACKER)
    await site.by_hand(PLUGGED_IN, False)
    house.hass.states.async_set(TRACKER, "work")
    await house.let_go("Car", how)
    await house.wait(minutes=1)
    assert [on for _, on in site.told(CHARGER)] == [False, True]


async def test_energy_that_was_only_assumed_and_never_shows_in_the_level_is_given_again(house, site, car):
    answer = site.car.answer
    site.car.answer = lambda amps: answer(amps * (house.now > at("04:15", 1)))
    await car(advanced={"power_sensor": None})
    await house.until(at("07:00", 1), step=150)
    assert site.car.level == pytest.approx(80, abs=1)


async def test_run_now_fills_a_car_that_is_done_only_while_it_lasts(house, site, car):
    await car(target=50)
    await house.set_mode("car", "run_now")
    await house.wait(minutes=5)
    await house.set_mode("car", "automatic")
    await house.wait(minutes=1)
    assert (site.car.level > 51, house.status("car"), await house.runs("Car")) == (True, "done", [])


async def test_a_charger_that_starts_by_itself_is_stopped_but_a_person_is_obeyed(house, site, car):
    await car()
    await site.by_hand(PLUGGED_IN, False)
    await site.by_hand(PLUGGED_IN, True)
    await house.wait(seconds=20)
    await site.by_hand(CHARGER, True)
    await house.wait(minutes=5)
    assert not site.is_on(CHARGER)
    await site.by_hand(CHARGER, True)
    await site.by_hand(CHARGER_CURRENT, 8)
    await house.wait(minutes=55)
    assert (site.car.watts, house.status("car")) == (8 * 690, "overridden")
    await house.wait(minutes=10)
    assert not site.is_on(CHARGER)


async def test_a_car_whose_level_never_comes_is_charged_as_without_peakless(house, site, car):
    site.fake["sensor.car_level"] = "unavailable"
    await car()
    await house.wait(minutes=12)
    assert (site.car.watts, list(house.issues)) == (11040, ["no_reading"])


async def test_it_follows_the_sun_beyond_its_target_in_whole_amps(house, site, car):
    house.jump(at("09:00", 1))
    site.car.level, site.panels.peak_watts = 60, 8000
    await car(target=60, advanced={"uses_sun": True})
    await house.until(at("12:30", 1))
    assert [on for _, on in site.told(CHARGER)] == [True]
    assert (site.car.watts / 690, max(watts for _, watts, _ in site.history) < 100) == (11, True)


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
