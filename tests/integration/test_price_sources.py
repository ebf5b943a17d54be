"""Prices from a sensor's attributes and from a time-of-use table."""

from datetime import UTC, datetime

import pytest
from pytest import approx  # noqa: PT013

from .house import HOUR, PRICES, at

HOURS = [at("00:00") + n * HOUR for n in range(48)]
VALUES = [0.1 + n / 1000 for n in range(48)]


def rows(start, price, end=None, stamp=datetime.isoformat):
    return [
        {start: stamp(hour), price: value} | ({end: stamp(hour + HOUR)} if end else {})
        for hour, value in zip(HOURS, VALUES, strict=True)
    ]


def as_object(moment):
    return moment


def in_utc(moment):
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def without_offset(moment):
    return f"{moment:%Y-%m-%d %H:%M:%S}"


async def published(house):
    """The published price of each hour from now."""
    slots = (await house.act("peakless.get_plan"))["slots"]
    return [None if slot["estimated"] else slot["price"] for slot in slots[::4]]


@pytest.mark.parametrize(
    "attributes",
    [
        {"raw_today": rows("start", "value", "end", as_object)[:24], "raw_tomorrow": rows("start", "value")[24:]},
        {"data": rows("start_time", "price_per_kwh", "end_time")},
        {"prices": rows("time", "price", stamp=str)},
        {"prices": rows("from", "price", "till", in_utc)[::-1]},
        {"rates": rows("start", "value_inc_vat", stamp=without_offset)},
        {"today": VALUES[:24], "tomorrow": [str(value) for value in VALUES[24:]]},
        {"prices": [None, 3, "x", {"start": "soon", "price": 1}, *rows("startsAt", "total")], "areas": ["DE"]},
        {"prices": rows("hour", "price"), "forecast": [{"hour": at("00:00", 2), "price": 9}]},
    ],
)
async def test_each_shape_of_list_gives_the_same_prices(house, attributes):
    house.hass.states.async_set(PRICES, "0.1", {"unit_of_measurement": "EUR/kWh", **attributes})
    await house.set_up()
    assert await published(house) == approx(VALUES[22:] + [None] * 10)


@pytest.mark.parametrize("missing", [None, "", "unknown", float("nan"), float("inf"), True])
async def test_a_missing_price_is_estimated_and_never_free(house, missing):
    attributes = {"unit_of_measurement": "EUR/kWh", "today": VALUES[:24], "tomorrow": [missing] * 24}
    house.hass.states.async_set(PRICES, "0.1", attributes)
    await house.set_up()
    slots = (await house.act("peakless.get_plan"))["slots"]
    assert [(slot["price"], slot["estimated"]) for slot in slots[8:104:4]] == [(approx(x), True) for x in VALUES[:24]]


@pytest.mark.parametrize(
    ("unit", "value", "chosen"),
    [
        ("EUR/MWh", 50, "auto"),
        ("c/kWh", 5, "auto"),
        ("öre/kWh", 5, "auto"),
        ("€/kWh", 0.05, "auto"),
        ("EUR / kWh", 0.05, "auto"),
        (None, 5, "cents_per_kwh"),
    ],
)
async def test_units_are_converted(house, unit, value, chosen):
    house.hass.states.async_set(PRICES, "0", {"unit_of_measurement": unit, "today": [value] * 24})
    await house.set_up(unit=chosen)
    assert house.state("sensor.peakless_price_now") == "0.05"


@pytest.mark.parametrize(("unit", "error"), [("beans/kWh", "unknown_unit"), ("EUR", "unknown_unit"), ("", "no_unit")])
async def test_an_unknown_unit_is_refused_by_name(house, unit, error):
    house.hass.states.async_set(PRICES, "0", {"unit_of_measurement": unit, "today": [5] * 24})
    step = await house.answer("sensor", {"entities": [PRICES]})
    assert (step["errors"], step["description_placeholders"]["unit"]) == ({"base": error}, unit)


async def test_today_and_tomorrow_may_be_two_entities(house):
    for entity_id, part in (("event.today", slice(24)), ("event.tomorrow", slice(24, None))):
        house.hass.states.async_set(entity_id, "x", {"rates": rows("start", "value_inc_vat", "end")[part]})
    await house.set_up(entities=["event.today", "event.tomorrow"], unit="per_kwh")
    assert (await published(house))[:26] == approx(VALUES[22:])


async def test_new_prices_move_a_run_at_once(house, held):
    house.publish(lambda start: 0.01 if start.hour == 5 else 0.3)
    await house.settle()
    assert house.next_start("dishwasher") == at("05:00", 1)
    assert house.notices == ["planned", "planned"]


async def test_a_table_follows_the_weekday_and_carries_over_midnight(house):
    house.jump(at("20:00", 4))
    periods = [
        {"start": "22:00", "price": 0.1},
        {"start": "06:00", "price": 0.3, "days": ["mon", "tue", "wed", "thu", "fri"]},
        {"start": "09:00", "price": 0.2, "days": ["sat"]},
    ]
    await house.set_up("time_of_use", periods=periods)
    assert await published(house) == [0.3] * 2 + [0.1] * 11 + [0.2] * 13 + [0.1] * 10


async def test_a_table_follows_the_clock_change(house):
    house.jump(datetime(2027, 3, 27, 23, tzinfo=UTC))
    await house.set_up("time_of_use", periods=[{"start": "00:00", "price": 0.1}, {"start": "06:00", "price": 0.3}])
    assert (await published(house))[:6] == [0.1] * 5 + [0.3]
