"""Five minutes of a home, as they are being counted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from ..model import HOUR, MINUTE
from ..model.clock import slot_start
from ..model.frozen import replace
from .rates import MeterRates
from .sample import Sample

PERIOD = 5 * MINUTE
"""Energy that moves is netted against the sun over this time.

It divides a slot, so one price holds and no midnight falls inside.
"""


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
    """One period's energies, summed over the time in which the power that is paid for was known."""

    start: datetime
    rates: MeterRates | None = None
    counted: timedelta = timedelta()
    complete: timedelta = timedelta()
    """The part of the counted time in which no device's power was missing from the cost."""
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
        """Add a stretch of time in which a sample held.

        `delays` is how much later than in the shadow home each device's request was running at `since`.
        """
        if (billed_kw := sample.billed_kw) is None or until <= since:
            return self
        length, storage = until - since, sample.storage
        hours, moves, heater_kwh = length / HOUR, self.moves, dict(self.heater_kwh)
        for key, use in sample.uses.items():
            if use.kw and use.heat:
                heater_kwh[key] = heater_kwh.get(key, 0.0) + use.kw * hours
            elif use.kw and delays.get(key):
                moves = _with_move(moves, use.kw * hours, since - delays[key], length * use.pace)
        complete = self.complete + length if sample.is_complete else self.complete
        return replace(
            self,
            counted=self.counted + length,
            complete=complete,
            import_kwh=self.import_kwh + max(billed_kw, 0.0) * hours,
            export_kwh=self.export_kwh + max(-billed_kw, 0.0) * hours,
            sun_kwh=_plus_energy(self.sun_kwh, sample.sun_kw, hours),
            withheld_kwh=self.withheld_kwh + sample.withheld_kw * hours,
            heater_kwh=heater_kwh,
            moves=moves,
            discharge_kwh=_plus_energy(self.discharge_kwh, storage.kw if storage else None, hours),
            is_steered=self.is_steered or (storage is not None and storage.is_steered),
        )


def _plus_energy(kwh: float | None, kw: float | None, hours: float) -> float | None:
    """Add a power over some hours to a sum. Once a part is unknown, so is the sum."""
    if kwh is None or kw is None:
        return None
    return kwh + kw * hours


def _with_move(
    moves: tuple[MovedEnergy, ...], kwh: float, start: datetime, length: timedelta
) -> tuple[MovedEnergy, ...]:
    """Add energy that the shadow home drew from `start` on, split between the two periods that it can touch."""
    first, totals = period_start(start), {move.to: move.kwh for move in moves}
    overhang = max(start + length - (first + PERIOD), timedelta())
    later = overhang / length if length else 0.0
    for to, share in ((first, 1 - later), (first + PERIOD, later)):
        if share:
            totals[to] = totals.get(to, 0.0) + kwh * share
    return tuple(MovedEnergy(*each) for each in totals.items())
