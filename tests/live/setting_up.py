"""The steps of the set-up in a browser, and the effort that they take."""

import re

FOUND = ("Appliance: Bosch dishwasher", "Battery: SolarEdge", "Solar panels: SolarEdge")
TYPED = {
    "Length of a run": "195",
    "Energy of a run": "0.85",
    "Capacity": "10",
    "Highest power": "4",
    "Inverter power": "10",
}
"""What no entity of the demo's hardware tells."""


class Effort:
    """Counts from what passes between the browser and the flows: each form shown, and each answer that was changed."""

    def __init__(self):
        self.forms = []
        self.values = {}
        """The kind of each changed field, such as "number", "entity" or "action", by its section and name."""
        self._fields = {}

    async def watch(self, route):
        response = await route.fetch()
        for name, value in flat_answers(route.request.post_data_json or {}):
            if (field := self._fields.get(name)) and value != offered(field):
                (self.values[name],) = field.get("selector") or [field["type"]]
        if (step := await response.json()).get("type") in ("form", "menu"):
            self.forms.append(step["step_id"])
            self._fields = dict(flat_fields(step["data_schema"]))
        await route.fulfill(response=response)


def offered(field):
    return field.get("description", {}).get("suggested_value", field.get("default"))


def flat_fields(fields, section=""):
    for field in fields:
        if "schema" in field:
            yield from flat_fields(field["schema"], f"{field['name']}.")
        else:
            yield section + field["name"], field


def flat_answers(answers, section=""):
    for name, value in answers.items():
        yield from flat_answers(value, f"{name}.") if isinstance(value, dict) else [(section + name, value)]


async def open_set_up(page):
    await page.get_by_role("button", name="Add integration").click()
    await page.locator("dialog-add-integration").get_by_role("textbox").fill("Peakless")
    await page.get_by_role("button", name="Peakless").click()


async def enter_prices(dialog):
    await dialog.get_by_text("A sensor with a list of prices").click()
    await dialog.get_by_role("spinbutton", name="Fee per kWh").fill("0.15")
    await dialog.get_by_role("spinbutton", name="VAT").fill("19")
    await dialog.get_by_text(re.compile(r"You pay 0\.[34]")).wait_for()
    await dialog.get_by_role("button", name="Submit").click()


async def tick_found_devices(dialog):
    for label in FOUND:
        await dialog.get_by_text(label).click()


async def fill_in_found_devices(dialog):
    for label, value in TYPED.items():
        await dialog.get_by_role("spinbutton", name=label).fill(value)
