"""What the card is sent, and who may see and steer what."""

import json
from datetime import datetime
from itertools import pairwise

import pytest
from homeassistant.auth.const import GROUP_ID_READ_ONLY
from homeassistant.config_entries import ConfigEntryDisabler
from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import device_registry as dr
from pytest_homeassistant_custom_component.common import CLIENT_ID, MockUser

from custom_components.peakless.devices.registry import DEVICE_KINDS
from peakless.release import CHECKOUT

from .house import at


class Card:
    def __init__(self, house, client):
        self.house, self.client, self.received = house, client, []

    async def latest(self):
        """Let the changes be sent. A ping's answer comes after all of them."""
        await self.house.wait(seconds=1)
        await self.client.send_json_auto_id({"type": "ping"})
        while (message := await self.client.receive_json())["type"] != "pong":
            self.received += [message["event"]] if message["type"] == "event" else []
        return self.received[-1]

    async def device(self, name):
        return next(each for each in (await self.latest())["devices"] if each["name"] == name)


@pytest.fixture
def open_card(house, hass_ws_client):
    async def open_as(user=None):
        auth = house.hass.auth
        user = user or MockUser(is_owner=True).add_to_hass(house.hass)
        token = auth.async_create_access_token(await auth.async_create_refresh_token(user, CLIENT_ID))
        client = await hass_ws_client(house.hass, token)
        await client.send_json_auto_id({"type": "peakless/subscribe"})
        return Card(house, client)

    return open_as


def user_with(house, entities):
    user = MockUser().add_to_hass(house.hass)
    user.mock_policy({"entities": entities})
    return user


async def test_it_has_the_plan_and_each_run_with_its_reason(house, held, open_card):
    overview = await (await open_card()).latest()
    plan, (device,) = overview["plan"], overview["devices"]
    assert (overview["state"], overview["currency"], overview["market"]) == ("ready", "EUR", None)
    assert overview["entities"]["saving_month"] == "sensor.peakless_saving_this_month"
    assert (plan["start"], plan["past_prices"]) == ("2027-01-11T21:00:00+00:00", [0.3] * 4)
    assert plan["prices"][15:17] == [0.3, 0.1]
    assert plan["house_kw"][15:17] == plan["grid_kw"][15:17] == [0.3, 1.3]
    assert (plan["sun_kw"], plan["levels"], plan["limit_kw"]) == (None, None, None)
    (run,) = device["runs"]
    assert (run["start"], run["cost"], run["reason"]["why"]) == ("2027-01-12T01:00:00+00:00", 0.1, "cheaper")
    assert (device["is_held"], device["actions"]) == (True, ["run_now", "skip"])
    assert device["entities"]["deadline"] == "time.dishwasher_finish_by"


@pytest.mark.parametrize("kind", DEVICE_KINDS)
def test_the_labels_that_a_kind_gives_the_card_have_texts(kind):
    english = CHECKOUT / "custom_components" / "peakless" / "translations" / "en.json"
    texts, look = json.loads(english.read_text(encoding="utf-8"))["config_panel"], DEVICE_KINDS[kind].look
    for label in (look.deadline_label, look.run_now_label, look.next_run_label):
        group, name = label.split(".")
        assert name in texts[group]


async def test_it_has_the_sun_the_batterys_level_and_the_limit(house, site, open_card):
    site.battery.level = 40
    await site.set_up(import_limit_kw=9)
    await site.add("battery")
    await site.add("solar")
    card = await open_card()
    plan = (await card.latest())["plan"]
    assert (plan["levels"][0], len(plan["levels"]), plan["limit_kw"]) == (40, len(plan["prices"]) + 1, 9)
    assert plan["sun_kw"][0] == 0 < max(plan["sun_kw"])
    assert [(await card.device(name))["actions"] for name in ("Battery", "Solar")] == [["run_now"], []]


async def test_only_buttons_that_would_do_something_are_offered(house, dishwasher, pump, open_card):
    async def offered():
        card = await open_card()
        return [(await card.device(name))["actions"] for name in ("Dishwasher", "Pump")]

    assert await offered() == [["request", "run_now"], ["run_now", "skip"]]
    await house.request("dishwasher")
    await house.act("peakless.cancel", device_id=house.device_id("pump"))
    assert await offered() == [["run_now", "skip"], ["unskip", "run_now"]]
    dishwasher.press_start()
    for name in ("dishwasher", "pump"):
        await house.set_mode(name, "run_now")
    await house.wait(minutes=5)
    assert await offered() == [[], ["automatic"]]


async def test_it_follows_renames_reloads_disabling_and_removal_and_is_otherwise_quiet(house, held, open_card):
    card, entries = await open_card(), house.hass.config_entries
    await card.latest()
    count = len(card.received)
    await house.wait(seconds=20)
    await card.latest()
    assert len(card.received) == count

    dr.async_get(house.hass).async_update_device(house.device_id("dishwasher"), name_by_user="Bosch")
    house.rename("select.dishwasher_mode", "select.bosch")
    assert (await card.device("Bosch"))["entities"]["mode"] == "select.bosch"
    await house.add("programme", "Dryer")
    assert (await card.device("Dryer"))["status"] == "idle"
    await house.do(entries.async_set_disabled_by(house.entry.entry_id, ConfigEntryDisabler.USER))
    assert await card.latest() == {"state": "not_running"}
    await house.do(entries.async_remove(house.entry.entry_id))
    assert await card.latest() == {"state": "not_set_up"}


async def test_without_a_plan_it_says_why_and_still_has_the_devices(house, pump, open_card):
    house.storage.pop(f"peakless.{house.entry.entry_id}.prices")
    house.hass.states.async_set("sensor.prices", "unavailable")
    await house.crash(at("22:05"))
    overview = await (await open_card()).latest()
    assert (overview["state"], overview["plan"]) == ("no_prices", None)
    assert overview["devices"][0]["reason"]["why"] == "no_plan"


async def test_a_user_sees_and_steers_only_what_their_rights_allow(house, held, pump, open_card):
    readable = {"calendar.peakless_plan": {"read": True}, "sensor.pump_status": {"read": True}}
    pool_keeper = user_with(house, {"entity_ids": {**readable, "select.pump_mode": {"control": True}}})
    guest = MockUser(groups=[await house.hass.auth.async_get_group(GROUP_ID_READ_ONLY)]).add_to_hass(house.hass)
    stranger = user_with(house, {"entity_ids": {"sensor.pump_status": True}})

    async def shown_to(user):
        return {each["name"]: each["actions"] for each in (await (await open_card(user)).latest())["devices"]}

    assert await shown_to(pool_keeper) == {"Pump": ["run_now", "skip"]}
    assert await shown_to(guest) == {"Dishwasher": [], "Pump": []}
    assert await (await open_card(stranger)).latest() == {"state": "not_allowed"}

    async def call(user_id, action, *names):
        data = {"device_id": [house.device_id(name) for name in names]} if names else {}
        context, answers = Context(user_id=user_id), action == "get_plan"
        services = house.hass.services
        return await house.do(
            services.async_call("peakless", action, data, blocking=True, context=context, return_response=answers)
        )

    for user, action, names in (
        (guest, "cancel", ["pump"]),
        (guest, "request", ["dishwasher"]),
        (guest, "replan", []),
        (pool_keeper, "cancel", ["pump", "dishwasher"]),
        (stranger, "get_plan", []),
    ):
        with pytest.raises(Unauthorized):
            await call(user.id, action, *names)
    with pytest.raises(UnknownUser):
        await call("nobody", "cancel", "pump")
    assert [house.status(name) for name in ("dishwasher", "pump")] == ["waiting", "waiting"]

    assert [each["name"] for each in (await call(pool_keeper.id, "get_plan"))["appliances"]] == ["Pump"]
    await call(pool_keeper.id, "cancel", "pump")
    assert house.details("pump")["reason_code"] == "skipped"


async def test_a_deadline_opens_only_the_setting_that_it_comes_from(house, site, open_card):
    await site.set_up()
    await site.add("hot_water", ready_at="06:30", also_ready_at="23:00")
    await house.add("programme", "Dryer", duration_minutes=60)
    await house.act("peakless.request", device_id=house.device_id("dryer"), finish_by="05:00")
    card = await open_card()
    opened = [(await card.device(name))["entities"]["deadline"] for name in ("Hot water", "Dryer")]
    assert opened == ["time.hot_water_also_ready_at", None]
    house.jump(at("23:01"))
    assert (await (await open_card()).device("Hot water"))["entities"]["deadline"] == "time.hot_water_ready_at"


async def test_a_batterys_lane_has_its_holds_for_the_reserve_and_the_power_of_each_charge(house, site, open_card):
    site.battery.level = 40
    await site.set_up(base_load_kw=1, import_limit_kw=2)
    await site.add("battery", advanced={"reserve": 30})
    runs = (await (await open_card()).device("Battery"))["runs"]
    hold, charge, *_ = runs
    assert (hold["mode"], hold["reason"]["why"], hold["power"]) == ("no_discharge", "holds_reserve", None)
    assert at("22:30") <= datetime.fromisoformat(hold["start"]) < datetime.fromisoformat(hold["end"]) == at("02:00", 1)
    assert (charge["mode"], charge["power"]) == ("charge", {"mean_kw": 1.0, "share": 0.25})
    assert all(one["end"] <= following["start"] for one, following in pairwise(runs))


async def test_a_mode_that_the_plan_did_not_foresee_is_drawn(house, site, open_card):
    house.publish(lambda _: 0.3)
    site.battery.level = 30
    await site.set_up()
    await site.add("battery", advanced={"reserve": 30})
    site.battery.level = 31.5
    await house.wait(minutes=16)
    battery = await (await open_card()).device("Battery")
    first = battery["runs"][0]
    assert (battery["status_label"], first["mode"]) == ("battery_mode.no_discharge", "no_discharge")
    assert datetime.fromisoformat(first["start"]) <= house.now


async def test_panels_are_limited_only_while_they_have_been_given_a_limit(house, site, open_card):
    house.jump(at("12:00", 1))
    house.publish(lambda start: -0.06 if start.hour == 12 else 0.08)
    await site.set_up({"feed_in_follows_price": True, "fee_per_kwh": 0.3})
    await site.add("solar")
    await house.wait(minutes=1)
    card = await open_card()
    assert (await card.device("Solar"))["status_label"] == "solar.limited"
    await house.let_go("Peakless", "observe_only")
    solar = await card.device("Solar")
    assert (solar["status"], solar["status_label"]) == ("running", "solar.not_limited")


async def test_nothing_is_offered_to_run_now_that_would_not_run(house, site, open_card):
    site.tank.temperature = 80
    await site.set_up()
    await site.add("hot_water")
    await site.add_load("flexible", "first", 1000, daily_amount=1, earliest="22:00", finish_by="06:00")
    card = await open_card()
    assert ["run_now" in (await card.device(name))["actions"] for name in ("Hot water", "first")] == [False, True]
    await house.let_go("Peakless", "observe_only")
    assert (await card.device("first"))["actions"] == ["skip"]


async def test_a_skip_can_be_undone_while_a_tank_goes_on_heating(house, site, open_card):
    site.tank.temperature = 25
    await site.set_up()
    await site.add("hot_water")
    await house.act("peakless.cancel", device_id=house.device_id("hot_water"))
    tank = await (await open_card()).device("Hot water")
    assert (tank["reason"]["why"], tank["actions"]) == ("minimum", ["unskip"])


async def test_a_load_that_is_done_has_no_skip_until_that_would_skip_its_next_run(house, site, open_card):
    house.jump(at("02:00", 1))
    await site.set_up()
    await site.add_load("flexible", "first", 1000, daily_amount=0.25, earliest="22:00", finish_by="02:30")
    await house.until(at("02:20", 1))
    assert (await (await open_card()).device("first"))["actions"] == ["run_now"]
    await house.until(at("02:31", 1))
    assert (await (await open_card()).device("first"))["actions"] == ["run_now", "skip"]
