"""What a home has cost, and what it has saved against a shadow home that has no Peakless."""

from .ledger import Ledger, Totals
from .rates import Rates, rates_at
from .sample import Heat, Pack, Sample, Storage, Use
from .sampling import sample_of

__all__ = ["Heat", "Ledger", "Pack", "Rates", "Sample", "Storage", "Totals", "Use", "rates_at", "sample_of"]
