"""Home Assistant sends each value on the way to the one that is meant."""

import pytest

from .house import at
from .test_car import car  # noqa: F401 - a fixture

FINISH_BY = "time.dishwasher_finish_by"


async def typed(house, *times):
    for time in times:
        await house.act("time.set_value", FINISH_BY, time=time)
        assert house.state(FINISH_BY) == f"{time}:00"
        await house.wait(seconds=8)


@pytest.mark.parametrize("times", [("23:00", "23:04", "23:45"), ("22:30", "10:30")])
async def test_a_time_on_the_way_to_another_starts_no_held_machine(house, held, times):
    house.publish(lambda start: 0.4 if start < at("22:30") else 0.1 if start.hour == 2 else 0.3, minutes=15)
    await typed(house, *times)
    await house.wait(minutes=1)
    assert (held.commands, house.status("dishwasher")) == ([False], "waiting")
    assert "deadline_at_risk" not in house.notices
    assert (
        house.details("dishwasher")["deadline"]
        == at(times[-1], times[-1] < "22:00").astimezone(house.now.tzinfo).isoformat()
    )


async def test_a_time_that_stays_is_acted_on(house, held):
    await typed(house, "23:00")
    await house.wait(seconds=20)
    assert held.on


async def test_a_time_that_keeps_changing_is_followed_in_the_end(house, held):
    await typed(house, *(f"22:{minute}" for minute in range(30, 47)))
    assert held.on


async def test_a_time_that_has_not_settled_outlasts_a_crash(house, held):
    await typed(house, "23:00")
    await house.crash(back_at=house.now)
    await house.wait(seconds=10)
    assert (house.state(FINISH_BY), held.on) == ("23:00:00", True)


async def test_an_automation_that_sets_a_time_and_asks_for_a_run_gets_that_time(house, dishwasher):
    await house.act("time.set_value", FINISH_BY, time="01:00")
    await house.request("dishwasher")
    assert house.details("dishwasher")["deadline"] == "2027-01-12T00:00:00+00:00"


async def test_the_plan_that_is_read_after_a_change_has_it(house, held):
    await house.act("time.set_value", FINISH_BY, time="03:00")
    assert await house.runs("Dishwasher") == [(at("02:00", 1), at("03:00", 1))]
    await house.act("time.set_value", FINISH_BY, time="02:30")
    assert await house.runs("Dishwasher") == [(at("01:30", 1), at("02:30", 1))]


async def test_a_departure_on_the_way_starts_no_charge_and_the_last_one_outlasts_a_crash(house, car):  # noqa: F811
    await car()
    await house.wait(minutes=1)
    for departure in ("2027-01-11 22:30", "2027-01-12 10:30"):
        await house.act("datetime.set_value", "datetime.car_departure", datetime=departure)
        await house.wait(seconds=8)
    assert house.state("datetime.car_departure") == "2027-01-12T09:30:00+00:00"
    await house.crash(back_at=house.now)
    await house.wait(seconds=10)
    assert house.state("datetime.car_departure") == "2027-01-12T09:30:00+00:00"
    assert set(house.notices) == {"planned"}
