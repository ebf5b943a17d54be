"""From the readings of a meter that counts energy up to the power between them."""

import numpy as np

from .series import Series
from .spans import HOUR_SECONDS, Spans
from .words import METER, words

LONGEST_SILENCE_HOURS = 3
_RESET_BELOW = 0.9
"""As in Home Assistant, a smaller fall is a meter's noise."""
_IDLE_KW = 0.02
_MOST_AFTER_RESET_KW = 100
_DROPOUT_KWH = 5


def counts_up(series: Series, *, is_energy: bool) -> bool:
    """Return whether a series rises as a meter's count does, apart from resets.

    An energy entity of Home Assistant, or a column that is named as a count, nearly always does. For those one rise is
    enough, and other series need twelve.
    """
    values = series.values[~np.isnan(series.values)]
    changes = np.diff(values)
    rises, before, after = changes[changes > 0], values[:-1][changes < 0], values[1:][changes < 0]
    if series.are_states and is_energy and len(values) > 1 and not changes.any():
        return True
    is_expected = (series.are_states and is_energy) or METER.search(words(series.name))
    # A day's sun also rises for hours on end, but then sinks for as many.
    if len(rises) < max(1 if is_expected else 12, 4 * len(after)):
        return False
    is_meters_fall = (after >= before * _RESET_BELOW) | (after <= 3 * rises.max())
    return bool(is_meters_fall.sum() >= len(after) // 2)


def metered_kw(series: Series, kwh_per_unit: float) -> Spans:
    """Return the mean power between readings. A long silence is a gap, unless the meter stood still in it."""
    known = ~np.isnan(series.values)
    readings = _without_dropouts(series.times[known].tolist(), (series.values[known] * kwh_per_unit).tolist())
    times = np.array([time for time, _ in readings])
    hours = np.diff(times) / HOUR_SECONDS
    energies, level = [], readings[0][1]
    for (_, reading), length in zip(readings[1:], hours, strict=True):
        if reading < level * _RESET_BELOW and level > 0:
            # A meter that was exchanged starts anywhere.
            energies.append(reading if 0 <= reading <= _MOST_AFTER_RESET_KW * length else np.nan)
            level = reading
        else:
            energies.append(max(reading - level, 0))
            level = max(reading, level)
    powers = np.array(energies) / hours
    is_known = (hours <= LONGEST_SILENCE_HOURS) | ((powers < _IDLE_KW) & (hours <= 24))
    return Spans(times[:-1], times[1:], np.where(is_known, powers, np.nan))


def _without_dropouts(times: list[float], values: list[float]) -> list[tuple[float, float]]:
    """Leave out the zeros that a meter shows while it is offline, before it returns to where it was."""
    kept: list[tuple[float, float]] = []
    zeros: list[tuple[float, float]] = []
    for time, value in zip(times, values, strict=True):
        if value == 0:
            zeros.append((time, value))
            continue
        is_back = _DROPOUT_KWH <= (kept[-1][1] if kept else value) <= value
        if not is_back:
            kept += zeros
        kept.append((time, value))
        zeros = []
    return kept + zeros
