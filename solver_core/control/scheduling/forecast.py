"""What a plan is made against: its horizon, the prices, and the power that nobody steers."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...forecasting.prices import SlotPrice
from ...model import HOUR, Horizon, Series

SHORTEST_HORIZON = 36 * HOUR
FURTHEST_DEADLINE = 72 * HOUR
"""A plan reaches beyond the shortest horizon only for a deadline, and never beyond this."""


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """Each series has a value for each slot of the horizon."""

    horizon: Horizon
    prices: Sequence[SlotPrice]
    """What the home pays for import."""
    followed_price: Series
    """What the plan goes by. It differs from `prices` only under a community's tariff that nobody bills."""
    export_price: Series
    mean_price: float
    """The scale for amounts that must not depend on the currency. It is above zero."""
    rest_kw: Series
    """What the home draws besides its devices."""
    base_kw: Series
    """The same, with what the devices are expected to draw without a request."""
    sun_kw: Series
    steered: Collection[int]
    """The slots in which the plan follows a community's tariff that nobody bills."""
    allocated_kw: Mapping[int, float]
    """What a community's round has allocated to the home, by slot."""


def added_up(parts: Iterable[Series], horizon: Horizon) -> Series:
    """Return the sum of some series in each slot. One that is shorter than the horizon goes on with zeros."""
    total = np.zeros(horizon.slots)
    for part in parts:
        total[: len(part)] += part[: len(total)]
    return tuple(total.tolist())
