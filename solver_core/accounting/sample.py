"""What the ledger is told of a home at one moment. None is unknown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from .rates import MeterRates


@dataclass(frozen=True, kw_only=True)
class Heat:
    """A tank that Peakless steers."""

    stored_kwh: float | None
    """Its heat in the kWh that the heater draws, from any fixed level."""
    heater_kw: float


@dataclass(frozen=True, kw_only=True)
class Consumption:
    """What an appliance draws, and how far Peakless holds it back."""

    kw: float | None
    request: str | None = None
    """Any name for what it has been asked to do, which stays the same until that is done."""
    pace: float = 1.0
    """The share of its own speed at which it may go: 0 while it is held, and 1 while it runs or is left alone."""
    may_pause: bool = True
    """If not, a hold that follows a run belongs to a new request."""
    heat: Heat | None = None


@dataclass(frozen=True, kw_only=True)
class Pack:
    """The settings of a home's batteries, taken as one."""

    capacity_kwh: float
    lowest_kwh: float = 0.0
    charge_kw: float
    discharge_kw: float
    round_trip: float = 1.0
    wear_per_kwh: float = 0.0


@dataclass(frozen=True, kw_only=True)
class StorageLevel:
    """What the batteries do. Positive power is discharge."""

    pack: Pack
    stored_kwh: float | None
    kw: float | None = None
    is_steered: bool = False
    """Whether Peakless has any of them out of `auto`."""


@dataclass(frozen=True, kw_only=True)
class Sample:
    """Readings, which hold until the next ones."""

    at: datetime
    rates: MeterRates | None
    has_meter: bool = True
    grid_kw: float | None = None
    uses: Mapping[str, Consumption] = field(default_factory=dict)
    storage: StorageLevel | None = None
    sun_kw: float | None = None
    withheld_kw: float = 0.0
    """Solar power that Peakless curtails."""

    @property
    def billed_kw(self) -> float | None:
        """What is paid for: the meter's reading or, in a home without one, the appliances that are known."""
        return self.grid_kw if self.has_meter else sum(use.kw or 0.0 for use in self.uses.values())

    @property
    def is_complete(self) -> bool:
        """Whether all that is paid for is known."""
        return self.grid_kw is not None if self.has_meter else all(use.kw is not None for use in self.uses.values())
