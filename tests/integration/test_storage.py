"""What a released version has stored opens whole."""

import pytest
from homeassistant.core import CoreState

from custom_components.peakless.devices.registry import DEVICE_KINDS
from custom_components.peakless.flows.home import HomeFlow
from custom_components.peakless.runtime.starting import async_stop_home
from custom_components.peakless.storage.files import FORMATS, VERSION
from peakless.demo.premises import CHARGER
from tests.hub.rig import organise, rows_of
from tests.stored import FOLDER, holds, read_sample, restore_hub

from .house import at
from .sample_home import PLUG, add_entry, as_it_was_left, sample_at, start
from .site import HEATER
from .street import Street


async def start_from(house, stored):
    house.storage.update(stored["files"])
    add_entry(house, stored)
    await start(house)


async def test_what_is_stored_again_lacks_nothing(house, site):
    await as_it_was_left(house, site)
    house.hass.set_state(CoreState.starting)
    await start_from(house, sample_at("http://127.0.0.1"))
    await async_stop_home(house.entry.runtime_data, release=False)
    home, ledger, community = (
        next((key, file["data"]) for key, file in sample_at("")["files"].items() if part in file["data"])
        for part in ("appliances", "EUR", "outbox")
    )
    # The test's entities have other ids in the registry, and after a start nothing is known of what devices show.
    del home[1]["anchors"]
    # The upgrade has the load released off, until its owner says otherwise.
    home[1]["in_charge"]["input_boolean.first"] = False
    settings = {key: each.data for key, each in house.entry.subentries.items()}
    for key, state in home[1]["appliances"].items():
        for old, new in (("relay", "switch"), ("dial", "setpoint"), ("own_setting", "own_setpoint")):
            state[new] = state.pop(old)
        del state["switch"]["online"], state["setpoint"]["online"], state["switch"]["seen_at"]
        del state["cycle"]["seen_at"]
        # Only some kinds ever used these two, and the others no longer have them.
        if "history" not in state:
            assert not any(state.pop("cycle").values())
        if state["schedule"] and "litres" not in settings[key]:
            assert state["schedule"].pop("boost_at") is None
        state.get("link", {}).pop("obeyed_since", None)
    assert [key for key, data in (home, ledger, community) if not holds(house.storage[key]["data"], data)] == []


async def test_a_home_with_every_kind_of_device_goes_on_and_finds_its_hub(house, site, tmp_path):
    await as_it_was_left(house, site)
    site.forecast = lambda _: {"state": "unavailable", "attributes": {}}
    site.follow()
    street = Street(house, tmp_path)
    street.database.close()
    street.path.unlink()
    restore_hub(2, street.path)
    await street.open()
    await start_from(house, sample_at(street.url))
    await house.wait(seconds=5)
    kept = {
        "dishwasher_status": "waiting",
        "oven_programme_length": "20",
        "second_status": "manual",
        "battery_inverter_mode": "charge",
        "battery_writes_today": "3",
        "solar_status": "running",
        "hot_water_legionella_cycle_due": "2027-01-12T22:02:00+00:00",
        "peakless_price_now": "-0.1",
        "peakless_peak_this_month": "10.281",
        "peakless_total_cost": "-0.6855",
        "elm_road_connection": "connected",
        "elm_road_gain_over_the_grid": "0.15",
        "elm_road_allocation_tomorrow": "36.742",
    }
    assert {name: house.state(f"sensor.{name}") for name in kept} == kept
    assert set(house.issues) == {"ask_car_phases", "ask_fuse", "ask_on_release", "charges_unasked", "mixing_valve"}
    home = house.entry.runtime_data
    assert home.prices.book.export.prices[at("13:00")] == 0.05
    assert float(house.state("sensor.solar_forecast_now")) == pytest.approx(5.9, abs=0.05)
    assert [each[at("12:00")] for each in home.history.past.foretold_kw.values()] == [5.925]
    rows = rows_of(organise(street.path, "statement", "2027-01", "--member", "Us").stdout)
    assert str(rows[at("12:15").isoformat()]["import_kwh"]) == "1.837", "a reading that had waited"
    assert house.state(PLUG) == "off"
    await street.shut()


async def test_the_owners_positions_and_the_verdict_on_the_meter_are_kept(house, site):
    sample = read_sample("home-1.4")
    entry = sample["entry"]
    entry["subentries"] = [each for each in entry["subentries"] if each["subentry_type"] != "community"]
    await as_it_was_left(house, site)
    await start_from(house, sample)
    stored = sample["files"][f"peakless.{entry['entry_id']}"]["data"]
    assert house.entry.runtime_data.store.snapshot()["meter"] == stored["meter"]
    assert set(house.issues) == {"ask_fuse"}

    await house.let_go("Peakless", "observe_only")
    await house.wait(minutes=1)
    assert [site.is_on(each) for each in (CHARGER, HEATER, PLUG)] == [False, False, True]


def test_each_format_has_a_sample_of_its_present_version():
    samples = [read_sample(path.stem) for path in FOLDER.glob("home-*.json")]
    stored = {
        (key.removeprefix(f"peakless.{sample['entry']['entry_id']}"), file["version"], file["minor_version"])
        for sample in samples
        for key, file in sample["files"].items()
    }
    assert {(kind.suffix, VERSION, kind.minor_version) for kind in FORMATS} <= stored
    version = HomeFlow.VERSION, HomeFlow.MINOR_VERSION
    entries = [
        each["entry"] for each in samples if (each["entry"]["version"], each["entry"]["minor_version"]) == version
    ]
    assert {each["subentry_type"] for entry in entries for each in entry["subentries"]} >= {*DEVICE_KINDS, "community"}


@pytest.mark.parametrize("damage", ["nonsense", {"phase": "nonsense"}, {"run": {"deadline": 3}}])
async def test_a_damaged_state_leaves_no_machine_dead_and_spares_the_others(house, site, damage):
    stored = sample_at("http://127.0.0.1")
    (key,) = (each["subentry_id"] for each in stored["entry"]["subentries"] if each["title"] == "Dishwasher")
    stored["files"][f"peakless.{stored['entry']['entry_id']}"]["data"]["appliances"][key] = damage
    await as_it_was_left(house, site)
    await start_from(house, stored)
    await house.wait(minutes=1)
    assert "of Dishwasher" in house.issues["file_damaged"].translation_placeholders["lost"]
    assert (site.is_on(PLUG), house.status("second")) == (True, "manual")


@pytest.mark.parametrize(("first", "is_left_on"), [(None, False), ("device disabled", True), ("manual", True)])
async def test_a_lost_file_leaves_no_load_on_unless_its_owner_had_taken_over(house, pump, first, is_left_on):
    await house.until(at("02:05", 1))
    if first:
        await house.let_go("Pump", first)
        await house.wait(minutes=1)
        await house.act("switch.turn_on", pump.entity_id)
    del house.storage[f"peakless.{house.entry.entry_id}"]
    await house.crash(back_at=at("02:10", 1))
    await house.wait(minutes=1)
    assert pump.on
    await house.let_go("Pump", "entry disabled")
    await house.wait(minutes=1)
    assert pump.on == is_left_on


async def test_a_lost_file_leaves_no_machine_dead(house, held):
    del house.storage[f"peakless.{house.entry.entry_id}"]
    await house.crash(back_at=at("22:05"))
    await house.wait(minutes=5)
    assert (held.commands, house.status("dishwasher")) == ([False, True], "running")
