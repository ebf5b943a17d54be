"""Reading people's files, however they were saved."""

from .history import HomeHistory, PriceHistory
from .home import read_home_history
from .operator import MeterRow, read_operator_file
from .pairing import on_calendar
from .prices import read_price_history, read_prices
from .scenario import read_scenario
from .text import FileError

__all__ = [
    "FileError",
    "HomeHistory",
    "MeterRow",
    "PriceHistory",
    "on_calendar",
    "read_home_history",
    "read_operator_file",
    "read_price_history",
    "read_prices",
    "read_scenario",
]
