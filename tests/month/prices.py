"""The true prices, and the sensor that should show today's and, from 13:00, tomorrow's."""

import random
from datetime import UTC
from functools import lru_cache

from peakless.demo.prices import made_up, published_days
from solver_core.model.clock import slot_start

from .clock import BERLIN

SENSOR, FEE = "sensor.prices", 0.15


class Prices:
    def __init__(self, seed, clock):
        self.garble = None
        """A function from the days that are out, each a list, to the state and the list that the sensor shows."""
        self.days_shown = set()
        """Those that a running server could have read."""
        self._seed, self._clock, self._made_of, self._reading, self._days = seed, clock, None, None, []
        self._of_day = lru_cache(8)(self._made_up)

    def export_price(self, moment):
        return self._of_day(moment.astimezone(BERLIN).date())[slot_start(moment)]

    def are_known(self, moment):
        return moment.astimezone(BERLIN).date() in self.days_shown

    def reading(self, *, is_seen):
        """Return the sensor's state and attributes. They are the same object until there is news."""
        _, *days = published_days(self._clock.now, BERLIN)
        if self._made_of != (days, self.garble):
            self._made_of = days, self.garble
            true = [
                [{"start": at.isoformat(), "price": each} for at, each in self._of_day(day).items()] for day in days
            ]
            state, shown = self.garble(true) if self.garble else ("0.1", true)
            self._days = [day for day, each in zip(days, true, strict=True) if each in shown]
            prices = [each for day in shown for each in day]
            self._reading = state, {"unit_of_measurement": "EUR/kWh", "prices": prices} if prices else {}
        self.days_shown.update(self._days * is_seen)
        return self._reading

    def _made_up(self, day):
        """Some days are flat, and on others export costs money at noon and at night."""
        rng = random.Random(f"{self._seed} {day}")
        swing, mean = rng.uniform(0.5, 3), rng.uniform(0.04, 0.14)
        return {
            each.start.astimezone(UTC): round(mean + swing * (each.price - 0.1), 4) for each in made_up(day, BERLIN)
        }
