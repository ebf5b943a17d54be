"""What the ledger is told of a home at one moment. None is unknown."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ..control.devices.base.energy import Consumption, StorageLevel
from .rates import MeterRates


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
        """What is paid for: the meter's reading or, in a home without one, the devices that are known."""
        if self.has_meter:
            return self.grid_kw
        return sum(use.kw or 0.0 for use in self.uses.values())

    @property
    def is_complete(self) -> bool:
        """Whether all that is paid for is known."""
        if self.has_meter:
            return self.grid_kw is not None
        return all(use.kw is not None for use in self.uses.values())
