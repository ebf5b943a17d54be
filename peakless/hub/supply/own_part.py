"""Cuts the organiser's rates down to a membership that begins or ends while they apply."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from solver_core.community.messages import Rates
from solver_core.community.rounds import PAYMENT_PLACES
from solver_core.model import MINUTE

from ..members import Member


def own_part(rates: Rates, member: Member) -> list[Rates]:
    """Return the stretches in which it is a member. An allocation's payment is shared out by their energy."""
    if member.belongs_throughout(rates.span):
        return [rates]
    step, parts = rates.minutes * MINUTE, []
    for belongs, run in groupby(range(len(rates.price)), lambda n: member.belongs_at(rates.start + n * step)):
        if belongs:
            numbers = list(run)
            parts.append(_stretch(rates, slice(numbers[0], numbers[-1] + 1)))
    return parts


def own_parts(stretches: Iterable[Rates], member: Member) -> tuple[Rates, ...]:
    """Return a member's part of several stretches."""
    return tuple(part for rates in stretches for part in own_part(rates, member))


def _stretch(rates: Rates, within: slice) -> Rates:
    payment, threshold_wh = rates.payment, rates.threshold_wh[within]
    if payment and (whole_wh := sum(rates.threshold_wh)):
        payment = round(payment * sum(threshold_wh) / whole_wh, PAYMENT_PLACES)
    return replace(
        rates,
        start=rates.start + within.start * rates.minutes * MINUTE,
        price=rates.price[within],
        block_price=rates.block_price[within],
        threshold_wh=threshold_wh,
        payment=payment,
    )
