"""Who has shared how much in an interval, and who pays whom. It goes by the meters, never by what was promised."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import ROUND_FLOOR, Decimal

from .amounts import FINEST_PRICE, ZERO, K, LimitPrices, apportion, kwh

INTERVAL_MINUTES = (15, 30, 60)


def interval_start(moment: datetime, interval: timedelta) -> datetime:
    """Return the start of the interval that holds a moment. Intervals follow the hours of UTC."""
    return moment - timedelta(seconds=int(moment.timestamp()) % interval.seconds, microseconds=moment.microsecond)


@dataclass(frozen=True)
class Metered:
    """A member in one interval."""

    net_wh: int
    """Import less export, so that nobody trades with themselves."""
    limits: LimitPrices | None
    """A member whose limits are not known is left out."""
    awarded_wh: int = 0


@dataclass(frozen=True)
class MemberShare:
    """A member's part in one interval, or the sum of several."""

    bought_wh: int = 0
    sold_wh: int = 0
    amount: Decimal = ZERO
    """What it owes the others. What it is owed is negative."""
    gain: Decimal = ZERO
    """By how much it is better off than with the grid alone."""

    def __add__(self, other: "MemberShare") -> "MemberShare":
        bought_wh, sold_wh = self.bought_wh + other.bought_wh, self.sold_wh + other.sold_wh
        return MemberShare(bought_wh, sold_wh, self.amount + other.amount, self.gain + other.gain)

    def __sub__(self, other: "MemberShare") -> "MemberShare":
        return self + MemberShare(-other.bought_wh, -other.sold_wh, -other.amount, -other.gain)


def settle(price: Decimal | None, members: Mapping[K, Metered]) -> dict[K, MemberShare]:
    """Share an interval's energy among those whose limit the price keeps.

    Buyers get it in proportion to their use. Sellers first deliver what the auction awarded them, as far as their
    meters show it, and share any further demand in proportion to the rest of their export.
    """
    shares = dict.fromkeys(members, MemberShare())
    if price is None:
        return shares
    limits = {key: each.limits for key, each in members.items() if each.limits}
    used = {key: members[key].net_wh for key in limits if members[key].net_wh > 0 and price <= limits[key].buy}
    spare = {key: -members[key].net_wh for key in limits if members[key].net_wh < 0 and price >= limits[key].sell}
    shared_wh = min(sum(used.values()), sum(spare.values()))

    kept = {key: min(wh, members[key].awarded_wh) for key, wh in spare.items()}
    first = apportion(min(shared_wh, sum(kept.values())), kept)
    second = apportion(shared_wh - sum(first.values()), {key: wh - kept[key] for key, wh in spare.items()})
    for key, wh in apportion(shared_wh, used).items():
        shares[key] = MemberShare(bought_wh=wh, amount=price * kwh(wh), gain=(limits[key].buy - price) * kwh(wh))
    for key in spare:
        wh = first[key] + second[key]
        shares[key] = MemberShare(sold_wh=wh, amount=-price * kwh(wh), gain=(price - limits[key].sell) * kwh(wh))
    return shares


def fallback_price(members: Collection[Metered]) -> Decimal | None:
    """Price an interval in which no auction traded: the middle of the prices at which the most is shared."""
    used, spare = Counter[Decimal](), Counter[Decimal]()
    for each in members:
        if each.limits and each.net_wh > 0:
            used[each.limits.buy] += each.net_wh
        elif each.limits and each.net_wh < 0:
            spare[each.limits.sell] -= each.net_wh
    shared_wh, demand_wh, supply_wh = {}, used.total(), 0
    for price in sorted({*used, *spare}):
        supply_wh += spare[price]
        shared_wh[price] = min(supply_wh, demand_wh)
        demand_wh -= used[price]
    if not (most_wh := max(shared_wh.values(), default=0)):
        return None
    best = [price for price, wh in shared_wh.items() if wh == most_wh]
    return ((best[0] + best[-1]) / 2).quantize(FINEST_PRICE, ROUND_FLOOR)
