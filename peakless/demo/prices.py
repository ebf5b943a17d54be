"""The demo's wholesale prices: made up, or real ones moved to today."""

import random
from collections.abc import Sequence
from datetime import date, datetime, time, tzinfo
from math import exp
from typing import Any

from solver_core.forecasting.prices import Quote
from solver_core.model.clock import DAY, SLOT, on_day

TOMORROW_IS_OUT = time(13)
PEAKS_AND_DIPS = ((3, -6), (8, 6), (13, -5), (19, 11))
"""The hour of each in a made-up day, and its height in cents above a level of 10."""


def made_up(day: date, zone: tzinfo) -> list[Quote]:
    """Return a day that is cheap at night and at noon, and dear at breakfast and dinner."""
    noise = random.Random(day.toordinal())
    start, end = on_day(day, time(), zone), on_day(day + DAY, time(), zone)
    quotes = []
    for slot in (start + index * SLOT for index in range((end - start) // SLOT)):
        hour = slot.astimezone(zone).hour + slot.minute / 60
        shape = sum(height * exp(-(((hour - at) / 2) ** 2)) for at, height in PEAKS_AND_DIPS)
        quotes.append(Quote(slot, slot + SLOT, (10 + shape + noise.uniform(-0.3, 0.3)) / 100))
    return quotes


class Replay:
    """Real prices, played from the latest day that has today's date, or else from the first, round and round."""

    def __init__(self, quotes: Sequence[Quote], today: date, zone: tzinfo) -> None:
        self._by_day: dict[date, list[Quote]] = {}
        for quote in quotes:
            self._by_day.setdefault(quote.start.astimezone(zone).date(), []).append(quote)
        # A file that was cut in another zone has a few hours of a day at either end.
        most = max(map(len, self._by_day.values()))
        self._days = [day for day, each in self._by_day.items() if len(each) >= most / 5]
        with_todays_date = [day for day in self._days if (day.month, day.day) == (today.month, today.day)]
        self.first_day = max(with_todays_date, default=self._days[0])
        self._today = today

    def __call__(self, day: date, zone: tzinfo) -> list[Quote]:
        """Return the prices that stand in for a day."""
        played = self._days[(self._days.index(self.first_day) + (day - self._today).days) % len(self._days)]
        shift = on_day(day, time(), zone) - on_day(played, time(), zone)
        end = on_day(day + DAY, time(), zone)
        moved = (Quote(quote.start + shift, quote.end + shift, quote.price) for quote in self._by_day[played])
        return [quote for quote in moved if quote.start < end]


def published_days(now: datetime, zone: tzinfo) -> list[date]:
    """Return yesterday, today and, in the afternoon, tomorrow."""
    local = now.astimezone(zone)
    days = [local.date() - DAY, local.date()]
    if local.time() >= TOMORROW_IS_OUT:
        days.append(local.date() + DAY)
    return days


def sensor_state(quotes: Sequence[Quote], now: datetime) -> dict[str, Any]:
    """Return the state of a price sensor like those of the price integrations."""
    prices = [
        {"start": each.start.isoformat(), "end": each.end.isoformat(), "price": round(each.price, 5)} for each in quotes
    ]
    state = next((round(each.price, 5) for each in quotes if each.start <= now < each.end), "unknown")
    attributes = {"friendly_name": "Wholesale price", "unit_of_measurement": "EUR/kWh", "prices": prices}
    return {"state": state, "attributes": attributes}
