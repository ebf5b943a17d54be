"""What a hub and its members tell each other about the organiser's supply, beside the market's messages."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal

from ..market import messages as market
from ..market.amounts import check_price
from ..market.settlement import INTERVAL_MINUTES
from ..model import MINUTE, Span
from ..model.clock import DAY
from .charges import Charge, Rate
from .pooling import Habits

DAYS_AHEAD = 4
"""The tariff is sent for today and this many more days, so it outlasts a hub that is down."""
MOST_LOADS = 24
MOST_WH = 10**6
"""In an interval."""


def _check_span(start: datetime, minutes: int, count: int, most: timedelta) -> None:
    if minutes not in INTERVAL_MINUTES or start.minute % 15 or start.second or start.microsecond:
        raise ValueError("intervals have 15, 30 or 60 minutes, and begin with a quarter hour")
    if not 0 < count <= most / (minutes * MINUTE):
        raise ValueError(f"there must be intervals, for less than {most.days} days")


@dataclass(frozen=True)
class Rates:
    """The rates of the intervals from `start` on."""

    start: datetime
    minutes: int
    price: tuple[Decimal, ...]
    block_price: tuple[Decimal, ...]
    threshold_wh: tuple[int, ...]
    is_billed: bool
    payment: Decimal | None = None
    """With one, the thresholds are an allocation."""

    def __post_init__(self) -> None:
        _check_span(self.start, self.minutes, len(self.price), (DAYS_AHEAD + 2) * DAY)
        for price, block_price, wh in zip(self.price, self.block_price, self.threshold_wh, strict=True):
            check_price(price)
            check_price(block_price)
            if block_price < price or wh > MOST_WH:
                raise ValueError(f"a block price is at least the price, and a threshold at most {MOST_WH} Wh")

    @property
    def span(self) -> Span:
        """The time that they cover."""
        return Span(self.start, self.start + len(self.price) * self.minutes * MINUTE)

    def at(self, moment: datetime) -> Rate:
        """Return the rate for a moment within them."""
        n, is_allocated = (moment - self.start) // (self.minutes * MINUTE), self.payment is not None
        return Rate(self.price[n], self.block_price[n], self.threshold_wh[n], self.is_billed, is_allocated)


# From the hub.


@dataclass(frozen=True)
class Prices:
    """The tariff, as far as there is one in the coming days. It replaces the one that was sent before."""

    tariff: tuple[Rates, ...] = ()


@dataclass(frozen=True)
class Allocations:
    """A member's allocations for today and tomorrow, which replace those that were sent before."""

    days: tuple[Rates, ...] = ()


@dataclass(frozen=True)
class Rounds:
    """The coming days whose round is still to be held, with the prices within an allocation and no threshold yet."""

    days: tuple[Rates, ...] = ()


@dataclass(frozen=True)
class Bill:
    """What a member's month with the organiser has come to."""

    month: Charge = field(default_factory=Charge)


@dataclass(frozen=True)
class Opening:
    """The round for a day opens, and asks for `Needs`."""

    start: datetime
    minutes: int
    intervals: int
    alpha: float
    """By how much the worth of a kWh falls with each further one, as in (2.7)."""

    def __post_init__(self) -> None:
        _check_span(self.start, self.minutes, self.intervals, 2 * DAY)


@dataclass(frozen=True)
class Survey:
    """Asks for `Shared`."""

    number: int


# From a member.


@dataclass(frozen=True)
class Load:
    """Energy that may be drawn in any of the day's intervals from `first` and before `end`."""

    wh: int
    first: int
    end: int
    most_wh: int
    """In one interval."""


@dataclass(frozen=True)
class Needs:
    """Answers an `Opening` with the declaration of (2.16). One without intervals declines."""

    start: datetime
    omega: float = 0.0
    least_wh: tuple[int, ...] = ()
    most_wh: tuple[int, ...] = ()
    """The bounds in each interval, without the loads."""
    loads: tuple[Load, ...] = ()

    def __post_init__(self) -> None:
        if len(self.loads) > MOST_LOADS:
            raise ValueError(f"a declaration has at most {MOST_LOADS} loads")


@dataclass(frozen=True)
class Shared:
    """Answers a `Survey`. One without habits declines."""

    number: int
    habits: Habits | None = None


FROM_HUB = (*market.MARKET_FROM_HUB, Prices, Allocations, Rounds, Bill, Opening, Survey)
FROM_MEMBER: tuple[type[market.Declaration | market.Answer | market.Readings | Needs | Shared], ...] = (
    *market.MARKET_FROM_MEMBER,
    Needs,
    Shared,
)
