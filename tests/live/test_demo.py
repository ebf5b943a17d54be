"""The live demo: its login and plan, and the card and the panel in Chromium."""

import re
import runpy
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from peakless.demo.instance import LAUNCHER

from .browser import PHONE, logged_in
from .demo import running_demo

expect = pytest.importorskip("playwright.async_api", reason="needs the live environment").expect

HASS = "document.querySelector('home-assistant').hass"
CLOCK = r"\d\d:\d\d"
MONEY = r"€\d+\.\d\d"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with running_demo(tmp_path_factory.mktemp("demo")) as running:
        yield running


@pytest.fixture
def visit(browser, demo):
    def open_page(path="/peakless", login=(demo.username, demo.password), **options):
        return logged_in(browser, demo.url + path, *login, **{"timezone_id": demo.zone} | options)

    return open_page


async def command(page, kind, **fields):
    return await page.evaluate(f"message => {HASS}.callWS(message)", {"type": kind, **fields})


async def act(page, action, **data):
    domain, name = action.split(".")
    answer = await command(
        page, "call_service", domain=domain, service=name, service_data=data, return_response=name == "get_plan"
    )
    return answer.get("response")


async def state(page, entity_id):
    return await page.evaluate(f"id => {HASS}.states[id]", entity_id)


async def until_state(page, entity_id, value):
    await page.wait_for_function(f"([id, value]) => {HASS}.states[id]?.state === value", arg=[entity_id, value])


async def device_id(page, slug):
    return await page.evaluate(f"id => {HASS}.entities[id].device_id", f"sensor.{slug}_status")


def row(page, name):
    return page.get_by_role("listitem", name=name, exact=True)


def lane(page, name):
    return page.get_by_role("group", name=name, exact=True)


async def until_held(page):
    await until_state(page, "switch.dishwasher_plug", "off")
    await expect(row(page, "Dishwasher").locator(".reason")).to_contain_text(re.compile(r"\d:\d\d"))


async def overflow(page):
    """The texts in the card that reach beyond it."""
    return await page.locator("peakless-card ha-card").evaluate(
        """card => [...card.querySelectorAll("*")].filter(each => {
            const [own, all] = [each, card].map(it => it.getBoundingClientRect());
            return own.width && (own.left < all.left || own.right > all.right);
        }).map(each => each.textContent)"""
    )


async def pixels_from_now_to_first_run(page, name):
    """Find and measure both in one step, since a redraw between two steps would replace what was found."""
    return await page.locator("peakless-card .plot").evaluate(
        """(plot, name) => {
            const left = (selector) => plot.querySelector(selector).getBoundingClientRect().left;
            return left(`.lane[aria-label="${name}"] .run`) - left(".now");
        }""",
        name,
    )


async def test_the_panel_shows_the_plan_and_explains_a_run(visit, demo):
    async with visit() as page:
        await until_held(page)
        plan = await act(page, "peakless.get_plan")
        runs = {each["name"]: each["runs"] for each in plan["appliances"]}
        assert all(runs[name] for name in ("Dishwasher", "Washer", "Pool pump", "Hot water", "Car"))

        await page.get_by_role("button", name="All", exact=True).click()
        for series in ("price", "estimate", "sun", "house", "grid", "limit", "level"):
            await expect(page.locator(f"peakless-card .line.{series}")).to_have_attribute("d", re.compile(r"^M[^N]+$"))
        await expect(page.locator(".line.estimate")).to_have_css("stroke-dasharray", "4px, 3px")
        await expect(page.locator(".line.price")).to_have_css("stroke-dasharray", "none")

        assert await pixels_from_now_to_first_run(page, "Dishwasher") > 0
        await lane(page, "Dishwasher").get_by_role("button").click()
        (run,) = runs["Dishwasher"]
        start = f"{datetime.fromisoformat(run['start']).astimezone(ZoneInfo(demo.zone)):%H:%M}"
        sentence = rf"Waits until {start}: {MONEY} cheaper than now"
        await expect(page.locator(".details")).to_contain_text(re.compile(rf"{start} .* costs {MONEY}{sentence}"))
        await expect(row(page, "Dishwasher")).to_contain_text(re.compile(rf"Waiting{sentence}.*Finish by 07:00"))
        await expect(page.locator(".summary")).to_contain_text(re.compile(r"Saved today-?€.*Saved this month-?€"))
        await expect(page.locator(".market")).to_contain_text("Local market: Sunny StreetConnected")

        await row(page, "Dishwasher").get_by_role("button", name="Finish by").click()
        await expect(page.locator("ha-more-info-dialog ha-time-input")).to_be_visible()


async def test_the_keyboard_reads_the_plan_and_steers_a_device(visit):
    async with visit() as page:
        await until_held(page)
        await expect(lane(page, "Bosch dishwasher").get_by_role("button")).to_be_visible()
        slider, keyboard = page.get_by_role("slider", name="Time in the plan"), page.keyboard
        await page.get_by_role("button", name="All", exact=True).focus()
        for key in ("Tab", "Home", "PageUp", "ArrowRight"):
            await keyboard.press(key)
        await expect(slider).to_have_attribute("aria-valuenow", "5")
        await expect(slider).to_have_attribute("aria-valuetext", re.compile(rf"{CLOCK}, Price €.*Battery \d+%"))

        for key in ("Tab", "Enter"):
            await keyboard.press(key)
        await expect(page.locator(".details .name")).to_have_text("Bosch dishwasher")
        await keyboard.press("Escape")
        await expect(page.locator(".details")).to_have_count(0)
        await lane(page, "Pool pump").get_by_role("button").first.focus()
        await keyboard.press("ArrowRight")
        await expect(lane(page, "Pool pump").get_by_role("button").nth(1)).to_have_attribute("aria-pressed", "true")

        car = row(page, "Car")
        await car.get_by_role("button", name="Charge now").press("Enter")
        await expect(car).to_contain_text("Runs now because you asked")
        await until_state(page, "input_boolean.charger", "on")
        # The button that was pressed is gone, and the focus has stayed with the car.
        await expect(car.locator(":focus")).to_have_count(1)
        await car.get_by_role("button", name="Back to the plan").press("Enter")
        await car.get_by_role("button", name="Skip").press("Space")
        await expect(car).to_contain_text("Is skipped this time")
        await expect(lane(page, "Car").get_by_role("button")).to_have_count(0)
        await car.get_by_role("button", name="Undo skip").press("Enter")
        await expect(car).to_contain_text("cheaper than now")


async def test_a_dark_phone_abroad_gets_its_own_clock_and_names_stay_text(visit, demo):
    abroad = "Asia/Kathmandu"
    options = {"viewport": PHONE, "has_touch": True, "color_scheme": "dark", "locale": "en-US", "timezone_id": abroad}
    async with visit(**options) as page:
        await until_held(page)
        start = datetime.fromisoformat((await state(page, "sensor.dishwasher_next_start"))["state"])
        reason = row(page, "Dishwasher").locator(".reason")
        await expect(reason).to_contain_text(f"Waits until {start.astimezone(ZoneInfo(abroad)):%-I:%M %p}: €")
        await expect(reason).to_have_css("color", "rgb(225, 225, 225)")

        # A touch beside a run takes the nearest.
        await lane(page, "Dishwasher").tap(position={"x": 300, "y": 25})
        await expect(page.locator(".details .name")).to_have_text("Dishwasher")

        name, dishwasher = (
            "<img src=x onerror=console.error(1)> {time} " + "W" * 60,
            await device_id(page, "dishwasher"),
        )
        await command(page, "config/device_registry/update", device_id=dishwasher, name_by_user=name)
        await expect(row(page, name).locator(".reason")).to_contain_text("Waits until")
        await lane(page, name).tap(position={"x": 300, "y": 25})
        await page.get_by_role("button", name=f"Skip: {name}").tap()
        await expect(row(page, name).get_by_role("alert")).to_contain_text(f"gives {name} its power back")
        await expect(page.locator(".details .name")).to_have_text(name)
        assert (await page.locator("peakless-card img").count(), await overflow(page)) == (0, [])
        await row(page, name).get_by_role("button", name="Keep waiting").tap()
        await command(page, "config/device_registry/update", device_id=dishwasher, name_by_user="Dishwasher")
        await expect(page.get_by_role("button", name="Skip: Dishwasher")).to_be_visible()

        profile = {"language": "en", "time_format": "24", "time_zone": "server", "number_format": "decimal_comma"}
        await command(page, "frontend/set_user_data", key="language", value=profile)
        await expect(reason).to_contain_text(
            re.compile(rf"Waits until {start.astimezone(ZoneInfo(demo.zone)):%H:%M}: \d+,\d\d\s€")
        )
        await command(page, "frontend/set_user_data", key="language", value=None)


async def test_a_user_who_may_only_look_has_no_buttons_and_may_read_german_or_dutch(visit):
    async with visit() as page:
        user = (await command(page, "config/auth/create", name="Guest", group_ids=["system-read-only"]))["user"]
        login = {"user_id": user["id"], "username": "guest", "password": "guest"}
        await command(page, "config/auth_provider/homeassistant/create", **login)
    async with visit(login=("guest", "guest"), viewport=PHONE, locale="de-DE") as page:
        reason = row(page, "Dishwasher").locator(".reason")
        await expect(reason).to_contain_text(re.compile(rf"Wartet bis {CLOCK}.* \d+,\d\d\s€ günstiger"))
        assert (await page.locator("peakless-card .action").count(), await overflow(page)) == (0, [])
        await command(page, "frontend/set_user_data", key="language", value={"language": "nl"})
        await expect(reason).to_contain_text(re.compile(rf"Wacht tot {CLOCK}.* €\s\d+,\d\d goedkoper"))
        assert await overflow(page) == []


async def test_the_card_is_on_a_dashboard_and_its_editor_changes_it(visit):
    async with visit("/peakless-demo/0") as page:
        await expect(row(page, "Car")).to_be_visible()
        assert "peakless-card" in await page.evaluate("window.customCards.map(card => card.type)")
        await command(page, "lovelace/dashboards/create", url_path="my-home", title="Mine")
        cards = [{"type": "custom:peakless-card", "devices": [await device_id(page, "car")]}]
        await command(page, "lovelace/config/save", url_path="my-home", config={"views": [{"cards": cards}]})
        await page.goto(page.url.replace("peakless-demo/0", "my-home/0?edit=1"))
        await expect(page.locator("peakless-card .device .name")).to_have_text(["Car"])

        await page.locator("hui-card-options").get_by_role("button", name="Edit", exact=True).click()
        editor, preview = page.locator("peakless-card-editor"), page.locator("hui-dialog-edit-card peakless-card")
        await editor.locator("ha-selector-text input").fill("Tonight")
        await editor.get_by_text("Local market").click()
        await expect(preview.get_by_role("heading", level=1)).to_have_text("Tonight")
        await expect(preview.locator(".market")).to_be_hidden()
        await page.locator("hui-dialog-edit-card").get_by_role("button", name="Save", exact=True).click()
        await expect(editor).to_have_count(0)
        saved = await command(page, "lovelace/config", url_path="my-home")
        changes = {"title": "Tonight", "hours": 24, "sections": ["summary", "timeline", "list"]}
        assert saved["views"][0]["cards"] == [cards[0] | changes]

        refusals = await page.evaluate(
            """configs => configs.map(config => {
                try { document.createElement("peakless-card").setConfig(config) } catch (error) { return error.message }
            })""",
            [{"hours": "all"}, {"sections": ["plan"]}, {"devices": "car"}],
        )
        assert [each.split()[0] for each in refusals] == ["hours", "sections", "devices"]


async def on_the_phone(page, text):
    # Chromium draws no frames in an iframe that is off the screen, so nothing in it could be clicked.
    await page.locator("hui-iframe-card").scroll_into_view_if_needed()
    return page.frame_locator("hui-iframe-card iframe").get_by_role("article").filter(has_text=text)


async def test_the_phones_button_starts_one_dishwasher_and_a_hand_the_other(visit):
    """The tests before this one need dishwashers that wait."""
    async with visit("/peakless-demo/0") as page:
        await until_held(page)
        notification = await on_the_phone(page, re.compile(rf"Dishwasher starts at {CLOCK}"))
        await expect(notification).to_contain_text("cheaper than now")
        await notification.get_by_role("button", name="Run now").click()
        await until_state(page, "switch.dishwasher_plug", "on")
        await expect(notification).to_have_count(0)

        await expect(row(page, "Bosch dishwasher")).to_contain_text("Waits until")
        by_hand = page.locator("hui-input-button-entity-row").filter(has_text="Start it by hand")
        await by_hand.get_by_role("button", name="Press").click()
        await expect(row(page, "Bosch dishwasher")).to_contain_text("Is under way")
        # This stands in the place of an entity that does not exist.
        await expect(page.locator("hui-warning")).to_have_count(0)


STAND_IN = f"""() => {{
    const card = document.createElement("peakless-card");
    const subscribeMessage = (send) => new Promise((_, reject) => Object.assign(window, {{ send, reject }}));
    const connection = {{ subscribeMessage, addEventListener() {{}}, removeEventListener() {{}} }};
    card.hass = {{ ...{HASS}, connection }};
    card.id = "other";
    document.body.append(card);
}}"""


async def test_it_says_what_is_amiss_and_comes_back_by_itself(visit):
    async with visit() as page:
        notices = page.locator("peakless-panel .notices")
        await act(page, "switch.turn_on", entity_id="switch.peakless_observe_only")
        await expect(notices).to_contain_text("only observing")
        await act(page, "switch.turn_off", entity_id="switch.peakless_observe_only")
        await expect(notices).to_be_hidden()

        # What the demo cannot be brought to, a second card is sent in the server's place.
        await page.evaluate(STAND_IN)
        other = page.locator("#other")
        await expect(other.get_by_role("status")).to_have_text("Loading the plan…")
        empty = {"currency": "EUR", "observe_only": False, "entities": {}, "plan": None, "devices": [], "market": None}
        await page.evaluate("overview => send(overview)", empty | {"state": "no_prices"})
        await expect(other.get_by_role("alert")).to_contain_text("no prices are known")
        await expect(other.get_by_role("link")).to_have_text(["Open repairs", "Add a device"])
        await page.evaluate("reject({ code: 'unknown_error' })")
        await expect(other.get_by_role("alert")).to_contain_text("could not be loaded")
        await other.evaluate("card => card.remove()")

        await page.evaluate(f"{HASS}.connection.reconnect(true)")
        await page.wait_for_function(f"{HASS}.connection.connected")
        (entry,) = await command(page, "config_entries/get", domain="peakless")
        await act(page, "homeassistant.reload_config_entry", entry_id=entry["entry_id"])
        await act(page, "select.select_option", entity_id="select.car_mode", option="manual")
        await expect(row(page, "Car")).to_contain_text("Is in manual mode")
        await row(page, "Car").get_by_role("button", name="Back to the plan").click()
        await expect(row(page, "Car")).to_contain_text("cheaper than now")


async def save_in_editor(page, kind, key, config):
    """Make the request with which the editor of automations, scripts or scenes saves."""
    await page.evaluate(
        f"([path, config]) => {HASS}.callApi('POST', path, config)", [f"config/{kind}/config/{key}", config]
    )


async def test_what_is_saved_in_the_editors_runs_and_reaches_the_phone(visit):
    async with visit("/peakless-demo/0") as page:
        notify = {"action": "notify.mobile_app_demo_phone", "data": {"message": "<img src=x> The sauna is on"}}
        await save_in_editor(page, "script", "tell", {"alias": "Tell", "sequence": [notify]})
        await save_in_editor(page, "scene", "warm", {"name": "Warm", "entities": {"input_boolean.sauna": "on"}})
        triggers = [{"trigger": "state", "entity_id": "input_boolean.sauna", "to": "on"}]
        automation = {"alias": "Sauna", "triggers": triggers, "actions": [{"action": "script.tell"}]}
        await save_in_editor(page, "automation", "sauna", automation)
        for entity_id, value in (("script.tell", "off"), ("scene.warm", "unknown"), ("automation.sauna", "on")):
            await until_state(page, entity_id, value)

        await act(page, "scene.turn_on", entity_id="scene.warm")
        notification = await on_the_phone(page, "<img src=x> The sauna is on")
        await notification.get_by_role("button", name="Dismiss").click()
        await expect(notification).to_have_count(0)
        await act(page, "input_boolean.turn_off", entity_id="input_boolean.sauna")


@pytest.mark.parametrize(
    ("event", "arguments"),
    [
        ("socket.connect", (None, ("example.invalid", 443))),
        ("socket.bind", (None, ("", 9999))),
        ("socket.getaddrinfo", ("example.invalid", 443)),
    ],
)
def test_its_launcher_refuses_other_hosts(event, arguments):
    hook = runpy.run_path(LAUNCHER)["refuse_other_hosts"]
    hook("socket.connect", (None, ("127.0.0.1", 8123)))
    with pytest.raises(OSError, match="stays on loopback"):
        hook(event, arguments)
