"""A home whose organiser publishes a tariff and holds rounds on a real hub."""

from datetime import UTC

import pytest
from homeassistant.config_entries import SOURCE_RECONFIGURE
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers import entity_registry as er
from pytest import approx  # noqa: PT013

from peakless.hub.supply.pool import pool_of
from solver_core.community.pooling import Group, Habits
from solver_core.model.clock import DAY, SLOT
from tests.hub.rig import organise, rows_of
from tests.hub.supply import ROUNDS, set_terms

from .house import at
from .street import Street

THRESHOLD, OWED = "sensor.elm_road_threshold", "sensor.elm_road_to_pay_the_organiser_this_month"
TODAY, TOMORROW = "sensor.elm_road_allocation_today", "sensor.elm_road_allocation_tomorrow"
TARIFF = {
    "price": [0.1 if hour in (4, 5) else 0.25 for hour in range(24)],
    "block_price": 0.6,
    "threshold_kw": [1 if hour == 4 else 3 for hour in range(24)],
}


@pytest.fixture
async def street(house, site, tmp_path):
    """The home's retailer is cheapest from 02:00 to 03:00, and its pump needs an hour at 1 kW before 07:00."""
    house.publish(lambda start: 0.28 if start.hour == 2 else 0.30)
    site.base_watts = 400
    await site.set_up({"vat_percent": 10}, base_load_kw=0.4)
    await site.add_load("flexible", "first", 1000, daily_amount=1, earliest="00:00", finish_by="07:00")
    street = Street(house, tmp_path)
    await street.open()
    await street.add_neighbours(net_kw=0)
    await street.join(peak={"worth_per_kwh": 0})
    assert house.next_start("first") == at("02:00", 1)
    yield street
    await street.shut()
    street.database.close()


async def publish(street, **terms):
    set_terms(street.database, street.house.now, street.house.now, **terms)
    await street.exchange.supplier.publish()
    await street.house.wait(seconds=5)


async def choose_tariff(house):
    step = await house.answer("community", {}, {"source": SOURCE_RECONFIGURE, "entry_id": house.entry.entry_id})
    await house.wait(seconds=5)
    return step.get("errors") or step["reason"]


async def change_settings(street, **peak):
    house = street.house
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Elm Road").subentry_id}
    await house.answer_appliance("community", {"url": street.url, "kept_per_kwh": 0, "peak": peak}, context)
    await house.wait(seconds=5)


async def hold_round(street):
    cleared = await street.house.do(street.exchange.supplier.hold_round(at("00:00", 1).date()))
    await street.house.wait(seconds=5)
    return cleared


async def slot_at(house, moment):
    slots = (await house.act("peakless.get_plan"))["slots"]
    (slot,) = (each for each in slots if each["start"] == moment.astimezone(UTC).isoformat())
    return slot["price"], slot["threshold_kw"], slot["surcharge"]


def details(house, entity_id):
    return house.hass.states.get(entity_id).attributes


async def test_the_tariff_is_a_price_source_whose_thresholds_the_plan_keeps_with_the_hub_away_too(house, street):
    assert await choose_tariff(house) == {"base": "no_community_tariff"}
    await publish(street, tariff=TARIFF)
    assert (house.next_start("first"), house.state(THRESHOLD), house.issues) == (at("02:00", 1), "unknown", {})

    assert await choose_tariff(house) == "reconfigure_successful"
    assert house.next_start("first") == at("05:00", 1), "the other cheap hour has no room below its threshold"
    assert await slot_at(house, at("04:00", 1)) == (0.1, 1, 0.5)
    assert house.state(THRESHOLD) == "3.0"
    assert details(house, THRESHOLD).items() >= {"set_by": "tariff", "surcharge": 0.35, "billed": False}.items()

    await street.shut()
    await house.wait(minutes=1)
    await house.crash(back_at=house.now + 2 * DAY)
    assert (await slot_at(house, at("04:00", 3)), house.issues) == ((0.1, 1, 0.5), {})
    await street.open()
    await house.wait(minutes=3)
    await publish(street, tariff=None)
    await house.wait(minutes=15)
    assert "has sent no tariff" in house.issues["prices_estimated"].translation_placeholders["cause"]
    assert house.next_start("first") is not None


async def test_a_home_that_is_billed_by_the_tariff_is_offered_to_plan_by_it_and_counts_the_same_cost(
    house, site, street, repair
):
    await publish(street, tariff=TARIFF, is_billed=True)
    await repair("tariff_unused")
    await house.wait(seconds=5)
    assert (house.issues, house.next_start("first")) == ({}, at("05:00", 1))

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
        await choose_tariff(house)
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
    await choose_tariff(house)
    (allocation,) = (await hold_round(street)).allocations.values()
    premium = float(allocation.payment) - 0.2 * sum(allocation.threshold_wh) / 1000
    assert premium > 2

    await house.crash(back_at=at("12:00", 1))
    await house.until(at("12:16", 1))
    cost, saving = (float(house.state(f"sensor.peakless_{each}_today")) for each in ("cost", "saving"))
    assert cost == approx((0.4 * 0.2 + premium / 24 * is_billed) / 4, rel=0.05)
    assert saving == 0


@pytest.mark.parametrize("how", ["observes", "is disabled"])
async def test_a_home_that_cannot_take_part_goes_by_the_tariff_at_once(house, street, how):
    await publish(street, tariff=TARIFF, rounds=ROUNDS, is_billed=True)
    await choose_tariff(house)
    assert await slot_at(house, at("04:00", 1)) == (0.2, None, 0)
    if how == "observes":
        await house.act("switch.turn_on", "switch.peakless_observe_only")
    else:
        device_id = er.async_get(house.hass).async_get(OWED).device_id
        dr.async_get(house.hass).async_update_device(device_id, disabled_by=dr.DeviceEntryDisabler.USER)
    await house.wait(seconds=5)
    assert await slot_at(house, at("04:00", 1)) == (0.1, 1, 0.5)


async def test_another_hub_s_terms_replace_all_of_the_last_one_s(house, street, tmp_path):
    await publish(street, tariff=TARIFF, rounds=ROUNDS, is_billed=True)
    await hold_round(street)
    assert float(house.state(OWED)) > 0
    (folder := tmp_path / "other").mkdir()
    other = Street(house, folder)
    await other.open()
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Elm Road").subentry_id}
    await house.answer_appliance("community", {"url": other.url, "code": other.invite(), "kept_per_kwh": 0}, context)
    await house.wait(seconds=5)
    assert ({house.state(each) for each in (OWED, TOMORROW, THRESHOLD)}, house.issues) == ({"unknown"}, {})
    await other.shut()
    other.database.close()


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
