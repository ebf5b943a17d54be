"""The real Energy dashboard and the real Forecast.Solar integration, with only its network faked."""

import re

import pytest
from homeassistant.components.energy.data import async_get_manager
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from peakless.demo.premises import METER

from .finding import open_add, submit
from .house import at

DAY = {"08:47:12": 0, "09:00:00": 64, "10:00:00": 1000, "11:00:00": 2000, "11:30:00": 200}
"""As the service gives it: the Wh of the period that ends at each time."""


@pytest.fixture
def mock_recorder_before_hass(async_test_recorder):
    """Prepare the database before Home Assistant is made."""


@pytest.fixture
async def dashboard(recorder_mock, aioclient_mock, house, site):
    assert await async_setup_component(house.hass, "energy", {})
    wh = {at(clock, day).isoformat(): value for day in (0, 1) for clock, value in DAY.items()}
    result = {"watts": wh, "watt_hours_period": wh, "watt_hours_day": {"2027-01-11": 3264, "2027-01-12": 3264}}
    message = {"ratelimit": {"limit": 12}, "info": {"timezone": "Europe/Berlin"}}
    headers = {"Content-Type": "application/json", "X-Ratelimit-Limit": "12", "X-Ratelimit-Period": "3600"}
    aioclient_mock.get(re.compile("forecast.solar"), json={"result": result, "message": message}, headers=headers)
    for roof in ("east", "west"):
        plane = {"declination": 30, "azimuth": 180, "modules_power": 5000}
        subentry = {"data": plane, "subentry_type": "plane", "title": roof, "unique_id": None}
        place = {"latitude": 52, "longitude": 13}
        entry = MockConfigEntry(
            domain="forecast_solar", entry_id=roof, version=3, data=place, subentries_data=[subentry]
        )
        entry.add_to_hass(house.hass)
        assert await house.do(house.hass.config_entries.async_setup(roof))

    async def save(*sources):
        await (await async_get_manager(house.hass)).async_update({"energy_sources": list(sources)})

    return save


def solar(*entries, **more):
    return {"type": "solar", "stat_energy_from": "sensor.yield", "config_entry_solar_forecast": list(entries), **more}


def suggested(step):
    return {str(key): key.description["suggested_value"] for key in step["data_schema"].schema if key.description}


async def by_hand(house, kind):
    """Pass over the devices that are found, and return the kind's own form."""
    return await submit(house, await open_add(house, kind), found="by_hand")


async def planned_sun(house, *clocks, day=1):
    slots = {slot["start"]: slot["pv_kw"] for slot in (await house.act("peakless.get_plan"))["slots"]}
    return [slots[at(clock, day).astimezone(house.now.tzinfo).isoformat()] for clock in clocks]


async def test_its_forecasts_are_followed_added_up_and_counted_once(dashboard, house, site):
    await dashboard(solar("east"), solar("east"))
    await site.set_up()
    await site.add("solar", forecast_sensors=None)
    clocks = ("03:00", "08:45", "09:00", "10:45", "11:15", "11:30")
    assert await planned_sun(house, *clocks) == pytest.approx([0, 0.256, 1, 2, 0.4, 0])
    assert await planned_sun(house, "09:30", day=2) == [1]

    await dashboard(solar("east"), solar("west"))
    await house.act("peakless.replan")
    assert await planned_sun(house, "10:45") == [4]
    await house.do(house.hass.config_entries.async_unload("west"))
    await house.act("peakless.replan")
    assert await planned_sun(house, "10:45") == [4]

    step = await house.answer_appliance("solar", {"name": "Shed", "forecast_entries": ["east"]})
    assert step["errors"] == {"base": "forecast_taken"}


async def test_the_forms_are_filled_in_from_it(dashboard, house, site):
    grid = {
        "type": "grid",
        "stat_energy_from": None,
        "stat_energy_to": None,
        "cost_adjustment_day": 0,
        "stat_rate": METER,
    }
    sensors = {"stat_rate": "sensor.inverter_battery_power", "stat_soc": "sensor.inverter_battery_level"}
    battery = {"type": "battery", "stat_energy_from": "a:b", "stat_energy_to": "a:c", "capacity": 9.6, **sensors}
    await dashboard(
        grid, battery, solar("east", stat_rate="sensor.inverter_solar_power"), solar("west", stat_rate="x:y")
    )
    entries = house.hass.config_entries
    step = await entries.flow.async_init("peakless", context={"source": "user"})
    assert suggested(await entries.flow.async_configure(step["flow_id"], {"next_step_id": "sensor"})) == {
        "meter": METER
    }

    await site.set_up()
    step = await by_hand(house, "battery")
    assert suggested(step) == {
        "name": "Battery",
        "power_sensor": sensors["stat_rate"],
        "level_sensor": sensors["stat_soc"],
        "capacity_kwh": 9.6,
    }
    for name, expected in (
        ("East", {"power_sensor": "sensor.inverter_solar_power", "forecast_entries": ["east"]}),
        ("West", {"forecast_entries": ["west"]}),
    ):
        step = await by_hand(house, "solar")
        assert suggested(step) == {"name": "Solar", **expected}
        await house.add("solar", name, **expected)
    assert await planned_sun(house, "10:45") == [4]


@pytest.mark.parametrize(("unit", "capacity"), [("Wh", 9.6), ("%", None)])
async def test_a_batterys_capacity_may_be_a_sensor(dashboard, house, site, unit, capacity):
    """Home Assistant 2026.12 stores it so."""
    house.hass.states.async_set("sensor.capacity", "9600", {"unit_of_measurement": unit})
    battery = {"type": "battery", "stat_energy_from": "a:b", "stat_energy_to": "a:c"}
    await dashboard(battery | {"entity_capacity": "sensor.capacity"})
    await site.set_up()
    flows = house.hass.config_entries.subentries
    step = await flows.async_init((house.entry.entry_id, "battery"), context={"source": "user"})
    assert suggested(step).get("capacity_kwh") == capacity
