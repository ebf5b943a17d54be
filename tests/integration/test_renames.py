"""Entities that get another id: in every kind of setting, in what is stored, and while Peakless is not loaded."""

import pytest
from homeassistant.core import CoreState
from homeassistant.helpers import entity_registry as er

from custom_components.peakless.common.renames import renamed
from custom_components.peakless.tracking.uses import uses_by_form
from peakless.demo.premises import FORECAST

from .house import PRICES, at


def test_ids_are_replaced_whole_and_at_once_but_actions_are_not():
    def steps(first, second):
        return [
            {"action": "button.press", "target": {"entity_id": [first, "button.press_twice", "input_button.press"]}},
            {"service": "button.press", "data": {"entities": {second: "on"}}},
            {"wait_template": f"{{{{ states('{first}') == states.{second}.state }}}}"},
        ]

    swap = {"button.press": "button.go", "button.go": "button.press"}
    assert renamed(steps("button.press", "button.go"), swap) == steps("button.go", "button.press")


def register(house, entity_id):
    """Give an entity that was only a state an entry in the registry."""
    hass, (domain, name) = house.hass, entity_id.split(".")
    if not er.async_get(hass).async_get(entity_id):
        state = hass.states.get(entity_id)
        hass.states.async_remove(entity_id)
        er.async_get(hass).async_get_or_create(domain, "test", name, suggested_object_id=name)
        hass.states.async_set(entity_id, state.state, state.attributes)


@pytest.fixture(params=["loaded", "not loaded"])
def rename(house, request):
    """Add `_2` to some ids."""

    async def run(*entity_ids):
        entries, entry_id = house.hass.config_entries, house.entry.entry_id
        if request.param == "not loaded":
            await house.do(entries.async_unload(entry_id))
        for entity_id in entity_ids:
            house.rename(entity_id, f"{entity_id}_2")
        await house.settle()
        if request.param == "not loaded":
            await house.do(entries.async_setup(entry_id))
        await house.settle()

    return run


def settings(house):
    entry = house.entry
    return repr([entry.data, entry.options, *(dict(each.data) for each in entry.subentries.values())])


async def test_every_setting_follows(house, site, rename):
    house.hass.set_state(CoreState.starting)  # This needs no plans.
    await site.set_up(by_phase=True, connection={"fuse_amps": 25})
    for kind in ("battery", "car", "hot_water", "solar"):
        await site.add(kind)
    entity_ids = {use.entity_id for uses in uses_by_form(house.entry).values() for use in uses}
    for entity_id in entity_ids:
        register(house, entity_id)
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    expected, house.world = settings(house), None
    for entity_id in entity_ids:
        expected = expected.replace(f"'{entity_id}'", f"'{entity_id}_2'")
    await rename(*entity_ids)
    assert settings(house) == expected
    assert len(entity_ids) > 15


async def test_a_held_machine_stays_held_and_then_runs(house, held, rename):
    await rename(*held.entities.values())
    await house.wait(minutes=3)
    assert (house.status("dishwasher"), held.commands) == ("waiting", [False])
    await house.set_mode("dishwasher", "run_now")
    await house.wait(minutes=1)
    assert (house.status("dishwasher"), held.commands, house.issues) == ("running", [False, True], {})


async def test_a_machine_that_was_held_under_another_id_is_released_on_removal(house, held):
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    house.rename(held.entities["switch"], "switch.kitchen")
    await house.settle()
    await house.let_go("Peakless", "entry removed")
    assert (held.on, house.issues) == (True, {})


async def test_a_swap_is_not_undone_by_a_crash_while_home_assistant_starts(house, dishwasher, pump):
    entries, one, other = house.hass.config_entries, dishwasher.entities["switch"], pump.entities["switch"]
    await house.do(entries.async_unload(house.entry.entry_id))
    for old, new in ((one, "switch.spare"), (other, one), ("switch.spare", other)):
        house.rename(old, new)
        await house.settle()
    house.hass.set_state(CoreState.starting)
    await house.do(entries.async_setup(house.entry.entry_id))
    await house.wait(seconds=5)
    await house.crash(house.now)
    assert [house.subentry(name).data["switch"] for name in ("Dishwasher", "Pump")] == [other, one]


async def test_a_release_that_waits_follows_and_leaves_no_repair(house, held, rename):
    entries = house.hass.config_entries
    (tplink,) = entries.async_entries("tplink")
    await house.do(entries.async_unload(tplink.entry_id))
    await house.let_go("Dishwasher", "removed")
    await house.wait(minutes=3)
    assert set(house.issues) == {"not_released"}
    await rename(held.entities["switch"])
    await house.do(entries.async_setup(tplink.entry_id))
    await house.wait(minutes=7)
    assert (held.on, house.issues) == (True, {})


async def test_past_prices_and_the_last_forecast_are_kept(house, site, rename):
    house.jump(at("12:00"))
    house.publish()
    site.follow()
    for entity_id in (PRICES, FORECAST):
        register(house, entity_id)
    await site.set_up()
    await site.add("solar")
    shown = ("sensor.peakless_price_now", "sensor.solar_forecast_now")
    before, house.world = [float(house.state(each)) for each in shown], None
    assert all(before)
    await rename(PRICES, FORECAST)
    await house.do(house.hass.config_entries.async_reload(house.entry.entry_id))
    await house.settle()
    assert all(
        f"'{each}_2'" in settings(house) and not house.hass.states.get(f"{each}_2") for each in (PRICES, FORECAST)
    )
    assert [float(house.state(each)) for each in shown] == before
