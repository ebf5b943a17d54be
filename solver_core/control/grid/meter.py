"""The grid meter: what it shows in all and on each phase, and for how long that is believed."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import product

from ...model import MINUTE

STALE = 4 * MINUTE
"""Nothing runs on the word of a meter whose values have not moved for this long."""
LOST = 15 * MINUTE
"""After this long it is not believed at all."""
BALANCED_KW = 0.05
"""A battery or an export limit can hold a meter this close to zero for hours."""
SAME_TOTAL_KW = 0.7

Lines = tuple[float | None, ...]
"""A figure for the total, and one for each of three phases."""


@dataclass(frozen=True, kw_only=True)
class Meter:
    """Import is positive, and None is unknown."""

    total_kw: float | None = None
    phases_kw: Lines = ()
    phases_have_sign: bool = True
    """A sensor of current cannot tell import from export."""
    has_gap: bool = False
    """Whether one of its sensors is unavailable."""
    reported_at: datetime | None = None
    """When any sensor last reported."""
    changed_at: datetime | None = None
    phases_changed_at: datetime | None = None
    """When the total, and when any phase, last moved."""
    is_doubted: bool = False
    """Whether the total may be false. The fuse is guarded by it all the same, but nothing is counted or started."""
    is_reversed: bool = False
    """Whether its sign seems wrong. It is then doubted too, and the fuse is guarded as if all that flows came in."""
    may_show_sun: bool = True
    """Whether export can be spare sun."""

    def total(self, now: datetime, patience: timedelta) -> float | None:
        """Return the total, if it has shown a sign of life lately. One that repeats itself may have frozen."""
        is_balanced = self.total_kw is not None and abs(self.total_kw) <= BALANCED_KW
        alive_at = self.reported_at if is_balanced else self.changed_at
        return self.total_kw if alive_at is not None and abs(now - alive_at) < patience else None

    def lines(self, now: datetime) -> Lines:
        """Return what is believed of the total and the three phases. Whole amps may stand while the total moves."""
        lines = self._signed_lines(now)
        if self.is_reversed:
            return tuple(None if kw is None else abs(kw) for kw in lines)
        return lines

    def _signed_lines(self, now: datetime) -> Lines:
        total_kw = self.total(now, LOST)
        have_moved = self.phases_changed_at is not None and abs(now - self.phases_changed_at) < LOST
        phases_kw = self.phases_kw if have_moved or total_kw is not None else ()
        known = [kw for kw in phases_kw if kw is not None]
        if total_kw is not None and not self.phases_have_sign and known and len(known) == len(phases_kw):
            # The signs are those with which the phases add up to the total. In doubt, a phase imports.
            misses = {kws: abs(sum(kws) - total_kw) for kws in product(*((kw, -kw) for kw in known))}
            likely = [kws for kws, miss in misses.items() if miss <= min(misses.values()) + SAME_TOTAL_KW]
            phases_kw = tuple(map(max, zip(*likely, strict=True)))
        return total_kw, *phases_kw, *(None,) * (3 - len(phases_kw))
