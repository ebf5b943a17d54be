"""The organiser's terms over time. Those of an interval that has been settled never change."""

import json
import sqlite3
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache
from typing import Any

from solver_core.community.charges import Rate
from solver_core.community.messages import DAYS_AHEAD, MOST_WH, Prices, Rates, Rounds
from solver_core.community.rounds import RoundTerms
from solver_core.community.tariff import Tariff, at_clock
from solver_core.market import interval_start
from solver_core.market.amounts import HIGHEST_PRICE, exact_price
from solver_core.model import HOUR, MINUTE, Span
from solver_core.model.clock import DAY

from ..database import CommunityRecord, Database, HubError, moment_of, seconds


@dataclass(frozen=True)
class Terms:
    """Where they are billed there is a tariff, since a member without an allocation has to pay something."""

    is_billed: bool = False
    """If not, the members keep their own retailers and the terms only steer."""
    tariff: Tariff | None = None
    rounds: RoundTerms | None = None


class TermsPeriod:
    """The terms from one moment on, or between two."""

    def __init__(
        self, sql: sqlite3.Connection, community: CommunityRecord, first: datetime, end: datetime | None = None
    ) -> None:
        query = """SELECT since, is_billed, tariff, rounds FROM terms WHERE (?2 IS NULL OR since < ?2)
            AND since >= coalesce((SELECT max(since) FROM terms WHERE since <= ?1), ?1) ORDER BY since"""
        rows = sql.execute(query, (seconds(first), end and seconds(end)))
        self.changes = {moment_of(since): _parsed(*columns) for since, *columns in rows}
        self._community, self._starts = community, list(self.changes)

    def at(self, moment: datetime) -> Terms:
        """Return the terms at a moment."""
        count = bisect_right(self._starts, moment)
        return self.changes[self._starts[count - 1]] if count else Terms()

    def rate_at(self, start: datetime) -> Rate | None:
        """Return the tariff's rate for an interval."""
        terms, local = self.at(start), start.astimezone(self._community.zone)
        if (tariff := terms.tariff) is None:
            return None
        price, block_price = (exact_price(at_clock(each, local)) for each in (tariff.price, tariff.block_price))
        threshold_wh = round(1000 * at_clock(tariff.threshold_kw, local) * (self._community.interval / HOUR))
        return Rate(price, block_price, threshold_wh, terms.is_billed)

    def spans(self, within: Span) -> Iterator[tuple[Span, Terms]]:
        """Yield the parts of a span for which terms have been set."""
        for since, until in zip(self._starts, [*self._starts[1:], within.end], strict=False):
            if (part := Span(max(since, within.start), min(until, within.end))).start < part.end:
                yield part, self.changes[since]


@lru_cache(maxsize=64)
def _parsed(is_billed: int, tariff: str | None, rounds: str | None) -> Terms:
    return Terms(
        bool(is_billed),
        Tariff.from_dict(json.loads(tariff)) if tariff else None,
        RoundTerms.from_dict(json.loads(rounds)) if rounds else None,
    )


def terms_at(database: Database, moment: datetime) -> Terms:
    """Return the terms at a moment."""
    with database.reading() as sql:
        return TermsPeriod(sql, database.community, moment, moment + MINUTE).at(moment)


def prices(database: Database, now: datetime) -> Prices:
    """Return the tariff as the homes are told of it. That changes only with the day, or with the terms."""
    community, step, parts = database.community, database.community.interval, []
    ahead = community.span_of_days(community.day_of(now), 1 + DAYS_AHEAD)
    with database.reading() as sql:
        timeline = TermsPeriod(sql, community, now, ahead.end)
    for span, terms in timeline.spans(ahead):
        if rates := [rate for start in span.starts(community.interval) if (rate := timeline.rate_at(start))]:
            series = zip(*((each.price, each.block_price, each.threshold_wh) for each in rates), strict=True)
            price, block_price, threshold_wh = series
            parts.append(Rates(span.start, step // MINUTE, price, block_price, threshold_wh, terms.is_billed))
    return Prices(tuple(parts))


def coming_rounds(database: Database, now: datetime) -> Rounds:
    """Return the days that are still to be allocated, as the homes are told of them."""
    community, step, days = database.community, database.community.interval, []
    with database.reading() as sql:
        timeline = TermsPeriod(sql, community, now)
        held = {start for (start,) in sql.execute("SELECT start FROM rounds WHERE start > ?", (seconds(now),))}
    for day in (community.span_of_days(community.day_of(now) + n * DAY) for n in range(1, 1 + DAYS_AHEAD)):
        if (terms := timeline.at(day.start)).rounds and seconds(day.start) not in held:
            price = terms.rounds.prices(day.starts(community.interval), community.zone)
            days.append(Rates(day.start, step // MINUTE, price, price, (0,) * len(price), terms.is_billed))
    return Rounds(tuple(days))


def unsettled_from(sql: sqlite3.Connection, community: CommunityRecord, now: datetime) -> datetime:
    """Return the first interval that is neither over nor settled."""
    present = interval_start(now, community.interval)
    query = "SELECT max(start) FROM entries WHERE start >= ? AND net_wh IS NOT NULL"
    (last,) = sql.execute(query, (seconds(present),)).fetchone()
    return present if last is None else moment_of(last) + community.interval


def change(database: Database, values: Mapping[str, Any], since: datetime | None, now: datetime) -> datetime:
    """Set some fields of the terms from a time on, each until it is next set to change, and return that time.

    A tariff or the rounds are ended for good. Without a time, it is the next midnight while members are billed, since
    they have planned by the present terms.
    """
    community = database.community
    with database.writing() as sql:
        timeline, usual = TermsPeriod(sql, community, now), now
        if timeline.at(now).is_billed:
            usual = community.span_of_days(community.day_of(now)).end
        start = max(interval_start(since or usual, community.interval), unsettled_from(sql, community, now))
        (allocated,) = sql.execute("SELECT max(until) FROM rounds WHERE until > ?", (seconds(start),)).fetchone()
        if allocated and values.get("is_billed", timeline.at(start).is_billed) != timeline.at(start).is_billed:
            start = moment_of(allocated)
            if since:
                first = community.day_of(start)
                raise HubError(f"--from: allocated days stay billed or not as they were; the first free day is {first}")
        old, later = timeline.at(start), {at: each for at, each in timeline.changes.items() if at > start}
        for at, before in {start: old, **later}.items():
            values = {
                name: to for name, to in values.items() if to is None or getattr(before, name) == getattr(old, name)
            }
            _check(terms := replace(before, **values), community, at)
            files = (each and json.dumps(each.to_dict()) for each in (terms.tariff, terms.rounds))
            sql.execute("REPLACE INTO terms VALUES (?, ?, ?, ?)", (seconds(at), terms.is_billed, *files))
    return start


def _check(terms: Terms, community: CommunityRecord, since: datetime) -> None:
    minutes, tariff = community.interval // MINUTE, terms.tariff
    if terms.is_billed and tariff is None:
        raise HubError(
            f"members would be billed without a tariff from {since.astimezone(community.zone):%Y-%m-%d %H:%M}, "
            "and it prices all that no allocation does; see `peakless hub publish-tariff`, or add --steer"
        )
    for each in (tariff, terms.rounds):
        if each and each.slot_minutes < minutes:
            raise HubError(f"slot_minutes: is {each.slot_minutes}, but this hub's intervals have {minutes}")
    if tariff and max(map(abs, tariff.price + tariff.block_price)) > HIGHEST_PRICE:
        raise HubError(f"a tariff's prices must be within ±{HIGHEST_PRICE}")
    if tariff and max(tariff.threshold_kw) > MOST_WH / 1000:
        raise HubError(f"threshold_kw: must be at most {MOST_WH / 1000:g}")
