"""What the entities of every kind of device show. A kind that shows more has a subclass."""

from dataclasses import dataclass
from datetime import datetime

from ....model import HOUR, MINUTE

SHORT_HOLD = 2 * MINUTE
"""A reading that has gone missing, or has jumped, is taken as unchanged for this long."""
SLOWEST_SENSOR = 6 * MINUTE
"""A power sensor may take this long to show the effect of a command."""
FROZEN = 6 * HOUR
"""A sensor that shows a draw, and has been silent for longer, is not believed. One at rest may be silent for ever."""
LEAST_DRAW_KW = -0.1
"""A sensor at rest may be a little below zero. No load gives power, so a sensor that shows less is broken."""


@dataclass(frozen=True)
class DeviceReading:
    """A switch and a power sensor. None is unknown, never off or zero."""

    switch: bool | None = None
    power_kw: float | None = None
    power_at: datetime | None = None
    """When the sensor last reported."""
    power_changed_at: datetime | None = None

    def power(self, threshold_kw: float, now: datetime) -> float | None:
        """Return the power, if it can be believed. Nothing flows through an open switch, whatever a sensor says."""
        if self.switch is False:
            return 0.0
        if self.power_kw is None or self.power_kw < LEAST_DRAW_KW:
            return None
        is_old = self.power_at is not None and now - self.power_at > FROZEN
        if is_old and self.power_kw > threshold_kw:
            return None
        return self.power_kw

    def lags(self, since: datetime | None, now: datetime) -> bool:
        """Tell whether the power sensor may not have shown the effect of a command yet."""
        if since is None or self.power_changed_at is None:
            return False
        return self.power_changed_at <= since and now - since < SLOWEST_SENSOR
