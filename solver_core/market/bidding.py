"""A home's side of an auction (Algorithm 5.1, lines 3-7), and a whole auction among homes in one process."""

from collections.abc import Mapping
from dataclasses import dataclass

from .amounts import K, LimitPrices
from .auction import Auction, AuctionOutcome, AuctionSummary, Position, SellerMove, negligible
from .ladder import Depth, Ladder, Offer
from .seller import Seller, best_response, next_move, profit_of


@dataclass(frozen=True)
class Stance:
    """What a home brings to an interval. Only its `position` is told."""

    limits: LimitPrices
    demand_wh: int = 0
    seller: Seller | None = None

    @classmethod
    def of_balance(cls, limits: LimitPrices, net_wh: int) -> "Stance":
        """Return the stance of a home that draws so much or, if negative, has so much sun to spare."""
        if net_wh >= 0:
            return cls(limits, net_wh)
        return cls(limits, seller=Seller(grid_price=float(limits.sell), spare_wh=-net_wh))

    @property
    def position(self) -> Position:
        """What the auctioneer needs to know."""
        return Position(self.limits, self.demand_wh, self.seller is not None)


def move(seller: Seller, book: Depth, standing: Offer | None) -> SellerMove:
    """Answer a book that holds the seller's standing offer."""
    others = book.without(standing)
    present_profit = profit_of(seller, others, standing)
    regret = best_response(seller, others).profit - present_profit
    if regret <= negligible(book.ladder):
        return SellerMove(standing, max(regret, 0.0))
    allowed = next_move(seller, others, standing)
    if allowed.profit - present_profit > negligible(book.ladder):
        return SellerMove(allowed.offer, regret)
    return SellerMove(standing, regret)


def trade(stances: Mapping[K, Stance]) -> AuctionOutcome[K]:
    """Run an auction as the hub does, with every seller answering each round."""
    if (ladder := Ladder.spanning([stance.limits for stance in stances.values()])) is None:
        return AuctionOutcome(AuctionSummary())
    auction = Auction({key: stance.position for key, stance in stances.items()}, ladder)
    sellers = {key: stance.seller for key, stance in stances.items() if stance.seller}
    offers: dict[K, Offer | None] = dict.fromkeys(sellers)
    while auction.due:
        book = auction.next_round()
        for key, seller in sellers.items():
            answer = move(seller, book, offers[key])
            auction.take(key, answer, auction.rounds)
            offers[key] = answer.offer
    return auction.outcome()
