"""The write budget holds, outside the exemptions that docs/reference/battery.md states."""

from collections import Counter

from .. import hardware as hw
from ..clock import BERLIN, NO_TIME
from .base import A_STEP, Watcher

LONGEST_RESERVE_HOLD = 20
"""In points above the reserve."""


class Writes(Watcher):
    def __init__(self, world):
        super().__init__(world)
        self._counts, self._order = Counter(), ("auto", 0)
        self._was_up, self._last_up = True, self.clock.wall

    def look(self, length):
        """A day ends when midnight passes, truly or on the server's clock. Setting that clock gives no new budget."""
        clock, is_up = self.clock, self.world.server.hass is not None and self.hardware.is_connected
        spans = [(clock.now, clock.now + length), (clock.wall, clock.wall + length)]
        if is_up and not self._was_up:
            # A clock that is set ahead while the server is off cannot be told from time that has passed.
            spans.append((self._last_up, clock.wall))
        if any(start.astimezone(BERLIN).date() < end.astimezone(BERLIN).date() for start, end in spans):
            self._counts.clear()
        self._was_up, self._last_up = is_up, clock.wall if is_up else self._last_up

    def hear(self, command):
        self.look(NO_TIME)
        if command.entity_id == hw.EXPORT_LIMIT:
            self._count("solar", command.value, is_exempt=command.value == hw.NO_LIMIT_WATTS)
        if command.entity_id != hw.MODE:
            return
        is_forced, settings = command.value in ("charge", "discharge"), self.world.settings
        before, self._order = self._order, (command.value, self.hardware.settings[hw.SET_POWER] * is_forced)
        if settings.lapses_after and before == self._order and command.value != "auto":
            self.checks["writes: renewals"] += 1
        else:
            self._count("battery", self._order, is_exempt=self._is_exempt(before, *self._order))

    def _is_exempt(self, before, mode, watts):
        hardware, settings = self.hardware, self.world.settings
        is_near_limit = settings.has_peak_charge or self.lacks_room(0, -max(hardware.battery.watts, 0))
        is_cut = before[0] == "charge" and watts < before[1] and mode != "discharge" and is_near_limit
        is_low = hardware.battery.level <= settings.reserve + LONGEST_RESERVE_HOLD or self.is_misread(hw.BATTERY_LEVEL)
        is_reserve = mode == "no_discharge" and settings.reserve and is_low
        is_asked = self.faults.any("battery runs now", within=A_STEP)
        return bool(mode == "auto" or is_cut or is_reserve or is_asked)

    def _count(self, device, order, *, is_exempt):
        self._counts[device] += 1
        count, budget = self._counts[device], self.world.settings.daily_writes
        self.checks["writes: exempt beyond the budget"] += is_exempt and count > budget
        self.check(f"writes: {device}", is_exempt or count <= budget, f"{order} is write {count} of {budget}")
