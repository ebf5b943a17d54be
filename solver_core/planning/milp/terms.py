"""What each part hands to the rest of the programme."""

from dataclasses import dataclass
from functools import cached_property

from ...arrays import Floats
from .linear import Linear


@dataclass(frozen=True)
class Flow:
    """The power that a device draws from the house in each slot, and how far it can move the meter each way."""

    power_kw: Linear
    most_drawn_kw: float | Floats
    most_exported_kw: float = 0.0


@dataclass(frozen=True)
class JobTerms:
    """A job's power in each slot, and whether it is on. A continuous job has no `on`."""

    steps_kw: Linear
    """The power that is drawn whole or not at all: each term is some kW times a variable that ends up 0 or 1."""
    on: Linear | None
    adjustable_kw: Linear | None = None
    """What it may draw on top of that."""

    @cached_property
    def power_kw(self) -> Linear:
        """All that it draws."""
        return self.steps_kw if self.adjustable_kw is None else self.steps_kw + self.adjustable_kw


@dataclass(frozen=True)
class BatteryTerms:
    """A battery's variables, and its flow with the PV that a hybrid inverter clips."""

    charge: Linear
    discharge: Linear
    stored: Linear
    flow: Flow


@dataclass(frozen=True)
class PeakTerms:
    """The variables of a peak charge."""

    new_kw: Linear
    """How far the peak is above the one that is paid for already: one variable."""
    above_kw: Linear
    """How far each interval is above the peak. That is nothing, unless a dive holds the peak and opens these."""


@dataclass(frozen=True)
class GridTerms:
    """What passes the connection, and the PV that is turned down."""

    bought: Linear
    sold: Linear
    curtailed: Linear
    over_limit: Linear
    """What is bought beyond the import limit."""
    in_upper_block: Linear | None
    """What is bought above a block's threshold."""
    peak: PeakTerms | None
