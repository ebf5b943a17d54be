"""The effective price (5.11): what a kWh really costs or earns once the neighbours are counted in.

It is the grid's price, less or plus a gain per kWh. The gain is learnt for each time of day and each direction by
recursive least squares with forgetting, after (5.15). For an interval whose auction is over, that takes its place.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta

from ..model import HOUR
from ..model.clock import DAY, SLOT
from .amounts import Limits
from .messages import Line, Result
from .settlement import interval_start

FORGETTING = 0.85
"""The weight that is left of an observation after a day, the thesis's delta."""
PRIOR_DAYS = 0.3
"""The weight of the belief that there is nothing to gain."""
STEADY_LIMIT = 0.1
"""Limits that vary by less than this share of the gain tell little about its slope."""
LEAST_TELLING_WH = 10
MOVED_KW = 1.0
"""The size of a load that a plan might move into an interval."""


@dataclass(frozen=True)
class Sums:
    """The normal equations of y = a + bx. Updating these, and not their inverse H, cannot wind up on a flat tariff."""

    weight: float = 0.0
    x: float = 0.0
    y: float = 0.0
    xx: float = 0.0
    xy: float = 0.0

    def added(self, x: float, y: float) -> "Sums":
        """Take in an observation."""
        return Sums(self.weight + 1, self.x + x, self.y + y, self.xx + x * x, self.xy + x * y)

    def faded(self, days: float) -> "Sums":
        """Forget a little."""
        left = FORGETTING**days
        return Sums(self.weight * left, self.x * left, self.y * left, self.xx * left, self.xy * left)


@dataclass(frozen=True)
class Fit:
    """One time of day. Its latest observation is kept apart, since late readings may correct it."""

    at: datetime
    x: float
    y: float
    earlier: Sums = field(default_factory=Sums)

    def observed(self, at: datetime, x: float, y: float) -> "Fit":
        """Take in a later observation, or a correction of the latest."""
        if at <= self.at:
            return Fit(at, x, y, self.earlier) if at == self.at else self
        return Fit(at, x, y, self.earlier.added(self.x, self.y).faded((at - self.at) / DAY))

    def value(self, x: float, prior_days: float = PRIOR_DAYS) -> float:
        """Predict y. It rises with x, and by no more than x does."""
        sums = self.earlier.added(self.x, self.y)
        mean_x, mean_y = sums.x / sums.weight, sums.y / sums.weight
        spread = max(sums.xx - sums.x * mean_x, 0.0) + (STEADY_LIMIT * mean_y) ** 2
        slope = (sums.xy - sums.x * mean_y) / spread if spread else 0.0
        return (mean_y + min(max(slope, 0.0), 1.0) * (x - mean_x)) * sums.weight / (sums.weight + prior_days)


Curve = Mapping[str, Fit]
"""By the time of day in UTC, which the sun keeps to."""


def _key(start: datetime) -> str:
    return f"{start.astimezone(UTC):%H:%M}"


def _observed(curve: Curve, start: datetime, x: float, y: float) -> Curve:
    fit = curve.get(_key(start))
    return {**curve, _key(start): fit.observed(start, x, y) if fit else Fit(start, x, y)}


@dataclass(frozen=True, kw_only=True)
class Expectation:
    """What a home has learnt of its market, and the auctions that are over. It is stored."""

    interval: timedelta = SLOT
    buying: Curve = field(default_factory=dict)
    selling: Curve = field(default_factory=dict)
    """The gain per kWh, against the buying limit and against the negative of the selling limit."""
    prices: Curve = field(default_factory=dict)
    results: tuple[Result, ...] = ()

    def with_result(self, result: Result, limits: Limits | None) -> "Expectation":
        """Take in an auction. It teaches both directions, so a home also learns of a market that it was not in."""
        start, price = result.start, result.summary.price
        others = [each for each in self.results if each.start != start and abs(each.start - start) <= self.interval]
        taught = replace(self, results=(*others, result))
        if limits is None:
            return taught
        buying, selling = self._live_gains(result, limits)
        return replace(
            taught,
            buying=_observed(self.buying, start, float(limits.buy), buying),
            selling=_observed(self.selling, start, -float(limits.sell), selling),
            prices=self.prices if price is None else _observed(self.prices, start, float(limits.buy), float(price)),
        )

    def with_line(self, line: Line) -> "Expectation":
        """Take in the bill of an interval, which replaces what its auction suggested."""
        if line.limits is None or abs(line.net_wh) < LEAST_TELLING_WH:
            return self
        gain = float(line.gain) / abs(line.net_wh / 1000)
        if line.net_wh > 0:
            return replace(self, buying=_observed(self.buying, line.start, float(line.limits.buy), gain))
        return replace(self, selling=_observed(self.selling, line.start, -float(line.limits.sell), gain))

    def result_at(self, moment: datetime) -> Result | None:
        """Return the auction for the interval that holds a moment, if it is over."""
        return next((each for each in self.results if each.start <= moment < each.start + self.interval), None)

    def gains(self, moment: datetime, limits: Limits) -> tuple[float, float]:
        """Return what the market is worth for each kWh that is imported, and for each that is exported."""
        if result := self.result_at(moment):
            return self._live_gains(result, limits)
        key = _key(interval_start(moment, self.interval))
        buying, selling = self.buying.get(key), self.selling.get(key)
        return (
            max(buying.value(float(limits.buy)), 0.0) if buying else 0.0,
            max(selling.value(-float(limits.sell)), 0.0) if selling else 0.0,
        )

    def price(self, moment: datetime, limits: Limits) -> float | None:
        """Return the cleared price or, before the auction, the usual one. None where nothing is traded."""
        key = _key(interval_start(moment, self.interval))
        usual, last = self.prices.get(key), self.buying.get(key)
        # On its first day, a home expects the price to stay as it is.
        if result := self.result_at(moment) or (None if last else self.result_at(moment - self.interval)):
            return None if result.summary.price is None else float(result.summary.price)
        if usual is None or (last and last.at - usual.at > 7 * DAY):
            return None
        return usual.value(float(limits.buy), prior_days=0.0)

    def _live_gains(self, result: Result, limits: Limits) -> tuple[float, float]:
        summary, moved_wh = result.summary, 1000 * MOVED_KW * (self.interval / HOUR)
        if summary.price is None:
            return 0.0, 0.0
        bought = summary.supply_wh / (summary.demand_wh + moved_wh)
        unmet_wh = max(summary.demand_wh - summary.supply_wh, 0)
        sold = result.awarded_wh / result.offered_wh if result.offered_wh else unmet_wh / moved_wh
        return (
            min(bought, 1.0) * max(float(limits.buy - summary.price), 0.0),
            min(sold, 1.0) * max(float(summary.price - limits.sell), 0.0),
        )
