"""The web page's figures: a month by day, the coming rates, and the last day's prices as bars."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby

from solver_core.community.charges import Charge, Rate
from solver_core.market import MemberShare, interval_start
from solver_core.market.amounts import ZERO, kwh, mean_kw
from solver_core.model.clock import DAY

from .database import CommunityRecord
from .statements import Statement


@dataclass
class DayVolume:
    """The community's volume is shown by day only. In one interval it can be a single home's load."""

    shared_wh: int = 0
    worth: Decimal = ZERO
    own: MemberShare = field(default_factory=MemberShare)
    charge: Charge = field(default_factory=Charge)

    @property
    def price(self) -> Decimal | None:
        """The mean, by energy."""
        return self.worth / kwh(self.shared_wh) if self.shared_wh else None


def days_of(statement: Statement, community: CommunityRecord) -> dict[date, DayVolume]:
    """Return the days of a month, the latest first."""
    days: dict[date, DayVolume] = defaultdict(DayVolume)
    for interval in statement.month.intervals:
        day = days[interval.start.astimezone(community.zone).date()]
        day.shared_wh += interval.shared_wh
        day.worth += (interval.price or ZERO) * kwh(interval.shared_wh)
    for entry in statement.entries:
        day = days[community.day_of(entry.start)]
        day.own, day.charge = day.own + entry.share, day.charge + entry.charge
    for payment in statement.payments:
        days[community.day_of(payment.allocation.start)].charge += payment.charge
    return dict(sorted(days.items(), reverse=True))


@dataclass(frozen=True)
class RateStretch:
    """Intervals in a row that have the same rate."""

    times: str
    rate: Rate
    threshold_kw: float


def stretches_of(rates: Mapping[datetime, Rate], community: CommunityRecord) -> dict[date, list[RateStretch]]:
    """Join rates, which are given in the order of time, within each day."""
    days, step = defaultdict(list), community.interval
    for (day, rate), run in groupby(rates, lambda start: (community.day_of(start), rates[start])):
        starts = list(run)
        first, end = (each.astimezone(community.zone) for each in (starts[0], starts[-1] + step))
        days[day].append(RateStretch(f"{first:%H:%M}-{end:%H:%M}", rate, mean_kw(rate.threshold_wh, step)))
    return days


@dataclass(frozen=True)
class Bar:
    """One interval's price, placed in percent of the chart."""

    label: str
    price: Decimal
    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Chart:
    """Bars from zero, and the hours to mark by their place."""

    bars: list[Bar]
    hours: dict[float, str]
    lowest: Decimal
    highest: Decimal


def price_chart(prices: Mapping[datetime, Decimal], community: CommunityRecord, now: datetime) -> Chart | None:
    """Lay out the 24 hours that end with the present interval; None if nothing was traded in them."""
    count, last = DAY // community.interval, interval_start(now, community.interval)
    starts = [last - back * community.interval for back in reversed(range(count))]
    if not (shown := [prices[start] for start in starts if start in prices]):
        return None
    top, bottom, width = max(*shown, ZERO), min(*shown, ZERO), 100 / count
    scale, bars, hours = 100 / float(top - bottom or 1), [], {}
    for index, start in enumerate(starts):
        local = start.astimezone(community.zone)
        if (price := prices.get(start)) is not None:
            y, height = float(top - max(price, ZERO)) * scale, float(abs(price)) * scale
            bars.append(Bar(f"{local:%H:%M}", price, index * width, y, 0.8 * width, height))
        if local.hour % 6 == 0 and local.minute == 0 and index * width < 90:
            hours[index * width] = f"{local:%H:%M}"
    return Chart(bars, hours, min(shown), max(shown))
