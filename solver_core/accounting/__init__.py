"""What a home has cost, and what it has saved against a shadow home that has no Peakless."""

from .ledger import Ledger, Totals
from .rates import MeterRates, rates_at
from .sample import Consumption, Heat, Pack, Sample, StorageLevel
from .sampling import sample_of

__all__ = [
    "Consumption",
    "Heat",
    "Ledger",
    "MeterRates",
    "Pack",
    "Sample",
    "StorageLevel",
    "Totals",
    "rates_at",
    "sample_of",
]
