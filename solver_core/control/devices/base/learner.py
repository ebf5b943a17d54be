"""What programme appliances and watched ones share: each records its runs, and expects the next to be like them."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import ClassVar, TypeVar

from ....community.pooling import Group
from ....forecasting import habits
from ....forecasting.profiles import Profile, RunHistory
from ....model import HOUR, MINUTE, Horizon, Series
from ....model.frozen import replace
from ...clock_jumps import out_of_sight
from ...context import ControlContext
from ...scheduling.demand import LoadDemand
from ...scheduling.pinning import pinned_rest
from .consumer import Consumer
from .cycle import Cycle
from .past_requests import PastRequest, PastRequests
from .reading import DeviceReading
from .recording import Recording
from .state import DeviceState, Step

PEAK_OVER_MEAN = 4
"""No heater draws more than this many times the mean power of a run that is already a large one."""


@dataclass(frozen=True, kw_only=True)
class LearnerState(DeviceState):
    """The state of an appliance that learns from its runs."""

    cycle: Cycle = field(default_factory=Cycle)
    recording: Recording | None = None
    history: RunHistory | None = None


L = TypeVar("L", bound=LearnerState)


@dataclass(frozen=True, kw_only=True)
class Learner(Consumer[L, DeviceReading]):
    """An appliance that learns its power profile from its runs.

    Until it has seen a run, it expects `power_kw` for `duration`. A change of either discards what it has learned.
    """

    reading_type: ClassVar[type[DeviceReading]] = DeviceReading
    largest_kw: ClassVar[float]
    """What the largest household appliances of this kind draw."""

    duration: timedelta

    @property
    def most_kw(self) -> float:
        """The highest power that it can draw. The typed power only ever raises that, since it is often a guess."""
        return max(self.largest_kw, PEAK_OVER_MEAN * self.power_kw)

    @property
    def highest_kw(self) -> float:
        """The most that its power sensor can truly show."""
        return min(super().highest_kw, self.most_kw)

    @property
    def learns(self) -> bool:
        """Whether anything shows it its runs."""
        return self.has_meter

    def believed(self, state: L, reading: DeviceReading) -> DeviceReading:
        """Return a reading with the power as unknown if the appliance cannot draw that much."""
        if reading.power_kw is not None and reading.power_kw > self.most_kw:
            return replace(reading, power_kw=None)
        return reading

    def step(self, state: L, reading: DeviceReading, context: ControlContext) -> Step[L]:
        """Decide without any impossible power, so that a false reading starts no run and is not learned."""
        return super().step(state, self.believed(state, reading), context)

    def resumed(self, state: L) -> L:
        """Pick up a stored state, without the runs that hold a power which it cannot have drawn."""
        if state.history is not None:
            runs = tuple(run for run in state.history.runs if max(run.kw) <= self.most_kw)
            state = replace(state, history=replace(state.history, runs=runs))
        return super().resumed(state)

    def after_absence(self, state: L, now: datetime) -> L:
        """Count its power sensor as having been out of sight too."""
        cycle = replace(state.cycle, seen_at=out_of_sight(state.cycle.seen_at, now))
        return super().after_absence(replace(state, cycle=cycle), now)

    def past_requests(self, state: L, context: ControlContext) -> PastRequests:
        """Take each recent start as a request for the usual run."""
        usual = self.history(state).usual
        requests = [
            PastRequest(start, self._deadline_after(start, state, context), usual.kwh, usual.length / HOUR)
            for start in state.starts
        ]
        return PastRequests(Group.PROGRAMMES, requests, habits.REMEMBERED)

    def _deadline_after(self, start: datetime, state: L, context: ControlContext) -> datetime | None:
        """Return by when a run that was asked for at some time has to end; None if it cannot wait."""
        return None

    def history(self, state: L) -> RunHistory:
        """Return the runs that it has learned, unless the typed power or duration has changed since."""
        if state.history and state.history.typed == self._typed.typed:
            return state.history
        return self._typed

    @cached_property
    def _typed(self) -> RunHistory:
        return RunHistory(Profile(self.duration, (self.power_kw,)))

    def recorded(self, state: L, reading: DeviceReading, now: datetime) -> L:
        """Start, extend or drop the recording of the present run. `state.cycle` must have seen this reading already."""
        cycle, recording = state.cycle, state.recording
        if recording is None or recording.began_at != cycle.began_at:
            has_just_started = cycle.began_at == now and cycle.is_sure(now)
            recording = Recording(began_at=now) if has_just_started else None
        if recording is not None:
            kw = None if cycle.drawing is None else reading.power(self.threshold_kw, now)
            recording = recording.observed(kw, now, drawing=bool(cycle.drawing))
        return state if recording is state.recording else replace(state, recording=recording)

    def _expected(self, state: L, since: datetime, now: datetime) -> Profile:
        """Return the likeliest profile for the run that is under way."""
        if state.recording:
            so_far = state.recording.end.after
        else:
            worked_until = state.cycle.quiet_since or now
            so_far = worked_until - since
        return self.history(state).expected(so_far)

    def latest_end(self, state: L, since: datetime) -> datetime:
        """Return by when a run has surely ended, for when no sensor tells. It is never before the typed duration."""
        return since + max(self.duration, self.history(state).allowed)

    def _under_way(self, state: L, since: datetime, horizon: Horizon, sleeping_kw: Series) -> LoadDemand:
        profile = self._expected(state, since, horizon.now)
        job = pinned_rest(self.name, profile, since, horizon)
        return LoadDemand((job,), pinned_until=since + profile.length, sleeping_kw=sleeping_kw)

    def _details(self, state: L) -> dict[str, float]:
        if not self.learns:
            return {}
        history = self.history(state)
        return {
            "usual_minutes": round(history.usual.length / MINUTE),
            "usual_kwh": round(history.usual.kwh, 3),
            "learned_runs": len(history.runs),
        }
