"""The wiring of the simulated home: what flows, and what the meter shows."""

from datetime import datetime

from ..control import Meter
from ..model import HOUR
from ..model.clock import SLOT
from ..plant import settle_grid
from .part import Part
from .tally import Tally
from .twins.base import RequestedTwin, Twin
from .twins.battery import BatteryTwin
from .twins.car import ChargerTwin
from .twins.machine import MachineTwin
from .twins.solar import SolarTwin

TICKS_A_SLOT = 6
TICK = SLOT / TICKS_A_SLOT
TICK_HOURS = TICK / HOUR


class House:
    """The devices of a set-up, by key, in a part of history."""

    def __init__(self, part: Part, *, is_managed: bool) -> None:
        setup, self._part, self._is_managed = part.setup, part, is_managed
        self.used: dict[str, RequestedTwin] = {}
        """The devices that people ask things of."""
        for number, appliance in enumerate(setup.appliances):
            key = f"appliance {number}"
            self.used[key] = MachineTwin(key, appliance, part.loads[number])
        if setup.car:
            self.used["car"] = ChargerTwin("car", setup.car, part.stays, TICK)
        self.storage = BatteryTwin("battery", setup.battery, TICK) if setup.battery else None
        most_kw = max(part.history.pv_kw.values(), default=0.0)
        self.roof = SolarTwin("roof", most_kw, curtails=setup.solar.curtails) if most_kw else None
        self.twins: dict[str, Twin] = {
            each.device.name: each for each in (*self.used.values(), self.storage, self.roof) if each
        }
        self._ticks = 0
        self._grid_kw = [0.0] * part.slots

    @property
    def now(self) -> datetime:
        """The start of the present tick."""
        return self._part.span.start + self._ticks * TICK

    def begin_slot(self) -> None:
        """Let people load their machines and come home."""
        for each in self.used.values():
            each.begin(self.now, is_managed=self._is_managed)

    def meter(self) -> Meter:
        """Let the flows settle, and read them."""
        return Meter(total_kw=self._settled_kw(), reported_at=self.now, changed_at=self.now)

    def run(self) -> None:
        """Let a tick pass."""
        self._grid_kw[self._ticks // TICKS_A_SLOT] += self._settled_kw() / TICKS_A_SLOT
        self._ticks += 1
        for each in self.used.values():
            each.run(self.now, TICK)
        if self.storage:
            self.storage.run()

    def tally(self) -> Tally:
        """Return the bill, at the end."""
        storage, battery = self.storage, self._part.setup.battery
        gained_kwh = given_kwh = 0.0
        if storage and battery:
            gained_kwh, given_kwh = storage.hardware.stored_kwh - battery.lowest_kwh, storage.given_kwh
        return Tally.of(
            self._part,
            self._grid_kw,
            gained_kwh=gained_kwh,
            given_kwh=given_kwh,
            owed_kwh=sum(each.owed_kwh for each in self.used.values()),
            missed=sum(each.missed for each in self.used.values()),
        )

    def _settled_kw(self) -> float:
        slot = self._ticks // TICKS_A_SLOT
        pv_kw = self._part.pv_kw[slot]
        net_load_kw = self._part.load_kw[slot] - pv_kw + sum(each.drawn_kw for each in self.used.values())
        battery = self.storage.hardware if self.storage else None
        panels = self.roof.hardware if self.roof else None
        if panels:
            panels.sun_kw = pv_kw
        return settle_grid(net_load_kw, battery, panels, TICK_HOURS)
