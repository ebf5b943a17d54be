"""A household with branded hardware, an Energy dashboard and a solar forecast, going through the set-up's forms."""

import json
import re
from pathlib import Path

from homeassistant.components.energy.data import async_get_manager
from homeassistant.data_entry_flow import section
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.peakless.compat.form_schemas import selectors_in, suggested_values

from .house import NO_CHARGES, PRICES, at

WORDS = json.loads((Path(__file__).parents[2] / "custom_components/peakless/translations/en.json").read_bytes())


async def add_forecast(house, web, name="Roof", *, peak_w=6400, **options):
    """Set up the real Forecast.Solar, with only its network faked."""
    wh = {at(clock, day).isoformat(): 2000 for day in (0, 1) for clock in ("10:00", "11:00", "12:00")}
    result = {"watts": wh, "watt_hours_period": wh, "watt_hours_day": {"2027-01-11": 6000, "2027-01-12": 6000}}
    message = {"ratelimit": {"limit": 12}, "info": {"timezone": "Europe/Berlin"}}
    headers = {"Content-Type": "application/json", "X-Ratelimit-Limit": "12", "X-Ratelimit-Period": "3600"}
    web.get(re.compile("forecast.solar"), json={"result": result, "message": message}, headers=headers)
    plane = {"declination": 30, "azimuth": 180, "modules_power": peak_w}
    MockConfigEntry(
        domain="forecast_solar",
        entry_id=name,
        title=name,
        version=3,
        data={"latitude": 52, "longitude": 13},
        options=options,
        subentries_data=[{"data": plane, "subentry_type": "plane", "title": name, "unique_id": None}],
    ).add_to_hass(house.hass)
    assert await house.do(house.hass.config_entries.async_setup(name))


async def save_dashboard(house, *sources):
    """Store the dashboard's preferences through its real manager, which needs no recorder."""
    house.hass.config.components.add("energy")
    await (await async_get_manager(house.hass)).async_update({"energy_sources": list(sources)})


def battery_source(counter, **more):
    return {"type": "battery", "stat_energy_from": counter, "stat_energy_to": counter, **more}


def solar_source(counter, *forecasts, **more):
    return {"type": "solar", "stat_energy_from": counter, "config_entry_solar_forecast": list(forecasts), **more}


async def past_prices(house):
    """Return the step that follows the prices."""
    house.publish()
    return await house.answer("sensor", {"entities": [PRICES], **NO_CHARGES})


def choices(step):
    """Return a list's values by their labels."""
    (field,) = selectors_in(step["data_schema"]).values()
    return {option["label"]: option["value"] for option in field.config["options"]}


def asked(step, kind=None):
    """Return the fields of a form or of its section for a kind, each with what it shows at first."""
    schema = step["data_schema"].schema[kind].schema if kind else step["data_schema"]
    defaults = {str(key): key.default() if callable(key.default) else None for key in schema.schema}
    return defaults | suggested_values(schema)


def shown(step):
    """Return a step's description as the frontend fills it in."""
    return " ".join(step["description_placeholders"].values())


async def submit(house, step, **typed):
    """Submit a form as it is shown, but for what is typed, having checked that all of it has its words."""
    entries, schema = house.hass.config_entries, step["data_schema"]
    is_set_up = step["handler"] == "peakless"
    words = WORDS["config"] if is_set_up else WORDS["config_subentries"][step["handler"][1]]
    _assert_worded(schema, words["step"][step["step_id"]], step["description_placeholders"])
    assert set((step["errors"] or {}).values()) <= words["error"].keys()

    answers = suggested_values(schema)
    for key, value in typed.items():
        answers[key] = answers[key] | value if isinstance(value, dict) else value
    flows = entries.flow if is_set_up else entries.subentries
    return await house.do(flows.async_configure(step["flow_id"], answers))


async def tick(house, step, *beginnings):
    """Tick the devices whose labels begin so, or else all."""
    keys = [key for label, key in choices(step).items() if label.startswith(beginnings or "")]
    return await submit(house, step, devices=keys)


async def open_add(house, kind):
    flows = house.hass.config_entries.subentries
    return await flows.async_init((house.entry.entry_id, kind), context={"source": "user"})


def _assert_worded(schema, words, placeholders):
    texts = [words.get(key, "") for key in ("title", "name", "description")]
    for key, field in schema.schema.items():
        if isinstance(field, section):
            _assert_worded(field.schema, words["sections"][str(key)], placeholders)
        else:
            texts += [words["data"][str(key)], words.get("data_description", {}).get(str(key), "")]
    assert set(re.findall(r"\{(\w+)\}", " ".join(texts))) <= placeholders.keys()
