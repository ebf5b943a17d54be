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
RELEASED_WATTS = {"pump": hw.PUMP_WATTS, "tank": 2000, "dehumidifier": hw.DEHUMIDIFIER_WATTS, "car": 16 * 690}


class Dead(Watcher):
    def __init__(self, world):
        super().__init__(world)
        self._touched = set()
        self._no_room_at = {}
        self._owners = {"pump": False, "tank": True, "dehumidifier": False, "car": True}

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
        holds = None if is_excused else plug.on or not (is_cold or (is_blind and self._owners["tank"]))
        text = f"it is off at {tank.temperature:.1f} °C"
        self.expect("dead: tank", holds, length, PATIENCE + BLIND_FOR * is_blind, text)

    def _released(self, length):
        """A released device is as its owner had it. What they switch during a release is how they have it from then."""
        plugs, settings = self.hardware.plugs, self.hardware.settings
        for device, on in self._positions().items():
            if self.faults.any(by_hand(device), within=A_STEP):
                self._touched.add(device)
            elif not self.is_released(device):
                self._touched.discard(device)
            if device in self._touched and self.is_released(device):
                self._owners[device] = on
            holds = on == self._owners[device] and (device != "car" or settings[hw.CURRENT] == 16)
            drawn_watts = (
                self.hardware.car.watts if device == "car" else plugs[device].watts() if device in plugs else 0
            )
            awaits_room = self._lacks_room_for_release(device, drawn_watts) and (self._owners[device] or on)
            is_excused = device in self._touched or self.is_out_of_reach(device) or awaits_room
            is_due = self.is_released(device) and not is_excused
            text = f"the {device} is not as its owner had it"
            self.expect(f"dead: released {device}", holds if is_due else None, length, PATIENCE, text)

    def _lacks_room_for_release(self, device, drawn_watts):
        """Nothing gives way for a release, so a battery that charges takes up room too."""
        hardware, now = self.hardware, self.clock.now
        others_watts = max(abs(self.meter_watts), hardware.grid_watts, drawn_watts) - drawn_watts
        if others_watts + RELEASED_WATTS[device] > 1000 * self.world.settings.limit_kw - 100:
            self._no_room_at[device] = now
        return device in self._no_room_at and now - self._no_room_at[device] < A_STEP

    def _positions(self):
        plugs, settings = self.hardware.plugs, self.hardware.settings
        return {
            "pump": plugs["pump"].on,
            "tank": plugs["tank"].on,
            "dehumidifier": settings[hw.DEHUMIDIFIER],
            "car": settings[hw.CHARGER],
        }
