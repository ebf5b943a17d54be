"""An appliance that is never switched, such as an oven. The plan works around it."""

from dataclasses import dataclass, replace
from datetime import timedelta

from ..forecasting.arrivals import expected_load
from ..model import MINUTE, Horizon
from .appliance import Appliance, Notice, State, Status, Step, View
from .moment import Moment, Reading
from .schedule import Demand, flat_profile, pinned


@dataclass(frozen=True, kw_only=True)
class WatchedAppliance(Appliance[State]):
    """Must-run while its power sensor shows a draw, and an expected load while it sleeps."""

    duration: timedelta
    longest_pause: timedelta = 10 * MINUTE

    def initial(self) -> State:
        """Start asleep."""
        return State()

    def view(self, state: State, moment: Moment) -> View:
        """Show whether it runs."""
        since = state.cycle.running_since
        return View(Status.RUNNING if since else Status.IDLE, started_at=since)

    def situation(self, state: State) -> object:
        """Re-plan when it starts or ends."""
        return state.cycle.running_since

    def demand(self, state: State, horizon: Horizon, moment: Moment) -> Demand:
        """Pin the rest of a usual run, and at least this slot."""
        sleeping_kw = expected_load(state.starts, flat_profile(self.power_kw, self.duration), horizon, moment.zone)
        if (since := state.cycle.running_since) is None:
            return Demand(sleeping_kw=sleeping_kw)
        end = since + self.duration
        return Demand((pinned(self.name, self.power_kw, end, horizon),), pinned_until=end, sleeping_kw=sleeping_kw)

    def _advance(self, state: State, reading: Reading, moment: Moment) -> Step[State]:
        now = moment.now
        cycle = state.cycle.observed(self._drawing(reading, now), now, self.longest_pause)
        if (since := cycle.running_since) is None:
            return Step(replace(state, cycle=cycle))
        if not state.cycle.running_since:
            return Step(replace(state, cycle=cycle, starts=state.with_start(since)), (Notice.STARTED,))
        timed_out = (
            cycle.drawing is None and now >= max(since + self.duration, cycle.seen_at or now) + self.longest_pause
        )
        if timed_out or cycle.ended_at(now, self.longest_pause):
            return Step(replace(state, cycle=cycle.forgotten(), schedule=None), (Notice.FINISHED,))
        return Step(replace(state, cycle=cycle))
