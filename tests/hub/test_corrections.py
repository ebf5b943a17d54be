"""An organiser's June: meters are replaced, members come and go, and files have holes or are the wrong ones."""

from contextlib import closing

import pytest

from peakless.hub import ledger, organising
from peakless.hub.database import Database
from solver_core.market.messages import Reading
from solver_core.model import HOUR
from solver_core.model.clock import DAY

from .june import ANNA, BEN, FIRST, HOURS, TERMS
from .rig import LIMITS


def test_a_limit_typed_in_cents_is_corrected_by_importing_again(june):
    assert "It pays up to 12 EUR per kWh" in june.do("edit", "Ben", "--buy-limit", "12", "--sell-limit", "5")
    assert "2026-06 is final." in june.imported(ANNA, BEN)
    june.do("edit", "Ben", *TERMS)
    assert june.of("Ben", "to_pay") == ("final", 289.2)
    june.imported(ANNA, BEN)
    assert june.of("Ben", "to_pay") == ("final", 4.08)


def test_a_meter_is_replaced(june):
    june.do("edit", "Ben", "--meter", "new")
    june.imported(ANNA, ("old", HOURS[:20], "1,0"), ("new", HOURS[20:], "1,0"))
    assert june.of("Ben") == ("final", 48)
    june.do("edit", "Ben", "--drop-meter", "old")
    june.imported(("new", HOURS, "0.5,0"))
    assert june.of("Ben") == ("final", 24)


@pytest.mark.parametrize("hole", [[], [("old", [5], ",0")], [("old", [5], ",")]])
def test_a_hole_keeps_the_month_provisional_and_is_named_until_the_organiser_says_that_there_is_no_more(june, hole):
    meters = ANNA, ("old", [n for n in HOURS if n != 5], "1,0"), *hole
    why = "2026-06 is provisional: the operator's data is missing for 1 interval, first at 2026-06-29 05:00 for Ben."
    assert why in june.imported(*meters)
    assert why in june.do("statement", "2026-06")
    june.imported(*meters, options=["--complete"])
    assert june.of("Ben") == ("final", 47)


def test_a_direction_that_the_files_lack_is_named_and_a_wrong_file_can_be_replaced(june):
    june.imported(ANNA, ("old", HOURS, "0,3"))
    assert "The files have no export for Ben." in june.imported(("old", HOURS, "1"), columns="import_kwh")
    assert june.of("Ben") == ("final", 0)
    june.imported(("old", HOURS, "1"), columns="import_kwh", options=["--replace"])
    assert june.of("Ben") == ("final", 48)


def test_a_member_that_comes_back_shares_nothing_while_it_was_away(june):
    with closing(Database(june.path)) as database:
        organising.remove(database, "Ben", FIRST + 10 * HOUR)
    june.do("invite", "Ben", "--again", "--since", "2026-06-30")
    assert "outside the membership: Ben (14 intervals)" in june.imported(ANNA, BEN)
    assert june.of("Ben") == ("final", 34)


def test_a_trial_before_the_real_start_is_neither_billed_nor_waited_for(june):
    with closing(Database(june.path)) as database:
        readings = [(1, Reading(FIRST, 0, 900, LIMITS)), (2, Reading(FIRST, 900, 0, LIMITS))]
        ledger.record_readings(database, readings, FIRST + DAY)
    assert june.of("Ben") == ("provisional", 0.9)
    for name in ("Anna", "Ben"):
        june.do("edit", name, "--since", "2026-06-30")
    june.imported(ANNA, BEN)
    assert june.of("Ben") == ("final", 24)


def test_removing_an_invitee_that_never_came_ends_the_wait_for_it(june):
    june.do("invite", "Dan", "--since", "2026-06-01")
    assert "Still waiting for the data of Dan" in june.imported(ANNA, BEN)
    june.do("remove", "Dan")
    assert june.of("Ben") == ("final", 48)


def test_limits_that_come_after_an_interval_is_final_count_from_the_next_import(june):
    june.do("invite", "Cleo", "--since", "2026-06-29")
    meters = ANNA, BEN, ("Cleo", HOURS, "1,0")
    june.imported(*meters)
    with closing(Database(june.path)) as database:
        ledger.record_readings(database, [(3, Reading(FIRST, 5, 0, LIMITS))], FIRST + DAY)
    assert june.of("Cleo") == ("final", 0)
    june.imported(*meters)
    assert june.of("Cleo") == ("final", 1)
