"""Telling an appliance to start.

Of its owner's own start action only a try that failed is repeated, since a second start may pause a machine. One that
tells its own state is also told again while it shows that it is still waiting.
"""

from dataclasses import dataclass
from datetime import datetime

from ....model import MINUTE
from ....model.frozen import replace
from ..base.outcome import ActionOutcome

TRIES = 3
RETRY, SLOW_RETRY = MINUTE, 5 * MINUTE
MOST_TRIES = 5
"""For a machine that tells its state. Some clouds lock a client out after ten errors."""
READ_BACK = 5 * MINUTE
"""A cloud may take this long to report a start."""
REPEATS_WITHIN = 12 * MINUTE
"""A start that was taken is repeated only for this long, so that even the shortest programme would still be running."""


@dataclass(frozen=True, kw_only=True)
class StartAction:
    """The tries for one run."""

    tries: int = 0
    tried_at: datetime | None = None
    outcome: ActionOutcome | None = None
    first_sent_at: datetime | None = None
    """When the first of the earlier tries was made that may have reached the machine."""

    @property
    def sent_at(self) -> datetime | None:
        """When the first try was made that is not known to have failed."""
        if self.first_sent_at is not None or self._may_be_repeated:
            return self.first_sent_at
        return self.tried_at

    @property
    def is_last_try(self) -> bool:
        """Whether the latest is the last quick one, which is made even with entities that are unavailable."""
        return self.tries == TRIES

    @property
    def has_failed(self) -> bool:
        """Whether the quick tries were in vain."""
        return self.outcome is ActionOutcome.ABANDONED or (self._may_be_repeated and self.tries >= TRIES)

    @property
    def _may_be_repeated(self) -> bool:
        return self.outcome in (ActionOutcome.FAILED, ActionOutcome.AWAY)

    def is_due(self, now: datetime) -> bool:
        """Tell whether to try now."""
        pause = RETRY if self.tries < TRIES else SLOW_RETRY
        return self.tried_at is None or (self._may_be_repeated and now - self.tried_at >= pause)

    def may_try_again(self, now: datetime) -> bool:
        """Tell whether to try now, on a machine that shows that it has not started."""
        if self.tried_at is None:
            return True
        is_quick = self._may_be_repeated and self.tries < TRIES
        return self._has_tries_left(now) and now - self.tried_at >= (RETRY if is_quick else READ_BACK)

    def is_in_vain(self, now: datetime) -> bool:
        """Tell whether a machine that shows that it has not started has had all its tries, and its time to answer."""
        return self.tried_at is not None and not self._has_tries_left(now) and now - self.tried_at >= READ_BACK

    def _has_tries_left(self, now: datetime) -> bool:
        return self.tries < MOST_TRIES and now - (self.sent_at or now) < REPEATS_WITHIN

    def tried(self, now: datetime) -> "StartAction":
        """Count a try that begins."""
        return replace(self, tries=self.tries + 1, tried_at=now, outcome=None, first_sent_at=self.sent_at)
