"""Connected appliances, which are started by an action."""

from datetime import timedelta
from itertools import product

import probatio
import pytest
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from pytest_homeassistant_custom_component.common import async_mock_service

from peakless.demo.house import machine

from .hardware import WATTS
from .house import at

START = {"start_action": [{"action": "washer.start", "target": {"entity_id": "washer.door"}}]}
SLOW_START = {"start_action": [{"delay": 45}, {"action": "washer.start"}]}


@pytest.fixture
async def calls(house):
    await house.set_up()
    return async_mock_service(house.hass, "washer", "start")


async def test_a_connected_appliance_is_started_once_by_its_action(house, calls):
    await house.add("programme", "Washer", advanced=START)
    await house.request("washer")
    await house.until(at("01:59", 1))
    assert not calls

    await house.until(at("02:10", 1))
    await house.crash(back_at=at("02:15", 1))
    assert (len(calls), house.status("washer")) == (1, "running")


async def test_a_failing_start_action_is_retried_and_then_raised(house):
    calls = async_mock_service(house.hass, "washer", "start", raise_exception=HomeAssistantError("door open"))
    await house.set_up()
    await house.add("programme", "Washer", advanced=START)
    await house.set_mode("washer", "run_now")
    await house.wait(minutes=5)
    assert (len(calls), house.status("washer")) == (3, "did_not_start")
    assert set(house.issues) == {"start_failed"}

    await house.request("washer")
    assert not house.issues


async def test_an_action_that_does_not_end_is_not_repeated(house, calls):
    await house.add("programme", "Washer", advanced={"start_action": [{"action": "washer.start"}, {"delay": 600}]})
    await house.set_mode("washer", "run_now")
    await house.wait(minutes=10)
    assert (len(calls), house.status("washer")) == (1, "did_not_start")


@pytest.mark.parametrize(("comes_online", "status"), [(True, "running"), (False, "did_not_start")])
async def test_the_action_waits_for_a_machine_that_is_offline(house, calls, comes_online, status):
    house.hass.states.async_set("washer.door", "unavailable")
    await house.add("programme", "Washer", advanced=START)
    await house.set_mode("washer", "run_now")
    await house.wait(seconds=30)
    assert not calls

    house.hass.states.async_set("washer.door", "shut" if comes_online else "unavailable")
    await house.wait(minutes=5)
    assert (len(calls), house.status("washer")) == (1, status)


@pytest.mark.parametrize(("back_at", "starts"), [("03:00", 1), ("07:10", 0)])
async def test_a_machine_with_a_sensor_is_awaited_until_its_deadline(house, calls, back_at, starts):
    house.jump(at("01:50", 1))
    house.hass.states.async_set("sensor.washer", "0", WATTS)
    await house.add("programme", "Washer", power_sensor="sensor.washer", advanced=START)
    await house.request("washer")
    house.hass.states.async_set("washer.door", "unavailable")
    await house.until(at(back_at, 1), step=150)
    assert ("start_failed" in house.issues) == (not starts)

    calls.clear()
    house.hass.states.async_set("washer.door", "shut")
    await house.wait(minutes=30)
    assert len(calls) == starts


async def test_a_reload_lets_the_action_end(house, calls):
    await house.add("programme", "Washer", advanced=SLOW_START)
    await house.set_mode("washer", "run_now")
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.wait(minutes=2)
    assert (len(calls), house.status("washer")) == (1, "running")


async def test_cancelling_stops_the_action(house, calls):
    await house.add("programme", "Washer", advanced=SLOW_START)
    await house.set_mode("washer", "run_now")
    await house.act("button.press", "button.washer_cancel_run")
    await house.wait(minutes=2)
    assert (calls, house.status("washer")) == ([], "idle")


async def test_observe_only_puts_the_start_off(house, calls):
    await house.add("programme", "Washer", advanced=START)
    await house.request("washer")
    await house.act("switch.turn_on", "switch.peakless_observe_only")
    await house.until(at("02:30", 1))
    assert (calls, house.notices) == ([], ["planned"])

    await house.act("switch.turn_off", "switch.peakless_observe_only")
    assert (len(calls), house.status("washer")) == (1, "running")


async def test_a_request_does_not_count_as_the_start_of_a_connected_machine(house, calls):
    plug = await house.plug("Washer", machine((60, 500)))
    await house.add("programme", "Washer", switch=plug.entity_id, hold=True, finish_by="00:00", advanced=START)
    await house.request("washer")
    assert len(calls) == 1


async def test_a_held_machine_that_goes_on_by_itself_is_not_told_to(house, calls):
    plug = await house.plug("Washer", machine((60, 2000)))
    await house.add("programme", "Washer", **plug.entities, hold=True, advanced=START)
    plug.press_start()
    await house.wait(minutes=1)
    await house.set_mode("washer", "run_now")
    await house.wait(minutes=5)
    assert (calls, plug.commands, house.status("washer")) == ([], [False, True], "running")


@pytest.mark.parametrize("pumps_first", [False, True])
async def test_a_short_draw_does_not_use_up_a_request(house, calls, pumps_first):
    plug = await house.plug("Washer", machine((0.5, 40)))
    await house.add("programme", "Washer", **plug.entities, advanced=START)
    if not pumps_first:
        await house.request("washer")
    plug.press_start()
    await house.wait(minutes=1)
    if pumps_first:
        await house.request("washer")
    await house.until(at("02:01", 1))
    assert len(calls) == 1
    assert "finished" not in house.notices


async def test_a_request_gives_one_run_its_own_length_and_energy(house, calls):
    await house.add("programme", "Washer", advanced=START)
    await house.act("peakless.request", device_id=house.device_id("washer"), duration_minutes=45, energy_kwh=0.6)
    await house.wait(minutes=1)
    await house.crash(back_at=house.now)
    (appliance,) = (await house.act("peakless.get_plan"))["appliances"]
    assert [run["kwh"] for run in appliance["runs"]] == [0.6]

    await house.set_mode("washer", "run_now")
    await house.until(house.now + timedelta(minutes=44), 240)
    assert house.status("washer") == "running"
    await house.wait(minutes=2)
    assert house.status("washer") == "done"

    await house.request("washer")
    ((start, end),) = await house.runs("Washer")
    assert end - start == timedelta(hours=2)


async def test_a_length_or_an_energy_that_cannot_be_is_refused(house, calls, pump):
    await house.add("programme", "Washer", advanced=START)
    washer = house.device_id("washer")
    for field, value in product(("duration_minutes", "energy_kwh"), (0, -1, 1000, "nan", "long")):
        with pytest.raises(probatio.Invalid, match=field):
            await house.act("peakless.request", device_id=washer, **{field: value})
    with pytest.raises(ServiceValidationError, match="Washer cannot use that much energy"):
        await house.act("peakless.request", device_id=washer, duration_minutes=10, energy_kwh=5)
    with pytest.raises(ServiceValidationError, match="Pump takes no length or energy"):
        await house.act("peakless.request", device_id=[washer, house.device_id("pump")], energy_kwh=1)
    assert house.status("washer") == "idle"
