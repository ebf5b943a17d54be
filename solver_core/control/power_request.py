"""What an appliance asks of the connection between two plans, and what it is granted."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum
from math import floor

HELP = -1.0
"""The cap for a battery that has to give up its hold and cover the home."""


class Phase(StrEnum):
    """Where an appliance is connected."""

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
    """Powers are positive when drawn."""

    drawn_kw: float | None
    wanted_kw: float | None = None
    """None if it cannot be turned down now."""
    least_kw: float = 0.0
    step_kw: float = 0.0
    """Above its least power it moves in such steps. With 0 it is on or off."""
    shed_order: ShedOrder = ShedOrder.LAST
    is_storage: bool = False
    """Whether it can give power back. What it gives is then no spare sun."""
    may_be_spared: bool = False
    """Whether the owner may want a battery to stay out of it, as for a car."""
    phase: Phase = Phase.UNKNOWN
    priority: int = 5
    insists: bool = False
    """Whether a person or a deadline wants it now, so that only the fuse may stop it."""
    by_person: bool = False
    """Whether a person has switched it or asked for it, and so must not wait for an earlier cut to calm down."""
    can_help: bool = False
    """Whether it is a battery that could discharge."""
    cover_kw: float = 0.0
    """How much more it would discharge by itself if the home drew more, as a battery in `auto` does."""
    is_selling: bool = False
    """Whether it is a battery that has been told to discharge, even into the grid."""
    takes_all_sun: bool = False
    """Whether it is a battery that stores the surplus and could store more, so that no sun is being held back."""
    sun_kw: float = 0.0
    """The most that it would take of a surplus."""
    keeps_sun: bool = False
    """Whether it is within its shortest run."""
    withheld_kw: float = 0.0
    """The sun that a curtailed inverter is thought to hold back."""

    @property
    def rank(self) -> tuple[int, int]:
        """The lowest gives way first."""
        return self.shed_order, self.priority

    def fitted(self, kw: float, most_kw: float) -> float:
        """Return the highest power that it can run at within both."""
        if kw + 1e-9 >= most_kw:
            return most_kw
        if not self.step_kw or kw + 1e-9 < self.least_kw:
            return 0.0
        return self.least_kw + floor((kw - self.least_kw) / self.step_kw + 1e-9) * self.step_kw

    def within(self, cap_kw: float | None) -> float:
        """Return the power that it runs at under a cap."""
        wanted_kw = self.wanted_kw or 0.0
        return wanted_kw if cap_kw is None else self.fitted(cap_kw, wanted_kw)


@dataclass(frozen=True, kw_only=True)
class PowerGrant:
    """The connection's answer, and what it knows of the rest of the home."""

    cap_kw: float | None = None
    sun_kw: float = 0.0
    """Its share of the surplus."""
    grid_kw: float | None = None
    spare_kw: float | None = None
    """What is exported, less what the batteries give."""
    spared_load_runs: bool = False
    """Whether a device that `may_be_spared` draws power, or is about to."""
