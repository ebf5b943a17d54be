"""What runs when, what that costs, and what could not be had."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal

from .battery import BatteryMode
from .fields import Series
from .horizon import Span
from .writing import to_json


class Method(StrEnum):
    """A way of planning."""

    EXACT = "exact"
    FAST = "fast"


class Cause(StrEnum):
    """Why something falls short."""

    WINDOW = "window"
    """The job does not fit its window, at its powers and with its minimum times."""
    ORDER = "order"
    """It does not fit together with a job that comes before or after it."""
    CROWDED = "crowded"
    """It would fit, but for the connection's limit."""
    END_LEVEL = "end_level"
    """The battery does not reach `end_kwh` or a target."""
    OVER_LIMIT = "over_limit"
    """More passes the connection than its limits allow."""


@dataclass(frozen=True)
class Shortfall:
    """Energy that a job or a battery lacks, or that is beyond the connection's limits."""

    name: str
    cause: Cause
    kwh: float


@dataclass(frozen=True)
class JobPlan:
    """One job's part of a plan."""

    power_kw: Series
    slots: tuple[int, ...]
    """The slots in which it is on, those where its profile is zero included."""
    runs: tuple[Span, ...]
    unmet_kwh: float
    cost: float
    """Its share, by energy, of what the jobs add to each slot's bill before any battery acts."""
    stored_kwh: Series = ()
    """The heat in a tank at the end of each slot."""


@dataclass(frozen=True)
class BatteryPlan:
    """One battery's part of a plan. Positive power is discharge; `stored_kwh` is at the end of each slot."""

    power_kw: Series
    stored_kwh: Series
    unmet_kwh: float
    modes: tuple[BatteryMode, ...] = ()
    set_kw: Series = ()
    """For a battery with modes: the mode in each slot, and the power that a forced one is given."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A verified answer to a scenario. Positive `grid_kw` is import."""

    status: Literal["optimal", "feasible"]
    method: Method
    """The method that answered, which is `fast` when `exact` had nothing in time."""
    cost: float
    grid_kw: Series
    curtailed_kw: Series
    """The PV that is turned down, or that a hybrid inverter can neither pass nor store."""
    over_limit_kwh: float
    jobs: Mapping[str, JobPlan]
    batteries: Mapping[str, BatteryPlan]
    shortfalls: tuple[Shortfall, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as JSON."""
        return dict(to_json(self))
