"""No running programme is cut."""

from ..clock import HOUR, NO_TIME, SECOND
from ..faults import lie
from ..hardware import WASHER_START
from .base import Watcher

HOLD_WITHIN = 125 * SECOND
"""A machine is held within 2 minutes of its start, and a command takes a moment."""


class Cuts(Watcher):
    def hear(self, command):
        plug, washer = self.hardware.plugs["dishwasher"], self.hardware.washer
        if command.entity_id == plug.entity_id and command.value is False:
            played = plug.load.played_hours * HOUR if plug.load.is_running else NO_TIME
            # A sensor that thaws in mid-programme shows exactly what a start does.
            seems_new = played <= HOLD_WITHIN or self.faults.any(lie(plug.sensor), within=HOLD_WITHIN)
            self.check("cut: off commands", seems_new or not plug.on, f"the dishwasher is cut {played} into its run")
        if command.entity_id == WASHER_START:
            is_wanted = "washer" in self.world.wishes and not washer.is_running
            self.check("cut: start actions", is_wanted, "the washer is started while it runs, or unasked")
