"""A home that trades through a real hub."""

from datetime import UTC

import pytest
from homeassistant.helpers import device_registry as dr
from pytest import approx  # noqa: PT013

from custom_components.peakless.diagnostics import async_get_config_entry_diagnostics
from peakless.demo.house import machine
from peakless.demo.premises import METER
from tests.hub.rig import organise, rows_of

from .house import at
from .street import Street

PRICE, EXPECTED = "sensor.elm_road_local_price", "sensor.elm_road_expected_local_price"
BOUGHT, SOLD = "sensor.elm_road_energy_bought", "sensor.elm_road_energy_sold"
GAIN, LINK = "sensor.elm_road_gain_over_the_grid", "sensor.elm_road_connection"
NOISE = 0.02
"""Of the simulated meter."""


def utc(clock, day=0):
    return at(clock, day).astimezone(UTC)


@pytest.fixture
async def street(house, site, tmp_path):
    """The home draws 1.2 kW at 0.30, of which 0.10 stays on shared power, and has joined two sunny neighbours."""
    house.publish(lambda start: 0.28 if 2 <= start.hour < 4 else 0.30)
    site.base_watts = 1200
    await site.set_up({"feed_in_per_kwh": 0.05})
    street = Street(house, tmp_path)
    await street.open()
    await street.add_neighbours()
    await street.join()
    yield street
    await street.shut()
    street.database.close()


def details(house, entity_id):
    return house.hass.states.get(entity_id).attributes


async def effective(house, start):
    slots = (await house.act("peakless.get_plan"))["slots"]
    (slot,) = (each for each in slots if each["start"] == start.isoformat())
    return slot["price"], slot["price"] - slot["local_import_gain"]


async def test_it_bids_plans_with_the_cleared_price_and_shows_what_the_hub_has_booked(house, street):
    assert [house.state(each) for each in (LINK, PRICE, EXPECTED, BOUGHT)] == ["connected", "unknown", "unknown", "0.0"]
    price = float((await street.auction(utc("22:15"))).summary.price)
    assert 0.05 < price < 0.07
    assert (house.state(PRICE), float(house.state(EXPECTED)), details(house, EXPECTED)["cleared"]) == (
        "unknown",
        price,
        True,
    )
    assert await effective(house, utc("22:15")) == (0.30, approx(0.10 + price))
    assert await effective(house, utc("22:30")) == (0.30, 0.30)

    await house.until(at("22:16"))
    assert (float(house.state(PRICE)), details(house, PRICE)["buy_limit"]) == (price, 0.2)
    assert float(house.state("sensor.peakless_price_now")) == 0.30
    await street.settle(utc("22:15"))
    bought, sold, gain = (float(house.state(each)) for each in (BOUGHT, SOLD, GAIN))
    assert (bought, sold, gain) == (approx(0.3, rel=NOISE), 0, approx(bought * (0.2 - price), abs=1e-4))
    booked = rows_of(organise(street.path, "statement").stdout)["Us"]
    assert float(house.state("sensor.elm_road_to_pay_this_month")) == float(round(booked["amount"], 4))
    assert float(booked["amount"]) == approx(bought * price)
    assert float(house.state("sensor.peakless_cost_today")) == approx(1.2 * 0.5 * 0.30, abs=0.002), (
        "at the grid's price"
    )


async def test_a_home_without_panels_learns_to_run_its_dishwasher_on_its_neighbours_sun(house, site, street):
    street.sunny = lambda local: local.hour == 12
    house.jump(at("11:35", 1))
    await street.trade(utc("11:45", 1), utc("13:30", 1))

    house.jump(at("21:00", 1))
    plug = await house.plug("Dishwasher", machine((60, 1500)))
    await house.add("programme", "Dishwasher", **plug.entities, duration_minutes=60, hold=True, finish_by="20:00")
    await house.wait(minutes=1)
    plug.press_start()
    await house.wait(minutes=1)
    assert house.next_start("dishwasher") == at("12:00", 2)

    await street.shut()
    await house.wait(minutes=4)
    assert at("02:00", 2) <= house.next_start("dishwasher") <= at("03:00", 2), "with the hub away, by the grid's prices"


async def test_a_cheap_auction_starts_a_waiting_load_at_once(house, site, street):
    helper = await site.add_load("flexible", "first", 1000, daily_amount=0.25, earliest="22:00", finish_by="06:00")
    await house.wait(minutes=1)
    assert house.next_start("first") >= at("02:00", 1)
    await street.auction(utc("22:15"))
    await house.until(at("22:35"))
    assert site.told(helper)[-2:] == [("22:15", True), ("22:30", False)]


async def test_it_sells_its_sun_by_itself_and_is_paid_for_what_its_meter_shows(house, site, street):
    await site.add("solar")
    street.sunny = lambda local: -0.2
    house.jump(at("12:50", 1))
    await house.wait(minutes=5)
    outcome = await street.auction(utc("13:00", 1))
    assert (float(outcome.summary.price), list(outcome.awarded_wh.values())) == (0.2, [600])
    await street.settle(utc("13:00", 1))
    assert [float(house.state(each)) for each in (BOUGHT, SOLD, GAIN)] == [0, 0.6, approx(0.6 * 0.15)]


async def test_readings_wait_for_the_hub_through_a_crash_and_count_once(house, street, caplog):
    await house.until(at("22:15"))
    await street.shut()
    await house.until(at("22:46"))
    assert (house.state(LINK), details(house, LINK)["waiting_readings"]) == ("away", 2)
    assert (house.state(PRICE), house.state(BOUGHT)) == ("unavailable", "0.0")
    assert caplog.text.count("hub cannot be used") == 1

    await house.crash(at("22:47"))
    await street.open()
    await house.wait(minutes=3)
    assert (house.state(LINK), details(house, LINK)["waiting_readings"]) == ("connected", 0)
    await street.settle(utc("22:15"), utc("22:30"))
    assert float(house.state(BOUGHT)) == approx(0.6, rel=NOISE)


async def test_a_meter_that_is_unavailable_is_reported_as_unknown(house, site, street):
    await house.until(at("22:14"))
    site.fake[METER] = "unavailable"
    await house.until(at("22:20"))
    await street.settle(utc("22:15"))
    row = rows_of(organise(street.path, "statement", "--member", "Us").stdout)["2027-01-11T22:15:00+01:00"]
    assert (row["import_kwh"], row["remark"]) == ("", "no reading")


async def test_a_refused_home_asks_for_a_new_code_and_then_sends_what_it_has_kept(house, street):
    flows = house.hass.config_entries.flow
    await house.until(at("22:16"))
    organise(street.path, "remove", "Us")
    await street.exchange.check_members()
    await house.until(at("22:31"))
    (flow,) = flows.async_progress()
    assert (flow["step_id"], house.state(LINK), house.state(PRICE)) == ("reauth_confirm", "refused", "unavailable")

    step = await flows.async_configure(flow["flow_id"], {"url": street.url, "code": "WRONG"})
    assert step["errors"] == {"code": "bad_code"}
    code = organise(street.path, "invite", "Us", "--again", "--since", "2027-01-11").stdout.split()[5]
    step = await flows.async_configure(flow["flow_id"], {"url": street.url, "code": code})
    await house.wait(seconds=5)
    await street.settle(utc("22:15"))
    assert (step["reason"], house.state(LINK)) == ("reauth_successful", "connected")
    assert float(house.state(BOUGHT)) == approx(0.3, rel=NOISE)


async def test_disabling_its_device_pauses_trading_and_deleting_it_forgets_all(house, street):
    devices, key = dr.async_get(house.hass), house.subentry("Elm Road").subentry_id
    (device,) = (
        each for each in dr.async_entries_for_config_entry(devices, house.entry.entry_id) if each.name == "Elm Road"
    )
    assert device.configuration_url.startswith(f"{street.url}/?key=")
    await street.auction(utc("22:15"))
    for disabled_by, peers, price in ((dr.DeviceEntryDisabler.USER, 2, 0.30), (None, 3, approx(0.16, abs=0.01))):
        devices.async_update_device(device.id, disabled_by=disabled_by)
        await house.wait(seconds=45)
        assert (len(street.exchange.peers), (await effective(house, utc("22:15")))[1]) == (peers, price)

    assert f"peakless.{house.entry.entry_id}.community" in house.storage
    house.hass.config_entries.async_remove_subentry(house.entry, key)
    await house.wait(seconds=5)
    assert (len(street.exchange.peers), house.hass.states.get(LINK)) == (2, None)
    assert f"peakless.{house.entry.entry_id}.community" not in house.storage


async def test_damaged_learning_does_not_cost_the_readings_that_wait(house, street):
    await street.auction(utc("22:15"))
    await street.shut()
    await house.until(at("22:31"))
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    house.storage[f"peakless.{house.entry.entry_id}.community"]["data"]["total"]["gain"] = "much"
    await house.hass.config_entries.async_setup(house.entry.entry_id)
    await house.wait(seconds=5)
    assert details(house, LINK)["waiting_readings"] == 2


async def test_diagnostics_hold_no_secret(house, street):
    data = house.subentry("Elm Road").data
    shown = await async_get_config_entry_diagnostics(house.hass, house.entry)
    assert shown["community"]["connection"] == "connected"
    assert not [key for key in ("token", "page_key", "url") if data[key] in str(shown)]
