"""The correction of a solar forecast, on made-up roofs whose right answer is known."""

from datetime import UTC, datetime
from math import nan, pi, sin

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver_core.forecasting.sun_bias import LEAST, MOST, corrected, from_history
from solver_core.model import HOUR
from solver_core.model.clock import DAY, SLOT

TODAY = datetime(2026, 6, 1, tzinfo=UTC)
NOON = TODAY + 12 * HOUR


def sun(since, until, share=lambda _: 1.0):
    """Return a 4 kW roof from 06:00 to 18:00, times a share."""
    slots = (since + n * SLOT for n in range((until - since) // SLOT))
    return {slot: round(max(4 * sin(((slot - TODAY) / HOUR - 6) * pi / 12), 0) * share(slot), 4) for slot in slots}


CLEAR, FORETOLD = sun(TODAY, TODAY + 3 * DAY), sun(TODAY - 14 * DAY, TODAY + DAY)


def factors(produced_kw, now=TODAY):
    kw = corrected(CLEAR, FORETOLD, produced_kw, now)
    return {(slot - TODAY) / HOUR: kw[slot] / raw for slot, raw in CLEAR.items() if raw}


@pytest.mark.parametrize("produced_kw", [{}, FORETOLD], ids=["nothing measured", "a forecast that was right"])
def test_the_forecast_stays(produced_kw):
    assert corrected(CLEAR, FORETOLD, produced_kw, NOON) == pytest.approx(CLEAR, abs=1e-3)


@pytest.mark.parametrize(("share", "factor"), [(1.25, 1.25), (0.7, 0.7), (0.0, LEAST), (1000.0, MOST)])
def test_a_steady_bias_is_taken_out_within_bounds(share, factor):
    assert factors(sun(TODAY - 14 * DAY, TODAY, lambda _: share))[12] == pytest.approx(factor, abs=0.02)


def test_shade_is_learned_for_its_time_of_day():
    factor = factors(sun(TODAY - 14 * DAY, TODAY, lambda slot: 0.3 if slot.hour >= 14 else 1.0))

    assert factor[10] == pytest.approx(1.0, abs=0.06)
    assert factor[15.5] == pytest.approx(0.3, abs=0.08)


def test_a_dull_morning_lowers_the_next_hours_most():
    factor = factors(sun(TODAY - 14 * DAY, NOON, lambda slot: 0.3 if slot > TODAY else 1.0), NOON)

    assert factor[12] < 0.4 < factor[16] < factor[36] < factor[60]
    assert factor[60] > 0.85


def test_curtailed_time_that_is_left_out_teaches_nothing():
    produced_kw = {slot: kw for slot, kw in FORETOLD.items() if not 10 <= slot.hour < 15}

    assert corrected(CLEAR, FORETOLD, produced_kw, NOON) == pytest.approx(CLEAR, abs=1e-3)


def test_a_source_is_believed_about_dull_days_as_far_as_it_was_right_about_them():
    foretold_kw = sun(TODAY - 14 * DAY, TODAY, lambda slot: 0.4 if slot.day % 2 else 1.0)
    always_the_same = sun(TODAY - 14 * DAY, TODAY, lambda _: 0.7)
    dull = sun(TODAY, TODAY + 3 * DAY, lambda _: 0.4)

    assert corrected(dull, foretold_kw, foretold_kw, TODAY)[NOON + 2 * DAY] == pytest.approx(1.6, abs=0.02)
    assert corrected(dull, foretold_kw, always_the_same, TODAY)[NOON + 2 * DAY] > 2.3


def test_one_day_of_production_is_a_forecast():
    assert from_history({}, TODAY) == {}
    assert from_history(sun(TODAY - DAY, TODAY), TODAY) == pytest.approx(CLEAR, abs=0.06)


def test_a_forecast_from_history_follows_the_weather():
    kw = from_history(sun(TODAY - 14 * DAY, NOON, lambda slot: 0.3 if slot > TODAY else 1.0), NOON)

    assert kw[NOON] < 1.6
    assert kw[NOON + 2 * DAY] > 3.4


READINGS = st.dictionaries(st.integers(-200, 50), st.floats(-1, 30) | st.just(nan))


@settings(max_examples=60)
@given(READINGS, READINGS)
def test_any_history_stays_within_bounds_and_the_future_is_not_read(foretold, produced):
    foretold_kw, produced_kw = ({NOON + n * SLOT: kw for n, kw in each.items()} for each in (foretold, produced))
    known_kw = {slot: kw for slot, kw in produced_kw.items() if slot < NOON}

    kw, own_kw = corrected(CLEAR, foretold_kw, produced_kw, NOON), from_history(produced_kw, NOON)

    assert all(LEAST * raw - 1e-4 <= kw[slot] <= MOST * raw + 1e-4 for slot, raw in CLEAR.items())
    assert all(0 <= each <= 30 for each in own_kw.values())
    assert (kw, own_kw) == (corrected(CLEAR, foretold_kw, known_kw, NOON), from_history(known_kw, NOON))
