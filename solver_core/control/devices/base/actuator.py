"""One switch or setting: commands on change, read back and retried, and people who change it themselves."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Generic, TypeVar

from ....model import MINUTE
from ....model.frozen import replace
from ...context import BLIND, ControlContext

RETRY = timedelta(seconds=30)
QUICK_TRIES = 3
SLOW_RETRY = 5 * MINUTE
"""A command that is not read back is sent a few times in quick succession, and then slowly."""
MAY_BE_AWAY = 10 * MINUTE
"""A device may be unreachable for this long before that is reported. A command may take as long to arrive."""

V = TypeVar("V", bool, float)
T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Actuator(Generic[V]):
    """What is known of a switch or a setting, and what it was last told."""

    on: V | None = None
    """Its last known position or value."""
    online: bool = False
    seen_at: datetime | None = None
    wanted: V | None = None
    """What Peakless wants it to be. None while it is left alone."""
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
        """The values that it may show without a person having changed it: the last one seen, and our open commands."""
        return _known(self.on, self.sent, *self.overtaken)

    def observed(self, on: V | None, context: ControlContext) -> "Actuator[V]":
        """Take in a reading, which is None while the entity is unavailable. A person's change starts an override."""
        now = context.now
        until = self.override_until
        if until is not None and now >= until:
            until = None
        if on is None:
            return replace(self, online=False, override_until=until)
        if on != self.on:
            is_against_our_wish = self.wanted not in (None, on)
            is_override = self._is_changed_by_hand(on, now) and (until is not None or is_against_our_wish)
            until = now + context.override if is_override else None
        switch = replace(self, on=on, online=True, seen_at=now, override_until=until)
        if on == self.sent:
            return replace(switch, sent=None, sent_at=None, overtaken=(), tries=0)
        if not self.online:
            # A command to a switch that then went away is lost, and may be sent again at once.
            return replace(switch, sent_at=None)
        return switch

    def _is_changed_by_hand(self, on: V, now: datetime) -> bool:
        """Tell whether a new value is a person's doing. One that shows when the entity comes back is not."""
        if not self.online or self.was_away(now):
            return False
        return on not in (self.sent, *self.overtaken)

    def steered(self, wanted: V | None, now: datetime, *, is_urgent: bool = False) -> tuple["Actuator[V]", V | None]:
        """Return the command to send, if any. `wanted` is None to leave the switch alone.

        Commands are spaced out, to spare a slow device. An urgent one, for the guard or a person, does not wait for a
        different one to be read back.
        """
        switch = replace(self, wanted=wanted, override_until=None if wanted is None else self.override_until)
        if wanted in (None, self.on) or switch.override_until:
            may_still_arrive = self.sent_at is not None and now - self.sent_at < MAY_BE_AWAY
            if not may_still_arrive:
                switch = replace(switch, sent=None, overtaken=())
            return replace(switch, unmet_since=None, tries=0), None
        switch = replace(switch, unmet_since=self.unmet_since or now)
        is_repeat = self.sent == wanted
        if not self.online or self._awaits_last_command(now, is_repeat=is_repeat, is_urgent=is_urgent):
            return switch, None
        if self.sent is not None and not is_repeat:
            switch = replace(switch, overtaken=_latest(self.overtaken, self.sent))
        return replace(switch, sent=wanted, sent_at=now, tries=self.tries + 1), wanted

    def _awaits_last_command(self, now: datetime, *, is_repeat: bool, is_urgent: bool) -> bool:
        """Tell whether the last command still has time to take effect, before another one is sent."""
        if self.sent_at is None:
            return False
        if is_urgent and not is_repeat:
            return False
        if is_repeat and self.tries >= QUICK_TRIES:
            return now - self.sent_at < SLOW_RETRY
        return now - self.sent_at < RETRY

    def was_away(self, now: datetime) -> bool:
        """Tell whether it has had no reading for so long that it may have been switched unseen."""
        return self.seen_at is None or now - self.seen_at > BLIND

    def is_failing(self, now: datetime) -> bool:
        """Tell whether it has ignored all quick retries, or has been unavailable for long while a command was due."""
        if self.unmet_since is None:
            return False
        has_ignored = self.tries >= QUICK_TRIES and now - self.unmet_since >= QUICK_TRIES * RETRY
        return has_ignored or now - self.unmet_since >= MAY_BE_AWAY


def _known(*values: T | None) -> tuple[T, ...]:
    return tuple(each for each in values if each is not None)


def _latest(commands: tuple[T, ...], newest: T) -> tuple[T, ...]:
    return (*commands, newest)[-QUICK_TRIES:]
