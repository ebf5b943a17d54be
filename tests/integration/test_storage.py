"""What a released version has stored opens whole. `1.1.json` has appliances on plugs, and `1.2.json` the others."""

import json
from pathlib import Path

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from peakless.demo.house import Motor, machine
from peakless.demo.premises import CHARGER, EXPORT_LIMIT, INVERTER_MODE, INVERTER_POWER, PLUGGED_IN

from .hardware import WATTS
from .house import at, moves
from .site import HEATER


def stored_as(version):
    return json.loads((Path(__file__).with_name("stored") / f"{version}.json").read_text())


async def start_from(house, stored):
    house.storage.update(stored["files"])
    entry = dict(stored["entry"])
    MockConfigEntry(domain="peakless", subentries_data=entry.pop("subentries"), **entry).add_to_hass(house.hass)
    assert await house.hass.config_entries.async_setup(entry["entry_id"])
    await house.settle()


async def restore(house, stored):
    house.jump(at("22:30"))
    dishwasher = await house.plug("Dishwasher", machine((60, 2000)), on=False)
    dishwasher.press_start()
    pump = await house.plug("Pump", Motor(1000))
    house.hass.states.async_set("sensor.oven", "2000", WATTS)
    await start_from(house, stored)
    return dishwasher, pump


async def test_holds_progress_modes_settings_and_prices_are_kept(house):
    dishwasher, pump = await restore(house, stored_as("1.1"))
    statuses = [house.status(name) for name in ("dishwasher", "pump", "washer", "oven")]
    assert statuses == ["waiting", "running", "manual", "running"]
    assert house.details("oven")["started_at"] == "2027-01-11T21:00:00+00:00"
    assert house.state("sensor.peakless_price_now") == "0.375"
    assert (await house.act("peakless.get_plan"))["method"] == "fast"

    await house.until(at("04:30", 1))
    assert moves(dishwasher) == [("02:00", True)]
    assert moves(pump) == [("23:00", False), ("02:00", True), ("04:00", False)]


async def test_orders_owners_settings_one_offs_peaks_and_forecasts_are_kept(house, site):
    house.jump(at("12:21", 1))
    site.battery.rated_watts, site.battery.level, site.car.level = 4000, 28.5, 50.5
    site.panels.peak_watts = 6000
    site.forecast = lambda _: {"state": "unavailable", "attributes": {}}
    inverter = {INVERTER_MODE: "charge", INVERTER_POWER: 3596, EXPORT_LIMIT: 0}
    for helper, value in (inverter | dict.fromkeys((PLUGGED_IN, CHARGER, HEATER), True)).items():
        await site.by_hand(helper, value)
    await start_from(house, stored_as("1.2"))
    kept = {
        "sensor.peakless_peak_this_month": "11.489",
        "sensor.battery_inverter_mode": "charge",
        "sensor.solar_forecast_now": "5.0",
        "datetime.car_departure": "2027-01-12T19:00:00+00:00",
        "sensor.hot_water_legionella_cycle_due": "2027-01-13T22:50:00+00:00",
    }
    assert {entity_id: house.state(entity_id) for entity_id in kept} == kept
    assert int(house.state("sensor.battery_writes_today")) >= 4
    await house.let_go("Peakless", "observe_only")
    await house.wait(minutes=1)
    assert (house.state(INVERTER_MODE), float(house.state(EXPORT_LIMIT))) == ("auto", 10_000)


@pytest.mark.parametrize("damage", ["nonsense", {"phase": "nonsense"}, {"run": {"deadline": 3}}])
async def test_a_damaged_state_leaves_no_machine_dead_and_spares_the_others(house, damage, caplog):
    stored = stored_as("1.1")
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
