"""Takes the guide's screenshots from the live demo, and writes them to docs/images/guide.

unshare --net .venv/live/bin/python -m tests.live.screenshots
"""

import asyncio
import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

from benchmarks.live.loopback import enter_loopback
from tests.live.browser import launch, logged_in
from tests.live.demo import running_demo
from tests.live.setting_up import enter_prices, fill_in_found_devices, open_set_up, tick_found_devices

IMAGES = Path(__file__).parents[2] / "docs" / "images" / "guide"
INTEGRATION_PAGE = "/config/integrations/integration/peakless"
FORMS = ("Dishwasher", "Car", "Hot water", "Pool pump")
BLANK_FORMS = {"Battery": "Add a battery", "Solar": "Add a solar inverter"}
"""The guide shows these for other brands, while the demo's own have a profile."""
ROWS = ("Dishwasher", "Car", "Hot water", "Battery", "Solar", "Dehumidifier")
WINDOW = {"width": 1000, "height": 1100}
OBSERVE_ONLY = """document.querySelector("home-assistant").hass
    .callService("switch", "turn_on", { entity_id: "switch.peakless_observe_only" })"""
DRAWING_SECONDS = 2
"""Home Assistant loads a form's fields and icons after it has opened the dialog."""


async def save(page, name, *parts, margin=0):
    """Save the smallest rectangle that holds all parts, with a palette so that the file stays small."""
    await page.mouse.move(0, 0)
    await parts[0].evaluate("part => part.scrollIntoView({ block: 'center' })")
    await asyncio.sleep(DRAWING_SECONDS)
    boxes = [await part.bounding_box() for part in parts]
    left = min(box["x"] for box in boxes) - margin
    top = min(box["y"] for box in boxes) - margin
    right = max(box["x"] + box["width"] for box in boxes) + margin
    bottom = max(box["y"] + box["height"] for box in boxes) + margin
    png = await page.screenshot(clip={"x": left, "y": top, "width": right - left, "height": bottom - top})
    picture = Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    picture.save(IMAGES / f"{name.lower().replace(' ', '-')}.png", optimize=True)


async def take_card(page, url):
    await page.goto(f"{url}/peakless")
    for name in ROWS:
        await save(page, f"{name} row", page.get_by_role("listitem", name=name, exact=True))
    await page.get_by_role("group", name="Car").get_by_role("button").first.click()
    plan = page.locator("peakless-panel section").filter(has=page.get_by_role("heading", name="Plan", exact=True))
    await save(page, "timeline", plan, margin=12)


async def take_forms(page, url):
    dialog = page.locator("dialog-data-entry-flow dialog").first

    await page.goto(url + INTEGRATION_PAGE)
    logo = page.get_by_role("img", name="Peakless")
    await save(page, "integration", logo, page.locator("ha-config-entry-row").get_by_role("listitem").first, margin=20)

    for name in FORMS:
        await page.goto(url + INTEGRATION_PAGE)
        row = page.locator("ha-config-sub-entry-row").filter(has=page.get_by_text(name, exact=True))
        await row.get_by_role("button", name="Change settings").click()
        await save(page, f"{name} form", dialog)

    for name, button in BLANK_FORMS.items():
        await page.goto(url + INTEGRATION_PAGE)
        await page.get_by_role("button", name=button).click()
        await save(page, f"{name} form", dialog)

    await page.goto(url + INTEGRATION_PAGE)
    await page.get_by_role("button", name="Configure").click()
    await save(page, "home form", dialog)

    await page.goto(url + INTEGRATION_PAGE)
    await page.locator("ha-config-entry-row").get_by_role("button", name="Menu").first.click()
    await page.get_by_role("menuitem", name="Reconfigure").click()
    await page.get_by_text("A sensor with a list of prices").wait_for()
    await save(page, "sources form", dialog)
    await page.get_by_text("A sensor with a list of prices").click()
    await page.get_by_text("More about export").click()
    await asyncio.sleep(DRAWING_SECONDS)
    await page.get_by_text("You pay 0.").scroll_into_view_if_needed()
    await save(page, "prices form", dialog)


async def take_phone(page, url):
    await page.goto(f"{url}/peakless-demo")
    phone = page.locator("hui-iframe-card")
    await phone.scroll_into_view_if_needed()
    await phone.frame_locator("iframe").get_by_text("Run now").first.wait_for()
    await save(page, "notification", phone)


async def take_observe_only(page, url):
    """This releases the demo's devices, so it comes last."""
    await page.goto(f"{url}/peakless")
    summary = page.locator("peakless-panel section.summary")
    await summary.wait_for()
    await page.evaluate(OBSERVE_ONLY)
    await page.get_by_text("Peakless is only observing").wait_for()
    await save(page, "observe only", page.locator("peakless-panel .notices"), summary, margin=12)


async def take_set_up(page, url):
    flow = page.locator("dialog-data-entry-flow")
    dialog = flow.locator("dialog").first
    await page.goto(f"{url}/config/integrations")
    await open_set_up(page)
    await enter_prices(flow)
    await tick_found_devices(flow)
    await save(page, "found devices", dialog)
    await flow.get_by_role("button", name="Next").click()
    await fill_in_found_devices(flow)
    # All three sections would be too long for a picture.
    for section in ("Appliance: Bosch dishwasher", "Solar panels: SolarEdge"):
        await flow.get_by_role("button", name=section).click()
    await save(page, "found questions", dialog)


async def take(demo, *series):
    options = {"viewport": WINDOW, "timezone_id": demo.zone}
    async with launch() as browser, logged_in(browser, demo.url, demo.username, demo.password, **options) as page:
        await page.locator("ha-sidebar").wait_for()
        for take_series in series:
            await take_series(page, demo.url)


if __name__ == "__main__":
    if not enter_loopback():
        sys.exit("Run this under `unshare --net`, so that Home Assistant has nothing but loopback.")
    with tempfile.TemporaryDirectory() as folder:
        with running_demo(Path(folder), empty=True) as running:
            asyncio.run(take(running, take_set_up))
        with running_demo(Path(folder)) as running:
            asyncio.run(take(running, take_card, take_forms, take_phone, take_observe_only))
