"""The files that are installed: their words, and a copy that has lost the solver."""

import inspect
import io
import json
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from unittest.mock import patch

import probatio
import pytest
import yaml
from homeassistant.config_entries import HANDLERS
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import ObjectSelector
from homeassistant.loader import async_get_integration
from homeassistant.setup import async_setup_component
from PIL import Image
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.peakless.common.issues import Issue
from custom_components.peakless.devices.registry import DEVICE_KINDS
from custom_components.peakless.flows.home import HomeFlow
from custom_components.peakless.flows.options import HomeOptionsFlow
from custom_components.peakless.flows.tariff import tariff_form
from custom_components.peakless.forms.texts import Texts
from custom_components.peakless.solver_core.control.devices.base.view import Status
from custom_components.peakless.solver_core.control.devices.base.wishes import Mode, Refusal
from custom_components.peakless.sources import SOURCES
from peakless.release import build_zip

FOLDER = Path(__file__).parents[2] / "custom_components" / "peakless"
WORDS = json.loads((FOLDER / "translations" / "en.json").read_text(encoding="utf-8"))
ICONS = json.loads((FOLDER / "icons.json").read_text(encoding="utf-8"))
ONLY_IF_THERE = {"battery", "curtails", "daily_writes", "forecast_entries"}

TRY_TO_SET_UP = """
import asyncio, sys
from homeassistant import config_entries, core, loader
from homeassistant.helpers import translation
from pytest_homeassistant_custom_component.common import MockConfigEntry, async_test_home_assistant

async def main():
    async with async_test_home_assistant(config_dir=sys.argv[1]) as hass:
        hass.data.pop(loader.DATA_CUSTOM_COMPONENTS)
        step = await hass.config_entries.flow.async_init("peakless", context={"source": "user"})
        words = await translation.async_get_translations(hass, "en", "config", ["peakless"])
        print(words[f"component.peakless.config.abort.{step['reason']}"])
        entry = MockConfigEntry(domain="peakless")
        entry.add_to_hass(hass)
        await hass.config_entries.async_setup(entry.entry_id)
        print(entry.reason)
        await hass.async_stop(force=True)

asyncio.run(main())
"""


@pytest.mark.parametrize("left_of_the_link", ["nothing", "text", "dangling"])
def test_a_copy_without_the_solver_says_what_to_do(tmp_path, left_of_the_link):
    copy = shutil.copytree(FOLDER, tmp_path / "custom_components" / "peakless", symlinks=True)
    if left_of_the_link != "dangling":
        (copy / "solver_core").unlink()
    if left_of_the_link == "text":
        (copy / "solver_core").write_text("../../solver_core")
    command = [sys.executable, "-I", "-c", TRY_TO_SET_UP, tmp_path]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.stdout.count("unpack peakless.zip from a release") == 2, result.stderr


async def test_the_form_of_such_a_copy_only_aborts(house):
    await (await async_get_integration(house.hass, "peakless")).async_get_platform("config_flow")
    with patch("custom_components.peakless.compat.installation.IS_COMPLETE", False), patch.dict(HANDLERS):
        runpy.run_path(str(FOLDER / "config_flow.py"), run_name="custom_components.peakless.config_flow")
        step = await house.hass.config_entries.flow.async_init("peakless", context={"source": "user"})
    assert (step["type"], step["reason"]) == ("abort", "incomplete")


def assert_explained(schema, words):
    fields = {str(key) for key, value in schema.schema.items() if not isinstance(value, section)}
    assert set(words["data"]) == set(words["data_description"]) == fields | ({*words["data"]} & ONLY_IF_THERE)
    for key, value in schema.schema.items():
        if isinstance(value, section):
            assert_explained(value.schema, words["sections"][str(key)])
        elif isinstance(value, ObjectSelector):
            columns = WORDS["selector"][value.config["translation_key"]]["fields"]
            assert {name: set(each) for name, each in columns.items()} == {
                name: {"name", "description"} for name in value.config["fields"]
            }


async def test_every_price_source_has_its_words(house):
    steps, fields = WORDS["config"]["step"], {}
    flow, texts = HomeFlow(), await Texts.async_load(house.hass)
    flow.hass = house.hass
    for source in SOURCES.values():
        form = tariff_form(house.hass, source, "EUR", texts, with_meter=True)
        for key, value in form.schema(flow, {}).schema.items():
            if isinstance(value, section) and key in fields:
                value.schema = value.schema.extend(fields[key].schema.schema)
            fields[key] = value
    assert_explained(probatio.Schema(fields), steps["tariff"])
    can_be_chosen = SOURCES.keys() - {"community"}
    assert set(steps["user"]["menu_options"]) == can_be_chosen
    assert {f"about_{key}" for key in can_be_chosen} <= set(WORDS["common"])


async def test_every_field_has_a_label_and_help(house, site):
    entries = house.hass.config_entries
    await site.set_up()
    step = await entries.options.async_init(house.entry.entry_id)
    assert_explained(step["data_schema"], WORDS["options"]["step"]["init"])
    for kind in (*DEVICE_KINDS, "community"):
        step = await entries.subentries.async_init((house.entry.entry_id, kind), context={"source": "user"})
        assert_explained(step["data_schema"], WORDS["config_subentries"][kind]["step"][step["step_id"]])


async def test_the_forms_of_a_home_that_has_joined_have_labels_and_help(house):
    entries, data = house.hass.config_entries, {"url": "https://hub.invalid"}
    community = {"subentry_id": "joined", "subentry_type": "community", "title": "Us", "unique_id": None, "data": data}
    entry = MockConfigEntry(domain="peakless", data={"currency": "EUR"}, subentries_data=[community])
    entry.add_to_hass(house.hass)
    step = await entry.start_reauth_flow(house.hass)
    assert_explained(step["data_schema"], WORDS["config"]["step"]["reauth_confirm"])
    context = {"source": "reconfigure", "subentry_id": "joined"}
    step = await entries.subentries.async_init((entry.entry_id, "community"), context=context)
    assert_explained(step["data_schema"], WORDS["config_subentries"]["community"]["step"]["reconfigure"])


def test_every_entity_action_and_section_has_an_icon():
    def sections(tree, flow):
        return {name: set(step["sections"]) for name, step in tree[flow]["step"].items() if "sections" in step}

    def entities(tree):
        return {(platform, key) for platform, keys in tree["entity"].items() for key in keys}

    assert entities(ICONS) == entities(WORDS)
    assert set(ICONS["services"]) == set(WORDS["services"])
    for flow in ("config", "options"):
        assert sections(ICONS, flow) == sections(WORDS, flow)


async def test_the_brand_image_is_in_the_zip_and_is_served(house, hass_client, tmp_path):
    assert await async_setup_component(house.hass, "brands", {})
    client = await hass_client()
    with zipfile.ZipFile(build_zip(tmp_path / "peakless.zip")) as archive:
        for name, pixels in (("icon.png", 256), ("icon@2x.png", 512)):
            image = archive.read(f"brand/{name}")
            assert Image.open(io.BytesIO(image)).size == (pixels, pixels)
            assert await (await client.get(f"/api/brands/integration/peakless/dark_{name}")).read() == image


@pytest.mark.parametrize("kind", ["battery", "car", "hot_water", "programme", "solar", "options"])
def test_every_error_of_a_form_has_its_words(kind):
    flow = HomeOptionsFlow if kind == "options" else DEVICE_KINDS[kind].flow
    source = inspect.getsource(inspect.getmodule(flow))
    errors = set(re.findall(r'\{(?:"base"|key|CONF_\w+|\w+\.\w+): "(\w+)"\}', source))
    assert errors
    assert set((WORDS["options"] if kind == "options" else WORDS["config_subentries"][kind])["error"]) >= errors


def test_every_state_repair_action_and_error_has_its_words():
    source = "".join(path.read_text(encoding="utf-8") for path in FOLDER.rglob("*.py"))
    assert set(WORDS["entity"]["sensor"]["status"]["state"]) == set(Status)
    assert set(WORDS["entity"]["select"]["mode"]["state"]) == set(Mode)
    assert set(WORDS["issues"]) == set(Issue)
    assert set(WORDS["services"]) == set(yaml.safe_load((FOLDER / "services.yaml").read_text(encoding="utf-8")))
    price_errors = set(re.findall(r'PriceError\("(\w+)"', source))
    assert set(WORDS["config"]["error"]) >= price_errors
    assert set(WORDS["exceptions"]) >= {
        *Refusal,
        *price_errors,
        *re.findall(r'(?:translation_key=|refusal\()"(\w+)"', source),
    }
