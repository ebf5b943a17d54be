"""Algorithm 5.1 for a whole street: plan, auction, plan again, live the hour, settle and learn."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from solver_core.market import AuctionSummary, MemberShare, Metered, Stance, fallback_price, settle, trade
from solver_core.market.messages import Line, Result
from solver_core.model import HOUR

from ..household import SLOTS
from .home import LIMITS, StudyHome
from .neighbour import StudyNeighbour


class StreetStrategy(Enum):
    """How the homes are run."""

    NONE = auto()
    """No plans and no market."""
    UNSTEERED = auto()
    """They plan at the grid's prices. They trade, but that changes only their bills."""
    STEERED = auto()
    """They plan at the prices that the market teaches them."""
    BUYING = auto()
    """They plan at the effective import price, but value all export at the feed-in price."""


@dataclass(frozen=True)
class Hour:
    """What each home's meter showed and what it got from the market, and the auction if there was one."""

    net_wh: Sequence[int]
    shares: Sequence[MemberShare]
    auction: AuctionSummary | None = None
    """None unless somebody came to sell and somebody to buy."""

    @classmethod
    def alone(cls, net_wh: Sequence[int]) -> "Hour":
        """Return an hour that is billed without a market."""
        return cls(net_wh, [MemberShare()] * len(net_wh))


def live(homes: Sequence[StudyHome], control: StreetStrategy, warm_up: int) -> list[Hour]:
    """Return the hours after the first `warm_up` days, which only homes that learn have to live through.

    Under every control, the batteries are empty when the counted days begin.
    """
    neighbours = [StudyNeighbour(home, heeds_selling=control is StreetStrategy.STEERED) for home in homes]
    learns = control in (StreetStrategy.STEERED, StreetStrategy.BUYING)
    hours = []
    for day in range(0 if learns else warm_up, len(homes[0].days)):
        for each in neighbours:
            each.begin(day, afresh=day == warm_up)
        for now in range(SLOTS):
            if control is StreetStrategy.NONE:
                hour = Hour.alone([_wh(each.live(now, each.uncontrolled(now))) for each in neighbours])
            else:
                start = homes[0].days[day].start + now * HOUR
                hour = _traded_hour(neighbours, start, now, learns=learns)
            if day >= warm_up:
                hours.append(hour)
    return hours


def _traded_hour(neighbours: Sequence[StudyNeighbour], start: datetime, now: int, *, learns: bool) -> Hour:
    limits = LIMITS[now]
    stances = {key: Stance.of_balance(limits, _wh(each.planned(now).grid_kw)) for key, each in enumerate(neighbours)}
    outcome = trade(stances)
    metered = {}
    for key, each in enumerate(neighbours):
        result = Result(start, outcome.summary, stances[key].demand_wh, outcome.awarded_wh.get(key, 0))
        if learns:
            each.expectation = each.expectation.with_result(result, limits)
        metered[key] = Metered(_wh(each.live(now, each.planned(now))), limits, result.awarded_wh)
    price = outcome.summary.price
    shares = settle(fallback_price(metered.values()) if price is None else price, metered)
    if learns:
        for key, each in enumerate(neighbours):
            share = shares[key]
            line = Line(start, metered[key].net_wh, share.bought_wh + share.sold_wh, share.gain, limits)
            each.expectation = each.expectation.with_line(line)
    is_held = any(each.seller for each in stances.values()) and any(each.demand_wh for each in stances.values())
    return Hour([each.net_wh for each in metered.values()], list(shares.values()), outcome.summary if is_held else None)


def _wh(kw: float) -> int:
    return round(1000 * kw)
