"""The events as device triggers."""

import pytest
from homeassistant.components.device_automation import DeviceAutomationType, async_get_device_automations
from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import async_mock_service

from custom_components.peakless.solver_core.control.devices.base.view import Notice

from .hardware import WATTS
from .house import at

RUNS = {"started", "finished"}
PLANNED = {*RUNS, "planned", "unplanned", "deadline_at_risk"}


async def offered(house, device_id):
    triggers = await async_get_device_automations(house.hass, DeviceAutomationType.TRIGGER, [device_id])
    return {each["type"] for each in triggers[device_id] if each["domain"] == "peakless"}


def relay(device_id, *kinds):
    return {
        "alias": "Relay",
        "triggers": [{"trigger": "device", "domain": "peakless", "device_id": device_id, "type": it} for it in kinds],
        "actions": {
            "action": "notify.phone",
            "data": {"message": "{{ trigger.event.event_type }} {{ trigger.event.data.name }}"},
        },
        "mode": "queued",
    }


async def test_a_device_offers_what_it_can_fire_also_while_peakless_is_not_loaded(house, site):
    house.hass.set_state(CoreState.starting)  # This needs no plans.
    await site.set_up()
    for name in ("oven", "washer"):
        house.hass.states.async_set(f"sensor.{name}", "0", WATTS)
    await house.add("watched", "Oven", power_sensor="sensor.oven")
    await house.add("programme", "Washer", power_sensor="sensor.washer")
    await house.add("programme", "Unmetered")
    await house.add("flexible", "Pump")
    await house.add("surplus", "Heater")
    await house.add("surplus", "Boiler", daily_amount=1)
    for kind in ("battery", "car", "hot_water", "solar"):
        await site.add(kind)
    expected = {
        "washer": set(Notice),
        **dict.fromkeys(("oven", "heater"), RUNS),
        **dict.fromkeys(("unmetered", "pump", "boiler", "battery", "car", "hot_water"), PLANNED),
        "solar": {*RUNS, "planned", "unplanned"},
    }
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    assert {name: await offered(house, house.device_id(name)) for name in expected} == expected
    assert await offered(house, er.async_get(house.hass).async_get("sensor.peakless_price_now").device_id) == set()


@pytest.mark.parametrize(("kind", "answers"), [("battery", {"modes": None}), ("solar", {"curtailment": None})])
async def test_an_inverter_that_is_only_read_offers_none(house, site, kind, answers):
    house.hass.set_state(CoreState.starting)
    await site.set_up()
    await site.add(kind, **answers)
    assert await offered(house, house.device_id(kind)) == set()


async def test_each_fires_for_its_own_device_only(house):
    await house.set_up()
    house.hass.states.async_set("sensor.washer", "0", WATTS)
    await house.add("programme", "Washer", power_sensor="sensor.washer", advanced={"longest_pause_minutes": 1})
    await house.add("programme", "Dryer")
    calls = async_mock_service(house.hass, "notify", "phone")
    automation = relay(house.device_id("washer"), *(each.value for each in Notice))
    assert await async_setup_component(house.hass, "automation", {"automation": automation})

    devices = [house.device_id("washer"), house.device_id("dryer")]
    for action in ("request", "cancel", "request"):
        await house.act(f"peakless.{action}", device_id=devices)
    await house.act("peakless.request", device_id=devices, finish_by="22:30")
    await house.until(at("22:12"))
    for watts in ("2000", "0"):
        house.hass.states.async_set("sensor.washer", watts, WATTS)
        await house.wait(minutes=4)
    await house.act("automation.turn_off", "all")
    fired = [f"peakless_{kind} Washer" for kind, data in house.events if data["name"] == "Washer"]
    assert [call.data["message"] for call in calls] == fired
    assert set(fired) == {f"peakless_{each} Washer" for each in Notice}
    assert len(fired) < len(house.events)


async def test_an_unknown_type_is_refused(house, caplog):
    await house.set_up()
    await house.add("flexible", "Pump")
    await async_setup_component(house.hass, "automation", {"automation": relay(house.device_id("pump"), "exploded")})
    assert house.state("automation.relay") == "unavailable"
    assert "deadline_at_risk" in caplog.text
