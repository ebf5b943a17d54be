"""A home's side of the protocol, with no connection in it: messages and readings go in, and messages come out."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime

from ..model import MINUTE, Span
from .amounts import LimitPrices
from .bidding import Stance, move
from .ladder import Ladder, Offer
from .learning import Expectation
from .messages import (
    MOST_READINGS,
    OLDEST_READING,
    Account,
    Answer,
    Call,
    Declaration,
    Reading,
    Readings,
    Receipt,
    Result,
    Round,
    Welcome,
)
from .metering import IntervalTally
from .settlement import MemberShare, interval_start


@dataclass(frozen=True, kw_only=True)
class Membership:
    """What a home keeps of its community. It is stored, so fields may be added but need a default."""

    welcome: Welcome | None = None
    expectation: Expectation = field(default_factory=Expectation)
    total: MemberShare | None = None
    month: MemberShare | None = None
    tally: IntervalTally | None = None
    outbox: tuple[Reading, ...] = ()
    """The readings that the hub has not acknowledged, oldest first."""


@dataclass
class _Bid:
    start: datetime
    stance: Stance
    ladder: Ladder | None = None
    standing: Offer | None = None


class Trader:
    """`stance_in` tells what the home expects of an interval, or None if it cannot say."""

    def __init__(self, state: Membership, stance_in: Callable[[Span], Stance | None]) -> None:
        self.state, self._stance_in = state, stance_in
        self._bid: _Bid | None = None

    def receive(self, message: object) -> object | None:
        """Take in a message of the hub, and return the reply."""
        match message:
            case Welcome():
                return self._welcomed(message)
            case Call(start):
                return self._declare(start)
            case Round():
                return self._answer(message)
            case Result():
                self._learn_from(message)
            case Receipt(starts):
                return self._acknowledged(starts)
            case Account(total, month, lines):
                expectation = self.state.expectation
                for line in lines:
                    expectation = expectation.with_line(line)
                self.state = replace(self.state, expectation=expectation, total=total, month=month)
        return None

    def count(self, now: datetime, grid_kw: float | None, limits: LimitPrices | None) -> bool:
        """Take in the meter, on each change and every few seconds. Return whether there is a new reading to send."""
        if (state := self.state).welcome is None:
            return False
        interval = state.welcome.interval_minutes * MINUTE
        tally = state.tally or IntervalTally(interval_start(now, interval), now, None, None)
        tally, reading = tally.counted(now, grid_kw, limits, interval)
        self.state = replace(state, tally=tally)
        if reading:
            self.queue(reading)
        return reading is not None

    def queue(self, *readings: Reading) -> None:
        """Keep readings until the hub has them. The clock may be wrong, so only their number drops any.

        An interval comes twice after the clock was set back. The reading that has measured more is then the better.
        """
        by_start = {each.start: each for each in sorted((*self.state.outbox, *readings), key=_measured_wh)}
        most = OLDEST_READING // self.state.expectation.interval
        self.state = replace(self.state, outbox=tuple(by_start[start] for start in sorted(by_start)[-most:]))

    def readings(self) -> Readings | None:
        """Return the oldest readings that wait. Sending them twice does no harm."""
        return Readings(self.state.outbox[:MOST_READINGS]) if self.state.outbox else None

    def _welcomed(self, welcome: Welcome) -> Readings | None:
        before, self._bid = self.state.welcome, None
        state = self.state if before and before.membership == welcome.membership else Membership()
        expectation = replace(state.expectation, interval=welcome.interval_minutes * MINUTE)
        self.state = replace(state, welcome=welcome, expectation=expectation)
        return self.readings()

    def _declare(self, start: datetime) -> Declaration | None:
        if (stance := self._stance(start)) is None:
            self._bid = None
            return None
        self._bid = _Bid(start, stance)
        return Declaration(start, stance.position)

    def _learn_from(self, result: Result) -> None:
        state, outbox = self.state, self.state.outbox
        stance = self._stance_taken(result.start)
        expectation = state.expectation.with_result(result, stance.limits if stance else None)
        if state.tally:
            # Readings that lie in the future by both the hub's clock and ours were taken while ours was ahead.
            to_come = max(result.start, state.tally.start)
            outbox = tuple(each for each in outbox if each.start < to_come)
        self.state = replace(state, expectation=expectation, outbox=outbox)

    def _acknowledged(self, starts: tuple[datetime, ...]) -> Readings | None:
        """Drop the readings that the hub has, and return the next. A receipt for none of ours gets no reply."""
        outbox = tuple(each for each in self.state.outbox if each.start not in starts)
        if len(outbox) == len(self.state.outbox):
            return None
        self.state = replace(self.state, outbox=outbox)
        return self.readings()

    def _stance_taken(self, start: datetime) -> Stance | None:
        """Return the stance with which the home has bid for an interval, or else its present one."""
        if self._bid and self._bid.start == start:
            return self._bid.stance
        return self._stance(start)

    def _stance(self, start: datetime) -> Stance | None:
        """Return the home's stance, within what the hub allows it."""
        welcome, interval = self.state.welcome, self.state.expectation.interval
        if welcome is None or (stance := self._stance_in(Span(start, start + interval))) is None:
            return None
        if seller := stance.seller:
            spare_wh = min(seller.spare_wh, welcome.most_wh)
            seller = replace(seller, spare_wh=spare_wh, extra_wh=min(seller.extra_wh, welcome.most_wh - spare_wh))
        return Stance(stance.limits, min(stance.demand_wh, welcome.most_wh), seller)

    def _answer(self, asked: Round) -> Answer | None:
        bid, ladder = self._bid, asked.book.ladder
        if bid is None or bid.start != asked.start or bid.stance.seller is None or bid.ladder not in (None, ladder):
            return None
        answer = move(bid.stance.seller, asked.book, bid.standing)
        bid.ladder, bid.standing = ladder, answer.offer
        return Answer(asked.start, asked.number, answer)


def _measured_wh(reading: Reading) -> int:
    return (reading.import_wh or 0) + (reading.export_wh or 0)
