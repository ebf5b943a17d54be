"""The running market: who is connected, when an auction is held, and what each member is told."""

import asyncio
import logging
import sqlite3
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil
from time import monotonic

from aiohttp import WSCloseCode

from solver_core.community.messages import FROM_MEMBER, Needs, Shared
from solver_core.market import AuctionOutcome, Position, interval_start, wire
from solver_core.market.messages import (
    OLDEST_READING,
    Goodbye,
    Pause,
    Problem,
    Reading,
    Readings,
    Receipt,
    Result,
    Welcome,
)
from solver_core.model import HOUR, MINUTE
from solver_core.model.clock import DAY

from . import ledger, members, settling, statements
from .auctioneer import AUCTION_SECONDS, Auctioneer
from .database import Database
from .database_worker import Clock, DatabaseWorker
from .members import Member
from .notices import HubNotices
from .peer import Peer
from .periods import ALWAYS
from .supply.supplier import Supplier

_LOGGER = logging.getLogger(__name__)

LEAD = 2 * MINUTE
"""An auction opens this long before its interval, so that the homes can plan with its price."""
GATHERING_SECONDS = 5.0
"""How long the first auction waits once enough homes are connected, for others that are still reconnecting."""
CLOCK_SLACK = timedelta(seconds=60)
TICK_SECONDS = 1.0


@dataclass(frozen=True)
class _Auctioned:
    start: datetime
    positions: Mapping[int, Position]
    outcome: AuctionOutcome[int]
    seconds: float


class Exchange:
    """Holds the connections and the auctions. Nothing is announced or acknowledged before it is on the disk."""

    def __init__(self, database: Database, clock: Clock) -> None:
        self.community, self.clock, self.db_worker = database.community, clock, DatabaseWorker(database, clock)
        self.peers: dict[int, Peer] = {}
        self.supplier = Supplier(self.community, self.db_worker, clock, self.peers)
        self.notices = HubNotices(self.db_worker, clock, self.peers, self.pause)
        self._id = database.id
        self._auctioneer: Auctioneer | None = None
        self._active_homes = 0
        self._gathered_at: float | None = None
        self._unstored: _Auctioned | None = None
        """The last auction, while it cannot be written. Only the writing is tried again."""
        self._is_write_failing = False

    async def run(self) -> None:
        """Hold the auctions and rounds, keep the books and follow the organiser's changes, until cancelled."""
        supplier = self.supplier
        seldom = self.check_members, supplier.publish, supplier.allocate_if_due, supplier.survey_if_due
        often = self._trade_if_due, self.settle, self.notices.send
        await asyncio.gather(*(_repeat(duty, 1) for duty in often), *(_repeat(duty, 3) for duty in seldom))

    def pause(self) -> Pause:
        """Tell why no auctions are held, if so. They need half of the active homes, or a few would set the price."""
        start = self._next_auction()
        present = sum(1 for peer in self.peers.values() if peer.member.belongs_at(start))
        needed = max(2, ceil(self._active_homes / 2))
        return Pause(max(needed - present, 0), self._is_write_failing)

    async def close(self) -> None:
        """Close all connections."""
        await asyncio.gather(*(peer.close(WSCloseCode.GOING_AWAY) for peer in list(self.peers.values())))

    async def enter(self, peer: Peer) -> None:
        """Greet a connection, which replaces any earlier one of its member."""
        member, now = peer.member, self.clock()
        if earlier := self.peers.get(member.id):
            earlier.close(Goodbye.REPLACED)
        self.peers[member.id] = peer
        peer.send(wire.write(self._welcome(member)))
        for result in await self.db_worker.do(ledger.results, member.id, now):
            peer.send(wire.write(result))
        await self.supplier.enter(peer)
        await self._send_accounts({member.id: now - DAY})

    def leave(self, peer: Peer) -> None:
        """Forget a connection that has ended."""
        if self.peers.get(peer.member.id) is peer:
            del self.peers[peer.member.id]
        if self._auctioneer:
            self._auctioneer.leave(peer)

    async def receive(self, peer: Peer, text: str | bytes) -> None:
        """Act on a message. It can only ever concern the member whose connection it came on."""
        try:
            message = wire.read(text, FROM_MEMBER)
            if isinstance(message, Readings):
                await self._take_readings(peer, message.readings)
            elif isinstance(message, Needs | Shared):
                self.supplier.receive(peer, message)
            elif self._auctioneer:
                self._auctioneer.receive(peer, message)
        except ValueError as error:
            _complain(peer, str(error))
        except sqlite3.Error as error:
            _LOGGER.error("Readings could not be stored, and will be sent again: %s", error)
            _complain(peer, "the hub cannot store readings just now")

    async def hold_auction(self, start: datetime, seconds: float = AUCTION_SECONDS) -> AuctionOutcome[int]:
        """Auction an interval among those who are connected, and tell everyone the result."""
        began = monotonic()
        peers = [peer for peer in self.peers.values() if peer.member.belongs_at(start)]
        auctioneer = self._auctioneer = Auctioneer(start, self.community.interval, peers, seconds)
        try:
            outcome = await auctioneer.run()
        finally:
            self._auctioneer = None
        self._unstored = _Auctioned(start, auctioneer.positions, outcome, monotonic() - began)
        await self._announce(self._unstored)
        return outcome

    async def _announce(self, auctioned: _Auctioned) -> None:
        """Store an auction, and then tell everyone its result."""
        start, outcome = auctioned.start, auctioned.outcome
        try:
            await self.db_worker.do(ledger.record_auction, start, auctioned.positions, outcome)
        except sqlite3.Error:
            self._is_write_failing = True
            raise
        self._unstored, self._is_write_failing = None, False
        summary, asked_wh = outcome.summary, {key: each.demand_wh for key, each in auctioned.positions.items()}
        for key, peer in self.peers.items():
            peer.send(wire.write(Result(start, summary, asked_wh.get(key, 0), outcome.awarded_wh.get(key, 0))))
        _LOGGER.info(
            "Auction for %s: %s among %d homes; %s after %d rounds and %.1f s; a seller could still gain %.4f",
            f"{start.astimezone(self.community.zone):%H:%M}",
            "no trade" if summary.price is None else f"{summary.price.normalize():f} {self.community.currency}/kWh",
            *(summary.homes, summary.ending, summary.rounds, auctioned.seconds, summary.regret),
        )

    async def settle(self) -> None:
        """Settle the intervals that have new data, and send the members concerned their accounts."""
        for start in await self.db_worker.do(settling.stale_intervals, self.clock()):
            await self.db_worker.do(settling.settle_interval, start)
        news, oldest = await self.db_worker.do(settling.take_news), self.clock() - DAY
        for member, since in news.items():
            is_correction = since < self.clock() - 2 * HOUR
            if is_correction:
                self.notices.recount(member)
        await self._send_accounts(
            {member: max(since, oldest) for member, since in news.items() if member in self.peers}
        )

    async def check_members(self) -> None:
        """End the connections of removed members, and have those whose terms have changed connect anew."""
        peers = list(self.peers.values())
        now = self.clock()
        admitted = await self.db_worker.do(members.admitted, now)
        heard = (each for each in admitted.values() if each.seen_at and each.seen_at > now - DAY)
        self._active_homes = sum(1 for each in heard if each.belongs_at(now))
        for peer in peers:
            if peer.token_hash not in admitted:
                peer.close(Goodbye.REVOKED)
            elif admitted[peer.token_hash] != peer.member:
                peer.close(WSCloseCode.SERVICE_RESTART)

    def _welcome(self, member: Member) -> Welcome:
        community, period = self.community, member.period_at(self.clock())
        return Welcome(
            membership=f"{self._id}-{member.id}",
            member=member.name,
            invited_at=member.invited_at,
            currency=community.currency,
            interval_minutes=community.interval // MINUTE,
            most_wh=member.most_wh(community.interval),
            community=community.name,
            since=period.start,
            until=None if period.end == ALWAYS.end else period.end,
        )

    def _next_auction(self) -> datetime:
        return interval_start(self.clock() + LEAD, self.community.interval)

    async def _trade_if_due(self) -> None:
        """Hold the next auction, or one that was missed."""
        start = self._next_auction()
        if self._unstored and self._unstored.start == start:
            await self._announce(self._unstored)
            return
        if self.pause().missing_homes:
            self._gathered_at, self._is_write_failing = None, False
            return
        self._gathered_at = self._gathered_at or monotonic()
        if monotonic() - self._gathered_at >= GATHERING_SECONDS and not await self.db_worker.do(
            ledger.has_auction, start
        ):
            await self.hold_auction(start)

    async def _take_readings(self, peer: Peer, readings: Sequence[Reading]) -> None:
        now, interval = self.clock(), self.community.interval
        over = [each for each in readings if not CLOCK_SLACK < each.start + interval - now < OLDEST_READING]
        faults = [self._fault(peer, each, now) for each in over]
        await self.db_worker.store(
            peer.member.id, [each for each, fault in zip(over, faults, strict=True) if not fault]
        )
        peer.send(wire.write(Receipt(tuple(each.start for each in over))))
        if fault := next(filter(None, faults), None):
            _complain(peer, fault)
        elif len(over) < len(readings):
            _complain(peer, f"a reading is for an interval that is not over; the hub's clock shows {now:%H:%M} UTC")

    def _fault(self, peer: Peer, reading: Reading, now: datetime) -> str | None:
        interval, which = self.community.interval, f"the reading for {reading.start.isoformat()}"
        if reading.start != interval_start(reading.start, interval):
            return f"{which} does not begin with an interval"
        if abs(now - reading.start) > OLDEST_READING - interval:
            return f"{which} is more than {OLDEST_READING.days} days off the hub's clock"
        if not peer.member.belongs_at(reading.start):
            return f"{which} is outside this home's membership"
        if max(reading.import_wh or 0, reading.export_wh or 0) > peer.member.most_wh(interval):
            return f"{which} is beyond this member's {peer.member.most_kw:g} kW, which the organiser can raise"
        return None

    async def _send_accounts(self, since: dict[int, datetime]) -> None:
        if since:
            await self.supplier.send_bills(since)
            for member, account in (await self.db_worker.do(statements.accounts, since, self.clock())).items():
                if peer := self.peers.get(member):
                    peer.send(wire.write(account))


def _complain(peer: Peer, cause: str) -> None:
    shown = "".join(each if each.isprintable() else "?" for each in cause[: wire.LONGEST_TEXT])
    peer.send(wire.write(Problem(shown)))


async def _repeat(duty: Callable[[], Awaitable[None]], ticks: int) -> None:
    """Do something again and again. A failure, such as a full disk, is logged once and ends nothing."""
    is_failing = False
    while True:
        try:
            await duty()
            is_failing = False
        except Exception:
            if not is_failing:
                _LOGGER.exception("The hub has a fault, and keeps trying")
            is_failing = True
        await asyncio.sleep(ticks * TICK_SECONDS)
