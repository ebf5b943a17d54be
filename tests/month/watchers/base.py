from collections import Counter, defaultdict
from datetime import timedelta

from ..clock import MINUTE, NO_TIME
from ..faults import OBSERVE_ONLY, SERVER, control, lie, nonsense, released
from ..hardware import METER

A_STEP = 3 * MINUTE
NEXT_TRY = 5 * MINUTE + A_STEP
"""A command that has failed is tried again every 5 minutes. So long does the guard wait, too."""


class Watcher:
    def __init__(self, world):
        self.world, self.clock, self.hardware, self.faults = world, world.clock, world.hardware, world.faults
        self.checks, self.failures = Counter(), []
        self._spells, self._full_at = defaultdict(timedelta), {}
        self._down_at, self._last_watts = None, 0
        self.hardware.listeners.append(self.hear)

    def look(self, length):
        """Judge things as they are now, and as they will stay for a length of time."""

    def hear(self, command):
        """Judge a command that is about to take effect."""

    def check(self, what, holds, otherwise):
        self.checks[what] += 1
        if not holds:
            self.failures.append({"check": what, "at": self.clock.local.isoformat(), "text": otherwise})
            self.failures[-1]["recent"] = [*self.faults.recent]

    def expect(self, what, holds, length, patience, otherwise):
        """Check something that may be wrong for a while. `holds` is None when nothing can be expected."""
        before = self._spells[what]
        self._spells[what] = spell = before + length if holds is False else NO_TIME
        if (holds is not None and length >= MINUTE) or spell > patience:
            self.check(what, not before <= patience < spell, f"{otherwise}, for over {patience / MINUTE:g} minutes")

    @property
    def meter_watts(self):
        """What the meter gives out for the truth."""
        return self.world.wiring.false[METER](0, {})[0] if self.faults.any(lie(METER)) else self.hardware.grid_watts

    def bridged_watts(self):
        """Return the power that the books may count on through the first minutes for which the server is down."""
        if self.world.server.is_up:
            self._down_at, self._last_watts = None, abs(self.meter_watts)
            return 0
        if self._down_at is None:
            # The meter may have reported once more, in the moment before.
            self._down_at, self._last_watts = self.clock.now, max(self._last_watts, abs(self.meter_watts))
        return self._last_watts * (self.clock.now - self._down_at <= A_STEP)

    def is_out_of_reach(self, device):
        return self.faults.any(SERVER, within=A_STEP) or self.faults.any(control(device), within=NEXT_TRY)

    def is_released(self, device, within=NO_TIME):
        return self.faults.any(OBSERVE_ONLY, released(device), within=within)

    def is_misread(self, *sensors, within=NO_TIME):
        return self.faults.any(*map(lie, sensors), *map(nonsense, sensors), within=within)

    def lacks_room(self, watts, drawn_watts):
        """Tell whether the guard has had reason to hold a device back. A battery that charges is no such reason."""
        hardware, now = self.hardware, self.clock.now
        others_watts = max(self.meter_watts, hardware.grid_watts) - hardware.battery.watts - drawn_watts
        if others_watts + watts > 1000 * self.world.settings.limit_kw - 100:
            self._full_at[watts] = now
        return watts in self._full_at and now - self._full_at[watts] < NEXT_TRY
