"""A water heater keeps its owner's target through units, stops and lost state, and a bad sensor is named."""

from datetime import timedelta

import pytest
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from .house import at
from .settings import settings_of
from .site import HEATER
from .tanks import BY_TARGET, NO_CYCLE, SENSOR, temperatures_until, water_heater


@pytest.fixture(autouse=True)
async def _set_up(house, site):
    """It is 01:30, and power is cheap from 02:00 to 04:00."""
    house.jump(at("01:30", 1))
    site.follow()
    await site.set_up()


async def run_now(house):
    await house.set_mode("hot_water", "run_now")
    await house.wait(seconds=5)


async def test_the_range_that_a_water_heater_shows_becomes_its_settings(house, site):
    await water_heater(house, site, temperature=44, target=46, min_temp=40, max_temp=60)
    await site.add("hot_water", **BY_TARGET)
    settings = settings_of(house, "Hot water")
    assert (settings["coldest"], settings["hottest"], settings["target_when_added"]) == (40, 60, 46)


async def test_a_target_that_the_owner_lowers_at_the_heater_is_the_one_that_it_gets_back(house, site):
    heater = await water_heater(house, site, temperature=40, target=45)
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    await house.wait(seconds=5)
    heater.turn_to(41)
    await house.wait(minutes=65)
    await house.let_go("Hot water", "removed")
    await house.wait(minutes=1)
    assert site.tank.thermostat == 41


async def test_a_stale_target_is_not_taken_for_the_owners(house, site):
    heater = await water_heater(house, site, temperature=40, target=45)
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    await run_now(house)
    for target in (35, 45):
        heater.turn_to(target)
        await house.wait(seconds=30)
    await house.let_go("Hot water", "removed")
    await house.wait(minutes=1)
    assert site.tank.thermostat == 45


async def test_a_heater_that_is_off_when_added_is_left_alone_until_it_shows_its_target(house, site):
    heater = await water_heater(house, site, temperature=40, target=30, current_operation="off")
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    await house.until(at("03:00", 1), step=170)
    assert heater.targets == []
    site.tank.thermostat = 43
    heater.show(current_operation="electric")
    await run_now(house)
    assert max([*heater.targets, site.tank.thermostat]) == 43


@pytest.mark.parametrize("how", ["state lost", "stop"])
async def test_the_cycles_target_is_not_left_behind_or_taken_for_the_owners(house, site, how):
    await water_heater(house, site, temperature=44, target=45)
    await site.add("hot_water", **BY_TARGET)
    while site.tank.thermostat < 62:
        await house.until(house.now + timedelta(minutes=10), step=170)
    if how == "stop":
        await house.shut_down()
    else:
        del house.storage[f"peakless.{house.entry.entry_id}"]
        await house.crash(back_at=house.now)
        await house.let_go("Hot water", "manual")
        await house.wait(seconds=5)
    assert site.tank.thermostat == 45


async def test_a_heater_in_a_us_home_keeps_its_owners_target_through_the_rounding(house, site):
    house.hass.config.units = US_CUSTOMARY_SYSTEM
    heater = await water_heater(house, site, temperature=44, target=46, min_temp=43.3, max_temp=60)
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    await temperatures_until(house, site, at("07:00", 1))
    assert (set(heater.targets), house.details("hot_water")["override_until"], house.issues) == ({44, 46}, None, {})


async def test_a_sensor_that_has_fallen_off_the_tank_is_reported(house, site):
    await site.add("hot_water", advanced=NO_CYCLE)
    seen = []
    for minute in range(0, 180, 10):
        site.fake[SENSOR] = str(22 + minute % 30 / 50)
        seen += await temperatures_until(house, site, at("01:40", 1) + timedelta(minutes=minute))
    assert (max(seen) < 60, site.is_on(HEATER), list(house.issues)) == (True, False, ["temperature_stands"])
    assert house.issues["temperature_stands"].translation_placeholders["sensor"] == SENSOR
