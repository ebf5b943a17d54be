"""The threshold that holds now. It is read from the plan, as the card's is, so that the two cannot differ."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from math import isclose

from homeassistant.util import dt as dt_util

from ..solver_core.community.messages import Rates
from ..solver_core.market.amounts import mean_kw
from ..solver_core.model import MINUTE
from ..solver_core.model.clock import SLOT
from .community import Community


class SetBy(StrEnum):
    """Where a threshold comes from."""

    ALLOCATION = "allocation"
    TARIFF = "tariff"
    CONTRACT = "contract"
    ROUND = "round"
    """On the evening of a round, the home keeps to what it had planned when it declared."""


@dataclass(frozen=True)
class Threshold:
    """The plan counts a surcharge per kWh on import above it."""

    kw: float
    surcharge: float
    set_by: SetBy
    is_billed: bool


def threshold_now(community: Community) -> Threshold | None:
    """Return the threshold that the plan follows in the present slot, if there is one."""
    outlook, now = community.loop.outlook, dt_util.utcnow()
    if outlook is None:
        return None
    slot = (now - outlook.scenario.horizon.start) // SLOT
    blocks = outlook.blocks
    if not 0 <= slot < len(blocks) or (block := blocks[slot]) is None:
        return None
    set_by, is_billed = _origin(community, block.threshold_kw, now)
    return Threshold(block.threshold_kw, round(block.surcharge, 8), set_by, is_billed)


def _origin(community: Community, kw: float, now: datetime) -> tuple[SetBy, bool]:
    """Return whose threshold it is, and whether it is billed. The plan has taken the lowest of those that hold."""
    supply = community.organiser.supply
    for set_by, rates in ((SetBy.ALLOCATION, supply.allocation_at(now)), (SetBy.TARIFF, supply.tariff_at(now))):
        if rates is not None and isclose(kw, _threshold_kw(rates, now)):
            return set_by, rates.is_billed
    if kw == community.loop.home.block_threshold_kw:
        return SetBy.CONTRACT, True
    return SetBy.ROUND, False


def _threshold_kw(rates: Rates, moment: datetime) -> float:
    return mean_kw(rates.at(moment).threshold_wh, rates.minutes * MINUTE)
