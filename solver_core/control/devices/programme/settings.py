"""A programme appliance's settings, and the checks that several of its rules share."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import ClassVar

from ....forecasting.profiles import Profile
from ....model import MINUTE
from ..base.learner import Learner
from ..base.view import Status
from .sizing import sized
from .state import ProgrammeState

START_WITHIN = 10 * MINUTE
"""A machine that has been given power, or been told to start, draws some within this time."""
SHORTEST_RUN = 3 * MINUTE
"""A machine that draws power for less has only woken up or pumped, and has not run a programme."""
LONGEST_REST = 135 * MINUTE
"""A programme may soak or dry for two hours without drawing power, and then go on in any way."""
PUMP_KW = 0.1
"""A drain pump or a drying fan draws no more than this."""


@dataclass(frozen=True, kw_only=True)
class ProgrammeSettings(Learner[ProgrammeState]):
    """What its owner has said of a dishwasher, a washer or a dryer."""

    largest_kw: ClassVar[float] = 6.5
    """A North American dryer. Machines on a European socket stay under 3.7 kW."""

    finish_by: time
    holds: bool = False
    """Whether its owner lets us cut the power to make it wait."""
    has_start_action: bool = False
    longest_pause: timedelta = 20 * MINUTE

    @property
    def longest_rest(self) -> timedelta:
        """For how long after its last draw a programme that seems done may still go on."""
        return max(LONGEST_REST, 2 * self.longest_pause)

    def coming_run(self, state: ProgrammeState) -> Profile:
        """Return the profile of the present run: the usual one, with the length and the energy that were told of it."""
        return sized(self.history(state), state.run.known_length, state.run.kwh, self.most_kw)

    def latest_end(self, state: ProgrammeState, since: datetime) -> datetime:
        """Return by when a run has surely ended, for when no sensor tells."""
        if (length := state.run.known_length) is not None:
            return since + length
        return super().latest_end(state, since)

    def _expected(self, state: ProgrammeState, since: datetime, now: datetime) -> Profile:
        if state.run.known_length is None and state.run.kwh is None:
            return super()._expected(state, since, now)
        return self.coming_run(state)

    def may_hold(self, state: ProgrammeState) -> bool:
        """Tell whether we are allowed to cut its power at a start."""
        return self.holds and self.has_switch and state.in_charge and not state.hold_failed

    def is_too_short(self, state: ProgrammeState, end: datetime) -> bool:
        """Tell whether the run, if it ended then, would have been no programme."""
        started_at = state.run.started_at or end
        return end - started_at < min(SHORTEST_RUN, self.duration / 2)

    def may_be_false_start(self, state: ProgrammeState) -> bool:
        """Tell whether it counts as running only for a short draw, which we did not cause and which is over."""
        if state.phase is not Status.RUNNING or state.run.powered_at is not None:
            return False
        quiet_since = state.cycle.quiet_since
        return quiet_since is not None and self.is_too_short(state, quiet_since)
