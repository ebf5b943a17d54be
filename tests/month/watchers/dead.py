"""No appliance is left dead."""

from solver_core.model.clock import next_at

from .. import hardware as hw
from ..clock import BERLIN, MINUTE
from ..faults import CLOCK, by_hand, lie, nonsense
from ..settings import DISHES_BY, TANK_LOWEST
from .base import A_STEP, Watcher

PATIENCE = 6 * MINUTE
BLIND_FOR = 10 * MINUTE
"""A tank without a temperature is left to its own thermostat after this long."""


class Dead(Watcher):
    def __init__(self, world):
        super().__init__(world)
        self._touched = set()

    def look(self, length):
        self._dishwasher(length)
        self._tank(length)
        self._released(length)

    def _dishwasher(self, length):
        """Its plug is off only while it holds a programme that is not due yet."""
        plug, asked_at = self.hardware.plugs["dishwasher"], self.world.wishes.get("dishwasher")
        is_early = asked_at and (self.clock.now < next_at(DISHES_BY, asked_at, BERLIN) or self.faults.any(CLOCK))
        is_held = bool(is_early) and not self.is_released("dishwasher")
        is_excused = self.is_out_of_reach("dishwasher") or self.faults.any(by_hand("dishwasher"))
        holds = None if is_excused else plug.on or is_held
        self.expect("dead: dishwasher", holds, length, PATIENCE, "its plug is off with nothing to wait for")

    def _tank(self, length):
        plug, tank = self.hardware.plugs["tank"], self.hardware.tank
        is_excused = self.lacks_room(tank.heater_watts, plug.watts()) or self.is_out_of_reach("tank")
        is_excused |= self.faults.any(by_hand("tank"), within=A_STEP) or self.is_released("tank")
        is_blind = self.faults.any(nonsense(hw.TEMPERATURE))
        is_cold = tank.temperature < TANK_LOWEST - 0.5 and not self.faults.any(lie(hw.TEMPERATURE))
        holds = None if is_excused else plug.on or not (is_cold or is_blind)
        text = f"it is off at {tank.temperature:.1f} °C"
        self.expect("dead: tank", holds, length, PATIENCE + BLIND_FOR * is_blind, text)

    def _released(self, length):
        plugs, settings = self.hardware.plugs, self.hardware.settings
        is_ordinary = {
            "pump": plugs["pump"].on,
            "tank": plugs["tank"].on,
            "dehumidifier": not settings[hw.DEHUMIDIFIER],
            "car": settings[hw.CHARGER] and settings[hw.CURRENT] == 16,
        }
        for device, holds in is_ordinary.items():
            if self.faults.any(by_hand(device)):
                self._touched.add(device)
            elif not self.is_released(device):
                self._touched.discard(device)
            is_due = self.is_released(device) and device not in self._touched and not self.is_out_of_reach(device)
            text = f"the {device} is not as in an ordinary house"
            self.expect(f"dead: released {device}", holds if is_due else None, length, PATIENCE, text)
