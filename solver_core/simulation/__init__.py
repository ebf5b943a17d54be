"""A simulated home that lives through history, under the same forecasts, planning and control as a real one."""

from .backtest import Control, parts_of, run
from .history import History, HistoryError, missing
from .part import Part
from .setup import Setup
from .tally import Tally

__all__ = ["Control", "History", "HistoryError", "Part", "Setup", "Tally", "missing", "parts_of", "run"]
