"""From readings and the operator's file to statements."""

import json
import random
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from solver_core.market import LimitPrices
from solver_core.market.messages import Account, Problem, Reading, Readings
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY, SLOT

from .rig import LIMITS, NOON, Rig, organise

LOCAL_NOON = "2026-06-14T14:00:00+02:00"
FIGURES = ("bought_kwh", "sold_kwh", "amount", "gain")


@pytest.fixture
async def pair(rig):
    """Anna has reported 1 kWh of export for noon, and Ben 0.6 of import."""
    anna, ben = await rig.member("Anna", meters=["AT001"]), await rig.member("Ben", meters=["AT002"])
    rig.now += DAY
    await anna.report(NOON, -1000)
    await ben.report(NOON, 600)
    return anna, ben


def operator_file(rig, *rows, minutes=15, name="operator.csv"):
    lines = [f"{at.isoformat()},{(at + minutes * MINUTE).isoformat()},{','.join(map(str, rest))}" for at, *rest in rows]
    (path := rig.path.with_name(name)).write_text("\n".join(["start,end,meter,import_kwh,export_kwh", *lines]))
    return path


def noon_of(rig, name, *keys):
    row = rig.statement("--member", name)[LOCAL_NOON]
    return tuple(float(row[key]) if isinstance(row[key], Decimal) else row[key] for key in keys)


@pytest.mark.parametrize(("minutes", "shared"), [(15, 0), (60, 1)])
async def test_energy_is_shared_only_within_an_interval(tmp_path, socket_enabled, minutes, shared):
    async with Rig(tmp_path, minutes) as rig:
        for name in "AB":
            rig.invite(name, limits=LIMITS)
        rows = [(NOON + n * SLOT, *each) for n in range(4) for each in (("A", 0, int(n == 0)), ("B", int(n == 3), 0))]
        rig.organise("import", operator_file(rig, *rows))
        assert (rig.statement()["A"]["sold_kwh"], rig.statement()["B"]["bought_kwh"]) == (shared, shared)


async def test_an_award_of_2_kwh_is_settled_at_the_half_that_was_metered(rig):
    seller, buyer = await rig.home("Anna", -8), await rig.home("Ben", 8)
    assert list((await rig.exchange.hold_auction(NOON)).awarded_wh.values()) == [2000]
    rig.organise("import", operator_file(rig, (NOON, "Anna", 0, 0.5), (NOON, "Ben", 2, 0)))
    assert noon_of(rig, "Anna", "sold_kwh", "price", "amount") == (0.5, 0.12, -0.06)
    assert (seller.is_connected, buyer.is_connected) == (True, True)


async def test_a_late_reading_corrects_the_others_and_a_repeated_one_changes_nothing(rig, pair):
    anna, ben = pair
    await rig.exchange.settle()
    assert (await ben.next(Account)).total.bought_wh == 600
    cleo = await rig.member("Cleo", since=NOON)
    await cleo.report(NOON, 1400)
    await rig.exchange.settle()
    account = await ben.next(Account)
    assert (account.total.bought_wh, account.total.amount) == (300, Decimal("0.0255"))

    before = rig.statement()
    assert (await anna.report(NOON, -1000)).starts == (await anna.report(NOON, -7000)).starts == (NOON,)
    assert rig.statement() == before


@pytest.mark.parametrize(
    ("start", "wh", "is_done_with", "cause"),
    [
        (NOON + 5 * MINUTE, 5, True, "does not begin with an interval"),
        (NOON - 50 * DAY, 5, True, "is more than 45 days off"),
        (NOON + 50 * DAY, 5, True, "is more than 45 days off"),
        (NOON + SLOT, 7501, True, "is beyond this member's 30 kW"),
        (NOON + DAY, 5, False, "is not over"),
    ],
)
async def test_a_reading_that_cannot_be_right_is_refused_and_the_rest_are_kept(
    rig, pair, start, wh, is_done_with, cause
):
    anna, _ = pair
    await anna.send(Readings((Reading(start, wh, 0, LIMITS), Reading(NOON + HOUR, None, None, LIMITS))))
    assert (start.isoformat() in await anna.socket.receive_str()) == is_done_with
    assert cause in (await anna.next(Problem)).cause
    remarks = [row["remark"] for row in rig.statement("--member", "Anna").values()]
    assert remarks[:-2] == ["", "no reading"]


async def test_the_operator_s_data_makes_it_final_once_everyone_is_in_it(rig, pair):
    assert noon_of(rig, "Ben", "status", "bought_kwh") == ("provisional", 0.6)
    printed = rig.organise("import", operator_file(rig, (NOON, "at 001", 0, 0.5)))
    assert "Still waiting for the data of Ben (1 interval)" in printed
    assert noon_of(rig, "Ben", "status", "bought_kwh") == ("provisional", 0.5)

    second = operator_file(rig, (NOON, "AT002", 0.4, 0))
    for _ in range(2):
        assert "1 of them final" in rig.organise("import", second, second)
        assert noon_of(rig, "Ben", "status", "import_kwh", "bought_kwh") == ("final", 0.4, 0.4)
    await rig.exchange.settle()
    assert (await pair[1].next(Account)).total.bought_wh == 400, "the home is told"
    assert rig.statement()["total"]["status"] == "provisional", "the rest of the month is still to come"


async def test_no_home_changes_a_final_interval(rig):
    anna, ben = await rig.member("Anna", limits=LIMITS), await rig.member("Ben", limits=LIMITS)
    rig.now += DAY
    rig.organise("import", operator_file(rig, (NOON, "Anna", 0, 0.5), (NOON, "Ben", 0.4, 0)))
    await anna.report(NOON, -100)
    await ben.report(NOON, 900)
    assert noon_of(rig, "Ben", "status", "bought_kwh") == ("final", 0.4)


async def test_a_member_without_home_assistant_takes_part_once_it_has_limits(rig, pair):
    rig.invite("Cleo", meters=["in", "out"], since=NOON)
    rows = (NOON, "AT001", 0, 1), (NOON, "AT002", 0.6, 0), (NOON, "in", 0.5, 0), (NOON, "out", 0, 0.1)
    assert "Left out, with no limit prices: Cleo" in rig.organise("import", operator_file(rig, *rows))
    assert noon_of(rig, "Cleo", "bought_kwh", "remark") == (0, "left out: no limit price is known")
    rig.organise("edit", "Cleo", "--buy-limit", "0,12", "--sell-limit", "0.05")
    rig.organise("import", operator_file(rig, *rows))
    assert noon_of(rig, "Cleo", "import_kwh", "export_kwh", "bought_kwh") == (0.5, 0.1, 0.4)


@pytest.mark.parametrize(
    ("row", "minutes", "cause"),
    [
        ((NOON, "AT999", 1, 0), 15, "no member has the meter or the name AT999"),
        ((NOON, "AT002", 1, 0), 60, "do not lie within one of the hub's intervals of 15"),
        ((NOON, "AT002", 20, 0), 15, "Ben: 20 kWh at 2026-06-14 14:00 CEST is more than its 30 kW"),
        ((NOON.replace(year=2099), "AT002", 1, 0), 15, "which is not over yet"),
        ((NOON, "AT001", 0, 0.2), 15, "AT001: has different values for 2026-06-14 14:00"),
        ((NOON, "Anna", 0, 0.1), 15, "Anna is given both by name and by meter"),
        ((NOON, "in", 1, 0), 15, "Cleo has 2 meters"),
    ],
)
async def test_one_wrong_row_stops_the_whole_import(rig, pair, row, minutes, cause):
    rig.invite("Cleo", meters=["in", "out"], since=NOON)
    before, good = rig.statement(), operator_file(rig, (NOON, "AT001", 0, 0.1), name="good.csv")
    result = organise(rig.path, "import", good, operator_file(rig, row, minutes=minutes))
    assert (result.exit_code, rig.statement()) == (2, before)
    assert cause in result.stderr


async def test_a_whole_month_over_a_clock_change_adds_up_and_is_final(rig):
    rng, names = random.Random(5), ["=1+1", "Ben, jr.", "Cléo"]
    first, end = datetime(2026, 2, 28, 23, tzinfo=UTC), datetime(2026, 3, 31, 22, tzinfo=UTC)
    for name in names:
        rig.invite(
            name, limits=LimitPrices.of(rng.uniform(0.1, 0.2), rng.uniform(0, 0.1)), since=first, meters=[name[1:3]]
        )
    starts = [first + index * SLOT for index in range((end - first) // SLOT + 4)]
    flows = [(start, name[1:3], rng.randint(-900, 900) / 1000) for start in starts for name in names]
    rig.organise("import", operator_file(rig, *((at, meter, max(kwh, 0), max(-kwh, 0)) for at, meter, kwh in flows)))

    def statement(*options):
        from_rows = list(rig.statement(*options, month="2026-03").values())
        assert all(sum(row[key] or 0 for row in from_rows[:-1]) == from_rows[-1][key] for key in FIGURES)
        assert {row["status"] for row in from_rows} == {"final"}
        return from_rows

    *totals, whole = statement()
    assert [row["member"] for row in totals] == ["'=1+1", *names[1:]]
    assert (whole["amount"], sum(row["to_pay"] for row in totals), whole["sold_kwh"]) == (0, 0, whole["bought_kwh"])
    for name, total in zip(names, totals, strict=True):
        *intervals, _, own = statement("--member", name)
        assert (len(intervals), own["amount"], own["gain"]) == (31 * 96 - 4, total["to_pay"], total["gain"])
        assert own["gain"] > 0


async def test_a_spreadsheet_gets_decimal_commas_if_it_wants_them(rig, pair):
    rig.organise("statement", "2026-06", "--decimal-comma", "--output", path := rig.path.with_name("june.csv"))
    assert "Anna;2026-06;provisional;EUR;0,000;0,600;-0,051;0,021;-0,05" in path.read_text("utf-8-sig")


async def test_the_list_shows_whose_bids_are_not_borne_out(rig):
    rig.now = start = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) - 2 * HOUR
    await rig.home("Anna", -8)
    await rig.home("Ben", 8)
    await rig.exchange.hold_auction(start)
    rig.organise("import", operator_file(rig, (start, "Anna", 0, 0.5), (start, "Ben", 2, 0)))
    assert [each["bids_kept"] for each in json.loads(rig.organise("members", "--json"))["members"]] == [0.25, 1]
    assert "25%" in rig.organise("members")
