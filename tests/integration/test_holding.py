"""When a started machine is held and when it is left to run, with the form's defaults and holding on."""

import pytest
from homeassistant.exceptions import ServiceValidationError
from pytest_homeassistant_custom_component.common import async_mock_service

from peakless.demo.house import Machine, Motor, machine

from .hardware import WATTS
from .house import at

WASH = (15, 2000), (90, 45), (15, 2000)
LAST_PUMP = (1.5, 35), (5, 0.8)


async def added(house, load, **answers):
    plug = await house.plug("Washer", load)
    await house.set_up()
    await house.add("programme", "Washer", **({**plug.entities, "hold": True} | answers))
    return plug


async def started(house, plug):
    plug.press_start()
    await house.wait(minutes=1)


def why(house):
    return house.details("washer")["reason_code"]


@pytest.mark.parametrize(("pause", "restarts"), [(35, False), (45, True), (100, False)])
async def test_the_last_pump_after_a_long_drying_is_not_cut_and_is_no_second_start(house, pause, restarts):
    house.publish(lambda start: 0.1 if (start.hour, start.day) in ((23, 11), (0, 12)) else 0.3)
    plug = await added(house, machine(*WASH, (pause, 0.8), *LAST_PUMP), finish_by="01:15")
    await started(house, plug)
    await house.until(at("01:25", 1), step=150)
    if restarts:
        await house.crash(back_at=at("01:30", 1))
    await house.until(at("03:00", 1), step=40)
    assert ([on for _, on in plug.switched], plug.load.is_running) == ([False, True], False)
    assert (house.status("washer"), house.notices) == ("done", ["planned", "started", "finished"])


@pytest.mark.parametrize("fill_seconds", [90, 112, 130])
async def test_a_washer_that_fills_first_is_held(house, fill_seconds):
    plug = await added(house, Machine([(8, 60), (fill_seconds, 18), *[(12, 170), (8, 4)] * 30, (600, 2100)]))
    await house.wait(minutes=1)
    plug.press_start()
    for _ in range(3):
        await house.wait(minutes=2)
    assert (house.status("washer"), plug.on, house.notices) == ("waiting", False, ["planned"])


async def test_a_machine_that_is_added_while_it_dries_is_not_cut_at_its_last_pump(house):
    plug = await house.plug("Washer", machine((30, 0.8), *LAST_PUMP))
    plug.press_start()
    await house.set_up()
    await house.add("programme", "Washer", **plug.entities, hold=True)
    await house.until(at("22:40"), step=20)
    assert plug.commands == []


@pytest.mark.parametrize("away", ["Home Assistant", "the plug"])
async def test_a_held_machine_that_was_switched_on_unseen_is_not_cut_while_it_soaks(house, away):
    plug = await added(house, machine((15, 2000), (60, 0.8), (15, 2000)))
    await started(house, plug)
    if away == "the plug":
        plug.drop_out()
        await house.wait(minutes=2)
        plug.switch(on=True)
        await house.until(at("22:30"), step=150)
        plug.is_reachable = True
    else:
        house.hass.loop.call_later(60, lambda: plug.switch(on=True))
        await house.crash(back_at=at("22:30"))
    await house.until(at("23:25"), step=150)
    assert (plug.commands, house.status("washer"), why(house)) == ([False], "running", "not_held_start_missed")


async def test_a_held_machine_that_its_owner_lets_run_is_not_held_again_after_an_early_soak(house):
    plug = await added(house, machine((1.5, 2000), (40, 0.8), (15, 2000)))
    await started(house, plug)
    plug.switch(on=True)
    await house.wait(minutes=2)
    await house.until(at("22:50"))
    assert (plug.commands, house.status("washer")) == ([False], "running")


@pytest.mark.parametrize("is_asked_again", [False, True])
async def test_a_request_does_not_vouch_for_a_time_unseen_that_follows_it(house, is_asked_again):
    plug = await added(house, machine(*WASH))
    await house.request("washer")
    await house.crash(back_at=at("22:30"))
    await house.until(at("23:00"), step=150)
    if is_asked_again:
        await house.request("washer")
    await started(house, plug)
    assert plug.on is not is_asked_again


@pytest.mark.parametrize(("night", "is_held"), [(0.30, False), (0.29, False), (0.25, True)])
async def test_power_is_cut_only_for_a_saving_worth_having(house, night, is_held):
    house.publish(lambda start: night if 2 <= start.hour < 4 else 0.3)
    plug = await added(house, machine(*WASH))
    await started(house, plug)
    assert (plug.commands, why(house)) == (([False], "cheaper") if is_held else ([], "not_held_saves_little"))


async def test_at_the_same_price_a_machine_is_still_held_for_the_connection(house):
    house.publish(lambda _: 0.3)
    plug = await added(house, machine(*WASH), duration_minutes=60, energy_kwh=2)
    await house.set_options(import_limit_kw=3)
    await house.add("programme", "Dryer", duration_minutes=60, energy_kwh=2)
    await house.set_mode("dryer", "run_now")
    await started(house, plug)
    assert (plug.on, why(house)) == (False, "no_room")


async def test_a_held_machine_goes_on_when_new_prices_leave_nothing_to_wait_for(house, held):
    house.publish(lambda _: 0.3)
    await house.wait(minutes=1)
    assert (held.on, house.status("dishwasher")) == (True, "running")


async def test_a_start_says_that_holding_is_off(house):
    await started(house, await added(house, machine(*WASH), hold=False))
    assert house.details("washer")["reason"] == (
        "Runs until about 00:00, and is not held: holding is turned off in its settings"
    )


async def test_a_start_says_that_the_machine_was_only_just_added(house):
    await added(house, Motor(2000))
    await house.wait(minutes=1)
    assert why(house) == "not_held_just_added"


async def test_a_start_says_that_it_was_missed(house):
    plug = await added(house, machine(*WASH))
    await house.wait(minutes=1)
    plug.press_start()
    await house.crash(back_at=at("22:06"))
    await house.wait(minutes=1)
    assert (plug.commands, why(house)) == ([], "not_held_start_missed")


@pytest.mark.parametrize(("is_requested", "reason"), [(False, "not_held_ran_recently"), (True, "cheaper")])
async def test_the_next_load_soon_after_a_run_is_held_only_on_request(house, is_requested, reason):
    plug = await added(house, machine((30, 2000)))
    await house.set_mode("washer", "run_now")
    plug.press_start()
    await house.until(at("23:00"), step=150)
    if is_requested:
        await house.request("washer")
    await started(house, plug)
    assert (plug.on, why(house)) == (not is_requested, reason)


async def test_run_now_on_an_idle_machine_can_be_taken_back(house, dishwasher):
    await house.set_mode("dishwasher", "run_now")
    assert house.details("dishwasher")["reason_code"] == "awaits_start"
    await house.set_mode("dishwasher", "automatic")
    assert house.status("dishwasher") == "idle"
    await started(house, dishwasher)
    assert not dishwasher.on


async def test_run_now_on_an_idle_machine_lapses_quietly_and_still_spares_the_next_start(house, dishwasher):
    await house.set_mode("dishwasher", "run_now")
    await house.wait(minutes=15)
    assert (house.status("dishwasher"), house.state("select.dishwasher_mode")) == ("idle", "automatic")
    assert (house.notices, house.issues) == ([], {})
    await started(house, dishwasher)
    assert (dishwasher.commands, house.details("dishwasher")["reason_code"]) == ([], "not_held_asked")


async def test_run_now_without_a_sensor_can_be_taken_back(house):
    plug = await house.plug("Washer", machine(*WASH))
    await house.set_up()
    await house.add("programme", "Washer", switch=plug.entity_id)
    await house.set_mode("washer", "run_now")
    await house.wait(minutes=5)
    await house.set_mode("washer", "automatic")
    assert (house.status("washer"), plug.commands) == ("idle", [])


async def test_a_hold_stands_again_when_run_now_is_taken_back_at_once(house, held):
    await house.set_mode("dishwasher", "run_now")
    await house.set_mode("dishwasher", "automatic")
    await house.wait(minutes=1)
    assert (held.on, house.next_start("dishwasher")) == (False, at("02:00", 1))


async def test_a_machine_that_has_been_told_to_start_is_not_planned_a_second_time(house):
    calls = async_mock_service(house.hass, "washer", "start")
    await added(house, machine(*WASH), advanced={"start_action": [{"action": "washer.start"}]})
    await house.request("washer")
    await house.set_mode("washer", "run_now")
    with pytest.raises(ServiceValidationError, match="already running"):
        await house.set_mode("washer", "automatic")
    assert len(calls) == 1


@pytest.mark.parametrize(("watts", "seconds"), [(6553.5, 120), (65535, 120), (2000, 30)])
async def test_a_false_reading_starts_no_run(house, watts, seconds):
    house.hass.states.async_set("sensor.power", "0", WATTS)
    plug = await added(house, machine(*WASH), power_sensor="sensor.power")
    house.hass.states.async_set("sensor.power", str(watts), WATTS)
    await house.wait(seconds=seconds)
    house.hass.states.async_set("sensor.power", "0", WATTS)
    await house.wait(minutes=5)
    assert (house.status("washer"), plug.commands, house.notices) == ("idle", [], [])
