"""A summary of when a home uses its devices. If the owner agrees, the hub gets it to design a tariff from."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta, tzinfo
from statistics import fmean
from typing import Any

from ...community.pooling import HOURS, Group, GroupUse, Habits
from ...forecasting import habits
from ...model import HOUR
from ...model.clock import DAY, SLOT
from ..context import ControlContext
from ..devices.base.device import Device
from ..devices.base.past_requests import PastRequest, PastRequests
from ..devices.base.state import DeviceState
from ..devices.base.wishes import Mode
from ..scheduling.outlook import Outlook


def habits_of(
    devices: Iterable[tuple[Device[Any, Any], DeviceState]], outlook: Outlook, context: ControlContext
) -> Habits:
    """Sum up the requests of the last weeks, and the base load of the next 24 hours."""
    by_hour: list[list[float]] = [[] for _ in range(HOURS)]
    # A day on which the clocks change lacks an hour.
    for slot, kw in enumerate(outlook.base_load_kw[: (DAY + HOUR) // SLOT]):
        by_hour[outlook.scenario.horizon.edge(slot).astimezone(context.zone).hour].append(max(kw, 0.0))
    usual_kw = fmean(kw for each in by_hour for kw in each)
    # What people do with a device by hand is not known.
    known = [(device, state) for device, state in devices if state.mode is not Mode.MANUAL]
    uses = (use for device, state in known for use in _uses(device.past_requests(state, context), context))
    return Habits.of_home(tuple(round(fmean(each or [usual_kw]), 3) for each in by_hour), uses)


def _uses(past: PastRequests | None, context: ControlContext) -> Iterator[GroupUse]:
    """Yield one device's use on an average day, if it has any."""
    if past is None:
        return
    now, requests, days = context.now, past.requests, 1.0
    if past.remembered and requests:
        seen_for = min(now - min(each.at for each in requests), past.remembered)
        days = max(seen_for / DAY, habits.FEWEST_DAYS)
        requests = [each for each in requests if now - each.at <= past.remembered]
    requests = [each for each in requests if each.kwh > 0]
    if not requests:
        return
    can_wait = any(each.deadline for each in requests)
    yield _use(past.group if can_wait else Group.FIXED, requests, days, context.zone)


def _use(group: Group, requests: Sequence[PastRequest], days: float, zone: tzinfo) -> GroupUse:
    """Sum up the requests of some days by their local hour, with how long each could have waited."""
    counts, slack_hours = [0.0] * HOURS, [0.0] * HOURS
    for each in requests:
        # A tariff that is the same on every day gives no reason to wait for longer than one.
        window = min(each.deadline - each.at, DAY) if each.deadline else timedelta()
        hour = each.at.astimezone(zone).hour
        counts[hour] += 1
        slack_hours[hour] += max(window / HOUR - each.run_hours, 0.0)

    def per_day(total: float) -> float:
        return round(total / days, 4)

    kwh, run_hours = sum(each.kwh for each in requests), sum(each.run_hours for each in requests)
    return GroupUse(
        group, tuple(map(per_day, counts)), tuple(map(per_day, slack_hours)), per_day(kwh), per_day(run_hours)
    )
