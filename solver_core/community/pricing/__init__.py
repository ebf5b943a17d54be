"""Tariff design, chapter 4: prices and thresholds under which a community's summed load peaks least.

Only the statistics are imported here, so that pooling them does not load the simulator. The rest starts in `design`.
"""

from .statistics import ApplianceStatistics, Statistics

__all__ = ["ApplianceStatistics", "Statistics"]
