"""Tells each home why there are no auctions, and what it was left out of."""

from collections.abc import Callable, Mapping
from datetime import datetime
from weakref import WeakKeyDictionary

from solver_core.market import wire
from solver_core.market.messages import Pause
from solver_core.model import HOUR

from .database_worker import Clock, DatabaseWorker
from .exclusions import exclusions
from .peer import Peer

RECOUNT = 6 * HOUR
MOST_COUNTED_AT_ONCE = 20
"""A count reads two months of a member's entries, so a large hub takes its members in turn."""


class HubNotices:
    """Sends each connection its notices when they change. `pause` returns why auctions are paused, if they are."""

    def __init__(
        self, db_worker: DatabaseWorker, clock: Clock, peers: Mapping[int, Peer], pause: Callable[[], Pause]
    ) -> None:
        self._db_worker, self._clock, self._peers, self._pause = db_worker, clock, peers, pause
        self._told: WeakKeyDictionary[Peer, Pause] = WeakKeyDictionary()
        self._counted_at: WeakKeyDictionary[Peer, datetime] = WeakKeyDictionary()

    def recount(self, member: int) -> None:
        """Have a member's exclusions counted soon, as after an import."""
        if peer := self._peers.get(member):
            self._counted_at.pop(peer, None)

    async def send(self) -> None:
        """Tell the connections that are new, and those for which something has changed."""
        pause, now = self._pause(), self._clock()
        for peer in self._peers.values():
            if self._told.get(peer) != pause:
                self._told[peer] = pause
                peer.send(wire.write(pause))
        due = [peer for peer in self._peers.values() if self._is_due(peer, now)]
        for peer in due[:MOST_COUNTED_AT_ONCE]:
            self._counted_at[peer] = now
            peer.send(wire.write(await self._db_worker.do(exclusions, peer.member, now)))

    def _is_due(self, peer: Peer, now: datetime) -> bool:
        last = self._counted_at.get(peer)
        return last is None or abs(now - last) >= RECOUNT
