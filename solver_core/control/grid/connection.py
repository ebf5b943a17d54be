"""What happens at the meter between two plans: the fuse guard, the peak, and the sharing of spare sun."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import inf

from ...model import HOUR, MINUTE
from ...model.clock import SLOT, slot_start
from ..clock_jumps import ON_THE_CALENDAR
from ..context import ControlContext
from ..home_settings import HomeSettings
from ..power_request import PowerGrant, PowerRequest
from ..scheduling.outlook import Outlook
from ..tariff.capacity import Peaks
from .guard import GuardState, ImportLimits, guard
from .meter import LOST, STALE, Meter
from .sharing import PATIENCE, SunShare, share_out

SHORTEST_REST = 2 * MINUTE
"""What is left of a slot's energy is spread over at least this long, or its last seconds would swing wildly."""
CHARGING_KW = 0.5
IMPORTING_KW = 0.1


@dataclass(frozen=True, kw_only=True)
class ConnectionState:
    """Only `peaks` is stored."""

    peaks: Peaks = field(default_factory=Peaks, metadata=ON_THE_CALENDAR)
    guard: GuardState = field(default_factory=GuardState)
    shares: Mapping[str, SunShare] = field(default_factory=dict)
    common: PowerGrant = field(default_factory=PowerGrant)
    missed_since: datetime | None = None
    """Since when a part of the meter has been unavailable or frozen."""
    spare_at: datetime | None = None
    """When the surplus was last known."""

    def grant(self, key: str) -> PowerGrant:
        """Return what an appliance is granted."""
        cap_kw, sun_kw, _ = self.binding_grant(key)
        return replace(self.common, cap_kw=cap_kw, sun_kw=sun_kw)

    def binding_grant(self, key: str) -> tuple[float | None, float, bool]:
        """Return the part of an allowance on which an appliance has to act at once."""
        cap, share = self.guard.caps.get(key), self.shares.get(key)
        return cap.kw if cap else None, share.kw if share else 0.0, self.common.spared_load_runs

    def has_lost_meter(self, now: datetime) -> bool:
        """Tell whether a part of the meter has been missed for so long that it guards nothing."""
        return self.missed_since is not None and now - self.missed_since >= LOST


def watch(
    home: HomeSettings,
    state: ConnectionState,
    requests: Mapping[str, PowerRequest],
    meter: Meter,
    outlook: Outlook | None,
    context: ControlContext,
) -> ConnectionState:
    """Decide. Call this on every reading of the meter, on every change of a claim, and every few seconds."""
    now, lines, grid_kw = context.now, meter.lines(context.now), meter.total(context.now, STALE)
    is_frozen = meter.total_kw is not None and grid_kw is None
    missed_since = state.missed_since or (meter.changed_at if is_frozen else now)
    state = replace(state, missed_since=missed_since if meter.has_gap or grid_kw is None else None)
    if meter.is_doubted:
        grid_kw = None
    if home.capacity:
        state = replace(state, peaks=home.capacity.counted(state.peaks, grid_kw, now, context.zone))

    if any(kw is not None for kw in lines):
        limits = _fuses(home) if meter.is_reversed else _limits(home, state.peaks, outlook, context)
        read_at = meter.reported_at or now
        state = replace(
            state, guard=guard(state.guard, requests, lines, limits, read_at=read_at, now=now, lag=home.meter_lag)
        )
    elif state.has_lost_meter(now):
        # The plan keeps the limit as well as it can, and deadlines are met.
        state = replace(state, guard=GuardState())

    spare_kw = _spare_kw(requests, grid_kw)
    if not meter.may_show_sun:
        spare_kw = None if spare_kw is None else min(spare_kw, 0.0)
        state = replace(state, shares={})
    elif spare_kw is not None:
        hidden_kw = _withheld_kw(requests, spare_kw)
        state = replace(
            state, shares=share_out(state.shares, requests, spare_kw + hidden_kw, now, home.meter_lag), spare_at=now
        )
    elif is_frozen or now - (state.spare_at or now) >= PATIENCE:
        state = replace(state, shares={})

    spared_kw = (
        max(request.drawn_kw or 0, request.wanted_kw or 0) for request in requests.values() if request.may_be_spared
    )
    spared_load_runs = any(kw > CHARGING_KW for kw in spared_kw)
    return replace(state, common=PowerGrant(grid_kw=grid_kw, spare_kw=spare_kw, spared_load_runs=spared_load_runs))


def _spare_kw(requests: Mapping[str, PowerRequest], grid_kw: float | None) -> float | None:
    """Return the export that is not a battery's."""
    batteries_kw = [request.drawn_kw for request in requests.values() if request.is_storage]
    if grid_kw is None or None in batteries_kw:
        return None
    return -grid_kw + sum(min(kw or 0.0, 0.0) for kw in batteries_kw)


def _withheld_kw(requests: Mapping[str, PowerRequest], spare_kw: float) -> float:
    """Return the sun that inverters hold back. That is none while the home or a battery would take more."""
    if spare_kw <= -IMPORTING_KW or any(request.takes_all_sun for request in requests.values()):
        return 0.0
    return sum(request.withheld_kw for request in requests.values())


def _fuses(home: HomeSettings) -> ImportLimits:
    return ImportLimits(fuse_kw=home.line_limits_kw, wiring=home.wiring)


def _limits(home: HomeSettings, peaks: Peaks, outlook: Outlook | None, context: ControlContext) -> ImportLimits:
    """Steer the interval's mean to what is free, or to the peak that the plan has chosen to pay for."""
    fuses, tariff, now = _fuses(home), home.capacity, context.now
    if tariff is None or (aim_kw := tariff.allowance_kw(peaks, now, context.zone)) == inf:
        return fuses
    slot_end, end = slot_start(now) + SLOT, tariff.start_of(now, context.zone) + tariff.interval
    later_kwh, planned_kw = aim_kw * ((end - slot_end) / HOUR), 0.0
    if outlook is not None:
        aim_kw = max(aim_kw, outlook.new_peak_kw)
        later_kwh, planned_kw = (
            outlook.import_kwh(slot_end, end),
            outlook.import_kwh(slot_end - SLOT, slot_end) * (HOUR / SLOT),
        )
    left_kwh = aim_kw * (tariff.interval / HOUR) - tariff.used_kwh(peaks, now, context.zone, aim_kw) - later_kwh
    rest = max(slot_end - now, SHORTEST_REST)
    peak_kw = (left_kwh + aim_kw * ((now + rest - slot_end) / HOUR)) / (rest / HOUR)
    # What has been saved up so far is no reason to lift a cap, unless the plan means to use it in this slot.
    return replace(fuses, peak_kw=peak_kw, pace_kw=peak_kw if planned_kw > aim_kw else min(peak_kw, aim_kw))
