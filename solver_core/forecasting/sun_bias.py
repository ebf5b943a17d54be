"""What the panels really produced, as a correction of their forecast or in place of one.

All mappings hold mean kW by the start of a slot in UTC, and times of day are in UTC too, since shade knows no summer
time. A caller leaves out of `produced_kw` every slot that was not measured or in which the inverter was curtailed.
Only the `REMEMBERED` time before the present slot is read, so the mappings of the past may hold more.
"""

from collections.abc import Mapping
from datetime import datetime

import numpy as np

from ..model import HOUR, MINUTE
from ..model.clock import DAY, SLOT, slot_start
from .past import SLOTS_A_DAY, Floats, Indices, Slots

REMEMBERED = 28 * DAY
MEMORY = 14 * DAY
LEAST, MOST = 0.2, 2.0
"""The bounds of the factor by which a forecast is corrected."""
UNBIASED_HOURS = 2.0
"""The prior that a forecast has no bias weighs as much as this many hours of full sun."""
UNSHADED_DAYS = 0.3
"""The prior that a time of day has the overall bias weighs as much as this many days of full sun."""
SHADE_WIDTH = 30 * MINUTE
USUAL_WIDTH = 10 * MINUTE
TRUSTED_HOURS = 0.5
"""The prior that a forecast's ups and downs from day to day are true weighs as much as this many hours of full sun."""
LEAST_TRUST = 0.3
WEATHER = (
    (4 * HOUR, 0.5, 18 * HOUR),
    (12 * MINUTE, 0.9, 3 * HOUR),
)
"""How the last hours' error goes on: the time that it is taken over, the share that stays, and for how long."""
DIM = 0.03
"""Light below this share of full sun says little about the weather."""
AHEAD = 3 * DAY


def to_plan_with(
    forecast_kw: Mapping[datetime, float],
    foretold_kw: Mapping[datetime, float],
    produced_kw: Mapping[datetime, float],
    now: datetime,
) -> dict[datetime, float]:
    """Return the corrected forecast and, beyond it, that from history. Hand it to `SolarInverter.forecast_kw`.

    A forecast is left to repeat its last day until a whole day has been measured.
    """
    corrected_kw = corrected(forecast_kw, foretold_kw, produced_kw, now)
    if forecast_kw and len(produced_kw) < SLOTS_A_DAY:
        return corrected_kw
    return from_history(produced_kw, now) | corrected_kw


def corrected(
    forecast_kw: Mapping[datetime, float],
    foretold_kw: Mapping[datetime, float],
    produced_kw: Mapping[datetime, float],
    now: datetime,
) -> dict[datetime, float]:
    """Return a forecast of a few days, corrected for its bias by time of day and for its error in the last hours.

    `foretold_kw` is what the same source said of past slots, uncorrected. With nothing to learn from, the forecast
    stays as it is.
    """
    start = slot_start(now)
    past = Slots.between(start - REMEMBERED, start)
    foretold, produced = past.values(foretold_kw), past.values(produced_kw)
    known = np.isfinite(foretold) & np.isfinite(produced)
    foretold, produced = (np.where(known, each.clip(0.0), 0.0) for each in (foretold, produced))
    if not forecast_kw or not foretold.any():
        return dict(forecast_kw)

    weights = past.recency(MEMORY) * known
    full_kw = max(foretold.max(), *forecast_kw.values())
    bias = _bias(past, weights * foretold, weights * produced, full_kw)
    unbiased = foretold * bias[past.clock]
    usual_kw = _usual_kw(past, weights, unbiased)
    # A source that is often wrong about which days are the bright ones is drawn towards the usual day.
    foretold_anomaly = unbiased - usual_kw[past.clock]
    produced_anomaly = produced - _usual_kw(past, weights, produced)[past.clock]
    trust = _trust(weights, foretold_anomaly, produced_anomaly, full_kw)
    is_measured = np.bincount(past.clock, known) > 0
    doubt = np.where(is_measured, 1 - trust, 0.0)

    def expected(raw_kw: Floats, clock: Indices) -> Floats:
        kw: Floats = raw_kw * (bias * (1 - doubt))[clock] + (usual_kw * doubt)[clock]
        return kw

    raw_kw = np.fromiter(forecast_kw.values(), float).clip(0.0)
    lead = np.array([(slot - start) // SLOT for slot in forecast_kw])
    kw = expected(raw_kw, (past.clock[0] + lead) % SLOTS_A_DAY)
    kw = _in_this_weather(kw, lead, past, expected(foretold, past.clock) * known, produced)
    return dict(zip(forecast_kw, kw.clip(LEAST * raw_kw, MOST * raw_kw).round(4).tolist(), strict=True))


def from_history(produced_kw: Mapping[datetime, float], now: datetime) -> dict[datetime, float]:
    """Return a forecast for panels that have no source of one: the usual day, in the weather of the last hours.

    It is empty until some sun has been measured, and counts on none at a time of day that has not been.
    """
    start = slot_start(now)
    past, ahead = Slots.between(start - REMEMBERED, start), Slots.between(start, start + AHEAD)
    produced = past.values(produced_kw)
    known = np.isfinite(produced)
    produced = np.where(known, produced.clip(0.0), 0.0)
    if not produced.any():
        return {}
    usual_kw = _usual_kw(past, past.recency(MEMORY) * known, produced)
    lead = np.arange(len(ahead.starts))
    kw = _in_this_weather(usual_kw[ahead.clock], lead, past, usual_kw[past.clock] * known, produced)
    return dict(zip(ahead.starts, kw.round(4).tolist(), strict=True))


def _bias(past: Slots, foretold: Floats, produced: Floats, full_kw: float) -> Floats:
    """Return what is produced for each kW that is foretold, by time of day."""
    prior = UNBIASED_HOURS * (HOUR / SLOT) * full_kw
    overall = float((produced.sum() + prior) / (foretold.sum() + prior))
    prior = UNSHADED_DAYS * full_kw
    return (past.by_clock(produced, SHADE_WIDTH) + prior * overall) / (past.by_clock(foretold, SHADE_WIDTH) + prior)


def _trust(weights: Floats, foretold_anomaly: Floats, produced_anomaly: Floats, full_kw: float) -> float:
    """Return the share of a forecast's distance from the usual day that comes true: a regression's slope."""
    prior = TRUSTED_HOURS * (HOUR / SLOT) * full_kw**2
    slope = (weights @ (foretold_anomaly * produced_anomaly) + prior) / (weights @ foretold_anomaly**2 + prior)
    return float(np.clip(slope, LEAST_TRUST, 1.0))


def _usual_kw(past: Slots, weights: Floats, kw: Floats) -> Floats:
    """Return the weighted mean power at each time of day."""
    return past.by_clock(weights * kw, USUAL_WIDTH) / (past.by_clock(weights, USUAL_WIDTH) + 1e-6)


def _in_this_weather(kw: Floats, lead: Indices, past: Slots, expected: Floats, produced: Floats) -> Floats:
    """Let the last hours' error fade over the slots ahead. It lifts none above the best day at that time.

    `lead` is how many slots each value of `kw` lies ahead. Those of the past are left as they are.
    """
    factor = np.ones(len(kw))
    dim_kw = DIM * max(expected.max(), produced.max())
    for memory, share, lasting in WEATHER:
        weights = past.recency(memory)
        error = share * (weights @ (produced - expected)) / (weights @ expected + dim_kw * weights.sum())
        fade = np.where(lead >= 0, np.exp(-lead.clip(0) * (SLOT / lasting)), 0.0)
        factor *= 1 + error * fade
        expected = expected * (1 + error)
    best_kw = produced.reshape(-1, SLOTS_A_DAY).max(axis=0)[lead % SLOTS_A_DAY]
    weathered: Floats = np.minimum(kw * factor, np.maximum(kw, best_kw))
    return weathered
