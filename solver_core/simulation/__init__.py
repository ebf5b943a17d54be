"""A simulated home that lives through history, under the same forecasts, planning and control as a real one."""

from .backtest import Strategy, parts_of, run
from .history import HistoryError, RecordedHistory, missing
from .part import Part
from .setup import Setup
from .tally import Tally

__all__ = ["HistoryError", "Part", "RecordedHistory", "Setup", "Strategy", "Tally", "missing", "parts_of", "run"]
