"""Jobs for the planner that stand for runs which are under way, and so cannot move."""

from datetime import datetime, timedelta
from math import ceil

import numpy as np

from ...forecasting.profiles import Profile
from ...model import HOUR, Horizon, MustRun, Series
from ...model.clock import SLOT


def flat_profile(power_kw: float, length: timedelta) -> Series:
    """Return the profile of a constant power, whose last value may last less than a slot."""
    return (power_kw,) * max(ceil(length / SLOT), 1)


def pinned(name: str, power_kw: float, until: datetime, horizon: Horizon) -> MustRun:
    """Make the job for a run that is under way. Even one that is overdue has the present slot."""
    length = until - horizon.start
    *whole, last = flat_profile(power_kw, length)
    share = length / SLOT - len(whole) if whole else 1.0
    return MustRun(name=name, profile_kw=(*whole, last * share)[: horizon.slots])


def pinned_rest(name: str, profile: Profile, since: datetime, horizon: Horizon) -> MustRun:
    """Make the job for what is left of a profile. One that is overdue has the present slot, at its last power."""
    since = min(since, horizon.now)
    end = since + profile.length
    if end <= horizon.now:
        return MustRun(name=name, profile_kw=profile.kw[-1:])
    slots = min(ceil((end - horizon.start) / SLOT), horizon.slots)
    edges = [horizon.edge(slot) for slot in range(slots + 1)]
    edges[1] = min(edges[1], end)
    hours = [(edge - since) / HOUR for edge in edges]
    kw = np.diff(profile.kwh_by(hours)) / np.diff(hours)
    return MustRun(name=name, profile_kw=tuple(np.round(kw, 9).tolist()))
