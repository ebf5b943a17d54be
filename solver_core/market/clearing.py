"""Uniform-price clearing (5.18)-(5.24), with rationing, and with a limit price for each buyer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, NamedTuple

from .amounts import K

Exact = int | Fraction


class MarketOrder(NamedTuple):
    """Energy that is offered at a price or more, or wanted at a price or less. Any exact units will do."""

    price: Exact
    energy: Exact


@dataclass(frozen=True)
class Cleared(Generic[K]):
    """The one price, and what each offer sells at it."""

    price: Exact
    sold: Mapping[K, Fraction]


def clear(offers: Mapping[K, MarketOrder], bids: Iterable[MarketOrder], lowest: Exact) -> Cleared[K]:
    """Find the lowest price at which the offers cover all who would pay more.

    That is the price of the last offer taken or, if supply falls short, the limit of the first buyer who goes without.
    Cheaper offers sell everything, and those at the price share what is left in proportion. (5.23) pays them in full.
    """
    supply: dict[Exact, Exact] = {}
    demand: dict[Exact, Exact] = {}
    for totals, orders in ((supply, offers.values()), (demand, bids)):
        for order in orders:
            totals[order.price] = totals.get(order.price, 0) + order.energy

    cheaper: Exact = 0
    wanted: Exact = sum(demand.values())
    for price in sorted({lowest, *supply, *demand}):
        if cheaper + supply.get(price, 0) >= wanted - demand.get(price, 0):
            break
        cheaper += supply.get(price, 0)
        wanted -= demand.get(price, 0)
    share = min(Fraction(wanted - cheaper, supply.get(price) or 1), Fraction(1))
    sold = dict.fromkeys(offers, Fraction(0))
    for key, order in offers.items():
        if order.price < price:
            sold[key] = Fraction(order.energy)
        elif order.price == price:
            sold[key] = order.energy * share
    return Cleared(max(price, lowest), sold)
