"""Steering a tank's heater through a switch or its thermostat's setting."""

from dataclasses import dataclass
from datetime import datetime

from ....model import HOUR
from ....model.clock import SLOT
from ....model.frozen import replace
from ...context import ControlContext
from ...power_request import PowerRequest
from ...reason import Reason, Why
from ...scheduling.schedule import current, may_go_on
from ..base.energy import Consumption, Heat
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, Trouble, View, notices_of
from ..base.wishes import Mode
from .demand import SHORTEST_RUN
from .needs import HYSTERESIS, OVERSHOOT
from .observing import TankObserver
from .reading import TankReading
from .state import TankState
from .thermometer import is_blind

WARN_OF_CYCLE = 12 * HOUR
"""A legionella cycle that is overdue by this long is reported."""


@dataclass(frozen=True, kw_only=True)
class Tank(TankObserver):
    """Follows the plan, a person, its minimum or the legionella cycle, within what the guard allows.

    A heater with a setpoint is turned on by setting the highest temperature, and off by setting the lowest.
    """

    why_not_seen = Why.NOT_SEEN_HEATING

    def view(self, state: TankState, context: ControlContext) -> View:
        """Show what it does, and whether it will be warm in time."""
        now = context.now
        is_steered = state.mode is not Mode.MANUAL
        deadline = self._next_ready(state.skipped_until or now, context) if is_steered else None
        nearly_ready_at = now + self._time_to(self.limits(state).ready - OVERSHOOT, state)
        return View(
            _status(state, now),
            should_run=state.should_run,
            deadline=deadline,
            at_risk=deadline is not None and nearly_ready_at > deadline + SLOT,
            started_at=state.switched_at if state.on else None,
            ended_at=None if state.on else state.switched_at,
            trouble=self._trouble(state, now) if is_steered else None,
            details={"legionella_due": state.cycle_due},
        )

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Its deadline is the next time at which it has to be ready."""
        return DEADLINE_NOTICES

    def assumed_kw(self, state: TankState, reading: TankReading, now: datetime) -> float | None:
        """Go by whether it is on. Nothing tells when a heater that is left to its own thermostat heats."""
        if not state.on:
            return 0.0
        if state.in_charge:
            return self.power_kw
        # In manual mode the plan leaves it out, so it belongs to the base load.
        return 0.0 if state.mode is Mode.MANUAL else None

    def accounted(self, state: TankState, reading: TankReading, grid_kw: float | None, now: datetime) -> Consumption:
        """Without Peakless its thermostat would have made up each loss of heat at once."""
        if not state.in_charge or self._is_only_advised:
            return Consumption(kw=self.measured_kw(reading, now))
        stored_kwh = None if state.temperature is None else state.temperature * self.kwh_per_degree
        heat = Heat(stored_kwh=stored_kwh, heater_kw=self.power_kw)
        return Consumption(kw=self._billed_kw(state, reading, now), heat=heat)

    def _own_reason(self, state: TankState, view: View, context: ControlContext) -> Reason | None:
        if is_blind(state, context.now):
            return Reason(Why.NO_READING)
        if state.cycling:
            return Reason(Why.LEGIONELLA)
        if state.should_run and state.recovering:
            return Reason(Why.MINIMUM)
        if state.skipped_until and not state.should_run:
            return Reason(Why.SKIPPED)
        return None

    def _trouble(self, state: TankState, now: datetime) -> Trouble | None:
        if is_blind(state, now):
            return Trouble.TEMPERATURE_STANDS if state.is_frozen else Trouble.NO_READING
        if state.cycle_due is None or state.held_at:
            return None
        return Trouble.CYCLE_OVERDUE if now - state.cycle_due >= WARN_OF_CYCLE else None

    def _advance(self, state: TankState, reading: TankReading, context: ControlContext) -> Step[TankState]:
        before, now = state, context.now
        state = self._observed(state, reading, context)
        if state.run_until and (now >= state.run_until or self._has_reached(self.limits(state).highest, state)):
            state = self.with_mode(state, Mode.AUTOMATIC, context)
        wanted = self._wanted(state, context)
        in_charge = wanted is not None and not context.observe_only
        state = replace(state, in_charge=in_charge, should_run=bool(wanted), shed=False)
        step = self._steered(state, reading, context) if in_charge else Step(state)
        if self.has_control:
            return replace(step, notices=notices_of(was_on=before.on, is_on=state.on))
        # The owner's automation may be waiting for these events to switch the heater.
        return replace(step, notices=notices_of(was_on=before.should_run, is_on=step.state.should_run))

    # Whether to heat

    def _wanted(self, state: TankState, context: ControlContext) -> bool | None:
        """Return whether it should heat, or None to hand it back to its owner."""
        if state.mode is Mode.MANUAL:
            return None
        is_left_to_thermostat = not self._has_orders(state, context) or self._falls_back(state, context.now)
        if is_left_to_thermostat and not (self.has_control and context.is_guarded):
            return None
        if state.override_until:
            return state.on
        if is_left_to_thermostat:
            # It runs as if it were released, but still gives way to the guard.
            return self.has_setpoint or self._is_on_without_peakless(state)
        if is_blind(state, context.now):
            return self._wanted_by_estimate(state)
        return self._wanted_by_temperature(state, context.now)

    def _falls_back(self, state: TankState, now: datetime) -> bool:
        """Tell whether it has no temperature, and its own thermostat can be trusted instead."""
        if not is_blind(state, now):
            return False
        if self.has_setpoint or state.estimate is None:
            return True
        return self._is_on_without_peakless(state) and not state.is_frozen

    def _wanted_by_estimate(self, state: TankState) -> bool:
        """Without a reading, keep the estimated temperature near the highest, as a thermostat would."""
        highest = self.limits(state).highest
        is_under_way = state.should_run or state.run_until
        return not self._has_reached(highest if is_under_way else highest - OVERSHOOT, state)

    def _wanted_by_temperature(self, state: TankState, now: datetime) -> bool:
        if state.run_until or (state.cycling and self.has_setpoint):
            return True
        stops_at = self._heating_target(state)
        if self._has_reached(stops_at if state.should_run else stops_at - HYSTERESIS, state):
            return False
        if self._goal_now(state) is not None and state.temperature is not None:
            return True
        if (schedule := current(state.schedule, now)) is None:
            return state.should_run and may_go_on(state.schedule, now)
        booking = schedule.at(now)
        return booking is not None and (state.should_run or booking.span.end - now >= SHORTEST_RUN)

    # How to tell the heater

    def _steered(self, state: TankState, reading: TankReading, context: ControlContext) -> Step[TankState]:
        """Ask the guard for the power, and return how the switch and the setpoint should be."""
        now, wanted = context.now, state.should_run
        is_late = now + self._time_to(self.limits(state).ready, state) + SLOT >= self._next_ready(now, context)
        power_request = PowerRequest(
            wanted_kw=self.power_kw if wanted else 0.0,
            least_kw=self.power_kw,
            drawn_kw=self._commanded_kw(reading, now, self.power_kw if state.on else 0.0, state.switched_at),
            phase=self.phase,
            priority=self.priority,
            insists=bool(state.run_until or state.override_until or self._goal_now(state) or is_late),
        )
        on = bool(power_request.within(context.grant.cap_kw))
        state = replace(state, should_run=on, shed=wanted and not on)
        if state.override_until and not state.shed:
            return Step(state, switch=state.switch.wanted, setpoint=state.setpoint.wanted, power_request=power_request)
        return Step(state, switch=on, setpoint=self._setpoint(state, context), power_request=power_request)

    def _setpoint(self, state: TankState, context: ControlContext) -> float | None:
        if state.shed and self.coldest is not None:
            return self.coldest
        if not state.should_run:
            return self._idle_target(state)
        if self._has_orders(state, context) and not is_blind(state, context.now):
            return self._heating_target(state)
        return state.owners_target.temperature


def _status(state: TankState, now: datetime) -> Status:
    if state.mode is Mode.MANUAL:
        return Status.MANUAL
    if state.override_until:
        return Status.OVERRIDDEN
    if state.shed:
        return Status.SHED
    if state.should_run:
        return Status.RUNNING if state.on else Status.STARTING
    if state.schedule and state.schedule.next_after(now):
        return Status.WAITING
    return Status.IDLE
