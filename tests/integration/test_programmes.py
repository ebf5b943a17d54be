"""Dishwashers, washers and dryers."""

from datetime import timedelta

import pytest
from homeassistant.const import EVENT_HOMEASSISTANT_FINAL_WRITE, EVENT_HOMEASSISTANT_STOP
from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component

from peakless.demo.house import Motor, machine

from .hardware import WATTS, Forgetful
from .house import at, moves


async def test_a_started_machine_is_held_and_runs_at_the_cheapest_time(house, held):
    assert house.next_start("dishwasher") == at("02:00", 1)
    assert house.cost("dishwasher") == pytest.approx(0.10)
    assert house.state("binary_sensor.dishwasher_should_run_now") == "off"

    await house.until(at("02:30", 1))
    assert house.status("dishwasher") == "running"
    assert house.state("binary_sensor.dishwasher_should_run_now") == "on"

    await house.until(at("03:30", 1))
    assert house.status("dishwasher") == "done"
    assert not held.load.is_running
    assert moves(held) == [("22:00", False), ("02:00", True)]
    assert held.commands == [False, True]
    assert house.notices == ["planned", "started", "finished"]
    assert house.events[0][1] == house.events[0][1] | {
        "device_id": house.device_id("dishwasher"),
        "name": "Dishwasher",
        "next_start": "2027-01-12T01:00:00+00:00",
        "deadline": "2027-01-12T06:00:00+00:00",
    }


async def test_without_its_owners_consent_a_machine_is_never_cut(house):
    plug = await house.plug("Washer", machine((60, 1000)))
    await house.set_up()
    await house.add("programme", "Washer", **plug.entities)
    await house.request("washer")
    plug.press_start()
    await house.wait(minutes=5)
    assert (house.status("washer"), plug.commands) == ("running", [])


async def test_a_machine_that_is_started_at_the_cheapest_time_is_left_to_run(house, dishwasher):
    house.jump(at("01:00", 1))
    await house.until(at("02:01", 1))
    dishwasher.press_start()
    await house.wait(minutes=1)
    assert (house.status("dishwasher"), dishwasher.commands) == ("running", [])


async def test_a_request_powers_a_plug_that_its_owner_left_off(house):
    plug = await house.plug("Dryer", Motor(2000), on=False)
    await house.set_up()
    await house.add("programme", "Dryer", switch=plug.entity_id, duration_minutes=90)
    await house.request("dryer")
    await house.until(at("03:29", 1))
    assert house.status("dryer") == "running"

    await house.until(at("03:31", 1))
    assert house.status("dryer") == "done"
    assert moves(plug) == [("02:00", True)]


async def test_an_appliance_without_a_switch_drives_its_owners_automation(house):
    await async_setup_component(house.hass, "input_boolean", {"input_boolean": {"relay": {}}})
    automation = {
        "triggers": {"trigger": "state", "entity_id": "binary_sensor.washer_should_run_now", "to": ["on", "off"]},
        "actions": {"action": "input_boolean.turn_{{ trigger.to_state.state }}", "entity_id": "input_boolean.relay"},
    }
    await async_setup_component(house.hass, "automation", {"automation": automation})
    await house.set_up()
    await house.add("programme", "Washer")
    await house.request("washer")
    for clock, position in (("01:59", "off"), ("02:00", "on"), ("03:59", "on"), ("04:01", "off")):
        await house.until(at(clock, 1))
        assert house.state("input_boolean.relay") == position, clock


async def test_run_now_starts_a_held_machine_and_lasts_for_that_run(house, held):
    await house.set_mode("dishwasher", "run_now")
    await house.wait(minutes=1)
    assert (held.on, house.status("dishwasher")) == (True, "running")

    await house.wait(minutes=85)
    assert (house.status("dishwasher"), house.state("select.dishwasher_mode")) == ("done", "automatic")


async def test_cancelling_gives_the_power_back_and_does_not_hold_again(house, held):
    await house.act("button.press", "button.dishwasher_cancel_run")
    await house.wait(minutes=15)
    assert (held.commands, house.status("dishwasher")) == ([False, True], "running")


async def test_an_earlier_finish_by_time_moves_a_waiting_run(house, held):
    await house.act("time.set_value", "time.dishwasher_finish_by", time="23:30")
    assert house.state("time.dishwasher_finish_by") == "23:30:00"
    assert house.subentry("Dishwasher").data["finish_by"] == "23:30:00"
    await house.until(at("22:31"))
    assert house.status("dishwasher") == "running"


async def test_a_run_that_cannot_end_in_time_starts_at_once_and_says_so(house, held):
    await house.act("peakless.request", device_id=house.device_id("dishwasher"), finish_by="22:30")
    await house.wait(minutes=1)
    assert held.on
    assert house.details("dishwasher")["at_risk"]
    assert house.notices.count("deadline_at_risk") == 1


async def test_a_running_programme_cannot_be_cancelled_or_requested(house, dishwasher):
    await house.set_mode("dishwasher", "run_now")
    dishwasher.press_start()
    await house.wait(minutes=1)
    for action in ("peakless.cancel", "peakless.request"):
        with pytest.raises(ServiceValidationError, match="Dishwasher is already running"):
            await house.act(action, device_id=house.device_id("dishwasher"))


async def test_switching_a_held_machine_on_by_hand_lets_it_run(house, held):
    held.switch(on=True)
    await house.wait(minutes=90)
    assert (house.status("dishwasher"), held.commands) == ("done", [False])


async def test_a_running_machine_that_is_switched_off_by_hand_stays_off(house, held):
    await house.set_mode("dishwasher", "run_now")
    await house.wait(minutes=10)
    held.switch(on=False)
    await house.wait(minutes=120)
    assert (house.status("dishwasher"), house.notices) == ("overridden", ["planned", "started"])
    await house.set_mode("dishwasher", "manual")
    await house.wait(minutes=1)
    assert not held.on


async def test_a_held_machine_that_is_switched_on_to_add_a_dish_keeps_its_time(house, held):
    held.switch(on=True)
    await house.wait(minutes=1)
    held.switch(on=False)
    await house.until(at("03:30", 1))
    assert moves(held)[-1] == ("02:00", True)
    assert (house.status("dishwasher"), house.notices.count("finished")) == ("done", 1)


async def test_two_machines_share_the_connection(house):
    await house.set_up()
    await house.set_options(import_limit_kw=3)
    for name in ("Washer", "Dryer"):
        await house.add("programme", name, duration_minutes=60, energy_kwh=2)
        await house.request(name.lower())
    assert {house.next_start("washer"), house.next_start("dryer")} == {at("02:00", 1), at("03:00", 1)}


@pytest.mark.parametrize("interruption", ["reload", "restart", "crash"])
async def test_a_wash_goes_on_through_a_restart(house, interruption):
    plug = await house.plug("Washer", machine((120, 500)))
    await house.set_up()
    await house.add("programme", "Washer", **plug.entities, hold=True)
    await house.set_mode("washer", "run_now")
    plug.press_start()
    await house.wait(seconds=20)
    await house.until(at("22:40:20"))

    if interruption == "reload":
        await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    else:
        for event in (EVENT_HOMEASSISTANT_STOP, EVENT_HOMEASSISTANT_FINAL_WRITE) if interruption == "restart" else ():
            house.hass.bus.async_fire(event)
            await house.settle()
        await house.crash(back_at=at("22:40:20"))
    await house.settle()

    assert (house.status("washer"), house.details("washer")["remaining_minutes"]) == ("running", 80)
    ((_, end),) = await house.runs("Washer")
    assert abs(end - at("00:00", 1)) < timedelta(seconds=20)
    await house.until(at("00:30", 1))
    assert False not in plug.commands


async def test_a_held_machine_runs_after_a_crash_that_outlasts_its_start(house, held):
    await house.crash(back_at=at("02:20", 1))
    await house.until(at("04:30", 1))
    assert (house.status("dishwasher"), held.load.is_running) == ("done", False)
    assert held.commands == [False, True]


async def test_a_held_machine_runs_even_if_the_deadline_has_passed(house, held):
    await house.crash(back_at=at("08:00", 1))
    await house.wait(minutes=1)
    assert house.status("dishwasher") == "running"
    assert "deadline_at_risk" in house.notices


async def test_the_hold_stays_when_the_plug_is_slow_to_come_back(house, held):
    held.drop_out()
    await house.crash(back_at=at("22:06"))
    await house.wait(seconds=20)
    held.is_reachable = True
    await house.wait(minutes=5)
    assert (held.on, house.status("dishwasher")) == (False, "waiting")


async def test_a_machine_that_does_not_resume_is_not_done_and_not_held_again(house, repair):
    plug = await house.plug("Washer", Forgetful([(3600, 1000)]))
    await house.set_up()
    await house.add("programme", "Washer", **plug.entities, duration_minutes=60, hold=True)
    plug.press_start()
    await house.wait(minutes=1)
    await house.until(at("02:12", 1))
    assert house.status("washer") == "did_not_start"
    assert house.notices == ["planned", "did_not_start"]

    await house.crash(back_at=at("05:00", 1))
    await house.until(at("05:30", 1))
    plug.press_start()
    await house.wait(minutes=90)
    assert (house.status("washer"), plug.commands) == ("done", [False, True])

    await repair("hold_failed")
    assert not house.issues
    await house.until(at("09:00", 1), step=150)
    plug.press_start()
    await house.wait(minutes=1)
    assert not plug.on


async def test_a_long_pause_and_a_silent_end_are_one_cycle(house):
    plug = await house.plug("Washer", Motor(0))
    house.hass.states.async_set("sensor.power", "0", WATTS)
    await house.set_up()
    await house.add("programme", "Washer", switch=plug.entity_id, power_sensor="sensor.power", hold=True)
    await house.set_mode("washer", "run_now")
    for watts, minutes in ((2000, 20), (3, 15), (300, 30), (3.4, 60)):
        house.hass.states.async_set("sensor.power", str(watts), WATTS)
        await house.wait(minutes=minutes)

    assert house.notices == ["started", "finished"]
    finished = house.events[-1][1]
    assert (finished["started_at"], finished["ended_at"]) == ("2027-01-11T21:00:00+00:00", "2027-01-11T22:05:00+00:00")
    assert False not in plug.commands


async def test_a_plug_that_drops_out_still_finishes_in_time(house, held):
    await house.act("time.set_value", "time.dishwasher_finish_by", time="06:00")
    await house.until(at("01:55", 1))
    held.drop_out()
    await house.until(at("02:20", 1))
    assert house.state(held.entity_id) == "unavailable"
    assert (house.status("dishwasher"), set(house.issues)) == ("starting", {"not_obeying"})

    held.is_reachable = True
    await house.until(at("04:00", 1))
    assert house.notices == ["planned", "started", "finished"]
    assert not house.issues


async def test_a_plug_that_stays_away_brings_a_warning_before_the_deadline(house, held):
    await house.act("time.set_value", "time.dishwasher_finish_by", time="06:00")
    held.drop_out()
    await house.until(at("05:05", 1))
    assert house.notices == ["planned", "deadline_at_risk"]


async def test_a_plug_that_comes_back_off_in_mid_programme_is_switched_on(house, held):
    await house.until(at("02:30", 1))
    held.drop_out()
    held.switch(on=False)
    await house.until(at("03:30", 1))
    assert house.status("dishwasher") == "running"

    held.is_reachable = True
    await house.until(at("04:30", 1))
    assert (house.status("dishwasher"), held.load.is_running) == ("done", False)


async def test_a_cut_that_arrives_too_late_is_undone(house, dishwasher):
    dishwasher.lag_seconds = 130
    dishwasher.press_start()
    await house.wait(minutes=2)
    await house.until(at("22:10"), step=5)
    assert [on for _, on in dishwasher.switched] == [False, True]
    assert house.status("dishwasher") == "running"


@pytest.mark.parametrize("value", ["unavailable", "unknown", "nan", "9e9", "on"])
async def test_a_missing_reading_does_not_end_a_programme(house, value):
    house.hass.states.async_set("sensor.power", "1500", WATTS)
    await house.set_up()
    await house.add("programme", "Washer", power_sensor="sensor.power")
    await house.wait(minutes=5)
    house.hass.states.async_set("sensor.power", value, WATTS)
    await house.wait(minutes=60)
    assert house.status("washer") == "running"


async def test_a_watched_oven_is_planned_around(house):
    oven = await house.plug("Oven", machine((60, 2500)))
    house.publish(lambda start: 0.1 if start.hour >= 22 else 0.3)
    await house.set_up()
    await house.set_options(import_limit_kw=3.5)
    await house.add("watched", "Oven", power_sensor=oven.entities["power_sensor"], power_kw=2.5, duration_minutes=59)
    await house.add("programme", "Dryer", duration_minutes=60, energy_kwh=2)
    oven.press_start()
    await house.wait(minutes=1)
    await house.request("dryer")
    assert (house.status("oven"), house.next_start("dryer")) == ("running", at("23:00"))

    await house.until(at("23:15"))
    assert (house.status("oven"), oven.commands) == ("idle", [])


async def test_a_programme_that_was_paused_at_the_plug_unseen_is_not_cut_when_it_goes_on(house, dishwasher):
    await house.wait(minutes=1)
    await house.hass.config_entries.async_unload(house.entry.entry_id)
    dishwasher.press_start()
    await house.wait(minutes=10)
    dishwasher.switch(on=False)
    await house.wait(minutes=5)
    await house.hass.config_entries.async_setup(house.entry.entry_id)
    await house.wait(minutes=40)
    dishwasher.switch(on=True)
    await house.wait(minutes=5)
    assert (dishwasher.commands, house.status("dishwasher")) == ([], "running")
