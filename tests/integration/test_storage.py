"""What a released version has stored opens whole. Each file in `stored` is the same home, at 22:30."""

import json
from pathlib import Path

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from peakless.demo.house import Motor, machine

from .hardware import WATTS
from .house import at, moves

FORMATS = sorted(Path(__file__).with_name("stored").glob("*.json"))


async def restore(house, stored):
    house.jump(at("22:30"))
    dishwasher = await house.plug("Dishwasher", machine((60, 2000)), on=False)
    dishwasher.press_start()
    pump = await house.plug("Pump", Motor(1000))
    house.hass.states.async_set("sensor.oven", "2000", WATTS)
    house.storage.update(stored["files"])
    entry = dict(stored["entry"])
    MockConfigEntry(domain="peakless", subentries_data=entry.pop("subentries"), **entry).add_to_hass(house.hass)
    assert await house.hass.config_entries.async_setup(entry["entry_id"])
    await house.settle()
    return dishwasher, pump


@pytest.mark.parametrize("path", FORMATS, ids=lambda path: path.stem)
async def test_holds_progress_modes_settings_and_prices_are_kept(house, path):
    dishwasher, pump = await restore(house, json.loads(path.read_text()))
    statuses = [house.status(name) for name in ("dishwasher", "pump", "washer", "oven")]
    assert statuses == ["waiting", "running", "manual", "running"]
    assert house.details("oven")["started_at"] == "2027-01-11T21:00:00+00:00"
    assert house.state("sensor.peakless_price_now") == "0.375"
    assert (await house.act("peakless.get_plan"))["method"] == "fast"

    await house.until(at("04:30", 1))
    assert moves(dishwasher) == [("02:00", True)]
    assert moves(pump) == [("23:00", False), ("02:00", True), ("04:00", False)]


@pytest.mark.parametrize("damage", ["nonsense", {"phase": "nonsense"}, {"run": {"deadline": 3}}])
async def test_a_damaged_state_leaves_no_machine_dead_and_spares_the_others(house, damage, caplog):
    stored = json.loads(FORMATS[-1].read_text())
    (key,) = (each["subentry_id"] for each in stored["entry"]["subentries"] if each["title"] == "Dishwasher")
    stored["files"][f"peakless.{stored['entry']['entry_id']}"]["data"]["appliances"][key] = damage
    dishwasher, _ = await restore(house, stored)
    await house.wait(minutes=5)
    assert "The stored state of Dishwasher is damaged" in caplog.text
    assert (dishwasher.on, house.status("washer")) == (True, "manual")


async def test_a_lost_file_leaves_no_machine_dead(house, held):
    del house.storage[f"peakless.{house.entry.entry_id}"]
    await house.crash(back_at=at("22:05"))
    await house.wait(minutes=5)
    assert (held.commands, house.status("dishwasher")) == ([False, True], "running")
