"""No inverter is stranded in a forced mode while Peakless runs, or by an orderly stop."""

from .. import hardware as hw
from ..clock import HOUR, MINUTE
from ..faults import CLOCK, SERVER, control, nonsense
from .base import A_STEP, Watcher

PATIENCE = 10 * MINUTE
"""Twice what the level may be missed or a mode be doubted for, and two steps."""
HOPELESS_RETRY = HOUR
"""An inverter that has ignored its orders is tried again only this often."""
LONGEST_FORCED = 14 * HOUR
"""A battery that is charged or discharged for so long has been forgotten, since a night is shorter."""


class Stranded(Watcher):
    def __init__(self, world):
        super().__init__(world)
        self._was_running = True

    def look(self, length):
        self._battery(length)
        self._solar(length)
        is_running = self.world.server.hass is not None or self.world.server.is_changing
        if self._was_running and not is_running and self.faults.any("stop"):
            settings = self.hardware.settings
            for device, is_left in (
                ("battery", settings[hw.MODE] == "auto"),
                ("solar", settings[hw.EXPORT_LIMIT] == hw.NO_LIMIT_WATTS),
            ):
                if not self.faults.any(control(device), within=HOPELESS_RETRY + PATIENCE):
                    self.check("stranded: stops", is_left, f"the {device}'s inverter is not released at a stop")
        self._was_running = is_running

    def _battery(self, length):
        mode, faults = self.hardware.settings[hw.MODE], self.faults
        is_excused = faults.any(SERVER, within=A_STEP) or faults.any(control("battery"), within=HOPELESS_RETRY)
        # Peakless shows the mode that it means, which is `auto` whenever it has no business to steer.
        may_steer = not (self.is_released("battery") or faults.any(nonsense(hw.BATTERY_LEVEL)))
        meant = self.world.server.state("sensor.battery_inverter_mode") if may_steer else "auto"
        holds = None if is_excused else mode in ("auto", meant)
        self.expect("stranded: battery", holds, length, PATIENCE, f"the inverter is in {mode}, and not in {meant}")
        holds = None if is_excused else mode not in ("charge", "discharge")
        self.expect("stranded: forced", holds, length, LONGEST_FORCED, f"the inverter stays in {mode}")

    def _solar(self, length):
        """It may be turned down only in a quarter of an hour in which export costs money."""
        now, is_free = self.clock.now, self.hardware.settings[hw.EXPORT_LIMIT] == hw.NO_LIMIT_WATTS
        is_guessing = self.faults.any(CLOCK) or not self.world.prices.are_known(now)
        has_reason = (is_guessing or self.world.prices.export_price(now) <= 0) and not self.is_released("solar")
        holds = None if self.is_out_of_reach("solar") else is_free or has_reason
        self.expect("stranded: solar", holds, length, PATIENCE, "the panels are curtailed for nothing")
