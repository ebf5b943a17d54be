"""Telling the night, when inverters and forecasts report nothing, from a gap in the daytime."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from itertools import groupby

import numpy as np

from solver_core.model.clock import DAY, SLOT

NEAREST_DAYS = 14
_SLOTS_A_DAY = DAY // SLOT
_PRODUCING = 0.005
"""The share of the highest power, below which a reading is an inverter's noise."""
_SELDOM = 0.3
"""A time of day is dark if the panels produce in it on less than this share of the days."""


def night_slots(pv_kw: Mapping[datetime, float], slots: Sequence[datetime]) -> list[datetime]:
    """Return those slots that lie in the night.

    A day's night is the longest stretch in which the panels seldom produce on the nearest days that have any sun.
    """
    noise = _PRODUCING * max(pv_kw.values(), default=0)
    lit: dict[int, set[int]] = {}
    for slot, power in pv_kw.items():
        if power > noise:
            lit.setdefault(slot.toordinal(), set()).add(_of_day(slot))
    if not lit or len(slots) < _SLOTS_A_DAY:
        return []
    days = np.array(list(lit))
    light = np.array([[index in each for index in range(_SLOTS_A_DAY)] for each in lit.values()])

    def night_of(day: date) -> set[int]:
        nearest = np.argsort(abs(days - day.toordinal()), kind="stable")[:NEAREST_DAYS]
        # The day is taken twice, so that a night is one stretch across midnight.
        is_dark = (light[nearest].mean(axis=0) < _SELDOM).tolist() * 2
        stretches = (list(run) for dark, run in groupby(range(len(is_dark)), is_dark.__getitem__) if dark)
        return {index % _SLOTS_A_DAY for index in max(stretches, key=len, default=[])}

    nights = {day: night_of(day) for day in {slot.date() for slot in slots}}
    return [slot for slot in slots if _of_day(slot) in nights[slot.date()]]


def _of_day(slot: datetime) -> int:
    return (slot.hour * 60 + slot.minute) * 60 // SLOT.seconds
