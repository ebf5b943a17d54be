"""Telling when a person has allowed remote start for a new load.

No machine says whether it is loaded. Many keep remote start allowed after a programme or for good, and some show it
again by themselves when the door is shut or they wake up. So only a change from not allowed to allowed counts, once,
and not if it comes in the same instant as such a change, unless the last permission is known to have ended.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ....model import MINUTE
from ..base.activity import Activity
from .machine import AT_REST, IN_A_PROGRAMME, MachineReading

SAME_REPORT = timedelta(seconds=1)
"""Entities that one message from the machine changes do so within this time, in any order."""
REACTION = timedelta(seconds=5)
"""A permission that is only hidden, or lost in a flicker, shows again within this time."""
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
    returned_at: datetime | None = None
    """When it came back from a long time out of sight."""
    forbidden_since: datetime | None = None
    given_at: datetime | None = None
    """When a person allowed remote start, for as long as shutting the door makes that a request."""
    is_doubted: bool = False
    """Whether remote start is allowed, but possibly not by a person or not for this load."""
    needs_a_person: bool = False
    """Whether the last permission is known to have ended and is not just hidden, so that the next is a person's."""
    is_shown_in_runs: bool = False
    """Whether it showed remote start during its last programme, so that it does not hide that unless it is ready."""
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

    def has_been_forbidden_a_while(self, now: datetime) -> bool:
        """Tell whether remote start is off, and has had its time to come back after a flicker or a change."""
        if self.forbidden_since is None:
            return False
        return now - max(self.forbidden_since, self.changed_at or self.forbidden_since) >= REACTION

    def observed(self, reading: MachineReading, now: datetime) -> "Permission":
        """Take in a reading. What is unknown stays as it was last seen."""
        if reading.activity is None:
            return self
        is_open = self.is_open if reading.is_open is None else reading.is_open
        seen = replace(self, activity=reading.activity, is_open=is_open, seen_at=now)
        if self.seen_at is not None:
            seen = _with_load_followed(seen, self, now)
            seen = _with_change_noted(seen, self, now)
        if reading.is_allowed is None:
            return seen

        seen = replace(seen, is_allowed=reading.is_allowed)
        if self.is_allowed is None:
            return _first_seen(seen, now)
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
    if seen.finished_at is None or seen.is_open:
        return replace(seen, finished_at=None)
    if now - seen.finished_at < JUST_FINISHED:
        return seen
    # A machine that is switched off or out of sight may not report its door, and some have no sensor for it.
    if seen.is_open is None or _is_switched_on(seen, before) or before.absence(now) >= LONG_ABSENCE:
        return replace(seen, finished_at=None)
    return seen


def _is_switched_on(seen: Permission, before: Permission) -> bool:
    return before.activity is Activity.STANDBY and seen.activity is Activity.READY


def _with_change_noted(seen: Permission, before: Permission, now: datetime) -> Permission:
    """Note a change that may bring a lasting permission back into view, or may have done so a moment ago."""
    if before.absence(now) >= LONG_ABSENCE:
        return _back_in_sight(seen, before, now)
    is_shut_now = before.is_open and not seen.is_open
    if seen.activity is before.activity and not is_shut_now:
        return seen
    seen = replace(seen, changed_at=now)
    if _is_within(SAME_REPORT, seen.given_at, now) and not seen.needs_a_person:
        return _doubted(seen)
    return seen


def _back_in_sight(seen: Permission, before: Permission, now: datetime) -> Permission:
    """Decide whether a permission that has come meanwhile is for a new load, or may be left over from a whole run.

    Many machines leave the network when they are switched off, and are back only after their owner has finished.
    """
    if _is_switched_on(seen, before):
        needs_a_person = True
    elif seen.outlasts_runs is None:
        needs_a_person = seen.needs_a_person and seen.activity is Activity.READY
    else:
        needs_a_person = seen.needs_a_person and not seen.outlasts_runs
    return replace(seen, changed_at=now, returned_at=now, given_at=None, needs_a_person=needs_a_person)


def _first_seen(seen: Permission, now: datetime) -> Permission:
    if seen.is_allowed:
        return _doubted(seen)
    return replace(seen, forbidden_since=now, needs_a_person=seen.activity in AT_REST and not seen.is_open)


def _forbidden(seen: Permission, now: datetime) -> Permission:
    seen = replace(seen, forbidden_since=seen.forbidden_since or now, given_at=None, is_doubted=False)
    if _is_within(JUST_FINISHED, seen.finished_at, now):
        seen = replace(seen, outlasts_runs=False)
    if seen.is_open or not seen.has_been_forbidden_a_while(now):
        return seen
    if seen.activity is Activity.RUNNING:
        return replace(seen, is_shown_in_runs=False)
    has_ended_with_the_run = seen.activity is Activity.FINISHED and seen.is_shown_in_runs
    if seen.activity is Activity.READY or has_ended_with_the_run:
        return replace(seen, needs_a_person=True)
    return seen


def _newly_allowed(seen: Permission, now: datetime) -> Permission:
    was_a_flicker = _is_within(REACTION, seen.forbidden_since, now)
    came_with_a_change = _is_within(SAME_REPORT, seen.changed_at, now)
    came_unseen = _is_within(REACTION, seen.returned_at, now)
    seen = replace(seen, forbidden_since=None)
    if seen.finished_at is not None:
        return _doubted(seen)
    if (was_a_flicker or came_with_a_change or came_unseen) and not seen.needs_a_person:
        return _doubted(seen)
    return replace(seen, given_at=now)


def _still_allowed(seen: Permission, now: datetime) -> Permission:
    if not _is_within(SAME_REPORT, seen.given_at, now):
        # Its owner may have allowed it for good this time.
        seen = replace(seen, needs_a_person=False)
    if seen.activity is Activity.RUNNING:
        seen = replace(seen, is_shown_in_runs=True)
    if seen.activity in (*IN_A_PROGRAMME, Activity.DELAYED):
        return replace(seen, given_at=None, is_doubted=False)
    if seen.given_at is not None and now - seen.given_at > LOADING:
        return replace(seen, given_at=None, is_doubted=not seen.can_start)
    if seen.finished_at is not None and now - seen.finished_at >= REACTION:
        return replace(seen, outlasts_runs=True)
    return seen


def _doubted(seen: Permission) -> Permission:
    """Take the permission for a lasting one, which says nothing about the load."""
    return replace(seen, given_at=None, is_doubted=True, outlasts_runs=True)


def _is_within(span: timedelta, since: datetime | None, now: datetime) -> bool:
    return since is not None and now - since < span
