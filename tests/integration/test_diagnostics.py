"""The diagnostics, as they are downloaded: enough for a replay, and nothing that points to a household."""

import json
import logging
import re
from datetime import datetime
from unittest.mock import patch

import pytest
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import issue_registry as ir
from homeassistant.setup import async_setup_component
from pytest import approx  # noqa: PT013
from typer.testing import CliRunner

from peakless.cli import app
from peakless.demo.house import machine
from peakless.demo.premises import PLUGGED_IN
from solver_core.model import MINUTE

from .hardware import WATTS
from .house import PRICES, at
from .street import Street

CANARY = "canary"
"""It is in every name, id and text that the owner gives."""
PERSON, SERIAL_PRICES = "person.canary_anna", "sensor.canary_21l4381884_rates"
PASSWORD = "s3cret"


@pytest.fixture
async def download(house, hass_client, hass_admin_user):
    """Get the file through Home Assistant, which adds the repairs to it."""
    assert await async_setup_component(house.hass, "diagnostics", {})
    await house.settle()

    async def get():
        auth = house.hass.auth
        token = auth.async_create_access_token(await auth.async_create_refresh_token(hass_admin_user, "http://test"))
        client = await hass_client(token)
        response = await client.get(f"/api/diagnostics/config_entry/{house.entry.entry_id}")
        assert response.status == 200
        return await response.json()

    return get


@pytest.fixture
async def street(house, site, tmp_path, caplog):
    """A home with every kind of device, in a community. Its car has come, gone and come again."""
    caplog.set_level(logging.DEBUG, "custom_components.peakless")
    house.publish()
    prices = house.hass.states.get(PRICES)
    house.hass.states.async_set(SERIAL_PRICES, prices.state, prices.attributes)
    house.hass.states.async_set(PERSON, "home")
    house.hass.states.async_set("sensor.canary_oven", "0", WATTS)
    await site.set_up({"entities": [SERIAL_PRICES]})
    plug = await house.plug("Canary washer", machine((20, 2000), (40, 500)))
    await house.add("programme", "Canary washer", **plug.entities, duration_minutes=60, hold=True)
    start = [{"action": "canary.start", "data": {"pin": PASSWORD}}]
    await house.add("programme", "Canary dryer", advanced={"start_action": start})
    await house.add("watched", "Canary oven", power_sensor="sensor.canary_oven")
    await site.add_load("flexible", "first", 800, daily_amount=4, earliest="21:10", finish_by="02:00")
    await site.add_load("surplus", "second", 1200)
    for kind in ("battery", "solar", "hot_water"):
        await site.add(kind)
    await site.add("car", at_home=PERSON)
    for subentry in list(house.entry.subentries.values()):
        # As a later version might, each form has gained a field.
        data = {**subentry.data, "owner": CANARY}
        house.hass.config_entries.async_update_subentry(
            house.entry, subentry, title=f"{CANARY} {subentry.title}", data=data
        )
    await house.settle()
    street = Street(house, tmp_path)
    await street.open()
    await street.join()
    plug.press_start()
    await house.wait(minutes=1)
    await house.set_mode("canary_dryer", "run_now")
    for is_here in (True, False, True):
        await site.by_hand(PLUGGED_IN, is_here)
        await house.until(house.now + 6 * MINUTE, step=120)
    yield street
    await street.shut()
    street.database.close()


def replayed(file, tmp_path, method="exact"):
    (tmp_path / "diagnostics.json").write_text(json.dumps(file))
    result = CliRunner().invoke(app, ["plan", str(tmp_path / "diagnostics.json"), "--json", "--method", method])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


async def test_a_whole_home_is_replayed_without_a_name_an_id_or_a_time_in_the_past(
    house, street, download, tmp_path, caplog
):
    hass, file = house.hass, await download()
    data, text = file["data"], json.dumps(file["data"])
    community = house.subentry("Elm Road").data
    secrets = [PASSWORD, community["token"], community["page_key"]]
    private = [CANARY, "Elm Road", community["url"], *secrets, *house.entry.subentries]
    private += [*hass.states.async_entity_ids(), *(each.id for each in er.async_get(hass).entities.values())]
    private += [each.id for each in dr.async_entries_for_config_entry(dr.async_get(hass), house.entry.entry_id)]
    assert [each for each in private if each.lower() in text.lower()] == []
    assert CANARY not in json.dumps(file).lower()
    assert [each for each in secrets if each in "".join(own_log(caplog))] == []

    times = [datetime.fromisoformat(each) for each in re.findall(r'"(\d{4}-\d\d-\d\dT[^"]+)"', text)]
    assert min(times) == datetime.fromisoformat(data["scenario"]["start"]) == at("22:15")
    assert not re.findall(r'"\d\d:\d\d', text), "Times of day are the household's routine"
    assert max(job.get("running_minutes", 0) - job.get("min_on_minutes", 0) for job in data["scenario"]["jobs"]) <= 0
    car = next(each for each in data["appliances"] if each["label"] == "car 1")
    assert (set(car), car["settings"]["target"]) == ({"label", "enabled", "mode", "settings"}, 80)

    plan, obeyed = replayed(file, tmp_path, "fast"), house.entry.runtime_data.loop.outlook.plan
    assert {"programme 1", "flexible 1", "flexible 1 (2)", "hot_water 1", "car 1"} <= set(plan["jobs"])
    assert (plan["cost"], plan["grid_kw"]) == (approx(obeyed.cost), approx(obeyed.grid_kw))
    assert {name: job["slots"] for name, job in plan["jobs"].items()} == {
        name: job["slots"] for name, job in data["plan"]["jobs"].items()
    }


def own_log(caplog):
    records = [*caplog.get_records("setup"), *caplog.get_records("call")]
    return [each.getMessage() for each in records if each.name.startswith("custom_components.peakless")]


async def test_a_run_that_is_under_way_is_replayed(house, held, pump, download, tmp_path):
    await house.until(at("02:20", 1), step=600)
    file = await download()
    plan, original = replayed(file, tmp_path), house.entry.runtime_data.loop.outlook.plan
    assert set(plan["jobs"]) == {"programme 1", "flexible 1", "flexible 1 (2)"}
    assert (plan["cost"], plan["grid_kw"]) == (approx(original.cost), approx(original.grid_kw))


async def test_the_diagnostics_of_the_first_release_are_still_replayed(house, held, tmp_path):
    outlook = house.entry.runtime_data.loop.outlook
    data = {"settings": {}, "state": {}, "ledgers": {}, "scenario": outlook.scenario.to_dict(), "plan": {}}
    assert replayed({"data": data}, tmp_path)["jobs"]["Dishwasher"]["slots"] == [*outlook.plan.jobs["Dishwasher"].slots]


async def test_a_price_error_is_named_by_its_code(house, dishwasher, download):
    house.hass.states.async_set(PRICES, "0.3", {"unit_of_measurement": CANARY, "prices": [CANARY]})
    await house.settle()
    file = await download()
    assert file["data"]["price_error"]
    assert not [each for each in (CANARY, PRICES) if each in json.dumps(file)]


async def test_a_failed_plan_can_be_reported_without_the_log(house, held, download, tmp_path):
    with patch("custom_components.peakless.solver_core.planning.planner.verify", return_value=["Dishwasher is late"]):
        await house.until(at("22:16"))
    file = await download()
    *_, place, error = file["data"]["traceback"]
    assert (error, place.partition(":")[0]) == ("PlanningError", "planning/planner.py")
    assert "dishwasher" not in json.dumps(file).lower()
    assert replayed(file, tmp_path)["status"] == "optimal"


async def test_a_repair_that_lasts_names_nothing_in_the_file_and_outlasts_a_stop(house, held, download):
    held.drop_out()
    await house.let_go("Dishwasher", "removed")
    await house.wait(minutes=5)
    file = await download()
    assert [each["issue_id"].rpartition("_")[0] for each in file["issues"]] == ["not_released"]
    assert "dishwasher" not in json.dumps(file).lower()

    await house.let_go("Peakless", "stop")
    (stored,) = (each for each in house.storage[ir.STORAGE_KEY]["data"]["issues"] if each["domain"] == "peakless")
    assert stored["translation_placeholders"]["entity"] == held.entity_id


async def test_a_lasting_repair_of_the_first_release_is_kept_and_names_nothing(house, download):
    plug = f"switch.{CANARY}"
    ir.async_create_issue(
        house.hass,
        "peakless",
        f"not_released_{plug}",
        data={"issue": "not_released", "subject": plug},
        is_fixable=True,
        is_persistent=True,
        severity=ir.IssueSeverity.ERROR,
        translation_key="not_released",
        translation_placeholders={"entity": plug, "position": "on"},
    )
    await house.set_up()
    assert CANARY not in json.dumps(await download())
    assert house.issues["not_released"].translation_placeholders["entity"] == plug
    await house.let_go("Peakless", "entry removed")
    assert house.issues["not_released"].is_persistent
