"""The load to expect from the rest of the home: all that Peakless neither steers nor watches."""

from collections.abc import Mapping
from datetime import datetime, tzinfo
from statistics import fmean

from ..model import Horizon, Series
from ..model.clock import DAY, SLOT

REMEMBERED = 28 * DAY


def base_load_kw(used_kw: Mapping[datetime, float], typical_kw: float, horizon: Horizon, zone: tzinfo) -> Series:
    """Return the power in each slot, from the mean power of past slots by their start. A gap has no entry.

    `typical_kw` stands in for as long as nothing has been measured.
    """
    slots = (horizon.start + slot * SLOT for slot in range(horizon.slots))
    days = ([slot - back * DAY for back in range(1, 11)] for slot in slots)
    return tuple(fmean([used_kw[day] for day in past if day in used_kw] or [typical_kw]) for past in days)
