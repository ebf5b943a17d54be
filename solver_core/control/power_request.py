"""What a device asks of the connection between two plans, and what it is granted."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum
from math import floor

HELP = -1.0
"""The cap that tells a device to help: a battery gives up its hold and covers the home, an inverter its curtailment."""
ROUNDING = 1e-9
"""Keeps a rounding error from costing a device a whole step of power."""


class Phase(StrEnum):
    """Where a device is connected."""

    UNKNOWN = "unknown"
    L1 = "l1"
    L2 = "l2"
    L3 = "l3"
    ALL = "all"


class ShedOrder(IntEnum):
    """When a device gives way, if the connection is short of room. Within one of these, its priority decides."""

    FIRST = 0
    SECOND = 1
    LAST = 2


@dataclass(frozen=True, kw_only=True)
class PowerRequest:
    """What a device draws and wants to draw, and how it can give way. Powers are positive when drawn."""

    drawn_kw: float | None
    """Its present power; None if that is unknown."""
    wanted_kw: float | None = None
    """What it would draw without a cap; None if it cannot be turned down now."""
    least_kw: float = 0.0
    step_kw: float = 0.0
    """Above its least power it moves in such steps. With 0 it is on or off."""
    shed_order: ShedOrder = ShedOrder.LAST
    is_storage: bool = False
    """Whether it can give power back. What it gives is then no spare sun."""
    may_be_spared: bool = False
    """Whether the owner may want to keep a battery from discharging into it, as for a car."""
    phase: Phase = Phase.UNKNOWN
    priority: int = 5
    insists: bool = False
    """Whether a person or a deadline wants it now, so that only the fuse may stop it."""
    by_person: bool = False
    """Whether a person has switched it or asked for it, and so must not wait for an earlier cut to calm down."""
    can_help: bool = False
    """Whether it could lower the import: a battery that can discharge, or an inverter whose production is limited."""
    cover_kw: float = 0.0
    """How much more it would discharge by itself if the home drew more, as a battery in `auto` does."""
    is_selling: bool = False
    """Whether it is a battery that has been told to discharge, even into the grid."""
    is_tested: bool = False
    """Whether it is a battery whose modes are being tested."""
    takes_all_sun: bool = False
    """Whether it is a battery that stores the surplus and could store more, so that no sun is being held back."""
    sun_kw: float = 0.0
    """The most that it would take of a surplus."""
    keeps_sun: bool = False
    """Whether it is within its shortest run, and so keeps its share even if the surplus has gone."""
    withheld_kw: float = 0.0
    """The sun that a curtailed inverter is thought to hold back."""

    @property
    def rank(self) -> tuple[int, int]:
        """Its place in the order of shedding. The lowest gives way first."""
        return self.shed_order, self.priority

    def fitted(self, kw: float, most_kw: float) -> float:
        """Return the highest power that it can run at when `kw` is available and it wants `most_kw`; 0 if none fits."""
        if kw + ROUNDING >= most_kw:
            return most_kw
        if not self.step_kw or kw + ROUNDING < self.least_kw:
            return 0.0
        return self.least_kw + floor((kw - self.least_kw) / self.step_kw + ROUNDING) * self.step_kw

    def within(self, cap_kw: float | None) -> float:
        """Return the power that it runs at under a cap."""
        wanted_kw = self.wanted_kw or 0.0
        return wanted_kw if cap_kw is None else self.fitted(cap_kw, wanted_kw)


@dataclass(frozen=True, kw_only=True)
class PowerGrant:
    """The answer to a power request, with what the meter shows of the whole home."""

    cap_kw: float | None = None
    """The most that the guard lets it draw, or `HELP`; None if it is not capped."""
    sun_kw: float = 0.0
    """Its share of the surplus."""
    grid_kw: float | None = None
    spare_kw: float | None = None
    """What is exported, less what the batteries give."""
    spared_load_runs: bool = False
    """Whether a device that `may_be_spared` draws power, or is about to."""
    batteries: int = 0
    """How many batteries the home has."""
    is_other_battery_tested: bool = False
