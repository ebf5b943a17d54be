"""A device that appears after the set-up is offered once."""

from unittest.mock import patch

import pytest
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir

from custom_components.peakless.repairs import new_devices
from tests.profiles.stand_in import StandIn

from .finding import battery_source, choices, open_add, save_dashboard, submit
from .hardware import WATTS
from .house import NO_CHARGES, PRICES
from .repairing import answer_step, open_repair

SOLAR_ONLY = ["panels", "export_limit"]
RATINGS = {"capacity_kwh": 8, "power_kw": 4}


@pytest.fixture
async def inverter(house):
    """A battery that has been installed since the set-up, and has just been offered."""
    await house.set_up()
    inverter = await StandIn(house.hass, "goodwe", "Cellar").start(without=SOLAR_ONLY)
    await house.wait(seconds=35)
    assert house.issues["device_found"].translation_placeholders == {"name": "Cellar", "kind": "Battery"}
    return inverter


async def is_offered_after_a_restart(house):
    await house.crash(house.now)
    await house.wait(seconds=35)
    return "device_found" in house.issues


async def test_the_repair_leads_through_its_questions_and_deleting_it_does_not_bring_the_repair_back(house, inverter):
    assert await is_offered_after_a_restart(house)
    step = await answer_step(house, await open_repair(house, "device_found"), {"next_step_id": "add"})
    assert ("device_found" in house.issues, inverter.writes) == (True, [])

    step = await house.hass.config_entries.subentries.async_configure(step["next_flow"][1])
    await submit(house, step, **RATINGS, test_first=False)
    await house.wait(seconds=1)
    assert (house.subentry("Battery").data["profile"], "device_found" in house.issues) == ("goodwe", False)

    await house.let_go("Battery", "removed")
    assert not await is_offered_after_a_restart(house)
    assert len(choices(await open_add(house, "battery"))) == 2


async def test_a_no_needs_no_reload_and_outlasts_new_prices_and_a_restart(house, inverter):
    home = house.entry.runtime_data
    await answer_step(house, await open_repair(house, "device_found"), {"next_step_id": "decline"})
    await house.wait(seconds=5)
    assert (house.entry.runtime_data is home, house.issues) == (True, {})

    context = {"source": "reconfigure", "entry_id": house.entry.entry_id}
    step = await house.answer("sensor", {"entities": [PRICES], **NO_CHARGES, "fee_per_kwh": 0.1}, context)
    assert step["reason"] == "reconfigure_successful"
    assert not await is_offered_after_a_restart(house)
    assert len(choices(await open_add(house, "battery"))) == 2


async def test_ignoring_the_repair_is_a_no(house, inverter):
    ir.async_ignore_issue(house.hass, "peakless", house.issues["device_found"].issue_id, ignore=True)
    await house.settle()
    assert not await is_offered_after_a_restart(house)


async def test_the_offer_goes_with_the_device(house, inverter):
    step = await open_repair(house, "device_found")
    er.async_get(house.hass).async_clear_config_entry(inverter.entry.entry_id)
    await house.wait(seconds=35)
    assert house.issues == {}
    assert "next_flow" not in await answer_step(house, step, {"next_step_id": "add"})


@pytest.mark.parametrize("through", ["sensor", "action"])
async def test_one_that_its_owner_has_set_up_by_hand_is_not_new(house, inverter, through):
    house.hass.states.async_set("sensor.flow", "0", WATTS)
    house.hass.states.async_set("sensor.level", "50", {"unit_of_measurement": "%"})
    answers = {"level_sensor": "sensor.level", "power_sensor": "sensor.flow"}
    if through == "sensor":
        answers["level_sensor"] = inverter.entity_id("level")
    else:
        write = {"action": "number.set_value", "target": {"entity_id": inverter.entity_id("depth")}}
        answers["modes"] = {"auto": [write | {"data": {"value": 90}}]}
    await house.add("battery", "Mine", **answers)
    await house.wait(seconds=1)
    assert "device_found" not in house.issues
    assert (await open_add(house, "battery"))["step_id"] == "settings"


async def test_a_battery_that_is_put_in_the_energy_dashboard_is_offered_and_stays_the_same_under_a_new_name(house):
    await save_dashboard(house)
    await house.set_up()
    counter = er.async_get(house.hass).async_get_or_create("sensor", "cloud", "out").entity_id
    house.hass.states.async_set(counter, "9")
    await save_dashboard(house, battery_source(counter))
    await house.wait(seconds=35)
    assert counter not in house.issues["device_found"].issue_id
    await answer_step(house, await open_repair(house, "device_found"), {"next_step_id": "decline"})

    house.rename(counter, "sensor.renamed")
    house.hass.states.async_set("sensor.renamed", "9")
    await save_dashboard(house, battery_source("sensor.renamed"))
    assert not await is_offered_after_a_restart(house)


async def test_other_integrations_cause_no_search_and_a_brands_many_entities_cause_one(house):
    await house.set_up()
    registry = er.async_get(house.hass)
    with patch.object(new_devices, "async_offers", wraps=new_devices.async_offers) as search:
        for platform, searches in (("zha", 0), ("goodwe", 1)):
            for number in range(50):
                registry.async_get_or_create("sensor", platform, str(number))
            await house.wait(seconds=70)
            assert search.call_count == searches
