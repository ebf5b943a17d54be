"""A member is told why it has no local price, and what it was left out of."""

from datetime import UTC

import pytest

from solver_core.model.clock import DAY, SLOT
from tests.hub.rig import organise

from .house import at
from .organiser import TARIFF, details, opened, planned_slot, publish

MARKET, LEFT_OUT = "sensor.elm_road_market", "sensor.elm_road_left_out_this_month"
PRICE, EXPECTED = "sensor.elm_road_local_price", "sensor.elm_road_expected_local_price"
LIMITS = "--buy-limit", "0.2", "--sell-limit", "0.05"


@pytest.fixture
async def street(house, site, tmp_path):
    house.publish(lambda start: 0.30)
    site.base_watts = 1200
    await site.set_up({"feed_in_per_kwh": 0.05})
    async with opened(house, tmp_path) as street:
        yield street


async def order(street, *arguments):
    """Run one of the organiser's commands, and let the hub tell the homes."""
    result = organise(street.path, *arguments)
    assert result.exit_code == 0, result.output
    await street.exchange.check_members()
    await street.house.wait(seconds=10)
    await street.exchange.settle()
    await tell(street)


async def tell(street):
    await street.exchange.notices.send()
    await street.house.wait(seconds=5)


async def import_day(street, day, meters, *options):
    """Import a day on which each meter has the same import and export in each interval."""
    starts = [at("00:00", day) + n * SLOT for n in range(DAY // SLOT)]
    rows = [f"{start.isoformat()},{meter},{cells}" for meter, cells in meters.items() for start in starts]
    file = street.path.with_name("meters.csv")
    file.write_text("\n".join(["start,meter,import_kwh,export_kwh", *rows]))
    await order(street, "import", file, *options)


async def test_a_first_member_is_told_why_there_is_no_price_until_there_is_one(house, street):
    await street.join()
    await tell(street)
    assert (house.state(PRICE), house.state(MARKET)) == ("unknown", "too_few_homes")
    assert details(house, MARKET)["missing_homes"] == 1

    await street.add_neighbours()
    await tell(street)
    assert house.state(MARKET) == "no_auction_yet"
    street.sunny = lambda local: local.minute == 30
    for clock, state in (("22:15", "no_trade"), ("22:30", "trading")):
        await street.auction(at(clock).astimezone(UTC))
        await house.until(at(clock))
        await house.wait(seconds=10)
        assert (house.state(MARKET), house.state(PRICE) != "unknown") == (state, state == "trading")


async def test_before_its_first_day_a_home_counts_on_neither_the_neighbours_nor_the_tariff(house, street):
    await street.add_neighbours()
    await street.join()
    await order(street, "edit", "Us", "--since", "2027-01-12")
    await publish(street, tariff=TARIFF, is_billed=True)
    await street.auction(at("22:15").astimezone(UTC))
    assert house.state(MARKET) == "not_begun"
    today = await planned_slot(house, at("22:15"))
    assert (today["price"], today["local_import_gain"]) == (0.30, 0)
    assert (await planned_slot(house, at("22:15", 1)))["price"] == 0.25


async def test_a_home_that_is_to_leave_plans_the_days_after_that_as_an_ordinary_home(house, street):
    await street.add_neighbours()
    await street.join()
    await publish(street, tariff=TARIFF, is_billed=True)
    await street.auction(at("22:15").astimezone(UTC))
    assert (await planned_slot(house, at("22:15", 1)))["local_import_gain"] > 0

    await order(street, "remove", "Us", "--from", "2027-01-12")
    today, tomorrow = [await planned_slot(house, at("22:15", day)) for day in (0, 1)]
    assert (today["price"], today["local_import_gain"] > 0) == (0.25, True)
    assert (tomorrow["price"], tomorrow["local_import_gain"]) == (0.30, 0)


async def test_a_home_that_is_left_out_for_lack_of_limit_prices_is_told_until_that_is_mended(house, street):
    await street.join()
    await order(street, "edit", "Us", "--since", "2027-01-10")
    await import_day(street, -1, {"Us": "0.3,0"})
    words = house.issues["left_out_without_limits"].translation_placeholders
    assert (words["community"], words["month"], words["count"]) == ("Elm Road", "2027-01", "96")
    assert details(house, LEFT_OUT)["no_limits"] == 24

    await order(street, "edit", "Us", *LIMITS)
    await import_day(street, -1, {"Us": "0.3,0"})
    assert (house.issues, details(house, LEFT_OUT)["no_limits"]) == ({}, 0)


async def test_a_home_that_an_import_counts_as_zero_is_told_until_it_is_removed(house, street):
    await street.join()
    await order(street, "edit", "Us", "--since", "2027-01-10", *LIMITS)
    await order(street, "invite", "Anna", "--since", "2027-01-10", *LIMITS)
    await import_day(street, -1, {"Anna": "0,1"}, "--complete")
    assert (set(house.issues), details(house, LEFT_OUT)["counted_as_zero"]) == ({"left_out_of_import"}, 24)

    assert organise(street.path, "remove", "Us").exit_code == 0
    await street.exchange.check_members()
    await house.wait(seconds=5)
    assert house.issues == {}


async def test_importing_earlier_days_leaves_the_expected_price_as_it_is(house, street):
    await street.add_neighbours()
    await street.join()
    for name in ("Us", "Anna", "Ben"):
        await order(street, "edit", name, "--since", "2027-01-10", *LIMITS)
    price = float((await street.auction(at("22:15").astimezone(UTC))).summary.price)
    await house.until(at("22:16"))
    assert float(house.state(EXPECTED)) == price

    await import_day(street, -1, {"Us": "0.3,0", "Anna": "0,1", "Ben": "0,1"})
    assert float(house.state("sensor.elm_road_energy_bought")) > 28
    assert float(house.state(EXPECTED)) == price


async def test_the_home_takes_the_community_s_new_name(house, street):
    await street.join()
    await street.shut()
    street.database.rename("Oak Lane")
    await street.open()
    await house.wait(minutes=2)
    assert details(house, MARKET)["friendly_name"] == "Oak Lane Market"
    assert house.state("sensor.elm_road_connection") == "connected"
