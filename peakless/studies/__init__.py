"""Experiments on the code that ships: the backtest of a real home, and those of the thesis.

A new study for `peakless study` is one module, and one line here.
"""

from collections.abc import Callable

from . import allocation, pricing, scheduling, trading
from .base import Findings, StudyOptions

STUDIES: dict[str, Callable[[StudyOptions], Findings]] = {
    "scheduling": scheduling.run,
    "trading": trading.run,
    "allocation": allocation.run,
    "pricing": pricing.run,
}

__all__ = ["STUDIES", "Findings", "StudyOptions"]
