"""Whether the size of a reading can be true. Meters on Modbus or a serial line give a false one now and then."""

from dataclasses import dataclass
from datetime import datetime

from ...model import HOUR
from ...model.frozen import replace
from .meter import BALANCED_KW, LOST
from .meter_sign import CLEAR_STEP_KW, Flows

FUSING_FACTOR = 1.6
"""At this multiple of its rating a fuse is sure to blow, though not at once."""
TRIPPING_FACTOR = 3.0
"""At this multiple a fuse blows, or a breaker trips, within about a minute."""
LARGEST_HOME_KW = 60.0
"""A little more than 3 x 80 A. It stands in where the main fuse has not been given."""
LEAST_CEILING_KW = 25.0
"""The main fuse may have been typed too small, and the guard must not go blind for that."""
FLAT_FOR = 12 * HOUR
"""A meter that has left zero within this time is not suspected of being stuck there."""
SUDDEN_KW = 12.0
"""More than a household switches at once, a flow heater or a charger aside."""


@dataclass(frozen=True)
class PowerBounds:
    """What the home's connection can carry, in either direction."""

    lasting_kw: float = LARGEST_HOME_KW
    """A higher reading is doubted."""
    possible_kw: float = LARGEST_HOME_KW
    """A higher reading is false."""

    @classmethod
    def of(cls, fuses_kw: float | None, limit_kw: float | None) -> "PowerBounds":
        """Work them out from the main fuses. A limit may be a contract's or a wish, so it can only widen them."""
        if fuses_kw is None:
            most_kw = max(LARGEST_HOME_KW, FUSING_FACTOR * (limit_kw or 0.0))
            return cls(most_kw, most_kw)
        return cls(FUSING_FACTOR * fuses_kw, max(TRIPPING_FACTOR * fuses_kw, LEAST_CEILING_KW))


@dataclass(frozen=True)
class SpikeFilter:
    """Doubts a sudden rise that Peakless's own devices do not explain, until the meter's next value confirms it."""

    believed_kw: float = 0.0
    """The size of the last reading that was believed."""
    spike_at: datetime | None = None
    """When the meter took the value that is doubted."""

    def observed(self, kw: float, changed_at: datetime | None, own_kw: float) -> "SpikeFilter":
        """Take in a reading. `own_kw` is the most that the devices under control can have added."""
        is_sudden = abs(kw) > self.believed_kw + own_kw + SUDDEN_KW
        is_confirmed = self.spike_at is not None and changed_at != self.spike_at
        if is_sudden and not is_confirmed:
            return replace(self, spike_at=changed_at)
        return SpikeFilter(believed_kw=abs(kw))


@dataclass(frozen=True)
class FlatlineCheck:
    """Notices a meter that stays at zero while loads run in the dark, such as one that gives kW under the unit W.

    A battery that Peakless does not know holds a meter at zero too, but not through every start and stop of a day.
    """

    moved_at: datetime | None = None
    """When the meter was last away from zero."""
    unexplained_since: datetime | None = None
    """Since when it has shown zero although the home must be importing."""
    is_flat: bool = False

    def observed(self, flows: Flows | None, *, is_dark: bool) -> "FlatlineCheck":
        """Take in the present flows."""
        if flows is None:
            return replace(self, unexplained_since=None)
        # A battery that balances the home swings to both sides of zero. Import in the wrong unit stays above it.
        dips_below_zero = is_dark and flows.grid_kw < 0
        if abs(flows.grid_kw) > BALANCED_KW or dips_below_zero:
            return FlatlineCheck(moved_at=flows.at)
        has_moved_lately = self.moved_at is not None and flows.at - self.moved_at < FLAT_FOR
        must_import = is_dark and flows.loads_kw - abs(flows.batteries_kw) >= CLEAR_STEP_KW
        if has_moved_lately or not must_import:
            return replace(self, unexplained_since=None)
        since = self.unexplained_since or flows.at
        return replace(self, unexplained_since=since, is_flat=self.is_flat or flows.at - since >= LOST)
