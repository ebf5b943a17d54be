"""A release restores what the owner had, and adds load only as the connection has room."""

import pytest
from homeassistant.config_entries import SOURCE_RECONFIGURE

from peakless.demo.premises import CHARGER, CHARGER_CURRENT, PLUGGED_IN, SAUNA

from .house import at
from .repairing import answer_repair
from .site import HEATER
from .tanks import BY_TARGET, NO_CYCLE, water_heater

LIMIT = 11_500
FIRST, SECOND = "input_boolean.first", "input_boolean.second"
NIGHT = {"daily_amount": 1, "earliest": "22:00", "finish_by": "06:00"}
WAYS = ["observe_only", "entry disabled", "entry removed"]


async def furnish(house, site, *, were_on, **options):
    """A car, a tank and two loads that take 17 kW together, and all wait for the night's low price."""
    site.car.level, site.tank.temperature = 70, 48
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up(import_limit_kw=LIMIT / 1000, **options)
    for switch in (CHARGER, HEATER, FIRST, SECOND):
        await site.by_hand(switch, were_on)
    await site.add("car")
    await site.add("hot_water")
    await site.add_load("flexible", "first", 2000, **NIGHT)
    await site.add_load("flexible", "second", 2000, **NIGHT)
    await house.wait(minutes=2)
    assert not any(map(site.is_on, (CHARGER, HEATER, FIRST, SECOND)))
    site.history.clear()
    site.commands.clear()


@pytest.mark.parametrize("how", WAYS)
async def test_what_the_owner_had_off_stays_off(house, site, how):
    await furnish(house, site, were_on=False)
    await house.let_go("Peakless", how)
    await house.wait(minutes=15)
    assert [entity for _, entity, value in site.commands if value is True] == []


@pytest.mark.parametrize("how", WAYS)
async def test_what_the_owner_had_on_comes_back_as_there_is_room(house, site, how):
    await furnish(house, site, were_on=True)
    await house.let_go("Peakless", how)
    await house.wait(minutes=15)
    assert [site.is_on(each) for each in (CHARGER, HEATER, FIRST, SECOND)] == [False, True, True, True]
    assert any(CHARGER in issue.translation_placeholders.values() for issue in house.issues.values())

    for switch in (HEATER, FIRST, SECOND):
        await site.by_hand(switch, False)
    await house.wait(minutes=3)
    assert (site.car.watts, house.issues) == (16 * 690, {})
    assert site.longest_overload(LIMIT) == 0


async def test_without_a_meter_the_devices_own_powers_tell_the_room(house, site):
    await furnish(house, site, were_on=True)
    await house.set_options(import_limit_kw=LIMIT / 1000)
    await house.let_go("Peakless", "observe_only")
    await house.wait(minutes=15)
    assert (site.is_on(HEATER), site.is_on(CHARGER), site.longest_overload(LIMIT)) == (True, False, 0)


async def test_an_owner_who_takes_over_ends_the_wait_of_a_disabled_peakless(house, site):
    await furnish(house, site, were_on=True)
    await house.let_go("Peakless", "entry disabled")
    await answer_repair(house, house.issues["not_released"], {})
    for switch in (HEATER, FIRST, SECOND):
        await site.by_hand(switch, False)
    await house.wait(minutes=10)
    assert not site.is_on(CHARGER)


@pytest.fixture
async def turned_down(house, site):
    """The current to which the guard has turned a charger down from its owner's 16 A, for the sauna."""
    await site.by_hand(PLUGGED_IN, True)
    await site.by_hand(CHARGER, True)
    await site.set_up(import_limit_kw=12.5)
    await site.add("car")
    await house.set_mode("car", "run_now")
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=2)
    assert 6 < amps(house) < 16
    return amps(house)


def amps(house):
    return float(house.state(CHARGER_CURRENT))


@pytest.mark.parametrize(
    ("how", "issue"),
    [
        ("manual", "awaits_room"),
        ("removed", "awaits_room"),
        ("device disabled", "awaits_room"),
        ("entry disabled", "not_handed_back"),
    ],
)
async def test_a_charger_gets_its_own_current_back_only_when_that_fits(house, site, turned_down, how, issue):
    await house.let_go("Car", how)
    await house.wait(minutes=12)
    assert amps(house) == turned_down
    assert issue in house.issues

    await site.by_hand(SAUNA, False)
    await house.wait(minutes=2)
    assert (amps(house), house.issues) == (16, {})


@pytest.mark.parametrize("how", ["manual", "removed", "entry disabled"])
async def test_a_current_that_is_set_by_hand_while_the_release_waits_stands(house, site, turned_down, how):
    await house.let_go("Car", how)
    await house.wait(minutes=3)
    await site.by_hand(CHARGER_CURRENT, 6)
    await house.wait(seconds=10)
    await site.by_hand(SAUNA, False)
    await house.wait(minutes=3)
    assert (amps(house), house.issues) == (6, {})


async def test_a_charger_whose_current_still_waits_is_steered_again_when_peakless_is_enabled(house, site, turned_down):
    await house.let_go("Peakless", "entry disabled")
    await house.do(house.hass.config_entries.async_set_disabled_by(house.entry.entry_id, None))
    await house.wait(minutes=1)
    assert (amps(house), house.details("car")["reason_code"], house.issues) == (turned_down, "shed", {})

    await site.by_hand(SAUNA, False)
    await house.set_mode("car", "manual")
    await house.wait(minutes=5)
    assert (amps(house), site.is_on(CHARGER)) == (16, True)


@pytest.mark.parametrize(
    ("how", "by_hand", "target"), [("entry disabled", None, 55), ("removed", 42, 42), ("manual", 60, 60)]
)
async def test_a_water_heaters_target_waits_for_room_unless_its_owner_sets_another(house, site, how, by_hand, target):
    heater = await water_heater(house, site, 44, target=55)
    await site.set_up(import_limit_kw=7)
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=3)
    await house.let_go("Hot water", how)
    await house.wait(minutes=3)
    assert site.tank.thermostat == 35

    if by_hand:
        heater.turn_to(by_hand)
    await house.wait(seconds=10)
    await site.by_hand(SAUNA, False)
    await house.wait(minutes=3)
    assert site.tank.thermostat == target


async def test_a_water_heater_that_is_unavailable_while_the_release_waits_still_gets_its_target(house, site):
    heater = await water_heater(house, site, 44, target=55)
    await site.set_up(import_limit_kw=7)
    await site.add("hot_water", **BY_TARGET, advanced=NO_CYCLE)
    await site.by_hand(SAUNA, True)
    await house.wait(minutes=3)
    await house.let_go("Hot water", "removed")
    heater.show(available=False)
    await house.wait(minutes=3)
    assert site.tank.thermostat < 55

    heater.show(available=True)
    await site.by_hand(SAUNA, False)
    await house.wait(minutes=3)
    assert site.tank.thermostat == 55


async def test_choosing_as_before_during_a_run_does_not_take_that_run_for_the_owners(house, site):
    await site.set_up()
    await site.add_load("flexible", "first", 2000, **NIGHT, on_release="off")
    await house.set_mode("first", "run_now")
    await house.wait(seconds=10)
    assert site.is_on(FIRST)
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("first").subentry_id}
    step = await house.answer_appliance("flexible", {"name": "first", "switch": FIRST, **NIGHT}, context)
    assert (step["reason"], house.subentry("first").data["on_release"]) == ("reconfigure_successful", "as_before")
    await house.wait(seconds=10)
    await house.set_mode("first", "manual")
    await house.wait(seconds=10)
    assert not site.is_on(FIRST)


async def test_a_held_machine_gets_its_power_back_on_a_full_connection(house, site, held):
    await house.set_options(meter="sensor.grid_power", import_limit_kw=3)
    await site.by_hand(SAUNA, True)
    assert not held.on
    await house.let_go("Peakless", "observe_only")
    await house.wait(minutes=1)
    assert held.on


async def test_what_the_owner_changes_between_two_take_overs_is_what_comes_back(house, site):
    await site.set_up()
    await site.add_load("flexible", "first", 2000, **NIGHT)
    await house.set_mode("first", "manual")
    await house.wait(minutes=1)
    await site.by_hand(FIRST, True)
    await house.set_mode("first", "automatic")
    await house.wait(minutes=1)
    assert not site.is_on(FIRST)
    await house.set_mode("first", "manual")
    await house.wait(minutes=1)
    assert site.is_on(FIRST)


@pytest.mark.parametrize("how", ["manual", "observe_only"])
async def test_what_a_person_has_just_switched_on_is_left_on(house, site, how):
    await site.set_up()
    await site.add_load("flexible", "first", 2000, **NIGHT)
    await house.wait(minutes=1)
    await site.by_hand(FIRST, True)
    await house.let_go("first", how)
    await house.wait(minutes=2)
    assert site.is_on(FIRST)


@pytest.fixture
async def heating(house, site):
    """A heater of two hours a day, which its owner had off and Peakless has switched on."""
    await site.set_up()
    await site.add_load("flexible", "first", 2000, **NIGHT | {"daily_amount": 2})
    await house.until(at("02:10", 1), step=600)
    assert site.is_on(FIRST)


async def ask_to_restart(house, **data):
    house.hass.services.async_register("homeassistant", "restart", lambda _: None)
    await house.act("homeassistant.restart", **data)


@pytest.mark.usefixtures("heating")
async def test_a_stop_switches_off_what_peakless_switched_on_and_the_next_start_goes_on(house, site):
    await house.shut_down()
    assert not site.is_on(FIRST)
    await house.crash(back_at=at("02:30", 1))
    await house.wait(minutes=20)
    assert (site.is_on(FIRST), house.status("first")) == (True, "running")


@pytest.mark.usefixtures("heating")
@pytest.mark.parametrize(
    ("data", "minutes_later", "stays_on"), [({}, 0, True), ({"safe_mode": True}, 0, False), ({}, 10, False)]
)
async def test_only_a_restart_that_brings_peakless_back_leaves_it_on(house, site, data, minutes_later, stays_on):
    await ask_to_restart(house, **data)
    await house.wait(minutes=minutes_later)
    await house.shut_down()
    assert site.is_on(FIRST) is stays_on


async def test_a_stop_gives_back_what_fits_and_starts_no_held_machine(house, site, held):
    await house.set_options(meter="sensor.grid_power", import_limit_kw=3)
    for name in ("first", "second"):
        await site.by_hand(f"input_boolean.{name}", True)
        await site.add_load("flexible", name, 2000, daily_amount=1, earliest="08:00", finish_by="20:00")
    await house.wait(minutes=1)
    assert not held.on
    await house.shut_down()
    assert (site.is_on(FIRST), site.is_on(SECOND), held.on) == (True, False, False)


async def test_a_car_whose_own_current_does_not_fit_charges_at_the_one_that_it_has(house, site):
    await site.by_hand(PLUGGED_IN, True)
    await site.by_hand(CHARGER, True)
    await site.set_up(import_limit_kw=6)
    await site.add("car", target=50)
    await house.set_mode("car", "run_now")
    await house.wait(minutes=2)
    await house.set_mode("car", "automatic")
    await house.wait(minutes=2)
    assert site.car.watts == 0
    await house.let_go("Peakless", "observe_only")
    await house.wait(minutes=5)
    assert site.car.watts == 8 * 690


async def test_a_current_that_is_changed_by_hand_does_not_keep_a_held_charger_off(house, site):
    await site.by_hand(PLUGGED_IN, True)
    await site.by_hand(CHARGER, True)
    await site.set_up(import_limit_kw=10)
    await site.add("car", target=50)
    for mode in ("run_now", "automatic"):
        await house.set_mode("car", mode)
        await house.wait(minutes=3)
    await site.by_hand(CHARGER_CURRENT, 8)
    assert (house.status("car"), site.car.watts) == ("overridden", 0)
    await house.let_go("Peakless", "observe_only")
    await house.wait(minutes=1)
    assert site.car.watts == 8 * 690
