"""Meters and memberships have dates, so that a metering point can pass from a leaver to a newcomer."""

import json
import random
from contextlib import closing, suppress

import pytest

from peakless.hub import members, meters, organising
from peakless.hub.database import Database, HubError
from solver_core.model import HOUR

from .june import ANNA, BEN, FIRST, HOURS, PRICES

CLEO = "invite", "Cleo", "--meter", "old", "--since", "2026-06-30", *PRICES
PASSED_ON = ("old", HOURS[:24], "1,0"), ("old", HOURS[24:], "0.5,0")


def shares(june):
    return june.of("Ben", "to_pay"), june.of("Cleo", "to_pay")


RIGHT = ("final", 2.04), ("final", 1.02)


def test_a_meter_passes_from_a_leaver_to_a_newcomer(june):
    assert "`peakless hub remove NAME --from DATE` if Ben has left" in june.refused(*CLEO)
    assert "Ben is removed from 2026-06-30 00:00 on." in june.do("remove", "Ben", "--from", "2026-06-30")
    june.do(*CLEO)
    assert june.imported(ANNA, *PASSED_ON).splitlines() == [
        "Imported 48 intervals, 48 of them final.",
        "2026-06 is final.",
    ]
    assert shares(june) == RIGHT


def test_a_removal_that_was_made_late_is_dated_afterwards(june):
    june.do("remove", "Ben")
    assert "old belongs to Ben at 2026-06-30 00:00" in june.refused(*CLEO)
    june.do("remove", "Ben", "--from", "2026-06-30")
    june.do(*CLEO)
    june.imported(ANNA, *PASSED_ON)
    assert shares(june) == RIGHT


@pytest.mark.parametrize("options", [[], ["--complete"]])
def test_a_leaver_whose_meter_was_dropped_is_not_counted_as_zero_and_the_hints_lead_to_its_bill(june, options):
    june.do("edit", "Ben", "--drop-meter", "old")
    june.do(*CLEO)
    printed = june.imported(ANNA, *PASSED_ON, options=options)
    assert "There is no meter for Ben, and rows of old were skipped" in printed
    assert ("--since" in printed, june.of("Ben")[0]) == (False, "provisional")
    june.do("remove", "Ben", "--from", "2026-06-30")
    june.do("edit", "Ben", "--meter", "old")
    june.imported(ANNA, *PASSED_ON)
    assert shares(june) == RIGHT


def test_a_handover_that_is_told_after_the_month_is_final_reopens_it(june):
    june.imported(ANNA, *PASSED_ON)
    assert "statements that you have sent may be out of date" in june.do("remove", "Ben", "--from", "2026-06-30")
    assert "2026-06 is provisional" in june.do(*CLEO)
    june.imported(ANNA, *PASSED_ON)
    assert shares(june) == RIGHT


def test_the_last_meter_of_imported_data_is_not_dropped_without_a_date(june):
    june.imported(ANNA, BEN)
    assert "add --from DATE" in june.refused("edit", "Ben", "--drop-meter", "old")
    june.do("edit", "Ben", "--drop-meter", "old", "--meter", "right")


@pytest.mark.parametrize(
    "overlap",
    [
        ("edit", "Cleo", "--since", "2026-06-29"),
        ("remove", "Ben", "--from", "2026-07-01"),
        ("invite", "Ben", "--again"),
        ("edit", "Anna", "--meter", "old"),
    ],
)
def test_no_change_lets_a_meter_count_for_two(june, overlap):
    june.do("remove", "Ben", "--from", "2026-06-30")
    june.do(*CLEO)
    before = june.do("members", "--json")
    assert "old belongs to" in june.refused(*overlap)
    assert june.do("members", "--json") == before


def test_a_member_moves_within_the_community_in_the_middle_of_a_day(june):
    june.imported(ANNA, BEN)
    printed = june.do("edit", "Ben", "--drop-meter", "old", "--meter", "new", "--from", "2026-06-29 10:20")
    assert "meters or dates have changed since it was imported" in printed
    june.do("invite", "Cleo", "--meter", "old", "--since", "2026-06-29 10:20", *PRICES)
    assert "outside the meter's dates: new (10 intervals)" in june.imported(ANNA, BEN, ("new", HOURS, "0.5,0"))
    assert (june.of("Ben"), june.of("Cleo")) == (("final", 10 + 19), ("final", 38))
    assert json.loads(june.do("members", "--json"))["members"][1]["meters"] == ["new"]


def test_a_dated_meter_is_needed_only_for_its_own_time(june):
    june.do("edit", "Ben", "--meter", "new", "--from", "2026-07-01")
    june.imported(ANNA, BEN)
    assert june.of("Ben") == ("final", 48)


def test_dating_a_meter_reopens_only_what_was_imported_with_it(june):
    june.imported(ANNA, BEN)
    june.do("edit", "Ben", "--meter", "new")
    june.do("edit", "Ben", "--meter", "new", "--from", "2026-07-01")
    assert june.of("Ben") == ("final", 48)
    june.do("edit", "Ben", "--meter", "old", "--from", "2026-06-30")
    assert june.of("Ben")[0] == "provisional"


def test_a_dropped_meter_leaves_nothing_behind_in_a_direction_that_only_it_had(june):
    june.do("edit", "Ben", "--meter", "roof")
    june.imported(ANNA, ("old", HOURS, "1,"), ("roof", HOURS, ",0.25"))
    june.do("edit", "Ben", "--drop-meter", "roof", "--from", "2026-06-30")
    june.imported(ANNA, ("old", HOURS, "1,"), ("roof", HOURS, ",0.25"))
    assert june.of("Ben") == ("final", 24 * 0.75 + 24)


def test_a_member_comes_back_to_another_meter(june):
    june.imported(ANNA, BEN)
    june.do("remove", "Ben", "--from", "2026-06-29 10:00")
    june.do("edit", "Ben", "--drop-meter", "old", "--from", "2026-06-29 10:00")
    june.do("invite", "Ben", "--again", "--since", "2026-06-30", "--meter", "new")
    assert june.of("Ben")[0] == "provisional", "the old meter's figures are not final for the new one"
    june.imported(ANNA, BEN, ("new", HOURS, "0.5,0"))
    assert june.of("Ben") == ("final", 10 + 12)


def test_a_removal_that_is_still_to_come_outlasts_a_new_code_and_can_be_taken_back(june):
    def ben():
        listed = json.loads(june.do("members", "--json"))["members"][1]
        return listed["state"], listed["until"]

    june.do("remove", "Ben", "--from", "2099-01-01")
    june.do("invite", "Ben", "--again")
    assert ben() == ("invited", "2099-01-01T00:00:00+00:00")
    june.do("edit", "Ben", "--stay")
    assert ben() == ("invited", None)
    june.do("remove", "Ben")
    assert "Ben has left" in june.refused("edit", "Ben", "--stay")


@pytest.mark.parametrize("seed", range(8))
def test_after_any_changes_a_final_month_counts_each_hour_of_a_meter_once_and_for_its_holder(june, seed):
    rng = random.Random(seed)
    june.do("edit", "Anna", "--most-kw", "100")
    june.do("invite", "Cleo", "--meter", "new", "--since", "2026-06-29", *PRICES)
    files = ("Anna", HOURS, "0,50"), ("old", HOURS, "1,0"), ("new", HOURS, "10,0")
    june.imported(*files)
    with closing(Database(june.path)) as database:
        for _ in range(12):
            with suppress(HubError):
                change_something(database, rng)
            status, sold_kwh = june.of("Anna", "sold_kwh")
            assert status == "provisional" or sold_kwh == held_kwh(database)
            if rng.random() < 0.5:
                printed = june.imported(*files, options=["--complete", "--skip-unknown"])
                if "There is no meter for" not in printed:
                    assert june.of("Anna", "sold_kwh") == ("final", held_kwh(database))


def change_something(database, rng):
    name, meter = rng.choice(["Ben", "Cleo"]), rng.choice(["old", "new"])
    at, now = FIRST + rng.randrange(48) * HOUR, FIRST + 100 * HOUR
    match rng.randrange(4):
        case 0:
            organising.remove(database, name, now, at)
        case 1:
            organising.invite(database, name, organising.Details(since=at), now, again=True)
        case 2:
            organising.edit(database, name, organising.Details([meter], meters_from=at), now)
        case 3:
            organising.edit(database, name, organising.Details(dropped_meters=[meter], meters_from=at), now)


def held_kwh(database):
    with database.reading() as sql:
        everyone, given = members.everyone(sql), meters.assignments(sql)
    total = 0
    for start in (FIRST + n * HOUR for n in HOURS):
        held = [each.meter for each in given if start in each.dates and everyone[each.member].belongs_at(start)]
        assert len(held) == len(set(held))
        total += sum({"old": 1, "new": 10}[meter] for meter in held)
    return total


def test_a_meter_that_is_replaced_with_a_gap_gets_a_hint_that_leaves_only_the_gap_open(june):
    june.do("edit", "Ben", "--meter", "new")
    files = ANNA, ("old", HOURS[:10], "1,0"), ("new", HOURS[11:], "1,0")
    assert "If a meter came or went" in june.imported(*files)
    june.do("edit", "Ben", "--drop-meter", "old", "--meter", "new", "--from", "2026-06-29 10:00")
    assert "Still waiting for the data of Ben (1 interval)" in june.imported(*files)
    june.imported(*files, options=["--complete"])
    assert june.of("Ben") == ("final", 47)
