"""What a tank asks of the planner, and how it reads its runs from the plan."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Self

from ....model import HOUR, MINUTE, Heating, Span, Target
from ....model.frozen import replace
from ...scheduling.bookings import RunBooker
from ...scheduling.demand import LoadDemand
from ...scheduling.forecast import Forecast, added_up
from ...scheduling.schedule import Schedule
from ...scheduling.solved import AdmittedJob, SolvedPlan
from .reasons import HeatingReasons
from .state import TankSchedule

SHORTEST_RUN = 2 * MINUTE
BOOST_IS_SETTLED = 3 * HOUR
"""A boost that is due within this time is not moved any more."""
AMPLE_SUN_KW = 2
"""With more spare sun than this, a boost costs what export would have earned."""


@dataclass(frozen=True, kw_only=True)
class Boost:
    """A level that a tank has to reach once, at whichever time within a span is cheapest."""

    within: Span
    kwh: float
    slots: int
    """How long the heating takes."""


@dataclass(frozen=True)
class TankDemand(LoadDemand):
    """Heating for the household's use and, when a legionella cycle is due, a boost."""

    boost: Boost | None = None
    boost_at: datetime | None = None
    """When the boost is to be complete. That is chosen once the prices are known."""

    def completed(self, forecast: Forecast, before: Schedule | None) -> Self:
        """Choose the time of the boost, and make it one more target."""
        boost_at, boosts = None, list[Target]()
        if self.boost is not None:
            boost_at = _settled_boost(before, forecast.horizon.now) or _cheapest_end(self.boost, forecast)
            boosts.append(Target(boost_at, self.boost.kwh))
        jobs = list(self.jobs)
        for number, job in enumerate(jobs):
            if isinstance(job, Heating):
                draw_kw = added_up([job.draw_kw], forecast.horizon)
                jobs[number] = replace(job, draw_kw=draw_kw, targets=(*job.targets, *boosts))
        return replace(self, jobs=tuple(jobs), boost_at=boost_at)

    def schedule(self, key: str, solved: SolvedPlan) -> TankSchedule:
        """Book the runs, and pass on the time of the boost."""
        return TankSchedule(**vars(super().schedule(key, solved)), boost_at=self.boost_at)

    def _booker(self, admitted: AdmittedJob, solved: SolvedPlan) -> RunBooker:
        if isinstance(admitted.job, Heating):
            return HeatingBooker(admitted.job, admitted, solved, self.boost_at)
        return super()._booker(admitted, solved)


class HeatingBooker(RunBooker):
    """The heater is on or off, so a run lasts for as long as its energy takes at full power."""

    def __init__(self, tank: Heating, admitted: AdmittedJob, solved: SolvedPlan, boost_at: datetime | None) -> None:
        super().__init__(admitted, solved, HeatingReasons(tank, admitted, solved, boost_at))
        self._tank = tank

    def _longest(self, left: timedelta, kwh: float, slots: range) -> timedelta:
        length = timedelta(seconds=round(kwh / self._tank.heater_kw * 3600))
        goes_on = self._tank.is_on and slots.start == 0
        if length < SHORTEST_RUN and not goes_on:
            # The heater is not switched on for so little, so no such run is promised.
            return timedelta()
        return length


def _settled_boost(before: Schedule | None, now: datetime) -> datetime | None:
    boost_at = before.boost_at if isinstance(before, TankSchedule) else None
    if boost_at is not None and now < boost_at <= now + BOOST_IS_SETTLED:
        return boost_at
    return None


def _cheapest_end(boost: Boost, forecast: Forecast) -> datetime:
    """Return the end of the cheapest run. Of equally cheap ones it is the latest."""
    by_slot = zip(forecast.followed_price, forecast.export_price, forecast.sun_kw, forecast.base_kw, strict=True)
    prices = [sell if sun - base > AMPLE_SUN_KW else buy for buy, sell, sun, base in by_slot]
    window = forecast.horizon.window(boost.within.start, boost.within.end)
    ends = range(window.stop, window.start + boost.slots - 1, -1)
    if not ends:
        return boost.within.end
    return forecast.horizon.edge(min(ends, key=lambda end: round(sum(prices[end - boost.slots : end]), 6)))
