"""A month is final only on figures that someone vouches for, and only while nothing has changed under them."""

from contextlib import closing

import pytest

from peakless.files import read_operator_file
from peakless.hub import ledger, settling
from peakless.hub.database import Database
from peakless.hub.importing import ImportOptions, import_rows
from solver_core.market.messages import Reading
from solver_core.model import HOUR
from solver_core.model.clock import DAY

from .june import ANNA, BEN, FIRST, HOURS, TERMS
from .rig import LIMITS, organise, rows_of

COMPLETE, TRUST = ["--complete"], ["--trust-homes"]
BUT_FIVE = ("old", [n for n in HOURS if n != 5], "1,0")


def ben_reports(june, hours, wh):
    with closing(Database(june.path)) as database:
        ledger.record_readings(
            database, [(2, Reading(FIRST + n * HOUR, wh, 0, LIMITS)) for n in hours], FIRST + 3 * DAY
        )


def remark_at_five(june):
    rows = rows_of(organise(june.path, "statement", "2026-06", "--member", "Ben").stdout)
    return rows["2026-06-29T05:00:00+00:00"]["remark"]


def test_complete_names_everyone_whom_it_counts_as_zero(june):
    names = [f"Flat {n:02}" for n in range(12)]
    for name in names:
        june.do("invite", name, *TERMS)
    printed = june.imported(ANNA, BUT_FIVE, options=COMPLETE)
    (line,) = [each for each in printed.splitlines() if each.startswith("Counted as 0")]
    assert all(f"{name} (48 intervals)" in line for name in names)
    assert "Ben (1 interval)" in line
    assert (june.of("Ben"), remark_at_five(june)) == (("final", 47), "what the operator's data lacks is counted as 0")


@pytest.mark.parametrize("given", [[], [BUT_FIVE], [BUT_FIVE, ("old", [5], ",0")], [BUT_FIVE, ("old", [5], ",")]])
def test_complete_does_not_count_as_zero_what_a_home_has_reported(june, given):
    ben_reports(june, HOURS, 1000)
    assert "The home of Ben has reported energy there" in june.imported(ANNA, *given, options=COMPLETE)
    assert june.of("Ben") == ("provisional", 48)
    assert "Taken from the home's own readings" in june.imported(ANNA, *given, options=TRUST)
    assert (june.of("Ben"), remark_at_five(june)) == (("final", 48), "the home's own reading")
    june.imported(("old", HOURS, "0.5,0"))
    assert (june.of("Ben"), remark_at_five(june)) == (("final", 24), "")


def test_complete_counts_as_zero_what_a_home_has_reported_as_zero(june):
    ben_reports(june, HOURS, 0)
    june.imported(ANNA, options=COMPLETE)
    assert june.of("Ben") == ("final", 0)


def test_trusting_the_homes_invents_no_reading(june):
    ben_reports(june, HOURS[:10], 1000)
    assert "Still waiting for the data of Ben (38 intervals)" in june.imported(ANNA, options=TRUST)
    june.imported(ANNA, options=TRUST + COMPLETE)
    assert june.of("Ben") == ("final", 10)


def test_a_reading_that_comes_after_a_zero_counts_from_the_next_import(june):
    june.imported(ANNA, options=COMPLETE)
    ben_reports(june, HOURS, 1000)
    assert june.of("Ben") == ("final", 0)
    assert "The home of Ben has reported energy" in june.imported(ANNA, options=COMPLETE)
    assert june.of("Ben") == ("provisional", 48)


def test_a_direction_that_a_member_has_had_lately_is_waited_for(june):
    june.imported(("Anna", HOURS[:24], "0,2"), BEN)
    assert "no export for Anna, unlike earlier ones" in june.imported(("Anna", HOURS[24:], "0"), columns="import_kwh")
    assert june.of("Ben") == ("provisional", 24)
    june.imported(("Anna", HOURS[24:40], "2"), columns="export_kwh")
    assert june.of("Ben") == ("provisional", 40)
    june.imported(("Anna", HOURS[24:], "0"), columns="import_kwh", options=COMPLETE)
    assert june.of("Ben") == ("final", 40)


@pytest.mark.parametrize("hours", [HOURS[:20], HOURS[20:]])
def test_a_second_meter_whose_file_is_cut_short_is_waited_for(june, hours):
    june.do("edit", "Ben", "--meter", "heat pump")
    printed = june.imported(ANNA, BEN, ("heat pump", hours, "0.5,0"))
    assert f"values are missing: Ben ({48 - len(hours)} intervals)" in printed
    assert june.of("Ben")[0] == "provisional"


@pytest.mark.parametrize(
    "changes",
    [
        [("invite", "Cleo", *TERMS)],
        [("invite", "Cleo", "--since", "2026-07-01"), ("edit", "Cleo", *TERMS)],
        [("invite", "Cleo", *TERMS), ("remove", "Cleo", "--from", "2026-06-29"), ("invite", "Cleo", "--again", *TERMS)],
    ],
)
def test_a_month_is_provisional_again_when_a_member_is_added_to_it(june, changes):
    *earlier, last = changes
    for change in earlier:
        june.do(*change)
    assert "2026-06 is final." in june.imported(ANNA, BEN)
    assert "missing for 48 intervals, first at 2026-06-29 00:00 for Cleo" in june.do(*last)
    assert june.of("Ben") == ("provisional", 48)
    june.imported(("Cleo", HOURS, "3,0"))
    assert (june.of("Ben"), june.of("Cleo")) == (("final", 24), ("final", 72))


def test_a_final_month_follows_a_first_day_that_is_moved_later(june):
    june.imported(ANNA, BEN)
    june.do("edit", "Ben", "--since", "2026-06-30")
    assert (june.of("Ben"), june.of("Anna", "sold_kwh")) == (("final", 24), ("final", 24))


def test_a_correction_that_is_cut_short_leaves_the_month_provisional_until_it_is_repeated(june, monkeypatch):
    def stop(done, whole):
        raise KeyboardInterrupt

    corrected = "old", HOURS, "0.5,0"
    june.imported(corrected)
    rows = list(read_operator_file(june.path.with_name("june.csv"), FIRST.tzinfo))
    june.imported(ANNA, BEN)
    monkeypatch.setattr(settling, "ENTRIES_AT_ONCE", 48)
    with closing(Database(june.path)) as database, pytest.raises(KeyboardInterrupt):
        import_rows(database, rows, ImportOptions(), FIRST + 3 * DAY, stop)
    assert june.of("Ben") == ("provisional", 36)
    assert "has not finished; run that import again" in june.do("statement", "2026-06")

    assert "An earlier import for Ben has not finished" in june.imported(ANNA, options=COMPLETE)
    assert june.of("Ben") == ("provisional", 36), "another member's file does not finish it"
    june.imported(corrected)
    assert june.of("Ben") == ("final", 24)
