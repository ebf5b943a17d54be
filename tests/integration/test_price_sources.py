"""Prices from a sensor's attributes and from a time-of-use table."""

import threading
from datetime import UTC, datetime
from unittest.mock import patch

import pytest
from pytest import approx  # noqa: PT013

from custom_components.peakless.sources import entities, price_lists
from peakless.demo.premises import PLUGGED_IN

from .house import HOUR, PRICES, at, cheap_night
from .markets import planned_on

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
        ("GBp/kWh", 5, "auto"),
        (None, 5, "cents_per_kwh"),
    ],
)
async def test_units_are_converted(house, unit, value, chosen):
    house.hass.states.async_set(PRICES, "0", {"unit_of_measurement": unit, "today": [value] * 24})
    await house.set_up(unit=chosen)
    assert house.state("sensor.peakless_price_now") == "0.05"


@pytest.mark.parametrize(
    ("unit", "error"),
    [("beans/kWh", "unknown_unit"), ("pts/kWh", "unknown_unit"), ("EUR", "unknown_unit"), ("", "no_unit")],
)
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


def put(house, entity_id=PRICES, unit="EUR/kWh", **lists):
    house.hass.states.async_set(entity_id, "0.1", {"unit_of_measurement": unit, **lists})


TODAY = rows("start", "value", "end")[:24]
TOMORROW = rows("start", "value", "end")[24:]


@pytest.mark.parametrize(
    "lists",
    [
        {"raw_tomorrow": [{**row, "value": 0.001} for row in TODAY], "raw_today": TODAY},
        {"raw_today": TODAY, "raw_tomorrow": [{**row, "value": None} for row in TOMORROW], "tomorrow": [0.0] * 24},
        {"raw_today": TODAY, "raw_tomorrow": [{**row, "value": 0} for row in TOMORROW]},
        {"raw_today": TODAY, "raw_tomorrow": None},
        {"today": VALUES[:24], "tomorrow": VALUES[:24]},
        {"today": VALUES[:24], "tomorrow": [0] * 24},
        {"today": VALUES[:24], "tomorrow": [0.001] * 23},
    ],
    ids=["today's stamps", "nulls", "zeros", "none", "bare copy", "bare zeros", "bare and short"],
)
async def test_a_tomorrow_that_only_claims_to_be_valid_is_estimated(house, lists):
    put(house, tomorrow_valid=True, **lists)
    await house.set_up()
    slots = (await house.act("peakless.get_plan"))["slots"]
    assert [slot["estimated"] for slot in slots] == [False] * 8 + [True] * (len(slots) - 8)
    assert [slot["price"] for slot in slots[:8:4]] == approx(VALUES[22:24])
    assert (len(slots) >= 36 * 4, min(slot["price"] for slot in slots) > 0.09) == (True, True)


@pytest.mark.parametrize(("midday", "charges_at_midday"), [(0.02, True), (0.28, False)])
async def test_a_published_price_is_weighed_against_the_estimated_night(house, site, midday, charges_at_midday):
    def price_at(start):
        if start >= at("00:00"):
            return midday if 10 <= start.hour < 12 else 0.30
        return 0.20 if start.hour < 7 else 0.30

    house.jump(at("09:00"))
    house.publish(price_at, start=at("00:00", -14), hours=15 * 24)
    site.car.level = 50
    await site.by_hand(PLUGGED_IN, True)
    await site.set_up()
    await site.add("car", phase="l1", most_amps=22, target=65)
    await house.wait(seconds=10)
    runs = await house.runs("Car")
    first, last = (at("10:00"), at("12:00")) if charges_at_midday else (at("00:00", 1), at("07:00", 1))
    assert first <= runs[0][0] < runs[-1][1] <= last
    assert house.hass.states.get("sensor.car_next_start").attributes["estimated"] is not charges_at_midday


async def test_the_plan_is_the_same_in_any_unit(house, held):
    plans = []
    for unit, factor in (("EUR/MWh", 1000), ("c/kWh", 100), ("EUR/kWh", 1), ("€/kWh", 1), ("€/Wh", 0.001)):
        put(house, unit=unit, prices=[{"start": hour, "price": factor * cheap_night(hour) / 2} for hour in HOURS])
        await house.settle()
        plans.append((house.next_start("dishwasher"), house.cost("dishwasher"), planned_on(house)))
    assert plans == [plans[0]] * 5
    assert (plans[0][0], min(plans[0][2][0].values())) == (at("02:00", 1), 0.05)


async def test_a_unit_that_turns_unknown_is_named_and_spoils_no_price(house):
    await house.set_up()
    put(house, unit="beans/kWh", today=[500] * 24)
    await house.settle()
    assert house.state("sensor.peakless_price_now") == "0.3"
    assert "beans/kWh" in str(house.entry.runtime_data.prices.error)


async def test_quarters_go_before_hours_on_the_same_sensor(house):
    quarters = [{"start": at("22:00") + n * HOUR / 4, "price": n + 1} for n in range(4)]
    put(house, hourly=rows("start", "price"), quarters=quarters)
    await house.set_up()
    assert list(planned_on(house)[0].values())[:5] == approx([1, 2, 3, 4, VALUES[23]])


async def test_lists_beyond_the_limit_are_refused_by_name(house):
    put(house, prices=rows("start", "price"), more=[None] * (price_lists.MAX_ITEMS - 47))
    step = await house.answer("sensor", {"entities": [PRICES]})
    assert (step["errors"], step["description_placeholders"]["entity"]) == ({"base": "too_many_prices"}, PRICES)
    step = await house.answer("sensor", {"entities": [f"sensor.prices_{n}" for n in range(11)]})
    assert step["errors"] == {"base": "too_many_entities"}


async def test_a_burst_of_changes_is_read_twice_and_off_the_event_loop(house):
    await house.set_up()
    threads, read_quotes = [], entities.read_quotes

    def noted(*arguments):
        threads.append(threading.current_thread())
        return read_quotes(*arguments)

    with patch.object(entities, "read_quotes", noted):
        for cents in range(1, 51):
            put(house, today=[cents / 100] * 24)
        await house.settle()
    assert (len(threads) <= 2, threading.current_thread() in threads) == (True, False)
    assert house.state("sensor.peakless_price_now") == "0.5"


async def test_four_weeks_of_both_series_outlast_a_restart(house):
    house.publish(start=at("00:00", -30), hours=32 * 24)
    put(house, "sensor.export", prices=rows("start", "price"))
    await house.set_up(feed_in_follows_price=True, export={"export_entities": ["sensor.export"]})
    for entity_id in (PRICES, "sensor.export"):
        house.hass.states.async_remove(entity_id)
    await house.crash(back_at=at("22:01"))
    assert min(house.entry.runtime_data.prices.book.prices) == at("22:00", -28)
    assert list(planned_on(house)[1].values())[::4] == approx(VALUES[22:])


async def test_damaged_export_prices_spare_the_others_and_are_never_replaced_by_them(house):
    put(house, "sensor.export", prices=rows("start", "price"))
    await house.set_up(feed_in_follows_price=True, export={"export_entities": ["sensor.export"]})
    for entity_id in (PRICES, "sensor.export"):
        house.hass.states.async_remove(entity_id)
    house.storage[f"peakless.{house.entry.entry_id}.prices"]["data"]["export"]["prices"] = "nonsense"
    await house.crash(back_at=at("22:01"))
    assert [set(each.values()) for each in planned_on(house)] == [{0.1, 0.3}, {0}]


async def test_revised_prices_are_written_to_the_disk_once_an_hour(house):
    await house.set_up()
    house.publish(lambda start: 0.5)
    for clock, stored in (("22:50", 0.3), ("23:01", 0.5)):
        await house.until(at(clock), step=890)
        assert max(house.storage[f"peakless.{house.entry.entry_id}.prices"]["data"]["prices"].values()) == stored
