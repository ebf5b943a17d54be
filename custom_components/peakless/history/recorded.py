"""The recorder's statistics of power and energy, as mean kW."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import pairwise
from statistics import fmean

from homeassistant.core import HomeAssistant
from homeassistant.util.unit_conversion import EnergyConverter, PowerConverter

from ..compat import recorder
from ..solver_core.forecasting.traces import Trace, Window
from ..solver_core.model import HOUR, MINUTE
from ..solver_core.model.clock import SLOT, slot_start

_LOGGER = logging.getLogger(__name__)

READ_SECONDS = 10
LATELY = 3 * HOUR
"""An hour's statistics come after it has ended, so the last ones are read by five minutes."""
SHORT_TERM = 5 * MINUTE

type Means = Mapping[str, Mapping[datetime, float]]
type Bounds = Mapping[str, float]
"""The statistics to read, each with the most kW that it can truly show."""


@dataclass(frozen=True)
class RecorderMeans:
    """What was last read, by statistic and start."""

    by_slot: Means = field(default_factory=dict)
    by_hour: Means = field(default_factory=dict)
    asked: tuple[Window, Bounds] | None = None

    def has(self, statistic_id: str) -> bool:
        """Tell whether anything is known of a statistic."""
        return bool(self.by_hour.get(statistic_id) or self.by_slot.get(statistic_id))

    def trace(self, statistic_id: str | None, window: Window) -> Trace:
        """Return a statistic's trace, which is all gaps if there is no such statistic."""
        return window.trace(self.by_slot.get(statistic_id or "", {}), self.by_hour.get(statistic_id or "", {}))

    async def async_refreshed(self, hass: HomeAssistant, highest_kw: Bounds, window: Window) -> RecorderMeans:
        """Read the last hours and, once an hour, the whole window. A recorder that fails leaves what was read."""
        if not highest_kw or not recorder.is_recorder_ready(hass):
            return self
        try:
            async with asyncio.timeout(READ_SECONDS):
                return await recorder.async_query(hass, partial(self._refreshed, hass, highest_kw, window))
        except (*recorder.QUERY_ERRORS, TimeoutError) as error:
            _LOGGER.debug("The statistics cannot be read: %r", error)
            return self

    def _refreshed(self, hass: HomeAssistant, highest_kw: Bounds, window: Window) -> RecorderMeans:
        lately = _read(hass, highest_kw, window.end - LATELY, "5minute")
        recorded = replace(self, by_slot={name: _by_slot(means) for name, means in lately.items()})
        if self.asked == (window, highest_kw):
            return recorded
        return replace(recorded, by_hour=_read(hass, highest_kw, window.start, "hour"), asked=(window, highest_kw))


def _read(hass: HomeAssistant, highest_kw: Bounds, since: datetime, period: recorder.Period) -> Means:
    step = HOUR if period == "hour" else SHORT_TERM
    units = recorder.statistic_units(hass, set(highest_kw))
    powers: dict[str, dict[float, float]] = {}
    if sensors := {name for name, unit in units.items() if unit in PowerConverter.VALID_UNITS}:
        for name, rows in recorder.power_rows(hass, sensors, since, period).items():
            powers[name] = _means(rows, highest_kw[name])
    if counters := {name for name, unit in units.items() if unit in EnergyConverter.VALID_UNITS}:
        for name, rows in recorder.energy_rows(hass, counters, since - step, period).items():
            powers[name] = _rises(rows, step)
    return {
        name: {datetime.fromtimestamp(start, UTC): kw for start, kw in by_start.items() if abs(kw) <= highest_kw[name]}
        for name, by_start in powers.items()
    }


def _means(rows: recorder.Rows, highest_kw: float) -> dict[float, float]:
    """Return a sensor's mean kW. One false reading leaves a mean that looks possible, so it shows in the extremes."""
    means = {}
    for row in rows:
        extreme_kw = max(abs(row.get("min") or 0.0), abs(row.get("max") or 0.0))
        if (kw := row.get("mean")) is not None and extreme_kw <= highest_kw:
            means[row["start"]] = kw
    return means


def _rises(rows: recorder.Rows, step: timedelta) -> dict[float, float]:
    """Return a counter's kW. Left out are a fall, and the first row after a gap, which holds the gap's energy."""
    sums = [(row["start"], kwh) for row in rows if (kwh := row.get("sum")) is not None]
    return {
        start: (kwh - kwh_before) / (step / HOUR)
        for (before, kwh_before), (start, kwh) in pairwise(sums)
        if start - before == step.total_seconds() and kwh >= kwh_before
    }


def _by_slot(means: Mapping[datetime, float]) -> dict[datetime, float]:
    parts = defaultdict(list)
    for start, kw in means.items():
        parts[slot_start(start)].append(kw)
    return {slot: fmean(each) for slot, each in parts.items() if len(each) == SLOT // SHORT_TERM}
