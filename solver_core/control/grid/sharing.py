"""Shares the surplus that the meter shows among the devices that wait for sun, by priority."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from ...model import MINUTE
from ...model.frozen import replace
from ..power_request import PowerRequest

PATIENCE = 2 * MINUTE
"""A device is started or stopped only once that has been due for this long, so that a cloud switches nothing."""
ADJUST_EVERY = timedelta(seconds=30)
"""The least time between two changes of the shares, on top of the meter's lag."""
TOLERATED = 0.1
"""A running device may take this share of its least power from the grid."""
IDLE_AFTER = 5 * MINUTE
"""One that has drawn nothing this long after its start, like a hot boiler, leaves its share to the others."""
IDLE_KW = 0.05


@dataclass(frozen=True, kw_only=True)
class SunShare:
    """What a device has of the surplus."""

    kw: float = 0.0
    started_at: datetime | None = None
    changed_at: datetime | None = None
    doubted_since: datetime | None = None
    """Since when it has been due to stop while it is on, or due to start while it is off."""


def share_out(
    shares: Mapping[str, SunShare], requests: Mapping[str, PowerRequest], spare_kw: float, now: datetime, lag: timedelta
) -> dict[str, SunShare]:
    """Return the new shares. `spare_kw` is the surplus that is left while the present shares are being drawn."""
    waiting = {key: shares.get(key, SunShare()) for key, request in requests.items() if request.sun_kw}
    left_kw = spare_kw + sum(requests[key].drawn_kw or 0.0 for key, share in waiting.items() if share.kw)
    last_change = max((share.changed_at for share in waiting.values() if share.changed_at), default=None)
    is_settled = last_change is None or now - last_change >= lag + ADJUST_EVERY

    def precedence(key: str) -> tuple[bool, int, float]:
        """Serve first those within their shortest run, then by priority, and then those that have the most."""
        return requests[key].keeps_sun, requests[key].priority, waiting[key].kw

    result = {}
    for key in sorted(waiting, key=precedence, reverse=True):
        request, share = requests[key], waiting[key]
        due_kw = _due_kw(share, request, left_kw)
        if not _is_idle(share, request, now):
            left_kw -= due_kw
        result[key] = _moved_towards(share, request, due_kw, now, is_settled=is_settled)
    return result


def _due_kw(share: SunShare, request: PowerRequest, left_kw: float) -> float:
    """Return what a device should have of the surplus that those before it have left."""
    due_kw = request.fitted(left_kw, request.sun_kw)
    has_nearly_enough = left_kw >= request.least_kw * (1 - TOLERATED)
    if share.kw and (request.keeps_sun or has_nearly_enough):
        return max(due_kw, request.least_kw)
    return due_kw


def _is_idle(share: SunShare, request: PowerRequest, now: datetime) -> bool:
    """Tell whether a device draws nothing, although it has had its share for a while."""
    if share.started_at is None or now - share.started_at <= IDLE_AFTER:
        return False
    return (request.drawn_kw or 0) < IDLE_KW


def _moved_towards(
    share: SunShare, request: PowerRequest, due_kw: float, now: datetime, *, is_settled: bool
) -> SunShare:
    """Return a device's next share. Its power changes only if the meter `is_settled` after the last change."""
    new_kw, doubted_since = due_kw, None
    if _starts_or_stops(share.kw, due_kw):
        doubted_since = share.doubted_since or now
        if now - doubted_since < PATIENCE:
            # Until then, one that is off stays off, and one that is on runs at its least power.
            new_kw = min(share.kw, request.least_kw)
    if new_kw == share.kw or not is_settled:
        return replace(share, doubted_since=doubted_since)
    if _starts_or_stops(share.kw, new_kw):
        doubted_since = None
    started_at = (share.started_at or now) if new_kw else None
    return SunShare(kw=new_kw, started_at=started_at, changed_at=now, doubted_since=doubted_since)


def _starts_or_stops(before_kw: float, after_kw: float) -> bool:
    if before_kw == 0:
        return after_kw != 0
    return after_kw == 0
