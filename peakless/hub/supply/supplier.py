"""The running supply: it publishes the tariff, holds each day's round and surveys the members' habits."""

import asyncio
import logging
from collections.abc import Collection, Mapping
from datetime import date, datetime
from itertools import count

from solver_core.community.allocation import User
from solver_core.community.messages import Needs, Opening, Prices, Rounds, Shared, Survey
from solver_core.community.pooling import Habits
from solver_core.community.rounds import ClearedRound, clear, user_of
from solver_core.market import wire
from solver_core.model import MINUTE
from solver_core.model.clock import DAY, on_day

from .. import members
from ..database import CommunityRecord
from ..database_worker import Clock, DatabaseWorker
from ..members import Member
from ..peer import Peer
from . import allocations, charging, pool, terms
from .inquiry import Inquiry
from .own_part import own_parts

_LOGGER = logging.getLogger(__name__)

ANSWER_SECONDS = 300
"""How long a round or a survey stays open. A home may need two minutes to reconnect, and then has to plan."""
PAUSE = 10 * MINUTE
"""The least time between two tries at a round, and between two surveys."""
LAST_TRY = 15 * MINUTE
"""No round is started later than this before its day."""
MOST_HOMES, MOST_LOADS = 1000, 5000
"""The limits of one round. Homes that answer after they are reached pay the tariff."""


class Supplier:
    """Announces nothing before it is stored. For privacy, declarations and single homes' habits are never stored."""

    def __init__(
        self, community: CommunityRecord, db_worker: DatabaseWorker, clock: Clock, peers: Mapping[int, Peer]
    ) -> None:
        self._community, self._db_worker, self._clock, self._peers = community, db_worker, clock, peers
        self._published: dict[Prices | Rounds, str] = {}
        """The tariff and the coming rounds, each with its text."""
        self._round: Inquiry[Needs] | None = None
        self._survey: Inquiry[Shared] | None = None
        self._surveys = count()
        self._tried_at: datetime | None = None
        self._surveyed_at: datetime | None = None
        self._has_newcomer = False

    async def enter(self, peer: Peer) -> None:
        """Send a new connection the tariff and its allocations, and any open round or survey."""
        self._has_newcomer = True
        for message, text in self._published.items():
            peer.send(_own_text(message, text, peer.member))
        if not self._published:
            await self.publish()
        await self._send_allocations([peer.member.id])
        for inquiry in (self._round, self._survey):
            if inquiry:
                inquiry.ask(peer)

    def receive(self, peer: Peer, answer: Needs | Shared) -> None:
        """Take an answer, or raise a ValueError. One that comes too late is dropped."""
        if isinstance(answer, Needs) and self._round:
            self._round.receive(peer, answer)
        elif isinstance(answer, Shared) and self._survey:
            self._survey.receive(peer, answer)

    async def publish(self) -> None:
        """Send the tariff and the coming rounds, if the organiser has changed them or a new day has begun."""
        now = self._clock()
        messages = await self._db_worker.do(terms.prices, now), await self._db_worker.do(terms.coming_rounds, now)
        news = [message for message in messages if message not in self._published]
        self._published = {message: wire.write(message) for message in messages}
        for message, text in self._published.items():
            if message in news:
                for peer in self._peers.values():
                    peer.send(_own_text(message, text, peer.member))
        if news:
            await self.send_bills(list(self._peers))

    async def send_bills(self, keys: Collection[int]) -> None:
        """Tell members what their month has come to."""
        self._send(await self._db_worker.do(charging.bills, keys, self._clock()))

    async def allocate_if_due(self) -> None:
        """Hold tomorrow's round. One that was missed, or had no outcome, is tried until the day is near."""
        community, now = self._community, self._clock()
        today = community.day_of(now)
        start = community.span_of_days(today).end
        if (rounds := (await self._db_worker.do(terms.terms_at, start)).rounds) is None:
            return
        is_due = on_day(today, rounds.held_at, community.zone) <= now < start - LAST_TRY
        if is_due and _is_ago(self._tried_at, now) and not await self._db_worker.do(allocations.has_round, start):
            self._tried_at = now
            await self.hold_round(today + DAY)

    async def hold_round(self, day: date, seconds: float = ANSWER_SECONDS) -> ClearedRound | None:
        """Ask for declarations, allocate the day, and tell each home its part."""
        community, span = self._community, self._community.span_of_days(day)
        if (rounds := (await self._db_worker.do(terms.terms_at, span.start)).rounds) is None:
            return None
        intervals, users = (span.end - span.start) // community.interval, dict[int, User]()
        opening = Opening(span.start, community.interval // MINUTE, intervals, rounds.alpha)

        def take(member: Member, needs: Needs) -> bool:
            if needs.start == opening.start and needs.least_wh:
                try:
                    loads = len(needs.loads) + sum(len(each.tasks) for each in users.values())
                    if len(users) >= MOST_HOMES or loads > MOST_LOADS:
                        raise ValueError(f"a round has at most {MOST_HOMES:,} homes and {MOST_LOADS:,} loads")
                    users[member.id] = user_of(needs, opening, member.name, member.most_wh(community.interval))
                except ValueError as error:
                    _LOGGER.warning("The declaration of %s for %s is refused: %s", member.name, day, error)
                    raise ValueError(f"the declaration for {day} is refused: {error}") from None
            return needs.start == opening.start

        self._round = Inquiry(opening, await self._members(span.start), take)
        await self._round.run(self._peers.values(), seconds)
        # The organiser may have changed the terms meanwhile.
        latest = await self._db_worker.do(terms.terms_at, span.start)
        if not users or latest.rounds is None:
            _LOGGER.info("Round for %s: no home takes part", day)
            return None
        is_billed = latest.is_billed
        cleared = await asyncio.to_thread(clear, latest.rounds, opening, users, community.zone, is_billed=is_billed)
        if not await self._db_worker.do(allocations.record, cleared, self._clock()):
            _LOGGER.warning("Round for %s: it is dropped, as its day has begun or its billing has changed", day)
            return None
        await self._send_allocations(users)
        await self.send_bills(users)
        _LOGGER.info("Round for %s: allocated among %d homes", day, len(users))
        return cleared

    async def survey_if_due(self) -> None:
        """Survey once a day, and sooner after a home has connected, which it does when its settings change."""
        now, last = self._clock(), self._surveyed_at
        if last is None or abs(now - last) >= DAY or (self._has_newcomer and _is_ago(last, now)):
            self._surveyed_at, self._has_newcomer = now, False
            await self.survey()

    async def survey(self, seconds: float = ANSWER_SECONDS) -> None:
        """Add up the habits of the members that share them, each as it comes in."""
        survey = Survey(next(self._surveys))
        total: Habits | None = None

        def take(_member: Member, shared: Shared) -> bool:
            nonlocal total
            if shared.number == survey.number and (habits := shared.habits):
                if not habits.is_one_home:
                    raise ValueError("the statistics are refused: they are beyond what one home can have")
                total = total + habits if total else habits
            return shared.number == survey.number

        self._survey = Inquiry(survey, await self._members(self._clock()), take)
        await self._survey.run(self._peers.values(), seconds)
        await self._db_worker.do(pool.keep, total, self._clock())

    async def _members(self, moment: datetime) -> list[int]:
        admitted = await self._db_worker.do(members.admitted, self._clock())
        return [each.id for each in admitted.values() if each.belongs_at(moment)]

    async def _send_allocations(self, keys: Collection[int]) -> None:
        self._send(await self._db_worker.do(allocations.current, keys, self._clock()))

    def _send(self, messages: Mapping[int, object]) -> None:
        for key, message in messages.items():
            if peer := self._peers.get(key):
                peer.send(wire.write(message))


def _own_text(message: Prices | Rounds, text: str, member: Member) -> str:
    """Leave out the times outside a membership, so that no home plans by terms that do not hold for it."""
    own: Prices | Rounds
    if isinstance(message, Prices):
        own = Prices(own_parts(message.tariff, member))
    else:
        # A round asks only those who are members when its day begins.
        own = Rounds(own_parts((day for day in message.days if member.belongs_at(day.start)), member))
    return text if own == message else wire.write(own)


def _is_ago(last: datetime | None, now: datetime) -> bool:
    """Tell whether the pause is over. A clock that was set back ends it too."""
    return last is None or not last <= now < last + PAUSE
