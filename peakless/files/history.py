"""What a backtest takes from files: values by the start of their 15-minute slot in UTC. A gap has no entry."""

from dataclasses import dataclass
from datetime import datetime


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
