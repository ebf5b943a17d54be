"""Telling when a person has allowed remote start for a new load.

No machine says whether it is loaded. Many keep remote start allowed after a programme or for good, and some show it
again by themselves when the door is shut or they wake up. So only a change from not allowed to allowed counts, once,
and not if the machine may have made that change itself. In any doubt the machine waits for a request.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ....model import MINUTE
from ..base.activity import Activity
from .machine import AT_REST, IN_A_PROGRAMME, MachineReading

SAME_REPORT = timedelta(seconds=1)
"""Entities that one message from the machine changes do so within this time, in any order."""
REACTION = timedelta(seconds=5)
"""What a machine does in answer to its door or its power button shows within this time."""
JUST_FINISHED = 2 * MINUTE
"""Nobody empties a machine and loads it again in less."""
LOADING = 15 * MINUTE
"""A door that is shut within this time of allowing remote start is still part of loading the machine.

A built-in dishwasher has its buttons on the edge of the door, which is open while they are pressed.
"""
LONG_ABSENCE = 15 * MINUTE
"""The shortest programmes fit into a time out of sight of this length."""


@dataclass(frozen=True, kw_only=True)
class Permission:
    """What a machine last showed, and what follows from it about its load."""

    activity: Activity | None = None
    is_allowed: bool | None = None
    is_open: bool | None = None
    seen_at: datetime | None = None
    changed_at: datetime | None = None
    """When its activity last changed, or its door was shut."""
    forbidden_since: datetime | None = None
    given_at: datetime | None = None
    """When a person allowed remote start, for as long as shutting the door makes that a request."""
    is_doubted: bool = False
    """Whether remote start is allowed, but possibly not by a person or not for this load."""
    needs_a_person: bool = False
    """Whether it has stood ready and shut without remote start since its last run, so that it takes a person."""
    outlasts_runs: bool | None = None
    """Whether remote start stays after a programme, and so does not prove that none has run. None is unknown."""
    finished_at: datetime | None = None
    """When its last programme ended, for as long as that load may still be inside."""

    @property
    def can_start(self) -> bool:
        """Whether the machine, as it was last seen, would take a start."""
        return self.activity in AT_REST and bool(self.is_allowed) and not self.is_open

    def absence(self, now: datetime) -> timedelta:
        """Return for how long the machine has been out of sight."""
        return now - (self.seen_at or now)

    def used(self) -> "Permission":
        """Let the present permission make no further request."""
        return replace(self, given_at=None)

    def observed(self, reading: MachineReading, now: datetime) -> "Permission":
        """Take in a reading. What is unknown stays as it was last seen."""
        if reading.activity is None:
            return self
        is_open = self.is_open if reading.is_open is None else reading.is_open
        seen = replace(self, activity=reading.activity, is_open=is_open, seen_at=now)
        if self.seen_at is not None:
            seen = _with_change_noted(_with_load_followed(seen, self, now), self, now)
        if reading.is_allowed is None:
            return seen
        seen = replace(seen, is_allowed=reading.is_allowed)
        if self.is_allowed is None and reading.is_allowed:
            return replace(seen, is_doubted=True, outlasts_runs=True)
        if self.is_allowed is None:
            seen = replace(seen, needs_a_person=seen.activity in AT_REST and not is_open)
        if not reading.is_allowed:
            return _forbidden(seen, now)
        if not self.is_allowed:
            seen = _newly_allowed(seen, now)
        return _still_allowed(seen, now)


def _with_load_followed(seen: Permission, before: Permission, now: datetime) -> Permission:
    """Note the end of a programme, and any sign that its load has been taken out."""
    if seen.activity in IN_A_PROGRAMME:
        return replace(seen, needs_a_person=False, finished_at=None)
    has_come_to_its_end = seen.activity is Activity.FINISHED and before.activity is not Activity.FINISHED
    if before.activity in IN_A_PROGRAMME or has_come_to_its_end:
        return replace(seen, needs_a_person=False, finished_at=now, given_at=None)
    if seen.finished_at is None or now - seen.finished_at < JUST_FINISHED:
        return replace(seen, finished_at=None) if seen.is_open else seen
    # A machine that is switched off or out of sight may not report its door, and some have no sensor for it.
    is_switched_on = before.activity is Activity.STANDBY and seen.activity is Activity.READY
    if seen.is_open is not False or is_switched_on or before.absence(now) >= LONG_ABSENCE:
        return replace(seen, finished_at=None)
    return seen


def _with_change_noted(seen: Permission, before: Permission, now: datetime) -> Permission:
    """Note a change that the machine may answer by allowing remote start, or may have answered a moment ago."""
    if before.absence(now) >= LONG_ABSENCE:
        # It may have been loaded, allowed and run meanwhile.
        is_telling = seen.needs_a_person and seen.outlasts_runs is False
        return replace(seen, changed_at=now, given_at=None, needs_a_person=is_telling)
    is_shut_now = before.is_open and not seen.is_open
    if seen.activity is before.activity and not is_shut_now:
        return seen
    is_same_report = seen.given_at is not None and now - seen.given_at < SAME_REPORT
    if is_same_report and not seen.needs_a_person:
        return replace(seen, changed_at=now, given_at=None, is_doubted=True, outlasts_runs=True)
    return replace(seen, changed_at=now)


def _forbidden(seen: Permission, now: datetime) -> Permission:
    since = seen.forbidden_since or now
    forbidden = replace(seen, forbidden_since=since, given_at=None, is_doubted=False)
    if seen.finished_at is not None and now - seen.finished_at < JUST_FINISHED:
        forbidden = replace(forbidden, outlasts_runs=False)
    has_settled = now - max(since, seen.changed_at or since) >= REACTION
    if seen.activity is Activity.READY and not seen.is_open and has_settled:
        return replace(forbidden, needs_a_person=True)
    return forbidden


def _newly_allowed(seen: Permission, now: datetime) -> Permission:
    was_a_flicker = now - (seen.forbidden_since or now) < REACTION
    is_an_answer = seen.changed_at is not None and now - seen.changed_at < REACTION
    may_be_its_own = (was_a_flicker or is_an_answer) and not seen.needs_a_person
    allowed = replace(seen, forbidden_since=None)
    if may_be_its_own or seen.finished_at is not None:
        return replace(allowed, is_doubted=True, outlasts_runs=True)
    return replace(allowed, given_at=now)


def _still_allowed(seen: Permission, now: datetime) -> Permission:
    if seen.activity in (*IN_A_PROGRAMME, Activity.DELAYED):
        return replace(seen, given_at=None, is_doubted=False)
    if seen.given_at is not None and now - seen.given_at > LOADING:
        return replace(seen, given_at=None, is_doubted=not seen.can_start)
    has_outlasted_a_run = seen.finished_at is not None and now - seen.finished_at >= REACTION
    return replace(seen, outlasts_runs=True) if has_outlasted_a_run else seen
