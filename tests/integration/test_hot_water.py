"""A tank's form, entities, units and repairs. Its decisions are tested in `tests/control/tank`."""

from dataclasses import asdict
from datetime import datetime, time
from unittest.mock import patch

import pytest
from homeassistant.exceptions import ServiceValidationError
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from custom_components.peakless.ui.overview import overview
from peakless.demo.premises import SAUNA
from tests.control.tank.heater import TANK

from .hardware import WATTS
from .house import at
from .settings import settings_of
from .site import HEATER
from .tanks import BY_TARGET, NO_CYCLE, due, water_heater


@pytest.mark.parametrize(
    ("answers", "changes"),
    [
        ({}, {}),
        ({"mixing_valve": True, "advanced": NO_CYCLE}, {"has_mixing_valve": True, "legionella": None}),
        (
            {"daily_litres": 0, "ready_at": "19:00:00", "advanced": {"legionella": 55, "highest": 60}},
            {"daily_litres": 0, "ready_at": (time(19),), "legionella": 55, "highest": 60},
        ),
    ],
)
async def test_the_forms_answers_become_its_settings(house, site, answers, changes):
    await site.set_up()
    await site.add("hot_water", **answers)
    assert settings_of(house, "Hot water") == asdict(TANK) | changes


async def test_a_sensor_shows_when_the_legionella_cycle_is_due(house, site):
    await site.set_up()
    await site.add("hot_water")
    assert due(house) == at("10:00", 2)


@pytest.mark.parametrize("shown", ["unavailable", "-127"])
async def test_without_a_temperature_it_is_left_to_its_own_thermostat(house, site, shown):
    await site.by_hand(HEATER, True)
    await site.set_up()
    await site.add("hot_water")
    site.fake["sensor.tank_temperature"] = shown
    await house.wait(minutes=5)
    assert not site.is_on(HEATER)
    await house.wait(minutes=10)
    assert (site.is_on(HEATER), list(house.issues)) == (True, ["no_reading"])
    assert house.issues["no_reading"].translation_placeholders["sensor"] == "sensor.tank_temperature"
    site.fake.clear()
    await house.wait(minutes=2)
    assert (site.is_on(HEATER), house.issues) == (False, {})


@pytest.mark.parametrize(("in_fahrenheit", "how"), [(False, "manual"), (True, "removed")])
async def test_a_water_heater_is_steered_by_its_target_and_gets_its_own_back(house, site, in_fahrenheit, how):
    if in_fahrenheit:
        house.hass.config.units = US_CUSTOMARY_SYSTEM
    house.jump(at("01:30", 1))
    site.follow()
    heater = await water_heater(house, site, temperature=45.5)
    await site.set_up()
    await site.add("hot_water", **BY_TARGET, mixing_valve=True, advanced=NO_CYCLE)
    await house.until(at("05:00", 1), step=170)
    assert (heater.targets, site.tank.temperature > 55) == ([35, 65, 35], True)
    await house.let_go("Hot water", how)
    await house.wait(minutes=1)
    assert heater.targets[3:] == [45]


async def test_a_water_heater_whose_integration_fails_is_reported(house, site):
    heater = await water_heater(house, site, temperature=31)
    await site.set_up()
    with patch.object(heater, "async_set_temperature", side_effect=OSError):
        await site.add("hot_water", **BY_TARGET, mixing_valve=True)
        await house.wait(minutes=10)
        assert (set(house.issues), house.details("hot_water")["reason_code"]) == ({"not_obeying"}, "not_obeying")
    await house.wait(minutes=10)
    assert (house.issues, site.tank.thermostat > 45) == ({}, True)


async def test_the_guard_stops_a_water_heater_that_is_below_its_lowest_temperature(house, site):
    heater = await water_heater(house, site, temperature=31)
    await site.set_up(import_limit_kw=7)
    await site.add("hot_water", **BY_TARGET, mixing_valve=True)
    await site.by_hand(SAUNA, True)
    await house.wait(seconds=20)
    assert (heater.targets, site.grid_watts < 7000) == ([65, 30], True)


async def test_run_now_is_refused_for_a_tank_that_is_as_hot_as_it_may_be(house, site):
    site.tank.temperature = 52
    await site.set_up()
    await site.add("hot_water", advanced=NO_CYCLE)
    with pytest.raises(ServiceValidationError) as error:
        await house.set_mode("hot_water", "run_now")
    assert error.value.translation_key == "already_hot"


async def test_a_skip_can_be_taken_back_while_the_tank_heats(house, site):
    site.tank.temperature = 30
    await site.set_up()
    await site.add("hot_water", advanced=NO_CYCLE)
    await house.act("peakless.cancel", device_id=house.device_id("hot_water"))
    await house.wait(minutes=1)
    owner = await house.hass.auth.async_create_system_user("Owner", group_ids=["system-admin"])
    (tank,) = overview(house.entry.runtime_data, owner)["devices"]
    assert (tank["status"], "unskip" in tank["actions"], "skip" in tank["actions"]) == ("running", True, False)
    await house.act("peakless.request", device_id=house.device_id("hot_water"))
    assert datetime.fromisoformat(house.details("hot_water")["deadline"]) == at("06:30", 1)


@pytest.mark.parametrize("has_power_sensor", [False, True])
async def test_a_tank_that_its_owners_automation_switches_runs_only_once_it_is_seen_heating(
    house, site, has_power_sensor
):
    site.tank.temperature = 31
    house.hass.states.async_set("sensor.heater_power", "0", WATTS)
    advanced = {"power_sensor": "sensor.heater_power"} if has_power_sensor else {}
    await site.set_up()
    await site.add("hot_water", switch=None, own_automation=True, advanced=advanced)
    await house.wait(minutes=10)
    assert (house.status("hot_water"), house.details("hot_water")["reason_code"]) == ("starting", "not_seen_heating")
    assert (house.state("binary_sensor.hot_water_should_run_now"), "started" in house.notices) == ("on", True)

    await site.by_hand(HEATER, True)
    house.hass.states.async_set("sensor.heater_power", "2000", WATTS)
    await house.wait(minutes=5)
    assert (house.status("hot_water"), house.details("hot_water")["reason_code"]) == ("running", "minimum")
