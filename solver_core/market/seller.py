"""A seller's costs (5.6), and its exact best response (5.22) to the offers of the others."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor, inf, sqrt

from .ladder import Depth, Offer


@dataclass(frozen=True, kw_only=True)
class Seller:
    """What a home can deliver in one interval, and what that costs it. This never leaves the home.

    Each kWh sold forgoes `grid_price`. Beyond the spare energy, which would be exported anyway, x kWh more cost
    `extra_price` * x + `curvature` * x², the thesis's b and a. Cost falls on what is sold, not on what is offered.
    """

    grid_price: float
    spare_wh: int = 0
    extra_wh: int = 0
    extra_price: float = 0.0
    curvature: float = 0.0

    @property
    def most_wh(self) -> int:
        """All that it has, G."""
        return self.spare_wh + self.extra_wh

    def profit(self, price: float, wh: float) -> float:
        """Return what a sale gains over not trading."""
        extra_kwh = max(wh - self.spare_wh, 0) / 1000
        return (price - self.grid_price) * wh / 1000 - (self.extra_price + self.curvature * extra_kwh) * extra_kwh

    def best_wh(self, price: float) -> float:
        """Return how much it would like to sell at a price."""
        if price <= self.grid_price:
            return 0.0
        if (margin := price - self.grid_price - self.extra_price) <= 0:
            return self.spare_wh
        if not self.curvature:
            return self.most_wh
        return self.spare_wh + min(500 * margin / self.curvature, self.extra_wh)

    def safe_wh(self, price: float) -> int:
        """Return the most that it can sell at a price without a loss."""
        if (margin := price - self.grid_price) < 0:
            return 0
        slope, earned = self.extra_price - margin, margin * self.spare_wh / 1000
        if self.curvature:
            extra_kwh = (sqrt(slope**2 + 4 * self.curvature * earned) - slope) / (2 * self.curvature)
        elif slope > 0:
            extra_kwh = earned / slope
        else:
            extra_kwh = inf
        return self.spare_wh + floor(min(1000 * extra_kwh, self.extra_wh))


@dataclass(frozen=True)
class Response:
    """An offer, and its profit while the others keep theirs. None is no offer."""

    offer: Offer | None
    profit: float


def profit_of(seller: Seller, others: Depth, offer: Offer | None) -> float:
    """Return what an offer earns when it is cleared together with the others."""
    room = others.room_wh
    if offer is None or not offer.wh or room[offer.rung] <= 0:
        return 0.0
    rung = next(rung for rung in range(offer.rung, others.ladder.rungs) if room[rung + 1] <= offer.wh)
    share = 1.0 if rung > offer.rung else min(room[rung] / (offer.wh + others.supply_wh[rung]), 1.0)
    return seller.profit(float(others.ladder.price(rung)), offer.wh * share)


def least_offer_wh(sold_wh: float, room_wh: int, rivals_wh: int) -> float:
    """Return the least offer that sells so much when it is rationed together with its rivals; infinite if none does."""
    if sold_wh + rivals_wh <= room_wh:
        return sold_wh
    return sold_wh * rivals_wh / (room_wh - sold_wh) if sold_wh < room_wh else inf


def best_response(seller: Seller, others: Depth) -> Response:
    """Return the best of all offers on the ladder, in whole Wh."""
    return _best(seller, others, Response(None, 0.0), _candidates(seller, others, None, is_safe=False))


def next_move(seller: Seller, others: Depth, standing: Offer | None) -> Response:
    """Return the best offer that an auction allows: its price may only fall, and its quantity only grow.

    An offer cannot be taken back, so none is made that would lose money if all of it were sold at its own price. Nor
    does it grow beyond what the seller would like to sell there, which would win a larger ration but bar undercutting.
    """
    staying = Response(standing, profit_of(seller, others, standing))
    return _best(seller, others, staying, _candidates(seller, others, standing, is_safe=True))


def _best(seller: Seller, others: Depth, best: Response, candidates: Iterator[Offer]) -> Response:
    for offer in candidates:
        if (profit := profit_of(seller, others, offer)) > best.profit:
            best = Response(offer, profit)
    return best


def _candidates(seller: Seller, others: Depth, standing: Offer | None, *, is_safe: bool) -> Iterator[Offer]:
    """Go through the prices at which the market could clear. At each, profit has one peak in the quantity."""
    ladder, room = others.ladder, others.room_wh
    highest, least_wh = (standing.rung, standing.wh) if standing else (ladder.rungs - 1, 1)

    def around(wh: float, rung: int, low: int, high: int) -> Iterator[Offer]:
        low = max(low, least_wh)
        high, price = min(high, seller.most_wh), float(ladder.price(rung))
        if is_safe:
            high = min(high, seller.safe_wh(price), max(ceil(seller.best_wh(price)), least_wh))
        if low <= high:
            within = max(low, min(wh, high))
            yield from (Offer(rung, whole) for whole in (ceil(within), floor(within)))

    for rung in reversed(range(ladder.rungs)):
        if room[rung] <= 0 or room[rung + 1] > seller.most_wh:
            continue
        wanted_wh = seller.best_wh(float(ladder.price(rung)))
        if rung <= highest:
            # It sets the price, and is rationed together with the others on its rung.
            offered_wh = least_offer_wh(wanted_wh, room[rung], others.supply_wh[rung])
            yield from around(offered_wh, rung, room[rung + 1], seller.most_wh)
        if rung > 0:
            # It sells all that it offers from below, and leaves enough for this rung to set the price.
            yield from around(wanted_wh, min(rung - 1, highest), room[rung + 1], room[rung] - 1)
