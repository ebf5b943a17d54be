"""Damaged prices, solar forecasts and messages of a hub, in Home Assistant. The damage is that of tests/fuzz."""

import gzip
import json
import logging
from contextlib import closing
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from math import isfinite
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from aiohttp import web
from homeassistant.core import State, SupportsResponse
from hypothesis import given

from custom_components.peakless.community.joining import JoinFailedError, async_join
from custom_components.peakless.solver_core.forecasting.prices import PriceBook
from custom_components.peakless.solver_core.forecasting.sun import by_slot
from custom_components.peakless.sources import SOURCES, actions, solar
from custom_components.peakless.sources.price_lists import MAX_ITEMS, read_quotes
from custom_components.peakless.sources.reading import async_read
from solver_core.community.messages import FROM_HUB
from solver_core.market import wire
from solver_core.market.messages import JOIN_PATH, Joined, Welcome
from tests.fuzz.capped import Capped
from tests.fuzz.damage import JUNK, SEEDS, damaged, examples, in_json, in_nodes
from tests.fuzz.samples import from_hub, plain

from .house import BERLIN, HOUR, PRICES, at
from .test_community import LINK, street  # noqa: F401

NOW = at("22:00").astimezone(UTC)
HOURS = [at("22:00") + n * HOUR for n in range(4)]
OBJECTS = [
    *(datetime.min, datetime.max, datetime.max.replace(tzinfo=BERLIN), date.max, timedelta(1), 10**5000),  # noqa: DTZ901
    *(Decimal("sNaN"), Decimal("1e999"), b"\xff", {1}, (), {1: 2}, 1j),
]


def in_objects(value, dice):
    """Integrations hand over Python's objects, and not only what JSON has."""
    return in_nodes(value, dice, [*JUNK, *OBJECTS, *OBJECTS])


def rows(start, price, end=None, stamp=datetime.isoformat):
    return [{start: stamp(hour), price: 0.2} | ({end: stamp(hour + HOUR)} if end else {}) for hour in HOURS]


ATTRIBUTES = [
    ("sensor", {"prices": rows("start", "price", "end"), "forecast": rows("hour", "price")}),
    ("sensor", {"today": [0.2] * 24, "tomorrow": [0.3] * 24}),
    ("amberelectric", {"forecasts": rows("start_time", "per_kwh", "end_time")}),
    (
        "energidataservice",
        {"raw_today": rows("hour", "price", stamp=lambda hour: hour), "unit": "kWh", "use_cent": True},
    ),
    ("entsoe", {"prices_today": rows("time", "price", stamp=str), "prices_tomorrow": []}),
    ("epex_spot", {"data": rows("start_time", "price_per_kwh", "end_time")}),
    ("frank_energie", {"prices": rows("from", "price", "till")}),
    ("nordpool_custom", {"raw_today": rows("start", "value", "end"), "raw_tomorrow": None, "currency": "EUR"}),
    ("octopus_energy", {"rates": rows("start", "value_inc_vat", "end", lambda hour: hour)}),
    ("pvpc_hourly_pricing", {"price_22h": 0.2, "price_23h": 0.2, "price_next_day_00h": 0.2}),
]
RESPONSES = [
    ("easyenergy", {"prices": rows("timestamp", "price", stamp=str)}),
    ("ecosmart", {"forecasts": rows("start", "price_excl_gst", "end")}),
    ("energyzero", {"prices": rows("start", "price", "end")}),
    ("green_planet_energy", {"prices": rows("start", "price", "end")}),
    ("nordpool", {"GER": rows("start", "price", "end")}),
    ("omie", {"es": [*rows("start", "price", "end")[:1], {"start": at("23:45").isoformat(), "price": 0.2}]}),
    ("zonneplan", {"prices": rows("start", "price", "end")}),
]
SETTINGS = {"entity": PRICES, "entities": [PRICES], "unit": "auto", "area": "GER", "country": "es", "device_id": "a"}
FORECASTS = [
    {"watts": {hour.isoformat(): 900 for hour in HOURS}},
    {"wh_hours": dict.fromkeys(HOURS, 900)},
    {"detailedForecast": rows("period_start", "pv_estimate")},
]


@pytest.fixture
async def berlin(hass):
    hass.loop.set_debug(False)
    await hass.config.async_update(time_zone="Europe/Berlin")
    return hass


async def read(hass, key):
    """Return the prices that a source gives, and its error."""
    source = SOURCES[key](hass, SETTINGS)
    reading = await async_read(source, PriceBook(), NOW, with_export=False)
    book, error = reading.book, reading.error
    assert isinstance(source.currency, str)
    assert all(abs(each.price) <= 10**6 for each in book.series(NOW, 12, BERLIN))
    assert not error or all(word.isprintable() for word in error.words.values()), ascii(error.words)
    return book.prices, error


async def read_attributes(hass, key, attributes):
    hass.states.async_remove(PRICES)
    hass.states.async_set(PRICES, "0.2", attributes, timestamp=NOW.timestamp())
    return await read(hass, key)


async def read_response(hass, key, response):
    async def respond(call):
        return response

    kind = SOURCES[key]
    hass.services.async_register(kind.domain, kind.action, respond, supports_response=SupportsResponse.ONLY)
    with patch.object(actions.ActionSource, "entry_id", return_value="entry"):
        return await read(hass, key)


async def test_the_samples_are_sound(berlin):
    for key, attributes in ATTRIBUTES:
        assert NOW in (await read_attributes(berlin, key, {"unit_of_measurement": "EUR/kWh", **attributes}))[0], key
    for key, response in RESPONSES:
        assert NOW in (await read_response(berlin, key, response))[0], key
    assert all(solar.listed(State("sensor.sun", "1", each)) for each in FORECASTS)


@examples(120)
@given(seed=SEEDS)
async def test_damaged_attributes_give_prices_or_a_price_error(berlin, seed):
    dice = Random(seed)
    key, attributes = dice.choice(ATTRIBUTES)
    if isinstance(attributes := in_objects({"unit_of_measurement": "EUR/kWh", **attributes}, dice), dict):
        await read_attributes(berlin, key, attributes)


@examples(100)
@given(seed=SEEDS)
async def test_a_damaged_response_gives_prices_or_a_price_error(berlin, seed):
    dice = Random(seed)
    key, response = dice.choice(RESPONSES)
    await read_response(berlin, key, in_objects(response, dice))


async def test_any_object_in_place_of_a_list_or_a_unit(berlin):
    for key, attributes in ATTRIBUTES:
        for name in (next(iter(attributes)), "unit_of_measurement", "unit", "currency"):
            for junk in (5, True, "\ud800\n" * 400, 10**5000, {1: 2}):
                await read_attributes(berlin, key, {"unit_of_measurement": "EUR/kWh", **attributes, name: junk})


async def test_a_response_beyond_the_limit_is_refused(berlin):
    items = rows("start", "price")[:1] * MAX_ITEMS
    assert (await read_response(berlin, "zonneplan", {"prices": items}))[0]
    prices, error = await read_response(berlin, "zonneplan", {"prices": [*items, None]})
    assert (prices, error.key) == ({}, "too_many_prices")


def test_the_most_that_is_read_takes_little_time_in_any_shape():
    """Each list would sort all before it again, and each step would be counted among all others."""
    lists = {str(n): [{"start": NOW + n * HOUR, "price": 1}] for n in range(MAX_ITEMS)}
    watts = {NOW + timedelta(seconds=n * n): 1 for n in range(solar.MOST_VALUES + 1)}
    with closing(Capped()) as capped:
        assert len(capped(read_quotes, lists, NOW.date(), UTC, seconds=2)) == MAX_ITEMS
        assert len(capped(solar.listed, SimpleNamespace(attributes={"watts": watts}), seconds=2)) == solar.MOST_VALUES


@examples(100)
@given(damaged(in_objects, *FORECASTS))
def test_a_damaged_solar_forecast_gives_powers_that_panels_can_have(attributes):
    yields = solar.listed(State("sensor.sun", "1", attributes)) if isinstance(attributes, dict) else []
    assert all(isfinite(each.kwh) for each in yields)
    assert all(0 <= kw <= solar.HIGHEST_KW * 1.001 for kw in by_slot(yields, NOW).values())


@pytest.mark.parametrize("junk", [True, -1e308, 1e308, float("nan")])
def test_what_is_no_power_is_left_out_of_a_solar_forecast(junk):
    items = [{"period_start": HOURS[0], "pv_estimate": junk}, {"period_start": HOURS[1], "pv_estimate": 2}]
    assert [each.kwh for each in solar.listed(State("sensor.sun", "1", {"forecast": items}))] == [2]


@pytest.fixture
async def faulty_hub(hass, socket_enabled, aiohttp_server):
    """Ask to join a hub that gives this answer."""
    answers, app = [], web.Application()

    async def answer(request):
        return answers.pop()

    async def join(**response):
        answers.append(web.Response(**response))
        return await async_join(hass, f"http://127.0.0.1:{server.port}", "code", "EUR")

    app.router.add_post(JOIN_PATH, answer)
    server = await aiohttp_server(app)
    return join


@examples(30)
@given(
    body=damaged(in_json, plain(Joined("Elm Road", "token", "key")), {"error": "other_currency", "detail": "CHF"}),
    seed=SEEDS,
)
async def test_a_damaged_answer_to_joining(faulty_hub, body, seed):
    try:
        words = vars(await faulty_hub(body=body, status=Random(seed).choice([200, 200, 409])))
    except JoinFailedError as error:
        words = error.words
    assert all(word.isprintable() for word in words.values())


async def test_an_answer_to_joining_that_unpacks_beyond_the_limit(faulty_hub):
    with pytest.raises(JoinFailedError, match="not_a_hub"):
        await faulty_hub(body=gzip.compress(b" " * 10**7), headers={"Content-Encoding": "gzip"})


@examples(6)
@given(seed=SEEDS)
async def test_messages_that_a_home_takes_leave_it_connected_and_planning(house, street, caplog, seed):  # noqa: F811
    dice, peer = Random(seed), street.exchange.peers[3]
    for sample in from_hub(at("22:15").astimezone(UTC)):
        try:
            message = wire.read(in_json(sample, dice), FROM_HUB)
        except wire.WireError:
            continue
        if not isinstance(message, Welcome) or message.currency == "EUR":
            peer.send(wire.write(message))
    await house.settle()
    assert (house.state(LINK), street.exchange.peers[3]) == ("connected", peer)
    assert json.dumps(await house.act("peakless.get_plan"), allow_nan=False, default=str)
    assert house.entry.runtime_data.planner.failure is None
    assert not [each.getMessage() for each in caplog.records if each.levelno >= logging.ERROR]
