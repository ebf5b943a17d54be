"""Shares the surplus that the meter shows among the appliances that wait for sun, by priority."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from ..model import MINUTE
from .claim import Claim

PATIENCE = 2 * MINUTE
"""A surplus, or the want of one, has to last this long. So a cloud or a lagging meter switches nothing."""
ADJUST_EVERY = timedelta(seconds=30)
TOLERATED = 0.1
"""A running appliance may take this share of its least power from the grid."""
IDLE_AFTER = 5 * MINUTE
"""One that has drawn nothing this long after its start, like a hot boiler, leaves its share to the others."""


@dataclass(frozen=True, kw_only=True)
class Share:
    """What an appliance has of the surplus."""

    kw: float = 0.0
    started_at: datetime | None = None
    changed_at: datetime | None = None
    doubted_since: datetime | None = None
    """Since when it should be off while it is on, or on while it is off."""


def share_out(
    shares: Mapping[str, Share], claims: Mapping[str, Claim], spare_kw: float, now: datetime, lag: timedelta
) -> dict[str, Share]:
    """Decide on what is being exported, with the shares as they are."""
    waiting = {key: shares.get(key, Share()) for key, claim in claims.items() if claim.sun_kw}
    left_kw = spare_kw + sum(claims[key].drawn_kw or 0.0 for key, share in waiting.items() if share.kw)
    last_change = max((share.changed_at for share in waiting.values() if share.changed_at), default=None)
    is_settled = last_change is None or now - last_change >= lag + ADJUST_EVERY

    result = {}
    for key in sorted(
        waiting, key=lambda key: (claims[key].keeps_sun, claims[key].priority, waiting[key].kw), reverse=True
    ):
        claim, share = claims[key], waiting[key]
        due_kw = claim.fitted(left_kw, claim.sun_kw)
        if share.kw and (claim.keeps_sun or left_kw >= claim.least_kw * (1 - TOLERATED)):
            due_kw = max(due_kw, claim.least_kw)
        is_idle = share.started_at and now - share.started_at > IDLE_AFTER and (claim.drawn_kw or 0) < 0.05
        left_kw -= 0.0 if is_idle else due_kw

        doubted_since = (share.doubted_since or now) if bool(due_kw) != bool(share.kw) else None
        if doubted_since is not None and now - doubted_since < PATIENCE:
            due_kw = min(share.kw, claim.least_kw)
        share = replace(share, doubted_since=doubted_since)
        if due_kw != share.kw and is_settled:
            started_at = (share.started_at or now) if due_kw else None
            share = Share(kw=due_kw, started_at=started_at, changed_at=now, doubted_since=doubted_since)
            share = share if bool(due_kw) == bool(waiting[key].kw) else replace(share, doubted_since=None)
        result[key] = share
    return result
