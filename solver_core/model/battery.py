"""A home battery."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Annotated

from .errors import ScenarioError
from .fields import Between, Entries, NonNegative, PerSlot
from .jobs import MAX_JOBS
from .target import Targets

Efficiency = Annotated[float, Between(0.01, 1)]


class BatteryMode(StrEnum):
    """What an inverter can be told."""

    AUTO = "auto"
    """Cover the home's use and store its surplus."""
    NO_DISCHARGE = "no_discharge"
    CHARGE = "charge"
    NO_CHARGE = "no_charge"
    DISCHARGE = "discharge"

    @property
    def is_forced(self) -> bool:
        """Whether the battery keeps to a power, whatever the home does."""
        return self in (BatteryMode.CHARGE, BatteryMode.DISCHARGE)


@dataclass(frozen=True)
class Hybrid:
    """An inverter whose AC limit the battery shares with some of the scenario's PV."""

    limit_kw: NonNegative
    pv_kw: PerSlot[NonNegative]


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What holds a battery back from changing its mode or its set power. It is no part of a plan's cost."""

    cost: NonNegative = 0.0
    """The saving that makes one change worth it."""
    mode: BatteryMode = BatteryMode.AUTO
    set_kw: NonNegative = 0.0
    """The mode and the power that it has now."""
    left: NonNegative | None = None
    until: datetime | None = None
    """It has only `left` changes before `until`. A return to `auto` is always possible."""
    per_hour: NonNegative = 0.0
    """The changes that an hour outside `auto` counts as, for its renewals."""


@dataclass(frozen=True, kw_only=True)
class Battery:
    """Powers are on the AC side. A battery that starts outside its limits never moves further out."""

    name: str
    capacity_kwh: NonNegative
    stored_kwh: NonNegative
    charge_kw: NonNegative
    discharge_kw: NonNegative
    min_kwh: NonNegative = 0.0
    max_kwh: NonNegative | None = None
    charge_efficiency: Efficiency = 1.0
    discharge_efficiency: Efficiency = 1.0
    wear_per_kwh: NonNegative = 0.0
    end_value_per_kwh: float = 0.0
    end_kwh: NonNegative = 0.0
    targets: Targets = ()
    hybrid: Hybrid | None = None
    modes: Annotated[tuple[BatteryMode, ...], Entries(len(BatteryMode))] = ()
    """The plan has only what these carry out. With none, the battery follows any power."""
    fixed_power: bool = False
    """Whether its forced modes know only its rated powers."""
    spares: Annotated[tuple[str, ...], Entries(MAX_JOBS)] = ()
    """The jobs during which it never discharges."""
    changes: Changes = Changes()

    @property
    def full_kwh(self) -> float:
        """The upper limit."""
        return self.capacity_kwh if self.max_kwh is None else self.max_kwh

    def check(self) -> None:
        """Raise a `ScenarioError` if its fields contradict each other."""
        if (self.modes or self.fixed_power) and BatteryMode.AUTO not in self.modes:
            raise ScenarioError("modes", "must have auto")
        if self.spares and BatteryMode.NO_DISCHARGE not in self.modes:
            raise ScenarioError("spares", "needs no_discharge among the modes")
        for key, kwh in (("stored_kwh", self.stored_kwh), ("max_kwh", self.full_kwh)):
            if kwh > self.capacity_kwh:
                raise ScenarioError(key, f"{kwh:g} is more than capacity_kwh, {self.capacity_kwh:g}")
        if self.min_kwh > self.full_kwh:
            raise ScenarioError("min_kwh", f"{self.min_kwh:g} is above the upper limit, {self.full_kwh:g}")
