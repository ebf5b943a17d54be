"""The twin of a car and its charger."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from ...control import ControlContext, DeviceState, Phase, Step
from ...control.devices.car import Car, CarReading, CarState
from ...forecasting.stays import Stay
from ...model import HOUR
from ...plant import VOLTS, SimulatedCar
from ..people import HouseholdRequest
from ..setup import CarSetup
from .base import RequestedTwin, switch_after

ONE_PHASE_KW = 7.4
"""A charger with more power has three phases."""
CAR_KWH, CAR_TARGET = 200.0, 90.0
"""Room for the longest trip. Only the energy that the car lacks matters."""
NEAR_ENOUGH_KWH = 0.5
"""A car that lacks less, some 3 km, has not missed its departure."""


class ChargerTwin(RequestedTwin):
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
        """Tell Peakless when the car leaves. At the end of the history, that is not its usual time."""
        if self.request and not self._is_told:
            state = self.device.requested(state, self.request.span.end, context)
            self._is_told = True
        return state  # type: ignore[no-any-return]

    def obey(self, step: Step[DeviceState], context: ControlContext) -> DeviceState:
        """Switch, and set the current."""
        self._is_on = switch_after(step, is_on=self._is_on)
        if step.setpoint is not None:
            self._amps = step.setpoint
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
