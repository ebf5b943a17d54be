"""Shares the surplus that the meter shows among the appliances that wait for sun, by priority."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ...model import MINUTE
from ..power_request import PowerRequest

PATIENCE = 2 * MINUTE
"""A surplus, or the want of one, has to last this long. So a cloud or a lagging meter switches nothing."""
ADJUST_EVERY = timedelta(seconds=30)
TOLERATED = 0.1
"""A running appliance may take this share of its least power from the grid."""
IDLE_AFTER = 5 * MINUTE
"""One that has drawn nothing this long after its start, like a hot boiler, leaves its share to the others."""


@dataclass(frozen=True, kw_only=True)
class SunShare:
    """What an appliance has of the surplus."""

    kw: float = 0.0
    started_at: datetime | None = None
    changed_at: datetime | None = None
    doubted_since: datetime | None = None
    """Since when it should be off while it is on, or on while it is off."""


def share_out(
    shares: Mapping[str, SunShare], requests: Mapping[str, PowerRequest], spare_kw: float, now: datetime, lag: timedelta
) -> dict[str, SunShare]:
    """Decide on what is being exported, with the shares as they are."""
    waiting = {key: shares.get(key, SunShare()) for key, request in requests.items() if request.sun_kw}
    left_kw = spare_kw + sum(requests[key].drawn_kw or 0.0 for key, share in waiting.items() if share.kw)
    last_change = max((share.changed_at for share in waiting.values() if share.changed_at), default=None)
    is_settled = last_change is None or now - last_change >= lag + ADJUST_EVERY

    result = {}
    for key in sorted(
        waiting, key=lambda key: (requests[key].keeps_sun, requests[key].priority, waiting[key].kw), reverse=True
    ):
        request, share = requests[key], waiting[key]
        due_kw = request.fitted(left_kw, request.sun_kw)
        if share.kw and (request.keeps_sun or left_kw >= request.least_kw * (1 - TOLERATED)):
            due_kw = max(due_kw, request.least_kw)
        is_idle = share.started_at and now - share.started_at > IDLE_AFTER and (request.drawn_kw or 0) < 0.05
        left_kw -= 0.0 if is_idle else due_kw

        doubted_since = (share.doubted_since or now) if bool(due_kw) != bool(share.kw) else None
        if doubted_since is not None and now - doubted_since < PATIENCE:
            due_kw = min(share.kw, request.least_kw)
        share = replace(share, doubted_since=doubted_since)
        if due_kw != share.kw and is_settled:
            started_at = (share.started_at or now) if due_kw else None
            share = SunShare(kw=due_kw, started_at=started_at, changed_at=now, doubted_since=doubted_since)
            share = share if bool(due_kw) == bool(waiting[key].kw) else replace(share, doubted_since=None)
        result[key] = share
    return result
