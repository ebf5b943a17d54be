"""What the forms find, offer and say by themselves."""

import pytest
from homeassistant.components.frontend.storage import async_user_store
from homeassistant.const import EntityCategory
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import translation
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry

from peakless.demo.house import Motor

from .house import PRICES
from .test_device_forms import filled_in

SENSOR = {"entities": [PRICES], "fee_per_kwh": 0.15, "vat_percent": 19}
WATTS = {"unit_of_measurement": "W", "device_class": "power"}
FIND = {"advanced": {"find_power_sensor": True}}


@pytest.fixture
async def flow_api(house):
    assert await async_setup_component(house.hass, "config", {})


async def opened(house, kind):
    flows = house.hass.config_entries.subentries
    return await flows.async_init((house.entry.entry_id, kind), context={"source": "user"})


def device_with(hass, **entities):
    """Register a device whose entities are given as `domain_name=options`."""
    (entry := MockConfigEntry(domain="strip")).add_to_hass(hass)
    device = dr.async_get(hass).async_get_or_create(config_entry_id=entry.entry_id, identifiers={("strip", "1")})
    for key, options in entities.items():
        domain, name = key.split("_")
        entity = er.async_get(hass).async_get_or_create(
            domain, "strip", name, device_id=device.id, suggested_object_id=name, **options
        )
        if not entity.disabled:
            hass.states.async_set(entity.entity_id, *(("0", WATTS) if domain == "sensor" else ("on",)))


async def test_the_only_sensor_with_a_list_of_prices_is_filled_in(house):
    async def suggestion():
        return filled_in((await house.open_form("sensor"))["data_schema"]).get("entities")

    states = house.hass.states
    states.async_set("sensor.price_now", "0.3", {"unit_of_measurement": "EUR/kWh"})
    states.async_set("sensor.wind", "3", {"unit_of_measurement": "m/s", "today": [3] * 24})
    assert await suggestion() is None
    house.publish()
    assert await suggestion() == [PRICES]
    states.async_set("sensor.export", "0.1", {"unit_of_measurement": "EUR/kWh", "today": [0.1] * 24})
    assert await suggestion() is None


async def test_a_home_with_a_measuring_plug_goes_straight_on_to_its_first_machine(house):
    plug, flows = await house.plug("Dishwasher", Motor(0)), house.hass.config_entries.subentries
    house.publish()
    kind, flow_id = (await house.answer("sensor", SENSOR))["next_flow"]
    step = await flows.async_configure(flow_id)
    assert kind == "config_subentries_flow"
    assert "(/config/integrations/integration/peakless)" in step["description_placeholders"]["about"]

    answers = {**filled_in(step["data_schema"]), "name": "Dishwasher", "switch": plug.entity_id, "hold": True}
    step = await flows.async_configure(flow_id, answers)
    await house.settle()
    assert (step["description"], step["data"]["power_sensor"]) == ("held", plug.entities["power_sensor"])
    assert "prices are set up" not in (await opened(house, "programme"))["description_placeholders"]["about"]


async def test_a_home_without_one_is_shown_where_devices_are_added(house):
    house.publish()
    step = await house.answer("sensor", SENSOR)
    assert "next_flow" not in step
    assert step["description_placeholders"] == {"page": "/config/integrations/integration/peakless"}


@pytest.mark.parametrize(
    ("more", "found"),
    [
        ({}, "sensor.power"),
        ({"switch_led": {"entity_category": EntityCategory.CONFIG}}, "sensor.power"),
        ({"switch_inner": {"hidden_by": er.RegistryEntryHider.INTEGRATION}}, "sensor.power"),
        ({"switch_second": {}}, None),
        ({"switch_second": {"disabled_by": er.RegistryEntryDisabler.USER}}, None),
        ({"sensor_other": {}}, None),
    ],
)
async def test_a_plug_s_power_sensor_is_taken_only_if_there_is_no_doubt(house, more, found):
    device_with(house.hass, switch_outlet={}, sensor_power={}, **more)
    await house.set_up()
    await house.add("flexible", "Pump", switch="switch.outlet", **FIND)
    assert house.subentry("Pump").data.get("power_sensor") == found


async def test_the_household_s_own_choice_of_a_sensor_holds(house):
    device_with(house.hass, switch_outlet={}, sensor_power={})
    house.hass.states.async_set("sensor.clamp", "0", WATTS)
    house.hass.states.async_set("switch.template", "on")
    await house.set_up()

    async def sensor_after(**answers):
        context = {"source": "reconfigure", "subentry_id": house.subentry("Pump").subentry_id}
        step = await house.answer_appliance("flexible", {"name": "Pump", "switch": "switch.outlet", **answers}, context)
        assert step["reason"] == "reconfigure_successful"
        return house.subentry("Pump").data.get("power_sensor")

    await house.add("flexible", "Pump")
    assert await sensor_after(**FIND) == "sensor.power"
    assert await sensor_after(**FIND, power_sensor="sensor.clamp") == "sensor.clamp"
    assert await sensor_after(**FIND, switch="switch.template") is None
    assert await sensor_after(advanced={"find_power_sensor": False}) is None
    await house.add("watched", "Oven", power_sensor="sensor.power")
    assert await sensor_after(**FIND) is None


@pytest.mark.parametrize(
    ("answers", "text"),
    [
        ({"switch": "switch.outlet", "hold": True}, "held_on_request"),
        ({"switch": "switch.outlet"}, "powered"),
        ({"advanced": {"start_action": [{"delay": 1}]}}, "connected"),
        ({}, None),
    ],
)
async def test_a_new_machine_says_how_to_ask_for_a_run(house, answers, text):
    device_with(house.hass, switch_outlet={})
    await house.set_up()
    assert (await house.answer_appliance("programme", {"name": "Washer", **answers}))["description"] == text
    texts = await translation.async_get_translations(house.hass, "en", "config_subentries", ["peakless"])
    assert "Request run" in texts[f"component.peakless.config_subentries.programme.create_entry.{text or 'default'}"]


async def test_a_load_for_spare_sun_asks_for_the_meter_before_anything_is_typed(house):
    await house.set_up()
    assert (await opened(house, "surplus"))["reason"] == "needs_meter"


async def test_pickers_do_not_offer_peakless_s_own_entities(house):
    await house.set_up()
    picker = (await opened(house, "programme"))["data_schema"].schema["switch"].serialize()["selector"]["entity"]
    assert "switch.peakless_observe_only" in picker["exclude_entities"]
    assert "switch" in picker["domain"]


async def test_beside_the_connection_only_the_section_with_the_wrong_field_opens(house, site):
    await site.set_up()
    step = await house.set_options(meter=house.entry.options["meter"], capacity={"peak_rule": "quarter_hour"})
    assert step["errors"] == {"base": "needs_peak_price", "capacity": "needs_peak_price"}
    fields = step["data_schema"].schema
    assert [name for name in ("connection", "capacity", "advanced") if not fields[name].options["collapsed"]] == [
        "connection",
        "capacity",
    ]


@pytest.mark.parametrize(
    ("profile", "browser", "language"),
    [
        ({"language": "nl"}, "de", "nl"),
        (None, "de-AT,de;q=0.9,en;q=0.8", "de"),
        ({"language": "../.."}, "xx, nl;q=0.5", "nl"),
        ({}, "en-US", "en"),
        (None, "*", "fr"),
        ("nonsense", "", "fr"),
    ],
)
async def test_what_a_form_words_itself_is_in_its_user_s_language(
    house, flow_api, hass_client, hass_admin_user, preview, monkeypatch, profile, browser, language
):
    async def marked(hass, asked, *arguments):
        english = await translation.async_get_translations(hass, "en", *arguments)
        return {key: "," if key.endswith("mark") else f"{asked}: {text}" for key, text in english.items()}

    async def post(path, body):
        response = await client.post(f"/api/config/config_entries/{path}", json=body, headers=headers)
        return await response.json()

    monkeypatch.setattr("custom_components.peakless.forms.texts.async_get_translations", marked)
    house.hass.config.language = "fr"
    await (await async_user_store(house.hass, hass_admin_user.id)).async_set_item("language", profile)
    client, headers = await hass_client(), {"Accept-Language": browser}
    table = {"periods": [{"start": "00:00", "price": 0.25}]}

    flow_id = (await post("flow", {"handler": "peakless"}))["flow_id"]
    form = await post(f"flow/{flow_id}", {"next_step_id": "time_of_use"})
    days = form["data_schema"][0]["selector"]["object"]["fields"]["days"]["selector"]["select"]["options"]
    assert form["description_placeholders"]["about"].startswith(f"{language}: ")
    assert days[0] == {"value": "mon", "label": f"{language}: Monday"}
    assert (await preview(flow_id, table))["attributes"]["friendly_name"].startswith(f"{language}: You pay 0,250")

    await house.do(post(f"flow/{flow_id}", table))
    form = await post("subentries/flow", {"handler": [house.entry.entry_id, "car"]})
    assert form["data_schema"][0]["description"] == {"suggested_value": f"{language}: Car"}
