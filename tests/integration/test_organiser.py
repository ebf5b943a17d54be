"""A home whose organiser publishes a tariff and holds rounds on a real hub."""

from datetime import UTC

import pytest
from pytest import approx  # noqa: PT013

from custom_components.peakless.ui.overview import overview
from peakless.demo.house import machine
from peakless.hub.supply.pool import pool_of
from solver_core.community.pooling import Group, Habits
from solver_core.model.clock import DAY, SLOT
from tests.hub.rig import organise, rows_of
from tests.hub.supply import ROUNDS

from .house import at
from .organiser import (
    OWED,
    TARIFF,
    TARIFF_PRICE,
    THRESHOLD,
    TODAY,
    TOMORROW,
    change_settings,
    details,
    hold_round,
    joined,
    publish,
    slot_at,
)


@pytest.fixture
async def street(house, site, tmp_path):
    async with joined(house, site, tmp_path) as street:
        yield street


async def test_a_tariff_that_only_steers_is_followed_by_choice_and_with_the_hub_away_too(house, street):
    await publish(street, tariff=TARIFF)
    assert (house.next_start("first"), house.state(THRESHOLD), house.issues) == (at("02:00", 1), "unknown", {})
    assert (house.state(TARIFF_PRICE), details(house, TARIFF_PRICE)["followed"]) == ("0.25", False)

    await change_settings(street, follows_tariff=True)
    assert house.next_start("first") == at("05:00", 1), "the other cheap hour has no room below its threshold"
    assert await slot_at(house, at("04:00", 1)) == (0.33, 1, 0.5)
    assert house.state(THRESHOLD) == "3.0"
    assert details(house, THRESHOLD).items() >= {"set_by": "tariff", "surcharge": 0.35, "billed": False}.items()

    await street.shut()
    await house.wait(minutes=1)
    await house.crash(back_at=house.now + 2 * DAY)
    assert (house.next_start("first"), house.issues) == (at("05:00", 3), {})
    await street.open()
    await house.wait(minutes=3)
    await publish(street, tariff=None)
    assert (house.next_start("first"), house.issues) == (at("02:00", 3), {})


async def test_under_a_tariff_that_only_steers_costs_and_bids_are_at_the_own_supplier_s_prices(house, site, street):
    await publish(street, tariff=TARIFF)
    await change_settings(street, follows_tariff=True)
    assert (house.cost("first"), house.details("first")["reason_code"]) == (approx(0.33), "steered")
    assert float(house.state("sensor.peakless_price_now")) == 0.33
    assert details(house, "sensor.elm_road_local_price")["buy_limit"] == 0.33

    site.base_watts = 5000
    await house.until(at("22:16"))
    before = float(house.state("sensor.peakless_cost_today"))
    await house.until(at("22:31"))
    assert float(house.state("sensor.peakless_cost_today")) - before == approx(5 * 0.33 / 4, rel=0.03)


async def test_a_home_that_is_billed_by_the_tariff_plans_by_it_unasked_and_counts_the_same_cost(house, site, street):
    await publish(street, tariff=TARIFF, is_billed=True)
    assert (house.issues, house.next_start("first")) == ({}, at("05:00", 1))
    assert await slot_at(house, at("04:00", 1)) == (0.1, 1, 0.5)

    site.base_watts = 5000
    await house.until(at("22:15"))
    before = float(house.state("sensor.peakless_cost_today"))
    await street.settle(start := at("22:15").astimezone(UTC))
    row = rows_of(organise(street.path, "statement", "--member", "Us").stdout)[at("22:15").isoformat()]
    cost = (5 * 0.25 + 2 * 0.35) / 4
    assert float(row["to_organiser"]) == approx(cost, rel=0.03)
    assert float(house.state("sensor.peakless_cost_today")) - before == approx(cost, rel=0.03)
    assert float(house.state(OWED)) > float(row["to_organiser"]), f"with the interval before {start - SLOT}"
    assert details(house, OWED)["excess_kwh"] >= float(row["excess_kwh"]) > 0


@pytest.mark.parametrize("is_billed", [True, False])
async def test_it_declares_its_plan_and_then_plans_within_its_allocation(house, street, is_billed):
    cost = {"a": 0.001, "b": [0.15 if hour == 6 else 0.2 for hour in range(24)]}
    await publish(street, tariff={"price": 0.3}, rounds=ROUNDS | {"cost": cost}, is_billed=is_billed)
    if is_billed:
        assert await slot_at(house, at("06:00", 1)) == (0.15, None, 0), "it counts on the round"
    (allocation,) = (await hold_round(street)).allocations.values()

    assert (house.next_start("first"), house.details("first")["reason_code"]) == (at("06:00", 1), "allocated")
    assert await slot_at(house, at("06:00", 1)) == approx((0.15 if is_billed else 0.33, 1.4, 0.1028))
    assert house.cost("first") == approx(0.15 if is_billed else 0.33)
    assert (house.state(TODAY), float(house.state(TOMORROW))) == ("unknown", approx(24 * 0.4 + 1))
    assert details(house, TOMORROW).items() >= {"payment": float(allocation.payment), "billed": is_billed}.items()
    assert float(house.state(OWED)) == float(allocation.payment) * is_billed

    await house.wait(minutes=1)
    await street.shut()
    await house.crash(back_at=at("06:01", 1))
    await house.wait(minutes=1)
    assert [house.state(each) for each in (THRESHOLD, TODAY, TOMORROW)] == ["1.4", "10.6", "unknown"]
    assert house.status("first") == "running"


@pytest.mark.parametrize("is_billed", [True, False])
async def test_the_cost_has_all_of_a_billed_payment_and_the_saving_none_of_it(house, street, is_billed):
    steep = {"cost": {"a": 0.5, "b": 0.2}, "excess_surcharge": 0.1}
    await publish(street, tariff={"price": 0.2}, rounds=steep, is_billed=is_billed)
    (allocation,) = (await hold_round(street)).allocations.values()
    premium = float(allocation.payment) - 0.2 * sum(allocation.threshold_wh) / 1000
    assert premium > 2

    await house.crash(back_at=at("12:00", 1))
    await house.until(at("12:16", 1))
    cost, saving = (float(house.state(f"sensor.peakless_{each}_today")) for each in ("cost", "saving"))
    assert cost == approx((0.4 * 0.2 + premium / 24 if is_billed else 0.4 * 0.33) / 4, rel=0.05)
    assert saving == 0


@pytest.mark.parametrize("is_billed", [True, False])
async def test_a_dishwasher_is_held_for_the_tariff_although_the_own_price_is_flat(house, street, is_billed):
    house.publish(lambda start: 0.30)
    await change_settings(street, follows_tariff=True)
    await publish(street, tariff=TARIFF, is_billed=is_billed)
    plug = await house.plug("Dishwasher", machine((60, 1500)))
    await house.add("programme", "Dishwasher", **plug.entities, duration_minutes=60, hold=True, finish_by="07:00")
    await house.wait(minutes=5)
    plug.press_start()
    await house.wait(minutes=2)
    assert (house.status("dishwasher"), plug.on) == ("waiting", False)
    assert at("04:00", 1) <= house.next_start("dishwasher") <= at("05:00", 1)


async def test_a_home_that_only_observes_stays_out_of_the_round_and_goes_by_the_tariff_at_once(house, street):
    await publish(street, tariff=TARIFF, rounds=ROUNDS, is_billed=True)
    assert await slot_at(house, at("04:00", 1)) == (0.2, None, 0)
    await house.act("switch.turn_on", "switch.peakless_observe_only")
    await house.wait(seconds=5)
    assert await slot_at(house, at("04:00", 1)) == (0.1, 1, 0.5)


async def test_the_own_supplier_s_charges_do_not_lower_the_bids_of_a_home_that_the_organiser_bills(house, street):
    assert details(house, "sensor.elm_road_local_price")["buy_limit"] == 0.23
    await publish(street, tariff=TARIFF, is_billed=True)
    assert details(house, "sensor.elm_road_local_price")["buy_limit"] == 0.25


async def test_what_comes_on_top_of_the_tariff_is_added_to_both_of_its_prices(house, street):
    await publish(street, tariff=TARIFF, is_billed=True)
    await change_settings(street, {"tariff_fee_per_kwh": 0.05, "tariff_vat_percent": 20})
    assert await slot_at(house, at("04:00", 1)) == approx((0.18, 1, 0.6))
    assert house.state(TARIFF_PRICE) == house.state("sensor.peakless_price_now") == "0.36"
    assert details(house, "sensor.elm_road_local_price")["buy_limit"] == 0.25, "it is due on a neighbour's power too"


@pytest.mark.parametrize("is_billed", [True, False])
async def test_the_threshold_sensor_shows_what_the_card_draws_before_and_after_a_round(
    house, street, hass_admin_user, is_billed
):
    def shown():
        drawn = overview(house.entry.runtime_data, hass_admin_user)["plan"]["threshold_kw"][0]
        assert float(house.state(THRESHOLD)) == approx(drawn)
        return drawn, details(house, THRESHOLD)["set_by"], details(house, THRESHOLD)["billed"]

    await change_settings(street, worth_per_kwh=0, follows_tariff=True)
    await publish(street, tariff=TARIFF, rounds=ROUNDS, is_billed=is_billed)
    assert shown() == (3, "tariff", is_billed)
    await hold_round(street)
    assert shown() == (0.6, "round", False)
    await house.crash(back_at=at("00:01", 1))
    await house.wait(seconds=5)
    assert shown()[1:] == ("allocation", is_billed)


async def test_the_one_setting_buys_spare_room_and_without_it_the_home_stays_out(house, street):
    await publish(street, rounds=ROUNDS)
    await change_settings(street)
    assert await hold_round(street) is None
    await change_settings(street, worth_per_kwh=0.25)
    await house.act("switch.turn_on", "switch.peakless_observe_only")
    assert await hold_round(street) is None
    await house.act("switch.turn_off", "switch.peakless_observe_only")
    await hold_round(street)
    assert 11.5 < float(house.state(TOMORROW)) < 10.6 + (0.25 - 0.2) / 0.02


async def test_it_shares_its_habits_only_once_its_owner_has_agreed(house, street):
    for neighbour in street.neighbours:
        neighbour.habits = Habits((1.0,) * 24)
    await house.do(street.exchange.supplier.survey())
    assert pool_of(street.database) is None

    await change_settings(street, shares_habits=True)
    await house.do(street.exchange.supplier.survey())
    habits = pool_of(street.database).habits
    assert (habits.homes, habits.base_load_kw[0]) == (3, approx(2.4))
    assert Group.FLEXIBLE not in {each.group for each in habits.uses}, "only this home has any"
