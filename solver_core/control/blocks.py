"""A plan has one block rate. This makes it from the household's own and its community's."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from ..community.supply import Block
from ..forecasting.prices import SlotPrice
from ..model import BlockRate
from .household import Household


def block_rate(home: Household, prices: Sequence[SlotPrice], blocks: Mapping[datetime, Block]) -> BlockRate | None:
    """Return the block rate for some slots. Where both have one, the lower threshold has the higher surcharge."""
    own = None if home.block_threshold_kw is None else Block(home.block_threshold_kw, home.block_surcharge_per_kwh)
    merged = [_merged(own, blocks.get(each.start)) for each in prices]
    if not any(merged):
        return None
    return BlockRate(
        tuple(block.threshold_kw if block else 0.0 for block in merged),
        tuple(each.price + (block.surcharge if block else 0.0) for each, block in zip(prices, merged, strict=True)),
    )


def _merged(own: Block | None, other: Block | None) -> Block | None:
    if other is None or not other.surcharge:
        return own
    return Block(min(own.threshold_kw, other.threshold_kw), max(own.surcharge, other.surcharge)) if own else other
