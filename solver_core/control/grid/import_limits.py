"""How much the home may import right now: what its fuses carry, and what a capacity tariff leaves."""

from dataclasses import dataclass
from math import inf

from ...model import HOUR, MINUTE
from ...model.clock import SLOT, slot_start
from ...model.frozen import replace
from ..context import ControlContext
from ..home_settings import HomeSettings
from ..scheduling.outlook import Outlook
from ..tariff.capacity import Peaks
from ..wiring import Wiring
from .meter import Lines

SHORTEST_REST = 2 * MINUTE
"""What is left of a slot's energy is spread over at least this long, or its last seconds would swing wildly."""


@dataclass(frozen=True, kw_only=True)
class ImportLimits:
    """The limits that the guard keeps."""

    fuse_kw: Lines
    """In total, and on each phase."""
    wiring: Wiring
    peak_kw: float = inf
    """The total import that a capacity tariff leaves for the rest of this slot. Devices are cut above it."""
    pace_kw: float = inf
    """The total import that can be kept up under that tariff. Caps are raised only as far as this."""


def fuse_limits(home: HomeSettings) -> ImportLimits:
    """Return the limits of the connection alone."""
    return ImportLimits(fuse_kw=home.line_limits_kw, wiring=home.wiring)


def import_limits(home: HomeSettings, peaks: Peaks, outlook: Outlook | None, context: ControlContext) -> ImportLimits:
    """Return the limits of the connection and of any capacity tariff.

    The tariff bills the mean import of an interval. The target for that mean is the highest that costs nothing extra,
    or the new peak that the plan has chosen to pay for. The rest of this slot may use the target's energy, less what
    the interval has used so far and what its later slots will need.
    """
    fuses, tariff, now = fuse_limits(home), home.capacity, context.now
    if tariff is None:
        return fuses
    target_kw = tariff.allowance_kw(peaks, now, context.zone)
    if target_kw == inf:
        return fuses

    slot_end = slot_start(now) + SLOT
    interval_end = tariff.start_of(now, context.zone) + tariff.interval
    if outlook is None:
        later_kwh = target_kw * ((interval_end - slot_end) / HOUR)
        planned_kw = 0.0
    else:
        target_kw = max(target_kw, outlook.new_peak_kw)
        later_kwh = outlook.import_kwh(slot_end, interval_end)
        planned_kw = outlook.import_kwh(slot_end - SLOT, slot_end) * (HOUR / SLOT)
    used_kwh = tariff.used_kwh(peaks, now, context.zone, unseen_kw=target_kw)
    left_kwh = target_kw * (tariff.interval / HOUR) - used_kwh - later_kwh

    rest = max(slot_end - now, SHORTEST_REST)
    beyond_slot_kwh = target_kw * ((now + rest - slot_end) / HOUR)
    peak_kw = (left_kwh + beyond_slot_kwh) / (rest / HOUR)
    # Energy that the interval has not used so far is no reason to lift a cap, unless the plan means to use it now.
    pace_kw = peak_kw if planned_kw > target_kw else min(peak_kw, target_kw)
    return replace(fuses, peak_kw=peak_kw, pace_kw=pace_kw)
