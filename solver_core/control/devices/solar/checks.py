"""Whether a solar inverter's forecast and power sensor can be true, and how much sun a limit hides."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from ....forecasting.sun import carried_on
from ....model import HOUR, MINUTE
from ....model.clock import DAY, SLOT, slot_start
from ....model.frozen import replace

MOST_OVERSIZED = 3
"""Panels give at most this many times their inverter's rating."""
FEW_SLOTS = 4
"""A forecast with more impossible values than this is dropped whole."""
TWILIGHT_SLOTS = 4
NIGHT_SUN_LASTS = 15 * MINUTE
SETTLES = MINUTE
"""An inverter at its limit takes up to this long to follow a new load."""
SKY_CLEARS = 2 * HOUR
"""What was seen of the sky fades over this time, after which the forecast alone counts."""


def believed_forecast(forecast_kw: Mapping[datetime, float], rated_kw: float) -> dict[datetime, float] | None:
    """Return a forecast with a few impossible values bridged; None if it has many, as with a wrong unit."""
    highest_kw = MOST_OVERSIZED * rated_kw
    impossible = [kw for kw in forecast_kw.values() if kw > highest_kw]
    if len(impossible) > FEW_SLOTS:
        return None
    believed, last_kw = {}, 0.0
    for slot, kw in sorted(forecast_kw.items()):
        if kw <= highest_kw:
            last_kw = kw
        believed[slot] = last_kw
    return believed


def foretells_night(forecast_kw: Mapping[datetime, float], now: datetime) -> bool:
    """Tell whether a forecast has no sun for an hour before and after now."""
    slots = (slot_start(now) + n * SLOT for n in range(-TWILIGHT_SLOTS, TWILIGHT_SLOTS + 1))
    return all(carried_on(forecast_kw, slot) == 0 for slot in slots)


@dataclass(frozen=True, kw_only=True)
class NightCheck:
    """A sensor that shows sun at night measures something else too, such as a battery. It is wrong by day as well."""

    shown_since: datetime | None = None
    failed_at: datetime | None = None

    @property
    def is_failing(self) -> bool:
        """Whether it has shown sun at night within the last day."""
        return self.failed_at is not None

    def observed(self, now: datetime, *, shows_sun_at_night: bool) -> "NightCheck":
        """Take in a reading."""
        if shows_sun_at_night:
            since = self.shown_since or now
            return NightCheck(shown_since=since, failed_at=now if now - since >= NIGHT_SUN_LASTS else self.failed_at)
        if self.failed_at is not None and now - self.failed_at < DAY:
            return NightCheck(failed_at=self.failed_at)
        return NightCheck()


@dataclass(frozen=True, kw_only=True)
class Sky:
    """The share of the forecast that really came, when the inverter last gave all that it could.

    At a limit nothing shows how much more there is, and only starting a load finds out. Going by the forecast alone,
    a dull day would start and stop that load every few minutes.
    """

    share: float = 1.0
    seen_at: datetime | None = None
    unlimited_since: datetime | None = None

    def observed(self, share: float | None, now: datetime) -> "Sky":
        """Take in the share that comes now; None while a limit hides it."""
        if share is None:
            return replace(self, unlimited_since=None)
        since = self.unlimited_since or now
        if now - since < SETTLES:
            return replace(self, unlimited_since=since)
        return Sky(share=min(share, 1.0), seen_at=now, unlimited_since=since)

    def share_at(self, now: datetime) -> float:
        """Return the share to expect, which goes back to the whole forecast as the last sighting ages."""
        if self.seen_at is None:
            return 1.0
        cleared = min(abs(now - self.seen_at) / SKY_CLEARS, 1.0)
        return self.share + (1 - self.share) * cleared
