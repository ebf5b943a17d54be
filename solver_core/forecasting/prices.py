"""Published prices by slot, and estimates for the slots that have none."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from functools import cached_property
from itertools import pairwise
from statistics import fmean

from ..model import HOUR
from ..model.clock import DAY, SLOT, slot_start
from .past import Slots
from .price_pattern import PricePattern

REMEMBERED = 28 * DAY
TRUSTED = 7 * DAY
FORESEEN = 4 * DAY


@dataclass(frozen=True)
class Quote:
    """A price per kWh as its source gives it, for any length of time."""

    start: datetime
    end: datetime
    price: float


def implied_ends(starts: Iterable[datetime]) -> dict[datetime, datetime]:
    """Return when each period ends, in order of time, where a source gives only the starts.

    One lasts as long as the shorter of the steps on either side of it, so that a gap stays one. Alone, it is an hour.
    """
    ordered = sorted(starts)
    steps = [later - start for start, later in pairwise(ordered)]
    return {start: start + min(steps[max(n - 1, 0) : n + 1], default=HOUR) for n, start in enumerate(ordered)}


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

    def merged(self, quotes: Iterable[Quote], now: datetime) -> "PriceBook":
        """Take in quotes, which replace older prices. Several within one slot count by their time."""
        first = slot_start(now - REMEMBERED)
        # The end moves once a day. If it moved with every slot, a long forecast would seem to bring news each time.
        end = slot_start(now + FORESEEN).replace(hour=0, minute=0) + DAY
        parts: dict[datetime, list[tuple[float, float]]] = defaultdict(list)
        for quote in quotes:
            slot = max(slot_start(quote.start), first)
            while slot < min(quote.end, end):
                overlap = min(quote.end, slot + SLOT) - max(quote.start, slot)
                if overlap > timedelta():
                    parts[slot].append((quote.price, overlap / SLOT))
                slot += SLOT
        fresh = {slot: round(fmean(*zip(*each, strict=True)), 8) for slot, each in parts.items()}
        kept = {slot: price for slot, price in sorted({**self.prices, **fresh}.items()) if slot >= first}
        return PriceBook(kept, self.export)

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
