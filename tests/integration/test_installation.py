"""The files that are installed: their words, and a copy that has lost the solver."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import probatio
import pytest
import yaml
from homeassistant.data_entry_flow import FlowHandler, section

from custom_components.peakless.flows.appliances import APPLIANCE_FLOWS
from custom_components.peakless.flows.tariff import tariff_form
from custom_components.peakless.issues import Issue
from custom_components.peakless.solver_core.control import Mode, Refusal, Status
from custom_components.peakless.sources import SOURCES

FOLDER = Path(__file__).parents[2] / "custom_components" / "peakless"
WORDS = json.loads((FOLDER / "translations" / "en.json").read_text(encoding="utf-8"))
ONLY_IF_THERE = {"battery", "forecast_entries"}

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


def assert_explained(schema, words):
    fields = {str(key) for key, value in schema.schema.items() if not isinstance(value, section)}
    assert set(words["data"]) == set(words["data_description"]) == fields | ({*words["data"]} & ONLY_IF_THERE)
    for key, value in schema.schema.items():
        if isinstance(value, section):
            assert_explained(value.schema, words["sections"][str(key)])


async def test_every_price_source_has_its_words(house):
    steps, fields = WORDS["config"]["step"], {}
    for source in SOURCES.values():
        form = tariff_form(house.hass, source, with_meter=True)
        for key, value in form.schema(FlowHandler(), {}).schema.items():
            if isinstance(value, section) and key in fields:
                value.schema = value.schema.extend(fields[key].schema.schema)
            fields[key] = value
    assert_explained(probatio.Schema(fields), steps["tariff"])
    assert set(steps["user"]["menu_options"]) == set(SOURCES)
    assert {f"about_{key}" for key in SOURCES} <= set(WORDS["common"])


async def test_every_field_has_a_label_and_help(house):
    entries = house.hass.config_entries
    await house.set_up()
    step = await entries.options.async_init(house.entry.entry_id)
    assert_explained(step["data_schema"], WORDS["options"]["step"]["init"])
    for kind in APPLIANCE_FLOWS:
        step = await entries.subentries.async_init((house.entry.entry_id, kind), context={"source": "user"})
        assert_explained(step["data_schema"], WORDS["config_subentries"][kind]["step"]["user"])
        if kind == "battery":
            step = await entries.subentries.async_configure(step["flow_id"], {})
            assert_explained(step["data_schema"], WORDS["config_subentries"][kind]["step"]["settings"])


@pytest.mark.parametrize("kind", ["battery", "car", "hot_water", "solar", "options"])
def test_every_error_of_a_form_has_its_words(kind):
    source = (FOLDER / "flows" / f"{kind}.py").read_text(encoding="utf-8")
    errors = set(re.findall(r'\{(?:"base"|key|const\.\w+): "(\w+)"\}', source))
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
