"""What a solar inverter's entities show."""

from dataclasses import dataclass

from ..base.reading import DeviceReading


@dataclass(frozen=True, kw_only=True)
class SolarReading(DeviceReading):
    """The switch is on while it curtails."""

    limit_kw: float | None = None
    """The limit that the inverter is set to."""
    stored_kw: float | None = 0.0
    """What goes into a battery before a limit on production counts it. It is negative for a discharge."""

    @property
    def output_kw(self) -> float | None:
        """The power that a limit on production acts on. A hybrid inverter limits only what it gives to the home."""
        if self.power_kw is None or self.stored_kw is None:
            return None
        return max(abs(self.power_kw) - self.stored_kw, 0.0)
