"""Profiles against their brands' own integrations, down to what reaches the inverter."""

import json
from contextlib import ExitStack
from itertools import product
from types import SimpleNamespace

import pytest
from homeassistant.core import Context
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.script import Script, async_validate_actions_config
from homeassistant.helpers.template import Template
from homeassistant.setup import async_setup_component

from custom_components.peakless.devices.battery.profile import supplied_settings, told_settings
from custom_components.peakless.devices.solar import profile as solar
from custom_components.peakless.profiles import bind, find, obstacles

from .inverters import Fronius, GoodWe, Huawei, SolarEdge, Teslemetry, Victron

# What each mode must leave behind, at 2 kW and 55%.
EXPECTED = {
    Fronius: {
        "auto": {"charge": None, "discharge": None, "grid": 0},
        "no_discharge": {"charge": None, "discharge": 0, "grid": 0},
        "charge": {"charge": None, "discharge": -40, "grid": 1},
        "no_charge": {"charge": 0, "discharge": None, "grid": 0},
        "discharge": {"charge": -40, "discharge": None, "grid": 0},
    },
    SolarEdge: {
        "auto": {"control": 1, "grid": 0},
        "no_discharge": {"default": 7, "command": 7, "in": 5000, "out": 0, "grid": 0},
        "charge": {"default": 7, "command": 3, "in": 2000, "out": 4000, "grid": 1},
        "no_charge": {"default": 7, "command": 5, "in": 5000, "out": 4000, "grid": 0},
        "discharge": {"default": 7, "command": 4, "in": 5000, "out": 2000, "grid": 0},
    },
    Victron: {
        "auto": {"ForceCharge": 0, "MaxChargePower": -1, "MaxDischargePower": -1},
        "no_discharge": {"ForceCharge": 0, "MaxChargePower": -1, "MaxDischargePower": 1},
        "charge": {"ForceCharge": 1, "MaxChargePower": 2000, "MaxDischargePower": -1},
    },
    GoodWe: {
        "auto": {"reserve": 15, "amperes": 25},
        "no_discharge": {"reserve": 55, "amperes": 25},
        "no_charge": {"reserve": 15, "amperes": 0},
    },
    Teslemetry: {
        "auto": {},
        "no_discharge": {"1": (0, 1200)},
        "charge": {"1": (-2000, 1200)},
        "no_charge": {"1": (0, 1200)},
        "discharge": {"1": (2000, 1200)},
    },
    Huawei: {
        "auto": {"A": (4500, 5000, None)},
        "no_discharge": {"A": (4500, 0, None)},
        "charge": {"A": (4500, 5000, ("charge", 2000, 120))},
        "no_charge": {"A": (0, 5000, None)},
        "discharge": {"A": (4500, 5000, ("discharge", 2000, 120))},
    },
}
every_brand = pytest.mark.parametrize("brand", EXPECTED)


@pytest.fixture
async def install(hass, aioclient_mock, monkeypatch):
    monkeypatch.setattr("custom_components.peakless.profiles.readiness.MAJOR_VERSION", 9999)
    await async_setup_component(hass, "homeassistant", {})
    hass.loop.set_debug(False)

    async def start(brand, **options):
        inverter = brand(hass, patches, aioclient_mock)
        await inverter.start(**options)
        inverter.history.clear()
        return inverter

    with ExitStack() as patches:
        yield start
        for entry in hass.config_entries.async_entries():
            await hass.config_entries.async_unload(entry.entry_id)


def found(inverter, device=None):
    batteries = [each for each in find(inverter.hass, "battery") if each.key == inverter.domain]
    (binding,) = (each for each in batteries if device is None or each.device_id == inverter.devices[device])
    return binding


def profile_of(inverter, device=None):
    """Return what the profile supplies at a load, from what was stored at set-up."""
    stored = json.loads(json.dumps(told_settings(found(inverter, device))))
    settings = supplied_settings(bind(inverter.hass, "battery", stored))
    actions = {mode: settings[mode] for mode in EXPECTED[Fronius] if mode in settings}
    return SimpleNamespace(actions=actions, **{"level_sensor": None, "power_sensor": None, **settings})


def refusals(inverter, device=None):
    return [(each.key, each.words) for each in obstacles(found(inverter, device))]


async def run(inverter, profile, mode, power_w=2000, soc=55):
    """Run a mode as it comes back from storage, and return what the inverter is then set to."""
    hass = inverter.hass
    steps = await async_validate_actions_config(hass, cv.SCRIPT_SCHEMA(json.loads(json.dumps(profile.actions[mode]))))
    variables = {
        "power_w": power_w if mode in ("charge", "discharge") else 0,
        "target_soc": {"auto": 5, "charge": 90, "discharge": 20}.get(mode, soc),
        "duration_s": int(profile.expiry_minutes * 60) or 3600,
        "soc": soc,
        "charge_w": 5000,
        "discharge_w": 4000,
    }
    await Script(hass, steps, mode, "peakless").async_run(variables, Context())
    await hass.async_block_till_done()
    return inverter.settings()


def shown(inverter, profile):
    return Template(profile.mode_template, inverter.hass).async_render()


@every_brand
async def test_each_mode_is_reached_from_every_other(install, brand):
    inverter = await install(brand)
    profile = profile_of(inverter)
    assert set(profile.actions) == set(EXPECTED[brand])
    assert profile.sets_power == ("charge" in profile.actions)
    for before, mode in product(profile.actions, repeat=2):
        await run(inverter, profile, before, power_w=500, soc=70)
        assert await run(inverter, profile, mode) == EXPECTED[brand][mode], (before, mode)
        if brand in (Fronius, SolarEdge, Victron):
            assert shown(inverter, profile) == mode


@pytest.mark.parametrize(
    ("brand", "writes"),
    [
        (Fronius, {}),
        (GoodWe, {}),
        (SolarEdge, {"no_discharge": 2, "charge": 2, "no_charge": 1, "discharge": 2}),
        (Victron, {"auto": 3, "no_discharge": 3, "charge": 3}),
        (Huawei, {"auto": 1, "charge": 1, "discharge": 1}),
    ],
)
async def test_a_repeated_mode_writes_only_what_lapses(install, brand, writes):
    inverter = await install(brand)
    profile = profile_of(inverter)
    for mode in profile.actions:
        await run(inverter, profile, mode)
        inverter.history.clear()
        await run(inverter, profile, mode)
        assert len(inverter.history) == writes.get(mode, 0), mode


@every_brand
async def test_the_battery_is_found_with_its_sensors(hass, install, brand):
    inverter = await install(brand)
    if brand is Fronius:
        ((key, words),) = refusals(inverter)
        assert (key, words["entities"]) == ("obstacle_disabled", f"`{inverter.entity('-power_battery')}`")
        er.async_get(hass).async_update_entity(inverter.entity("-power_battery"), disabled_by=None)
        await inverter.reload()
    profile = profile_of(inverter)
    assert refusals(inverter) == []
    assert float(hass.states.get(profile.level_sensor).state) == 55
    power = hass.states.get(profile.power_sensor)
    watts = float(power.state) * {"W": 1, "kW": 1000}[power.attributes["unit_of_measurement"]]
    assert (watts if profile.power_is_charge else -watts) == 700


@pytest.mark.parametrize(
    ("brand", "mode", "power_w", "expected"),
    [
        (Fronius, "charge", 9000, {"discharge": -100}),
        (Fronius, "discharge", 10, {"charge": -1}),
        (Victron, "charge", 10, {"MaxChargePower": 50}),
        (Teslemetry, "charge", 200_000, {"1": (-100_000, 1200)}),
        (Huawei, "discharge", 9000, {"A": (4500, 5000, ("discharge", 5000, 120))}),
    ],
)
async def test_power_stays_within_what_the_inverter_takes(install, brand, mode, power_w, expected):
    inverter = await install(brand)
    assert (await run(inverter, profile_of(inverter), mode, power_w)).items() >= expected.items()


async def test_a_disabled_control_is_named(hass, install):
    inverter = await install(SolarEdge)
    command = inverter.entity("storage_command_mode")
    er.async_get(hass).async_update_entity(command, disabled_by=er.RegistryEntryDisabler.USER)
    page = f"/config/devices/device/{inverter.devices['SE1']}"
    assert refusals(inverter) == [("obstacle_disabled", {"entities": f"`{command}`", "page": page})]
    assert profile_of(inverter).actions == {}


@pytest.mark.parametrize(
    ("brand", "options", "named"),
    [
        (Teslemetry, {"dispatch": False}, "teslemetry.dispatch_battery_power"),
        (Huawei, {"elevated": False}, "elevate permissions"),
        (SolarEdge, {"control": 2}, "maximize self-consumption"),
    ],
)
async def test_what_is_in_the_way_is_named(install, brand, options, named):
    ((_, words),) = refusals(await install(brand, **options))
    assert named in " ".join(words.values())


async def test_an_inverter_without_a_battery_has_only_panels(hass, install):
    inverter = await install(SolarEdge, batteries=0)
    assert find(hass, "battery") == []
    (panels,) = find(hass, "solar")
    assert panels.sensors() == {"power_sensor": inverter.entity("SE1_dc_power")}


async def test_the_panels_of_a_solaredge_give_what_goes_into_its_battery_too(hass, install):
    inverter = await install(SolarEdge)
    (panels,) = find(hass, "solar")
    assert solar.supplied_settings(panels)["charging_sensor"] == profile_of(inverter).power_sensor


async def test_an_unknown_setting_is_not_taken_for_the_owners(hass, install):
    inverter = await install(SolarEdge)
    policy = inverter.entity("storage_ac_charge_policy")
    hass.states.async_set(policy, "unavailable")
    assert refusals(inverter) == [("obstacle_no_value", {"entity": f"`{policy}`"})]


async def test_only_the_chosen_battery_is_commanded(install):
    tesla = await install(Teslemetry, sites=("1", "2"))
    assert await run(tesla, profile_of(tesla, "2"), "charge") == {"2": (-2000, 1200)}
    huawei = await install(Huawei, inverters="AB", storing="AB")
    assert await run(huawei, profile_of(huawei, "B/connected_energy_storage"), "no_charge") == {
        "A": (4500, 5000, None),
        "B": (0, 5000, None),
    }
    assert profile_of(huawei, "A/connected_energy_storage").level_sensor == huawei.entity("A_storage_state_of_capacity")


async def test_fronius_without_negative_limits_only_holds(install):
    inverter = await install(Fronius, negative=False)
    profile = profile_of(inverter)
    assert (set(profile.actions), profile.sets_power) == ({"auto", "no_discharge", "no_charge"}, False)
    for before, mode in product(profile.actions, repeat=2):
        await run(inverter, profile, before)
        assert await run(inverter, profile, mode) == EXPECTED[Fronius][mode]


async def test_fronius_never_has_both_limits_on(install):
    inverter = await install(Fronius)
    profile = profile_of(inverter)
    for mode in ("charge", "discharge", "no_discharge", "no_charge", "charge"):
        await run(inverter, profile, mode)
        assert all(None in (step["charge"], step["discharge"]) for step in inverter.history)


async def test_fronius_takes_percentages_of_the_power_that_the_inverter_reports(hass, install):
    inverter = await install(Fronius)
    inverter.unit.holding[inverter.storage + 2] = 10_000
    reference = er.async_get(hass).async_get_or_create(
        "sensor", "fronius", "111-modbus-battery_power_limit_reference", config_entry=inverter.entry
    )
    hass.states.async_set(reference.entity_id, "10", {"unit_of_measurement": "kW"})
    assert (await run(inverter, profile_of(inverter), "charge"))["discharge"] == -20


async def test_solaredge_never_forces_more_than_was_asked(install):
    inverter = await install(SolarEdge)
    profile = profile_of(inverter)
    for before, mode in product(profile.actions, repeat=2):
        await run(inverter, profile, before)
        await run(inverter, profile, mode)
    forced = {step[{3: "in", 4: "out"}[step["command"]]] for step in inverter.history if step.get("command") in (3, 4)}
    assert max(forced) == 2000


async def test_solaredge_stays_in_remote_control_if_its_owner_chose_that(install):
    inverter = await install(SolarEdge, control=4)
    profile = profile_of(inverter)
    for before in profile.actions:
        await run(inverter, profile, before)
        assert await run(inverter, profile, "auto") == {"default": 7, "command": 7, "in": 5000, "out": 4000, "grid": 0}
        assert shown(inverter, profile) == "auto"


async def test_solaredge_limits_may_be_shown_in_kilowatts(hass, install):
    inverter = await install(SolarEdge)
    profile = profile_of(inverter)
    limit = inverter.entity("_charge_limit")
    er.async_get(hass).async_update_entity_options(limit, "number", {"unit_of_measurement": "kW"})
    await hass.async_block_till_done()
    assert float(hass.states.get(limit).state) == 5
    assert await run(inverter, profile, "charge") == EXPECTED[SolarEdge]["charge"]


async def test_one_of_two_solaredge_batteries_does_not_stand_for_both(install):
    profile = profile_of(await install(SolarEdge, batteries=2))
    assert (profile.level_sensor, profile.power_sensor) == (None, None)


@pytest.mark.parametrize("brand", [Fronius, SolarEdge, Victron])
async def test_an_inverter_that_is_away_shows_no_mode(hass, install, brand):
    inverter = await install(brand)
    profile = profile_of(inverter)
    assert shown(inverter, profile) == "auto"
    await hass.config_entries.async_unload(inverter.entry.entry_id)
    assert shown(inverter, profile) == "unknown"


async def test_victron_allows_for_solar_chargers(install):
    inverter = await install(Victron, solar=800)
    profile = profile_of(inverter)
    assert (await run(inverter, profile, "no_discharge"))["MaxDischargePower"] == 800
    assert (await run(inverter, profile, "charge"))["MaxChargePower"] == 1200


async def test_victron_without_a_charge_limit_charges_at_full_power(install):
    inverter = await install(Victron, charge_limit=False)
    profile = profile_of(inverter)
    assert not profile.sets_power
    assert await run(inverter, profile, "charge") == {"ForceCharge": 1, "MaxDischargePower": -1}


async def test_goodwe_never_holds_below_its_owners_reserve(install):
    inverter = await install(GoodWe)
    assert (await run(inverter, profile_of(inverter), "no_discharge", soc=8))["reserve"] == 15


async def test_goodwe_sees_a_change_made_in_the_app(install):
    inverter = await install(GoodWe)
    profile = profile_of(inverter)
    await run(inverter, profile, "no_discharge")
    inverter.registers[45356] = 20
    assert (await run(inverter, profile, "no_discharge"))["reserve"] == 55


@pytest.mark.parametrize("amperes", [None, 0, 120])
async def test_goodwe_without_a_charge_current_to_restore_only_holds(install, amperes):
    inverter = await install(GoodWe, amperes=amperes)
    profile = profile_of(inverter)
    assert set(profile.actions) == {"auto", "no_discharge"}
    assert await run(inverter, profile, "no_discharge") == {"reserve": 55, "amperes": amperes or 0}


@pytest.mark.parametrize(
    ("solar_kw", "held"),
    [("3", {"no_charge"}), ("0.2", {"no_discharge"}), ("unavailable", {"no_charge", "no_discharge"})],
)
async def test_a_powerwall_is_held_only_against_the_forbidden_direction(hass, install, solar_kw, held):
    inverter = await install(Teslemetry)
    profile = profile_of(inverter)
    hass.states.async_set(inverter.entity("solar_power"), solar_kw, {"unit_of_measurement": "kW"})
    for mode in ("no_discharge", "no_charge"):
        await run(inverter, profile, "charge")
        assert await run(inverter, profile, mode) == ({"1": (0, 1200)} if mode in held else {})


async def test_a_huawei_hold_that_was_left_behind_is_not_restored(install):
    inverter = await install(Huawei)
    await run(inverter, profile_of(inverter), "no_discharge")
    assert await run(inverter, profile_of(inverter), "auto") == EXPECTED[Huawei]["auto"]
