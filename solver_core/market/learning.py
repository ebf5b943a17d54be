"""The effective price (5.11): what a kWh really costs or earns once the neighbours are counted in.

It is the grid's price, less or plus a gain per kWh. The gain is learnt for each time of day and each direction by
recursive least squares with forgetting, after (5.15). For an interval whose auction is over, that takes its place.

The thesis applies its price to any load. Then every battery charges at full power for a neighbour's one spare kW, and
loses money. So each gain comes with the power that it holds for.
"""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from ..model import HOUR
from ..model.clock import DAY, SLOT
from .amounts import HIGHEST_PRICE, LimitPrices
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
"""The size of a load that a plan might move into an interval in which the home has not bid."""
COUNTED_ON = 0.8
"""The share of an auction's volume that later days plan for. Homes that took all of it would drive the gain to zero."""
MOST_GAIN, MOST_KW = 2 * float(HIGHEST_PRICE), 1000.0
"""No limit prices are further apart, and no member's connection is larger."""
LATEST_CORRECTION = 7 * DAY
"""A fit that is further ahead of an observation has a wrong date, and would learn nothing until then."""


class Gain(NamedTuple):
    """By how much the first kW in one direction are better than the grid's price."""

    per_kwh: float = 0.0
    kw: float = 0.0


@dataclass(frozen=True)
class Sums:
    """The normal equations of y = a + bx. Updating these, and not their inverse H, cannot wind up on a flat tariff."""

    weight: float = 0.0
    x: float = 0.0
    y: float = 0.0
    xx: float = 0.0
    xy: float = 0.0
    y_kw: float = 0.0

    def added(self, x: float, y: float, kw: float) -> "Sums":
        """Take in an observation."""
        return Sums(self.weight + 1, self.x + x, self.y + y, self.xx + x * x, self.xy + x * y, self.y_kw + y * kw)

    def faded(self, days: float) -> "Sums":
        """Forget a little."""
        return Sums(*(each * FORGETTING**days for each in astuple(self)))


@dataclass(frozen=True)
class Fit:
    """One time of day. Its latest observation is kept apart, since late readings may correct it."""

    at: datetime
    x: float
    y: float
    kw: float
    earlier: Sums = field(default_factory=Sums)

    def observed(self, at: datetime, x: float, y: float, kw: float) -> "Fit":
        """Take in a later observation, or a correction of the latest."""
        if at < self.at - LATEST_CORRECTION:
            return Fit(at, x, y, kw)
        if at < self.at:
            return self
        if at == self.at:
            return Fit(at, x, y, kw, self.earlier)
        return Fit(at, x, y, kw, self._sums().faded((at - self.at) / DAY))

    def value(self, x: float, prior_days: float = PRIOR_DAYS) -> float:
        """Predict y. It rises with x, and by no more than x does."""
        sums = self._sums()
        mean_x, mean_y = sums.x / sums.weight, sums.y / sums.weight
        spread = max(sums.xx - sums.x * mean_x, 0.0) + (STEADY_LIMIT * mean_y) ** 2
        slope = (sums.xy - sums.x * mean_y) / spread if spread else 0.0
        return (mean_y + min(max(slope, 0.0), 1.0) * (x - mean_x)) * sums.weight / (sums.weight + prior_days)

    def gain(self, x: float) -> Gain:
        """Predict y as a gain. Its power is the mean over the days, by what there was to gain on each."""
        sums = self._sums()
        return Gain(max(self.value(x), 0.0), sums.y_kw / sums.y) if sums.y > 0 else Gain()

    def _sums(self) -> Sums:
        return self.earlier.added(self.x, self.y, self.kw)


Curve = Mapping[str, Fit]
"""By the time of day in UTC, which the sun keeps to."""


def _key(start: datetime) -> str:
    return f"{start.astimezone(UTC):%H:%M}"


def _observed(curve: Curve, start: datetime, x: float, y: float, kw: float = 0.0) -> Curve:
    fit = curve.get(_key(start))
    return {**curve, _key(start): fit.observed(start, x, y, kw) if fit else Fit(start, x, y, kw)}


@dataclass(frozen=True, kw_only=True)
class Expectation:
    """What a home has learnt of its market, and the auctions that are over. It is stored."""

    interval: timedelta = SLOT
    buying: Curve = field(default_factory=dict)
    selling: Curve = field(default_factory=dict)
    """The gain per kWh, against the buying limit and against the negative of the selling limit."""
    prices: Curve = field(default_factory=dict)
    auctioned_at: Mapping[str, datetime] = field(default_factory=dict)
    """The last auction at each time of day. The gains cannot tell, since bills without an auction teach them too."""
    results: tuple[Result, ...] = ()

    def with_result(self, result: Result, limits: LimitPrices | None) -> "Expectation":
        """Take in an auction. It teaches both directions, so a home also learns of a market that it was not in."""
        start, price = result.start, result.summary.price
        others = [each for each in self.results if each.start != start and abs(each.start - start) <= self.interval]
        taught = replace(self, results=(*others, result))
        if limits is None:
            return taught
        buying, selling = self._auctioned(result, limits)
        return replace(
            taught,
            buying=_observed(self.buying, start, float(limits.buy), buying.per_kwh, COUNTED_ON * buying.kw),
            selling=_observed(self.selling, start, -float(limits.sell), selling.per_kwh, COUNTED_ON * selling.kw),
            prices=self.prices if price is None else _observed(self.prices, start, float(limits.buy), float(price)),
            auctioned_at={**self.auctioned_at, _key(start): start},
        )

    def with_line(self, line: Line) -> "Expectation":
        """Take in the bill of an interval, which replaces what its auction suggested."""
        per_kwh = 1000 * float(line.gain) / line.shared_wh if line.shared_wh else 0.0
        if line.limits is None or abs(line.net_wh) < LEAST_TELLING_WH or not 0 <= per_kwh <= MOST_GAIN:
            return self
        buys, kw = line.net_wh > 0, line.shared_wh / (1000 * (self.interval / HOUR))
        if buys:
            curve, x = self.buying, float(line.limits.buy)
        else:
            curve, x = self.selling, -float(line.limits.sell)
        fit = curve.get(_key(line.start))
        if line.shared_wh == abs(line.net_wh) and fit and fit.at == line.start:
            # It got all that it wanted, so the bill does not tell how much more there was.
            kw = max(kw, fit.kw)
        curve = _observed(curve, line.start, x, per_kwh, min(kw, MOST_KW))
        return replace(self, buying=curve) if buys else replace(self, selling=curve)

    def result_at(self, moment: datetime) -> Result | None:
        """Return the auction for the interval that holds a moment, if it is over."""
        return next((each for each in self.results if each.start <= moment < each.start + self.interval), None)

    def gains(self, moment: datetime, limits: LimitPrices) -> tuple[Gain, Gain]:
        """Return what the market is worth for import, and for export."""
        if result := self.result_at(moment):
            buy, sell = self._auctioned(result, limits)
            if result.summary.price is None:
                # What is exported without an auction's price is settled halfway between the limits.
                sell = Gain(sell.per_kwh / 2, sell.kw)
            return buy, sell
        key = _key(interval_start(moment, self.interval))
        buying, selling = self.buying.get(key), self.selling.get(key)
        return (
            buying.gain(float(limits.buy)) if buying else Gain(),
            selling.gain(-float(limits.sell)) if selling else Gain(),
        )

    def price(self, moment: datetime, limits: LimitPrices) -> float | None:
        """Return the cleared price or, before the auction, the usual one. None where nothing is traded."""
        key = _key(interval_start(moment, self.interval))
        usual, last_auction = self.prices.get(key), self.auctioned_at.get(key)
        result = self.result_at(moment)
        if result is None and usual is None and last_auction is None:
            # On its first day, a home expects the price to stay as it is.
            result = self.result_at(moment - self.interval)
        if result is not None:
            return None if result.summary.price is None else float(result.summary.price)
        if usual is None or (last_auction and last_auction - usual.at > 7 * DAY):
            return None
        return usual.value(float(limits.buy), prior_days=0.0)

    def _auctioned(self, result: Result, limits: LimitPrices) -> tuple[Gain, Gain]:
        """Return what an auction has for the home: its own part, and an equal share of what nobody has taken."""
        summary, wh_per_kw = result.summary, 1000 * (self.interval / HOUR)
        price, supply_wh, demand_wh = summary.price, summary.supply_wh, summary.demand_wh
        if price is None:
            price, supply_wh = summary.best_bid, 0
        if price is None:
            return Gain(), Gain()
        # The home is counted in on the side that it was not on, since it asks what it would have gained there.
        buyers, sellers = summary.buyers, summary.homes - summary.buyers
        if result.asked_wh:
            sellers += 1
        else:
            buyers += 1
        if supply_wh >= demand_wh:
            bought_wh = result.asked_wh + (supply_wh - demand_wh) / max(buyers, 1)
        else:
            own_wh = result.asked_wh or MOVED_KW * wh_per_kw
            bought_wh = supply_wh * own_wh / max(demand_wh - result.asked_wh + own_wh, own_wh)
        unmet_wh = max(demand_wh - result.asked_wh - supply_wh, 0)
        return (
            _gain(float(limits.buy - price), bought_wh / wh_per_kw),
            _gain(float(price - limits.sell), (result.awarded_wh + unmet_wh / max(sellers, 1)) / wh_per_kw),
        )


def _gain(per_kwh: float, kw: float) -> Gain:
    return Gain(per_kwh, min(kw, MOST_KW)) if per_kwh > 0 and kw > 0 else Gain()
