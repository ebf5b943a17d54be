"""Asks all members one question, including those that connect while it is open."""

import asyncio
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import Generic, TypeVar

from solver_core.market import wire

from ..members import Member
from ..peer import Peer

A = TypeVar("A")


class Inquiry(Generic[A]):
    """An open question. `take` gets each answer, returns whether it is for this question, and may raise ValueError."""

    def __init__(self, question: object, members: Collection[int], take: Callable[[Member, A], bool]) -> None:
        self._question, self._awaited, self._take = wire.write(question), set(members), take
        self._complete = asyncio.Event()

    def ask(self, peer: Peer) -> None:
        """Ask a member, unless it has answered."""
        if peer.member.id in self._awaited:
            peer.ask(self._question)

    def receive(self, peer: Peer, answer: A) -> None:
        """Take a member's first answer. If that is refused, the member is not asked again."""
        is_answered = True
        try:
            is_answered = peer.member.id in self._awaited and self._take(peer.member, answer)
        finally:
            if is_answered:
                self._awaited.remove(peer.member.id)
            if not self._awaited:
                self._complete.set()

    async def run(self, peers: Iterable[Peer], seconds: float) -> None:
        """Return when all have answered, or the time is up."""
        for peer in peers:
            self.ask(peer)
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds if self._awaited else 0):
                await self._complete.wait()
        self._awaited.clear()
