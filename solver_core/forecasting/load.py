"""The load to expect from the rest of the home: all that Peakless neither steers nor watches.

The forecast is a mean and not a median, because a battery has to hold the energy of the rare peaks too.
"""

from collections.abc import Mapping
from datetime import datetime, tzinfo

import numpy as np

from ..model import MINUTE, Horizon, Series
from ..model.clock import DAY
from .past import SATURDAY, SLOTS_A_DAY, Floats, Slots, fading

REMEMBERED = 28 * DAY
MEMORY = 7 * DAY
"""The weight of a reading falls by a factor of e over this time."""
WIDTH = 15 * MINUTE
"""Habits are not punctual, so a reading also counts for the times of day around it."""
FLAT_DAYS = 0.5
"""The daily shape begins flat, with the weight of this many days."""
ALIKE_DAYS = 2.0
"""Weekdays and weekends begin alike, with the weight of this many days of their own."""
SPELL, SPELL_STAYS, SPELL_LASTS = DAY, 0.75, 3 * DAY
"""A cold spell or a holiday: the time that it is measured over, the share of it that goes on, and for how long."""
BURST, BURST_STAYS, BURST_LASTS = 15 * MINUTE, 0.6, 90 * MINUTE
"""The same for an oven or a kettle."""


def base_load_kw(used_kw: Mapping[datetime, float], typical_kw: float, horizon: Horizon, zone: tzinfo) -> Series:
    """Return the power in each slot, from the mean power of past slots by their start. A gap has no entry.

    Only the `REMEMBERED` time before the horizon is read, so the mapping may hold more. An hourly mean stands in each
    of its slots (`past.spread`). `typical_kw` gives way to what is measured over the first day's worth of readings.
    """
    past = Slots.between(horizon.start - REMEMBERED, horizon.start, zone)
    ahead = Slots.between(horizon.start, horizon.end, zone)
    kw = past.values(used_kw)
    known = np.isfinite(kw)
    if not known.any():
        return (typical_kw,) * horizon.slots
    kw = np.where(known, kw, 0.0)

    usual_kw = _usual_kw(past, kw, known.astype(np.float64), typical_kw)
    past_usual_kw = usual_kw[past.weekday, past.clock]
    forecast_kw = usual_kw[ahead.weekday, ahead.clock]
    # A spell scales the usual load, and a burst adds to it. A gap counts as a usual time, so that old readings fade.
    weights = past.recency(SPELL)
    excess_kw = np.where(known, kw - past_usual_kw, 0.0)
    spell = SPELL_STAYS * (weights @ excess_kw) / max(weights @ past_usual_kw, 1e-6)
    weights = past.recency(BURST)
    excess_kw = np.where(known, kw - past_usual_kw * (1 + spell), 0.0)
    burst_kw = BURST_STAYS * (weights @ excess_kw) / weights.sum()
    forecast_kw *= 1 + spell * fading(horizon.slots, SPELL_LASTS)
    forecast_kw += burst_kw * fading(horizon.slots, BURST_LASTS)
    return tuple(np.maximum(forecast_kw, 0.0).round(4).tolist())


def _usual_kw(past: Slots, kw: Floats, known: Floats, typical_kw: float) -> Floats:
    """Return the usual power by day of the week and time of day.

    With few readings, each estimate is shrunk towards a coarser one: working days and weekends towards the shape of
    any day, that towards a flat level, and the level towards `typical_kw`.
    """
    weights = past.recency(MEMORY) * known
    weights /= weights.max()
    trust = min(known.sum() / SLOTS_A_DAY, 1.0)
    level_kw = trust * (weights @ kw) / weights.sum() + (1 - trust) * typical_kw

    def shape(weights: Floats, prior_kw: Floats | float, prior_days: float) -> Floats:
        total_kw = past.by_clock(weights * kw, WIDTH) + prior_days * prior_kw
        return total_kw / (past.by_clock(weights, WIDTH) + prior_days)

    any_day = shape(weights, level_kw, FLAT_DAYS)
    weekday = shape(weights * (past.weekday < SATURDAY), any_day, ALIKE_DAYS)
    weekend = shape(weights * (past.weekday >= SATURDAY), any_day, ALIKE_DAYS)
    return np.array([weekday] * SATURDAY + [weekend] * 2).clip(0.0)
