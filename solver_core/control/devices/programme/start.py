"""Telling a connected appliance to start. Only a try that failed is repeated: a second start may pause a machine."""

from dataclasses import dataclass, replace
from datetime import datetime

from ....model import MINUTE
from ..base.outcome import ActionOutcome

TRIES = 3
RETRY, SLOW_RETRY = MINUTE, 5 * MINUTE


@dataclass(frozen=True, kw_only=True)
class StartAction:
    """The tries for one run."""

    tries: int = 0
    tried_at: datetime | None = None
    outcome: ActionOutcome | None = None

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

    def tried(self, now: datetime) -> "StartAction":
        """Count a try that begins."""
        return replace(self, tries=self.tries + 1, tried_at=now, outcome=None)
