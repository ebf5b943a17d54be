"""The thesis's household as a community's statistics, with the tariff that it starts from and the bounds."""

from solver_core.community.pricing import ApplianceStatistics, Statistics
from solver_core.community.pricing.bounds import TariffBounds
from solver_core.community.tariff import Tariff
from solver_core.model import Series

from .. import household
from ..household import APPLIANCES, FIRST_HOUR, SLOTS


def from_midnight(series: Series) -> Series:
    """Turn a series of the thesis's day into one that begins at midnight."""
    return series[-FIRST_HOUR:] + series[:-FIRST_HOUR]


def statistics(homes: int) -> Statistics:
    """Return Table 4.1. With no `slack_hours`, deadlines are drawn as `household.draw_day` draws them."""
    appliances = tuple(
        ApplianceStatistics(
            each.name,
            each.kind.kind,
            each.power_kw,
            each.energy_kwh,
            from_midnight(tuple(1 / len(each.arrivals) if slot in each.arrivals else 0.0 for slot in range(SLOTS))),
        )
        for each in APPLIANCES
    )
    return Statistics(homes, (0.0,) * SLOTS, appliances, FIRST_HOUR)


_START = household.StudyTariff()
START = Tariff(*map(from_midnight, (_START.price, _START.block_rate.price, _START.block_rate.threshold_kw)))
"""That of the scheduling study."""
BOUNDS = TariffBounds(
    min_price=(0.02,) * SLOTS,
    max_price=(0.10,) * SLOTS,
    min_block_price=(0.02,) * SLOTS,
    max_block_price=(0.20,) * SLOTS,
    min_threshold_kw=(1.0,) * SLOTS,
    max_threshold_kw=(7.0,) * SLOTS,
)
"""The thesis gives none."""
