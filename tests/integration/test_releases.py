"""Failing towards an ordinary house."""

from unittest.mock import patch

import pytest
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.const import EVENT_HOMEASSISTANT_STOP
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr

from peakless.demo.house import Motor

from .house import PRICES, at


@pytest.fixture
async def pump(house):
    """The plug of a pump that waits for 02:00, and that its owner wants on whenever Peakless lets go."""
    plug = await house.plug("Pump", Motor(1000), on=False)
    if not house.hass.config_entries.async_entries("peakless"):
        await house.set_up()
    window = {"earliest": "22:00", "finish_by": "06:00"}
    await house.add("flexible", "Pump", **plug.entities, daily_amount=2, on_release="on", **window)
    return plug


async def disable_device(house):
    devices = dr.async_get(house.hass)
    devices.async_update_device(house.device_id("dishwasher"), disabled_by=dr.DeviceEntryDisabler.USER)


async def remove_appliance(house):
    house.hass.config_entries.async_remove_subentry(house.entry, house.subentry("Dishwasher").subentry_id)


async def disable_entry(house):
    await house.hass.config_entries.async_set_disabled_by(house.entry.entry_id, ConfigEntryDisabler.USER)


async def remove_entry(house):
    await house.hass.config_entries.async_remove(house.entry.entry_id)


async def observe_only(house):
    await house.hass.services.async_call("switch", "turn_on", {"entity_id": "switch.peakless_observe_only"})


async def manual(house):
    data = {"entity_id": "select.dishwasher_mode", "option": "manual"}
    await house.hass.services.async_call("select", "select_option", data)


async def take_the_plug_away(house):
    context = {"source": "reconfigure", "subentry_id": house.subentry("Dishwasher").subentry_id}
    flows = house.hass.config_entries.subentries
    step = await flows.async_init((house.entry.entry_id, "programme"), context=context)
    await flows.async_configure(step["flow_id"], {"name": "Dishwasher"})


WAYS_TO_LET_GO = [
    disable_device,
    remove_appliance,
    disable_entry,
    remove_entry,
    observe_only,
    manual,
    take_the_plug_away,
]


@pytest.mark.parametrize("let_go", WAYS_TO_LET_GO)
async def test_a_held_machine_gets_its_power_back(house, held, let_go):
    await house.do(let_go(house))
    await house.wait(minutes=20)
    assert held.commands == [False, True]
    assert not house.issues


@pytest.mark.parametrize("let_go", WAYS_TO_LET_GO)
async def test_a_plug_that_cannot_be_released_is_reported(house, held, let_go):
    held.drop_out()
    await house.wait(minutes=1)
    await house.do(let_go(house))
    await house.wait(minutes=5)
    assert house.issues["not_released"].translation_placeholders == {"entity": held.entity_id, "position": "on"}


async def test_a_plug_that_comes_back_is_released_even_after_a_crash(house, held):
    held.drop_out()
    await house.wait(minutes=1)
    await remove_appliance(house)
    await house.wait(minutes=5)
    await house.crash(back_at=at("22:30"))
    held.is_reachable = True
    await house.wait(minutes=6)
    assert (held.on, house.issues) == (True, {})


async def test_its_owner_can_take_over_a_plug_that_cannot_be_released(house, held, repair):
    held.is_deaf = True
    await remove_appliance(house)
    await house.wait(minutes=5)
    await repair("not_released")
    held.commands.clear()
    await house.wait(minutes=15)
    assert (held.commands, house.issues) == ([], {})


async def test_a_reload_keeps_the_hold(house, held):
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.set_options(base_load_kw=0.5)
    await house.add("flexible", "Pump")
    await house.wait(minutes=20)
    assert (held.commands, house.next_start("dishwasher")) == ([False], at("02:00", 1))
    assert [kind for kind, data in house.events if data["name"] == "Dishwasher"] == ["planned"]


async def test_stopping_home_assistant_keeps_the_hold(house, held):
    house.hass.bus.async_fire(EVENT_HOMEASSISTANT_STOP)
    await house.wait(minutes=1)
    assert held.commands == [False]


async def test_removing_peakless_leaves_no_file(house, held):
    assert len([key for key in house.storage if key.startswith("peakless")]) == 3
    await house.do(remove_entry(house))
    await house.wait(minutes=1)
    assert not [key for key in house.storage if key.startswith("peakless")]


@pytest.mark.parametrize(("choice", "before", "after"), [("on", False, True), ("off", True, False)])
async def test_manual_releases_a_load_as_its_owner_chose_and_then_leaves_it_alone(house, choice, before, after):
    plug = await house.plug("Pump", Motor(1000), on=False)
    await house.set_up()
    await house.add("flexible", "Pump", **plug.entities, earliest="01:00", finish_by="09:00", on_release=choice)
    await house.set_mode("pump", "run_now" if before else "automatic")
    await house.wait(minutes=2)
    assert plug.on is before

    await house.set_mode("pump", "manual")
    await house.wait(minutes=1)
    assert plug.on is after
    plug.commands.clear()
    plug.switch(on=before)
    await house.wait(minutes=150)
    assert (plug.commands, house.status("pump")) == ([], "manual")


async def test_what_a_script_switches_after_choosing_manual_stays(house, pump):
    await house.set_mode("pump", "manual")
    await house.act("switch.turn_off", pump.entity_id)
    await house.wait(minutes=2)
    assert pump.commands == [True, False]


async def test_a_release_that_arrives_late_is_no_override(house, pump):
    pump.lag_seconds = 12
    await house.act("switch.turn_on", "switch.peakless_observe_only")
    await house.act("switch.turn_off", "switch.peakless_observe_only")
    await house.wait(minutes=2)
    assert (house.status("pump"), pump.commands) == ("waiting", [True, False])


async def test_devices_are_released_one_after_another(house, held, pump):
    held.lag_seconds = pump.lag_seconds = 0.2
    await observe_only(house)
    await house.until(at("22:02"), step=1)
    assert held.on
    assert pump.on
    assert held.switched[-1][0] < pump.switched[-1][0]


async def test_observe_only_plans_but_switches_nothing_until_it_is_turned_off(house, dishwasher, pump):
    await observe_only(house)
    await house.wait(minutes=1)
    await house.crash(back_at=at("22:05"))
    for plug in (dishwasher, pump):
        plug.commands.clear()
    dishwasher.press_start()
    await house.wait(minutes=20)
    assert (dishwasher.commands, pump.commands) == ([], [])
    assert house.next_start("pump") == at("02:00", 1)

    await house.act("switch.turn_off", "switch.peakless_observe_only")
    await house.wait(minutes=1)
    assert (dishwasher.commands, pump.commands) == ([], [False])


async def test_a_fault_in_the_planner_releases_the_devices_until_it_is_over(house, held, pump, caplog):
    with patch("numpy.zeros", side_effect=MemoryError):
        await house.until(at("22:40"))
    assert (held.on, pump.on, set(house.issues)) == (True, True, {"planning_failed"})
    assert caplog.text.count("No plan could be made") == 1

    await house.until(at("22:50"))
    assert (held.on, pump.on, house.issues) == (True, False, {})


async def test_lost_prices_are_estimated_for_a_week_and_then_the_devices_are_released(house, pump):
    house.hass.states.async_set(PRICES, "unavailable")
    house.jump(at("22:00", 4))
    await house.wait(minutes=1)
    assert set(house.issues) == {"prices_estimated"}
    assert house.next_start("pump") == at("02:00", 5)
    assert house.hass.states.get("sensor.peakless_price_now").attributes["estimated"]

    house.jump(at("22:00", 11))
    await house.wait(minutes=1)
    assert (pump.on, set(house.issues), house.state("sensor.peakless_price_now")) == (True, {"no_prices"}, "unknown")


async def test_a_disabled_appliance_takes_no_request(house, dishwasher):
    device_id = house.device_id("dishwasher")
    await disable_device(house)
    with pytest.raises(ServiceValidationError, match="Dishwasher is disabled"):
        await house.act("peakless.request", device_id=device_id)
