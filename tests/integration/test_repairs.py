"""The repairs for missing entities and for the fallback planner, and that those for prices go by themselves."""

import json
from unittest.mock import patch

import pytest
from homeassistant.components.repairs import FlowType, repairs_flow_manager
from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_translations
from homeassistant.setup import async_setup_component

from custom_components.peakless.tracking.uses import uses_by_form
from peakless.demo.premises import FORECAST, INVERTER_POWER, METER

from .hardware import WATTS
from .house import PRICES, at

USER = er.RegistryEntryDisabler.USER


def register(house, entity_id, state=None, attributes=None):
    domain, name = entity_id.split(".")
    er.async_get(house.hass).async_get_or_create(domain, "test", name, suggested_object_id=name)
    if state is not None:
        house.hass.states.async_set(entity_id, state, attributes)
    return entity_id


async def remove(house, *entity_ids):
    for entity_id in entity_ids:
        er.async_get(house.hass).async_remove(entity_id)
        house.hass.states.async_remove(entity_id)
    await house.wait(seconds=70)


def missing(house):
    return (issue := house.issues.get("entity_missing")) and issue.translation_placeholders


async def label(house, path):
    texts = await async_get_translations(house.hass, "en", path.split(".")[0], ["peakless"])
    return texts[f"component.peakless.{path}"]


async def fix(house, *answers):
    """Open the repair and give some answers. Return all its steps."""
    await async_setup_component(house.hass, "repairs", {})
    flows = repairs_flow_manager(house.hass)
    steps = [await flows.async_init("peakless", data={"issue_id": house.issues["entity_missing"].issue_id})]
    for answer in answers:
        steps.append(
            await house.do(flows.async_configure(steps[0]["flow_id"], {"entity_id": answer} if answer else {}))
        )
    await house.settle()
    return steps


def open_forms(house):
    entries = house.hass.config_entries
    managers = (entries.flow, entries.options, entries.subentries)
    return [each for flows in managers for each in flows.async_progress() if each["context"]["source"] != "user"]


@pytest.fixture
async def washer(house):
    """An appliance with settings that are not the defaults, and a spare plug."""
    await house.set_up()
    for name in ("old", "new"):
        register(house, f"switch.{name}", "on")
        register(house, f"sensor.{name}", "0", WATTS)
    answers = {"switch": "switch.old", "power_sensor": "sensor.old", "duration_minutes": 45, "hold": True}
    await house.add("programme", "Washer", **answers, advanced={"threshold_w": 33})
    return dict(house.subentry("Washer").data)


async def test_a_removed_plug_is_named_and_replaced_with_all_else_kept(house, washer):
    await remove(house, "switch.old", "sensor.old")
    switch = await label(house, "config_subentries.programme.step.user.data.switch")
    assert (missing(house)["name"], missing(house)["entities"]) == ("Washer", "switch.old, sensor.old")
    assert missing(house)["settings"].startswith(f"{switch}, ")

    first, second, last = await fix(house, "switch.new", "sensor.new")
    assert [step["description_placeholders"]["entity"] for step in (first, second)] == ["switch.old", "sensor.old"]
    assert (first["description_placeholders"]["settings"], last["type"]) == (switch, "create_entry")
    assert house.subentry("Washer").data == washer | {"switch": "switch.new", "power_sensor": "sensor.new"}
    await house.wait(minutes=3)
    assert (house.issues, open_forms(house)) == ({}, [])


async def test_a_replacement_has_to_pass_the_checks_of_the_form(house, washer):
    await remove(house, "sensor.old")
    _, refused, accepted = await fix(house, register(house, "sensor.celsius", "20"), "sensor.new")
    cause = await label(house, "config_subentries.programme.error.not_power")
    assert (refused["errors"], refused["description_placeholders"]["cause"]) == ({"base": "refused"}, cause)
    assert (accepted["type"], open_forms(house)) == ("create_entry", [])


async def test_without_a_replacement_the_form_opens(house, washer):
    await remove(house, "sensor.old")
    _, last = await fix(house, None)
    (form,) = open_forms(house)
    assert last["next_flow"] == (FlowType.CONFIG_SUBENTRIES_FLOW, form["flow_id"])
    assert form["context"]["subentry_id"] == house.subentry("Washer").subentry_id
    assert missing(house)


async def test_a_plug_that_is_gone_and_has_no_successor_is_left_to_its_owner(house, washer):
    await remove(house, "switch.old")
    await house.let_go("Washer", "removed")
    await house.wait(minutes=3)
    assert set(house.issues) == {"not_released"}


async def test_it_outlasts_a_reload_and_goes_when_the_entity_is_enabled(house, washer):
    await remove(house, "switch.old")
    await house.crash(back_at=house.now)
    await house.wait(seconds=70)
    assert missing(house)["entities"] == "switch.old"
    er.async_get(house.hass).async_update_entity(register(house, "switch.old"), disabled_by=USER)
    await house.wait(seconds=10)
    assert missing(house)["entities"] == "switch.old"
    er.async_get(house.hass).async_update_entity("switch.old", disabled_by=None)
    await house.wait(seconds=10)
    assert not missing(house)


async def test_a_disabled_appliance_needs_no_entities(house, washer):
    await remove(house, "sensor.old")
    await house.let_go("Washer", "device disabled")
    await house.wait(seconds=10)
    assert not missing(house)


async def test_a_plug_that_is_away_or_made_anew_is_not_missing(house, dishwasher):
    entries, registry = house.hass.config_entries, er.async_get(house.hass)
    (tplink,) = entries.async_entries("tplink")
    await house.do(entries.async_unload(tplink.entry_id))
    await house.crash(back_at=house.now)
    await house.until(at("22:40"), step=300)
    assert (house.state(dishwasher.entities["switch"]), missing(house)) == ("unavailable", None)

    registry.async_remove(dishwasher.entities["switch"])
    await house.wait(seconds=30)
    assert not missing(house)
    await house.do(entries.async_setup(tplink.entry_id))
    await house.wait(seconds=60)
    assert not missing(house)

    await house.do(entries.async_remove(tplink.entry_id))
    await house.wait(seconds=70)
    assert missing(house)["entities"] == ", ".join(dishwasher.entities.values())


async def test_an_entity_outside_the_registry_has_half_an_hour_to_come_back(house):
    await house.set_up()
    house.hass.states.async_remove(PRICES)
    await house.until(at("22:25"), step=300)
    assert not missing(house)
    await house.until(at("22:40"), step=300)
    assert missing(house)["entities"] == PRICES


async def test_a_price_sensor_is_replaced_with_the_tariff_kept(house):
    register(house, PRICES)
    await house.set_up(fee_per_kwh=0.05)
    before = dict(house.entry.data)
    await remove(house, PRICES)
    assert missing(house)["settings"] == await label(house, "config.step.tariff.data.entities")
    attributes = {"unit_of_measurement": "EUR/kWh", "today": [0.07] * 24}
    listless, listing = register(house, "sensor.now", "0.07"), register(house, "sensor.spot", "0", attributes)
    _, refused, _ = await fix(house, listless, listing)
    assert "sensor.now" in refused["description_placeholders"]["cause"]
    assert house.entry.data == before | {"source_settings": before["source_settings"] | {"entities": [listing]}}
    assert (house.state("sensor.peakless_price_now"), open_forms(house)) == ("0.12", [])


async def test_a_meter_is_replaced_with_the_options_kept(house):
    await house.set_up()
    await house.set_options(
        meter=register(house, "sensor.old", "0", WATTS), connection={"fuse_amps": 25, "phases": "3"}
    )
    before = dict(house.entry.options)
    await remove(house, "sensor.old")
    await fix(house, register(house, "sensor.new", "0", WATTS))
    assert house.entry.options == before | {"meter": "sensor.new"}


async def test_an_entity_in_actions_is_replaced_in_all_of_them(house, site):
    await site.set_up()
    house.world = None
    await site.add("battery")
    before = json.dumps(dict(house.subentry("Battery").data))
    await remove(house, INVERTER_POWER)
    assert missing(house)["entities"] == INVERTER_POWER
    await fix(house, register(house, "input_number.other", "0"))
    assert house.subentry("Battery").data == json.loads(before.replace(INVERTER_POWER, "input_number.other"))


async def test_every_entity_in_the_settings_is_watched(house, site):
    house.hass.set_state(CoreState.starting)  # This needs no plans.
    await site.set_up(by_phase=True, connection={"fuse_amps": 25, "phases": "3"})
    for kind in ("battery", "car", "hot_water", "solar"):
        await site.add(kind)
    start = [
        {"action": "button.press", "target": {"entity_id": ["button.start", "{{ 'button.' ~ 'any' }}"]}},
        {"action": "button.press", "target": {"entity_id": "button.unused"}, "enabled": False},
        {"wait_template": "{{ is_state('binary_sensor.door', 'off') and states('sensor.n' ~ 1) }}"},
    ]
    await house.add("programme", "Washer", advanced={"start_action": start})
    entry, states = house.entry, house.hass.states.async_entity_ids()
    settings = repr([entry.data, entry.options, *(each.data for each in entry.subentries.values())])
    named = {each for each in states if f"'{each}'" in settings}
    assert {PRICES, METER, FORECAST, INVERTER_POWER} < named
    watched = {use.entity_id for uses in uses_by_form(entry).values() for use in uses}
    assert watched == named | {"button.start", "binary_sensor.door"}


@pytest.fixture
def too_slow():
    """The exact method finds nothing in its time."""
    return lambda: patch("custom_components.peakless.solver_core.planning.planner.SEARCH_SHARE", 0.0)


async def test_the_fallback_is_a_repair_only_while_it_lasts(house, too_slow):
    await house.set_up()
    with too_slow():
        for _ in range(5):
            await house.act("peakless.replan")
    await house.until(at("23:05"), step=300)
    assert not house.issues

    with too_slow():
        await house.until(at("23:35"), step=300)
        assert not house.issues
        await house.until(at("23:50"), step=300)
    assert house.issues["fallback_planner"].translation_placeholders == {"seconds": "5"}
    await house.until(at("00:35", 1), step=300)
    assert set(house.issues) == {"fallback_planner"}
    await house.until(at("00:50", 1), step=300)
    assert not house.issues


async def test_the_fast_method_by_choice_is_none(house, too_slow):
    await house.set_up()
    with too_slow():
        await house.until(at("22:50"), step=300)
        assert set(house.issues) == {"fallback_planner"}
        await house.set_options(advanced={"method": "fast"})
        await house.until(at("23:50"), step=300)
    assert not house.issues


async def test_missing_prices_name_their_cause_and_go_with_new_ones(house):
    house.publish(hours=24)
    await house.set_up()
    house.hass.states.async_set(PRICES, "unavailable")
    for day, issue in ((1, "prices_estimated"), (10, "no_prices")):
        house.jump(at("12:00", day))
        await house.wait(seconds=10)
        assert set(house.issues) == {issue}
        assert PRICES in house.issues[issue].translation_placeholders["cause"]
    house.publish(start=at("00:00", 10))
    await house.settle()
    assert not house.issues


async def test_the_cause_of_missing_prices_follows_the_source_at_once(house):
    house.publish(hours=24)
    await house.set_up()
    house.jump(at("12:00", 1))
    house.publish(start=at("18:00", 1))
    await house.wait(seconds=10)
    assert house.issues["prices_estimated"].translation_placeholders["cause"] == ""
    house.hass.states.async_set(PRICES, "unavailable")
    await house.settle()
    assert PRICES in house.issues["prices_estimated"].translation_placeholders["cause"]
