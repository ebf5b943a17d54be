"""Around autumn's repeated hour, a value is put at its true time or is left out."""

import random
from datetime import timedelta

import pytest

from peakless.files import FileError, read_home_history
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


@pytest.mark.parametrize("order", ORDERS)
def test_no_value_is_misplaced(saved, order):
    for seed in range(60):
        rng = random.Random(seed)
        # Hourly rows that were sorted backwards look just like those of a download that has the latest first.
        step = rng.choice([SLOT, 2 * SLOT] if order == "sorted backwards" else [SLOT, 2 * SLOT, HOUR])
        far, near = timedelta(hours=rng.randint(4, 6)), rng.randrange(2 * HOUR // step) * step
        first, end = rng.choice(
            [(AUTUMN - far, AUTUMN + far), (AUTUMN - near, AUTUMN + far), (AUTUMN - far, AUTUMN + near)]
        )
        pool = rng.choice([[3], [1, 2, 3], range(1, 50)])
        powers = [rng.choice(pool) for _ in range((end - first) // step)]
        heading = rng.choice(list(COLUMNS))
        rows = [f"{COLUMNS[heading](first + n * step, step)},{kw}" for n, kw in enumerate(powers)]
        truth = quarters(powers, first, each=step // SLOT)

        home = read_home_history(saved([f"{heading},load_kw", *ORDERS[order](rows, rng)]), zone=BERLIN)
        assert home.load_kw.items() <= truth.items(), seed
        missing = truth.keys() - home.load_kw.keys()
        assert all(abs(slot - AUTUMN) <= 2 * HOUR for slot in missing), seed
        if order in TELLING and end - first == 2 * far:
            assert not missing, seed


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
