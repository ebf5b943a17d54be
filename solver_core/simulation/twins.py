"""Each piece of simulated hardware, joined to the settings that Peakless would be given for it.

The physics are in `plant`. A twin turns them into readings, and carries Peakless's decisions out on them.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from math import inf
from typing import Any

from ..control.context import ControlContext
from ..control.devices.base.device import Device
from ..control.devices.base.outcome import ActionOutcome
from ..control.devices.base.reading import DeviceReading
from ..control.devices.base.state import DeviceState, Step
from ..control.devices.base.view import Status
from ..control.devices.base.wishes import RefusedError
from ..control.devices.battery.battery import HomeBattery
from ..control.devices.battery.reading import BatteryReading
from ..control.devices.battery.state import BatteryState
from ..control.devices.car.car import Car
from ..control.devices.car.reading import CarReading
from ..control.devices.car.state import CarState
from ..control.devices.programme.programme import Programme
from ..control.devices.programme.state import ProgrammeState
from ..control.devices.solar.reading import SolarReading
from ..control.devices.solar.solar import SolarInverter
from ..control.power_request import Phase
from ..forecasting.stays import Stay
from ..model import HOUR, BatteryMode
from ..model.clock import SLOT
from ..plant import VOLTS, SimulatedBattery, SimulatedCar, SimulatedMachine, SimulatedPanels
from .people import HouseholdRequest
from .setup import ApplianceSetup, BatterySetup, CarSetup

ONE_PHASE_KW = 7.4
CAR_KWH, CAR_TARGET = 200.0, 90.0
"""Room for the longest trip. Only the energy that the car lacks matters."""
NEAR_ENOUGH_KWH = 0.5
"""A car that lacks less, some 3 km, has not missed its departure."""


class Twin(ABC):
    """A device as Peakless knows it, and the hardware that it stands for."""

    device: Device[Any, Any]
    hardware: SimulatedBattery | SimulatedCar | SimulatedMachine | SimulatedPanels

    @property
    def drawn_kw(self) -> float:
        """What it takes now."""
        return self.hardware.kw

    @abstractmethod
    def reading(self, now: datetime) -> DeviceReading:
        """Return what its entities show."""

    @abstractmethod
    def obey(self, step: Step[Any], context: ControlContext) -> DeviceState:
        """Carry out a decision, and return the state that follows."""

    def rests(self, state: Any) -> bool:
        """Tell whether there is nothing to decide or to plan for it, until people want something."""
        return False


class Used(Twin):
    """A device that people ask things of."""

    def __init__(self, requests: Iterable[HouseholdRequest]) -> None:
        self._coming = deque(requests)
        self.request: HouseholdRequest | None = None
        self.missed = 0
        """The deadlines that could have been met, and were not."""
        self.owed_kwh = 0.0
        """What it was asked for and has not drawn."""

    def begin(self, now: datetime, *, is_managed: bool) -> None:
        """Take up the request that is due."""
        if self.request is None and self._coming and self._coming[0].span.start <= now:
            self.request = self._coming.popleft()
            self.owed_kwh += self.request.kwh
            self._asked(self.request, is_managed=is_managed)

    def having_seen(self, requests: Iterable[HouseholdRequest]) -> DeviceState:
        """Return the state of an idle device whose earlier requests Peakless has seen."""
        state: DeviceState = self.device.initial()
        return replace(state, starts=tuple(each.span.start for each in requests))

    def told(self, state: Any, context: ControlContext) -> DeviceState:
        """Return the state once Peakless knows what people want."""
        return state  # type: ignore[no-any-return]

    @abstractmethod
    def run(self, until: datetime, length: timedelta) -> None:
        """Let time pass."""

    @abstractmethod
    def _asked(self, request: HouseholdRequest, *, is_managed: bool) -> None: ...


class MachineTwin(Used):
    """A connected programme appliance, which waits for its start action."""

    device: Programme
    hardware: SimulatedMachine

    def __init__(self, name: str, setup: ApplianceSetup, requests: Iterable[HouseholdRequest]) -> None:
        super().__init__(requests)
        self.device = Programme(
            name=name,
            power_kw=sum(setup.profile_kw) / len(setup.profile_kw),
            duration=setup.duration,
            finish_by=setup.finish_by,
            has_meter=True,
            has_start_action=True,
            longest_pause=Programme.longest_pause + SLOT * sum(kw < 0.03 for kw in setup.profile_kw),
        )
        self.hardware = SimulatedMachine([(SLOT / HOUR, kw) for kw in setup.profile_kw])
        self._is_told, self._is_late = True, False

    def reading(self, now: datetime) -> DeviceReading:
        """Show its power."""
        return DeviceReading(power_kw=self.drawn_kw, power_at=now)

    def rests(self, state: ProgrammeState) -> bool:
        """Rest once its last run has been seen to end."""
        return self.request is None and state.phase in (Status.IDLE, Status.DONE) and state.recording is None

    def told(self, state: ProgrammeState, context: ControlContext) -> DeviceState:
        """Ask for the run, as soon as the last one is seen to have ended."""
        if self.request and not self._is_told:
            with suppress(RefusedError):
                deadline = max(self.request.span.end, context.now + SLOT)
                state, self._is_told = self.device.requested(state, deadline, context), True
        return state

    def obey(self, step: Step[ProgrammeState], context: ControlContext) -> DeviceState:
        """Start when it is told to."""
        if not step.start:
            return step.state
        self.hardware.start()
        return self.device.start_reported(step.state, ActionOutcome.SENT)

    def run(self, until: datetime, length: timedelta) -> None:
        """Go through its profile."""
        if self.request is None:
            return
        if self.hardware.is_running:
            self.owed_kwh -= self.drawn_kw * (length / HOUR)
            self.hardware.advance(length / HOUR)
            if not self.hardware.is_running:
                self.request = None
                return
        if until >= self.request.span.end and not self._is_late:
            self._is_late = True
            if self.request.can_be_met:
                self.missed += 1

    def _asked(self, request: HouseholdRequest, *, is_managed: bool) -> None:
        self._is_told, self._is_late = False, False
        if not is_managed:
            self.hardware.start()


class Charger(Used):
    """A charger with a switch and a current, and a car that stops at its target."""

    device: Car
    hardware: SimulatedCar

    def __init__(self, name: str, setup: CarSetup, requests: Iterable[HouseholdRequest], tick: timedelta) -> None:
        super().__init__(requests)
        phases = 1 if setup.charger_kw <= ONE_PHASE_KW else 3
        self.device = Car(
            name=name,
            power_kw=setup.charger_kw,
            most_amps=round(setup.charger_kw * 1000 / VOLTS / phases),
            phase=Phase.L1 if phases == 1 else Phase.ALL,
            capacity_kwh=CAR_KWH,
            efficiency=1.0,
            target=CAR_TARGET,
            departures=tuple(setup.leaves if day in setup.days else None for day in range(7)),
            knows_plug=True,
            has_switch=True,
            has_setpoint=True,
            has_meter=True,
        )
        self.hardware = SimulatedCar(capacity_kwh=CAR_KWH * CAR_TARGET / 100, kw_per_amp=self.device.kw_per_amp)
        self._is_on, self._amps = True, float(self.device.most_amps)
        self._hours, self._is_told = tick / HOUR, True

    def reading(self, now: datetime) -> CarReading:
        """Show the charger, and the car's level."""
        level, is_here = CAR_TARGET - 100 * self.hardware.lacks_kwh / CAR_KWH, self.request is not None
        return CarReading(self._is_on, self.drawn_kw, now, level=level, amps=self._amps, plugged_in=is_here)

    def having_seen(self, requests: Iterable[HouseholdRequest]) -> DeviceState:
        """Return the state of a car that is away, after some stays."""
        return replace(self.device.initial(), stays=tuple(Stay(each.span.start, each.kwh) for each in requests))

    def rests(self, state: CarState) -> bool:
        """Rest once the car has been seen to leave."""
        return self.request is None and not state.is_here

    def told(self, state: Any, context: ControlContext) -> DeviceState:
        """Name the departure, which is an unusual one at the end of the history."""
        if self.request and not self._is_told:
            state, self._is_told = self.device.requested(state, self.request.span.end, context), True
        return state  # type: ignore[no-any-return]

    def obey(self, step: Step[DeviceState], context: ControlContext) -> DeviceState:
        """Switch, and set the current."""
        self._is_on = next(each for each in (step.release, step.switch, self._is_on) if each is not None)
        self._amps = self._amps if step.setpoint is None else step.setpoint
        self._draw()
        return step.state

    def run(self, until: datetime, length: timedelta) -> None:
        """Charge, and leave on time."""
        self.owed_kwh -= self.drawn_kw * (length / HOUR)
        self.hardware.advance(length / HOUR)
        if self.request and until >= self.request.span.end:
            if self.request.can_be_met and self.hardware.lacks_kwh > NEAR_ENOUGH_KWH:
                self.missed += 1
            self.request, self.hardware.lacks_kwh = None, 0.0
        self._draw()

    def _asked(self, request: HouseholdRequest, *, is_managed: bool) -> None:
        self.hardware.lacks_kwh, self._is_told = request.kwh, False
        self._draw()

    def _draw(self) -> None:
        self.hardware.settle(self._amps if self._is_on else 0.0, self._hours)


class BatteryTwin(Twin):
    """A battery behind an inverter that keeps to its last order. It starts empty."""

    device: HomeBattery
    hardware: SimulatedBattery

    def __init__(self, name: str, setup: BatterySetup, tick: timedelta) -> None:
        self.device = HomeBattery(
            name=name,
            power_kw=setup.power_kw,
            discharge_kw=setup.power_kw,
            capacity_kwh=setup.capacity_kwh,
            modes=tuple(BatteryMode),
            round_trip=setup.round_trip / 100,
            wear_per_kwh=setup.wear_per_kwh,
            lowest=setup.lowest,
            grid_charging=setup.grid_charging,
            selling=setup.selling,
            has_meter=True,
        )
        self.hardware = SimulatedBattery(
            capacity_kwh=setup.capacity_kwh,
            rated_kw=setup.power_kw,
            stored_kwh=setup.lowest_kwh,
            lowest=setup.lowest,
            efficiency=setup.efficiency,
        )
        self.given_kwh = 0.0
        self._hours = tick / HOUR

    def reading(self, now: datetime) -> BatteryReading:
        """Show its power, and its level in whole percent."""
        return BatteryReading(power_kw=-self.drawn_kw, power_at=now, level=round(self.hardware.level))

    def obey(self, step: Step[BatteryState], context: ControlContext) -> DeviceState:
        """Take an order that is on its way."""
        if step.state.link.outcome is not None:
            return step.state
        order = step.state.link.order
        self.hardware.command(order.mode, order.power_kw, order.level)
        return self.device.reported(step.state, ActionOutcome.SENT, context)

    def run(self) -> None:
        """Let a tick pass."""
        self.given_kwh -= min(self.drawn_kw * self._hours, 0)
        self.hardware.advance(self._hours)


class Roof(Twin):
    """A solar inverter. Its switch, if it has one, stops all export."""

    device: SolarInverter
    hardware: SimulatedPanels

    def __init__(self, name: str, most_kw: float, *, curtails: bool) -> None:
        self.device = SolarInverter(name=name, power_kw=most_kw, has_switch=curtails, has_meter=True)
        self.hardware = SimulatedPanels(peak_kw=most_kw)
        self.is_curtailed = False

    def reading(self, now: datetime) -> SolarReading:
        """Show its power, and its switch."""
        return SolarReading(self.is_curtailed if self.device.has_switch else None, -self.drawn_kw, now)

    def rests(self, state: DeviceState) -> bool:
        """Rest for ever, if it has no switch."""
        return not self.device.has_switch

    def obey(self, step: Step[DeviceState], context: ControlContext) -> DeviceState:
        """Switch."""
        self.is_curtailed = next(each for each in (step.release, step.switch, self.is_curtailed) if each is not None)
        self.hardware.export_limit_kw = 0.0 if self.is_curtailed else inf
        return step.state
