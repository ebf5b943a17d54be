"""Prices whose periods are shorter than a quarter of an hour, or change their length."""

from datetime import timedelta

import pytest
from pytest import approx  # noqa: PT013

from .house import PRICES, at
from .markets import planned_on

MINUTE = timedelta(minutes=1)
METER = "sensor.meter"


def put(house, entity_id=PRICES, **lists):
    house.hass.states.async_set(entity_id, "0.1", {"unit_of_measurement": "EUR/kWh", **lists})


def periods(first, minutes, prices):
    step = minutes * MINUTE
    return [{"start": first + n * step, "end": first + (n + 1) * step, "price": each} for n, each in enumerate(prices)]


def publish_from_now(house, price, entity_id=PRICES):
    """As Amber does: the present 5 minutes at their real price, a forecast of 0.30, and nothing that is over."""
    put(house, entity_id, prices=periods(house.now, 5, [price] + [0.3] * 24))


async def test_a_list_that_goes_from_5_to_30_minute_steps_is_read_whole(house):
    starts = [at("22:00") + 5 * n * MINUTE for n in range(12)] + [at("23:00") + 30 * n * MINUTE for n in range(20)]
    prices = [{"time": start.isoformat(), "value": n / 100} for n, start in enumerate(starts, 1)]
    house.hass.states.async_set(PRICES, "0.01", {"unit_of_measurement": "$/kWh", "forecast": prices})
    await house.set_up()
    slots = (await house.act("peakless.get_plan"))["slots"]
    assert [(slot["price"], slot["estimated"]) for slot in slots[4:6]] == [(approx(0.13), False)] * 2
    assert len(planned_on(house)[0]) == 4 + 2 * 20


async def test_a_coarse_list_takes_over_where_a_fine_one_ends(house):
    put(house, fine=periods(at("22:00"), 5, [0.6] * 4), coarse=periods(at("22:00"), 60, [0.3, 0.2]))
    await house.set_up()
    assert list(planned_on(house)[0].values())[:5] == approx([0.6, 0.4, 0.3, 0.3, 0.2])


async def test_a_quarter_keeps_the_mean_of_prices_that_the_source_drops_as_they_pass(house):
    publish_from_now(house, 9.0)
    await house.set_up()
    for clock, price in (("22:05", 3.0), ("22:10", 0.3)):
        await house.until(at(clock))
        publish_from_now(house, price)
    await house.settle()
    assert float(house.state("sensor.peakless_price_now")) == approx(4.1)
    await house.until(at("22:16"))
    assert house.entry.runtime_data.prices.book.prices[at("22:00")] == approx(4.1)


async def test_a_restart_within_the_quarter_does_not_forget_a_spike(house):
    publish_from_now(house, 9.0)
    await house.set_up()
    await house.until(at("22:10"))
    publish_from_now(house, 0.3)
    await house.crash(back_at=at("22:11"))
    assert float(house.state("sensor.peakless_price_now")) > 2


@pytest.mark.parametrize(
    ("watts", "cost"),
    [
        ((12000, 12000, 12000), 12.3),
        ((12000, 0, 0), 9.0),
        ((0, 0, 12000), 0.3),
        ((-12000, 0, 12000), 0.3 - 4.5),
    ],
)
async def test_the_books_use_the_prices_of_the_time(house, watts, cost):
    """12 kW for 5 minutes is 1 kWh. Export earns half of what import costs."""

    def publish(price):
        publish_from_now(house, price)
        publish_from_now(house, price / 2, "sensor.export")

    def report(power):
        house.hass.states.async_set(METER, str(power), {"unit_of_measurement": "W", "device_class": "power"})

    house.jump(at("12:00"))
    publish(9.0)
    report(0)
    await house.set_up(meter=METER, feed_in_follows_price=True, export={"export_entities": ["sensor.export"]})
    for price, power in zip((9.0, 3.0, 0.3), watts, strict=True):
        publish(price)
        for step in range(10):
            report(power + step % 2)
            await house.wait(seconds=30)
    await house.wait(minutes=1)
    assert float(house.state("sensor.peakless_cost_today")) == approx(cost, abs=0.02)
