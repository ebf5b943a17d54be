"""Trading among neighbours (chapter 5): bidding, clearing, settlement, and learning the effective price."""

from .amounts import Limits
from .auction import Auction, Ending, Outcome, Position, Summary
from .bidding import Stance, trade
from .book import Book
from .clearing import Order, clear
from .ladder import Depth, Ladder, Offer
from .learning import Expectation
from .seller import Seller, best_response
from .settlement import Metered, Share, fallback_price, interval_start, settle

__all__ = [
    "Auction",
    "Book",
    "Depth",
    "Ending",
    "Expectation",
    "Ladder",
    "Limits",
    "Metered",
    "Offer",
    "Order",
    "Outcome",
    "Position",
    "Seller",
    "Share",
    "Stance",
    "Summary",
    "best_response",
    "clear",
    "fallback_price",
    "interval_start",
    "settle",
    "trade",
]
