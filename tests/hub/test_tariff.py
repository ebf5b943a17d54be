"""The organiser's tariff: from its file to the homes and their statements."""

import json
from contextlib import closing
from datetime import UTC, date, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from peakless.hub.database import CommunityRecord, Database
from peakless.hub.supply.terms import prices, terms_at
from solver_core.community.messages import Bill
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY, SLOT

from .rig import NOON, organise, until
from .supply import ROUNDS, TARIFF, local, set_terms

AT_NOON = "2026-06-14T14:00:00+02:00"


async def settled(rig, start, **readings):
    rig.now = start + SLOT + MINUTE
    for line, net_wh in readings.values():
        await line.report(start, net_wh)
    await rig.exchange.settle()


async def test_it_reaches_connected_homes_and_those_that_come_later_and_so_does_its_end(rig):
    early = await rig.home("Anna", 1)
    set_terms(rig.database, rig.now, tariff=TARIFF)
    await rig.exchange.supplier.publish()
    await until(lambda: early.supply.tariff)
    assert (await rig.home("Ben", 1)).supply.tariff == early.supply.tariff
    (rates,) = early.supply.tariff
    assert (rates.start, rates.span.end, rates.is_billed) == (NOON, local(rig, "2026-06-19"), False)
    assert [rates.at(local(rig, f"2026-06-15 {clock}")).price for clock in ("06:59", "07:00")] == [
        Decimal("0.2"),
        Decimal("0.3"),
    ]
    assert set(rates.threshold_wh) == {500}

    set_terms(rig.database, rig.now, tariff=None)
    await rig.exchange.supplier.publish()
    await until(lambda: not early.supply.tariff)


async def test_billed_it_charges_the_block_price_only_above_the_threshold_and_not_the_neighbours_energy(rig):
    set_terms(rig.database, rig.now, tariff=TARIFF, is_billed=True)
    anna, ben = await rig.member("Anna"), await rig.member("Ben")
    await settled(rig, NOON, anna=(anna, 800), ben=(ben, -100))

    own = rig.statement("--member", "Anna")
    expected = {
        "terms": "tariff, billed by the organiser",
        "bought_kwh": Decimal("0.1"),
        "supplied_kwh": Decimal("0.7"),
        "excess_kwh": Decimal("0.3"),
        "energy_charge": Decimal("0.21"),
        "excess_charge": Decimal("0.06"),
        "to_organiser": Decimal("0.27"),
    }
    assert own[AT_NOON].items() >= expected.items()
    month = rig.statement()
    assert [month[name]["to_organiser"] for name in ("Anna", "Ben", "total")] == [Decimal("0.27"), 0, Decimal("0.27")]
    assert (month["total"]["to_pay"], month["Anna"]["terms"]) == (0, "billed by the organiser")
    assert (await anna.next(Bill)).month.billed == Decimal("0.27")

    file = rig.path.with_name("meters.csv")
    file.write_text(f"start,member,import_wh,export_wh\n{AT_NOON},Anna,411,0\n{AT_NOON},Ben,0,0\n")
    rig.organise("import", file, "--period-minutes", 15)
    *rows, total = rig.statement("--member", "Anna").values()
    assert (total["excess_kwh"], total["energy_charge"]) == (0, Decimal("0.1233"))
    assert sum(each["to_organiser"] for each in rows) == total["to_organiser"] == Decimal("0.12")


async def test_where_it_only_steers_the_statements_and_the_page_say_so_and_bill_nothing(rig):
    anna = await rig.member("Anna")
    assert "to_organiser" not in rig.statement()["Anna"]
    set_terms(rig.database, rig.now, tariff=TARIFF)
    await settled(rig, NOON, anna=(anna, 800))
    row = rig.statement()["Anna"]
    assert (row["terms"], row["energy_charge"], row["to_organiser"]) == ("not billed: steers only", Decimal("0.24"), 0)
    page = await (await rig.session.get(rig.url, params={"key": rig.joined["Anna"].page_key})).text()
    assert "You keep your own retailer" in page
    assert "Monday 15 June: the tariff,\n      which only steers" in page

    set_terms(rig.database, rig.now, is_billed=True)
    await settled(rig, NOON + SLOT, anna=(anna, 100))
    row = rig.statement()["Anna"]
    assert (row["terms"], row["to_organiser"]) == ("partly billed by the organiser", Decimal("0.03"))


async def test_a_change_waits_for_midnight_while_members_are_billed_and_never_touches_what_is_settled(rig):
    assert set_terms(rig.database, rig.now, tariff=TARIFF, is_billed=True) == NOON
    assert set_terms(rig.database, rig.now, tariff={"price": 1}) == local(rig, "2026-06-15")
    await settled(rig, NOON, anna=(await rig.member("Anna"), 100))
    assert set_terms(rig.database, NOON, since=NOON, rounds=ROUNDS) == NOON + SLOT, "from a clock that is behind"
    later = terms_at(rig.database, NOON + DAY)
    assert (later.tariff.price[0], later.rounds is not None, later.is_billed) == (1, True, True)
    assert [each.price[-1] for each in prices(rig.database, rig.now).tariff] == [Decimal("0.3"), 1]


@pytest.mark.parametrize(
    ("zone", "minutes", "day", "hours"),
    [
        ("Europe/Vienna", 15, date(2027, 3, 28), 23),
        ("Europe/Vienna", 30, date(2027, 10, 31), 25),
        ("Asia/Kolkata", 60, date(2027, 1, 1), 24),
    ],
)
def test_it_follows_the_local_clock_on_any_day(tmp_path, zone, minutes, day, hours):
    community = CommunityRecord(interval=minutes * MINUTE, zone=ZoneInfo(zone))
    span = community.span_of_days(day)
    assert (span.end - span.start, community.day_of(span.start - MINUTE)) == (hours * HOUR, day - DAY)
    with closing(Database.create(tmp_path / "hub.db", community)) as database:
        set_terms(database, span.start, tariff={"price": list(range(24))})
        (rates,) = prices(database, span.start).tariff
    starts = [span.start + n * community.interval for n in range(len(rates.price))]
    assert list(rates.price) == [each.astimezone(community.zone).hour for each in starts]


@pytest.fixture
def path(tmp_path):
    Database.create(tmp_path / "hub.db", CommunityRecord(interval=30 * MINUTE)).close()
    return tmp_path / "hub.db"


def run(path, command, data=None, *options):
    (file := path.with_name("file.json")).write_text(json.dumps(data))
    return organise(path, command, *([file] if data else []), *options)


def test_the_commands_say_what_holds_from_when(path):
    assert "no tariff, and there are no rounds" in run(path, "terms").stdout
    said = run(path, "publish-tariff", TARIFF, "--bill").stdout
    assert "Tariff: 0.2 to 0.3 EUR per kWh, and 0.5 above 2 kW.\n  No rounds.\n  You supply the members" in said
    later = (datetime.now(UTC) + 9 * DAY).date()
    said = run(path, "start-rounds", ROUNDS, "--from", later).stdout.partition(f"From {later} 00:00:")
    assert "It could pay to leave a load of over 20 kW undeclared" in said[2]
    assert ("No rounds" in said[0], "A round at 21:00" in said[2]) == (True, True)
    assert run(path, "terms", None, "--steer", "--from", "now").stdout.count("This only steers") == 2
    assert run(path, "withdraw-tariff").stdout.count("No tariff") == 2
    assert "A round" not in run(path, "stop-rounds").stdout


def test_a_tariff_that_is_set_for_later_outlasts_a_change_before_it(path):
    run(path, "publish-tariff", {"price": 0.4}, "--bill", "--from", (datetime.now(UTC) + 9 * DAY).date())
    said = run(path, "publish-tariff", {"price": 0.31}, "--bill").stdout
    assert said.index("Tariff: 0.31 EUR") < said.index("Tariff: 0.4 EUR")


@pytest.mark.parametrize(
    ("command", "data", "options", "cause"),
    [
        ("publish-tariff", TARIFF, [], "say who supplies the members: --bill"),
        ("publish-tariff", TARIFF, ["--bill", "--from", "2026-01-01"], "--from: terms cannot reach into the past"),
        ("publish-tariff", TARIFF, ["--bill", "--from", "soon"], "--from: must be a date"),
        ("publish-tariff", TARIFF | {"block_price": 0.25}, ["--bill"], "file.json: block_price[7]: must be at least"),
        ("publish-tariff", {"price": [1, 2]}, ["--bill"], "price: has 2 values, but a day, by slot_minutes, has 24"),
        ("publish-tariff", {"price": 1, "slot_minutes": 15}, ["--bill"], "this hub's intervals have 30"),
        ("publish-tariff", {"price": 200_000}, ["--bill"], "prices must be within"),
        ("publish-tariff", TARIFF | {"threshold_kw": 3500}, ["--bill"], "threshold_kw: must be at most 1000"),
        ("start-rounds", ROUNDS, ["--bill"], "would be billed without a tariff"),
        ("start-rounds", ROUNDS | {"held_at": "09:00"}, ["--steer"], 'held_at: must be a time from "13:00"'),
        ("start-rounds", ROUNDS | {"held_at": "20:00Z"}, ["--steer"], "held_at: must be a time"),
        ("start-rounds", ROUNDS | {"held_at": 21}, ["--steer"], "held_at: must be a time"),
        ("start-rounds", ROUNDS | {"cost": {"a": 0, "b": 1}}, ["--steer"], "cost.a: must be between"),
        ("terms", None, ["--from", "now"], "--from: needs --bill or --steer"),
        ("statistics", None, [], "at least 3 members have to share"),
    ],
)
def test_a_bad_change_is_refused_by_its_cause_and_changes_nothing(path, command, data, options, cause):
    result = run(path, command, data, *options)
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr
    assert "no tariff, and there are no rounds" in run(path, "terms").stdout
