"""A home battery and its inverter."""

from dataclasses import dataclass
from math import inf

from ..model import BatteryMode


@dataclass(kw_only=True)
class SimulatedBattery:
    """A battery whose inverter keeps to its last command. Powers are on the AC side, and positive when charging."""

    capacity_kwh: float
    rated_kw: float
    stored_kwh: float
    lowest: float = 0.0
    """The level in percent at which it stops discharging."""
    efficiency: float = 1.0
    """The share that is left after one way, in or out."""
    mode: BatteryMode = BatteryMode.AUTO
    set_kw: float = 0.0
    stop_level: float | None = None
    kw: float = 0.0

    @property
    def level(self) -> float:
        """The state of charge in percent."""
        return 100 * self.stored_kwh / self.capacity_kwh

    def command(self, mode: BatteryMode, set_kw: float = 0.0, stop_level: float | None = None) -> None:
        """Set the mode. A forced charge or discharge runs at `set_kw`, until any `stop_level` in percent."""
        self.mode, self.set_kw, self.stop_level = mode, set_kw, stop_level

    def settle(self, net_load_kw: float, hours: float | None = None) -> None:
        """Take up the power that the mode asks for, while the rest of the home takes `net_load_kw` beyond its sun.

        Given the `hours` of the next step, the power is its mean, so that the step ends on a limit and not beyond it.
        Without, it is the power of this instant, and a long step can carry the level past `lowest`.
        """
        low_kwh, high_kwh = self._limits_kwh()
        most_in_kw = power_within((high_kwh - self.stored_kwh) / self.efficiency, hours)
        most_out_kw = power_within((self.stored_kwh - low_kwh) * self.efficiency, hours)
        kw = min(self._wanted_kw(net_load_kw), most_in_kw, self.rated_kw)
        self.kw = max(kw, -most_out_kw, -self.rated_kw)

    def advance(self, hours: float) -> None:
        """Go on at the present power."""
        kwh = self.kw * hours
        gained_kwh = kwh * self.efficiency if kwh > 0 else kwh / self.efficiency
        self.stored_kwh = min(max(self.stored_kwh + gained_kwh, 0.0), self.capacity_kwh)

    def _wanted_kw(self, net_load_kw: float) -> float:
        match self.mode:
            case BatteryMode.AUTO:
                return -net_load_kw
            case BatteryMode.NO_DISCHARGE:
                return max(-net_load_kw, 0.0)
            case BatteryMode.NO_CHARGE:
                return min(-net_load_kw, 0.0)
            case BatteryMode.CHARGE:
                return self.set_kw
            case BatteryMode.DISCHARGE:
                return -self.set_kw

    def _limits_kwh(self) -> tuple[float, float]:
        """Return the stored energies at which it stops discharging and charging."""
        low_kwh, high_kwh = self.capacity_kwh * self.lowest / 100, self.capacity_kwh
        if self.stop_level is None:
            return low_kwh, high_kwh
        stop_kwh = self.stop_level / 100 * self.capacity_kwh
        if self.mode is BatteryMode.CHARGE:
            high_kwh = min(high_kwh, stop_kwh)
        elif self.mode is BatteryMode.DISCHARGE:
            low_kwh = max(low_kwh, stop_kwh)
        return low_kwh, high_kwh


def power_within(kwh: float, hours: float | None) -> float:
    """Return the highest power that moves no more than `kwh` in a step. For an instant, any energy allows any power."""
    if kwh <= 0:
        return 0.0
    if hours is None:
        return inf
    return kwh / hours
