"""When a tank that was left to its thermostat would have heated: as soon as it had lost heat."""

from dataclasses import dataclass
from datetime import datetime

from ..control.devices.base.energy import Heat
from ..model import HOUR
from ..model.frozen import replace
from .period import PERIOD, MovedEnergy

REFILLED_WITHIN = 36 * HOUR
"""Heat that is not made up for this long was never needed."""


@dataclass(frozen=True, kw_only=True)
class Thermostat:
    """The shadow home's tank. The real tank's level tells when it heats, and the real heater's energy how much."""

    level_kwh: float | None = None
    """What the real tank would hold if it had lost nothing since the last loss."""
    lacks_kwh: float = 0.0
    """Lost heat for which the shadow's heater has not had the time yet."""
    ahead: tuple[MovedEnergy, ...] = ()
    """What the shadow's heater has drawn and the real one has not, oldest first."""

    def followed(self, heat: Heat, drawn_kwh: float, start: datetime) -> tuple["Thermostat", list[MovedEnergy]]:
        """Take in a period in which the real heater drew `drawn_kwh`, and tell when the shadow's drew that energy.

        It is matched with the latest losses first. So a tank that is simply kept cooler shows no saving for that.
        """
        level_kwh = heat.stored_kwh if self.level_kwh is None else self.level_kwh + drawn_kwh
        lost_kwh = 0.0
        if level_kwh is not None and heat.stored_kwh is not None:
            lost_kwh = max(level_kwh - heat.stored_kwh, 0.0)
        heated_kwh = min(self.lacks_kwh + lost_kwh, heat.heater_kw * (PERIOD / HOUR))
        ahead = [
            each
            for each in (*self.ahead, MovedEnergy(start, heated_kwh))
            if each.kwh and start - each.to < REFILLED_WITHIN
        ]
        moves = []
        while ahead and drawn_kwh > 0:
            last = ahead.pop()
            moves.append(replace(last, kwh=min(last.kwh, drawn_kwh)))
            if last.kwh > drawn_kwh:
                ahead.append(replace(last, kwh=last.kwh - drawn_kwh))
            drawn_kwh -= last.kwh
        after = Thermostat(
            level_kwh=None if level_kwh is None else level_kwh - lost_kwh,
            lacks_kwh=self.lacks_kwh + lost_kwh - heated_kwh,
            ahead=tuple(ahead),
        )
        return after, moves
