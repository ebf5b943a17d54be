"""Around autumn's repeated hour, a value is put at its true time, is left out, or has its file refused."""

import random
import re
from datetime import timedelta

import pytest

from peakless.files import FileError, read_home_history, read_operator_file
from solver_core.model import HOUR
from solver_core.model.clock import SLOT

from .samples import AUTUMN, BERLIN, hours, quarters


def clock(time):
    return time.astimezone(BERLIN).replace(tzinfo=None, fold=0)


COLUMNS = {
    "start": lambda start, step: f"{clock(start)}",
    "end": lambda start, step: f"{clock(start + step)}",
    "bis": lambda start, step: f"{clock(start) + step}",  # By the clock at the period's start.
    "start,end": lambda start, step: f"{clock(start)},{clock(start + step)}",
    "time": lambda start, step: f"{clock(start)} - {clock(start + step):%H:%M}",
}
ORDERS = {
    "in order": lambda rows, rng: rows,
    "latest first": lambda rows, rng: rows[::-1],
    "doubled": lambda rows, rng: rows * 2,
    "latest day first": lambda rows, rng: sorted(rows, key=lambda row: row[:10], reverse=True),
    "a row twice": lambda rows, rng: rows[: (at := rng.randrange(len(rows))) + 1] + rows[at:],
    "sorted": lambda rows, rng: sorted(rows, key=lambda row: row[:19]),
    "sorted backwards": lambda rows, rng: sorted(rows, key=lambda row: row[:19], reverse=True),
    "shuffled": lambda rows, rng: rng.sample(rows, len(rows)),
}
TELLING = ["in order", "latest first", "doubled", "latest day first"]


def drawn(rng, steps):
    """Return a series that spans the repeated hour, begins in it or ends in it, and whether it spans it."""
    step = rng.choice(steps)
    far, near = timedelta(hours=rng.randint(4, 6)), rng.randrange(2 * HOUR // step) * step
    first, end = rng.choice(
        [(AUTUMN - far, AUTUMN + far), (AUTUMN - near, AUTUMN + far), (AUTUMN - far, AUTUMN + near)]
    )
    pool = rng.choice([[3], [1, 2, 3], range(1, 50)])
    return first, step, [rng.choice(pool) for _ in range((end - first) // step)], end - first == 2 * far


@pytest.mark.parametrize("order", ORDERS)
def test_no_value_is_misplaced(saved, order):
    # Hourly rows that were sorted backwards look just like those of a download that has the latest first.
    steps = [SLOT, 2 * SLOT] if order == "sorted backwards" else [SLOT, 2 * SLOT, HOUR]
    for seed in range(60):
        rng = random.Random(seed)
        first, step, powers, spans = drawn(rng, steps)
        heading = rng.choice(list(COLUMNS))
        rows = [f"{COLUMNS[heading](first + n * step, step)},{kw}" for n, kw in enumerate(powers)]
        truth = quarters(powers, first, each=step // SLOT)

        home = read_home_history(saved([f"{heading},load_kw", *ORDERS[order](rows, rng)]), zone=BERLIN)
        assert home.load_kw.items() <= truth.items(), seed
        missing = truth.keys() - home.load_kw.keys()
        assert all(abs(slot - AUTUMN) <= 2 * HOUR for slot in missing), seed
        if order in TELLING and spans:
            assert not missing, seed


def imported(path):
    return {row.start: row.import_wh for row in read_operator_file(path, BERLIN, meter="anna")}


@pytest.mark.parametrize("is_listed_once", [False, True])
@pytest.mark.parametrize("order", ORDERS)
def test_the_import_misplaces_no_value(saved, order, is_listed_once):
    # A copy of an hourly row can look just like the second of two passes with the same value.
    steps = [SLOT, 2 * SLOT] if order == "a row twice" else [SLOT, 2 * SLOT, HOUR]
    for seed in range(100):
        rng = random.Random(seed)
        first, step, amounts, spans = drawn(rng, steps)
        truth = {first + n * step: wh for n, wh in enumerate(amounts)}
        if is_listed_once:
            truth = {start: wh for start, wh in truth.items() if not AUTUMN <= start < AUTUMN + HOUR}
        heading = rng.choice(list(COLUMNS))
        rows = [f"{COLUMNS[heading](start, step)},{wh}" for start, wh in truth.items()]

        try:
            found, message = imported(saved([f"{heading},import_wh", *ORDERS[order](rows, rng)])), ""
        except FileError as error:
            found, message = {}, str(error)
        assert found.items() <= truth.items(), seed
        assert found or re.search(r"line \d+: the clock shows .* twice.*add offsets", message), seed
        looks_sorted = order == "latest first" and step == HOUR
        if order in TELLING and spans and not is_listed_once and not looks_sorted:
            assert found == truth, seed


def energies(heading, rows):
    return [f"{heading},import_wh", *(f"2025-10-26 {row}" for row in rows.split())]


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        pytest.param("start", "02:30,1 02:45,2 03:00,3 03:15,4", id="begins in an hour that is listed once"),
        pytest.param("end", "03:00,1 03:15,2 03:30,3", id="begins with an end that the old clock repeats"),
        pytest.param("end", "00:00,2 01:00,1 02:00, 03:00,3", id="ends that fit either clock"),
        pytest.param("start", "03:00,4 02:00,2 02:00,3 01:00,1", id="hourly and backwards"),
        pytest.param("start", "01:00,1 01:30,2 02:00,3 02:00,3", id="the last row may be a copy"),
        pytest.param("start", "02:00,1 02:30,2 02:00,1 02:30,2", id="the whole may be a copy"),
        pytest.param("start", "01:45,1 02:00,2 02:30,3 02:15,4", id="too few rows to show an order"),
    ],
)
def test_the_import_refuses_what_is_only_likely(saved, heading, rows):
    with pytest.raises(FileError, match=r"line \d: the clock shows .* twice.*earliest row first, or add offsets"):
        imported(saved(energies(heading, rows)))


@pytest.mark.parametrize(
    ("heading", "rows", "first", "step"),
    [
        ("start", "02:30,1 02:00,2 02:00,2 02:30,3 03:00,4", AUTUMN - 2 * SLOT, 2 * SLOT),
        ("end", "03:00,1 02:30,2 03:00,3 03:30,4", AUTUMN - 2 * SLOT, 2 * SLOT),
        ("end", "03:00,1 03:00,2 04:00,3 05:00,4", AUTUMN - HOUR, HOUR),
    ],
)
def test_the_import_reads_a_file_that_begins_in_the_first_pass(saved, heading, rows, first, step):
    assert imported(saved(energies(heading, rows))) == {first + n * step: n + 1 for n in range(4)}


def lines(clocks, heading="start"):
    return [f"{heading},load_kw", *(f"2025-10-26 {each},{n + 1}" for n, each in enumerate(clocks))]


def test_an_hour_that_is_listed_once_is_a_gap_with_a_note(saved):
    home = read_home_history(saved(lines(["00:00", "01:00", "02:00", "03:00", "04:00"])), zone=BERLIN)
    assert home.load_kw == hours([1, 2, None, None, 4, 5], AUTUMN - 3 * HOUR)
    assert 'times such as "2025-10-26 02:00" twice' in " ".join(home.notes)
    assert "with 8 of 24 quarter hours missing" in " ".join(home.notes)


def test_a_file_that_begins_in_the_hour_runs_on_into_the_next_and_says_so(saved):
    home = read_home_history(saved(lines(["02:00", "03:00", "04:00"])), zone=BERLIN)
    assert home.load_kw == hours([1, 2, 3], AUTUMN)
    assert "repeated hour is placed by the order of the rows" in " ".join(home.notes)


def test_a_period_that_ends_before_it_starts_is_of_the_first_pass(saved):
    clocks = ["02:30 - 02:45", "02:45 - 02:00", "03:00 - 03:15", "03:15 - 03:30"]
    load = read_home_history(saved(lines(clocks, "time")), zone=BERLIN).load_kw
    assert load == quarters([2, None, None, None, None, 3, 4], AUTUMN - SLOT)


def test_a_file_within_the_hour_begins_in_summer_time_and_says_so(saved):
    home = read_home_history(saved(lines(["02:00", "02:15", "02:30"])), zone=BERLIN)
    assert home.load_kw == quarters([1, 2, 3], AUTUMN - HOUR)
    assert "taken to begin in summer time" in " ".join(home.notes)


def test_a_file_of_which_no_row_can_be_placed_is_refused(saved):
    with pytest.raises(FileError, match='line 2: the clock shows "2025-10-26 02:30" twice'):
        read_home_history(saved(lines(["02:30", "02:00", "02:45", "02:15", "02:30", "02:00"])), zone=BERLIN)


def test_whole_days_of_ends_are_seen_in_any_order(saved):
    first = AUTUMN - 3 * HOUR
    rows = [f"{clock(first + (n + 1) * HOUR)},2" for n in range(25)]
    home = read_home_history(saved(["time,load_kw", *ORDERS["shuffled"](rows, random.Random(1))]), zone=BERLIN)
    assert home.load_kw == hours([2] * 25, first)
