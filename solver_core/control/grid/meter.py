"""The grid meter: what it shows in total and on each phase, and for how long that is believed."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import product

from ...model import MINUTE

STALE = 4 * MINUTE
"""A total that has not changed for this long is no longer counted or shared out. The guard still uses it."""
LOST = 15 * MINUTE
"""After this long without a change, the guard does not use it either."""
BALANCED_KW = 0.05
"""A battery or an export limit can hold a meter this close to zero for hours."""
SAME_TOTAL_KW = 0.7
"""Two choices of the phases' signs fit the total equally well if their errors differ by no more than this."""

Lines = tuple[float | None, ...]
"""A figure for the total, and one for each of three phases."""
TOTAL = 0
"""The index of the total in `Lines`."""


@dataclass(frozen=True, kw_only=True)
class Meter:
    """One reading of the meter, and how far it is trusted. Import is positive, and None is unknown."""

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
        """Return the total, or None if it has not changed within `patience`, since the meter may then have frozen.

        A total near zero may stand still for hours, so there it is enough that the meter still reports.
        """
        is_balanced = self.total_kw is not None and abs(self.total_kw) <= BALANCED_KW
        alive_at = self.reported_at if is_balanced else self.changed_at
        if alive_at is None or abs(now - alive_at) >= patience:
            return None
        return self.total_kw

    def lines(self, now: datetime) -> Lines:
        """Return the total and the three phases, as far as the guard can use them."""
        lines = self._signed_lines(now)
        if self.is_reversed:
            return tuple(None if kw is None else abs(kw) for kw in lines)
        return lines

    def _signed_lines(self, now: datetime) -> Lines:
        total_kw = self.total(now, LOST)
        have_moved = self.phases_changed_at is not None and abs(now - self.phases_changed_at) < LOST
        # Phases that are measured in whole amps may stand still for long, so a living total vouches for them.
        phases_kw = self.phases_kw if have_moved or total_kw is not None else ()
        known_kw = [kw for kw in phases_kw if kw is not None]
        are_all_known = bool(known_kw) and len(known_kw) == len(phases_kw)
        if total_kw is not None and are_all_known and not self.phases_have_sign:
            phases_kw = _with_signs(known_kw, total_kw)
        missing = (None,) * (3 - len(phases_kw))
        return total_kw, *phases_kw, *missing


def _with_signs(phases_kw: list[float], total_kw: float) -> Lines:
    """Give unsigned phases the signs with which they add up to the total. In doubt, a phase imports."""
    choices = product(*((kw, -kw) for kw in phases_kw))
    errors_kw = {choice: abs(sum(choice) - total_kw) for choice in choices}
    least_error_kw = min(errors_kw.values())
    likely = [choice for choice, error_kw in errors_kw.items() if error_kw <= least_error_kw + SAME_TOTAL_KW]
    return tuple(map(max, zip(*likely, strict=True)))
