"""What a household asks of its devices. The random numbers are seeded by the device and the date, so runs repeat."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo
from random import Random

from ..model import HOUR, Span
from ..model.clock import DAY, SLOT, next_at, on_day
from .setup import ApplianceSetup, CarSetup

SCATTER = 4
"""People are up to this many slots early or late."""
TRIPS = (0.5, 1.5)
"""The shortest and the longest trip, as shares of the usual one."""
EMPTYING = 2 * SLOT
"""The least time between one run of an appliance and the next request."""


@dataclass(frozen=True)
class HouseholdRequest:
    """Energy that is wanted from a time on, by a deadline."""

    span: Span
    kwh: float
    needs: timedelta
    """The least time that this takes."""

    @property
    def can_be_met(self) -> bool:
        """Whether there is time enough."""
        return self.span.start + self.needs <= self.span.end


def loads(appliance: ApplianceSetup, number: int, within: Span, zone: tzinfo) -> Iterator[HouseholdRequest]:
    """Yield the runs of the appliance with that place in the set-up."""
    kwh, free_at = sum(appliance.profile_kw) * (SLOT / HOUR), within.start
    for day in _days(within, zone):
        rng, usual = Random(f"appliance {number} {day}"), on_day(day, appliance.asked_at, zone)
        asked_at = usual + rng.randint(-SCATTER, SCATTER) * SLOT
        deadline = min(next_at(appliance.finish_by, max(asked_at, usual), zone), within.end)
        ends_at = asked_at + appliance.duration
        is_used_today = rng.random() < appliance.runs_per_week / 7
        if is_used_today and free_at <= asked_at and ends_at <= within.end:
            yield HouseholdRequest(Span(asked_at, deadline), kwh, appliance.duration)
            free_at = max(deadline, ends_at) + EMPTYING


def stays(car: CarSetup, within: Span, zone: tzinfo) -> Iterator[HouseholdRequest]:
    """Yield the times that the car is plugged in after a trip."""
    for day in _days(within, zone):
        if day.weekday() in car.days:
            rng, left_at = Random(f"car {day}"), on_day(day, car.leaves, zone)
            next_day = next(later for n in range(1, 8) if (later := day + n * DAY).weekday() in car.days)
            leaves_at = min(on_day(next_day, car.leaves, zone), within.end)
            back_at = max(next_at(car.returns, left_at, zone) + rng.randint(-SCATTER, SCATTER) * SLOT, left_at + SLOT)
            kwh = car.kwh_per_trip * rng.uniform(*TRIPS)
            if within.start <= back_at < leaves_at:
                yield HouseholdRequest(Span(back_at, leaves_at), kwh, kwh / car.charger_kw * HOUR)


def _days(span: Span, zone: tzinfo) -> Iterator[date]:
    first, last = (_day(each, zone) for each in (span.start - DAY, span.end))
    return (first + n * DAY for n in range((last - first).days + 1))


def _day(moment: datetime, zone: tzinfo) -> date:
    return moment.astimezone(zone).date()
