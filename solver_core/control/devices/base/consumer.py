"""Devices that can only draw power, and the one rule for how much that is.

A sensor that can be believed tells it. Failing that, the kind says what its state implies.
"""

from abc import abstractmethod
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar

from .device import Device, R
from .energy import Consumption, Role
from .state import S

LARGEST_CONSUMER_KW = 25.0


@dataclass(frozen=True, kw_only=True)
class Consumer(Device[S, R]):
    """An appliance, a car or a heater."""

    role: ClassVar[Role] = Role.LOAD

    @abstractmethod
    def assumed_kw(self, state: S, reading: R, now: datetime) -> float | None:
        """Return the power that its state implies, for when no sensor tells. None if its own controls decide that."""

    @property
    def highest_kw(self) -> float:
        """The most that its power sensor can truly show. The typed power is only a guess, so the bound is wide."""
        return max(LARGEST_CONSUMER_KW, 2 * self.power_kw)

    def measured_kw(self, reading: R, now: datetime) -> float | None:
        """Return what its sensor or an open switch shows, if that can be believed."""
        kw = reading.power(self.threshold_kw, now)
        return None if kw is None else max(kw, 0.0)

    def metered_kw(self, state: S, reading: R, now: datetime) -> float | None:
        """Return what it draws."""
        measured_kw = self.measured_kw(reading, now)
        if measured_kw is None:
            return self.assumed_kw(state, reading, now)
        return measured_kw

    def _billed_kw(self, state: S, reading: R, now: datetime) -> float | None:
        """Return what it draws, for the ledger. Money is never counted on a guess in place of a silent sensor."""
        if self.has_meter:
            return self.measured_kw(reading, now)
        return self.metered_kw(state, reading, now)

    def _commanded_kw(self, reading: R, now: datetime, set_kw: float, set_at: datetime | None = None) -> float:
        """Return what it draws, for the guard, which needs a figure at once.

        `set_kw` is the power that it has been set to. That counts until a sensor has had time to show the change.
        """
        if not self.has_meter or reading.lags(set_at, now):
            return set_kw
        measured_kw = self.measured_kw(reading, now)
        return set_kw if measured_kw is None else measured_kw

    def _drawing(self, reading: R, now: datetime) -> bool | None:
        """Tell whether its sensor shows it at work; None without one that can be believed."""
        if not self.has_meter or (measured_kw := self.measured_kw(reading, now)) is None:
            return None
        return measured_kw > self.threshold_kw

    @property
    def _is_only_advised(self) -> bool:
        """Whether Peakless neither sees nor steers it, so that nothing shows if it follows its plan."""
        return not (self.has_meter or self.has_control)

    def _unseen(self, *, should_run: bool) -> Consumption:
        """Account for a device that Peakless neither measures nor switches. Its power during a run is unknown."""
        return Consumption(kw=None if should_run else 0.0)
