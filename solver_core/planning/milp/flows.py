"""What a device hands to the rest of the programme."""

from dataclasses import dataclass

from ..arrays import Floats
from .linear import Linear


@dataclass(frozen=True)
class Flow:
    """The power that a device draws from the house in each slot, and how far that can go each way."""

    power_kw: Linear
    most_drawn_kw: float | Floats
    most_fed_kw: float = 0.0


@dataclass(frozen=True)
class JobTerms:
    """A job's power in each slot, and whether it is on. A continuous job has no `on`."""

    power_kw: Linear
    on: Linear | None


@dataclass(frozen=True)
class BatteryTerms:
    """A battery's variables, and its flow with the PV that a hybrid inverter clips."""

    charge: Linear
    discharge: Linear
    stored: Linear
    flow: Flow


@dataclass(frozen=True)
class GridTerms:
    """What passes the connection, the PV that is turned down, and what is bought above a block's threshold."""

    bought: Linear
    sold: Linear
    curtailed: Linear
    in_upper_block: Linear | None
