"""The set-up finds the home's devices, and asks only what their entities do not tell."""

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest_homeassistant_custom_component.common import MockConfigEntry

from peakless.demo.house import Motor
from tests.profiles.machine import MachineStandIn
from tests.profiles.stand_in import StandIn

from .finding import (
    add_forecast,
    asked,
    battery_source,
    choices,
    open_add,
    past_prices,
    save_dashboard,
    shown,
    solar_source,
    submit,
    tick,
)
from .hardware import WATTS
from .house import at

PERCENT = {"unit_of_measurement": "%"}
RATINGS = {"capacity_kwh": 8, "power_kw": 4}
RUN = {"duration_minutes": 120, "energy_kwh": 0.9}


@pytest.fixture
def web(aioclient_mock):
    return aioclient_mock


def sensors_of_another_make(house, make, **states):
    """Register a device that no profile knows, with some sensors."""
    (entry := MockConfigEntry(domain="cloud")).add_to_hass(house.hass)
    device = dr.async_get(house.hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={("cloud", make)}, name=f"{make} box", manufacturer=make
    )
    for name, (value, attributes) in states.items():
        entity = er.async_get(house.hass).async_get_or_create(
            "sensor",
            "cloud",
            name,
            config_entry=entry,
            device_id=device.id,
            suggested_object_id=name,
            original_device_class="battery" if attributes is PERCENT else None,
        )
        house.hass.states.async_set(entity.entity_id, value, attributes)


async def test_a_battery_panels_and_a_dishwasher_are_planned_after_four_forms_and_left_alone_until_then(web, house):
    machine = await MachineStandIn(house.hass, "home_connect", "Dishwasher").start()
    machine.show("ready")
    machine.allow(False)
    inverter = await StandIn(house.hass, "huawei_solar", "Garage").start()
    await add_forecast(house, web)
    await house.plug("Kettle", Motor(0))
    step = await past_prices(house)
    assert list(choices(step)) == [
        f"Appliance: Dishwasher ({machine.profile.name})",
        "Battery: Garage (Huawei LUNA)",
        "Solar panels: Garage (Huawei LUNA)",
    ]
    assert not asked(step)["devices"]

    step = await tick(house, step)
    assert asked(step, "battery") == {"name": "Battery", "grid_charging": True, "selling": False, "test_first": True}
    assert asked(step, "solar") == {"name": "Solar", "curtails": True}
    assert asked(step, "programme") == {"name": "Dishwasher", "finish_by": "07:00:00", **dict.fromkeys(RUN)}
    about = step["description_placeholders"]["battery_about"]
    assert all(line in about for line in (*inverter.profile.prepare, *inverter.profile.caveats, "not been tried"))
    assert (house.hass.config_entries.async_entries("peakless"), inverter.writes) == ([], [])

    step = await submit(house, step, battery={"selling": True, "test_first": False}, programme=RUN)
    await house.wait(seconds=5)
    machine.allow(True)
    await house.wait(seconds=15)
    assert (house.next_start("dishwasher"), machine.writes) == (at("02:00", 1), [])
    assert (step["description"], step.get("next_flow")) == ("with_devices", None)
    battery, solar = house.subentry("Battery"), house.subentry("Solar")
    assert battery.data.items() >= {"capacity_kwh": 10, "power_kw": 5, "selling": True, "test_first": False}.items()
    assert solar.data.items() >= {"power_kw": 5, "forecast_entries": ["Roof"], "battery": battery.subentry_id}.items()
    assert house.entry.runtime_data.loop.outlook.schedules.keys() == house.entry.subentries.keys()
    assert set(house.issues) <= {"ask_fuse"}


async def test_what_is_stored_is_what_the_kinds_own_form_makes(web, house):
    await StandIn(house.hass, "goodwe").start()
    await add_forecast(house, web)
    await submit(house, await tick(house, await past_prices(house)), battery=RATINGS | {"test_first": False})
    for device in list(house.entry.subentries.values()):
        before = {key: value for key, value in device.data.items() if key != "test_first"}
        context = {"source": "reconfigure", "subentry_id": device.subentry_id}
        flows = house.hass.config_entries.subentries
        step = await flows.async_init((house.entry.entry_id, device.subentry_type), context=context)
        step = await submit(house, step)
        assert step.get("reason") == "reconfigure_successful", step["errors"]
        assert {key: value for key, value in device.data.items() if key != "test_first"} == before


async def test_a_rating_that_nothing_tells_is_asked_without_a_default_and_only_modes_that_it_has_are_allowed(house):
    await StandIn(house.hass, "goodwe").start()
    step = await tick(house, await past_prices(house), "Battery")
    assert asked(step, "battery") == {"name": "Battery", "capacity_kwh": None, "power_kw": None, "test_first": True}

    step = await submit(house, step, battery={"capacity_kwh": 8})
    assert step["errors"] == {"base": "see_sections", "battery": "in_battery"}
    assert step["description_placeholders"]["battery_problem"].startswith("Highest power: Please fill")
    await submit(house, step, battery={"power_kw": 4})
    assert house.subentry("Battery").data.items() >= (RATINGS | {"test_first": True, "grid_charging": False}).items()


async def test_panels_that_cannot_be_curtailed_yet_have_no_permission_for_it(web, house):
    await StandIn(house.hass, "enphase_envoy").start()
    await add_forecast(house, web)
    step = await tick(house, await past_prices(house), "Solar")
    assert "curtails" not in asked(step, "solar")
    await submit(house, step, solar={"power_kw": 4})
    assert house.subentry("Solar").data["curtails"] is False


async def test_a_rating_that_cannot_be_true_is_asked(house):
    await StandIn(house.hass, "huawei_solar").start(capacity=65535)
    assert asked(await tick(house, await past_prices(house), "Battery"), "battery")["capacity_kwh"] is None


async def test_a_device_that_the_checks_refuse_can_be_left_out(web, house):
    await StandIn(house.hass, "huawei_solar").start(level=255)
    await add_forecast(house, web)
    step = await submit(house, await tick(house, await past_prices(house)))
    assert "more than full" in step["description_placeholders"]["battery_problem"]
    assert "leave_out" not in asked(step, "solar")
    await submit(house, step, battery={"leave_out": True})
    (solar,) = house.entry.subentries.values()
    assert (solar.title, solar.data.get("battery")) == ("Solar", None)


async def test_ticking_nothing_adds_nothing_and_goes_on_to_a_machine_on_a_plug(house):
    inverter = await StandIn(house.hass, "goodwe").start()
    await house.plug("Dishwasher", Motor(0))
    step = await submit(house, await past_prices(house))
    await house.wait(minutes=1)
    assert step["next_flow"][0] == "config_subentries_flow"
    assert (dict(house.entry.subentries), inverter.writes, house.issues) == ({}, [], {})


async def test_a_disabled_entity_is_named_and_can_be_enabled_without_starting_over(house):
    inverter = await StandIn(house.hass, "fronius").start(disabled=["charge_limit_on"])
    switch = inverter.found("battery").registered("charge_limit_on").entity_id
    step = await tick(house, await past_prices(house), "Battery")
    assert (step["step_id"], step["errors"]) == ("found", {"base": "obstacles"})
    assert f"Enable `{switch}` on [the device's page](/config/devices/device/" in shown(step)

    er.async_get(house.hass).async_update_entity(switch, disabled_by=None)
    step = await submit(house, step)
    assert (step["step_id"], list(step["data_schema"].schema)) == ("devices", ["battery"])


async def test_read_only_mode_is_named_with_the_way_out_of_it(house):
    inverter = await StandIn(house.hass, "sigenergy").start(read_only=True)
    step = await tick(house, await past_prices(house), "Battery")
    assert step["errors"] == {"base": "obstacles"}
    assert f"read-only mode. {inverter.profile.enable_control}" in shown(step)


async def test_an_integration_without_its_controls_says_how_to_get_them_and_can_be_unticked(web, house):
    await StandIn(house.hass, "huawei_solar", "*Shed*").start(without=["charge_limit", "discharge_limit"])
    await add_forecast(house, web)
    step = await tick(house, await past_prices(house))
    assert r"**Battery: \*Shed\* (Huawei LUNA)**" in shown(step)
    assert "elevate permissions" in shown(step)
    await submit(house, await tick(house, step, "Solar"))
    assert [each.title for each in house.entry.subentries.values()] == ["Solar"]


async def test_panels_without_a_forecast_say_what_to_add_and_then_take_it_with_its_peak_power(web, house):
    await StandIn(house.hass, "goodwe").start()
    step = await tick(house, await past_prices(house), "Solar")
    assert "Add the integration **Forecast.Solar**" in shown(step)
    await add_forecast(house, web)
    step = await submit(house, step)
    assert asked(step, "solar") == {"name": "Solar", "power_kw": 6.4, "curtails": True}
    assert "The forecast comes from Roof" in shown(step)


async def test_a_second_inverter_gets_a_round_of_its_own_with_its_own_forecast_and_battery(web, house):
    for name in ("East", "West"):
        await StandIn(house.hass, "huawei_solar", name).start()
        await add_forecast(house, web, name)
    step = await past_prices(house)
    step = await tick(house, step, "Battery", "Solar panels: West")
    assert (step["last_step"], asked(step, "solar")["forecast_entries"]) == (False, None)
    step = await submit(house, step, battery={"name": "west"}, solar={"forecast_entries": ["West"]})
    assert "has this name" in step["description_placeholders"]["solar_problem"]

    step = await submit(house, step, battery={"name": "East"})
    assert (step["last_step"], list(step["data_schema"].schema)) == (True, ["battery"])
    await submit(house, step)
    assert house.subentry("West").data["battery"] == house.subentry("West 2").subentry_id


async def test_more_batteries_than_a_home_may_have_are_refused_at_the_ticks(house, monkeypatch):
    monkeypatch.setattr("custom_components.peakless.devices.battery.flow.BatteryFlow.most", 1)
    for name in ("East", "West"):
        await StandIn(house.hass, "huawei_solar", name).start()
    step = await tick(house, await past_prices(house), "Battery")
    assert (step["errors"], step["description_placeholders"]["most"]) == ({"base": "too_many_devices"}, "1")


async def test_the_dashboards_own_devices_are_planned_around(web, house):
    sensors_of_another_make(house, "Acme", out=("9", {}), flow=("0", WATTS), level=("40", PERCENT), sun=("0", WATTS))
    await add_forecast(house, web, inverter_size=4600)
    await save_dashboard(
        house,
        battery_source("sensor.out", stat_rate="sensor.flow", capacity=9.6),
        battery_source("sensor.long_gone"),
        solar_source("outside:yield", "Roof", stat_rate="sensor.sun", name="Carport"),
    )
    step = await past_prices(house)
    assert [label.partition(" (from the Energy")[0] for label in choices(step)] == [
        "Battery: Acme box",
        "Solar panels: Carport",
    ]
    step = await tick(house, step)
    assert asked(step, "battery") == {"name": "Battery", "level_sensor": "sensor.level", "power_kw": None}
    assert asked(step, "solar") == {"name": "Solar"}
    await submit(house, step, battery={"power_kw": 3})
    await house.wait(seconds=5)
    battery, solar = house.subentry("Battery").data, house.subentry("Solar").data
    assert (battery["power_sensor"], battery["capacity_kwh"], "auto" in battery) == ("sensor.flow", 9.6, False)
    assert (solar["power_sensor"], solar["power_kw"]) == ("sensor.sun", 4.6)
    assert house.entry.runtime_data.loop.outlook.schedules.keys() == house.entry.subentries.keys()


async def test_a_device_in_both_is_listed_once_and_the_dashboard_fills_its_gaps(web, house):
    inverter = await StandIn(house.hass, "goodwe").start(without=["power"])
    house.hass.states.async_set("sensor.flow", "0", WATTS)
    for name in ("East", "West", "Neighbour"):
        await add_forecast(house, web, name, peak_w=2000)
    panels = inverter.entity_id("panels")
    await save_dashboard(
        house,
        battery_source(inverter.entity_id("level"), stat_rate="sensor.flow", capacity=7),
        solar_source(panels, "East"),
        solar_source("outside:west", "West", stat_rate=panels),
    )
    step = await past_prices(house)
    assert len(choices(step)) == 2
    step = await tick(house, step)
    assert asked(step, "battery").keys() == {"name", "power_kw", "test_first"}
    assert asked(step, "solar")["power_kw"] == 4
    await submit(house, step, battery={"power_kw": 3})
    assert house.subentry("Battery").data.items() >= {"power_sensor": "sensor.flow", "capacity_kwh": 7}.items()
    assert house.subentry("Solar").data["forecast_entries"] == ["East", "West"]


@pytest.mark.parametrize(("make", "batteries"), [("GoodWe Technologies", 1), (None, 1), ("Acme", 2)])
async def test_a_source_from_the_same_makes_cloud_or_from_helpers_is_likely_the_same_device(house, make, batteries):
    inverter = await StandIn(house.hass, "goodwe").start()
    dr.async_get(house.hass).async_update_device(inverter.found("battery").device_id, manufacturer="GoodWe")
    if make:
        sensors_of_another_make(house, make, out=("9", {}))
    else:
        house.hass.states.async_set("sensor.out", "9")
    await save_dashboard(house, battery_source("sensor.out", capacity=7))
    step = await past_prices(house)
    assert len([label for label in choices(step) if label.startswith("Battery")]) == batteries
    step = await tick(house, step, "Battery: GoodWe hybrid")
    assert asked(step, "battery")["capacity_kwh"] == (7 if batteries == 1 else None)


async def test_adding_afterwards_offers_what_is_not_in_use_and_then_the_form(house):
    await StandIn(house.hass, "goodwe").start()
    await house.set_up()
    step, second_window = await open_add(house, "battery"), await open_add(house, "battery")
    assert list(choices(step)) == ["Battery: GoodWe hybrid", "Another one, which I set up by hand"]
    by_hand = await submit(house, await open_add(house, "battery"), found="by_hand")
    assert "modes" in by_hand["data_schema"].schema

    step, second_window = await submit(house, step), await submit(house, second_window)
    step = await submit(house, step, capacity_kwh=8)
    assert step["errors"] == {"power_kw": "needs_answer"}
    await submit(house, step, power_kw=4)
    assert house.subentry("Battery").data.items() >= (RATINGS | {"profile": "goodwe"}).items()
    assert (await submit(house, second_window, **RATINGS))["reason"] == "already_added"
    assert (await open_add(house, "battery"))["step_id"] == "settings"


async def test_panels_that_are_added_afterwards_name_their_obstacle_and_are_linked_to_their_battery(web, house):
    await StandIn(house.hass, "huawei_solar").start()
    await submit(house, await tick(house, await past_prices(house), "Battery"), battery={"test_first": False})
    step = await submit(house, await open_add(house, "solar"))
    assert (step["errors"], "Forecast.Solar" in shown(step)) == ({"base": "obstacles"}, True)
    await add_forecast(house, web)
    await submit(house, await submit(house, step))
    assert house.subentry("Solar").data["battery"] == house.subentry("Battery").subentry_id


async def test_a_battery_that_is_added_after_its_panels_is_linked_to_them(web, house):
    await StandIn(house.hass, "huawei_solar").start()
    await add_forecast(house, web)
    await submit(house, await tick(house, await past_prices(house), "Solar"))
    await submit(house, await submit(house, await open_add(house, "battery")), test_first=False)
    await house.wait(seconds=5)
    panels = house.entry.runtime_data.devices[house.subentry("Solar").subentry_id]
    assert panels.driver.device.battery == house.subentry("Battery").subentry_id


async def test_panels_are_not_linked_to_a_battery_that_has_its_own_inverter(web, house):
    await StandIn(house.hass, "tesla_fleet").start()
    await add_forecast(house, web)
    await submit(house, await tick(house, await past_prices(house), "Solar"))
    ratings = {"test_first": False, "power_kw": 5}
    await submit(house, await submit(house, await open_add(house, "battery")), **ratings)
    await house.wait(seconds=5)
    assert house.subentry("Battery").data["profile"] == house.subentry("Solar").data["profile"]
    assert "battery" not in house.subentry("Solar").data
