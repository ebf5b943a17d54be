"""The tank's form, in either system of units, and the settings that an earlier version stored."""

import pytest
from homeassistant.components.repairs import repairs_flow_manager
from homeassistant.setup import async_setup_component
from homeassistant.util.unit_system import US_CUSTOMARY_SYSTEM
from pytest_homeassistant_custom_component.common import MockConfigEntry

from tests.stored import read_sample

from .house import at
from .sample_home import start
from .tanks import BY_TARGET, temperatures_until, water_heater
from .test_device_forms import filled_in


async def open_form(house, context):
    return await house.hass.config_entries.subentries.async_init((house.entry.entry_id, "hot_water"), context=context)


async def start_from_version_1_1(house, **changes):
    """Start a home that has only the stored sample's tank, with some of its settings changed."""
    entry = dict(read_sample("home-1.3")["entry"])
    (tank,) = (each for each in entry.pop("subentries") if each["subentry_type"] == "hot_water")
    tank["data"] = {key: value for key, value in (tank["data"] | changes).items() if value is not None}
    house.publish()
    entry["data"] |= {
        "source_settings": {"entities": ["sensor.prices"], "unit": "auto"},
        "feed_in_follows_price": False,
    }
    entry["data"] |= {"fee_per_kwh": 0.1, "vat_percent": 25.0}
    entry["options"] = {"method": "fast"}
    MockConfigEntry(domain="peakless", subentries_data=[tank], **entry).add_to_hass(house.hass)
    await start(house)


async def answer_repair(house, *, has_valve):
    await async_setup_component(house.hass, "repairs", {})
    flows = repairs_flow_manager(house.hass)
    step = await flows.async_init("peakless", data={"issue_id": house.issues["mixing_valve"].issue_id})
    await house.do(flows.async_configure(step["flow_id"], {"mixing_valve": has_valve}))
    await house.wait(seconds=5)
    return step["description_placeholders"]


async def test_a_us_home_sees_and_types_fahrenheit_and_gallons(house, site):
    house.hass.config.units = US_CUSTOMARY_SYSTEM
    await site.set_up()
    step = await open_form(house, {"source": "user"})
    units = {
        str(key): field.config.get("unit_of_measurement")
        for key, field in step["data_schema"].schema.items()
        if key != "advanced"
    }
    assert (units["litres"], units["daily_litres"], units["ready"]) == ("gal", "gal", "°F")
    assert (step["description_placeholders"]["highest"], step["description_placeholders"]["tap"]) == (
        "149 °F",
        "104 °F",
    )

    await site.add("hot_water", litres=80, advanced={"highest": 140})
    stored = dict(house.subentry("Hot water").data)
    keys = ("litres", "ready", "lowest", "highest", "legionella")
    assert [stored[key] for key in keys] == pytest.approx([302.8, 48.9, 35, 60, 60], abs=0.05)
    step = await open_form(house, {"source": "reconfigure", "subentry_id": house.subentry("Hot water").subentry_id})
    shown = filled_in(step["data_schema"])
    assert (shown["litres"], shown["ready"], shown["advanced"]["highest"]) == (80, 120, 140)
    await house.hass.config_entries.subentries.async_configure(step["flow_id"], shown)
    assert house.subentry("Hot water").data == stored


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"switch": None}, "no_control"),
        ({"own_automation": True}, "one_control"),
        ({"advanced": {"legionella": 50}}, "cycle_too_mild"),
        (BY_TARGET | {"dial": "water_heater.mild"}, "cycle_too_hot"),
        (BY_TARGET | {"dial": "water_heater.away"}, "heater_unavailable"),
        *(({"level_sensor": f"sensor.{name}"}, "impossible_temperature") for name in ("c_as_f", "f_as_c", "reset")),
    ],
)
async def test_what_would_be_unsafe_or_untrue_is_refused_by_name(house, site, answers, error):
    heater = {"current_temperature": 45, "temperature": 45, "min_temp": 30, "max_temp": 50, "supported_features": 1}
    house.hass.states.async_set("water_heater.mild", "eco", heater)
    house.hass.states.async_set("water_heater.away", "unavailable", {"supported_features": 1})
    for name, shown, unit in [("c_as_f", 55, "°F"), ("f_as_c", 120, "°C"), ("reset", 85, "°C")]:
        house.hass.states.async_set(f"sensor.{name}", shown, {"unit_of_measurement": unit})
    await site.set_up()
    step = await house.answer_appliance("hot_water", {"name": "Tank", **site.answers("hot_water", **answers)})
    assert set(step["errors"].values()) == {error}


@pytest.mark.parametrize(("has_valve", "hottest"), [(False, 50), (True, 65)])
async def test_a_stored_tank_is_kept_cool_until_its_owner_says_that_it_has_a_valve(house, site, has_valve, hottest):
    await start_from_version_1_1(house, weekly_cycle=False)
    await house.set_mode("hot_water", "run_now")
    assert max(await temperatures_until(house, site, at("23:00"))) == pytest.approx(50, abs=0.5)

    told = await answer_repair(house, has_valve=has_valve)
    assert (told["name"], told["highest"], told["ready"]) == ("Hot water", "65 °C", "50 °C")
    assert "mixing_valve" not in house.issues
    site.tank.temperature = 48
    await house.wait(seconds=5)
    await house.set_mode("hot_water", "run_now")
    assert max(await temperatures_until(house, site, at("01:30", 1))) == pytest.approx(hottest, abs=0.6)


async def test_a_stored_water_heater_is_sent_no_more_than_its_owners_target(house, site):
    heater = await water_heater(house, site, temperature=33, target=45)
    await start_from_version_1_1(house, **BY_TARGET, coldest=30, weekly_cycle=False)
    await temperatures_until(house, site, at("03:00", 1))
    assert (max(heater.targets), "mixing_valve" in house.issues) == (45, True)


async def test_a_stored_cycle_that_kills_nothing_is_raised_and_a_tank_without_control_stays_as_it_is(house, site):
    await start_from_version_1_1(house, switch=None, legionella=50, highest=58)
    stored = house.subentry("Hot water").data
    assert (stored["legionella"], stored["highest"], stored["own_automation"]) == (60, 58, True)
    assert house.issues["mixing_valve"].translation_placeholders["cycle"] == "60 °C"
