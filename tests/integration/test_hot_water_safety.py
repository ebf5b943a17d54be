"""A tank gets no hotter than its owner had it, has a cycle that kills legionella, and doubts its sensor."""

from datetime import timedelta
from itertools import groupby

import pytest
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM

from .house import at
from .site import HEATER
from .tanks import BY_TARGET, NO_CYCLE, SENSOR, due, minutes_at, temperatures_until, water_heater


@pytest.fixture(autouse=True)
async def _set_up(house, site):
    """It is 01:30, and power is cheap from 02:00 to 04:00."""
    house.jump(at("01:30", 1))
    site.follow()
    await site.set_up()


async def run_now(house):
    await house.set_mode("hot_water", "run_now")
    await house.wait(seconds=5)


async def test_a_water_heater_is_never_sent_more_than_its_owners_target(house, site):
    heater = await water_heater(house, site, temperature=40, target=45)
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    seen = await temperatures_until(house, site, at("06:30", 1))
    assert (max(heater.targets), max(seen) < 45.5, seen[-1] > 43.5) == (45, True, True)
    assert ("deadline_at_risk" in house.notices, house.issues) == (False, {})


async def test_a_switch_heats_no_further_than_warm_enough_whatever_the_thermostat_allows(house, site):
    await site.add("hot_water", advanced=NO_CYCLE | {"highest": 65})
    seen = await temperatures_until(house, site, at("06:30", 1))
    assert (max(seen) < 50.5, seen[-1] > 48.5) == (True, True)


async def test_on_the_defaults_only_one_cycle_is_hotter_than_the_owner_had_it(house, site):
    heater = await water_heater(house, site, temperature=44, target=45)
    await site.add("hot_water", **BY_TARGET)
    seen = await temperatures_until(house, site, at("06:30", 2))
    assert [target for target in heater.targets if target > 45] == [62]
    assert [is_hot for is_hot, _ in groupby(each > 45.5 for each in seen)] == [False, True, False]
    assert (minutes_at(seen, 60) >= 32, due(house) > at("00:00", 7), house.issues) == (True, True, {})


@pytest.mark.parametrize(("turned_to", "from_then_on"), [([41], 41), ([60], 45), ([38, 45], 45), ([38, 70], 45)])
async def test_a_target_that_the_owner_lowers_holds_and_one_that_is_raised_does_not(
    house, site, turned_to, from_then_on
):
    heater = await water_heater(house, site, temperature=40, target=45)
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    for target in turned_to:
        heater.turn_to(target)
        await house.wait(minutes=65)
    heater.targets.clear()
    site.tank.temperature = 36
    await house.wait(seconds=5)
    await run_now(house)
    assert site.tank.thermostat == from_then_on
    await house.let_go("Hot water", "manual")
    await house.wait(seconds=5)
    assert (site.tank.thermostat, max(heater.targets)) == (from_then_on, from_then_on)


async def test_a_target_that_is_raised_in_manual_mode_is_the_owners_own(house, site):
    heater = await water_heater(house, site, temperature=40, target=45)
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    await house.let_go("Hot water", "manual")
    await house.wait(minutes=1)
    heater.turn_to(55)
    await house.set_mode("hot_water", "automatic")
    await run_now(house)
    assert heater.targets[-2:] == [35, 55]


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


@pytest.mark.parametrize("control", ["target", "switch"])
async def test_a_heater_that_ends_at_60_degrees_has_a_cycle(house, site, control):
    house.publish(lambda start: 0.10 if start.day == 12 and 2 <= start.hour < 6 else 0.30)
    if control == "target":
        await water_heater(house, site, temperature=44, max_temp=60)
    else:
        site.tank.thermostat = 59
    await site.add("hot_water", daily_litres=0, ready_at="19:00:00", **(BY_TARGET if control == "target" else {}))
    seen = await temperatures_until(house, site, at("13:00", 1))
    assert due(house) > at("00:00", 7)
    assert minutes_at(seen, 60) >= 32 or minutes_at(seen, 57) >= 137


async def test_a_cycle_at_55_degrees_takes_six_hours(house, site):
    house.jump(at("08:00", 1))
    site.tank.temperature = 58
    site.follow()
    await site.add("hot_water", advanced={"legionella": 55})
    first = due(house)
    await temperatures_until(house, site, at("13:50", 1))
    assert due(house) == first
    await temperatures_until(house, site, at("15:00", 1))
    assert due(house) > at("00:00", 8)


@pytest.mark.parametrize("real", [61, 46])
async def test_a_sensor_that_freezes_hot_certifies_no_cycle_and_is_reported(house, site, real):
    site.tank.temperature = real
    site.follow()
    await site.add("hot_water")
    first = due(house)
    await house.wait(minutes=25)
    site.fake[SENSOR] = "61.0"
    await temperatures_until(house, site, at("07:30", 1))
    (issue,) = house.issues.values()
    assert issue.translation_key == "temperature_stands"
    assert (issue.translation_placeholders["sensor"], due(house)) == (SENSOR, first)
    site.fake.clear()
    await house.wait(minutes=20)
    assert (house.issues, due(house)) == ({}, first)


@pytest.mark.parametrize(("has_valve", "highest"), [(False, 50), (True, 65)])
@pytest.mark.parametrize("was_on", [False, True])
async def test_a_sensor_that_freezes_cool_heats_nothing_beyond_the_highest(house, site, has_valve, highest, was_on):
    site.tank.temperature = 44
    site.fake[SENSOR] = "44.0"
    await site.by_hand(HEATER, was_on)
    await site.add("hot_water", mixing_valve=has_valve, advanced=NO_CYCLE)
    seen = await temperatures_until(house, site, at("09:00", 1))
    assert (max(seen) < highest + 2, list(house.issues)) == (True, ["temperature_stands"])
    if has_valve or was_on:
        assert seen[-1] > highest - 3, "the morning's use is made up for"


async def test_a_sensor_that_has_fallen_off_the_tank_is_reported(house, site):
    await site.add("hot_water", advanced=NO_CYCLE)
    seen = []
    for minute in range(0, 180, 10):
        site.fake[SENSOR] = str(22 + minute % 30 / 50)
        seen += await temperatures_until(house, site, at("01:40", 1) + timedelta(minutes=minute))
    assert (max(seen) < 60, site.is_on(HEATER), list(house.issues)) == (True, False, ["temperature_stands"])


@pytest.mark.parametrize("shown", ["85", "-127", "0", "8", "75"])
async def test_one_false_reading_starts_and_stops_nothing(house, site, shown):
    await site.add("hot_water", advanced=NO_CYCLE)
    for is_on in (False, True):
        site.commands.clear()
        site.fake[SENSOR] = shown
        await house.wait(minutes=3)
        site.fake.clear()
        await house.wait(minutes=1)
        assert (site.commands, site.is_on(HEATER), house.issues) == ([], is_on, {})
        await run_now(house)


async def test_a_sensor_that_turns_to_the_wrong_unit_is_not_believed_although_it_moves(house, site):
    await site.add("hot_water", advanced=NO_CYCLE)
    for _ in range(30):
        site.fake[SENSOR] = f"{(site.tank.temperature - 32) / 1.8:.1f}"
        await house.wait(minutes=3)
    assert (house.details("hot_water")["reason_code"], list(house.issues)) == ("no_reading", ["no_reading"])
