"""Runs one auction over the members' connections, on time whatever they do."""

import asyncio
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import datetime, timedelta

from solver_core.market import Auction, AuctionOutcome, AuctionSummary, Ladder, Position, wire
from solver_core.market.auction import MOST_ROUNDS
from solver_core.market.messages import Answer, Call, Declaration, Round

from .peer import Peer

AUCTION_SECONDS = 80.0
DECLARING, PATIENCE = 1 / 8, 1 / 16
"""The shares of that time for declaring positions, and for late sellers once no other wants to change its offer."""


class Auctioneer:
    """Asks the homes for their positions, and then the sellers for new offers, round by round.

    No round waits for longer than its share of the time left, so a slow seller cannot keep the price from falling.
    A late answer still counts. A seller that falls silent, leaves or sends an invalid offer is held to its last one.
    """

    def __init__(
        self, start: datetime, interval: timedelta, peers: Collection[Peer], seconds: float = AUCTION_SECONDS
    ) -> None:
        self.start, self._interval, self._seconds = start, interval, seconds
        self.positions: dict[int, Position] = {}
        self._peers = {peer.member.id: peer for peer in peers}
        self._auction: Auction[int] | None = None
        self._asked: dict[int, int] = {}
        """The round that each member owes an answer to. The call is round 0."""
        self._awaited: set[int] = set()
        self._news = asyncio.Event()

    async def run(self) -> AuctionOutcome[int]:
        """Call for positions, hold rounds until nobody moves, and clear."""
        clock = asyncio.get_running_loop().time
        deadline = clock() + self._seconds
        self._ask(self._peers, Call(self.start), 0)
        await self._wait(lambda: not self._awaited, clock() + DECLARING * self._seconds)
        self._asked.clear()
        self.positions = dict(sorted(self.positions.items()))
        if (ladder := Ladder.spanning([position.limits for position in self.positions.values()])) is None:
            return AuctionOutcome(AuctionSummary())

        auction = self._auction = Auction(self.positions, ladder)
        asked_at = clock()
        while auction.rounds < MOST_ROUNDS and clock() < deadline:
            if due := [key for key in auction.due if key in self._peers and key not in self._asked]:
                asked_at, share = clock(), (deadline - clock()) / (MOST_ROUNDS - auction.rounds)
                book = auction.next_round()
                self._ask(due, Round(self.start, auction.rounds, book), auction.rounds)
                await self._wait(lambda: not self._awaited, asked_at + share)
            elif not await self._anyone_late(min(asked_at + PATIENCE * self._seconds, deadline)):
                break
        self._asked.clear()
        return auction.outcome()

    def receive(self, peer: Peer, message: Declaration | Answer) -> None:
        """Take an answer, unless it is not asked for. Raise ValueError for one that is not allowed."""
        key, number = peer.member.id, message.number if isinstance(message, Answer) else 0
        if message.start != self.start or self._peers.get(key) is not peer or self._asked.get(key) != number:
            return
        try:
            self._take(peer, message)
        except ValueError:
            del self._peers[key]
            raise
        finally:
            self._answered(key)

    def leave(self, peer: Peer) -> None:
        """Wait no more for a connection that has ended."""
        if self._peers.get(key := peer.member.id) is peer:
            del self._peers[key]
            self._answered(key)

    def _take(self, peer: Peer, message: Declaration | Answer) -> None:
        if isinstance(message, Declaration):
            wh = message.position.demand_wh
        else:
            wh = message.move.offer.wh if message.move.offer else 0
        if wh > (most_wh := peer.member.most_wh(self._interval)):
            raise ValueError(f"{wh} Wh is more than the {most_wh} that this member's connection carries")
        if isinstance(message, Declaration):
            self.positions[peer.member.id] = message.position
        elif self._auction is None:
            raise ValueError("a call is answered with a declaration")
        else:
            self._auction.take(peer.member.id, message.move, message.number)

    def _ask(self, keys: Collection[int], question: Call | Round, number: int) -> None:
        text, self._awaited = wire.write(question), set(keys)
        for key in keys:
            self._asked[key] = number
            self._peers[key].ask(text)

    def _answered(self, key: int) -> None:
        self._asked.pop(key, None)
        self._awaited.discard(key)
        self._news.set()

    async def _anyone_late(self, until: float) -> bool:
        owing = len(self._asked)
        await self._wait(lambda: not owing or len(self._asked) < owing, until)
        return len(self._asked) < owing

    async def _wait(self, is_done: Callable[[], bool], until: float) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout_at(until):
                while not is_done():
                    self._news.clear()
                    await self._news.wait()
