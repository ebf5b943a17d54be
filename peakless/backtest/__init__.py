"""A backtest: its parts run side by side, and what they add up to."""

from .result import Result
from .runner import run_backtest

__all__ = ["Result", "run_backtest"]
