"""Lets spare sun into a battery whose hold stops both directions.

Many inverters can only be held at 0 W. The plan counts on the sun charging a battery that is held, and a hold for the
reserve would never end without that. So such a battery is left in `auto` for as long as it does not discharge.
"""

from dataclasses import dataclass
from datetime import datetime

from ....model import MINUTE, BatteryMode
from .read_back import TAPERS_ABOVE, TRADING_KW
from .sign import ACTIVE_KW

OPENS_AFTER = 7 * MINUTE
"""Sun has to pass a held battery by for this long. That outlasts the slowest sensor, and a gap in the clouds."""
CLOSES_AFTER = 2 * MINUTE
"""It is held again once it has discharged for this long."""


@dataclass(frozen=True, kw_only=True)
class SunInHold:
    """Whether `auto` stands in for the hold."""

    is_open: bool = False
    since: datetime | None = None
    """Since when the readings have called for the opposite."""

    def observed(
        self, mode: BatteryMode, level: float | None, power_kw: float | None, grid_kw: float | None, now: datetime
    ) -> "SunInHold":
        """Take in the readings, under the mode that the inverter was last told. A discharge is positive."""
        if power_kw is None or mode not in (BatteryMode.AUTO, BatteryMode.NO_DISCHARGE):
            return SunInHold()
        if self.is_open:
            is_due, wait = power_kw > ACTIVE_KW, CLOSES_AFTER
        else:
            has_room = level is not None and level < TAPERS_ABOVE
            is_passed_by = abs(power_kw) < ACTIVE_KW and (grid_kw or 0.0) < -TRADING_KW
            is_due, wait = mode is BatteryMode.NO_DISCHARGE and has_room and is_passed_by, OPENS_AFTER
        if not is_due:
            return SunInHold(is_open=self.is_open)
        since = self.since or now
        if now - since >= wait:
            return SunInHold(is_open=not self.is_open)
        return SunInHold(is_open=self.is_open, since=since)
