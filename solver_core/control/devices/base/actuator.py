"""One switch or setting: commands on change, read back and retried, and people who change it themselves."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Generic, TypeVar

from ....model import MINUTE
from ...context import BLIND, ControlContext

RETRY = timedelta(seconds=30)
QUICK_TRIES = 3
SLOW_RETRY = 5 * MINUTE
MAY_BE_AWAY = 10 * MINUTE

V = TypeVar("V", bool, float)
T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Actuator(Generic[V]):
    """What is known of a switch or a setting, and what it was last told."""

    on: V | None = None
    """Its last known position."""
    online: bool = False
    seen_at: datetime | None = None
    wanted: V | None = None
    unmet_since: datetime | None = None
    sent: V | None = None
    """A command that has not been read back yet. When it takes effect, however late, that is no override."""
    overtaken: tuple[V, ...] = ()
    """Earlier commands that were not read back before it. They may still take effect first."""
    sent_at: datetime | None = None
    tries: int = 0
    override_until: datetime | None = None

    @property
    def explained(self) -> tuple[V, ...]:
        """What it may show without anyone else having touched it."""
        return _known(self.on, self.sent, *self.overtaken)

    def observed(self, on: V | None, context: ControlContext) -> "Actuator[V]":
        """Take in a reading. A change against our wish is a person's, unless the switch has just come back."""
        now = context.now
        until = self.override_until if self.override_until and now < self.override_until else None
        if on is None:
            return replace(self, online=False, override_until=until)
        if on != self.on:
            by_hand = self.online and not self.was_away(now) and on not in (self.sent, *self.overtaken)
            until = now + context.override if by_hand and (until or self.wanted not in (None, on)) else None
        switch = replace(self, on=on, online=True, seen_at=now, override_until=until)
        if on == self.sent:
            return replace(switch, sent=None, sent_at=None, overtaken=(), tries=0)
        if not self.online:
            # A command to a switch that then went away is lost, and may be sent again at once.
            return replace(switch, sent_at=None)
        return switch

    def steered(self, wanted: V | None, now: datetime, *, is_urgent: bool = False) -> tuple["Actuator[V]", V | None]:
        """Return the command to send, if any. `wanted` is None to leave the switch alone.

        Commands are spaced out, to spare a slow device. An urgent one, for the guard or a person, does not wait for a
        different one to be read back.
        """
        switch = replace(self, wanted=wanted, override_until=None if wanted is None else self.override_until)
        is_repeat = self.sent == wanted
        pause = SLOW_RETRY if is_repeat and self.tries >= QUICK_TRIES else RETRY
        awaited = self.sent_at is not None and now - self.sent_at < pause
        if is_urgent and not is_repeat:
            awaited = False
        if wanted in (None, self.on) or switch.override_until:
            may_still_arrive = self.sent_at is not None and now - self.sent_at < MAY_BE_AWAY
            if not may_still_arrive:
                switch = replace(switch, sent=None, overtaken=())
            return replace(switch, unmet_since=None, tries=0), None
        switch = replace(switch, unmet_since=self.unmet_since or now)
        if awaited or not self.online:
            return switch, None
        if self.sent is not None and not is_repeat:
            switch = replace(switch, overtaken=_latest(self.overtaken, self.sent))
        return replace(switch, sent=wanted, sent_at=now, tries=self.tries + 1), wanted

    def was_away(self, now: datetime) -> bool:
        """Tell whether it has been out of sight for so long that anything may have happened."""
        return self.seen_at is None or now - self.seen_at > BLIND

    def is_failing(self, now: datetime) -> bool:
        """Tell whether it has ignored all quick tries, or has long been away while it was needed."""
        if self.unmet_since is None:
            return False
        has_ignored = self.tries >= QUICK_TRIES and now - self.unmet_since >= QUICK_TRIES * RETRY
        return has_ignored or now - self.unmet_since >= MAY_BE_AWAY


def _known(*values: T | None) -> tuple[T, ...]:
    return tuple(each for each in values if each is not None)


def _latest(commands: tuple[T, ...], newest: T) -> tuple[T, ...]:
    return (*commands, newest)[-QUICK_TRIES:]
