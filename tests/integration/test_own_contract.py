"""A member keeps its own supplier's contract, and goes by it whenever the community's tariff does not apply."""

import pytest
from homeassistant.config_entries import SOURCE_RECONFIGURE
from pytest import approx  # noqa: PT013

from custom_components.peakless.ui.overview import overview
from solver_core.model.clock import DAY
from tests.hub.rig import organise
from tests.hub.supply import ROUNDS

from .house import PRICES, at
from .organiser import (
    OWED,
    TARIFF,
    TARIFF_PRICE,
    THRESHOLD,
    TOMORROW,
    change_settings,
    details,
    hold_round,
    joined,
    opened,
    planned_slot,
    publish,
    set_disabled,
    slot_at,
)
from .repairing import answer_repair

TO_PAY = "sensor.elm_road_to_pay_this_month"
CONTRACT = {"feed_in_per_kwh": 0.07, "advanced": {"block_threshold_kw": 2, "block_surcharge_per_kwh": 0.02}}
OWN_TERMS, TARIFF_TERMS = approx((0.33, 2, 0.02)), approx((0.1, 3, 0.5))
"""The price, the threshold and the surcharge at 05:00."""


@pytest.fixture
async def street(house, site, tmp_path, request):
    async with joined(house, site, tmp_path, **getattr(request, "param", CONTRACT)) as street:
        yield street


@pytest.fixture
async def allocated(house, street):
    """The home is billed by the tariff, and has tomorrow's allocation."""
    await publish(street, tariff=TARIFF, rounds=ROUNDS, is_billed=True)
    await hold_round(street)
    assert float(house.state(OWED)) > 0
    assert (await slot_at(house, at("05:00", 1)))[0] == 0.2


async def remove(street):
    assert organise(street.path, "remove", "Us").exit_code == 0
    await street.exchange.check_members()
    await street.house.wait(seconds=5)


async def assert_ordinary_home(house):
    slot = await planned_slot(house, at("05:00", 1))
    assert (slot["estimated"], slot["export_price"]) == (False, 0.07)
    assert await slot_at(house, at("05:00", 1)) == OWN_TERMS
    assert (house.next_start("first"), house.issues) == (at("02:00", 1), {})


async def test_a_billed_tariff_leaves_the_own_contract_stored_and_its_feed_in_in_force(house, street):
    stored = dict(house.entry.data)
    await publish(street, tariff=TARIFF, is_billed=True)
    assert await slot_at(house, at("05:00", 1)) == TARIFF_TERMS, "without the own contract's VAT and block rate"
    assert (await planned_slot(house, at("05:00", 1)))["export_price"] == 0.07
    assert (house.entry.data, house.issues) == (stored, {})


@pytest.mark.parametrize("street", [{"export": {"net_metering": True}}], indirect=True)
async def test_net_metering_pauses_while_the_organiser_supplies_the_home(house, street):
    await publish(street, since=at("00:00", 1), tariff=TARIFF, is_billed=True)
    earned = [(await planned_slot(house, each))["export_price"] for each in (at("23:00"), at("05:00", 1))]
    assert earned == [0.33, 0]


async def test_the_own_contract_holds_before_the_tariff_begins_and_after_it_ends(house, street):
    await publish(street, since=at("00:00", 1), tariff=TARIFF, is_billed=True)
    await publish(street, since=at("00:00", 2), tariff=None, is_billed=False)
    terms = [await slot_at(house, each) for each in (at("23:00"), at("05:00", 1), at("05:00", 2))]
    assert terms == [OWN_TERMS, TARIFF_TERMS, OWN_TERMS]
    assert not any(each["estimated"] for each in (await house.act("peakless.get_plan"))["slots"])
    assert (house.state("sensor.peakless_price_now"), house.state(TARIFF_PRICE), house.issues) == (
        "0.33",
        "unknown",
        {},
    )


async def test_a_removed_home_is_an_ordinary_home_and_stays_one_through_a_restart(house, street, allocated):
    await remove(street)
    await assert_ordinary_home(house)
    assert {house.state(each) for each in (OWED, TO_PAY, TOMORROW, TARIFF_PRICE)} == {"unknown"}
    assert details(house, THRESHOLD)["set_by"] == "contract"

    await street.shut()
    await house.crash(back_at=at("22:10"))
    await assert_ordinary_home(house)
    assert {house.state(each) for each in (OWED, TO_PAY, TOMORROW, TARIFF_PRICE)} == {"unknown"}
    assert house.state("sensor.elm_road_local_price") == "unavailable"


async def test_a_home_that_is_let_in_again_goes_by_the_tariff_again(house, street):
    await publish(street, tariff=TARIFF, is_billed=True)
    await remove(street)
    flows = house.hass.config_entries.flow
    (flow,) = flows.async_progress()
    await flows.async_configure(flow["flow_id"], {"url": street.url, "code": street.invite(again=True)})
    await house.wait(seconds=5)
    assert await slot_at(house, at("05:00", 1)) == TARIFF_TERMS
    assert house.subentry("Elm Road").data["worth_per_kwh"] == 0


@pytest.mark.parametrize("is_removed_first", [False, True])
async def test_deleting_the_community_leaves_an_ordinary_home_with_nothing_to_repair(
    house, street, allocated, is_removed_first
):
    if is_removed_first:
        await remove(street)
    house.hass.config_entries.async_remove_subentry(house.entry, house.subentry("Elm Road").subentry_id)
    await house.wait(seconds=5)
    await assert_ordinary_home(house)
    assert house.hass.config_entries.flow.async_progress() == []


async def test_disabling_the_community_s_device_gives_the_own_contract_until_it_is_enabled(house, street, allocated):
    set_disabled(house, disabled=True)
    await house.wait(seconds=45)
    await assert_ordinary_home(house)
    set_disabled(house, disabled=False)
    await house.wait(seconds=45)
    assert (await slot_at(house, at("05:00", 1)))[0] == 0.2


async def test_the_own_contract_takes_over_when_the_tariff_of_a_silent_hub_runs_out(house, street):
    await publish(street, tariff=TARIFF, is_billed=True)
    await house.wait(minutes=1)
    await street.shut()
    house.jump(house.now + 3 * DAY)
    await house.wait(seconds=5)
    assert [await slot_at(house, at("05:00", day)) for day in (4, 5)] == [TARIFF_TERMS, OWN_TERMS]


async def test_a_home_that_the_organiser_supplies_needs_no_prices_of_its_old_supplier(house, street):
    house.hass.states.async_remove(PRICES)
    house.jump(at("22:00", 16))
    await publish(street, tariff=TARIFF, is_billed=True)
    await house.wait(minutes=3)
    assert (house.next_start("first"), await slot_at(house, at("05:00", 17))) == (at("05:00", 17), TARIFF_TERMS)
    assert not house.issues.keys() & {"no_prices", "prices_estimated"}


async def test_the_card_s_last_hour_keeps_the_prices_that_were_billed(house, street, hass_admin_user):
    await publish(street, tariff=TARIFF, is_billed=True)
    await house.until(at("22:31"))
    await remove(street)
    plan = overview(house.entry.runtime_data, hass_admin_user)["plan"]
    assert (plan["past_prices"], plan["prices"][0]) == ([0.33, 0.33, 0.25, 0.25], 0.33)


async def test_last_month_s_bill_is_not_shown_as_this_month_s_while_the_hub_is_away(house, street, allocated):
    await house.wait(minutes=1)
    await street.shut()
    for day, is_shown in ((20, True), (21, False)):
        house.jump(at("12:00", day))
        await house.wait(minutes=1)
        assert [house.state(each) != "unknown" for each in (OWED, TO_PAY)] == [is_shown] * 2


async def test_joining_another_hub_takes_its_name_and_drops_all_of_the_last_one_s_terms(
    house, street, allocated, tmp_path
):
    async with opened(house, tmp_path / "other", name="Oak Lane") as other:
        context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Elm Road").subentry_id}
        answers = {"url": other.url, "code": other.invite(), "kept_per_kwh": 0}
        await house.answer_appliance("community", answers, context)
        await house.wait(seconds=5)
        await assert_ordinary_home(house)
        assert {house.state(each) for each in (OWED, TOMORROW, TARIFF_PRICE)} == {"unknown"}
        assert details(house, OWED)["friendly_name"].startswith("Oak Lane ")


async def test_the_last_hub_s_terms_go_even_if_the_new_hub_falls_silent_after_the_join(
    house, street, allocated, tmp_path
):
    await house.do(house.hass.config_entries.async_unload(house.entry.entry_id))
    async with opened(house, tmp_path / "other", name="Oak Lane") as other:
        context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Elm Road").subentry_id}
        answers = {"url": other.url, "code": other.invite(), "kept_per_kwh": 0}
        await house.answer_appliance("community", answers, context)
    await house.do(house.hass.config_entries.async_setup(house.entry.entry_id))
    await house.wait(seconds=5)
    await assert_ordinary_home(house)
    assert (house.state(OWED), house.state("sensor.elm_road_connection")) == ("unknown", "away")


async def test_a_removed_home_that_joins_another_hub_passes_none_of_its_consents_on(house, street, tmp_path):
    await remove(street)
    flows = house.hass.config_entries.flow
    (flow,) = flows.async_progress()
    async with opened(house, tmp_path / "other", name="Oak Lane") as other:
        step = await flows.async_configure(flow["flow_id"], {"url": other.url, "code": other.invite()})
        await house.wait(seconds=5)
        assert (step["reason"], house.state("sensor.elm_road_connection")) == ("joined_another", "connected")
    assert not house.subentry("Oak Lane").data.keys() & {
        "worth_per_kwh",
        "shares_habits",
        "follows_tariff",
        "tariff_fee_per_kwh",
    }


async def as_released(house, **added):
    """Store the entry as version 1.1 did once the community's tariff had been chosen, and start from that."""
    entries, entry, subentry = house.hass.config_entries, house.entry, house.subentry("Elm Road")
    await house.do(entries.async_unload(entry.entry_id))
    new = ("follows_tariff", "tariff_fee_per_kwh", "tariff_vat_percent", "tariff_multiplier")
    entries.async_update_subentry(entry, subentry, data={k: v for k, v in subentry.data.items() if k not in new})
    data = {"source": "community", "source_settings": {}, "currency": "EUR", "fee_per_kwh": 0, "vat_percent": 0}
    entries.async_update_entry(entry, data=data | added, minor_version=1)
    del house.storage[f"peakless.{entry.entry_id}.community"]["data"]["standing"]
    await house.do(entries.async_setup(entry.entry_id))
    await house.wait(seconds=5)


async def give_own_contract(house):
    flows = house.hass.config_entries.flow
    _, flow_id = (await answer_repair(house, house.issues["own_contract_missing"], {}))["next_flow"]
    assert "own_contract_missing" in house.issues, "until it is answered"
    await flows.async_configure(flow_id, {"next_step_id": "sensor"})
    answers = {"entities": [PRICES], "fee_per_kwh": 0, "vat_percent": 10, **CONTRACT}
    assert (await flows.async_configure(flow_id, answers))["reason"] == "reconfigure_successful"
    await house.wait(seconds=5)


@pytest.mark.parametrize("is_billed", [True, False])
async def test_an_entry_that_has_lost_its_contract_is_asked_for_it_and_follows_the_tariff_throughout(
    house, street, is_billed
):
    await publish(street, tariff=TARIFF, is_billed=is_billed)
    await street.shut()
    await as_released(house, vat_percent=20)
    assert (house.next_start("first"), house.cost("first")) == (at("05:00", 1), approx(0.12))
    assert set(house.issues) == {"own_contract_missing"}

    await give_own_contract(house)
    assert (house.next_start("first"), house.issues) == (at("05:00", 1), {})
    assert house.cost("first") == approx(0.12 if is_billed else 0.33)


async def test_all_that_was_added_to_the_tariff_still_holds_once_the_own_contract_is_given(house, street):
    await publish(street, tariff=TARIFF, is_billed=True)
    night = [{"price": 0.04, "opens": "05:00:00", "closes": "06:00:00"}]
    await as_released(house, fee_per_kwh=-0.01, multiplier=1.1, network_charges=night, vat_percent=20)

    async def prices():
        return [(await slot_at(house, at(clock, 1)))[0] for clock in ("04:00", "05:00")]

    assert await prices() == approx([0.12, 0.168])
    await give_own_contract(house)
    assert await prices() == approx([0.12, 0.168])
    await change_settings(street)
    assert await prices() == approx([0.1, 0.1]), "the community's form can take it all off"


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ({"kept_per_kwh": 18}, "looks_like_cents"),
        ({"peak": {"worth_per_kwh": 30}}, "looks_like_cents"),
        ({"advanced": {"tariff_vat_percent": 0.19}}, "vat_looks_like_share"),
    ],
)
async def test_the_community_s_form_questions_a_number_in_the_wrong_unit_once(house, street, answers, error):
    context = {"source": SOURCE_RECONFIGURE, "subentry_id": house.subentry("Elm Road").subentry_id}
    answers = {"url": street.url, "kept_per_kwh": 0, **answers}
    step = await house.answer_appliance("community", answers, context)
    assert step["errors"] == {"base": error}
    step = await house.do(house.hass.config_entries.subentries.async_configure(step["flow_id"], answers))
    assert step["reason"] == "reconfigure_successful"


async def test_an_entry_that_has_lost_its_contract_and_left_the_community_is_asked_for_it(house, street):
    await publish(street, tariff=TARIFF, is_billed=True)
    await as_released(house)
    house.hass.config_entries.async_remove_subentry(house.entry, house.subentry("Elm Road").subentry_id)
    await house.wait(seconds=5)
    await give_own_contract(house)
    await assert_ordinary_home(house)
