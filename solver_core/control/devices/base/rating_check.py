"""Whether a battery's or an inverter's power sensor shows what the device can do."""

from dataclasses import dataclass
from datetime import datetime

from ....model import MINUTE
from ....model.frozen import replace

RESTING_KW = 0.01
REPORT_AFTER = 5 * MINUTE


@dataclass(frozen=True, kw_only=True)
class RatingCheck:
    """A single false reading is only dropped. A sensor that gives nothing else is reported."""

    exceeded_since: datetime | None = None
    is_failing: bool = False

    def observed(self, power_kw: float | None, highest_kw: float, now: datetime) -> "RatingCheck":
        """Take in a reading. One at rest changes nothing, because 0 looks right in any unit."""
        if power_kw is None or abs(power_kw) <= RESTING_KW:
            return self if self.is_failing else RatingCheck()
        if abs(power_kw) <= highest_kw:
            return RatingCheck()
        since = self.exceeded_since or now
        return replace(self, exceeded_since=since, is_failing=self.is_failing or now - since >= REPORT_AFTER)

    def believes(self, power_kw: float | None, highest_kw: float) -> bool:
        """Tell whether a reading can be used."""
        return power_kw is not None and abs(power_kw) <= highest_kw and not self.is_failing
