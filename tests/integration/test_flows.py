"""The forms."""

import pytest
from homeassistant.data_entry_flow import FlowResultType, InvalidData
from homeassistant.helpers import entity_registry as er
from pytest import approx  # noqa: PT013

from .house import NO_CHARGES, PRICES, at

TABLE = {"periods": [{"start": "23:00", "price": 0.1}, {"start": "07:00", "price": 0.3}]}


def suggested(step):
    return {str(key): (key.description or {}).get("suggested_value") for key in step["data_schema"].schema}


async def test_only_the_sources_at_hand_are_offered(house):
    step = await house.hass.config_entries.flow.async_init("peakless", context={"source": "user"})
    assert step["menu_options"] == ["sensor", "time_of_use"]


async def test_there_is_one_home(house):
    await house.set_up()
    step = await house.hass.config_entries.flow.async_init("peakless", context={"source": "user"})
    assert step["reason"] == "single_instance_allowed"


async def test_fee_and_vat_are_added_to_the_price(house):
    await house.set_up(fee_per_kwh=0.15, vat_percent=19)
    price = house.hass.states.get("sensor.peakless_price_now")
    assert float(price.state) == approx((0.30 + 0.15) * 1.19)
    assert price.attributes["unit_of_measurement"] == "EUR/kWh"


@pytest.mark.parametrize(
    ("source", "answers", "error"),
    [
        ("sensor", {"entities": ["sensor.nothing"]}, "no_price_list"),
        ("sensor", {"entities": [PRICES], "advanced": {"block_threshold_kw": 3}}, "block_incomplete"),
        ("sensor", {"entities": [PRICES], "meter": PRICES}, "not_meter"),
        ("time_of_use", {"periods": []}, "table_size"),
        ("time_of_use", {"periods": TABLE["periods"] * 2}, "table_overlap"),
    ],
)
async def test_a_wrong_answer_is_named_and_can_be_mended(house, source, answers, error):
    house.publish()
    step = await house.answer(source, {**answers, "feed_in_per_kwh": 0.08})
    assert step["errors"] == {"meter" if "meter" in answers else "base": error}
    assert suggested(step)["feed_in_per_kwh"] == 0.08

    right = {"entities": [PRICES], **NO_CHARGES} if source == "sensor" else TABLE
    step = await house.hass.config_entries.flow.async_configure(step["flow_id"], right)
    assert step["type"] is FlowResultType.CREATE_ENTRY


async def test_old_prices_are_refused_until_there_are_new_ones(house):
    house.publish(start=at("00:00", -5))
    step = await house.answer("sensor", {"entities": [PRICES]})
    assert step["errors"] == {"base": "prices_out_of_date"}
    house.publish()
    await house.wait(minutes=1)
    step = await house.hass.config_entries.flow.async_configure(step["flow_id"], {"entities": [PRICES], **NO_CHARGES})
    assert step["type"] is FlowResultType.CREATE_ENTRY


async def test_reconfiguring_starts_a_home_that_is_not_running(house):
    await house.set_up()
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    step = await house.answer("time_of_use", TABLE, {"source": "reconfigure", "entry_id": house.entry.entry_id})
    await house.wait(seconds=10)
    assert (step["reason"], house.state("sensor.peakless_price_now")) == ("reconfigure_successful", "0.3")


@pytest.mark.parametrize("fee", [float("nan"), float("inf"), "dear"])
async def test_a_fee_has_to_be_a_number(house, fee):
    with pytest.raises(InvalidData):
        await house.answer("time_of_use", {**TABLE, "charges": {"fee_per_kwh": fee}})


async def test_another_source_replaces_the_prices_and_keeps_the_request(house, held):
    step = await house.answer("time_of_use", TABLE, {"source": "reconfigure", "entry_id": house.entry.entry_id})
    assert step["reason"] == "reconfigure_successful"
    await house.wait(seconds=10)
    plan = await house.act("peakless.get_plan")
    assert plan["slots"][4]["price"] == 0.1
    assert (house.status("dishwasher"), held.commands) == ("waiting", [False])


async def test_reconfiguring_shows_what_was_typed(house):
    await house.set_up(fee_per_kwh=0.15)
    flows = house.hass.config_entries.flow
    step = await flows.async_init("peakless", context={"source": "reconfigure", "entry_id": house.entry.entry_id})
    values = suggested(await flows.async_configure(step["flow_id"], {"next_step_id": "sensor"}))
    assert (values["entities"], values["fee_per_kwh"]) == ([PRICES], 0.15)


async def test_a_household_can_choose_the_fast_method(house, pump):
    assert (await house.act("peakless.get_plan"))["method"] == "exact"
    await house.set_options(advanced={"method": "fast"})
    assert (await house.act("peakless.get_plan"))["method"] == "fast"
    assert house.next_start("pump") == at("02:00", 1)


async def test_the_limit_has_to_leave_room(house):
    await house.set_up()
    step = await house.set_options(import_limit_kw=1, base_load_kw=1)
    assert step["errors"] == {"import_limit_kw": "limit_below_base_load"}


@pytest.mark.parametrize(
    ("kind", "answers", "errors"),
    [
        ("programme", {"name": "  "}, {"name": "name_length"}),
        ("programme", {"name": "x" * 101}, {"name": "name_length"}),
        ("programme", {"name": " PUMP "}, {"name": "name_taken"}),
        ("programme", {"switch": "switch.nothing"}, {"switch": "entity_missing"}),
        ("programme", {"switch": "switch.pump_plug"}, {"switch": "entity_taken"}),
        ("programme", {"switch": "switch.peakless_observe_only"}, {"switch": "entity_is_ours"}),
        ("programme", {"hold": True}, {"switch": "hold_needs_switch"}),
        (
            "programme",
            {"advanced": {"start_action": [{"nonsense": 1}]}},
            dict.fromkeys(("base", "advanced"), "invalid_action"),
        ),
        ("watched", {"power_sensor": PRICES}, {"power_sensor": "not_power"}),
        ("flexible", {"earliest": "23:00", "finish_by": "02:00"}, {"daily_amount": "window_too_short"}),
        ("flexible", {"earliest": "22:40", "finish_by": "02:40"}, {"daily_amount": "window_too_short"}),
        ("flexible", {"daily_amount": 25, "daily_unit": "kwh"}, {"daily_amount": "window_too_short"}),
    ],
)
async def test_a_wrong_appliance_is_named_and_can_be_mended(house, pump, kind, answers, errors):
    step = await house.answer_appliance(kind, {"name": "New", **answers})
    assert step["errors"] == errors
    house.hass.states.async_set("sensor.clamp", "0", {"unit_of_measurement": "W"})
    right = {"name": "New", "power_sensor": "sensor.clamp"}
    step = await house.do(house.hass.config_entries.subentries.async_configure(step["flow_id"], right))
    assert step["type"] is FlowResultType.CREATE_ENTRY


async def test_the_number_of_appliances_is_limited(house, pump, monkeypatch):
    monkeypatch.setattr("custom_components.peakless.const.MAX_DEVICES", 1)
    step = await house.hass.config_entries.subentries.async_init(
        (house.entry.entry_id, "watched"), context={"source": "user"}
    )
    assert step["reason"] == "too_many"


async def test_a_changed_appliance_keeps_its_entities_and_its_progress(house, pump):
    await house.until(at("03:00", 1))
    context = {"source": "reconfigure", "subentry_id": house.subentry("Pump").subentry_id}
    answers = {"name": "Pool", **pump.entities, "daily_amount": 1.5, "earliest": "22:00", "finish_by": "06:00"}
    assert (await house.answer_appliance("flexible", answers, context))["reason"] == "reconfigure_successful"
    assert house.hass.states.get("sensor.pump_status").name == "Pool Status"
    await house.until(at("03:35", 1))
    assert (house.status("pump"), pump.commands) == ("done", [True, False])


async def test_a_removed_appliance_takes_its_entities_along(house, pump):
    house.hass.config_entries.async_remove_subentry(house.entry, house.subentry("Pump").subentry_id)
    await house.wait(seconds=10)
    left = er.async_entries_for_config_entry(er.async_get(house.hass), house.entry.entry_id)
    assert all(".peakless_" in each.entity_id for each in left)
    assert not house.hass.states.get("sensor.pump_status")


async def test_renamed_entities_are_followed(house, held):
    registry = er.async_get(house.hass)
    for entity_id in held.entities.values():
        registry.async_update_entity(entity_id, new_entity_id=entity_id.replace("dishwasher", "kitchen"))
        await house.settle()
    await house.until(at("02:05", 1))
    assert (house.status("dishwasher"), held.commands, house.issues) == ("running", [False, True], {})


async def test_a_renamed_price_sensor_is_followed(house):
    registry = er.async_get(house.hass)
    registry.async_get_or_create("sensor", "market", "1", suggested_object_id="prices")
    await house.set_up()
    registry.async_update_entity(PRICES, new_entity_id="sensor.spot")
    house.hass.states.async_set("sensor.spot", "0", {"unit_of_measurement": "EUR/kWh", "today": [0.07] * 24})
    await house.settle()
    assert house.state("sensor.peakless_price_now") == "0.07"


async def test_a_name_stays_text(house):
    name = "{{ 1 + 1 }} <b>{name}</b> 🧺"
    await house.set_up()
    await house.add("flexible", name)
    assert house.hass.states.get("calendar.peakless_plan").attributes["message"] == name
