"""What a home that has agreed to it tells its hub for the design of a tariff."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta, tzinfo
from statistics import fmean
from typing import Any, NamedTuple

from ...community.pooling import HOURS, Group, GroupUse, Habits
from ...forecasting import habits, stays
from ...model import HOUR
from ...model.clock import DAY, SLOT, next_at
from ..context import ControlContext, Mode
from ..devices.base.device import Device, DeviceState
from ..devices.base.learner import Learner, LearnerState
from ..devices.car.needs import CarNeeds
from ..devices.car.state import CarState
from ..devices.flexible.flexible import FlexibleLoad
from ..devices.programme.programme import Programme
from ..devices.programme.state import ProgrammeState
from ..devices.tank.needs import USE_TAKES, TankNeeds
from ..scheduling.outlook import Outlook


class PastRequest(NamedTuple):
    """One that was made, or that is made on every day. Without a deadline, it cannot wait."""

    at: datetime
    deadline: datetime | None
    kwh: float
    run_hours: float


def habits_of(
    appliances: Iterable[tuple[Device[Any], DeviceState]], outlook: Outlook, context: ControlContext
) -> Habits:
    """Sum up the requests of the last weeks, and the base load of the next 24 hours."""
    by_hour: list[list[float]] = [[] for _ in range(HOURS)]
    # A day on which the clocks change lacks an hour.
    for slot, kw in enumerate(outlook.base_load_kw[: (DAY + HOUR) // SLOT]):
        by_hour[outlook.scenario.horizon.edge(slot).astimezone(context.zone).hour].append(max(kw, 0.0))
    usual_kw = fmean(kw for each in by_hour for kw in each)
    # What people do with an appliance by hand is not known.
    known = [(device, state) for device, state in appliances if state.mode is not Mode.MANUAL]
    uses = (use for device, state in known for use in _uses(device, state, context))
    return Habits.of_home(tuple(round(fmean(each or [usual_kw]), 3) for each in by_hour), uses)


def _uses(device: Device[Any], state: DeviceState, context: ControlContext) -> Iterator[GroupUse]:
    now, zone, memory = context.now, context.zone, None
    if isinstance(device, Learner) and isinstance(state, LearnerState):
        group, requests, memory = Group.PROGRAMMES, list(_runs(device, state, zone)), habits.REMEMBERED
    elif isinstance(device, CarNeeds) and isinstance(state, CarState):
        group, requests, memory = Group.CARS, list(_stays(device, state, zone)), stays.REMEMBERED
    elif isinstance(device, FlexibleLoad):
        opens, hours = next_at(device.earliest, now, zone), device.daily_need / HOUR
        closes = next_at(device.finish_by, opens, zone)
        group, requests = Group.FLEXIBLE, [PastRequest(opens, closes, device.power_kw * hours, hours)]
    elif isinstance(device, TankNeeds):
        group, requests = Group.HOT_WATER, list(_baths(device, context))
    else:
        return
    days = 1.0
    if memory and requests:
        days = max(min(now - min(each.at for each in requests), memory) / DAY, habits.FEWEST_DAYS)
        requests = [each for each in requests if now - each.at <= memory]
    if requests := [each for each in requests if each.kwh > 0]:
        yield _use(group if any(each.deadline for each in requests) else Group.FIXED, requests, days, zone)


def _runs(device: Learner[Any], state: LearnerState, zone: tzinfo) -> Iterator[PastRequest]:
    usual = device.history(state).usual
    for start in state.starts:
        deadline = None
        if isinstance(device, Programme) and isinstance(state, ProgrammeState) and device.can_wait(state):
            deadline = next_at(device.finish_by, start, zone)
        yield PastRequest(start, deadline, usual.kwh, usual.length / HOUR)


def _stays(car: CarNeeds, state: CarState, zone: tzinfo) -> Iterator[PastRequest]:
    for stay in state.stays:
        yield PastRequest(stay.arrived_at, car.next_departure(stay.arrived_at, zone), stay.kwh, stay.kwh / car.power_kw)


def _baths(tank: TankNeeds, context: ControlContext) -> Iterator[PastRequest]:
    """After each use, the tank has until the next to make up for it and for its standing loss."""
    kwh = tank.kwh_a_use + tank.loss_kw * (DAY / HOUR) / tank.cop / len(tank.ready_at)
    for used in (next_at(clock, context.now, context.zone) for clock in tank.ready_at):
        ready = min(next_at(clock, used, context.zone) for clock in tank.ready_at)
        yield PastRequest(used + USE_TAKES, ready, kwh, kwh / tank.power_kw)


def _use(group: Group, requests: Sequence[PastRequest], days: float, zone: tzinfo) -> GroupUse:
    counts, slack_hours = [0.0] * HOURS, [0.0] * HOURS
    for each in requests:
        # A tariff that is the same on every day gives no reason to wait for longer than one.
        window = min(each.deadline - each.at, DAY) if each.deadline else timedelta()
        counts[hour := each.at.astimezone(zone).hour] += 1
        slack_hours[hour] += max(window / HOUR - each.run_hours, 0.0)

    def a_day(total: float) -> float:
        return round(total / days, 4)

    kwh, run_hours = sum(each.kwh for each in requests), sum(each.run_hours for each in requests)
    return GroupUse(group, tuple(map(a_day, counts)), tuple(map(a_day, slack_hours)), a_day(kwh), a_day(run_hours))
