"""Whether published prices can be true. A spike can: Australia's market reaches 20 AUD per kWh.

Limits are in euros per kWh, and are scaled to the currency by its order of magnitude.
"""

from collections.abc import Collection, Sequence
from statistics import median_low

from ..solver_core.forecasting.prices import PriceBook, Quote
from ..solver_core.model import HOUR
from ..solver_core.model.clock import DAY, SLOT
from .base import HIGHEST_PRICE
from .currencies import UNITS_PER_EURO

USUAL_EUROS = 0.15
BEYOND_ANY_MARKET_EUROS = 60
BEYOND_USUAL = 20
"""A price is impossible only if it is also this many times the usual one, since a currency may be misnamed."""
SLIP_FACTOR = 30
"""A wrong unit moves all prices by a factor of 100 or 1000, and a day's own prices may hide some of that."""
HIGH_EUROS, LOW_EUROS = 1.0, 0.01
"""Prices between these are ordinary, however far they have moved."""
LEAST_SLOTS = 6 * HOUR // SLOT
"""A spike may fill a list that is shorter than this."""


def typical(prices: Collection[float]) -> float:
    """Return the size of most prices, which a few hours of spikes do not move. It is 0 if there are none."""
    return median_low(map(abs, prices)) if prices else 0.0


def units_per_euro(currency: str, prices: Collection[float]) -> float | None:
    """Return a currency's order of magnitude. One that is not listed is judged by its prices, if there are any."""
    return UNITS_PER_EURO.get(currency) or typical(prices) / USUAL_EUROS or None


def highest_possible(quotes: Sequence[Quote], known: PriceBook, currency: str) -> float:
    """Return the size beyond which a price is a fault or a placeholder, such as 9999."""
    prices = known.prices.values() or [quote.price for quote in quotes]
    if (scale := units_per_euro(currency, prices)) is None:
        return HIGHEST_PRICE
    return min(max(BEYOND_ANY_MARKET_EUROS * scale, BEYOND_USUAL * typical(prices)), HIGHEST_PRICE)


def unit_slip(fresh: PriceBook, known: PriceBook, currency: str) -> tuple[float, float] | None:
    """Return the typical price before and now, if a whole list seems to have changed its unit and not its label.

    A list is compared with what was published for the same hours, so a day that is really dear or free never counts.
    Only where there are no such hours is it compared with the last day that is known.
    """
    if min(len(fresh.prices), len(known.prices)) < LEAST_SLOTS:
        return None
    old_slots = new_slots = sorted(fresh.prices.keys() & known.prices.keys())
    if len(old_slots) < LEAST_SLOTS:
        old_slots, new_slots = sorted(known.prices)[-(DAY // SLOT) :], sorted(fresh.prices)
    before = typical([known.prices[slot] for slot in old_slots])
    now = typical([fresh.prices[slot] for slot in new_slots])

    scale = units_per_euro(currency, known.prices.values()) or 1.0
    has_soared = now > SLIP_FACTOR * before and now > HIGH_EUROS * scale
    has_vanished = now < before / SLIP_FACTOR and now < LOW_EUROS * scale
    return (before, now) if has_soared or has_vanished else None
