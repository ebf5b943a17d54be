"""The sentences that people read, in the attribute, the calendar, the events and the plan."""

import threading
from unittest.mock import patch

from custom_components.peakless.solver_core.control.replanning import replan
from peakless.demo.premises import PLUGGED_IN

from .house import at


def reason(house, appliance):
    return house.details(appliance)["reason"]


async def calendar(house):
    answer = await house.act("calendar.get_events", "calendar.peakless_plan", duration={"hours": 48})
    return [(each["summary"], each["description"]) for each in answer["calendar.peakless_plan"]["events"]]


async def test_a_programme_is_explained_from_its_hold_to_its_end(house, held):
    waits = "Waits until 02:00: 0.20 EUR cheaper than now"
    assert (reason(house, "dishwasher"), house.details("dishwasher")["reason_code"]) == (waits, "cheaper")
    assert await calendar(house) == [("Dishwasher", f"{waits}\n1.00 kWh, 0.10 EUR")]
    assert [data["reason"] for kind, data in house.events if kind == "planned"] == [waits]
    (planned,) = (await house.act("peakless.get_plan"))["appliances"]
    assert planned["runs"][0]["reason"] == waits

    await house.until(at("02:05", 1))
    assert reason(house, "dishwasher") == "Is under way, until about 03:00"
    assert (await calendar(house))[0][1].startswith("Is under way, until about 03:00\n")
    await house.until(at("03:30", 1))
    assert reason(house, "dishwasher").startswith("Finished at 0")
    house.jump(at("23:45", 1))
    await house.wait(seconds=10)
    assert reason(house, "dishwasher") == "Has not been started or asked to run"


async def test_a_machine_whose_plug_is_away_is_not_under_way(house, held):
    (tplink,) = house.hass.config_entries.async_entries("tplink")
    await house.do(house.hass.config_entries.async_unload(tplink.entry_id))
    house.jump(at("02:00", 1))
    await house.wait(seconds=10)
    assert reason(house, "dishwasher") == "Is due to start now"
    await house.until(at("03:00", 1), step=300)
    assert (reason(house, "dishwasher"), [*house.issues]) == (
        "Does not follow its commands; see Repairs",
        ["not_obeying"],
    )


async def test_a_surplus_load_with_no_sun_in_sight_says_when_it_runs(house, site):
    await site.set_up()
    await site.add_load("surplus", "first", 1000, daily_amount=2)
    await site.add_load("surplus", "second", 1000)
    assert reason(house, "first") == "Waits until 02:00: 0.40 EUR cheaper than now"
    assert reason(house, "second") == "Waits for spare sun"


async def test_a_battery_that_relieves_the_fuse_is_not_held_back(house, site):
    house.publish(lambda start: 0.6 if start.hour == 7 else 0.2)
    site.battery.level, site.base_watts = 90, 300
    await site.set_up(import_limit_kw=5, base_load_kw=3)
    await site.add("battery")
    site.base_watts = 7000
    await house.wait(minutes=2)
    assert reason(house, "battery") == "Covers the house to stay within the connection\u2019s limit"


async def test_what_goes_before_the_plan_is_the_reason(house, pump):
    assert reason(house, "pump") == "Waits until 02:00: 0.40 EUR cheaper than now"
    assert (await calendar(house))[1][1].startswith(
        "Runs at 02:00 on Wednesday: 0.40 EUR cheaper than at 22:00 on Tuesday"
    )
    await house.set_mode("pump", "run_now")
    assert reason(house, "pump") == "Runs now because you asked"
    await house.act("peakless.cancel", device_id=house.device_id("pump"))
    assert reason(house, "pump") == "Is skipped this time"
    await house.wait(minutes=2)
    pump.switch(on=True)
    await house.wait(minutes=1)
    assert reason(house, "pump").startswith("Was switched by hand, and stays so until 23:0")
    await house.set_mode("pump", "manual")
    assert reason(house, "pump") == "Is in manual mode, so Peakless leaves it alone"


async def test_a_run_that_is_pressed_for_time_says_so(house, dishwasher):
    await house.act("peakless.request", device_id=house.device_id("dishwasher"), finish_by="23:05")
    dishwasher.press_start()
    await house.wait(minutes=1)
    assert reason(house, "dishwasher") == "Runs now to finish by 23:05"


async def test_each_battery_mode_is_explained(house, site):
    house.publish(lambda start: 0.6 if start.hour == 7 else 0.1 if start.hour == 23 else 0.2)
    site.battery.level = 10
    await site.set_up(base_load_kw=3)
    await site.add("battery")
    assert reason(house, "battery") == "Keeps its charge for the peak of 0.60 EUR/kWh at 07:00"
    said = {title: description.partition("\n")[0] for title, description in reversed(await calendar(house))}
    assert said["Battery: Charge"] == "Charges at 0.10 EUR/kWh for the peak of 0.60 EUR/kWh at 07:00"
    await house.until(at("23:05"))
    assert (house.state("sensor.battery_inverter_mode"), reason(house, "battery")) == (
        "charge",
        said["Battery: Charge"],
    )
    house.jump(at("07:00", 1))
    await house.wait(minutes=3)
    assert reason(house, "battery") == "Covers the house and stores spare sun, as far as it can"


async def test_a_car_says_why_it_is_not_charged_or_is_at_once(house, site):
    await site.set_up()
    await site.add("car", advanced={"minimum": 20})
    assert reason(house, "car") == "Is not plugged in at home"
    site.car.level = 5
    await site.by_hand(PLUGGED_IN, True)
    await house.wait(minutes=1)
    assert reason(house, "car") == "Runs now to get back above its minimum"


async def test_braces_in_a_name_stay_as_they_are(house):
    await house.set_up()
    await house.add("programme", "{start} {0}", duration_minutes=60)
    await house.request("start_0")
    assert (await calendar(house))[0][0] == "{start} {0}"


async def test_a_skip_that_is_undone_while_it_is_being_planned_leaves_no_stale_plan(house, site):
    await site.set_up()
    await site.by_hand(PLUGGED_IN, True)
    await site.add("car")
    car, call = {"device_id": house.device_id("car")}, house.hass.services.async_call
    is_solving, may_solve = threading.Event(), threading.Event()

    def slow(*arguments):
        is_solving.set()
        may_solve.wait()
        return replan(*arguments)

    with patch("custom_components.peakless.planning.planner.replan", slow):
        await call("peakless", "cancel", car, blocking=True)
        await house.hass.async_add_executor_job(is_solving.wait)
        await call("peakless", "request", car, blocking=True)
        may_solve.set()
        await house.settle()
    assert (house.details("car")["reason_code"], house.next_start("car")) == ("no_better_time", at("02:00", 1))


async def test_a_planned_event_has_the_reason_of_the_run_that_it_announces(house, site):
    house.publish(lambda start: 0.1 if start.hour in (22, 2) else 0.3)
    await site.set_up(import_limit_kw=5)
    site.base_watts = 4800
    await house.wait(minutes=1)
    await site.add_load("flexible", "first", 1000, daily_amount=2, earliest="22:00", finish_by="06:00")
    data = next(data for kind, data in house.events if kind == "planned")
    assert (data["status"], data["next_start"]) == ("shed", "2027-01-12T01:00:00+00:00")
    assert data["reason"].startswith("Runs at 02:00")
