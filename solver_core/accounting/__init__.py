"""What a home has cost, and what it has saved against a shadow home that has no Peakless."""

from .ledger import Ledger, Totals
from .rates import MeterRates, rates_at
from .sample import Sample
from .sampling import sample_of

__all__ = ["Ledger", "MeterRates", "Sample", "Totals", "rates_at", "sample_of"]
