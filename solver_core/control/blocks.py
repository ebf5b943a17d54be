"""A plan has one block rate. This makes it from the household's own and its community's."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from ..community.supply import Block
from ..forecasting.prices import SlotPrice
from ..model import BlockRate
from .household import Household


def block_rate(home: Household, prices: Sequence[SlotPrice], blocks: Mapping[datetime, Block]) -> BlockRate | None:
    """Return the block rate for some slots."""
    own = None if home.block_threshold_kw is None else Block(home.block_threshold_kw, home.block_surcharge_per_kwh)
    theirs = (block if (block := blocks.get(each.start)) and block.surcharge else None for each in prices)
    merged = [own.beside(block) if own else block for block in theirs]
    if not any(merged):
        return None
    return BlockRate(
        tuple(block.threshold_kw if block else 0.0 for block in merged),
        tuple(each.price + (block.surcharge if block else 0.0) for each, block in zip(prices, merged, strict=True)),
    )
