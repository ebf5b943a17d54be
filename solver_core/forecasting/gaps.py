"""Finding the times in a trace from which nothing can be learned."""

import numpy as np
from numpy.typing import NDArray

from ..model import HOUR
from ..model.clock import SLOT
from .past import SLOTS_A_DAY
from .traces import Trace, first_known

Marks = NDArray[np.bool_]
"""One for each slot."""

GIVING_KW = -0.1
"""A home whose supply is below this seems to give power, by more than a meter's noise."""
LEAST_GIVING_SLOTS = 2 * HOUR // SLOT
GIVING_SHARE = 1 / 3
"""Counters that move in steps make an hour negative now and then, but not this share of a night."""
STOPPED_AFTER_SLOTS = 6 * HOUR // SLOT


def is_known(trace: Trace) -> Marks:
    """Mark the slots that have a mean of their own or of their hour."""
    return np.asarray(np.isfinite(trace).any(axis=0))


def gave_power_at_night(supplied: Trace, is_dark: Marks) -> Marks:
    """Mark the slots within a day of a night in which the home's supply was negative, which no home's can be."""
    is_giving = is_dark & (first_known(supplied[1], supplied[0]) < GIVING_KW)
    giving_slots = _in_the_day_around(is_giving)
    dark_slots = _in_the_day_around(is_dark & is_known(supplied))
    is_impossible = (giving_slots >= LEAST_GIVING_SLOTS) & (giving_slots >= GIVING_SHARE * dark_slots)
    # The hours after the last night have none of their own yet, and the fault may have begun before a night showed it.
    return _in_the_day_around(is_impossible) > 0


def has_stopped(trace: Trace, is_needed: Marks) -> bool:
    """Tell whether a trace has been unknown in all of the last hours in which it was needed."""
    latest = np.flatnonzero(is_needed)[-STOPPED_AFTER_SLOTS:]
    return len(latest) == STOPPED_AFTER_SLOTS and not is_known(trace)[latest].any()


def _in_the_day_around(marks: Marks) -> NDArray[np.int_]:
    """Count, for each slot, the marks in the 24 hours of which it is the middle."""
    return np.convolve(marks.astype(int), np.ones(SLOTS_A_DAY, dtype=int), "same")
