"""Prices in another currency, in a wrong unit, or beyond any market, and the real extremes that are not."""

import pytest
from pytest import approx  # noqa: PT013

from .house import HOUR, PRICES, at, cheap_night
from .markets import planned_on
from .price_forms import SENSOR, TABLE, form_from_repair, price_now, submit
from .test_device_forms import filled_in


def put(house, unit, price, entity_id=PRICES, **attributes):
    prices = [{"start": at("00:00") + n * HOUR, "price": price} for n in range(48)]
    house.hass.states.async_set(entity_id, str(price), {"unit_of_measurement": unit, "prices": prices, **attributes})


@pytest.mark.parametrize(
    ("home", "unit", "attributes", "currency"),
    [
        ("SEK", "€ct/kWh", {}, "EUR"),
        ("SEK", "EUR ct/kWh", {}, "EUR"),
        ("SEK", "c€/kWh", {}, "EUR"),
        ("SEK", "öre/kWh", {}, "SEK"),
        ("DKK", "øre/kWh", {}, "DKK"),
        ("EUR", "p/kWh", {}, "GBP"),
        ("EUR", "gr/kWh", {}, "PLN"),
        ("EUR", "Øre/kWh", {"currency": "NOK"}, "NOK"),
        ("AUD", "c/kWh", {}, "AUD"),
    ],
)
async def test_prices_are_shown_in_the_currency_that_their_unit_names(house, home, unit, attributes, currency):
    await house.hass.config.async_update(currency=home)
    put(house, unit, 13.5, **attributes)
    await house.set_up()
    assert (price_now(house), house.issues) == ((0.135, f"{currency}/kWh"), {})


@pytest.mark.parametrize(("home", "unit"), [("EUR", "kr/kWh"), ("EUR", "$/kWh"), ("SEK", "ct/kWh")])
async def test_a_sign_that_is_not_the_homes_currency_gets_a_repair(house, home, unit):
    await house.hass.config.async_update(currency=home)
    put(house, unit, 20 if "ct" in unit else 0.2)
    await house.set_up()
    assert house.issues["currency_unclear"].translation_placeholders["unit"] == unit


async def test_the_form_asks_for_amounts_in_the_sensors_currency(house):
    put(house, "SEK/kWh", 1.2)
    fee = (await house.open_form("sensor"))["data_schema"].schema["fee_per_kwh"]
    assert fee.config["unit_of_measurement"] == "SEK/kWh"


async def test_amounts_typed_before_a_sensor_in_another_currency_was_chosen_are_questioned(house):
    put(house, "SEK/kWh", 1.2)
    put(house, "EUR/kWh", 0.1, "sensor.other")
    step = await house.answer("sensor", {**SENSOR, "fee_per_kwh": 0.05, "vat_percent": 25})
    assert step["errors"] == {"base": "amounts_in_other_currency"}
    await submit(house, step, fee_per_kwh=0.8)
    assert price_now(house) == (2.5, "SEK/kWh")


async def test_export_prices_in_another_currency_are_refused(house):
    house.publish()
    put(house, "SEK/kWh", 1.2, "sensor.export")
    answers = {**SENSOR, "feed_in_follows_price": True, "export": {"export_entities": ["sensor.export"]}}
    assert (await house.answer("sensor", answers))["errors"] == {"base": "wrong_currency"}


@pytest.mark.parametrize(("home", "unit"), [("SEK", "SEK/kWh"), ("SEK", "kr/kWh"), ("EUR", "SEK/kWh")])
async def test_kronor_are_never_shown_as_euros_and_a_repair_changes_the_currency(house, home, unit):
    await house.set_up(fee_per_kwh=0.1)
    await house.hass.config.async_update(currency=home)
    put(house, unit, 3.3)
    await house.settle()
    assert price_now(house) == (0.4, "EUR/kWh")
    assert house.issues["currency_changed"].translation_placeholders == {"old": "EUR", "new": "SEK"}

    step = await form_from_repair(house, "currency_changed", "sensor")
    assert "fee_per_kwh" not in filled_in(step["data_schema"])
    await submit(house, step, fee_per_kwh=1.1)
    assert (price_now(house), house.issues) == ((4.4, "SEK/kWh"), {})


async def test_a_typed_table_gets_a_repair_while_the_home_has_another_currency(house):
    await house.set_up("time_of_use", **TABLE)
    for currency, issues in (("SEK", ["currency_changed"]), ("EUR", [])):
        await house.hass.config.async_update(currency=currency)
        await house.act("peakless.replan")
        assert list(house.issues) == issues


async def test_a_sensor_that_is_not_there_yet_has_not_changed_its_currency(house):
    put(house, "SEK/kWh", 1.2)
    await house.set_up()
    house.hass.states.async_remove(PRICES)
    await house.crash(back_at=at("22:01"))
    assert house.issues == {}


@pytest.mark.parametrize("factor", [100, 1000, 0.01, 0.001])
async def test_a_list_that_changes_its_unit_but_not_its_label_is_not_believed(house, factor):
    await house.set_up()
    house.publish(lambda start: factor * cheap_night(start))
    await house.settle()
    assert (price_now(house)[0], house.issues["prices_doubted"].translation_placeholders["source"]) == (0.3, PRICES)

    house.jump(at("22:00", 4))
    house.publish(lambda start: factor * cheap_night(start), start=at("00:00", 4))
    await house.wait(seconds=5)
    assert (price_now(house)[0], "prices_doubted" in house.issues) == (approx(0.3), True)

    house.publish(start=at("00:00", 4))
    await house.wait(seconds=5)
    assert house.issues == {}


async def test_the_owner_can_vouch_for_doubted_prices(house, repair):
    await house.set_up()
    house.publish(lambda start: 12.0)
    await house.settle()
    await repair("prices_doubted")
    await house.crash(back_at=at("22:01"))
    assert (price_now(house)[0], house.issues) == (12.0, {})


@pytest.mark.parametrize("placeholder", [9999, -999, 65535, 1e9])
async def test_a_price_that_no_market_has_is_estimated_and_named(house, placeholder):
    house.publish(hours=24)
    await house.set_up()
    house.publish(lambda start: placeholder if start == at("03:00", 1) else 0.3, hours=48)
    await house.settle()
    assert (at("03:00", 1) in planned_on(house)[0], at("04:00", 1) in planned_on(house)[0]) == (False, True)
    assert house.issues["price_impossible"].translation_placeholders["time"] == "2027-01-12 03:00"

    house.publish()
    await house.settle()
    assert house.issues == {}


@pytest.mark.parametrize(
    "tomorrow",
    [
        lambda start: 22.0 if 16 <= start.hour < 21 else 0.3,
        lambda start: 9.0,
        lambda start: 0.0005,
        lambda start: -0.5 if 10 <= start.hour < 16 else 0.0,
    ],
    ids=["an evening at the market's cap", "a whole day of scarcity", "a free day", "a negative noon"],
)
async def test_real_extremes_are_believed(house, tomorrow):
    house.publish(hours=24)
    await house.set_up()
    house.publish(lambda start: tomorrow(start) if start >= at("00:00", 1) else cheap_night(start), hours=48)
    await house.settle()
    house.jump(at("00:00", 1))
    house.publish(tomorrow, start=at("00:00", 1), hours=24)
    await house.wait(seconds=5)
    hours = [at(f"{hour:02}:00", 1) for hour in range(24)]
    assert ([planned_on(house)[0][hour] for hour in hours], house.issues) == (approx(list(map(tomorrow, hours))), {})


async def test_export_prices_that_run_out_get_a_repair_until_they_are_back(house):
    put(house, "EUR/kWh", 0.05, "sensor.export")
    await house.set_up(feed_in_follows_price=True, export={"export_entities": ["sensor.export"]})
    house.jump(at("01:00", 2))
    await house.wait(seconds=5)
    assert list(house.issues) == ["export_prices_missing"]
    house.hass.states.async_set("sensor.export", "0.3", house.hass.states.get(PRICES).attributes)
    await house.settle()
    assert house.issues == {}
