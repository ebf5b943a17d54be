"""Trading among neighbours (chapter 5): bidding, clearing, settlement, and learning the effective price."""

from .amounts import LimitPrices
from .auction import Auction, AuctionOutcome, AuctionSummary, Ending, Position
from .bidding import Stance, trade
from .book import Book
from .clearing import MarketOrder, clear
from .ladder import Depth, Ladder, Offer
from .learning import Expectation
from .seller import Seller, best_response
from .settlement import MemberShare, Metered, fallback_price, interval_start, settle

__all__ = [
    "Auction",
    "AuctionOutcome",
    "AuctionSummary",
    "Book",
    "Depth",
    "Ending",
    "Expectation",
    "Ladder",
    "LimitPrices",
    "MarketOrder",
    "MemberShare",
    "Metered",
    "Offer",
    "Position",
    "Seller",
    "Stance",
    "best_response",
    "clear",
    "fallback_price",
    "interval_start",
    "settle",
    "trade",
]
