"""What the simulated house and its manager ask of every twin."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from ...control import ControlContext, Device, DeviceReading, DeviceState, Step
from ...plant import SimulatedBattery, SimulatedCar, SimulatedMachine, SimulatedPanels
from ..people import HouseholdRequest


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


class RequestedTwin(Twin):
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
    def _asked(self, request: HouseholdRequest, *, is_managed: bool) -> None:
        """Put the hardware in the state in which people leave it when they make a request."""


def switch_after(step: Step[Any], *, is_on: bool) -> bool:
    """Return a switch's position after a decision. A release goes before a command."""
    if step.release is not None:
        return step.release
    if step.switch is not None:
        return step.switch
    return is_on
