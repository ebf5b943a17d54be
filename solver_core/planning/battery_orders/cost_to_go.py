"""What the rest of the horizon costs. It is known at a few values of the state, and linear between them."""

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
    firsts = np.arange(0, costs.size, costs.shape[-1]).reshape(*costs.shape[:-1], 1)
    places = firsts + below
    return blend(costs.take(places), costs.take(places + 1), share)
