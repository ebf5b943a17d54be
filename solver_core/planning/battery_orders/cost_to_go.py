"""What the rest of the horizon costs. It is known at a few values of the state, and linear between them."""

from functools import lru_cache
from math import prod

import numpy as np

from ...arrays import Floats, Ints

DIGITS = 7
"""Values are rounded, so that a last digit cannot carry one over the edge of a steep penalty."""


def between(known: Floats, wanted: Floats) -> tuple[Ints, Floats]:
    """Return the known value below each wanted one, by its place, and the share of the way to the next."""
    places = np.interp(wanted.round(DIGITS), known, np.arange(len(known), dtype=float))
    below = np.minimum(places.astype(np.intp), len(known) - 2)
    return below, places - below


def blend(at_below: Floats, at_above: Floats, share: Floats) -> Floats:
    """Return what lies a share of the way from one cost to another."""
    return at_below + (at_above - at_below) * share


def along_last_axis(costs: Floats, below: Ints, share: Floats) -> Floats:
    """Read each curve of costs between its known values. All other axes of the places are those of the curves."""
    places, flat = _firsts(costs.shape) + below, costs.ravel()
    return blend(flat.take(places), flat[1:].take(places), share)


@lru_cache(maxsize=16)
def _firsts(shape: tuple[int, ...]) -> Ints:
    """Return where each curve begins, if all are laid end to end."""
    return np.arange(0, prod(shape), shape[-1]).reshape(*shape[:-1], 1)
