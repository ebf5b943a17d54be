"""The home's past: what the grid, the panels and the batteries gave, less what the consumers took."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property, lru_cache
from math import nan

import numpy as np

from ..common.darkness import sun_degrees
from ..solver_core.control.devices.base.reading import LEAST_DRAW_KW
from ..solver_core.forecasting.gaps import GIVING_KW, Marks, gave_power_at_night, has_stopped, is_known
from ..solver_core.forecasting.journal import Journal
from ..solver_core.forecasting.past import Floats
from ..solver_core.forecasting.traces import Trace, Window, first_known, of_slots, without
from .recorded import RecorderMeans

GRID, SOLAR, BATTERY = "grid", "solar", "battery"
FORETOLD = "foretold"
LOW_SUN_DEGREES = 3.0
"""Many inverters sleep, and report nothing, while the sun is lower."""


@dataclass(frozen=True, kw_only=True)
class Metering:
    """Where one power is recorded. It is positive towards the home, or for a consumer when drawn."""

    name: str
    """What a repair calls it."""
    highest_kw: float
    """A higher reading is false."""
    key: str = ""
    """Its name in the journal."""
    power: str | None = None
    sign: int = 1
    export: str | None = None
    """A second sensor of power, with which the first shows only what flows towards the home."""
    added: str | None = None
    """A second sensor of power, which shows what the first lacks."""
    inward: tuple[str, ...] = ()
    outward: tuple[str, ...] = ()
    """Counters of energy, which add up."""
    is_reported: bool = False
    """Whether another repair tells when it is not known."""

    @property
    def statistic_ids(self) -> set[str]:
        """The ids of all its sensors and counters."""
        return {name for name in (self.power, self.export, self.added, *self.inward, *self.outward) if name}


@dataclass(frozen=True, kw_only=True)
class Sources:
    """Peakless's own meterings and the Energy dashboard's, by the dashboard's type, and those of the consumers."""

    own: Mapping[str, Sequence[Metering]]
    dashboard: Mapping[str, Sequence[Metering]]
    consumers: Sequence[Metering]
    place: tuple[float, float]
    watched_since: datetime
    """When the journal was last started. A device without statistics cannot be known for longer."""
    generates_at_night: bool = False

    @property
    def highest_kw(self) -> dict[str, float]:
        """The statistics that may be of use, each with its bound. A device's own is tighter than the dashboard's."""
        groups = (*self.dashboard.values(), *self.own.values(), self.consumers)
        return {name: each.highest_kw for group in groups for each in group for name in each.statistic_ids}


@dataclass(frozen=True)
class HomePast:
    """Mean kW by slot. A gap has no entry."""

    used_kw: Mapping[datetime, float] = field(default_factory=dict)
    produced_kw: Mapping[str, Mapping[datetime, float]] = field(default_factory=dict)
    """By inverter, without the time in which it was curtailed."""
    foretold_kw: Mapping[str, Mapping[datetime, float]] = field(default_factory=dict)
    """By `foretold_key`."""
    unknown_parts: tuple[str, ...] = ()
    """The meterings for want of which the base load is not being learned."""
    contradicting_parts: tuple[str, ...] = ()
    """Those that were added up, if by them the home gave power last night."""


def curtailed_key(key: str) -> str:
    """Name the journal's series that is 1 while an inverter is held back."""
    return f"{key} curtailed"


def foretold_key(key: str, sources: Iterable[str]) -> str:
    """Name the journal's series of an inverter's uncorrected forecast. Other sources have another bias."""
    return " ".join((key, FORETOLD, *sorted(sources)))


@dataclass(frozen=True)
class Balance:
    """Works out the base load from all meterings, in any thread. Where one part is unknown, so is the sum."""

    sources: Sources
    recorded: RecorderMeans
    journal: Journal
    window: Window
    is_night: Callable[[datetime], bool]
    """Whether no panels can give anything at a time."""

    def past(self) -> HomePast:
        """Return the base load, and what each inverter did."""
        window, inverters = self.window, self.sources.own[SOLAR]
        given = self._all_given(self._given)
        # The dashboard's counters have no sign that could be wrong.
        by_dashboard = self._all_given(self._given_by_dashboard)
        believed = first_known(self._unless_negative(given), self._unless_negative(by_dashboard))
        used = believed - self._sum(map(self._taken, self.sources.consumers))
        return HomePast(
            # Counters move in steps, and sensors at different times. Over an hour, that evens out.
            window.by_slot(used.clip(0.0), is_fine=False),
            {each.key: window.by_slot(self._produced(each), is_fine=True) for each in inverters},
            {key: window.by_slot(self._noted(key), is_fine=True) for key in self.journal.series if FORETOLD in key},
            unknown_parts=tuple(self._unknown_parts()),
            contradicting_parts=self._contradicting_parts(given, believed),
        )

    def _all_given(self, given: Callable[[str], Trace]) -> Trace:
        return self._sum(given(kind) for kind in (GRID, SOLAR, BATTERY))

    def _unless_negative(self, given: Trace) -> Trace:
        """Leave out the days around a night in which the home seems to give power. A sign is wrong, by day too."""
        if self.sources.generates_at_night or not (given < GIVING_KW).any():
            return given
        return np.where(gave_power_at_night(given, self._is_night), nan, given)

    def _contradicting_parts(self, given: Trace, believed: Trace) -> tuple[str, ...]:
        measured = np.flatnonzero(is_known(given))
        if not measured.size or is_known(believed)[measured[-1]]:
            return ()
        return tuple(each.name for kind in (GRID, SOLAR, BATTERY) for each in self._preferred(kind))

    def _unknown_parts(self) -> Iterator[str]:
        """Name what has been unknown for hours. A home without a meter learns nothing, and has not asked to."""
        is_watched = ~self.window.slots.begin_before(self.sources.watched_since)
        is_metered = is_known(self._given(GRID))
        for kind in (GRID, SOLAR, BATTERY):
            if kind == GRID:
                is_needed = is_watched & self.window.slots.end_by(self.journal.at)
            elif kind == SOLAR:
                is_needed = is_metered & ~self._is_sun_low
            else:
                is_needed = is_metered
            given = self._given(kind)
            for each in self._preferred(kind):
                is_due = is_needed & is_watched if each.key else is_needed
                traces = given, self._metered(each, kind)
                if not each.is_reported and all(has_stopped(trace, is_due) for trace in traces):
                    yield each.name
        for each in self.sources.consumers:
            if has_stopped(self._taken(each), is_metered & is_watched):
                yield each.name

    def _taken(self, device: Metering) -> Trace:
        recorded = self._recorded(device)
        # The journal knows more than a consumer's sensor: that a switch was open, or that the car was away.
        return first_known(self._journalled(device), np.where(recorded < LEAST_DRAW_KW, nan, recorded))

    def _given(self, kind: str) -> Trace:
        """Return the total of one type. The dashboard fills the gaps, or stands alone if it lists more."""
        groups = [group for group in (self._preferred(kind), self._listed(kind)) if group]
        if not groups:
            return self.window.constant(nan if kind == GRID else 0.0)
        return first_known(*(self._total(group, kind) for group in groups))

    def _given_by_dashboard(self, kind: str) -> Trace:
        listed = self._listed(kind)
        if not listed or (kind != GRID and len(listed) < len(self.sources.own[kind])):
            return self._given(kind)
        return self._total([replace(each, power=None) if each.inward else each for each in listed], kind)

    def _preferred(self, kind: str) -> Sequence[Metering]:
        own, listed = self.sources.own[kind], self._listed(kind)
        is_own_whole = bool(own) and (kind == GRID or len(own) >= len(listed))
        return own if is_own_whole else listed

    def _total(self, meterings: Iterable[Metering], kind: str) -> Trace:
        return self._sum(self._metered(each, kind) for each in meterings)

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
        trace = first_known(self._recorded(metering), self._journalled(metering))
        return first_known(np.abs(trace), self._night) if kind == SOLAR else trace

    def _recorded(self, metering: Metering) -> Trace:
        trace = self.recorded.trace(metering.power, self.window)
        if metering.export:
            trace = np.abs(trace) - np.abs(self.recorded.trace(metering.export, self.window))
        if metering.added:
            trace = trace + self.recorded.trace(metering.added, self.window)
        trace = metering.sign * trace
        directions = [
            sign * self.recorded.trace(name, self.window)
            for names, sign in ((metering.inward, 1), (metering.outward, -1))
            for name in names
        ]
        return first_known(trace, self._sum(directions)) if directions else trace

    def _journalled(self, metering: Metering) -> Trace:
        """Return the journal's trace. It may be from before the bound was known."""
        values = self._series(metering.key)
        return of_slots(np.where(np.abs(values) <= metering.highest_kw, values, nan))

    def _noted(self, key: str) -> Trace:
        return of_slots(self._series(key))

    def _series(self, key: str) -> Floats:
        return self.journal.between(key, self.window.start, self.window.end)

    def _sum(self, traces: Iterable[Trace]) -> Trace:
        return sum(traces, self.window.constant(0.0))

    @cached_property
    def _night(self) -> Trace:
        """0 while the sun is low, and unknown by day."""
        return of_slots(np.where(self._is_sun_low, 0.0, nan))

    @property
    def _is_sun_low(self) -> Marks:
        return _low_sun(self.sources.place, self.window)

    @cached_property
    def _is_night(self) -> Marks:
        return np.array([self.is_night(slot) for slot in self.window.slots.starts])


@lru_cache(maxsize=1)
def _low_sun(place: tuple[float, float], window: Window) -> Marks:
    """Mark the slots in which the sun is low. The window moves only once an hour."""
    return np.array([sun_degrees(*place, slot) < LOW_SUN_DEGREES for slot in window.slots.starts])
