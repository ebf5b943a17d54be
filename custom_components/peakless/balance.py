"""The home's past: what the grid, the panels and the batteries gave, less what the appliances took."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property, lru_cache
from math import nan

import numpy as np
from astral import Observer
from astral.sun import elevation

from .recorded import Recorded
from .solver_core.forecasting.journal import SLOTS, Journal
from .solver_core.forecasting.past import Floats
from .solver_core.forecasting.traces import Trace, Window, first_known, of_slots, without
from .solver_core.model.clock import SLOT

GRID, SOLAR, BATTERY = "grid", "solar", "battery"
FORETOLD = "foretold"
DARK_DEGREES = 3.0
"""Many inverters sleep, and report nothing, while the sun is lower."""


@dataclass(frozen=True, kw_only=True)
class Metering:
    """Where one power is recorded. It is positive towards the home, or for an appliance when drawn."""

    key: str = ""
    """Its name in the journal."""
    power: str | None = None
    sign: int = 1
    export: str | None = None
    """A second sensor of power, with which the first shows only import."""
    inward: str | None = None
    outward: str | None = None
    """Counters of energy."""

    @property
    def statistic_ids(self) -> set[str]:
        """Those that it has."""
        return {name for name in (self.power, self.export, self.inward, self.outward) if name}


@dataclass(frozen=True, kw_only=True)
class Sources:
    """Peakless's own meterings and the Energy dashboard's, by the dashboard's type, and those of the appliances."""

    own: Mapping[str, Sequence[Metering]]
    dashboard: Mapping[str, Sequence[Metering]]
    appliances: Sequence[Metering]
    place: tuple[float, float]

    @property
    def statistic_ids(self) -> set[str]:
        """All that may be of use."""
        groups = (*self.own.values(), *self.dashboard.values(), self.appliances)
        return {name for group in groups for each in group for name in each.statistic_ids}


@dataclass(frozen=True)
class Past:
    """Mean kW by slot. A gap has no entry."""

    used_kw: Mapping[datetime, float] = field(default_factory=dict)
    produced_kw: Mapping[str, Mapping[datetime, float]] = field(default_factory=dict)
    """By inverter, without the time in which it was curtailed."""
    foretold_kw: Mapping[str, Mapping[datetime, float]] = field(default_factory=dict)
    """By `foretold_key`."""


def curtailed_key(key: str) -> str:
    """Name the journal's series that is 1 while an inverter is held back."""
    return f"{key} curtailed"


def foretold_key(key: str, sources: Iterable[str]) -> str:
    """Name the journal's series of an inverter's uncorrected forecast. Other sources have another bias."""
    return " ".join((key, FORETOLD, *sorted(sources)))


@dataclass(frozen=True)
class Balance:
    """Adds up in any thread. Where one part is unknown, the sum is."""

    sources: Sources
    recorded: Recorded
    journal: Journal
    window: Window

    def past(self) -> Past:
        """Return the base load, and what each inverter did."""
        window, inverters = self.window, self.sources.own[SOLAR]
        # The journal knows more than an appliance's sensor: that a switch was open, or that the car was away.
        taken = self._sum(first_known(self._noted(each.key), self._recorded(each)) for each in self.sources.appliances)
        used = self._sum(self._given(kind) for kind in (GRID, SOLAR, BATTERY)) - taken
        return Past(
            # Counters move in steps, and sensors at different times. Over an hour, that evens out.
            window.by_slot(used.clip(0.0), is_fine=False),
            {each.key: window.by_slot(self._produced(each), is_fine=True) for each in inverters},
            {key: window.by_slot(self._noted(key), is_fine=True) for key in self.journal.series if FORETOLD in key},
        )

    def _given(self, kind: str) -> Trace:
        """Return the total of one type. The dashboard fills the gaps, or stands alone if it lists more."""
        own, listed = self.sources.own[kind], self._listed(kind)
        is_own_whole = bool(own) and (kind == GRID or len(own) >= len(listed))
        groups = [group for group in (own if is_own_whole else (), listed) if group]
        totals = [self._sum(self._metered(each, kind) for each in group) for group in groups]
        return first_known(*totals) if totals else self.window.constant(nan if kind == GRID else 0.0)

    def _listed(self, kind: str) -> list[Metering]:
        """Return the dashboard's sources. A meter that was replaced stays there for its history, and is left out."""
        listed = self.sources.dashboard[kind]
        alive = [each for each in listed if any(map(self.recorded.has, each.statistic_ids))]
        return alive or list(listed)

    def _produced(self, inverter: Metering) -> Trace:
        is_all = inverter.power is None and len(self.sources.own[SOLAR]) == 1
        trace = self._given(SOLAR) if is_all else self._metered(inverter, SOLAR)
        return without(trace, self._series(curtailed_key(inverter.key)))

    def _metered(self, metering: Metering, kind: str) -> Trace:
        trace = first_known(self._recorded(metering), self._noted(metering.key))
        return first_known(np.abs(trace), self._night) if kind == SOLAR else trace

    def _recorded(self, metering: Metering) -> Trace:
        trace = metering.sign * self.recorded.trace(metering.power, self.window)
        directions = [
            sign * self.recorded.trace(name, self.window)
            for name, sign in ((metering.inward, 1), (metering.outward, -1))
            if name
        ]
        if metering.export:
            trace = np.abs(trace) - np.abs(self.recorded.trace(metering.export, self.window))
        return first_known(trace, self._sum(directions)) if directions else trace

    def _noted(self, key: str) -> Trace:
        return of_slots(self._series(key))

    def _series(self, key: str) -> Floats:
        return self.journal.between(key, self.window.start, self.window.end)

    def _sum(self, traces: Iterable[Trace]) -> Trace:
        return sum(traces, self.window.constant(0.0))

    @cached_property
    def _night(self) -> Trace:
        """0 in the dark, and unknown by day."""
        is_dark = [_is_dark(self.sources.place, slot) for slot in self.window.slots.starts]
        return of_slots(np.where(is_dark, 0.0, nan))


@lru_cache(maxsize=2 * SLOTS)
def _is_dark(place: tuple[float, float], slot: datetime) -> bool:
    return bool(elevation(Observer(*place), slot + SLOT / 2) < DARK_DEGREES)
