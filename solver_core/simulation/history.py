"""The recorded prices, load and solar power that a backtest runs on, and the filling of their gaps."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from ..model import Span
from ..model.clock import DAY, SLOT

MOST_MISSING = 0.25
"""With a larger share of the prices or the load missing, a result would say more of the filling than of the home."""

BySlot = Mapping[datetime, float]


class HistoryError(ValueError):
    """History that a backtest cannot use. `is_price` tells whether the prices are at fault."""

    def __init__(self, cause: str, *, is_price: bool = False) -> None:
        super().__init__(cause)
        self.is_price = is_price


@dataclass(frozen=True, kw_only=True)
class RecordedHistory:
    """Records by the start of their slot in UTC. A slot that was not recorded is left out."""

    prices: BySlot
    """As the market published them, per kWh."""
    load_kw: BySlot
    """Without the devices that the set-up adds."""
    pv_kw: BySlot = field(default_factory=dict)
    pv_forecast_kw: BySlot = field(default_factory=dict)

    def period(self, most: timedelta | None = None) -> Span:
        """Return the time that has both prices and load, or as much of its beginning as is asked for."""
        if not (both := self.prices.keys() & self.load_kw.keys()):
            raise HistoryError("has no time in common with the prices")
        start, end = min(both), max(both) + SLOT
        span = Span(start, min(end, start + most) if most else end)
        for name, series in (("prices", self.prices), ("load", self.load_kw), ("solar power", self.pv_kw)):
            if series and (share := missing(series, span) / (span.end - span.start)) > MOST_MISSING:
                cause = f"lacks {share:.0%} of the {name} from {start:%Y-%m-%d} to {span.end:%Y-%m-%d}"
                raise HistoryError(f"{cause}; the limit is {MOST_MISSING:.0%}", is_price=series is self.prices)
        return span

    def with_sun_times(self, factor: float) -> "RecordedHistory":
        """Return the history of a larger or smaller roof."""
        pv_kw, forecast_kw = (
            {slot: max(kw, 0.0) * factor for slot, kw in series.items() if factor}
            for series in (self.pv_kw, self.pv_forecast_kw)
        )
        return replace(self, pv_kw=pv_kw, pv_forecast_kw=forecast_kw)


def recorded(series: BySlot, span: Span) -> dict[datetime, float]:
    """Return what was recorded within a span."""
    return {slot: series[slot] for slot in span.starts(SLOT) if slot in series}


def missing(series: BySlot, span: Span) -> timedelta:
    """Return how much of a span was not recorded."""
    return SLOT * sum(1 for slot in span.starts(SLOT) if slot not in series)


def filled(series: BySlot, span: Span) -> dict[datetime, float]:
    """Return a value for every slot. A gap takes the same time on the nearest day that has it, or else the mean."""
    if not series:
        return dict.fromkeys(span.starts(SLOT), 0.0)
    first, last, mean = min(series), max(series), sum(series.values()) / len(series)

    def nearest(slot: datetime) -> float:
        earlier = later = slot
        while earlier >= first or later <= last:
            if earlier in series:
                return series[earlier]
            if later in series:
                return series[later]
            earlier, later = earlier - DAY, later + DAY
        return mean

    return {slot: nearest(slot) for slot in span.starts(SLOT)}
