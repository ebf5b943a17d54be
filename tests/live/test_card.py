"""The card alone in Chromium, sent overviews that the demo cannot be brought to."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from custom_components.peakless.devices.registry import DEVICE_KINDS
from custom_components.peakless.ui.overview import describe_look
from peakless.release import CHECKOUT

expect = pytest.importorskip("playwright.async_api", reason="needs the live environment").expect

INTEGRATION = CHECKOUT / "custom_components" / "peakless"
NOW = datetime(2027, 1, 11, 18, tzinfo=UTC)
SHOW = """async ([texts, overview]) => {
    const { PeaklessCard } = await import("/card.js");
    customElements.define("peakless-card", PeaklessCard);
    const text = (key) => key.split(".").slice(2).reduce((tree, name) => tree[name], texts);
    const card = document.body.appendChild(new PeaklessCard());
    window.overview = overview;
    card.hass = {
        states: {},
        config: { time_zone: "UTC" },
        locale: { language: "en-GB", number_format: "language", time_format: "24", time_zone: "server" },
        connection: { subscribeMessage: async (send) => (window.send = send)(overview), addEventListener() {} },
        localize: (key, values) => text(key).replace(/{(\\w+)}/g, (_, name) => values[name]),
        loadBackendTranslation: async () => {},
    };
}"""


def later(**time):
    return (NOW + timedelta(**time)).isoformat()


def device(name, kind, **more):
    usual = {"status": "waiting", "reason": {"why": "planning"}, "runs": [], "actions": [], "entities": {}}
    return {"id": name, "name": name, "look": describe_look(DEVICE_KINDS[kind].look), **usual, **more}


def charge(hour, kw, **more):
    span = {"start": later(hours=hour), "end": later(hours=hour + 2)}
    figures = {"kwh": 2 * kw, "cost": 0.6 * kw, "power": {"mean_kw": kw, "share": kw / 4}}
    return {**span, **figures, "mode": "charge", "reason": {"why": "charges_for_later"}, **more}


@pytest.fixture
async def show(browser):
    """Put a card with some devices on an empty page."""
    app = web.Application()
    app.router.add_static("/", INTEGRATION / "frontend", show_index=True)
    texts = json.loads((INTEGRATION / "translations" / "en.json").read_text(encoding="utf-8"))
    series = {"prices": [0.3] * 96, "estimated": [False] * 96, "house_kw": [1] * 96, "grid_kw": [1] * 96}
    plan = {"start": later(), "slot_minutes": 15, "past_prices": [], "levels": [50] * 97, "limit_kw": None, **series}

    async with TestServer(app) as server:
        page = await browser.new_page()
        await page.clock.set_fixed_time(NOW)
        await page.goto(str(server.make_url("/")))

        async def show_devices(*devices):
            overview = {"state": "ready", "currency": "EUR", "entities": {}, "plan": plan, "devices": devices}
            await page.evaluate(SHOW, [texts, overview])
            return page

        yield show_devices


async def test_a_trickle_is_drawn_low_and_the_legend_says_that_it_is_the_plan(show):
    runs = [charge(-1, 0.1, counted_from=later()), charge(4, 4)]
    page = await show(device("Battery", "battery", runs=runs))
    await page.add_style_tag(content=":root { --green-color: green }")
    trickle, full = await page.locator(".run").all()
    await expect(page.locator(".run")).to_have_text(["Charge 0.1 kW", "Charge 4.0 kW"])
    fills = [await bar.evaluate("bar => getComputedStyle(bar).backgroundImage") for bar in (trickle, full)]
    assert ("2.5%" in fills[0], "100%" in fills[1]) == (True, True)

    await trickle.click()
    await expect(page.locator(".details")).to_contain_text("From 18:00: 0.2 kWh · 0.1 kW on average · costs €0.06")
    await expect(page.locator(".power .legend")).to_contain_text("Planned for 18:00:")
    await expect(page.locator(".battery .legend")).to_contain_text("Planned for 18:00:")


async def test_far_days_have_dates_and_only_what_a_home_has_is_named(show):
    trip = {"deadline": later(days=10), "reason": {"why": "deadline", "time": later(days=10)}}
    page = await show(
        device("Van", "car", **trip),
        device("Car", "car", deadline=later(days=3), reason={"why": "shed", "limit": "peak"}),
        device("Solar", "solar", status="running", status_label="solar.not_limited"),
    )
    await expect(page.locator(".finish")).to_have_text(["Leaves 21 Jan 18:00", "Leaves Thu 18:00"])
    sentences = ["Runs now to finish by 18:00 on 21 January", "Is held back for the month\u2019s peak"]
    await expect(page.locator(".reason")).to_contain_text(sentences)
    await expect(page.locator(".chip.status").last).to_have_text("Not limited")


@pytest.mark.parametrize("hands", ["mouse", "keyboard"])
async def test_a_press_counts_although_a_new_plan_arrives_before_it_ends(show, hands):
    page = await show(device("Battery", "battery", runs=[charge(4, 4)]))
    if hands == "mouse":
        await page.locator(".run").hover()
        await page.mouse.down()
    else:
        await page.locator(".run").focus()
        await page.keyboard.down("Space")

    replanned = device("Battery", "battery", runs=[charge(4, 3)])
    await page.evaluate("devices => send({ ...overview, devices })", [replanned])
    await (page.mouse.up() if hands == "mouse" else page.keyboard.up("Space"))

    await expect(page.locator(".run")).to_have_text("Charge 3.0 kW")
    assert await page.locator(".run").get_attribute("aria-pressed") == "true"
