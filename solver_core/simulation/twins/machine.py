"""The twin of a washing machine, a dryer or a dishwasher."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from ...control import ActionOutcome, ControlContext, DeviceReading, DeviceState, RefusedError, Status, Step
from ...control.devices.programme import Programme, ProgrammeState
from ...model import HOUR
from ...model.clock import SLOT
from ...plant import SimulatedMachine
from ..people import HouseholdRequest
from ..setup import ApplianceSetup
from .base import RequestedTwin

PAUSED_KW = 0.03
"""A slot of a profile with less power is a pause, which Peakless must not take for the end of the run."""


class MachineTwin(RequestedTwin):
    """A connected programme appliance, which waits for its start action."""

    device: Programme
    hardware: SimulatedMachine

    def __init__(self, name: str, setup: ApplianceSetup, requests: Iterable[HouseholdRequest]) -> None:
        super().__init__(requests)
        pauses = [kw for kw in setup.profile_kw if kw < PAUSED_KW]
        self.device = Programme(
            name=name,
            power_kw=sum(setup.profile_kw) / len(setup.profile_kw),
            duration=setup.duration,
            finish_by=setup.finish_by,
            has_meter=True,
            has_start_action=True,
            longest_pause=Programme.longest_pause + SLOT * len(pauses),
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
                state = self.device.requested(state, deadline, context)
                self._is_told = True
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
