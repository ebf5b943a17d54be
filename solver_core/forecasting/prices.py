"""Published prices by slot, and estimates for the slots that have none."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from itertools import pairwise
from operator import attrgetter, itemgetter
from statistics import fmean

from ..model import HOUR
from ..model.clock import DAY, SLOT, slot_start
from .past import Slots
from .price_pattern import PricePattern

REMEMBERED = 28 * DAY
TRUSTED = 7 * DAY
"""Prices are estimated for no longer than this after the last published one."""
FORESEEN = 4 * DAY
"""How far ahead published prices are kept, up to the end of that day."""
PRICE_DIGITS = 8


@dataclass(frozen=True)
class Quote:
    """A price per kWh as its source gives it, for any length of time."""

    start: datetime
    end: datetime
    price: float


def implied_ends(starts: Iterable[datetime]) -> dict[datetime, datetime]:
    """Return when each period ends, in order of time, where a source gives only the starts.

    A period lasts until the next one starts, unless that step is a gap in the list. Then, and at the end of the list,
    it is as long as the period before it. Alone, it is an hour.
    """
    ordered = sorted(starts)
    steps = [later - start for start, later in pairwise(ordered)]
    length = _first_length(steps)
    ends = {}
    for n, start in enumerate(ordered):
        if n < len(steps) and not _is_gap(steps[n], length, steps[n + 1 : n + 3]):
            length = steps[n]
        ends[start] = start + length
    return ends


def _first_length(steps: Sequence[timedelta]) -> timedelta:
    """Return the length to assume before the first period. A first step of over an hour may be a gap already."""
    if not steps:
        return HOUR
    return steps[0] if steps[0] <= HOUR else min(steps[:2])


def _is_gap(step: timedelta, length_before: timedelta, next_steps: Sequence[timedelta]) -> bool:
    """Tell a gap from a list that goes on in longer periods, as from 5 minutes to 30."""
    if step <= length_before:
        return False
    if step <= HOUR:
        return not next_steps or min(next_steps) < step
    return list(next_steps) != [step, step]


def _uncovered(quote: Quote, others: Sequence[Quote]) -> list[Quote]:
    """Return the parts of a quote for which there is no other. The others are in order, and do not overlap."""
    parts, start = [], quote.start
    for index in range(bisect_right(others, start, key=attrgetter("end")), len(others)):
        other = others[index]
        if other.start >= quote.end:
            break
        if start < other.start:
            parts.append(Quote(start, other.start, quote.price))
        start = other.end
    if start < quote.end:
        parts.append(Quote(start, quote.end, quote.price))
    return parts


def combined(lists: Iterable[Sequence[Quote]]) -> list[Quote]:
    """Join lists of prices into one that is in order. Where they overlap, the earlier list holds."""
    kept: list[Quote] = []
    for quotes in lists:
        fresh = [part for quote in quotes for part in _uncovered(quote, kept)]
        for part in fresh:
            insort(kept, part, key=attrgetter("start"))
    return kept


@dataclass(frozen=True)
class SlotPrice:
    """The price per kWh of the slot that begins at `start`."""

    start: datetime
    price: float
    estimated: bool


@dataclass(frozen=True)
class PriceBook:
    """The published prices of the last four weeks and the days ahead, by the start of their slot in UTC."""

    prices: Mapping[datetime, float] = field(default_factory=dict)
    export: "PriceBook | None" = None
    """What export earns, if the source publishes that too."""
    parts: Mapping[datetime, Sequence[Quote]] = field(default_factory=dict)
    """The shorter periods of the slots that have any. A source may drop each as soon as it is over."""

    def merged(self, quotes: Iterable[Quote], now: datetime) -> "PriceBook":
        """Take in quotes, which replace older prices for the time that they cover. A slot has the mean of its parts."""
        first = slot_start(now - REMEMBERED)
        # The end moves once a day. If it moved with every slot, a long forecast would seem to bring news each time.
        end = slot_start(now + FORESEEN).replace(hour=0, minute=0) + DAY
        prices, parts = dict(self.prices), dict(self.parts)
        for slot, fresh in _by_slot(quotes, first, end).items():
            if len(fresh) == 1 and fresh[0].start <= slot and fresh[0].end - slot >= SLOT:
                # This is the usual case, and the whole list comes again in every slot.
                prices[slot] = round(float(fresh[0].price), PRICE_DIGITS)
                parts.pop(slot, None)
                continue
            joined = combined([[_within(slot, quote) for quote in fresh], self._quotes_in(slot)])
            prices[slot] = _mean(joined)
            if joined[0].end - joined[0].start < SLOT:
                parts[slot] = joined
            else:
                parts.pop(slot, None)
        return PriceBook(
            {slot: price for slot, price in sorted(prices.items(), key=itemgetter(0)) if slot >= first},
            self.export,
            {slot: each for slot, each in parts.items() if slot >= first},
        )

    def as_at(self, moment: datetime) -> "PriceBook":
        """Return a book in which a moment's slot has the price of that very moment. It is this one if none differs."""
        slot, book = slot_start(moment), self
        for part in self.parts.get(slot, ()):
            if part.start <= moment < part.end:
                book = PriceBook({slot: part.price}, self.export)
        if self.export is not None and (export := self.export.as_at(moment)) is not self.export:
            book = replace(book, export=export)
        return book

    def series(self, start: datetime, slots: int, zone: tzinfo) -> Sequence[SlotPrice]:
        """Return a price for every slot, or nothing if the last one that is known is more than a week old."""
        first = slot_start(start)
        if self._last is None or self._last < first - TRUSTED:
            return []
        ahead = Slots.between(first, first + slots * SLOT, zone)
        published = [self.prices.get(slot) for slot in ahead.starts]
        estimates = self._pattern(zone).over(ahead) if None in published else ()
        return [
            SlotPrice(slot, estimates[n] if price is None else price, price is None)
            for n, (slot, price) in enumerate(zip(ahead.starts, published, strict=True))
        ]

    def _quotes_in(self, slot: datetime) -> Sequence[Quote]:
        """Return what is known of a slot. After a restart, that is only its mean."""
        if slot in self.parts:
            return self.parts[slot]
        if slot in self.prices:
            return [Quote(slot, slot + SLOT, self.prices[slot])]
        return []

    def _pattern(self, zone: tzinfo) -> PricePattern:
        if zone not in self._patterns:
            self._patterns[zone] = PricePattern(self.prices, zone)
        return self._patterns[zone]

    @cached_property
    def _last(self) -> datetime | None:
        return max(self.prices, default=None)

    @cached_property
    def _patterns(self) -> dict[tzinfo, PricePattern]:
        return {}


def _by_slot(quotes: Iterable[Quote], first: datetime, end: datetime) -> dict[datetime, list[Quote]]:
    """List the quotes that reach into each of the slots from `first` up to `end`."""
    found = defaultdict(list)
    for quote in quotes:
        since, until = max(quote.start.astimezone(UTC), first), min(quote.end.astimezone(UTC), end)
        if since >= until:
            continue
        slot = slot_start(since)
        while slot < until:
            found[slot].append(quote)
            slot += SLOT
    return found


def _within(slot: datetime, quote: Quote) -> Quote:
    """Cut a quote at the edges of a slot."""
    return Quote(max(quote.start, slot), min(quote.end, slot + SLOT), quote.price)


def _mean(quotes: Sequence[Quote]) -> float:
    """Return the mean price, in which each quote counts by its length."""
    lengths = [(quote.end - quote.start) / SLOT for quote in quotes]
    return round(fmean([quote.price for quote in quotes], lengths), PRICE_DIGITS)
