"""Five minutes of a home, as they are being counted."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta

from ..model import HOUR, MINUTE
from ..model.clock import slot_start
from .rates import MeterRates
from .sample import Sample

PERIOD = 5 * MINUTE
"""Sun and loads meet within this time. It divides a slot, so one price holds and no midnight falls inside."""


def period_start(moment: datetime) -> datetime:
    """Return the start of the period that holds a moment."""
    return moment - (moment - slot_start(moment)) % PERIOD


@dataclass(frozen=True)
class MovedEnergy:
    """Energy that the shadow home has drawn in the earlier period that begins at `to`."""

    to: datetime
    kwh: float


@dataclass(frozen=True, kw_only=True)
class Period:
    """Sums of the time in which the power that is paid for was known."""

    start: datetime
    rates: MeterRates | None = None
    counted: timedelta = timedelta()
    complete: timedelta = timedelta()
    """The part of that time in which the cost lacks no appliance."""
    import_kwh: float = 0.0
    export_kwh: float = 0.0
    sun_kwh: float | None = 0.0
    withheld_kwh: float = 0.0
    heater_kwh: Mapping[str, float] = field(default_factory=dict)
    moves: tuple[MovedEnergy, ...] = ()
    stored_kwh: float | None = None
    """What the batteries held at its start."""
    discharge_kwh: float | None = 0.0
    is_steered: bool = False

    def added(self, sample: Sample, since: datetime, until: datetime, delays: Mapping[str, timedelta]) -> "Period":
        """Count a time for which a sample held. `delays` is how far each request lagged the shadow's at its start."""
        if (billed_kw := sample.billed_kw) is None or until <= since:
            return self
        length, storage = until - since, sample.storage
        hours, moves, heater_kwh = length / HOUR, self.moves, dict(self.heater_kwh)
        for key, use in sample.uses.items():
            if use.kw and use.heat:
                heater_kwh[key] = heater_kwh.get(key, 0.0) + use.kw * hours
            elif use.kw and delays.get(key):
                moves = _with(moves, use.kw * hours, since - delays[key], length * use.pace)
        return replace(
            self,
            counted=self.counted + length,
            complete=self.complete + length * sample.is_complete,
            import_kwh=self.import_kwh + max(billed_kw, 0.0) * hours,
            export_kwh=self.export_kwh + max(-billed_kw, 0.0) * hours,
            sun_kwh=_plus(self.sun_kwh, sample.sun_kw, hours),
            withheld_kwh=self.withheld_kwh + sample.withheld_kw * hours,
            heater_kwh=heater_kwh,
            moves=moves,
            discharge_kwh=_plus(self.discharge_kwh, storage.kw if storage else None, hours),
            is_steered=self.is_steered or (storage is not None and storage.is_steered),
        )


def _plus(kwh: float | None, kw: float | None, hours: float) -> float | None:
    return None if kwh is None or kw is None else kwh + kw * hours


def _with(moves: tuple[MovedEnergy, ...], kwh: float, start: datetime, length: timedelta) -> tuple[MovedEnergy, ...]:
    """Add energy that the shadow home has drawn over a time which is no longer than a period."""
    first, totals = period_start(start), {move.to: move.kwh for move in moves}
    later = max(start + length - (first + PERIOD), timedelta()) / length if length else 0.0
    for to, share in ((first, 1 - later), (first + PERIOD, later)):
        if share:
            totals[to] = totals.get(to, 0.0) + kwh * share
    return tuple(MovedEnergy(*each) for each in totals.items())
