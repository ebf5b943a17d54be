"""What the forms of the battery, the car, the tank, the inverter and the connection refuse, and what they fill in."""

from contextlib import ExitStack

import pytest
from homeassistant.data_entry_flow import section
from homeassistant.exceptions import ServiceValidationError
from homeassistant.setup import async_setup_component

from peakless.demo.premises import CHARGER, EXPORT_LIMIT, METER, MODES

from .house import at
from .inverters import SolarEdge
from .profiled import add_by_profile

ONLY_AUTO = dict.fromkeys(MODES[1:])
WRONG = [{"nonsense": 1}]


def filled_in(schema):
    """What a form submits if nothing is touched."""
    values = {}
    for key, field in schema.schema.items():
        if isinstance(field, section):
            values[str(key)] = filled_in(field.schema)
        elif key.description:
            values[str(key)] = key.description["suggested_value"]
    return values


async def test_answers_that_cannot_work_are_refused_by_their_cause_and_can_be_mended(house, site):
    await house.set_up()
    heater = {"current_temperature": 50, "min_temp": 30, "max_temp": 70, "supported_features": 1}
    for name, changes in {"good": {}, "fixed": {"supported_features": 0}, "mild": {"max_temp": 50}}.items():
        house.hass.states.async_set(f"water_heater.{name}", "eco", heater | changes)
    cases = [
        ("battery", {"level_sensor": METER}, "not_level"),
        ("battery", {"modes": {"auto": None}}, "needs_auto"),
        ("battery", {"modes": {"charge": WRONG}}, "invalid_action"),
        ("battery", {"modes": ONLY_AUTO, "advanced": {"reserve": 20}}, "needs_hold"),
        ("battery", {"modes": {"expiry_minutes": 0.1}}, "expiry_too_short"),
        ("car", {"target": 120}, "above_full"),
        ("car", {"level_sensor": METER}, "not_level"),
        ("car", {"switch": None}, "cannot_stop"),
        ("car", {"most_amps": 40}, "amps_out_of_range"),
        ("car", {"dial": EXPORT_LIMIT}, "not_amps"),
        ("car", {"advanced": {"least_amps": 20}}, "amps_out_of_order"),
        ("car", {"advanced": {"uses_sun": True}}, "needs_meter"),
        ("car", {"advanced": {"power_sensor": "sensor.gone"}}, "entity_missing"),
        ("hot_water", {"ready": 70}, "temperatures_out_of_order"),
        ("hot_water", {"level_sensor": None}, "needs_temperature"),
        ("hot_water", {"level_sensor": METER}, "not_temperature"),
        ("hot_water", {"dial": "water_heater.good"}, "one_control"),
        ("hot_water", {"switch": None, "dial": "water_heater.fixed"}, "no_target_temperature"),
        ("hot_water", {"switch": None, "dial": "water_heater.mild"}, "cycle_too_hot"),
        ("solar", {"curtailment": {"dial": None, "limit_action": WRONG, "release_action": WRONG}}, "invalid_action"),
        ("solar", {"forecast_sensors": None}, "needs_forecast"),
        ("solar", {"forecast_sensors": [METER]}, "no_forecast_list"),
        ("solar", {"curtailment": {"switch": CHARGER}}, "one_control"),
        ("solar", {"curtailment": {"dial": "input_number.charger_current"}}, "not_limit"),
        ("solar", {"curtailment": {"dial": None, "limit_action": [{"delay": 1}]}}, "needs_both_actions"),
        ("solar", {"curtailment": {"limits": "production"}}, "production_needs_meters"),
    ]
    entries = house.hass.config_entries
    for kind, more, error in cases:
        step = await house.answer_appliance(kind, {"name": "It", **site.answers(kind, **more)})
        assert set(step.get("errors", {}).values()) == {error}
        step = await entries.subentries.async_configure(step["flow_id"], {"name": "It", **site.answers(kind)})
        assert step["type"] == "create_entry", error
        entries.async_remove_subentry(house.entry, house.subentry("It").subentry_id)
        await house.wait(seconds=5)


async def test_a_load_for_spare_sun_cannot_be_changed_while_the_meter_is_gone(house, site):
    await site.set_up()
    await house.add("surplus", "Heater")
    await house.set_options()
    context = {"source": "reconfigure", "subentry_id": house.subentry("Heater").subentry_id}
    step = await house.answer_appliance("surplus", {"name": "Heater"}, context)
    assert step["errors"] == {"base": "needs_meter"}
    await house.set_options(meter=METER)
    step = await house.do(house.hass.config_entries.subentries.async_configure(step["flow_id"], {"name": "Heater"}))
    assert step["reason"] == "reconfigure_successful"


async def test_options_that_cannot_work_are_refused_by_their_cause_and_can_be_mended(house, site):
    await house.set_up()
    steps = [{"up_to_kw": 2, "price": 9}, {"up_to_kw": 5, "price": 1}]
    cases = [
        ({"meter": "sensor.car_level"}, "not_meter"),
        ({"meter": "sensor.peakless_expected_base_load"}, "meter_is_ours"),
        ({"meter": None, "capacity": {"peak_rule": "quarter_hour"}}, "needs_meter"),
        ({"connection": {"export_meter": METER}}, "meter_twice"),
        ({"meter": None, "connection": {"meter_l1": "sensor.current_l1"}}, "needs_meter"),
        ({"connection": {"meter_l1": "sensor.current_l1"}}, "needs_fuse"),
        ({"connection": {"meter_l2": "sensor.current_l2", "fuse_amps": 25, "phases": "1"}}, "too_many_phases"),
        ({"connection": {"fuse_amps": 6, "phases": "1"}, "base_load_kw": 2}, "limit_below_base_load"),
        ({"capacity": {"peak_rule": "quarter_hour"}}, "needs_peak_price"),
        ({"capacity": {"peak_rule": "three_hours", "peak_steps": steps}}, "bad_steps"),
        ({"capacity": {"peak_rule": "window", "peak_price_per_kw": 1}}, "needs_window"),
    ]
    window = {"peak_rule": "window", "peak_price_per_kw": 1, "peak_opens": "7:00", "peak_closes": "21:00"}
    window["peak_minutes"] = "30"
    right = {"meter": METER, "capacity": window}
    for answers, error in cases:
        step = await house.set_options(**{key: each for key, each in ({"meter": METER} | answers).items() if each})
        assert set(step.get("errors", {}).values()) == {error}
        await house.do(house.hass.config_entries.options.async_configure(step["flow_id"], right))
        assert house.entry.options["peak_opens"] == "07:00:00"
        await house.set_options()


@pytest.mark.parametrize("kind", ["battery", "car", "hot_water", "solar"])
async def test_reconfiguring_without_touching_anything_changes_nothing(house, site, kind):
    await site.set_up()
    await site.add(kind)
    (subentry,) = house.entry.subentries.values()
    before, flows = dict(subentry.data), house.hass.config_entries.subentries
    context = {"source": "reconfigure", "subentry_id": subentry.subentry_id}
    step = await flows.async_init((house.entry.entry_id, kind), context=context)
    step = await flows.async_configure(step["flow_id"], filled_in(step["data_schema"]))
    assert (step["reason"], subentry.data) == ("reconfigure_successful", before)


async def test_the_real_integration_obeys_a_battery_with_a_profile(aioclient_mock, house):
    house.jump(at("02:30", 1))
    house.publish(lambda start: 0.10 if start.hour == 2 else 0.30)
    await async_setup_component(house.hass, "homeassistant", {})
    with ExitStack() as patches:
        inverter = SolarEdge(house.hass, patches, aioclient_mock)
        await house.do(inverter.start())
        await house.set_up()
        await house.set_options(base_load_kw=2)
        await add_by_profile(house, "battery")
        await house.wait(minutes=1)
        assert (inverter.settings()["command"], inverter.settings()["in"]) == (3, 3000)
        await house.let_go("Battery", "removed")
        await house.wait(minutes=1)
        assert (inverter.settings(), house.issues) == ({"control": 1, "grid": 0}, {})


async def test_a_reserve_needs_the_hold_also_through_its_number(house, site):
    await site.set_up()
    await site.add("battery", modes=ONLY_AUTO)
    with pytest.raises(ServiceValidationError, match="needs its Hold mode"):
        await house.act("number.set_value", "number.battery_reserve", value=30)
    assert house.hass.states.get("switch.battery_charge_from_the_grid") is None
