"""Algorithm 3.1: admit the requests, expect the sleeping load, solve, and hand each appliance its schedule.

It is run in every slot and on every change, and only the present slot of its answer is ever carried out.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import count
from math import ceil
from statistics import fmean
from typing import Any

from ..forecasting.prices import PriceBook, SlotPrice
from ..model import (
    HOUR,
    MINUTE,
    BlockRate,
    Horizon,
    Job,
    Method,
    MustRun,
    Plan,
    ProfileJob,
    Scenario,
    Span,
    Uninterruptible,
)
from ..model.clock import SLOT, slot_start
from ..planning import DEFAULT_TIME_LIMIT, plan
from .appliance import Appliance, State
from .moment import Moment
from .programme import FURTHEST_DEADLINE
from .schedule import Booking, Schedule

SHORTEST_HORIZON = 36 * HOUR
LONGEST_HORIZON = FURTHEST_DEADLINE + HOUR
ON_THE_DOT = timedelta(seconds=20)
"""A plan made this soon after a slot has begun counts the whole slot."""
WORTH_A_MOVE = 0.06
"""The share of the mean price that a run must save to be moved."""
HURRY = 1000
"""For a programme that is late, an hour's wait weighs this many times the mean price."""


class NoPricesError(LookupError):
    """No price is known, not even to estimate from."""


@dataclass(frozen=True, kw_only=True)
class Household:
    """A home's tariff, connection and choice of method."""

    fee_per_kwh: float = 0.0
    vat: float = 0.0
    """A share, such as 0.19, that is added to the price and the fee."""
    block_threshold_kw: float | None = None
    block_surcharge_per_kwh: float = 0.0
    import_limit_kw: float | None = None
    base_load_kw: float = 0.0
    method: Method = Method.EXACT
    time_limit: float = DEFAULT_TIME_LIMIT

    def import_prices(self, book: PriceBook, slots: int, moment: Moment) -> list[SlotPrice]:
        """Return what the home really pays, from the present slot on."""
        prices = book.series(moment.now, slots, moment.zone)
        return [replace(each, price=round((each.price + self.fee_per_kwh) * (1 + self.vat), 8)) for each in prices]


@dataclass(frozen=True)
class Outlook:
    """A plan, what it was made from, and each appliance's part of it."""

    scenario: Scenario
    plan: Plan
    prices: Sequence[SlotPrice]
    schedules: Mapping[str, Schedule]


@dataclass(frozen=True)
class _Admitted:
    owner: str
    job: Job
    is_next: bool
    ends_at: datetime | None


def replan(
    home: Household, appliances: Mapping[str, tuple[Appliance[Any], State]], book: PriceBook, moment: Moment
) -> Outlook:
    """Plan for appliances, given by any key with their state. This may take `home.time_limit` seconds."""
    start = slot_start(moment.now)
    now = start if moment.now - start < ON_THE_DOT else moment.now
    horizon = Horizon(start, SLOT / MINUTE, LONGEST_HORIZON // SLOT, now)
    prices = home.import_prices(book, horizon.slots, moment)
    if not prices:
        raise NoPricesError
    mean_price = max(fmean(abs(each.price) for each in prices[: SHORTEST_HORIZON // SLOT]), 1e-3)

    admitted: list[_Admitted] = []
    base_kw = [home.base_load_kw] * horizon.slots
    for key, (appliance, state) in appliances.items():
        demand = appliance.demand(state, horizon, moment)
        for slot, kw in enumerate(demand.sleeping_kw):
            base_kw[slot] += kw
        for is_next, job in (*((False, job) for job in demand.jobs), *((True, job) for job in demand.next_jobs)):
            name = _unused(f"{job.name[:150]} (next window)" if is_next else job.name[:150], admitted)
            kept = _worth_keeping(state.schedule, prices, horizon.window(job.earliest, job.deadline))
            steady = replace(job, name=name, planned=kept, move_cost_per_kwh=WORTH_A_MOVE * mean_price * bool(kept))
            admitted.append(_Admitted(key, steady, is_next, demand.pinned_until if isinstance(job, MustRun) else None))

    end = max([start + SHORTEST_HORIZON, *(each.job.deadline for each in admitted if each.job.deadline)])
    horizon = replace(horizon, slots=min(ceil((end - start) / SLOT), horizon.slots))
    prices = prices[: horizon.slots]
    scenario = _scenario(home, horizon, prices, base_kw, [each.job for each in admitted])
    result = plan(scenario, home.method, home.time_limit)

    # A programme that cannot end in time starts as soon as the connection has room or, if it never has, at once.
    for rescue in (
        lambda job: replace(job, deadline=None, planned=(), wait_cost_per_kwh_hour=HURRY * mean_price),
        lambda job: MustRun(name=job.name, profile_kw=job.profile_kw),
    ):
        late = [job for job in scenario.jobs if isinstance(job, Uninterruptible) and not result.jobs[job.name].slots]
        if late:
            scenario = replace(scenario, jobs=tuple(rescue(job) if job in late else job for job in scenario.jobs))
            result = plan(scenario, home.method, home.time_limit)

    schedules = {}
    for key in appliances:
        own = [each for each in admitted if each.owner == key]
        bookings = [booking for each in own for booking in _bookings(each, result, horizon, prices)]
        schedules[key] = Schedule(
            bookings=tuple(sorted(bookings, key=lambda booking: booking.span.start)),
            short_kwh=sum(result.jobs[each.job.name].unmet_kwh for each in own if not each.is_next),
            fresh_until=start + SLOT,
        )
    return Outlook(scenario, result, prices, schedules)


def _unused(name: str, admitted: Sequence[_Admitted]) -> str:
    taken = {each.job.name for each in admitted}
    return next(option for n in count(1) if (option := name if n == 1 else f"{name} ({n})") not in taken)


def _worth_keeping(schedule: Schedule | None, prices: Sequence[SlotPrice], window: range) -> tuple[Span, ...]:
    """Return the runs to stay with. One that was placed on an estimate is placed anew when its prices are out."""

    def prices_of(booking: Booking) -> list[SlotPrice]:
        return [
            prices[slot] for slot in window if slot_start(booking.span.start) <= prices[slot].start < booking.span.end
        ]

    bookings = [(booking, its) for booking in (schedule.bookings if schedule else ()) if (its := prices_of(booking))]
    if any(booking.estimated and not any(each.estimated for each in its) for booking, its in bookings):
        return ()
    return tuple(booking.span for booking, _ in bookings)


def _scenario(
    home: Household, horizon: Horizon, prices: Sequence[SlotPrice], base_kw: Sequence[float], jobs: Sequence[Job]
) -> Scenario:
    nothing = (0.0,) * horizon.slots
    block_rate = None
    if home.block_threshold_kw is not None:
        above = tuple(each.price + home.block_surcharge_per_kwh for each in prices)
        block_rate = BlockRate((home.block_threshold_kw,) * horizon.slots, above)
    return Scenario(
        horizon=horizon,
        import_price=tuple(each.price for each in prices),
        export_price=nothing,
        base_load_kw=tuple(base_kw[: horizon.slots]),
        pv_kw=nothing,
        import_limit_kw=home.import_limit_kw,
        block_rate=block_rate,
        jobs=tuple(jobs),
    )


def _bookings(admitted: _Admitted, result: Plan, horizon: Horizon, prices: Sequence[SlotPrice]) -> Iterator[Booking]:
    job, planned, hours = admitted.job, result.jobs[admitted.job.name], horizon.hours
    left = job.run_minutes * MINUTE if isinstance(job, ProfileJob) and job.run_minutes else LONGEST_HORIZON
    if admitted.ends_at is not None:
        if admitted.ends_at <= horizon.now:
            # An overdue run has room kept for it, but its end is anyone's guess.
            return
        left = admitted.ends_at - horizon.now
    # Each run's share of the job's cost goes by energy and price.
    weights = {slot: planned.power_kw[slot] * hours[slot] * prices[slot].price for slot in planned.slots}
    total_kwh = sum(planned.power_kw[slot] * hours[slot] for slot in planned.slots)
    extra_per_kwh = (planned.cost - sum(weights.values())) / total_kwh if total_kwh else 0.0
    for run in planned.runs:
        slots = horizon.window(run.start, run.end)
        kwh = sum(planned.power_kw[slot] * hours[slot] for slot in slots)
        end: datetime = min(run.end, run.start + left)
        left -= end - run.start
        yield Booking(
            span=Span(run.start, end),
            kwh=kwh,
            cost=sum(weights[slot] for slot in slots) + kwh * extra_per_kwh,
            estimated=any(prices[slot].estimated for slot in slots),
            is_next=admitted.is_next,
        )
