"""A backtest: its parts run side by side, and what they add up to."""

from .result import BacktestResult
from .runner import run_backtest

__all__ = ["BacktestResult", "run_backtest"]
