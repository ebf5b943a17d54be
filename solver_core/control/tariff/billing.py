"""The parts of a contract that depend on the clock: network charges, and the interval that prices are billed in."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta, tzinfo
from math import ceil

from ...forecasting.prices import PriceBook, SlotPrice
from ...model.clock import SLOT, slot_start


@dataclass(frozen=True, kw_only=True)
class NetworkCharge:
    """A price per kWh between two local times. Equal times mean all day, and an earlier `closes` passes midnight."""

    price: float
    opens: time = time()
    closes: time = time()
    weekdays: tuple[int, ...] = tuple(range(7))
    months: tuple[int, ...] = tuple(range(1, 13))
    """Weekday and month are those on the calendar at the time of use, after midnight too."""

    def applies(self, local: datetime) -> bool:
        """Tell whether the slot that begins at a local time bears the charge."""
        if local.weekday() not in self.weekdays or local.month not in self.months:
            return False
        return is_between(local.time(), self.opens, self.closes)


def is_between(time_of_day: time, opens: time, closes: time) -> bool:
    """Tell whether a time is in a daily window. Equal ends mean all day, and an earlier `closes` passes midnight."""
    if opens < closes:
        return opens <= time_of_day < closes
    return time_of_day >= opens or time_of_day < closes


def billed_series(book: PriceBook, now: datetime, slots: int, zone: tzinfo, interval: timedelta) -> Sequence[SlotPrice]:
    """Return each slot's price as the mean of its interval, which is an estimate if any part of it is.

    Intervals follow the local clock, and the first also counts its slots that have passed.
    """
    size, start = interval // SLOT, slot_start(now)
    if size == 1:
        return book.series(start, slots, zone)
    passed = timedelta(minutes=start.astimezone(zone).minute) % interval // SLOT
    prices = book.series(start - passed * SLOT, ceil((passed + slots) / size) * size, zone)
    billed: list[SlotPrice] = []
    for first in range(0, len(prices), size):
        parts = prices[first : first + size]
        mean, estimated = sum(each.price for each in parts) / size, any(each.estimated for each in parts)
        billed += [SlotPrice(each.start, mean, estimated) for each in parts]
    return billed[passed : passed + slots]
