"""Entries of version 1.1, whose form had defaults for what only the owner knows."""

import pytest
from pytest import approx  # noqa: PT013

from .house import NO_CHARGES, at
from .markets import planned_on
from .price_forms import (
    TABLE,
    form_from_repair,
    price_now,
    reopen,
    start_stored,
    submit,
    submit_repair,
)
from .repairing import open_repair

STORED_TABLE = {"source": "time_of_use", "source_settings": TABLE}
CHARGED = {"fee_per_kwh": 0.15, "vat_percent": 19.0}


@pytest.fixture(autouse=True)
def _prices(house):
    house.publish()


def earned_now(house):
    return planned_on(house)[1][at("22:00")]


@pytest.mark.parametrize(
    ("stored", "is_asked"),
    [
        ({}, True),
        ({"fee_per_kwh": 0.15}, True),
        ({"vat_percent": 19.0}, True),
        ({"source": "nordpool", "source_settings": {"area": "SE3"}}, True),
        ({"source": "tibber", "source_settings": {"entity": "sensor.home"}, "currency": "NOK"}, True),
        (CHARGED, False),
        ({"vat_percent": 19.0, "tax_per_kwh": 0.1}, False),
        (STORED_TABLE, False),
        ({"source": "tibber", "source_settings": {"entity": "sensor.home"}}, False),
        ({"source": "community", "source_settings": {}}, False),
    ],
)
async def test_a_fee_or_vat_left_at_0_is_asked_for_where_the_prices_may_lack_it(house, stored, is_asked):
    await start_stored(house, **stored)
    assert ("charges_unasked" in house.issues) is is_asked


@pytest.mark.parametrize(("answers", "price"), [(CHARGED, 0.5355), (NO_CHARGES, 0.3)])
async def test_the_question_about_fee_and_vat_stays_answered(house, answers, price):
    await start_stored(house)
    step = await submit_repair(house, await open_repair(house, "charges_unasked"))
    assert step["errors"] == {"base": "answer_missing"}
    await submit_repair(house, step, **answers)
    await house.crash(back_at=at("22:01"))
    assert (price_now(house)[0], house.issues) == (approx(price), {})


async def test_the_repair_questions_a_fee_in_cents(house):
    await start_stored(house)
    step = await submit_repair(house, await open_repair(house, "charges_unasked"), fee_per_kwh=15, vat_percent=19)
    assert (step["errors"], price_now(house)[0]) == ({"base": "looks_like_cents"}, 0.3)


async def test_reconfiguring_does_not_pass_the_old_zeros_off_as_answers(house):
    await start_stored(house)
    step = await submit(house, await reopen(house, "sensor"))
    assert step["errors"] == {"base": "charges_missing"}
    await submit(house, step, **NO_CHARGES)
    assert house.issues == {}


@pytest.mark.parametrize(("amount", "meanwhile"), [(0.02, 0.02), (-0.02, 0)])
async def test_export_stops_following_prices_with_tax_until_the_owner_says_how_much(house, amount, meanwhile):
    house.publish(lambda start: 0.2662)
    await start_stored(house, feed_in_follows_price=True, feed_in_per_kwh=amount)
    await submit_repair(house, await open_repair(house, "charges_unasked"), **NO_CHARGES)
    assert earned_now(house) == meanwhile

    step = await open_repair(house, "export_unasked")
    await submit_repair(house, step, included_per_kwh=0.1, included_vat_percent=21)
    await house.crash(back_at=at("22:01"))
    assert (earned_now(house), house.issues) == (approx(0.12 + amount), {})


async def test_typing_fee_and_vat_settles_the_question_about_export_too(house):
    await start_stored(house, feed_in_follows_price=True)
    await submit_repair(house, await open_repair(house, "charges_unasked"), **CHARGED)
    assert (earned_now(house), house.issues) == (0.3, {})


async def test_reconfiguring_asks_about_export_too(house):
    await start_stored(house, feed_in_follows_price=True)
    step = await submit(house, await reopen(house, "sensor"), **NO_CHARGES)
    assert step["errors"] == {"base": "included_missing"}


@pytest.mark.parametrize(("stored", "earned"), [(CHARGED, 0.3), ({**CHARGED, "net_metering": True}, 0.5355)])
async def test_export_that_was_right_stays_as_it_was(house, stored, earned):
    await start_stored(house, feed_in_follows_price=True, **stored)
    assert (earned_now(house), house.issues) == (approx(earned), {})


async def test_a_stored_table_is_no_longer_billed_by_the_hour(house):
    await start_stored(house, **STORED_TABLE, billing_minutes="60")
    assert set(planned_on(house)[0].values()) == {0.18, 0.34}


@pytest.mark.parametrize(("source", "kept"), [("amberelectric", None), ("octopus_energy", None), ("tibber", "60")])
async def test_hourly_billing_stays_only_with_a_supplier_that_may_have_it(house, source, kept):
    await start_stored(house, source=source, source_settings={"entity": "sensor.home"}, billing_minutes="60")
    assert house.entry.data.get("billing_minutes") == kept


async def test_a_stored_amount_in_cents_is_questioned(house):
    await start_stored(house, **CHARGED, feed_in_per_kwh=8.2)
    step = await submit(house, await form_from_repair(house, "amounts_unasked", "sensor"))
    assert (step["errors"], list(house.issues)) == ({"base": "looks_like_cents"}, ["amounts_unasked"])
    await submit(house, step, feed_in_per_kwh=0.082)
    assert (earned_now(house), house.issues) == (0.082, {})


@pytest.mark.parametrize(("country", "earned"), [("NL", 0), ("US", 0.5255)])
async def test_net_metering_is_no_longer_counted_on_where_it_has_ended(house, country, earned):
    house.hass.config.country = country
    await start_stored(house, **CHARGED, net_metering=True, feed_in_per_kwh=-0.01)
    assert (earned_now(house), "net_metering_ended" in house.issues) == (approx(earned), country == "NL")


async def test_the_repair_for_net_metering_leads_to_the_form_with_the_export_fee_kept(house):
    house.hass.config.country = "NL"
    await start_stored(house, **CHARGED, net_metering=True, feed_in_per_kwh=-0.01)
    await submit(house, await form_from_repair(house, "net_metering_ended", "sensor"), feed_in_follows_price=True)
    assert (earned_now(house), house.issues) == (approx(0.29), {})


async def test_net_metering_is_questioned_once_where_it_has_ended(house):
    house.hass.config.country = "NL"
    await start_stored(house, **CHARGED)
    step = await submit(house, await reopen(house, "sensor"), export={"net_metering": True})
    assert step["errors"] == {"base": "net_metering_ended"}
    await submit(house, step)
    assert (earned_now(house), house.issues) == (approx(0.5355), {})
    assert (await submit(house, await reopen(house, "sensor")))["reason"] == "reconfigure_successful"
