"""Does for the simulated home what the integration does for a real one: it reads, calls the decisions, and obeys."""

from dataclasses import replace
from typing import Any

from ..community.supply import Blocks
from ..control import (
    ConnectionState,
    ControlContext,
    Device,
    DeviceState,
    NoPricesError,
    Outlook,
    PowerRequest,
    Schedule,
    replan,
    watch,
)
from ..forecasting.prices import PriceBook
from ..model.clock import SLOT, slot_start
from .house import House
from .knowledge import Knowledge
from .part import Part
from .twins import Twin

MOST_ROUNDS = 6
ASTRAY = 0.05
"""A plan no longer holds once the battery is this share of its capacity away from it."""


class Manager:
    """The states of a house's devices, and the plan that they follow."""

    def __init__(self, part: Part, house: House) -> None:
        self._setup, self._house, self._knowledge = part.setup, house, Knowledge(part)
        self._states: dict[str, DeviceState] = {key: twin.device.initial() for key, twin in house.twins.items()}
        for (key, twin), requests in zip(house.used.items(), part.before.requests, strict=True):
            self._states[key] = twin.having_seen(requests)
        self._power_requests: dict[str, PowerRequest] = {}
        self._connection = ConnectionState()
        self._outlook: Outlook | None = None
        self._is_outdated = True
        self._can_plan = True

    def begin_slot(self) -> None:
        """Take in the news. A plan that still holds is carried on into this slot."""
        now, outlook, roof = self._house.now, self._outlook, self._house.roof
        has_new_prices = self._knowledge.move_to(now, was_curtailed=bool(roof and roof.is_curtailed))
        if has_new_prices or outlook is None or not self._holds(outlook):
            self._is_outdated = True
            return
        for key, state in self._states.items():
            if state.schedule:
                self._states[key] = replace(state, schedule=self._carried_on(key, state.schedule, outlook))

    def decide(self) -> None:
        """Decide until nothing more follows, as the integration does within a second or two."""
        context = self._context()
        for key, twin in self._house.used.items():
            self._take(key, twin.told(self._states[key], context))
        for _ in range(MOST_ROUNDS):
            has_acted = self._step()
            if self._is_outdated:
                self._plan()
            elif not has_acted:
                return

    def _holds(self, outlook: Outlook) -> bool:
        """Tell whether a plan has nothing to steer, or is young and has the battery's level right."""
        age, storage = self._house.now - outlook.scenario.horizon.start, self._house.storage
        if age >= self._setup.replan_every:
            return not self._busy()
        if storage is None or (planned := outlook.plan.batteries.get(storage.device.name)) is None:
            return True
        return (
            abs(planned.stored_kwh[age // SLOT - 1] - storage.hardware.stored_kwh)
            <= ASTRAY * storage.device.capacity_kwh
        )

    def _busy(self) -> dict[str, Twin]:
        return {key: twin for key, twin in self._house.twins.items() if not twin.rests(self._states[key])}

    def _context(self) -> ControlContext:
        return ControlContext(self._house.now, self._setup.zone, can_plan=self._can_plan)

    def _step(self) -> bool:
        """Let the devices decide, and tell whether one was sent a command. One at rest does so once a slot."""
        context, has_acted = self._context(), False
        twins = self._house.twins if context.now == slot_start(context.now) else self._busy()
        if twins:
            home, meter = self._setup.household, self._house.meter()
            self._connection = watch(home, self._connection, self._power_requests, meter, self._outlook, context)
        for key, twin in twins.items():
            own = replace(context, grant=self._connection.grant(key))
            step = twin.device.step(self._states[key], twin.reading(context.now), own)
            if step.power_request:
                self._power_requests[key] = step.power_request
            state = twin.obey(step, own)
            has_acted |= state is not step.state or (step.switch, step.setting, step.release) != (None, None, None)
            self._take(key, state)
        return has_acted

    def _take(self, key: str, state: DeviceState) -> None:
        before, situation = self._states[key], self._house.twins[key].device.situation
        if state is not before:
            lost_schedule = before.schedule is not None and state.schedule is None
            self._is_outdated |= lost_schedule or situation(before) != situation(state)
            self._states[key] = state

    def _plan(self) -> None:
        if roof := self._house.roof:
            roof.device = replace(roof.device, forecast_kw=self._knowledge.sun_kw())
        try:
            outlook = self._replan(self._knowledge.book)
        except NoPricesError:
            outlook = None
        self._outlook, self._can_plan, self._is_outdated = outlook, outlook is not None, False
        for key, state in self._states.items():
            self._states[key] = replace(state, schedule=outlook.schedules[key] if outlook else None)

    def _appliances(self) -> dict[str, tuple[Device[Any], DeviceState]]:
        return {key: (twin.device, self._states[key]) for key, twin in self._house.twins.items()}

    def _replan(self, book: PriceBook, blocks: Blocks | None = None) -> Outlook:
        home, used_kw = self._setup.household, self._knowledge.used_kw
        return replan(
            home, self._appliances(), book, self._context(), used_kw=used_kw, blocks=blocks, wants_reasons=False
        )

    def _carried_on(self, key: str, schedule: Schedule, outlook: Outlook) -> Schedule:
        now, plan = slot_start(self._house.now), outlook.plan
        slot = (now - outlook.scenario.horizon.start) // SLOT
        powers_kw = {name: each.power_kw for name, each in plan.jobs.items()}
        powers_kw |= {name: each.set_kw for name, each in plan.batteries.items()}
        return replace(schedule, fresh_until=now + SLOT, power_kw=powers_kw[key][slot] if key in powers_kw else 0.0)
