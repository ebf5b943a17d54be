"""What happens at the meter between two plans: the fuse guard, the peak, and the sharing of spare sun."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import inf

from ..model import HOUR, MINUTE
from ..model.clock import SLOT, slot_start
from .capacity import Peaks
from .claim import Allowance, Claim, Kind
from .guard import GuardState, Limits, guard
from .household import Household
from .meter import LOST, STALE, Meter
from .moment import Moment
from .outlook import Outlook
from .sharing import Share, share_out

SHORTEST_REST = 2 * MINUTE
"""What is left of a slot's energy is spread over at least this long, or its last seconds would swing wildly."""
CHARGING_KW = 0.5
IMPORTING_KW = 0.1


@dataclass(frozen=True, kw_only=True)
class ConnectionState:
    """Only `peaks` is stored."""

    peaks: Peaks = field(default_factory=Peaks)
    guard: GuardState = field(default_factory=GuardState)
    shares: Mapping[str, Share] = field(default_factory=dict)
    common: Allowance = field(default_factory=Allowance)
    heard_at: datetime | None = None
    """When the meter was last believed, or else when it was first missed."""

    def allowance(self, key: str) -> Allowance:
        """Return what an appliance is granted."""
        cap_kw, sun_kw, _ = self.grant(key)
        return replace(self.common, cap_kw=cap_kw, sun_kw=sun_kw)

    def grant(self, key: str) -> tuple[float | None, float, bool]:
        """Return the part of an allowance on which an appliance has to act at once."""
        cap, share = self.guard.caps.get(key), self.shares.get(key)
        return cap.kw if cap else None, share.kw if share else 0.0, self.common.car_charges

    def has_lost_meter(self, now: datetime) -> bool:
        """Tell whether the meter has been missed for so long that nothing is guarded."""
        return self.heard_at is not None and now - self.heard_at >= LOST


def watch(
    home: Household,
    state: ConnectionState,
    claims: Mapping[str, Claim],
    meter: Meter,
    outlook: Outlook | None,
    moment: Moment,
) -> ConnectionState:
    """Decide. Call this on every reading of the meter, on every change of a claim, and every few seconds."""
    now, lines = moment.now, meter.lines()
    is_heard = meter.is_live(now, LOST) and any(kw is not None for kw in lines)
    peaks, guarded = state.peaks, state.guard
    if home.capacity:
        peaks = home.capacity.counted(peaks, meter.total_kw if is_heard else None, now, moment.zone)
    if is_heard:
        limits = _limits(home, peaks, outlook, moment)
        guarded = guard(guarded, claims, lines, limits, read_at=meter.reported_at or now, now=now, lag=home.meter_lag)
    heard_at = (meter.alive_at if is_heard else state.heard_at) or now
    if now - heard_at >= LOST:
        # The plan keeps the limit as well as it can, and deadlines are met.
        guarded = GuardState()

    grid_kw = meter.total_kw if meter.is_live(now, STALE) else None
    spare_kw = _spare_kw(claims, grid_kw)
    hidden_kw = (
        sum(claim.withheld_kw for claim in claims.values())
        if spare_kw is not None and spare_kw > -IMPORTING_KW
        else 0.0
    )
    cars_kw = (max(claim.drawn_kw or 0, claim.wanted_kw or 0) for claim in claims.values() if claim.kind is Kind.CAR)
    return ConnectionState(
        peaks=peaks,
        guard=guarded,
        shares=share_out(state.shares, claims, None if spare_kw is None else spare_kw + hidden_kw, now, home.meter_lag),
        common=Allowance(grid_kw=grid_kw, spare_kw=spare_kw, car_charges=any(kw > CHARGING_KW for kw in cars_kw)),
        heard_at=heard_at,
    )


def _spare_kw(claims: Mapping[str, Claim], grid_kw: float | None) -> float | None:
    """Return the export that is not a battery's."""
    batteries_kw = [claim.drawn_kw for claim in claims.values() if claim.kind is Kind.BATTERY]
    if grid_kw is None or None in batteries_kw:
        return None
    return -grid_kw + sum(min(kw or 0.0, 0.0) for kw in batteries_kw)


def _limits(home: Household, peaks: Peaks, outlook: Outlook | None, moment: Moment) -> Limits:
    """Steer the interval's mean to what is free, or to the peak that the plan has chosen to pay for."""
    fuses, tariff, now = Limits(fuse_kw=(home.most_import_kw, *(home.fuse_kw,) * 3)), home.capacity, moment.now
    if tariff is None or (aim_kw := tariff.allowance_kw(peaks, now, moment.zone)) == inf:
        return fuses
    slot_end, end = slot_start(now) + SLOT, tariff.start_of(now, moment.zone) + tariff.interval
    later_kwh, planned_kw = aim_kw * ((end - slot_end) / HOUR), 0.0
    if outlook is not None:
        aim_kw = max(aim_kw, outlook.new_peak_kw)
        later_kwh, planned_kw = (
            outlook.import_kwh(slot_end, end),
            outlook.import_kwh(slot_end - SLOT, slot_end) * (HOUR / SLOT),
        )
    left_kwh = aim_kw * (tariff.interval / HOUR) - tariff.used_kwh(peaks, now, moment.zone, aim_kw) - later_kwh
    rest = max(slot_end - now, SHORTEST_REST)
    peak_kw = (left_kwh + aim_kw * ((now + rest - slot_end) / HOUR)) / (rest / HOUR)
    # What has been saved up so far is no reason to lift a cap, unless the plan means to use it in this slot.
    return replace(fuses, peak_kw=peak_kw, pace_kw=peak_kw if planned_kw > aim_kw else min(peak_kw, aim_kw))
