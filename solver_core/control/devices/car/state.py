"""What is remembered of a car: whether it is here, its level, and what its owner has asked for once."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

from ....forecasting.stays import Stay, remembered
from ....model import HOUR
from ....model.frozen import replace
from ...clock_jumps import ON_THE_CALENDAR
from ...context import BLIND
from ..base.state import DeviceState
from .reading import CarReading


@dataclass(frozen=True, kw_only=True)
class CarState(DeviceState):
    """A car's state."""

    plugged_in: bool = False
    at_home: bool = False
    arrived_at: datetime | None = None
    level: float | None = None
    """The last state of charge that it has reported since it arrived."""
    since_level_kwh: float = 0.0
    """What the charger has given since that level was reported."""
    session_kwh: float = 0.0
    """What it has given since the car arrived."""
    counted_at: datetime | None = None
    drawn_kw: float = 0.0
    on: bool = False
    switched_at: datetime | None = None
    departure: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    once_at: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    once_target: float | None = None
    """A departure and a target that stand in for the usual ones, once."""
    run_target: float | None = None
    """What Run now charges to, if the target was met already."""
    by_hand_until: datetime | None = None
    by_hand_amps: int = 0
    """What a person has set at the charger."""
    holds_off: bool = False
    """Whether we have switched the charger off, and it has not been on since."""
    set_at: datetime | None = None
    """When the charger's switch or current last changed."""
    skipped_until: datetime | None = field(default=None, metadata=ON_THE_CALENDAR)
    is_met: bool = False
    amps: int = 0
    """The current that it should charge at, with spare sun and the guard taken into account; 0 if it should not."""
    planned_amps: int = 0
    """The current that the plan, a person or the minimum asks for."""
    stays: tuple[Stay, ...] = ()

    @property
    def override_until(self) -> datetime | None:
        """Until when a person's change holds. It is kept here, so that it outlasts a cut by the guard."""
        return self.by_hand_until

    @property
    def is_here(self) -> bool:
        """Whether it is plugged in at home."""
        return self.plugged_in and self.at_home

    def believes(self, level: float | None) -> bool:
        """Tell whether a level can be true. A sleeping car's cloud may give 0, but no plugged-in car runs empty."""
        if level is None or not 0 <= level <= 100:
            return False
        return not (level == 0 and self.is_here and self.level)

    def observed(self, reading: CarReading, now: datetime) -> "CarState":
        """Take in where it is and its level, and count the energy. A car that sleeps stays as it was last seen.

        One that is plugged in anew may have driven meanwhile, so it is at home only when its tracker says so.
        """
        was_at_home = self.at_home and not (reading.plugged_in and not self.plugged_in)
        elapsed = min(max(now - (self.counted_at or now), timedelta()), BLIND)
        given_kwh = self.drawn_kw * (elapsed / HOUR)
        state = replace(
            self,
            plugged_in=self.plugged_in if reading.plugged_in is None else reading.plugged_in,
            at_home=was_at_home if reading.at_home is None else reading.at_home,
            since_level_kwh=self.since_level_kwh + given_kwh,
            session_kwh=self.session_kwh + given_kwh,
            counted_at=now,
        )
        if self.is_here and not state.is_here and self.arrived_at:
            state = replace(state, stays=remembered(self.stays, Stay(self.arrived_at, round(state.session_kwh, 2))))
        if state.is_here and not self.is_here:
            state = replace(state, arrived_at=now, level=None, since_level_kwh=0.0, session_kwh=0.0, is_met=False)
        if state.believes(reading.level) and reading.level != state.level:
            state = replace(state, level=reading.level, since_level_kwh=0.0)
        return state
