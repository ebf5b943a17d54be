"""Does for a simulated home what the integration does for a real one: it joins hardware and plans to the loop."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from ..community.supply import Blocks
from ..control import (
    ControlContext,
    Controlled,
    ControlLoop,
    DeviceReading,
    Meter,
    Outlook,
    Port,
    PowerRequest,
    Schedule,
    Step,
    replan,
)
from ..forecasting.prices import PriceBook
from ..model.clock import SLOT, slot_start
from .house import House
from .knowledge import Knowledge
from .part import Part
from .twins.base import Twin

ASTRAY = 0.05
"""A plan no longer holds once the battery is this share of its capacity away from it."""


class TwinPort(Port):
    """Joins a twin to the control loop."""

    def __init__(self, twin: Twin, controlled: Controlled[Any, Any], house: House) -> None:
        self._twin, self._controlled, self._house = twin, controlled, house

    def read(self) -> DeviceReading:
        """Return what the twin shows."""
        return self._twin.reading(self._house.now)

    def carry_out(self, step: Step[Any], context: ControlContext) -> None:
        """Have it obey at once."""
        self._controlled.state = self._twin.obey(step, context)


class Manager:
    """Runs the control loop for a house. To save time, it keeps a plan that still holds, and lets idle devices rest."""

    def __init__(self, part: Part, house: House) -> None:
        self.zone = part.setup.zone
        self._setup, self._house, self._knowledge = part.setup, house, Knowledge(part)
        self.loop = ControlLoop(part.setup.household, self, self._read_meter, has_meter=True)
        self.loop.is_running = True
        for key, twin in house.twins.items():
            controlled = Controlled(twin.device, twin.device.initial(), twin.reading(house.now))
            self.loop.add(key, controlled, TwinPort(twin, controlled, house))
        for (key, twin), requests in zip(house.used.items(), part.before.requests, strict=True):
            self.loop.controlled[key].state = twin.having_seen(requests)

    def now(self) -> datetime:
        """Return the house's time."""
        return self._house.now

    def begin_slot(self) -> None:
        """Take in new prices and readings. A plan that still holds is carried on into this slot."""
        outlook, roof = self.loop.outlook, self._house.roof
        has_new_prices = self._knowledge.move_to(self.now(), was_curtailed=bool(roof and roof.is_curtailed))
        if has_new_prices or outlook is None or not self._holds(outlook):
            return
        schedules = {key: each.state.schedule for key, each in self.loop.controlled.items()}
        self.loop.keep_plan({key: self._carried_on(key, each, outlook) for key, each in schedules.items() if each})

    def decide(self) -> None:
        """Pass on what people want, and decide. A device at rest does so only once a slot."""
        for key, twin in self._house.used.items():
            state = self.loop.controlled[key].state
            if (told := twin.told(state, self.loop.context())) is not state:
                self.loop.controlled[key].state = told
                self.loop.outdate_plan(key)
        is_new_slot = self.now() == slot_start(self.now())
        keys = self._house.twins.keys() if is_new_slot else self._busy()
        if keys:
            self.loop.settle(self._plan, keys)

    def _holds(self, outlook: Outlook) -> bool:
        """Tell whether a plan has nothing to steer, or is young and has the battery's level right."""
        age, storage = self.now() - outlook.scenario.horizon.start, self._house.storage
        if age >= self._setup.replan_every:
            return not self._busy()
        if storage is None or (planned := outlook.plan.batteries.get(storage.device.name)) is None:
            return True
        astray_kwh = abs(planned.stored_kwh[age // SLOT - 1] - storage.hardware.stored_kwh)
        return astray_kwh <= ASTRAY * storage.device.capacity_kwh

    def _busy(self) -> Collection[str]:
        return [key for key, twin in self._house.twins.items() if not twin.rests(self.loop.controlled[key].state)]

    def _read_meter(self, requests: Mapping[str, PowerRequest], now: datetime, *, expects_sun: bool) -> Meter:
        return self._house.meter()

    def _plan(self) -> Outlook:
        if roof := self._house.roof:
            self.loop.controlled[roof.device.name].device = replace(roof.device, forecast_kw=self._knowledge.sun_kw())
        return self._replan(self._knowledge.book)

    def _replan(self, book: PriceBook, blocks: Blocks | None = None) -> Outlook:
        loop, used_kw = self.loop, self._knowledge.used_kw
        return replan(
            loop.home, loop.devices(), book, loop.context(), used_kw=used_kw, blocks=blocks, wants_reasons=False
        )

    def _carried_on(self, key: str, schedule: Schedule, outlook: Outlook) -> Schedule:
        """Return a schedule as if its plan had been made in the present slot."""
        now, plan = slot_start(self._house.now), outlook.plan
        slot = (now - outlook.scenario.horizon.start) // SLOT
        powers_kw = {name: each.power_kw for name, each in plan.jobs.items()}
        powers_kw |= {name: each.set_kw for name, each in plan.batteries.items()}
        return replace(schedule, fresh_until=now + SLOT, power_kw=powers_kw[key][slot] if key in powers_kw else 0.0)
