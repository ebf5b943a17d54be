"""What a home has cost, and what it has saved against a shadow home that has no Peakless."""

__all__ = ["Ledger", "MeterRates", "Sample", "Totals", "rates_at", "sample_of"]
