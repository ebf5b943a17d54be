"""What a home in the street is given: prices, equipment, and days together with what was forecast of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo

import numpy as np

from solver_core.forecasting.load import base_load_kw
from solver_core.forecasting.past import Slots
from solver_core.forecasting.sun_bias import from_history
from solver_core.market import LimitPrices
from solver_core.model import HOUR, MINUTE, Battery, BatteryMode, Horizon, Series
from solver_core.model.clock import DAY, SLOT

from ..household import CENTS, SLOTS, StudyRequest

GRID_PRICE = tuple(3 * cents / 100 for cents in CENTS)
"""The other studies' daily shape, from 12 to 24 cents."""
FEED_IN = 0.04
LIMITS = tuple(LimitPrices.of(price, FEED_IN) for price in GRID_PRICE)
KWH_PER_KWP = 1.0
HOURS_TO_FILL = 2.0
EFFICIENCY = 0.95
"""A home with panels has a battery of this size, power and efficiency each way."""


@dataclass(frozen=True)
class HourlyPower:
    """A power in each hour of a day, and the forecast for the rest of the day that is made as each hour begins."""

    kw: Series = (0.0,) * SLOTS
    forecasts_kw: Sequence[Series] = tuple((0.0,) * (SLOTS - slot) for slot in range(SLOTS))

    @classmethod
    def of_sun(cls, produced_kw: Mapping[datetime, float], start: datetime) -> "HourlyPower":
        """Take a day out of the panels' history, and forecast it as for panels without a forecast source."""
        rests = [Slots.between(start + slot * HOUR, start + DAY) for slot in range(SLOTS)]
        forecasts = (np.nan_to_num(rest.values(from_history(produced_kw, rest.starts[0]))) for rest in rests)
        return cls(_hourly(rests[0].values(produced_kw).tolist()), [_hourly(each.tolist()) for each in forecasts])

    @classmethod
    def of_load(cls, used_kw: Mapping[datetime, float], start: datetime, zone: tzinfo) -> "HourlyPower":
        """Take a day out of a load's history, and forecast it as a base load."""
        nows = [start + slot * HOUR for slot in range(SLOTS)]
        rests = (Horizon(now, SLOT / MINUTE, (start + DAY - now) // SLOT, now) for now in nows)
        forecasts = [_hourly(base_load_kw(used_kw, 0.0, rest, zone)) for rest in rests]
        return cls(_hourly(Slots.between(start, start + DAY).values(used_kw).tolist()), forecasts)


def _hourly(kw: Sequence[float]) -> Series:
    return tuple(np.reshape(kw, (-1, HOUR // SLOT)).mean(axis=1).tolist())


@dataclass(frozen=True, kw_only=True)
class HomeDay:
    """The 24 hours from 06:00."""

    start: datetime
    requests: Sequence[StudyRequest] = ()
    load: HourlyPower = HourlyPower()
    """What cannot be moved. Its forecasts include the appliances that are still asleep."""
    sun: HourlyPower = HourlyPower()
    """For each kWp."""


@dataclass(frozen=True)
class StudyHome:
    """Its panels, and days that follow one another."""

    kwp: float
    days: Sequence[HomeDay]
    battery_sells: bool = False
    """Whether the battery may discharge into the grid. As in the integration, it may not by default."""

    def battery(self) -> Battery:
        """Return its battery, empty. Energy that is left at the end of a plan is worth what the grid pays for it."""
        kwh = KWH_PER_KWP * self.kwp
        return Battery(
            name="battery",
            capacity_kwh=kwh,
            stored_kwh=0.0,
            charge_kw=kwh / HOURS_TO_FILL,
            discharge_kw=kwh / HOURS_TO_FILL,
            charge_efficiency=EFFICIENCY,
            discharge_efficiency=EFFICIENCY,
            end_value_per_kwh=FEED_IN,
            modes=tuple(mode for mode in BatteryMode if self.battery_sells or mode is not BatteryMode.DISCHARGE),
        )
