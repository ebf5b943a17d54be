"""The entities and actions that others build on."""

import json
import random
from datetime import datetime, timedelta

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.json import json_dumps
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_mock_service

from .house import at


async def test_the_entity_ids(house, dishwasher, pump):
    house.hass.states.async_set("sensor.oven_power", "0", {"unit_of_measurement": "W"})
    await house.add("watched", "Oven", power_sensor="sensor.oven_power")
    scheduled = [
        "binary_sensor.{}_should_run_now",
        "select.{}_mode",
        "sensor.{}_next_start",
        "sensor.{}_planned_cost",
        "sensor.{}_status",
        "time.{}_finish_by",
    ]
    entities = er.async_entries_for_config_entry(er.async_get(house.hass), house.entry.entry_id)
    assert {each.entity_id for each in entities} == {
        *(each.format(name) for each in scheduled for name in ("dishwasher", "pump")),
        "button.dishwasher_request_run",
        "button.dishwasher_cancel_run",
        "sensor.dishwasher_programme_length",
        "sensor.oven_programme_length",
        "sensor.oven_status",
        "sensor.oven_planned_cost",
        "calendar.peakless_plan",
        "sensor.peakless_price_now",
        "sensor.peakless_planned_cost",
        "sensor.peakless_cost_today",
        "sensor.peakless_expected_base_load",
        "sensor.peakless_cost_this_month",
        "sensor.peakless_saving_this_month",
        "sensor.peakless_total_cost",
        "sensor.peakless_saving_today",
        "sensor.peakless_total_saving",
        "switch.peakless_observe_only",
    }


@pytest.mark.timeout(60)
@pytest.mark.parametrize("minutes", [30, 120])
async def test_the_calendar_keeps_a_run_through_the_hour_that_the_clocks_repeat(house, caplog, minutes):
    first_0245 = datetime.fromisoformat("2027-10-31T00:45Z")
    house.jump(first_0245)
    house.publish(start=first_0245 - timedelta(minutes=45))
    await house.set_up()
    await house.add("programme", "Washer", duration_minutes=minutes)
    await house.set_mode("washer", "run_now")
    for _ in range(2):
        await house.wait(minutes=10)
        assert house.state("calendar.peakless_plan") == "on"
    assert "Exception" not in caplog.text


async def test_the_calendar_lists_the_runs(house, held, pump):
    window = {"start_date_time": at("22:00"), "end_date_time": at("12:00", 1)}
    events = (await house.act("calendar.get_events", "calendar.peakless_plan", **window))["calendar.peakless_plan"]
    assert [
        (each["summary"], datetime.fromisoformat(each["start"]), each["description"].splitlines()[1])
        for each in events["events"]
    ] == [("Dishwasher", at("02:00", 1), "1.00 kWh, 0.10 EUR"), ("Pump", at("02:00", 1), "2.00 kWh, 0.20 EUR")]


@pytest.mark.parametrize("event", ["start", "end"])
async def test_a_calendar_trigger_fires_once_for_a_run(house, held, pump, event):
    calls = async_mock_service(house.hass, "notify", "phone")
    automation = {
        "triggers": {"trigger": "calendar", "entity_id": "calendar.peakless_plan", "event": event},
        "actions": {"action": "notify.phone", "data": {"message": "{{ trigger.calendar_event.summary }}"}},
    }
    await async_setup_component(house.hass, "automation", {"automation": automation})
    await house.until(at("05:00", 1))
    await house.act("automation.turn_off", "all")
    assert sorted(call.data["message"] for call in calls) == ["Dishwasher", "Pump"]


async def test_the_plan_is_returned_as_json(house, held):
    plan = json.loads(json_dumps(await house.act("peakless.get_plan")))
    assert (plan["status"], plan["currency"], plan["slot_minutes"], plan["shortfalls"]) == ("optimal", "EUR", 15, [])
    assert plan["appliances"][0]["runs"] == [
        {
            "start": "2027-01-12T01:00:00+00:00",
            "end": "2027-01-12T02:00:00+00:00",
            "kwh": 1,
            "cost": 0.1,
            "estimated": False,
            "reason": "Waits until 02:00: 0.20 EUR cheaper than now",
            "reason_code": "cheaper",
        }
    ]
    nothing = dict.fromkeys(("export_price", "pv_kw", "curtailed_kw", "battery_kw", "battery_kwh"), 0)
    nothing |= {f"local_{way}_{what}": 0 for way in ("import", "export") for what in ("kw", "gain")}
    nothing |= {"threshold_kw": None, "surcharge": 0}
    start = "2027-01-12T01:00:00+00:00"
    assert plan["slots"][16] == {"start": start, "price": 0.1, "estimated": False, "grid_kw": 1.3, **nothing}


@pytest.mark.parametrize("finish_by", ["01:00", "2027-01-12 01:00:00", "2027-01-12T00:00:00+00:00"])
async def test_a_request_takes_a_deadline_in_any_form(house, dishwasher, finish_by):
    await house.act("peakless.request", device_id=house.device_id("dishwasher"), finish_by=finish_by)
    assert datetime.fromisoformat(house.details("dishwasher")["deadline"]) == at("01:00", 1)


@pytest.mark.parametrize(
    ("appliance", "data", "message"),
    [
        ("dishwasher", {"finish_by": at("21:00")}, "has passed"),
        ("dishwasher", {"finish_by": at("23:00", 3)}, "more than 72 hours"),
        ("dishwasher", {"finish_by": "9999-12-31T23:59:59-12:00"}, "more than 72 hours"),
        ("dishwasher", {"finish_by": "0001-01-01 00:00:00"}, "has passed"),
        ("dishwasher", {"device_id": "toaster"}, "toaster is not one of the appliances"),
        ("pump", {"finish_by": "05:00"}, "Only a programme appliance or a car"),
    ],
)
async def test_a_request_that_cannot_be_granted_says_why(house, dishwasher, pump, appliance, data, message):
    with pytest.raises(ServiceValidationError, match=message):
        await house.act("peakless.request", **{"device_id": house.device_id(appliance), **data})


async def test_a_request_for_several_is_granted_to_all_or_to_none(house, dishwasher, pump):
    await house.set_mode("pump", "manual")
    with pytest.raises(ServiceValidationError, match="Pump is in manual mode"):
        await house.act("peakless.request", device_id=[house.device_id("dishwasher"), house.device_id("pump")])
    assert house.status("dishwasher") == "idle"


async def test_actions_say_when_peakless_is_not_loaded(house):
    await house.set_up()
    await house.hass.config_entries.async_unload(house.entry.entry_id)
    with pytest.raises(ServiceValidationError, match="not loaded"):
        await house.act("peakless.replan")


async def test_noise_moves_nothing_and_a_real_saving_does(house):
    noise = random.Random(7)

    def publish(later):
        windows = {1: 0.100, 5: later}
        house.publish(lambda start: windows.get(start.hour, 0.3) * noise.uniform(0.98, 1.02), minutes=15)

    house.publish(lambda start: {1: 0.100, 5: 0.101}.get(start.hour, 0.3))
    await house.set_up()
    await house.add("programme", "Washer", duration_minutes=60)
    await house.add("flexible", "Pump", daily_amount=1, earliest="22:00", finish_by="07:00")
    await house.request("washer")
    for _ in range(12):
        publish(0.101)
        await house.wait(minutes=5)
        await house.act("peakless.replan")
        assert house.next_start("washer") == house.next_start("pump") == at("01:00", 1)

    publish(0.02)
    await house.act("peakless.replan")
    assert house.next_start("washer") == house.next_start("pump") == at("05:00", 1)
