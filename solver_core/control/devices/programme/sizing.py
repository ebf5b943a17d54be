"""The profile to expect of one run whose length or energy is known beforehand."""

from datetime import timedelta
from math import log

from ....forecasting.profiles import ALIKE, LEAST_KWH, Profile, RunHistory
from ....model import HOUR

HEATER_KW = 2.0
"""A short programme uses about as much energy as a long one, but no more than its heater can draw in that time."""


def sized(history: RunHistory, length: timedelta | None, kwh: float | None, most_kw: float) -> Profile:
    """Stretch and scale the past run that is most like this one. What is not given is taken from that run."""
    if length is None and kwh is None:
        return history.usual
    length = length or history.usual.length
    model, hours = _nearest(history, length), length / HOUR
    model_kw = model.kwh / (model.length / HOUR)
    if kwh is None:
        kwh = min(model.kwh, max(model_kw, HEATER_KW) * hours)
    scale = kwh / hours / max(model_kw, LEAST_KWH)
    if 0 < scale * max(model.kw) <= most_kw:
        return Profile(length, tuple(scale * kw for kw in model.kw))
    return Profile(length, (min(kwh / hours, most_kw),))


def _nearest(history: RunHistory, length: timedelta) -> Profile:
    """Return the usual run, unless only others have been about that long."""

    def distance(run: Profile) -> float:
        return abs(log(run.length / length))

    alike = [run for run in history.runs if distance(run) <= log(ALIKE)]
    if not alike or distance(history.usual) <= log(ALIKE):
        return history.usual
    return min(alike, key=distance)
