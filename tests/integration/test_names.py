"""A device has one name, wherever it was typed and wherever it is shown."""

import pytest
from homeassistant.config_entries import SOURCE_RECONFIGURE
from homeassistant.exceptions import ServiceValidationError
from homeassistant.helpers import device_registry as dr

from .house import HOUR, at


async def rename_on_its_page(house, device_id, name):
    dr.async_get(house.hass).async_update_device(device_id, name_by_user=name)
    await house.wait(seconds=5)


def entity_name(house):
    return house.details("dishwasher")["friendly_name"]


async def test_a_renamed_device_has_its_new_name_everywhere_and_keeps_its_hold(house, held):
    device_id = house.device_id("dishwasher")
    await rename_on_its_page(house, device_id, "Bosch")
    assert (entity_name(house), house.status("dishwasher"), held.commands) == ("Bosch Status", "waiting", [False])
    assert house.hass.states.get("calendar.peakless_plan").attributes["message"] == "Bosch"
    assert await house.runs("Bosch") == [(house.next_start("dishwasher"), house.next_start("dishwasher") + HOUR)]
    with pytest.raises(ServiceValidationError) as refused:
        await house.act("peakless.request", device_id=device_id, finish_by=at("21:00"))
    assert refused.value.translation_placeholders["name"] == "Bosch"

    house.events.clear()
    held.is_deaf = True
    await house.act("peakless.request", device_id=device_id, finish_by=at("22:30"))
    await house.wait(minutes=5)
    assert {data["name"] for _, data in house.events} == {"Bosch"}
    assert house.issues["not_obeying"].translation_placeholders["name"] == "Bosch"


async def test_a_name_from_the_form_replaces_one_from_the_devices_page(house, dishwasher):
    await rename_on_its_page(house, house.device_id("dishwasher"), "Bosch")
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Bosch").subentry_id}
    await house.answer_appliance("programme", {"name": "Miele", **dishwasher.entities}, context)
    assert entity_name(house) == "Miele Status"


async def test_a_name_that_was_typed_while_peakless_was_not_running_counts_too(house, dishwasher):
    device_id = house.device_id("dishwasher")
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    await rename_on_its_page(house, device_id, "Bosch")
    await house.do(house.hass.config_entries.async_setup(house.entry.entry_id))
    await house.request("dishwasher")
    assert (entity_name(house), house.events[-1][1]["name"]) == ("Bosch Status", "Bosch")


async def test_the_home_has_one_name_too(house, dishwasher):
    devices = dr.async_entries_for_config_entry(dr.async_get(house.hass), house.entry.entry_id)
    await rename_on_its_page(house, next(each.id for each in devices if each.model == "Home"), "Cottage")
    assert house.entry.title == "Cottage"
    assert house.hass.states.get("sensor.peakless_price_now").attributes["friendly_name"] == "Cottage Price now"
