"""The load to expect from an appliance that has not asked to run yet, (3.14)-(3.20)."""

from collections.abc import Sequence
from datetime import date, datetime, time, tzinfo

import numpy as np

from ..model import Horizon, Series
from ..model.clock import DAY, on_day, slot_start

REMEMBERED = 28 * DAY
FEWEST_DAYS = 7
"""A shorter history counts as this long, so that one run does not look like a daily habit."""


def wake_chances(starts: Sequence[datetime], today: date, zone: tzinfo) -> dict[time, float]:
    """Return the chance that a day's first start falls in each slot: p in (3.14). What is left of 1 is q."""
    first_of_day: dict[date, time] = {}
    for start in sorted(starts):
        local = slot_start(start).astimezone(zone)
        if today - REMEMBERED <= local.date() < today:
            first_of_day.setdefault(local.date(), local.time())
    days = max((today - min(first_of_day, default=today)).days, FEWEST_DAYS)
    clocks = list(first_of_day.values())
    return {clock: clocks.count(clock) / days for clock in clocks}


def expected_load(starts: Sequence[datetime], profile_kw: Series, horizon: Horizon, zone: tzinfo) -> Series:
    """Return the mean power in each slot, from when the appliance started before and the profile that it draws."""
    today = horizon.now.astimezone(zone).date()
    chances = wake_chances(starts, today, zone)
    wakes = np.zeros(horizon.slots)
    for days in range((horizon.end.astimezone(zone).date() - today).days + 1):
        day = today + days * DAY
        slots = [((on_day(day, clock, zone) - horizon.start) // horizon.step, p) for clock, p in chances.items()]
        # (3.17): each slot that it has slept through makes the later ones likelier.
        still_open = 1 - sum(p for slot, p in slots if slot <= 0)
        has_woken = days == 0 and any(start.astimezone(zone).date() == today for start in starts)
        for slot, p in slots:
            if 0 < slot < horizon.slots and not has_woken:
                wakes[slot] += p / still_open
    return tuple(np.convolve(wakes, profile_kw)[: horizon.slots].tolist())
