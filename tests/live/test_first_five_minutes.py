"""From "Add integration" to a scheduled dishwasher, in a browser, with nothing installed but the release zip."""

from datetime import datetime

import aiohttp

from peakless.demo.client import Client
from peakless.demo.house import Machine
from peakless.demo.kasa_plug import KasaPlug
from peakless.demo.prices import made_up, published_days, sensor_state

from .browser import logged_in
from .shifted import BERLIN, complaints, shifted_instance
from .waiting import until

EVENING = datetime(2026, 1, 14, 21, 5, tzinfo=BERLIN)
MOST_FORMS, MOST_VALUES = 3, 10
TO_FIND_IT = ["search", "integration"]
"""What is typed and chosen in "Add integration", before the first form."""


class Effort:
    """Counts from what passes between the browser and the flows: each form shown, and each answer that was changed."""

    def __init__(self):
        self.forms, self.values, self._offered = [], [], {}

    async def watch(self, route):
        response = await route.fetch()
        self.values += [name for name, value in flat(route.request.post_data_json or {}) if self._is_new(name, value)]
        if (step := await response.json()).get("type") in ("form", "menu"):
            self.forms.append(step["step_id"])
            self._offered = dict(offered(step["data_schema"]))
        await route.fulfill(response=response)

    def _is_new(self, name, value):
        return name in self._offered and value != self._offered[name]


def offered(fields):
    for field in fields:
        if "schema" in field:
            yield from offered(field["schema"])
        else:
            yield field["name"], field.get("description", {}).get("suggested_value", field.get("default"))


def flat(answers):
    for name, value in answers.items():
        yield from flat(value) if isinstance(value, dict) else [(name, value)]


async def set_up(page):
    await page.get_by_role("button", name="Add integration").click()
    await page.locator("dialog-add-integration").get_by_role("textbox").fill("Peakless")
    await page.get_by_role("button", name="Peakless").click()
    dialog = page.locator("dialog-data-entry-flow")

    await dialog.get_by_text("A sensor with a list of prices").click()

    await dialog.get_by_role("spinbutton", name="Fee per kWh").fill("0.15")
    await dialog.get_by_role("spinbutton", name="VAT").fill("19")
    await dialog.get_by_text("You pay 0.3").wait_for()
    await dialog.get_by_role("button", name="Submit").click()

    await dialog.get_by_role("textbox", name="Name").fill("Dishwasher")
    await dialog.get_by_role("button", name="Plug Select").click()
    await page.get_by_role("option").filter(has_text="Kitchen plug").filter(has_not_text="LED").click()
    await dialog.locator("ha-switch", has_text="Hold it by cutting the power").click()
    await dialog.get_by_role("button", name="Submit").click()

    await dialog.get_by_text("start it as you always do").wait_for()
    await dialog.get_by_role("button", name="Finish").click()


async def test_three_forms_and_ten_values_lead_to_a_scheduled_dishwasher(tmp_path, browser):
    instance, clock = shifted_instance(tmp_path, 8130, EVENING, {"recorder": {}})
    quotes = [quote for day in published_days(EVENING, BERLIN) for quote in made_up(day, BERLIN)]
    machine, effort = Machine([(1200, 2000), (6000, 100)]), Effort()

    async with KasaPlug("Kitchen plug", machine, clock=clock) as plug, aiohttp.ClientSession() as session:
        client = Client(session, instance)
        try:
            await instance.start()
            await client.onboard("owner", "password")
            await client.add_integration("tplink", {"host": plug.address})
            await client.wait_for_entity("sensor.kitchen_plug_current_consumption")
            await client.call("POST", "/api/states/sensor.prices", sensor_state(quotes, EVENING))

            async with logged_in(browser, f"{instance.url}/config/integrations", "owner", "password") as page:
                await page.route("**/api/config/config_entries/{flow,subentries/flow}{,/*}", effort.watch)
                await set_up(page)
                await client.wait_for_entity("sensor.dishwasher_status")
                plug.press_start()
                await page.locator("ha-sidebar").get_by_role("link", name="Peakless").click()
                await page.locator("peakless-panel").get_by_text("Dishwasher").first.wait_for()
                await until(lambda: not plug.on)
            status = await client.state("sensor.dishwasher_status")
            start = datetime.fromisoformat((await client.state("sensor.dishwasher_next_start"))["state"])
        finally:
            await instance.stop()

    assert sorted(effort.values) == ["fee_per_kwh", "hold", "name", "next_step_id", "switch", "vat_percent"]
    assert len(TO_FIND_IT + effort.values) <= MOST_VALUES
    assert effort.forms == ["user", "tariff", "user"]
    assert len(effort.forms) <= MOST_FORMS
    # The made-up prices are lowest at 03:00, and the programme is taken to last two hours.
    assert (status["state"], start) == ("waiting", datetime(2026, 1, 15, 2, tzinfo=BERLIN))
    assert complaints(instance) == []
