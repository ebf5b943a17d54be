"""An appliance is moved from one plug to another."""

import pytest
from homeassistant.helpers import entity_registry as er

from custom_components.peakless.devices.base.plug_sensor import with_plug_sensor
from custom_components.peakless.devices.base.plugs import power_sensor_of
from peakless.demo.house import Motor, machine

from .hardware import WATTS
from .test_guided_set_up import FIND, device_with, filled_in
from .test_repairs import fix

WASH = (20, 2000), (40, 500)


async def reconfigured(house, name, *submissions):
    """Open the form, and submit what it shows with some changes, as the frontend does. None clears a field."""
    subentry, flows = house.subentry(name), house.hass.config_entries.subentries
    context = {"source": "reconfigure", "subentry_id": subentry.subentry_id}
    step = await flows.async_init((house.entry.entry_id, subentry.subentry_type), context=context)
    for changes in submissions:
        answers = {key: value for key, value in (filled_in(step["data_schema"]) | changes).items() if value is not None}
        step = await flows.async_configure(step["flow_id"], answers)
    await house.wait(seconds=10)
    return step


def sensor_of(house, name="Washer"):
    return house.subentry(name).data.get("power_sensor")


@pytest.fixture
async def plugs(house):
    """Two plugs, with a washer that may be held on the first."""
    old, new = await house.plug("Old", machine(*WASH)), await house.plug("New", machine(*WASH))
    await house.set_up()
    await house.add("programme", "Washer", switch=old.entity_id, hold=True, **FIND)
    assert sensor_of(house) == old.entities["power_sensor"]
    return old, new


async def test_the_new_plugs_starts_are_held_and_the_old_plugs_load_cuts_nothing(house, plugs):
    old, new = plugs
    await reconfigured(house, "Washer", {"switch": new.entity_id})
    old.press_start()
    await house.wait(minutes=1)
    assert (house.status("washer"), new.commands) == ("idle", [])
    new.press_start()
    await house.wait(minutes=1)
    assert (house.status("washer"), new.on, old.on) == ("waiting", False, True)


@pytest.mark.parametrize("is_new_running", [False, True])
async def test_a_hold_does_not_pass_to_the_new_plug(house, plugs, is_new_running):
    old, new = plugs
    old.press_start()
    if is_new_running:
        new.press_start()
    await house.wait(minutes=5)
    assert not old.on
    await reconfigured(house, "Washer", {"switch": new.entity_id})
    await house.wait(minutes=3)
    assert (old.on, new.commands) == (True, [])
    assert house.status("washer") == ("running" if is_new_running else "idle")


async def test_a_new_sensor_that_shows_a_programme_under_way_cuts_nothing(house, plugs):
    await house.wait(minutes=1)
    house.hass.states.async_set("sensor.clamp", "2000", WATTS)
    await reconfigured(house, "Washer", {"power_sensor": "sensor.clamp"})
    await house.wait(minutes=2)
    assert (house.status("washer"), plugs[0].commands) == ("running", [])


async def test_a_renamed_plug_keeps_its_hold(house, held):
    house.rename(held.entity_id, "switch.renamed")
    await house.wait(minutes=1)
    assert (house.status("dishwasher"), held.on) == ("waiting", False)


async def test_a_load_s_sensor_follows_its_plug_too_and_goes_with_a_plug_that_has_none(house):
    old, new = await house.plug("Old", Motor(0)), await house.plug("New", Motor(0))
    house.hass.states.async_set("switch.relay", "off")
    await house.set_up()
    await house.add("flexible", "Pump", **old.entities)
    await reconfigured(house, "Pump", {"switch": new.entity_id})
    assert sensor_of(house, "Pump") == new.entities["power_sensor"]
    await reconfigured(house, "Pump", {"switch": "switch.relay"})
    assert sensor_of(house, "Pump") is None


async def test_a_sensor_that_is_no_part_of_the_plug_stays(house, plugs):
    house.hass.states.async_set("sensor.clamp", "0", WATTS)
    await reconfigured(house, "Washer", {"power_sensor": "sensor.clamp"})
    await reconfigured(house, "Washer", {"switch": plugs[1].entity_id})
    assert sensor_of(house) == "sensor.clamp"


async def test_a_cleared_sensor_stays_cleared_and_its_entity_goes(house, plugs):
    assert house.hass.states.get("sensor.washer_programme_length")
    await reconfigured(house, "Washer", {"power_sensor": None})
    await reconfigured(house, "Washer", {})
    assert sensor_of(house) is None
    assert house.hass.states.get("sensor.washer_programme_length") is None
    assert er.async_get(house.hass).async_get("sensor.washer_programme_length") is None


async def test_another_outlet_of_a_strip_asks_once_about_the_sensor(house):
    device_with(house.hass, switch_first={}, switch_second={}, sensor_first={}, sensor_second={})
    await house.set_up()
    await house.add("programme", "Washer", switch="switch.first", power_sensor="sensor.first")
    step = await reconfigured(house, "Washer", {"switch": "switch.second"})
    assert step["errors"] == {"power_sensor": "sensor_of_old_plug"}
    step = await reconfigured(house, "Washer", {"switch": "switch.second"}, {})
    assert step["reason"] == "reconfigure_successful"


async def test_a_plug_with_several_sensors_asks_about_the_one_that_was_on_it(house):
    device_with(house.hass, switch_only={}, sensor_first={}, sensor_second={})
    house.hass.states.async_set("switch.relay", "off")
    await house.set_up()
    await house.add("programme", "Washer", switch="switch.only", power_sensor="sensor.first")
    step = await reconfigured(house, "Washer", {"switch": "switch.relay"})
    assert step["errors"] == {"power_sensor": "sensor_of_old_plug"}


async def test_a_plug_s_sensor_is_found_before_its_integration_has_started(house):
    device_with(house.hass, switch_only={}, sensor_own={"original_device_class": "power"})
    house.hass.states.async_remove("sensor.own")
    assert power_sensor_of(house.hass, "switch.only") == "sensor.own"


async def test_a_deleted_plug_s_sensor_is_not_kept_for_one_that_has_none_without_asking(house, plugs):
    house.hass.states.async_set("switch.relay", "off")
    er.async_get(house.hass).async_remove(plugs[0].entity_id)
    step = await reconfigured(house, "Washer", {"switch": "switch.relay"})
    assert step["errors"] == {"power_sensor": "sensor_of_old_plug"}


@pytest.mark.parametrize("gone", ["the plug", "only its switch"])
async def test_the_repair_for_a_missing_plug_takes_the_new_one_s_sensor(house, plugs, gone):
    old, new = plugs
    registry = er.async_get(house.hass)
    if gone == "the plug":
        await house.do(house.hass.config_entries.async_remove(registry.async_get(old.entity_id).config_entry_id))
    else:
        registry.async_remove(old.entity_id)
    await house.wait(minutes=2)
    *_, last = await fix(house, new.entity_id)
    assert (last["type"], sensor_of(house)) == ("create_entry", new.entities["power_sensor"])


async def upgraded_with_plug(house, switch):
    """Load the washer as the released form stored it after a change of plug: with the old plug's sensor."""
    entries, subentry = house.hass.config_entries, house.subentry("Washer")
    await house.do(entries.async_unload(house.entry.entry_id))
    entries.async_update_subentry(house.entry, subentry, data={**subentry.data, "switch": switch})
    entries.async_update_entry(house.entry, minor_version=1)
    await house.do(entries.async_setup(house.entry.entry_id))


async def test_an_upgrade_leaves_a_sensor_that_is_its_plug_s_own(house, plugs):
    old, _ = plugs
    await upgraded_with_plug(house, old.entity_id)
    assert sensor_of(house) == old.entities["power_sensor"]
    assert "ask_power_sensor" not in house.issues


async def test_a_sensor_that_was_deleted_with_its_plug_gives_way_to_the_new_plug_s(house, plugs):
    old, new = plugs
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    for entity_id in old.entities.values():
        er.async_get(house.hass).async_remove(entity_id)
    await house.settle()
    stored = house.subentry("Washer").data
    saved = with_plug_sensor(house.hass, stored, {**stored, "switch": new.entity_id}, taken=())
    assert saved["power_sensor"] == new.entities["power_sensor"]


async def test_an_upgrade_takes_no_sensor_that_another_appliance_has(house, plugs):
    old, new = plugs
    await house.add("watched", "Oven", power_sensor=new.entities["power_sensor"])
    await upgraded_with_plug(house, new.entity_id)
    assert sensor_of(house) == old.entities["power_sensor"]


async def test_an_entry_that_kept_the_old_plug_s_sensor_gets_the_new_one_s_and_is_asked(house, plugs):
    old, new = plugs
    await upgraded_with_plug(house, new.entity_id)
    assert sensor_of(house) == new.entities["power_sensor"] != old.entities["power_sensor"]
    assert house.issues["ask_power_sensor"].translation_placeholders == {"name": "Washer"}
