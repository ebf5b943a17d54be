"""Reading people's files, however they were saved."""

from .prices import read_prices
from .scenario import read_scenario
from .text import FileError

__all__ = ["FileError", "read_prices", "read_scenario"]
