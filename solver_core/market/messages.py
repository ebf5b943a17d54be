"""What a hub and its members tell each other. A later version may add messages, and fields that have a default."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from enum import IntEnum, StrEnum

from ..model.clock import slot_start
from .amounts import LimitPrices, Signed, check_price
from .auction import AuctionSummary, Position, SellerMove
from .ladder import Depth
from .settlement import INTERVAL_MINUTES, MemberShare

JOIN_PATH = "/api/v1/join"
SOCKET_PATH = "/api/v1/socket"
MEMBERSHIP_PATH = "/api/v1/membership"
"""It answers 204 to a valid token."""
MOST_MESSAGE_BYTES = 32_768
MOST_READINGS = 96
"""In one message."""
OLDEST_READING = timedelta(days=45)


def _check_start(start: datetime) -> None:
    if start != slot_start(start):
        raise ValueError(f"an interval begins with a quarter hour, not at {start.isoformat()}")


class Goodbye(IntEnum):
    """Why the hub closes a websocket."""

    REVOKED = 4001
    REPLACED = 4002
    """The same member has connected again."""
    TOO_FAST = 4003
    TOO_SLOW = 4004
    """It does not read what it is sent."""


class JoinError(StrEnum):
    """Why the hub does not let a home in. It is the `error` of its answer."""

    BAD_CODE = "bad_code"
    OTHER_CURRENCY = "other_currency"
    TOO_MANY_TRIES = "too_many_tries"
    BAD_REQUEST = "bad_request"


@dataclass(frozen=True)
class Join:
    """A home redeems its invitation."""

    code: str
    currency: str


@dataclass(frozen=True)
class Joined:
    """The answer. The hub keeps only hashes of both secrets."""

    community: str
    token: str
    page_key: str
    """It opens the member's web page, and can do nothing else."""


# From the hub.


@dataclass(frozen=True)
class Welcome:
    """The first message on a connection."""

    membership: str
    """The same for as long as it is the same member of the same hub."""
    member: str
    invited_at: datetime
    currency: str
    interval_minutes: int
    most_wh: int
    """The most that the member may bid, offer or report for an interval."""
    community: str | None = None
    """The community's present name. An older hub sends none of the last three fields."""
    since: datetime | None = None
    """When the present period of the membership began, or the next will begin."""
    until: datetime | None = None
    """When it will end, if the organiser has set that."""

    def __post_init__(self) -> None:
        if self.interval_minutes not in INTERVAL_MINUTES:
            raise ValueError(f"an interval has 15, 30 or 60 minutes, not {self.interval_minutes}")


@dataclass(frozen=True)
class Call:
    """An auction opens, and asks for a `Declaration`."""

    start: datetime


@dataclass(frozen=True)
class Round:
    """Asks a seller for an `Answer`."""

    start: datetime
    number: int
    book: Depth


@dataclass(frozen=True)
class Result:
    """An auction is over, and stored."""

    start: datetime
    summary: AuctionSummary
    asked_wh: int = 0
    awarded_wh: int = 0
    """The member's own bid, and its own award."""

    def __post_init__(self) -> None:
        _check_start(self.start)
        for price in filter(None, (self.summary.price, self.summary.best_bid)):
            check_price(price)


@dataclass(frozen=True)
class Receipt:
    """The hub is done with these readings: each is on its disk, or is refused for good."""

    starts: tuple[datetime, ...]


@dataclass(frozen=True)
class Line:
    """What a member got out of one interval."""

    start: datetime
    net_wh: Signed
    shared_wh: int
    gain: Decimal
    limits: LimitPrices | None

    def __post_init__(self) -> None:
        _check_start(self.start)


@dataclass(frozen=True)
class Account:
    """A member's totals, which replace earlier ones, and its lines that may have changed."""

    total: MemberShare = field(default_factory=MemberShare)
    month: MemberShare = field(default_factory=MemberShare)
    lines: tuple[Line, ...] = ()


@dataclass(frozen=True)
class Pause:
    """Why the hub holds no auctions. It is sent on connecting and on each change; the defaults mean that it does."""

    missing_homes: int = 0
    """How many more homes have to connect."""
    cannot_write: bool = False
    """The hub could not store the last auction, as on a full disk."""


@dataclass(frozen=True)
class LeftOut:
    """In how many of a month's intervals a member could not share energy, by cause."""

    month: str
    """Such as 2027-01."""
    intervals: int
    """All those of the membership that are over."""
    no_reading: int = 0
    """Neither the home nor the operator has given one yet."""
    counted_as_zero: int = 0
    """The operator's data lacks them, and the organiser has closed them all the same."""
    no_limits: int = 0
    """There is a reading, but no limit price: the home has told none, and the organiser has set none."""
    beyond_limits: int = 0
    """The local price was above the buying limit, or below the selling limit."""


@dataclass(frozen=True)
class Exclusions:
    """The last month and the present one, each if the member was left out of any of it. It replaces the one before."""

    months: tuple[LeftOut, ...] = ()


@dataclass(frozen=True)
class Problem:
    """A message or a reading was refused."""

    cause: str


# From a member.


@dataclass(frozen=True)
class Declaration:
    """Answers a `Call`."""

    start: datetime
    position: Position


@dataclass(frozen=True)
class Answer:
    """Answers a `Round`."""

    start: datetime
    number: int
    move: SellerMove


@dataclass(frozen=True)
class Reading:
    """What a home's meter showed in an interval that has ended. None is unknown."""

    start: datetime
    import_wh: int | None
    export_wh: int | None
    limits: LimitPrices | None


@dataclass(frozen=True)
class Readings:
    """They are sent until a `Receipt` names them. The first for an interval counts."""

    readings: tuple[Reading, ...]

    def __post_init__(self) -> None:
        if len(self.readings) > MOST_READINGS:
            raise ValueError(f"a message holds at most {MOST_READINGS} readings")


MARKET_FROM_HUB = (Welcome, Call, Round, Result, Receipt, Account, Pause, Exclusions, Problem)
MARKET_FROM_MEMBER = (Declaration, Answer, Readings)
