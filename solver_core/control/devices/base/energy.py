"""What a device tells the ledger of one moment, by its role in the home. None is unknown."""

from dataclasses import dataclass
from enum import Enum, auto


class Role(Enum):
    """Where a device's power counts in the home's balance."""

    LOAD = auto()
    STORAGE = auto()
    GENERATION = auto()


@dataclass(frozen=True, kw_only=True)
class Heat:
    """A tank that Peakless steers."""

    stored_kwh: float | None
    """Its heat in the kWh that the heater draws, from any fixed level."""
    heater_kw: float


@dataclass(frozen=True, kw_only=True)
class Consumption:
    """What a device draws, and how far Peakless holds it back."""

    kw: float | None
    request: str | None = None
    """An identifier of the request that it is serving, which stays the same until that is done."""
    pace: float = 1.0
    """The share of its full power that Peakless allows: 0 while it is held, and 1 while it runs or is left alone."""
    may_pause: bool = True
    """Whether one request may be served in several runs. If not, a hold that follows a run is a new request."""
    heat: Heat | None = None


@dataclass(frozen=True, kw_only=True)
class Pack:
    """The settings of a battery, or of several taken as one."""

    capacity_kwh: float
    lowest_kwh: float = 0.0
    charge_kw: float
    discharge_kw: float
    round_trip: float = 1.0
    wear_per_kwh: float = 0.0


@dataclass(frozen=True, kw_only=True)
class StorageLevel:
    """What a battery does, or several together. Positive power is discharge."""

    pack: Pack
    stored_kwh: float | None
    kw: float | None = None
    is_steered: bool = False
    """Whether Peakless has any of them out of `auto`."""


@dataclass(frozen=True, kw_only=True)
class Generation:
    """What an inverter gives."""

    kw: float | None
    withheld_kw: float = 0.0
    """What Peakless curtails."""
