"""What a backtest takes from files: values by the start of their 15-minute slot in UTC. A gap has no entry."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from solver_core.model.clock import SLOT


@dataclass(frozen=True)
class PriceHistory:
    """Prices per kWh, their currency's code if the file names it, and how the file was read."""

    prices: dict[datetime, float]
    currency: str | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class HomeHistory:
    """A home's mean powers, and how the file was read. A series that the file does not have is empty."""

    load_kw: dict[datetime, float]
    pv_kw: dict[datetime, float]
    pv_forecast_kw: dict[datetime, float]
    notes: tuple[str, ...]


def coverage(subject: str, values: Mapping[datetime, float], slots: Sequence[datetime]) -> str:
    """Say which time a series spans, and how much of it is missing."""
    missing = sum(1 for slot in slots if slot not in values)
    gaps = f"{missing:,} of {len(slots):,} quarter hours missing" if missing else "no gaps"
    return f"{subject}: {slots[0]:%Y-%m-%d %H:%M} to {slots[-1] + SLOT:%Y-%m-%d %H:%M} UTC, with {gaps}."
