"""Published prices by slot, and estimates for the slots that have none."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta, tzinfo
from itertools import pairwise
from statistics import fmean

from ..model import HOUR
from ..model.clock import DAY, SLOT, slot_start

REMEMBERED = 28 * DAY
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
        first, end = slot_start(now - REMEMBERED), slot_start(now + FORESEEN)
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
        """Return a price for every slot, or nothing if no price is known at all.

        An estimate is the mean of the known prices at that time of day or, failing that, of all known prices.
        """
        if not self.prices:
            return []
        by_clock: dict[time, list[float]] = defaultdict(list)
        for slot, price in self.prices.items():
            by_clock[slot.astimezone(zone).time()].append(price)
        overall = [fmean(self.prices.values())]

        def price_of(slot: datetime) -> SlotPrice:
            if slot in self.prices:
                return SlotPrice(slot, self.prices[slot], estimated=False)
            return SlotPrice(slot, fmean(by_clock.get(slot.astimezone(zone).time(), overall)), estimated=True)

        return [price_of(slot_start(start) + index * SLOT) for index in range(slots)]
