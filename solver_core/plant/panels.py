"""Solar panels and their inverter."""

from dataclasses import dataclass
from math import inf, pi, sin

SUNRISE_HOUR, SUNSET_HOUR = 6, 20


@dataclass(kw_only=True)
class SimulatedPanels:
    """Panels whose inverter can limit the home's export. Their power is negative, since they give it."""

    peak_kw: float
    sun_kw: float = 0.0
    """What they could give now. A recording may be below 0 at night, by what the inverter itself uses."""
    export_limit_kw: float = inf
    kw: float = 0.0

    def clear_sky_kw(self, hour: float) -> float:
        """Return what they could give without clouds at an hour of the local day. The arch is the same all year."""
        if not SUNRISE_HOUR < hour < SUNSET_HOUR:
            return 0.0
        return self.peak_kw * sin(pi * (hour - SUNRISE_HOUR) / (SUNSET_HOUR - SUNRISE_HOUR)) ** 2

    def settle(self, grid_kw: float) -> float:
        """Give all that the export limit allows, and return the power that is curtailed.

        `grid_kw` is what the meter would show if they gave all of `sun_kw`.
        """
        excess_kw = max(-grid_kw - self.export_limit_kw, 0.0)
        curtailed_kw = min(excess_kw, max(self.sun_kw, 0.0))
        self.kw = curtailed_kw - self.sun_kw
        return curtailed_kw
