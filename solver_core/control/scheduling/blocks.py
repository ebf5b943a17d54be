"""Merges the home's own block rate with its community's, since a plan can have only one."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from ...community.supply import Block
from ...forecasting.prices import SlotPrice
from ...model import BlockRate
from ..home_settings import HomeSettings


def block_rate(
    home: HomeSettings,
    prices: Sequence[SlotPrice],
    blocks: Mapping[datetime, Block],
    supplied: Collection[datetime] = (),
) -> BlockRate | None:
    """Return the block rate for some slots. The household's own does not hold in those that the organiser supplies."""
    own = None if home.block_threshold_kw is None else Block(home.block_threshold_kw, home.block_surcharge_per_kwh)
    merged = [_merged(None if each.start in supplied else own, blocks.get(each.start)) for each in prices]
    if not any(merged):
        return None
    return BlockRate(
        tuple(block.threshold_kw if block else 0.0 for block in merged),
        tuple(each.price + (block.surcharge if block else 0.0) for each, block in zip(prices, merged, strict=True)),
    )


def _merged(own: Block | None, theirs: Block | None) -> Block | None:
    if own is not None:
        return own.beside(theirs)
    if theirs is not None and theirs.surcharge:
        return theirs
    return None
