"""Tariffs as arrays. One has three rows, m, n and b of (4.7), and several are stacked along a first axis."""

import numpy as np

from ...arrays import Floats
from ..tariff import Tariff

PRICE, BLOCK_PRICE, THRESHOLD = range(3)


def rates_of(tariff: Tariff) -> Floats:
    """Return a tariff as an array: Λ."""
    return np.array([tariff.price, tariff.block_price, tariff.threshold_kw], dtype=float)


def tariff_of(rates: Floats) -> Tariff:
    """Undo `rates_of`."""
    return Tariff(*(tuple(row) for row in rates.tolist()))


def above_kw(rates: Floats, load_kw: Floats) -> Floats:
    """Return the part of each home's load that is above the threshold."""
    return np.asarray(np.maximum(load_kw - rates[THRESHOLD], 0))


def cost_per_hour(rates: Floats, load_kw: Floats, block_kw: Floats | None = None) -> Floats:
    """Return g of (4.16) in each slot. For a sum of homes, give the sum of their `above_kw` as `block_kw`."""
    block_kw = above_kw(rates, load_kw) if block_kw is None else block_kw
    return np.asarray(rates[PRICE] * load_kw + (rates[BLOCK_PRICE] - rates[PRICE]) * block_kw)
