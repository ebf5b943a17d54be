"""The form for prices asks what only the owner knows, and questions what is probably in a wrong unit."""

import pytest
from homeassistant.data_entry_flow import InvalidData
from pytest import approx  # noqa: PT013

from .house import NO_CHARGES, PRICES
from .markets import planned_on
from .price_forms import SENSOR, TABLE, price_now, reopen, submit
from .test_device_forms import filled_in

DUTCH = {"included_per_kwh": 0.10, "included_vat_percent": 21}


def all_in(start):
    """A market price of 0.12, or of -0.05 at night, with tax and VAT."""
    return ((-0.05 if start.hour < 6 else 0.12) + 0.10) * 1.21


@pytest.mark.parametrize("typed", [{}, {"fee_per_kwh": 0.15}, {"vat_percent": 19}])
async def test_fee_and_vat_have_to_be_typed_and_0_is_an_answer(house, typed):
    house.publish()
    step = await submit(house, await house.open_form("sensor"), **typed)
    assert step["errors"] == {"base": "charges_missing"}
    assert (await submit(house, step, **NO_CHARGES))["type"] == "create_entry"
    assert (price_now(house), house.issues) == ((0.3, "EUR/kWh"), {})


async def test_the_frontend_gets_fee_and_vat_as_fields_that_it_leaves_empty(house):
    """It fills a required number that has no default with its minimum."""
    fields = {str(key): type(key).__name__ for key in (await house.open_form("sensor"))["data_schema"].schema}
    assert (fields["fee_per_kwh"], fields["vat_percent"]) == ("Optional", "Optional")


async def test_a_typed_table_needs_no_fee_or_vat(house):
    assert (await house.answer("time_of_use", TABLE))["type"] == "create_entry"


@pytest.mark.parametrize("typed", [{}, {"included_per_kwh": 0.1}, {"included_vat_percent": 21}])
async def test_export_follows_the_market_price_within_prices_that_include_tax_and_vat(house, typed):
    house.publish(all_in)
    step = await house.answer("sensor", {**SENSOR, **NO_CHARGES, "feed_in_follows_price": True, "export": typed})
    assert step["errors"] == {"base": "included_missing"}
    assert not step["data_schema"].schema["export"].options["collapsed"]

    await submit(house, step, export=DUTCH)
    paid, earned = (sorted(set(each.values())) for each in planned_on(house))
    assert (paid, earned) == (approx([0.0605, 0.2662]), approx([-0.05, 0.12]))


async def test_factor_and_amount_apply_to_the_market_price(house):
    house.publish(all_in)
    await house.set_up(feed_in_follows_price=True, feed_in_per_kwh=-0.02, export={**DUTCH, "feed_in_multiplier": 0.5})
    assert sorted(set(planned_on(house)[1].values())) == approx([-0.045, 0.04])


async def test_prices_to_which_both_fee_and_vat_are_added_are_bare(house):
    house.publish()
    await house.answer("sensor", {**SENSOR, "fee_per_kwh": 0.15, "vat_percent": 19, "feed_in_follows_price": True})
    assert set(planned_on(house)[1].values()) == {0.1, 0.3}


@pytest.mark.parametrize(
    ("export", "earned"),
    [
        ({"feed_in_follows_price": False, "feed_in_per_kwh": 0.07, "export": DUTCH}, 0.07),
        ({"feed_in_follows_price": True, "export": {**DUTCH, "net_metering": True}}, 0.3),
        ({"feed_in_follows_price": True, "export": {**DUTCH, "export_entities": [PRICES]}}, 0.3),
    ],
    ids=["fixed", "net metering", "own prices"],
)
async def test_nothing_is_taken_off_what_does_not_follow_the_import_price(house, export, earned):
    await house.set_up(**export)
    assert planned_on(house)[1][house.now] == approx(earned)


async def test_no_hidden_setting_outlives_its_source(house):
    await house.set_up(
        fee_per_kwh=0.15,
        vat_percent=19,
        feed_in_per_kwh=-0.01,
        charges={"billing_minutes": "60", "tax_per_kwh": 0.02, "multiplier": 1.1, "network_charges": [{"price": 0.1}]},
        export={"net_metering": True, "feed_in_multiplier": 0.5},
        advanced={"block_threshold_kw": 3, "block_surcharge_per_kwh": 0.1},
    )
    await submit(house, await reopen(house, "time_of_use"), **TABLE)
    assert [set(each.values()) for each in planned_on(house)] == [{0.18, 0.34}, {0}]
    assert house.entry.runtime_data.loop.outlook.scenario.block_rate is None


async def test_a_fixed_feed_in_tariff_stays_with_another_source(house):
    await house.set_up(feed_in_per_kwh=0.08)
    await submit(house, await reopen(house, "time_of_use"), **TABLE)
    assert set(planned_on(house)[1].values()) == {0.08}


async def test_a_section_is_open_if_a_setting_in_it_changes_the_price(house):
    await house.set_up(charges={"billing_minutes": "60"})
    sections = (await reopen(house, "sensor"))["data_schema"].schema
    assert [sections[name].options["collapsed"] for name in ("charges", "export", "advanced")] == [False, True, True]


def table(*prices):
    return {"periods": [{"start": f"{hour:02}:00", "price": price} for hour, price in enumerate(prices)]}


@pytest.mark.parametrize(
    ("source", "answers", "question", "amount"),
    [
        ("time_of_use", table(34, 0.18), "looks_like_cents", "34 EUR/kWh"),
        ("time_of_use", table(34, 18), "looks_like_cents", "34 EUR/kWh"),
        ("sensor", {"fee_per_kwh": 15}, "looks_like_cents", "15 EUR/kWh"),
        ("sensor", {"feed_in_per_kwh": 8.2}, "looks_like_cents", "8.2 EUR/kWh"),
        ("sensor", {"feed_in_per_kwh": -2}, "looks_like_cents", "-2 EUR/kWh"),
        ("sensor", {"charges": {"tax_per_kwh": 2.05}}, "looks_like_cents", "2.05 EUR/kWh"),
        ("sensor", {"charges": {"network_charges": [{"price": 7}]}}, "looks_like_cents", "7 EUR/kWh"),
        (
            "sensor",
            {"advanced": {"block_threshold_kw": 3, "block_surcharge_per_kwh": 10}},
            "looks_like_cents",
            "10 EUR/kWh",
        ),
        ("sensor", {"vat_percent": 0.19}, "vat_looks_like_share", "0.19"),
        ("sensor", {"charges": {"multiplier": 3}}, "factor_looks_like_percent", "3"),
        ("sensor", {"unit": "per_mwh"}, "prices_look_wrong", "0.0003 EUR/kWh"),
    ],
)
async def test_a_value_in_a_wrong_unit_is_questioned_once(house, source, answers, question, amount):
    house.publish()
    step = await house.answer(source, {**SENSOR, **NO_CHARGES, **answers} if source == "sensor" else answers)
    assert (step["errors"], step["description_placeholders"]["amount"]) == ({"base": question}, amount)
    assert (await submit(house, step))["type"] == "create_entry"


async def test_a_second_slip_is_not_confirmed_with_the_first(house):
    house.publish()
    step = await house.answer("sensor", {**SENSOR, "fee_per_kwh": 15, "vat_percent": 19, "feed_in_per_kwh": 8})
    step = await submit(house, step, fee_per_kwh=0.15)
    assert step["description_placeholders"]["meant"] == "0.08"


async def test_a_confirmed_value_is_not_questioned_at_each_change(house):
    await submit(house, await house.answer("time_of_use", table(1.5, 0.18)))
    assert (await submit(house, await reopen(house, "time_of_use")))["reason"] == "reconfigure_successful"


@pytest.mark.parametrize(
    ("currency", "prices", "is_questioned"),
    [
        ("SEK", (2.4, 1.1), False),
        ("SEK", (95, 1.1), True),
        ("HUF", (70, 36), False),
        ("KES", (28, 14), False),
        ("KES", (2800, 14), True),
    ],
)
async def test_what_is_much_depends_on_the_currency(house, currency, prices, is_questioned):
    await house.hass.config.async_update(currency=currency)
    assert bool((await house.answer("time_of_use", table(*prices))).get("errors")) is is_questioned


async def test_a_fee_is_measured_against_the_prices_in_a_currency_of_unknown_size(house):
    await house.hass.config.async_update(currency="KES")
    house.publish(lambda start: 28)
    published = house.hass.states.get(PRICES)
    house.hass.states.async_set(PRICES, published.state, {**published.attributes, "unit_of_measurement": "KES/kWh"})
    await house.set_up(fee_per_kwh=4)
    assert price_now(house) == (32, "KES/kWh")


async def test_a_row_shows_all_of_its_fields(house):
    """With a `label_field`, the frontend shows only that field and one more."""
    form = (await house.open_form("time_of_use"))["data_schema"].schema
    tables = form["periods"], form["charges"].schema.schema["network_charges"]
    assert ["label_field" in each.config for each in tables] == [False, False]


async def test_the_preview_says_the_rows_in_words(house, preview):
    workdays, winter = ["mon", "tue", "wed", "thu", "fri"], ["jan", "feb", "mar", "nov", "dec", "jul"]
    network = [{"price": 0.05, "opens": "07:00:00", "closes": "20:00:00", "days": workdays, "months": winter}]
    draft = {
        "periods": [{"start": "06:30:00", "price": 0.34, "days": ["sun", "sat"]}, {"start": "22:00", "price": 0.18}],
        "charges": {"network_charges": [*network, {"price": 0.01}]},
    }
    shown = await preview((await house.open_form("time_of_use"))["flow_id"], draft)
    assert (
        shown["attributes"]["friendly_name"]
        .replace("\N{EN DASH}", " to ")
        .endswith(
            "Your table: 0.340 from 06:30, Saturday to Sunday; 0.180 from 22:00. "
            "Network charges: 0.050 07:00 to 20:00, Monday to Friday, July, November to March; 0.010 all day."
        )
    )


async def test_reconfiguring_keeps_what_is_taken_off(house):
    await house.set_up(feed_in_follows_price=True, export=DUTCH)
    assert DUTCH.items() <= filled_in((await reopen(house, "sensor"))["data_schema"])["export"].items()


async def test_a_battery_s_wear_in_cents_is_refused(house, site):
    await site.set_up()
    with pytest.raises(InvalidData, match="wear_per_kwh"):
        await site.add("battery", advanced={"wear_per_kwh": 5})
    await site.add("battery", advanced={"wear_per_kwh": 0.05})
