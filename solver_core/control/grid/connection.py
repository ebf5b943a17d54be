"""Turns each reading of the meter into power grants: it counts the peak, guards the fuse and shares the surplus."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from ...model.frozen import replace
from ..clock_jumps import ON_THE_CALENDAR
from ..context import ControlContext
from ..home_settings import HomeSettings
from ..power_request import PowerGrant, PowerRequest
from ..scheduling.outlook import Outlook
from ..tariff.capacity import Peaks
from .guard import GuardState, guard
from .import_limits import fuse_limits, import_limits
from .meter import LOST, STALE, Meter
from .sharing import PATIENCE, SunShare, share_out

CHARGING_KW = 0.5
"""Above this, a device that a battery may have to stay out of counts as running."""
IMPORTING_KW = 0.1
"""From this power on, the home counts as importing."""


@dataclass(frozen=True, kw_only=True)
class ConnectionState:
    """What is kept between two readings. Only `peaks` is stored."""

    peaks: Peaks = field(default_factory=Peaks, metadata=ON_THE_CALENDAR)
    guard: GuardState = field(default_factory=GuardState)
    shares: Mapping[str, SunShare] = field(default_factory=dict)
    common: PowerGrant = field(default_factory=PowerGrant)
    """The part of the grant that is the same for all devices."""
    missed_since: datetime | None = None
    """Since when a part of the meter has been unavailable or frozen."""
    spare_at: datetime | None = None
    """When the surplus was last known."""
    tested: frozenset[str] = frozenset()
    """The batteries whose modes are being tested."""

    def grant(self, key: str) -> PowerGrant:
        """Return what a device is granted."""
        cap_kw, sun_kw, _ = self.binding_grant(key)
        return replace(self.common, cap_kw=cap_kw, sun_kw=sun_kw, is_other_battery_tested=bool(self.tested - {key}))

    def binding_grant(self, key: str) -> tuple[float | None, float, bool]:
        """Return the part of a grant on which a device has to act at once: `cap_kw`, `sun_kw`, `spared_load_runs`."""
        cap, share = self.guard.caps.get(key), self.shares.get(key)
        cap_kw = cap.kw if cap else None
        sun_kw = share.kw if share else 0.0
        return cap_kw, sun_kw, self.common.spared_load_runs

    def has_lost_meter(self, now: datetime) -> bool:
        """Tell whether a part of the meter has been missing for so long that the guard cannot rely on it."""
        return self.missed_since is not None and now - self.missed_since >= LOST


def watch(
    home: HomeSettings,
    state: ConnectionState,
    requests: Mapping[str, PowerRequest],
    meter: Meter,
    outlook: Outlook | None,
    context: ControlContext,
) -> ConnectionState:
    """Decide the grants. Call this on every reading, on every change of a power request, and every few seconds."""
    now = context.now
    state = replace(state, missed_since=_missed_since(state, meter, now))
    grid_kw = None if meter.is_doubted else meter.total(now, STALE)
    if home.capacity:
        state = replace(state, peaks=home.capacity.counted(state.peaks, grid_kw, now, context.zone))
    state = replace(state, guard=_guarded(home, state, requests, meter, outlook, context))

    spare_kw = _spare_kw(requests, grid_kw)
    if not meter.may_show_sun:
        state = replace(state, shares={})
        if spare_kw is not None:
            spare_kw = min(spare_kw, 0.0)
    elif spare_kw is not None:
        surplus_kw = spare_kw + _withheld_kw(requests, spare_kw)
        state = replace(state, shares=share_out(state.shares, requests, surplus_kw, now, home.meter_lag), spare_at=now)
    elif _is_frozen(meter, now) or now - (state.spare_at or now) >= PATIENCE:
        state = replace(state, shares={})

    common = PowerGrant(
        grid_kw=grid_kw,
        spare_kw=spare_kw,
        spared_load_runs=_spared_load_runs(requests),
        batteries=len([request for request in requests.values() if request.is_storage]),
    )
    tested = frozenset(key for key, request in requests.items() if request.is_tested)
    return replace(state, common=common, tested=tested)


def _is_frozen(meter: Meter, now: datetime) -> bool:
    """Tell whether the meter has a total that has stopped changing."""
    return meter.total_kw is not None and meter.total(now, STALE) is None


def _missed_since(state: ConnectionState, meter: Meter, now: datetime) -> datetime | None:
    """Return since when a part of the meter has been unavailable or frozen; None if all of it works."""
    if not meter.has_gap and meter.total(now, STALE) is not None:
        return None
    if state.missed_since is not None:
        return state.missed_since
    return meter.changed_at if _is_frozen(meter, now) else now


def _guarded(
    home: HomeSettings,
    state: ConnectionState,
    requests: Mapping[str, PowerRequest],
    meter: Meter,
    outlook: Outlook | None,
    context: ControlContext,
) -> GuardState:
    """Run the guard on whichever lines are known. With none, its caps stay until the meter counts as lost."""
    now = context.now
    lines = meter.lines(now)
    if all(kw is None for kw in lines):
        if state.has_lost_meter(now):
            # Without caps, the plan keeps the limit as well as it can, and deadlines are met.
            return GuardState()
        return state.guard
    limits = fuse_limits(home) if meter.is_reversed else import_limits(home, state.peaks, outlook, context)
    return guard(state.guard, requests, lines, limits, read_at=meter.reported_at or now, now=now, lag=home.meter_lag)


def _spared_load_runs(requests: Mapping[str, PowerRequest]) -> bool:
    """Tell whether a device that a battery may have to stay out of draws power, or is about to."""
    spared = (request for request in requests.values() if request.may_be_spared)
    return any(max(request.drawn_kw or 0, request.wanted_kw or 0) > CHARGING_KW for request in spared)


def _spare_kw(requests: Mapping[str, PowerRequest], grid_kw: float | None) -> float | None:
    """Return the export, less what the batteries discharge; None if any of those is unknown."""
    batteries_kw = [request.drawn_kw for request in requests.values() if request.is_storage]
    if grid_kw is None or None in batteries_kw:
        return None
    return -grid_kw + sum(min(kw or 0.0, 0.0) for kw in batteries_kw)


def _withheld_kw(requests: Mapping[str, PowerRequest], spare_kw: float) -> float:
    """Return the solar power that inverters curtail. It is zero while the home imports or a battery has room."""
    if spare_kw <= -IMPORTING_KW or any(request.takes_all_sun for request in requests.values()):
        return 0.0
    return sum(request.withheld_kw for request in requests.values())
