"""The weekly legionella cycle: how long a tank has to stay how hot, and whether it has."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ....model import HOUR, MINUTE
from ....model.clock import DAY
from ....model.frozen import replace
from ...context import BLIND
from ...scheduling.forecast import SHORTEST_HORIZON
from .state import TankState

WEEK = 7 * DAY
HOLD_MINUTES = {55.0: 360, 60.0: 32, 65.0: 10, 70.0: 5}
"""By temperature in °C. Where the sources that docs/reference/hot-water.md names differ, this has the longer time."""
MILDEST_CYCLE = min(HOLD_MINUTES)
USUAL_CYCLE = 60.0
NEARLY = 3.0
"""A heater that ends at the cycle's temperature lets the water sag by some degrees. That counts, but takes longer."""
LARGEST_LIVE_FALL = 5.0
"""A sensor that falls further at its next move may have been frozen while the tank cooled."""
LONGEST_TRY = 18 * HOUR
"""Enough for a small heat pump to warm a large tank, and to hold the mildest cycle."""


def hold_time(temperature: float) -> timedelta:
    """Return how long a temperature has to last. The rate at which bacteria die is exponential in the temperature."""
    log_minutes = np.interp(temperature, list(HOLD_MINUTES), np.log(list(HOLD_MINUTES.values())))
    return round(float(np.exp(log_minutes))) * MINUTE


@dataclass(frozen=True)
class LegionellaCycle:
    """Any unbroken spell that is hot enough for long enough counts, whatever has heated the tank."""

    temperature: float
    """At least `MILDEST_CYCLE`."""

    @property
    def nearly(self) -> float:
        """The lowest temperature that counts while Peakless heats for the cycle."""
        return max(self.temperature - NEARLY, MILDEST_CYCLE)

    def observed(self, state: TankState, before: TankState, now: datetime) -> TankState:
        """Follow the temperature from one state to the next, and move the due date once a cycle is certain."""
        due = min(state.cycle_due or now + SHORTEST_HORIZON, now + WEEK)
        state = _confirmed(replace(state, cycle_due=due), before)
        state = self._timed(state, before, now)
        spells = (state.hot_since, self.temperature), (state.nearly_hot_since, self.nearly)
        held_at = min((since + hold_time(level) for since, level in spells if since), default=None)
        if held_at is None or held_at > now or state.held_at:
            return state
        is_counted = state.cycle_due is not None and held_at + WEEK <= state.cycle_due
        if is_counted:
            # A tank that stays hot has a new cycle every day.
            return replace(state, hot_since=now) if now - held_at > DAY else state
        return replace(state, held_at=held_at, cycling=False)

    def _timed(self, state: TankState, before: TankState, now: datetime) -> TankState:
        """Note since when the tank has been hot. Time in which it was not seen breaks the spell."""
        is_unbroken = before.seen_at is not None and now - before.seen_at <= BLIND
        if state.temperature is None or state.missed_since or not is_unbroken:
            return replace(state, hot_since=None, nearly_hot_since=None)
        is_hot = state.temperature >= self.temperature
        is_nearly_hot = state.cycling and state.temperature >= self.nearly
        return replace(
            state,
            hot_since=(state.hot_since or now) if is_hot else None,
            nearly_hot_since=(state.nearly_hot_since or now) if is_nearly_hot else None,
        )


def paused_if_futile(state: TankState, now: datetime) -> TankState:
    """Give a cycle up for a week if the heater never gets there. Trying on would keep the water scalding hot."""
    if not (state.cycling and state.in_charge and state.temperature is not None):
        return replace(state, trying_since=None)
    since = state.trying_since or now
    if now - since < LONGEST_TRY:
        return replace(state, trying_since=since)
    return replace(state, cycling=False, trying_since=None, paused_until=now + WEEK)


def _confirmed(state: TankState, before: TankState) -> TankState:
    """Count a hot spell as a cycle once the sensor makes a small step, which proves that it was not frozen."""
    if state.held_at is None:
        return state
    if state.temperature is None or before.temperature is None:
        return replace(state, held_at=None)
    if state.temperature == before.temperature:
        return state
    if before.temperature - state.temperature > LARGEST_LIVE_FALL:
        return replace(state, held_at=None)
    return replace(state, held_at=None, cycle_due=state.held_at + WEEK)
