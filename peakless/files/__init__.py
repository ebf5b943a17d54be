"""Reading people's files, however they were saved."""

from .history import HomeHistory, PriceHistory
from .home import read_home_history
from .pairing import on_calendar
from .prices import read_price_history, read_prices
from .scenario import read_scenario
from .text import FileError

__all__ = [
    "FileError",
    "HomeHistory",
    "PriceHistory",
    "on_calendar",
    "read_home_history",
    "read_price_history",
    "read_prices",
    "read_scenario",
]
