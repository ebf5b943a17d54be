"""An appliance that is never switched, such as an oven. The plan works around it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import ClassVar

from ....forecasting.arrivals import expected_load
from ....model import MINUTE, Horizon
from ....model.frozen import replace
from ...context import ControlContext
from ...reason import Reason, Why
from ...scheduling.demand import LoadDemand
from ..base.energy import Consumption
from ..base.learner import Learner, LearnerState
from ..base.reading import DeviceReading
from ..base.state import Step
from ..base.view import RUN_NOTICES, Notice, Status, View
from ..base.wishes import Mode

SHORTEST_USE = MINUTE
"""Nothing is learned from a shorter draw."""


@dataclass(frozen=True, kw_only=True)
class WatchedAppliance(Learner[LearnerState]):
    """While it runs, the plan takes its power as given. While it is idle, the plan expects it from past starts."""

    modes_offered: ClassVar[tuple[Mode, ...]] = ()
    largest_kw: ClassVar[float] = 15.0
    """A cooker on three phases, with its oven and all of its hob."""

    longest_pause: timedelta = 10 * MINUTE

    def initial(self) -> LearnerState:
        """Start idle."""
        return LearnerState()

    def view(self, state: LearnerState, context: ControlContext) -> View:
        """Show whether it runs."""
        since = state.cycle.running_since
        return View(Status.RUNNING if since else Status.IDLE, started_at=since, details=self._details(state))

    def _own_reason(self, state: LearnerState, view: View, context: ControlContext) -> Reason:
        return Reason(Why.WATCHED)

    def situation(self, state: LearnerState) -> object:
        """Re-plan when it starts or ends."""
        return state.cycle.running_since

    def demand(self, state: LearnerState, horizon: Horizon, context: ControlContext) -> LoadDemand:
        """Reserve power for the rest of a usual run, and at least for this slot."""
        sleeping_kw = expected_load(state.starts, self.history(state).usual.by_slot, horizon, context.zone)
        if (since := state.cycle.running_since) is None:
            return LoadDemand(sleeping_kw=sleeping_kw)
        return self._under_way(state, since, horizon, sleeping_kw)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """It only starts and ends."""
        return RUN_NOTICES

    def assumed_kw(self, state: LearnerState, reading: DeviceReading, now: datetime) -> float:
        """Take the typed power for a run whose sensor has gone silent."""
        return self.power_kw if state.cycle.running_since else 0.0

    def accounted(
        self, state: LearnerState, reading: DeviceReading, grid_kw: float | None, now: datetime
    ) -> Consumption:
        """Count what it draws. It would draw the same without Peakless."""
        return Consumption(kw=self.measured_kw(reading, now))

    def _advance(self, state: LearnerState, reading: DeviceReading, context: ControlContext) -> Step[LearnerState]:
        now = context.now
        cycle = state.cycle.observed(self._drawing(reading, now), now, self.longest_pause, reading.power_at)
        was_running, state = state.cycle.running_since, self.recorded(replace(state, cycle=cycle), reading, now)
        if (since := cycle.running_since) is None:
            return Step(state)
        if not was_running:
            return Step(replace(state, starts=state.with_start(since)), (Notice.STARTED,))
        last_sign = max(self.latest_end(state, since), cycle.seen_at or now)
        timed_out = cycle.drawing is None and now >= last_sign + self.longest_pause
        if not (timed_out or cycle.ended_at(now, self.longest_pause)):
            return Step(state)
        if state.recording and state.recording.end.after >= SHORTEST_USE:
            state = replace(state, history=self.history(state).with_run(state.recording.profile()))
        return Step(replace(state, cycle=cycle.forgotten(), recording=None, schedule=None), (Notice.FINISHED,))
