"""From "Add integration" to a plan, in a browser, with nothing installed but the release zip.

The two homes take turns in one Home Assistant, which saves starting another.
"""

import re
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import replace
from datetime import UTC, datetime

import aiohttp
import pytest
import pytest_asyncio

from peakless.demo import solaredge
from peakless.demo.brands import BrandHardware, SolarEdgePremises, house_helpers
from peakless.demo.client import Client
from peakless.demo.feed import Feed
from peakless.demo.house import Machine
from peakless.demo.kasa_plug import KasaPlug
from peakless.demo.prices import made_up, published_days, sensor_state
from peakless.demo.solaredge import StorageCommand, StorageControl
from solver_core.model import HOUR

from .browser import launch, logged_in
from .setting_up import Effort, enter_prices, fill_in_found_devices, open_set_up, tick_found_devices
from .shifted import BERLIN, complaints, shifted_instance
from .waiting import until

expect = pytest.importorskip("playwright.async_api", reason="needs the live environment").expect
pytestmark = pytest.mark.asyncio(loop_scope="module")

FIRST_EVENING, EVENING = (datetime(2026, 1, day, 21, 5, tzinfo=BERLIN) for day in (13, 14))
STORM = datetime(2026, 1, 14, 1, tzinfo=BERLIN)
TO_FIND_IT = ["search", "integration"]
"""What is typed and chosen in "Add integration", before the first form."""


def with_storm(quote):
    """Power is cheapest when the storm begins, and the home is paid for using it in the next four hours."""
    hours = (quote.start - STORM) / HOUR
    return replace(quote, price=-0.4 + 0.05 * hours) if 0 <= hours < 4 else quote


class NewHome:
    """A Home Assistant that has no Peakless yet. Only Home Connect is signed in."""

    def __init__(self, folder, session, browser):
        configuration = {"recorder": {}, "energy": {}, **house_helpers()}
        self.instance, self.clock = shifted_instance(folder, 8130, FIRST_EVENING, configuration)
        self.client, self.browser = Client(session, self.instance), browser
        self.brands = BrandHardware(SolarEdgePremises(zone=BERLIN), self.clock)
        self.plug = KasaPlug("Kitchen plug", Machine([(1200, 2000), (6000, 100)]), clock=self.clock)
        self.feed = Feed(self.client, self.brands.premises, [self.brands.dishwasher])

    async def publish_prices(self, now):
        quotes = [with_storm(quote) for day in published_days(now, BERLIN) for quote in made_up(day, BERLIN)]
        await self.client.call("POST", "/api/states/sensor.prices", sensor_state(quotes, now))

    async def follow_clock(self):
        await self.feed.follow(datetime.fromtimestamp(self.clock(), UTC))

    async def goes_on_until(self, condition):
        async def holds():
            await self.follow_clock()
            return condition()

        await until(holds)

    async def next_start(self, slug):
        return datetime.fromisoformat((await self.client.state(f"sensor.{slug}_next_start"))["state"])

    async def remove(self, *domains):
        for domain in domains:
            for entry in await self.client.call("GET", f"/api/config/config_entries/entry?domain={domain}"):
                await self.client.call("DELETE", f"/api/config/config_entries/entry/{entry['entry_id']}")

    @asynccontextmanager
    async def adding_peakless(self, effort):
        url, now = f"{self.instance.url}/config/integrations", datetime.fromtimestamp(self.clock(), UTC)
        async with logged_in(self.browser, url, "owner", "password", now=now) as page:
            await page.route("**/api/config/config_entries/{flow,subentries/flow}{,/*}", effort.watch)
            await open_set_up(page)
            yield page


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def home(tmp_path_factory):
    async with AsyncExitStack() as stack:
        session = await stack.enter_async_context(aiohttp.ClientSession())
        home = NewHome(tmp_path_factory.mktemp("home"), session, await stack.enter_async_context(launch()))
        await stack.enter_async_context(home.brands.serving(home.instance))
        await stack.enter_async_context(home.plug)
        stack.push_async_callback(home.instance.stop)
        await home.instance.start()
        await home.client.onboard("owner", "password")
        yield home
    assert complaints(home.instance) == []


async def open_panel(page):
    await page.locator("ha-sidebar").get_by_role("link", name="Peakless").click()
    return page.locator("peakless-panel")


async def test_four_forms_lead_to_a_planned_battery_panels_and_connected_dishwasher(home):
    brands, effort = home.brands, Effort()
    battery, inverter = brands.premises.battery, brands.premises.inverter
    battery.level = battery.lowest
    await home.follow_clock()
    await brands.add_integrations(home.client)
    await home.publish_prices(FIRST_EVENING)

    async with home.adding_peakless(effort) as page:
        dialog = page.locator("dialog-data-entry-flow")
        await enter_prices(dialog)
        await tick_found_devices(dialog)
        await dialog.get_by_role("button", name="Next").click()
        await fill_in_found_devices(dialog)
        # The test takes minutes.
        await dialog.locator("ha-switch", has_text="Test it now").click()
        assert (inverter.writes, brands.cloud.starts_asked) == (0, [])
        await dialog.get_by_role("button", name="Submit").click()
        await dialog.get_by_role("button", name="Finish").click()

        panel = await open_panel(page)
        dishwasher = panel.get_by_role("listitem", name="Bosch dishwasher", exact=True)
        await expect(dishwasher).to_contain_text("Waits for you to allow remote start")
        brands.dishwasher.load()
        await expect(dishwasher).to_contain_text(re.compile(r"Waits until 01:00: €0\.\d\d cheaper than now"))
        for name in ("Bosch dishwasher", "Battery"):
            await expect(panel.get_by_role("group", name=name, exact=True).locator(".run").first).to_be_visible()
        await expect(panel.get_by_role("listitem", name="Solar", exact=True)).to_contain_text("Not limited")
        await panel.get_by_role("slider", name="Time in the plan").press("Home")
        for _ in range(15):
            await page.keyboard.press("PageUp")
        await expect(panel.get_by_role("slider")).to_have_attribute("aria-valuetext", re.compile(r"Sun 5\.9\skW"))

    assert effort.forms == ["user", "tariff", "found", "devices"]
    assert effort.values == {
        "next_step_id": "select",
        "fee_per_kwh": "number",
        "vat_percent": "number",
        "devices": "select",
        "programme.duration_minutes": "number",
        "programme.energy_kwh": "number",
        "battery.capacity_kwh": "number",
        "battery.power_kw": "number",
        "battery.test_first": "boolean",
        "solar.power_kw": "number",
    }

    assert brands.cloud.starts_asked == []
    assert [await home.next_start(slug) for slug in ("bosch_dishwasher", "battery")] == [STORM, STORM]
    home.clock.move_to(STORM.timestamp())
    await home.goes_on_until(lambda: brands.dishwasher.is_running and battery.watts == battery.rated_watts)
    assert inverter.registers[solaredge.CONTROL_MODE] == StorageControl.REMOTE
    assert inverter.registers[solaredge.COMMAND_MODE] == StorageCommand.CHARGE_FROM_SOLAR_AND_GRID

    await home.remove("peakless")
    assert inverter.registers[solaredge.CONTROL_MODE] == StorageControl.SELF_CONSUMPTION
    assert brands.cloud.starts_asked == ["Dishcare.Dishwasher.Program.Eco50"]


async def test_three_forms_and_ten_values_lead_to_a_scheduled_dishwasher_on_a_plug(home):
    """This one comes last, since it removes what Peakless would find."""
    client, plug, effort = home.client, home.plug, Effort()
    await home.remove("peakless", "home_connect", "solaredge_modbus", "forecast_solar")
    await client.command("energy/save_prefs", energy_sources=[])
    home.clock.move_to(EVENING.timestamp())

    await client.add_integration("tplink", {"host": plug.address})
    await client.wait_for_entity("sensor.kitchen_plug_current_consumption")
    await home.publish_prices(EVENING)

    async with home.adding_peakless(effort) as page:
        dialog = page.locator("dialog-data-entry-flow")
        await enter_prices(dialog)
        await dialog.get_by_role("textbox", name="Name").fill("Dishwasher")
        await dialog.get_by_role("button", name="Plug Select").click()
        await page.get_by_role("option").filter(has_text="Kitchen plug").filter(has_not_text="LED").click()
        await dialog.locator("ha-switch", has_text="Hold it by cutting the power").click()
        await dialog.get_by_role("button", name="Submit").click()
        await dialog.get_by_text("start it as you always do").wait_for()
        await dialog.get_by_role("button", name="Finish").click()

        await client.wait_for_entity("sensor.dishwasher_status")
        plug.press_start()
        panel = await open_panel(page)
        await panel.get_by_text("Dishwasher").first.wait_for()
        await until(lambda: not plug.on)
    status, start = await client.state("sensor.dishwasher_status"), await home.next_start("dishwasher")

    assert sorted(effort.values) == ["fee_per_kwh", "hold", "name", "next_step_id", "switch", "vat_percent"]
    assert len([*TO_FIND_IT, *effort.values]) <= 10
    assert effort.forms == ["user", "tariff", "user"]
    # The made-up prices are lowest at 03:00, and the programme is taken to last two hours.
    assert (status["state"], start) == ("waiting", datetime(2026, 1, 15, 2, tzinfo=BERLIN))
