"""The journal's means by slot, and sums of what is known by slot and by hour."""

import json
from datetime import UTC, datetime, timedelta
from math import nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.forecasting.journal import Journal
from solver_core.forecasting.traces import Window
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY, SLOT

START = datetime(2026, 6, 1, 12, tzinfo=UTC)


def by_minute(values):
    journal = Journal(START)
    for minute, kw in enumerate(values):
        journal = journal.noted({"pump": kw}, START + minute * MINUTE)
    return journal


def first_hour(journal):
    return pytest.approx(journal.between("pump", START, START + HOUR).tolist(), nan_ok=True)


def test_a_slot_has_a_mean_once_it_has_ended_if_enough_of_it_was_seen():
    journal = by_minute([3] * 5 + [0] * 10 + [2] * 13 + [None] * 6 + [2] * 25)

    assert first_hour(journal) == [1, 2, nan, nan]


def test_a_reading_does_not_stand_for_a_long_silence_and_weeks_later_all_is_forgotten():
    journal = by_minute([1] * 17)

    assert first_hour(journal.noted({"pump": 1}, START + HOUR)) == [1, nan, nan, nan]
    assert journal.noted({}, START + 29 * DAY).series == {}


def test_a_clock_that_is_put_back_moves_nothing():
    journal = by_minute([1] * 15 + [2] * 15 + [3] * 16).noted({"pump": 9}, START + 2 * SLOT + MINUTE)

    assert first_hour(journal) == [1, 2, nan, nan]


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(20, 180), st.floats(-10, 10)), min_size=1, max_size=60))
def test_energy_is_kept_also_through_its_file(readings):
    journal, now, kwh = Journal(START), START, 0.0
    for seconds, kw in readings:
        journal, later = journal.noted({"pump": kw}, now), now + timedelta(seconds=seconds)
        now, kwh = later, kwh + kw * ((later - now) / HOUR)
    for minute in range(20):
        journal = journal.noted({"pump": 0.0}, now + minute * MINUTE)

    stored = Journal.from_json(json.loads(json.dumps(journal.as_json())))

    assert np.nansum(stored.between("pump", START - DAY, START + DAY)) / 4 == pytest.approx(kwh, abs=0.002)


def test_a_charge_from_half_past_leaves_no_trace_in_an_hourly_meter():
    window, slots = Window.around(START + HOUR), [START + n * SLOT for n in range(5)]
    meter = window.trace({slots[4]: 7.6}, {START: 3.9, START - HOUR: 0.4})
    car = window.trace(dict(zip(slots, [0, 0, 7, 7, 7], strict=True)), {})

    assert window.by_slot(meter - car, is_fine=False) == pytest.approx(dict.fromkeys(slots[:4], 0.4) | {slots[4]: 0.6})
