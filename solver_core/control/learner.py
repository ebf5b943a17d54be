"""What programme appliances and watched ones share: each records its runs, and expects the next to be like them."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import TypeVar

from ..forecasting.profiles import History, Profile
from ..model import MINUTE, Horizon, Series
from .appliance import Appliance, State
from .moment import Reading
from .recording import Recording
from .schedule import Demand, pinned_rest


@dataclass(frozen=True, kw_only=True)
class LearnerState(State):
    """The state of an appliance that learns from its runs."""

    recording: Recording | None = None
    history: History | None = None


L = TypeVar("L", bound=LearnerState)


@dataclass(frozen=True, kw_only=True)
class Learner(Appliance[L]):
    """Until it has seen a run, it expects `power_kw` for `duration`. A change of either makes it start afresh."""

    duration: timedelta

    def history(self, state: L) -> History:
        """Return what it has learned."""
        return state.history if state.history and state.history.typed == self._typed.typed else self._typed

    @cached_property
    def _typed(self) -> History:
        return History(Profile(self.duration, (self.power_kw,)))

    def _recorded(self, state: L, reading: Reading, now: datetime) -> L:
        """Keep the recording in step with the cycle, which has taken in the same reading."""
        cycle, recording = state.cycle, state.recording
        if recording is None or recording.began_at != cycle.began_at:
            recording = Recording(began_at=now) if cycle.began_at == now and cycle.is_sure(now) else None
        if recording is not None:
            kw = None if cycle.drawing is None else reading.power(self.threshold_kw, now)
            recording = recording.observed(kw, now, drawing=bool(cycle.drawing))
        return state if recording is state.recording else replace(state, recording=recording)

    def _expected(self, state: L, since: datetime, now: datetime) -> Profile:
        """Return the likeliest profile for the run that is under way."""
        so_far = state.recording.end.after if state.recording else (state.cycle.quiet_since or now) - since
        return self.history(state).expected(so_far)

    def _latest_end(self, state: L, since: datetime) -> datetime:
        """Return until when a run may go on unseen. What has been learned never makes that sooner."""
        return since + max(self.duration, self.history(state).allowed)

    def _under_way(self, state: L, since: datetime, horizon: Horizon, sleeping_kw: Series) -> Demand:
        profile = self._expected(state, since, horizon.now)
        job = pinned_rest(self.name, profile, since, horizon)
        return Demand((job,), pinned_until=since + profile.length, sleeping_kw=sleeping_kw)

    def _details(self, state: L) -> dict[str, float]:
        if not self.has_meter:
            return {}
        history = self.history(state)
        return {
            "usual_minutes": round(history.usual.length / MINUTE),
            "usual_kwh": round(history.usual.kwh, 3),
            "learned_runs": len(history.runs),
        }
