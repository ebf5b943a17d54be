"""The day-ahead round, among homes on a real hub."""

import asyncio
from dataclasses import replace
from decimal import Decimal

import pytest
from pytest import approx  # noqa: PT013

from peakless.hub import organising
from peakless.hub.database import HubError
from peakless.hub.supply import allocations, supplier
from solver_core.community.messages import Allocations, Load, Needs, Opening, Prices, Rounds
from solver_core.market.messages import Problem
from solver_core.model import MINUTE
from solver_core.model.clock import DAY, SLOT

from .rig import Rig, until
from .supply import ROUNDS, TARIFF, TOMORROW, local, set_terms

PAYMENT = "allocation for 2026-06-15"


@pytest.fixture
def billed(rig):
    set_terms(rig.database, rig.now, tariff=TARIFF, rounds=ROUNDS, is_billed=True)


async def with_cars(rig, **night_kwh):
    homes = {name: await rig.home(name, 0.4) for name in night_kwh}
    for name, home in homes.items():
        home.night_kwh = night_kwh[name]
    return homes


async def opened(rig, line, seconds=60):
    holding = asyncio.create_task(rig.exchange.supplier.hold_round(TOMORROW, seconds))
    opening = await line.next(Opening)
    return holding, Needs(opening.start, 0, (100,) * opening.intervals, (100,) * opening.intervals)


async def test_cars_take_turns_and_each_home_is_billed_its_payment_and_its_excess(rig, billed):
    homes = await with_cars(rig, Anna=8.4, Ben=8.4, Cleo=9.1, Dirk=None)
    await rig.exchange.supplier.hold_round(TOMORROW)
    await until(lambda: all(homes[name].supply.allocations for name in ("Anna", "Ben", "Cleo")))
    days = [homes[name].supply.allocations[0] for name in ("Anna", "Ben", "Cleo")]
    assert [sum(each.threshold_wh) for each in days] == approx([18_000, 18_000, 18_700], abs=3)
    night_wh = [sum(each.threshold_wh[n] for each in days) for n in range(28)]
    assert night_wh == approx([300 + 925] * 28, abs=2), "one charger's power, all night"
    assert sum(wh > 100 for wh in days[0].threshold_wh) <= 11, "8.4 kWh take just over 9 intervals"
    assert days[0].block_price[0] == Decimal("0.349"), "b + 2 a L, and the surcharge"
    assert homes["Dirk"].supply.allocations == ()

    evening, charging = local(rig, "2026-06-15 20:00"), days[0].start + SLOT * days[0].threshold_wh.index(1025)
    rig.now = evening + DAY
    anna = await rig.connect(rig.joined["Anna"].token)
    await anna.report(evening, 600)
    await anna.report(charging, 25)
    await homes["Dirk"].report(evening)
    await until(lambda: not homes["Dirk"].trader.state.outbox)
    await rig.exchange.settle()
    rows = rig.statement("--member", "Anna")
    over, unused = (rows[each.astimezone(rig.community.zone).isoformat()] for each in (evening, charging))
    assert (over["excess_kwh"], over["energy_charge"], over["excess_charge"]) == (
        Decimal("0.5"),
        Decimal("0.1"),
        Decimal("0.056"),
    )
    assert (unused["to_organiser"], unused["terms"]) == (Decimal("-0.2"), "allocation, billed by the organiser")
    assert rows[PAYMENT]["allocation_payment"] == rows[PAYMENT]["to_organiser"] == days[0].payment
    assert 18 * 0.2 < days[0].payment < 18 * 0.249
    *lines, total = rows.values()
    for column in ("allocation_payment", "energy_charge", "excess_charge", "to_organiser"):
        assert sum(each[column] or 0 for each in lines) == total[column] == rig.statement()["Anna"][column]
    assert rig.statement()["Dirk"]["to_organiser"] == Decimal("0.03"), "by the tariff"

    *_, payments, cost, difference, _ = rig.organise("terms").splitlines()[-1].split()
    assert float(payments) == approx(float(sum(each.payment for each in days)), abs=0.005)
    assert float(cost) == approx(54.7 * 0.2 + 0.005 * (7 * 4.9**2 + 17 * 1.2**2), abs=0.005)
    assert float(difference) == approx(float(payments) - float(cost), abs=0.011)


async def test_where_it_only_steers_the_payment_is_shown_and_not_billed(rig):
    set_terms(rig.database, rig.now, rounds=ROUNDS)
    await with_cars(rig, Anna=5)
    await rig.exchange.supplier.hold_round(TOMORROW)
    row = rig.statement("--member", "Anna")[PAYMENT]
    assert (row["allocation_payment"] > 0, row["to_organiser"]) == (True, 0)
    assert row["terms"] == "allocation, not billed: steers only"


async def test_homes_are_told_of_coming_rounds_and_billing_cannot_begin_within_an_allocated_day(rig):
    set_terms(rig.database, rig.now, tariff=TARIFF, rounds=ROUNDS)
    (anna,) = (await with_cars(rig, Anna=5)).values()
    assert [rig.community.day_of(each.start).day for each in anna.supply.rounds] == [15, 16, 17, 18]
    assert set(anna.supply.rounds[0].block_price) == {Decimal("0.2")}
    await rig.exchange.supplier.hold_round(TOMORROW)
    await rig.exchange.supplier.publish()
    await until(lambda: len(anna.supply.rounds) == 3)
    with pytest.raises(HubError, match="the first free day is 2026-06-16"):
        set_terms(rig.database, rig.now, since=rig.now, is_billed=True)
    assert set_terms(rig.database, rig.now, is_billed=True) == local(rig, "2026-06-16")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"least_wh": (1,), "most_wh": (1,)}, "bounds for each of the day's 96 intervals"),
        ({"most_wh": (99,) * 96}, "above"),
        ({"most_wh": (7501,) * 96}, "beyond this member's 30 kW"),
        ({"loads": (Load(5000, 0, 4, 1000),)}, "kWh"),
        ({"loads": (Load(1, 90, 97, 1000),)}, "ends after the day"),
        ({"loads": (Load(7500 * 96, 0, 96, 7500),)}, "beyond this member's 30 kW"),
        ({"omega": 1e15}, "omega"),
    ],
)
async def test_a_declaration_that_cannot_be_met_is_refused_by_name_and_the_rest_go_on(
    rig, billed, caplog, changes, cause
):
    await with_cars(rig, Anna=5)
    ben = await rig.member("Ben")
    holding, needs = await opened(rig, ben)
    await ben.send(replace(needs, **changes))
    assert cause in (await ben.next(Problem)).cause
    assert len((await holding).allocations) == 1
    assert "The declaration of Ben for 2026-06-15 is refused" in caplog.text


async def test_the_most_that_a_member_may_ask_for_does_not_spoil_the_round(rig, billed):
    homes = await with_cars(rig, Anna=5)
    ben = await rig.member("Ben")
    holding, needs = await opened(rig, ben)
    await ben.send(replace(needs, omega=1e6, most_wh=(7500,) * 96, loads=(Load(7000, 0, 1, 7500),) * 24))
    await holding
    await until(lambda: homes["Anna"].supply.allocations)
    assert sum(homes["Anna"].supply.allocations[0].threshold_wh) == approx(14_600, abs=10)


async def test_a_home_that_connects_meanwhile_is_asked_and_only_its_first_answer_for_the_day_counts(rig, billed):
    anna, ben = await rig.member("Anna"), await rig.member("Ben")
    await ben.socket.close()
    holding, needs = await opened(rig, anna)
    for each in (Needs(needs.start - DAY), needs, Needs(needs.start)):
        await anna.send(each)
    ben = await rig.connect(rig.joined["Ben"].token)
    await ben.next(Opening)
    await ben.send(needs)
    assert len((await holding).allocations) == 2
    again = await rig.connect(rig.joined["Ben"].token)
    assert (await again.next(Allocations)).days[0].threshold_wh == needs.least_wh


async def test_a_silent_home_and_one_too_many_are_left_out(rig, billed, monkeypatch):
    monkeypatch.setattr(supplier, "MOST_HOMES", 2)
    await with_cars(rig, Anna=5, Ben=5, Cleo=5)
    await rig.member("Dirk")
    assert len((await rig.exchange.supplier.hold_round(TOMORROW, 1)).allocations) == 2


@pytest.mark.parametrize("mishap", ["the day begins", "the rounds are stopped"])
async def test_nothing_is_allocated_if_meanwhile(rig, billed, mishap):
    anna = await rig.member("Anna")
    holding, needs = await opened(rig, anna)
    if mishap == "the day begins":
        rig.now = needs.start
    else:
        set_terms(rig.database, rig.now, rounds=None)
    await anna.send(needs)
    assert await holding is None
    assert PAYMENT not in rig.statement("--member", "Anna")


async def test_a_member_that_is_removed_pays_only_for_its_part_of_the_day(rig, billed):
    homes = await with_cars(rig, Anna=0, Ben=0)
    await rig.exchange.supplier.hold_round(TOMORROW)
    await until(lambda: homes["Anna"].supply.allocations)
    organising.remove(rig.database, "Anna", local(rig, "2026-06-15 06:00"))
    organising.remove(rig.database, "Ben", local(rig, "2026-06-14 23:00"))
    paid = [float(rig.statement()[name]["allocation_payment"]) for name in homes]
    assert paid == approx([float(homes["Anna"].supply.allocations[0].payment) / 4, 0], abs=1e-4)


async def test_after_a_removal_the_organiser_s_rounds_agree_with_the_statements(rig):
    a = [0.005] * 3 + [0.02] * 21
    set_terms(rig.database, rig.now, tariff=TARIFF, rounds=ROUNDS | {"cost": {"a": a, "b": 0.2}}, is_billed=True)
    await with_cars(rig, Anna=8, Ben=5, Cleo=0)
    days = (await rig.exchange.supplier.hold_round(TOMORROW)).allocations
    set_terms(rig.database, rig.now, local(rig, "2026-06-15 00:00"), rounds=None)
    organising.remove(rig.database, "Anna", rig.now, local(rig, "2026-06-15 06:00"))
    organising.remove(rig.database, "Cleo", rig.now, local(rig, "2026-06-15 00:00"))

    (held,) = allocations.latest(rig.database, 7)
    assert (held.homes, held.payments) == (2, rig.statement()["total"]["allocation_payment"])
    assert f"{held.payments:.2f}" in rig.organise("terms").splitlines()[-1]
    own_kwh = [rig.statement("--member", name)[PAYMENT]["threshold_kwh"] for name in ("Anna", "Ben")]
    assert held.kwh == approx(float(sum(own_kwh)))
    anna, ben = (days[key].threshold_wh for key in (1, 2))
    load_kw = [(anna[n] * (n < 24) + ben[n]) / 250 for n in range(96)]
    assert float(held.cost) == approx(sum(a[n // 4] * kw**2 + 0.2 * kw for n, kw in enumerate(load_kw)) / 4, abs=2e-3)


async def test_a_home_is_sent_the_tariff_and_its_allocation_only_for_the_time_of_its_membership(rig, billed):
    await with_cars(rig, Anna=5, Ben=0)
    await rig.exchange.supplier.hold_round(TOMORROW)
    await rig.exchange.supplier.publish()
    organising.remove(rig.database, "Anna", rig.now, end := local(rig, "2026-06-15 06:00"))
    anna = await rig.connect(rig.joined["Anna"].token)
    assert [each.span.end for each in (await anna.next(Prices)).tariff] == [end]
    assert (await anna.next(Rounds)).days == ()
    assert [each.span.end for each in (await anna.next(Allocations)).days] == [end]

    await rig.member("Cleo", since=end)
    cleo = await rig.connect(rig.joined["Cleo"].token)
    assert [each.start for each in (await cleo.next(Prices)).tariff] == [end]


async def test_the_organiser_is_told_when_taking_part_can_cost_more_than_the_tariff(rig, billed):
    assert "above the tariff" not in rig.organise("terms")
    set_terms(rig.database, rig.now, rounds=ROUNDS | {"cost": {"a": 0.005, "b": [0.2] * 18 + [0.35] * 6}})
    assert "At 18:00 a round starts above the tariff" in rig.organise("terms")


async def test_it_is_held_once_at_its_time_and_tried_again_if_nobody_took_part(tmp_path, socket_enabled):
    async with Rig(tmp_path, minutes=60) as rig:
        rig.now = local(rig, "2026-10-24 20:59")
        set_terms(rig.database, rig.now, rounds=ROUNDS)
        (anna,) = (await with_cars(rig, Anna=5)).values()

        async def is_held_after(minutes):
            rig.now += minutes * MINUTE
            await rig.exchange.supplier.allocate_if_due()
            return "2026-10-25" in rig.organise("terms")

        assert not await is_held_after(0)
        anna.night_kwh = None
        assert not await is_held_after(1)
        anna.night_kwh = 5
        assert not await is_held_after(9)
        assert await is_held_after(1)
        await until(lambda: anna.supply.allocations)
        first, anna.night_kwh = anna.supply.allocations, 9
        assert await is_held_after(30)
        assert (anna.supply.allocations, len(first[0].price)) == (first, 25)
