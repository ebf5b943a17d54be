"""Finds the level at which an inverter stops discharging by itself, which is often higher than what was typed."""

from dataclasses import dataclass
from datetime import datetime

from ....model import MINUTE
from ....model.frozen import replace
from .sign import ACTIVE_KW

HIGHEST_FLOOR = 40
"""In percent. A battery that stops above this has some other reason."""
STOPPED_FOR = 10 * MINUTE
RUN_DOWN = 1
"""In percent: how far it has to have discharged, before a stop counts as its floor."""
BELOW = 2
"""In percent. A floor is forgotten once the battery goes this far below it."""


@dataclass(frozen=True, kw_only=True)
class FloorFinder:
    """A floor shows as a battery in `auto` that has covered the home, and then rests while the home imports."""

    level: float | None = None
    discharged_from: float | None = None
    """The level at which it began to cover the home."""
    stopped_since: datetime | None = None

    def observed(
        self, level: float | None, power_kw: float | None, grid_kw: float | None, now: datetime, *, is_in_auto: bool
    ) -> "FloorFinder":
        """Take in the battery's level and power, and the meter."""
        if level is None or power_kw is None or grid_kw is None:
            return replace(self, stopped_since=None)
        if power_kw > ACTIVE_KW:
            has_passed_it = self.level is not None and level < self.level - BELOW
            began_at = (self.discharged_from or level) if is_in_auto else None
            return FloorFinder(level=None if has_passed_it else self.level, discharged_from=began_at)
        if not is_in_auto or power_kw < -ACTIVE_KW:
            return FloorFinder(level=self.level)
        # A mode that is left over stops it too, but not after it has run down for a while.
        has_run_down = self.discharged_from is not None and self.discharged_from - level >= RUN_DOWN
        if not has_run_down or grid_kw <= ACTIVE_KW or level > HIGHEST_FLOOR:
            return replace(self, stopped_since=None)
        since = self.stopped_since or now
        return FloorFinder(level=level) if now - since >= STOPPED_FOR else replace(self, stopped_since=since)
