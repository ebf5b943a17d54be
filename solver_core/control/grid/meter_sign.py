"""Notices a grid meter that shows import as export.

There are two kinds of evidence: a home cannot export in the dark, and its import must rise when Peakless starts a load.
Either can mislead once, as when a kettle stops just as a heater starts. So each observation casts a vote, and the votes
decide.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from ...model import MINUTE
from ...model.frozen import replace
from ..context import BLIND
from ..power_request import PowerRequest

MOST_VOTES = 2
"""The count stays within this on both sides, and the meter is reversed once it is this far below zero."""
DARK_FLOW_KW = 0.1
"""A flow in the dark is evidence if it exceeds the batteries' power by more than this."""
DARK_SPELL = 5 * MINUTE
"""A flow in the dark casts its vote when it has kept its direction for this long. A battery's overshoot is shorter."""
CLEAR_STEP_KW = 0.5
"""A smaller change of power is lost in the rest of the home's."""
STEP_TOLERANCE = 0.35
"""The meter has followed a step of power if it has moved by as much, give or take this share."""
STEADY_KW = 0.15
"""Batteries whose power changes by more than this may have absorbed a step."""
SUSPECT_FOR = 15 * MINUTE
"""How long a meter stays suspect after it has moved against a step."""


@dataclass(frozen=True)
class SignVerdict:
    """What is stored of the check."""

    votes: int = 0
    """Positive for the sign as it is set."""
    is_reversed: bool = False

    def with_vote(self, vote: int) -> "SignVerdict":
        """Count a vote. A meter that was found reversed is believed again only once the count is above zero."""
        votes = max(-MOST_VOTES, min(self.votes + vote, MOST_VOTES))
        if self.is_reversed:
            return SignVerdict(votes, is_reversed=votes <= 0)
        return SignVerdict(votes, is_reversed=votes == -MOST_VOTES)


@dataclass(frozen=True)
class Flows:
    """The meter, and what the devices under control draw, at one time."""

    at: datetime
    grid_kw: float
    loads_kw: float
    wanted_kw: float
    """What Peakless wants the loads to draw."""
    batteries_kw: float
    keys: frozenset[str]

    @classmethod
    def of(cls, grid_kw: float | None, requests: Mapping[str, PowerRequest], now: datetime) -> "Flows | None":
        """Add up the power requests. Return None while any of the powers is unknown."""
        if grid_kw is None or any(request.drawn_kw is None for request in requests.values()):
            return None
        if any(request.is_selling or request.is_tested for request in requests.values()):
            # A sensor that is read through the maker's cloud may show that only many minutes later.
            return None
        batteries = [request for request in requests.values() if request.is_storage]
        loads = [request for request in requests.values() if not request.is_storage]
        return cls(
            at=now,
            grid_kw=grid_kw,
            loads_kw=sum(request.drawn_kw or 0.0 for request in loads),
            wanted_kw=sum(request.wanted_kw or 0.0 for request in loads),
            batteries_kw=sum(request.drawn_kw or 0.0 for request in batteries),
            keys=frozenset(requests),
        )


@dataclass(frozen=True)
class MeterSignCheck:
    """The verdict so far, and the evidence that is being gathered."""

    verdict: SignVerdict = SignVerdict()
    contradicted_at: datetime | None = None
    """When the meter last moved against a step."""
    dark_direction: int = 0
    """1 while it shows import in the dark, -1 while it shows export, and otherwise 0."""
    dark_since: datetime | None = None
    before_step: Flows | None = None
    """The last flows from before the loads changed."""
    step_at: datetime | None = None
    """When the loads' own sensors first showed that change."""
    unmatched_at: datetime | None = None
    """When the meter last failed to show a step in time. A slow one may show it during the next, and the wrong way."""

    def is_suspect(self, now: datetime) -> bool:
        """Tell whether the meter has lately moved against a step, and the votes are against its sign.

        The loads that run on sun are then stopped. That is another step, whose vote settles the matter.
        """
        if self.contradicted_at is None or now - self.contradicted_at >= SUSPECT_FOR:
            return False
        return self.verdict.votes < 0

    def observed(self, flows: Flows | None, *, is_dark: bool, lag: timedelta) -> "MeterSignCheck":
        """Take in the present flows. `lag` is the longest that a command takes to show on the meter."""
        if flows is None:
            return MeterSignCheck(self.verdict, self.contradicted_at)
        return self.with_darkness(flows, is_dark=is_dark).with_switching(flows, lag)

    def with_darkness(self, flows: Flows, *, is_dark: bool) -> "MeterSignCheck":
        """Vote on a lasting flow in the dark, when a home can export no more than its batteries give."""
        if not is_dark or abs(flows.grid_kw) <= abs(flows.batteries_kw) + DARK_FLOW_KW:
            return replace(self, dark_direction=0, dark_since=None)
        direction = 1 if flows.grid_kw > 0 else -1
        if direction != self.dark_direction or self.dark_since is None:
            return replace(self, dark_direction=direction, dark_since=flows.at)
        if flows.at - self.dark_since < DARK_SPELL:
            return self
        return replace(self, verdict=self.verdict.with_vote(direction * MOST_VOTES), dark_since=flows.at)

    def with_switching(self, flows: Flows, lag: timedelta) -> "MeterSignCheck":
        """Compare the meter from before Peakless switched a load with the meter once it has had time to show that.

        A load's own steps do not count. A thermostat that pulses faster than its sensor reports would seem to move
        against the meter.
        """
        before = self.before_step
        afresh = replace(self, before_step=flows, step_at=None)
        if before is None or before.keys != flows.keys or flows.at - before.at > BLIND + lag:
            return afresh
        if abs(flows.wanted_kw - before.wanted_kw) < CLEAR_STEP_KW:
            if self.step_at is None:
                return afresh
            # The step was undone before the meter had time to show it.
            return replace(afresh, unmatched_at=flows.at)
        step_kw = flows.loads_kw - before.loads_kw
        if abs(step_kw) < CLEAR_STEP_KW:
            return self
        if self.step_at is None:
            return replace(self, step_at=flows.at)
        if flows.at - self.step_at < lag:
            return self

        # This is 1 for a meter that is right, and -1 for one that is reversed.
        response = (flows.grid_kw - before.grid_kw) / step_kw
        has_other_size = abs(abs(response) - 1) > STEP_TOLERANCE
        has_battery_moved = abs(flows.batteries_kw - before.batteries_kw) > STEADY_KW
        may_show_earlier_step = self.unmatched_at is not None and before.at - self.unmatched_at < BLIND
        if has_battery_moved or may_show_earlier_step or has_other_size:
            return replace(afresh, unmatched_at=flows.at)
        if response > 0:
            return replace(afresh, verdict=self.verdict.with_vote(1))
        return replace(afresh, verdict=self.verdict.with_vote(-1), contradicted_at=flows.at)
