"""Steering a tank's heater through a switch or its thermostat's setting."""

from dataclasses import dataclass, replace
from datetime import datetime

from ....model import HOUR, MINUTE
from ....model.clock import SLOT
from ...context import ControlContext
from ...power_request import PowerRequest
from ...reason import Reason, Why
from ...scheduling.schedule import current, may_go_on
from ..base.device import OnRelease
from ..base.energy import Consumption, Heat
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, Trouble, View, first, notices_of
from ..base.wishes import Mode
from .demand import SHORTEST_RUN
from .legionella import LegionellaCycle, hold_time, paused_if_futile
from .needs import HYSTERESIS, OVERSHOOT, USE_TAKES, TankNeeds
from .owners_target import OwnersTarget
from .reading import TankReading
from .state import TankState
from .thermometer import THERMOSTAT_HYSTERESIS, HeatFlow, Thermometer, is_blind

WARN_OF_CYCLE = 12 * HOUR
RISE_MEANS_HEATING_FOR = 30 * MINUTE


@dataclass(frozen=True, kw_only=True)
class Tank(TankNeeds):
    """With a dial, on is the highest temperature and off is the lowest."""

    why_not_seen = Why.NOT_SEEN_HEATING

    target_when_added: float | None = None
    """The owner's target as the form saw it, for when the state that remembers it is lost."""

    def view(self, state: TankState, context: ControlContext) -> View:
        """Show what it does, and whether it will be warm in time."""
        now, schedule = context.now, state.schedule
        statuses = {
            Status.MANUAL: state.mode is Mode.MANUAL,
            Status.OVERRIDDEN: state.override_until,
            Status.SHED: state.shed,
            Status.RUNNING if state.on else Status.STARTING: state.should_run,
            Status.WAITING: schedule and schedule.next_after(now),
        }
        is_steered = state.mode is not Mode.MANUAL
        deadline = self._next_ready(state.skipped_until or now, context) if is_steered else None
        nearly_ready_at = now + self._time_to(self.limits(state).ready - OVERSHOOT, state)
        return View(
            first(statuses) or Status.IDLE,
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
        why = first(
            {
                Why.NO_READING: is_blind(state, context.now),
                Why.LEGIONELLA: state.cycling,
                Why.MINIMUM: state.should_run and state.recovering,
                Why.SKIPPED: state.skipped_until and not state.should_run,
            }
        )
        return Reason(why) if why else None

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

    # What the readings tell

    def _observed(self, state: TankState, reading: TankReading, context: ControlContext) -> TankState:
        before, now = state, context.now
        state = self._with_owners_target(state, reading.target)
        state = self._with_temperature(state, reading, context)
        state = replace(
            state,
            switch=state.switch.observed(reading.switch, context),
            setpoint=state.setpoint.observed(reading.target, context),
        )
        if (on := self._is_on(state, reading, now)) != state.on:
            state = replace(state, on=on, switched_at=now)
        if state.skipped_until and now >= state.skipped_until + USE_TAKES:
            state = replace(state, skipped_until=None)
        if self.cycle_temperature is None:
            return replace(state, cycle_due=None, cycling=False, hot_since=None, nearly_hot_since=None, held_at=None)
        state = LegionellaCycle(self.cycle_temperature).observed(state, before, now)
        if self.has_setpoint and not self.has_mixing_valve:
            state = paused_if_futile(state, now)
        is_cycling = state.cycling and self.cycle_goal is not None
        return replace(state, cycling=is_cycling or self._begins_cycle(state, now))

    def _with_owners_target(self, state: TankState, shown: float | None) -> TankState:
        """Follow the target that the owner has chosen. It is also the one that a release puts back."""
        if shown is None:
            return state
        if state.owners_target.temperature is None:
            target = OwnersTarget.of(self._first_target(state, shown))
            is_turned = shown != target.temperature
        else:
            is_turned = state.own_setpoint is not None
            is_being_turned_back = is_turned and state.setpoint.wanted is not None
            is_steered = state.in_charge or is_being_turned_back
            target = state.owners_target.observed(shown, state.setpoint, is_steered=is_steered)
        return replace(state, owners_target=target, own_setpoint=target.temperature if is_turned else None)

    def _first_target(self, state: TankState, shown: float) -> float:
        """Return the owner's target when none is remembered. The heater may still show one of ours."""
        if state.own_setpoint is not None:
            return state.own_setpoint
        ours = (self.lowest, self.coldest, self.cycle_goal, self.highest)
        looks_like_ours = any(each is not None and abs(each - shown) < HYSTERESIS for each in ours)
        return self.target_when_added if looks_like_ours and self.target_when_added is not None else shown

    def _with_temperature(self, state: TankState, reading: TankReading, context: ControlContext) -> TankState:
        limits = self.limits(state)
        # If less is used than expected, a valve or the thermostat that the owner relied on makes that harmless.
        counts_use = self.has_mixing_valve or self._is_on_without_peakless(state)
        thermometer = Thermometer(loss_per_hour=self.loss_per_hour, highest=limits.highest, counts_use=counts_use)
        state = thermometer.observed(state, reading.temperature, self._heat_flow(state, reading, context), context.now)
        if state.temperature is None:
            return state
        cold_below = limits.lowest + OVERSHOOT if state.recovering else limits.lowest
        return replace(state, recovering=state.temperature < cold_below)

    def _heat_flow(self, state: TankState, reading: TankReading, context: ControlContext) -> HeatFlow:
        """Return what has warmed and cooled the tank since the last step."""
        if self.has_setpoint:
            below_target = (state.setpoint.on or 0.0) - (state.shown or 0.0)
            should_heat, may_be_held = below_target > THERMOSTAT_HYSTERESIS, below_target > -HYSTERESIS
        else:
            should_heat = may_be_held = state.on
        measured_kw = reading.power(self.threshold_kw, context.now) if self.has_meter else None
        heater_kw = self.power_kw * should_heat if measured_kw is None else max(measured_kw, 0.0)
        is_in_use = context.now < self._last_ready(context.now, context) + USE_TAKES
        return HeatFlow(
            heating=heater_kw / self.kwh_per_degree if heater_kw > self.threshold_kw else 0.0,
            is_measured=measured_kw is not None,
            may_be_held=may_be_held,
            use=self.kwh_a_use / self.kwh_per_degree / (USE_TAKES / HOUR) if is_in_use else 0.0,
        )

    def _is_on(self, state: TankState, reading: TankReading, now: datetime) -> bool:
        if self.has_switch:
            return bool(state.switch.on)
        if self.has_setpoint:
            return self._is_turned_up(state)
        if (is_drawing := self._drawing(reading, now)) is not None:
            return is_drawing
        return state.should_run and state.risen_at is not None and now - state.risen_at < RISE_MEANS_HEATING_FOR

    def _is_turned_up(self, state: TankState) -> bool:
        idle = self._idle_target(state)
        if self._heating_target(state) <= idle:
            # The owner's target is the least that the heater takes, so on and off look the same.
            return state.should_run
        return state.setpoint.on is not None and state.setpoint.on > idle

    def _is_on_without_peakless(self, state: TankState) -> bool:
        """Tell whether the owner leaves the switch on, and so relies on the tank's own thermostat."""
        if not self.has_switch:
            return False
        if self.on_release is not OnRelease.AS_BEFORE:
            return self.on_release is OnRelease.ON
        return bool(state.switch.on) if state.own_position is None else state.own_position

    # Whether to heat

    def _begins_cycle(self, state: TankState, now: datetime) -> bool:
        """Tell whether it is time for the legionella cycle, which then goes on until it is complete."""
        goal = self._coming_cycle_goal(state, now)
        if goal is None or self.cycle_temperature is None or state.cycle_due is None:
            return False
        done_at = now + self._time_to(self.cycle_temperature, state) + hold_time(self.cycle_temperature)
        if done_at >= state.cycle_due:
            return True
        if state.schedule is None or (boost_at := state.schedule.boost_at) is None:
            return False
        if boost_at - max(self._time_to(goal, state), SLOT) <= now < boost_at + SLOT:
            return True
        # A plan that has a cycle may heat beyond the highest temperature. The first run that does so is the cycle.
        highest, booking = self.limits(state).highest, state.schedule.at(now)
        goes_on = booking is not None and booking.span.end - now > SLOT and not state.run_until
        return goal > highest and goes_on and self._has_reached(highest - HYSTERESIS, state)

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
        now, wanted = context.now, state.should_run
        is_late = now + self._time_to(self.limits(state).ready, state) + SLOT >= self._next_ready(now, context)
        power_request = PowerRequest(
            wanted_kw=self.power_kw * wanted,
            least_kw=self.power_kw,
            drawn_kw=self._commanded_kw(reading, now, self.power_kw * state.on, state.switched_at),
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

    def _heating_target(self, state: TankState) -> float:
        """Return the temperature at which a run has to stop."""
        if state.cycling and self.cycle_goal is not None:
            return self.cycle_goal
        return self.limits(state).highest

    def _idle_target(self, state: TankState) -> float:
        limits = self.limits(state)
        return min(max(limits.lowest, self.coldest or 0.0), limits.highest)
