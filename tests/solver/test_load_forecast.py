"""The base load forecast, on made-up homes whose right answer is known."""

from datetime import UTC, datetime
from math import isfinite, nan
from statistics import fmean
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.forecasting.load import base_load_kw
from solver_core.model import HOUR, Horizon
from solver_core.model.clock import DAY, SLOT

BERLIN = ZoneInfo("Europe/Berlin")
FRIDAY = datetime(2026, 1, 15, 23, tzinfo=UTC)


def history(length, kw_at, now=FRIDAY):
    slots = (now - back * SLOT for back in range(1, length // SLOT + 1))
    return {slot: kw_at(slot.astimezone(BERLIN)) for slot in slots}


def forecast(used_kw, now=FRIDAY, typical_kw=0.3):
    """Return two days by hour."""
    return base_load_kw(used_kw, typical_kw, Horizon(now, 15, 192, now), BERLIN)[::4]


def evenings(local):
    return 2.0 if 18 <= local.hour < 21 else 0.2


def test_the_typed_load_gives_way_to_the_first_day_of_readings():
    noons = [forecast(history(hours * HOUR, lambda _: 1.0))[12] for hours in (0, 3, 12, 24)]

    assert noons[0] == 0.3
    assert 0.3 < noons[1] < noons[2] < 1.0
    assert noons[3] == 1.0


def test_one_day_already_gives_a_shape():
    kw = forecast(history(DAY, evenings))

    assert kw[19] > 3 * kw[4]


def test_weekends_differ():
    kw = forecast(history(28 * DAY, lambda local: 1.5 if local.weekday() > 4 and 9 <= local.hour < 15 else 0.3))

    assert kw[12] < 0.45
    assert kw[24 + 12] > 0.8


@pytest.mark.parametrize("midnight", [datetime(2026, 3, 28, 23, tzinfo=UTC), datetime(2026, 10, 24, 22, tzinfo=UTC)])
def test_habits_follow_the_clock_when_it_changes(midnight):
    kw = forecast(history(14 * DAY, evenings, midnight), midnight)

    assert [(midnight + n * HOUR).astimezone(BERLIN).hour for n in range(24) if kw[n] > 1.2] == [18, 19, 20]


def test_an_oven_fades_within_hours():
    kw = forecast(history(14 * DAY, lambda _: 0.4) | history(HOUR, lambda _: 2.4))

    assert kw[0] > 1.4
    assert kw[8] < 0.5


def test_a_holiday_halves_the_evening_and_leaves_the_fridge():
    kw = forecast(history(28 * DAY, evenings) | history(3 * DAY, lambda _: 0.2))

    assert kw[19] < 1.0
    assert kw[4] > 0.1


def test_gaps_are_not_zeros():
    used_kw = history(20 * DAY, lambda local: nan if local.hour == 3 else 0.8, FRIDAY - 5 * DAY)
    on_the_hour = {slot: kw for slot, kw in used_kw.items() if not slot.minute}

    assert set(forecast(used_kw)) == set(forecast(on_the_hour)) == {0.8}


def test_rare_peaks_count_with_their_energy():
    random = np.random.default_rng(1)
    used_kw = history(60 * DAY, lambda _: 0.2 + 3.0 * (random.random() < 0.1))

    means = [fmean(forecast(used_kw, FRIDAY - back * DAY)) for back in range(30)]

    assert fmean(means) == pytest.approx(0.5, rel=0.06)


@settings(max_examples=40)
@given(st.dictionaries(st.integers(-3000, 200), st.floats(-5, 50) | st.just(nan)))
def test_any_history_gives_a_load_and_the_future_is_not_read(by_offset):
    used_kw = {FRIDAY + offset * SLOT: kw for offset, kw in by_offset.items()}

    kw = forecast(used_kw)

    assert all(isfinite(each) and 0 <= each <= 150 for each in kw)
    assert kw == forecast({slot: each for slot, each in used_kw.items() if slot < FRIDAY})
