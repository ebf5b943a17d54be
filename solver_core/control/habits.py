"""What a home that has agreed to it tells its hub for the design of a tariff."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta, tzinfo
from statistics import fmean
from typing import Any, NamedTuple

from ..community.pooling import HOURS, Group, Habits, Use
from ..forecasting import habits, stays
from ..model import HOUR
from ..model.clock import DAY, SLOT, next_at
from .appliance import Appliance, State
from .car_needs import CarNeeds
from .car_state import CarState
from .flexible import FlexibleLoad
from .hot_water_needs import USE_TAKES, HotWaterNeeds
from .learner import Learner, LearnerState
from .moment import Mode, Moment
from .outlook import Outlook
from .programme import Programme
from .programme_state import ProgrammeState


class Request(NamedTuple):
    """One that was made, or that is made on every day. Without a deadline, it cannot wait."""

    at: datetime
    deadline: datetime | None
    kwh: float
    run_hours: float


def habits_of(appliances: Iterable[tuple[Appliance[Any], State]], outlook: Outlook, moment: Moment) -> Habits:
    """Sum up the requests of the last weeks, and the base load of the next 24 hours."""
    by_hour: list[list[float]] = [[] for _ in range(HOURS)]
    # A day on which the clocks change lacks an hour.
    for slot, kw in enumerate(outlook.base_load_kw[: (DAY + HOUR) // SLOT]):
        by_hour[outlook.scenario.horizon.edge(slot).astimezone(moment.zone).hour].append(max(kw, 0.0))
    usual_kw = fmean(kw for each in by_hour for kw in each)
    # What people do with an appliance by hand is not known.
    known = [(appliance, state) for appliance, state in appliances if state.mode is not Mode.MANUAL]
    uses = (use for appliance, state in known for use in _uses(appliance, state, moment))
    return Habits.of_home(tuple(round(fmean(each or [usual_kw]), 3) for each in by_hour), uses)


def _uses(appliance: Appliance[Any], state: State, moment: Moment) -> Iterator[Use]:
    now, zone, memory = moment.now, moment.zone, None
    if isinstance(appliance, Learner) and isinstance(state, LearnerState):
        group, requests, memory = Group.PROGRAMMES, list(_runs(appliance, state, zone)), habits.REMEMBERED
    elif isinstance(appliance, CarNeeds) and isinstance(state, CarState):
        group, requests, memory = Group.CARS, list(_stays(appliance, state, zone)), stays.REMEMBERED
    elif isinstance(appliance, FlexibleLoad):
        opens, hours = next_at(appliance.earliest, now, zone), appliance.daily_need / HOUR
        closes = next_at(appliance.finish_by, opens, zone)
        group, requests = Group.FLEXIBLE, [Request(opens, closes, appliance.power_kw * hours, hours)]
    elif isinstance(appliance, HotWaterNeeds):
        group, requests = Group.HOT_WATER, list(_baths(appliance, moment))
    else:
        return
    days = 1.0
    if memory and requests:
        days = max(min(now - min(each.at for each in requests), memory) / DAY, habits.FEWEST_DAYS)
        requests = [each for each in requests if now - each.at <= memory]
    if requests := [each for each in requests if each.kwh > 0]:
        yield _use(group if any(each.deadline for each in requests) else Group.FIXED, requests, days, zone)


def _runs(appliance: Learner[Any], state: LearnerState, zone: tzinfo) -> Iterator[Request]:
    usual = appliance.history(state).usual
    for start in state.starts:
        deadline = None
        if isinstance(appliance, Programme) and isinstance(state, ProgrammeState) and appliance.can_wait(state):
            deadline = next_at(appliance.finish_by, start, zone)
        yield Request(start, deadline, usual.kwh, usual.length / HOUR)


def _stays(car: CarNeeds, state: CarState, zone: tzinfo) -> Iterator[Request]:
    for stay in state.stays:
        yield Request(stay.arrived_at, car.next_departure(stay.arrived_at, zone), stay.kwh, stay.kwh / car.power_kw)


def _baths(tank: HotWaterNeeds, moment: Moment) -> Iterator[Request]:
    """After each use, the tank has until the next to make up for it and for its standing loss."""
    kwh = tank.kwh_a_use + tank.loss_kw * (DAY / HOUR) / tank.cop / len(tank.ready_at)
    for used in (next_at(clock, moment.now, moment.zone) for clock in tank.ready_at):
        ready = min(next_at(clock, used, moment.zone) for clock in tank.ready_at)
        yield Request(used + USE_TAKES, ready, kwh, kwh / tank.power_kw)


def _use(group: Group, requests: Sequence[Request], days: float, zone: tzinfo) -> Use:
    counts, slack_hours = [0.0] * HOURS, [0.0] * HOURS
    for each in requests:
        # A tariff that is the same on every day gives no reason to wait for longer than one.
        window = min(each.deadline - each.at, DAY) if each.deadline else timedelta()
        counts[hour := each.at.astimezone(zone).hour] += 1
        slack_hours[hour] += max(window / HOUR - each.run_hours, 0.0)

    def a_day(total: float) -> float:
        return round(total / days, 4)

    kwh, run_hours = sum(each.kwh for each in requests), sum(each.run_hours for each in requests)
    return Use(group, tuple(map(a_day, counts)), tuple(map(a_day, slack_hours)), a_day(kwh), a_day(run_hours))
