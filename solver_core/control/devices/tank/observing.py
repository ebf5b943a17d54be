"""What a tank's readings tell: its temperature, whether it heats, its owner's target and the legionella cycle."""

from dataclasses import dataclass
from datetime import datetime

from ....model import HOUR, MINUTE
from ....model.clock import SLOT
from ....model.frozen import replace
from ...context import ControlContext
from ..base.device import OnRelease
from .legionella import LegionellaCycle, hold_time, paused_if_futile
from .needs import HYSTERESIS, OVERSHOOT, USE_TAKES, TankNeeds
from .owners_target import OwnersTarget
from .reading import TankReading
from .state import TankState
from .thermometer import THERMOSTAT_HYSTERESIS, HeatFlow, Thermometer

RISE_MEANS_HEATING_FOR = 30 * MINUTE
"""Where only the temperature shows the heater, it counts as on for this long after a rise."""


@dataclass(frozen=True, kw_only=True)
class TankObserver(TankNeeds):
    """Brings a tank's state up to date with a reading. It sends nothing to the heater."""

    target_when_added: float | None = None
    """The owner's target as the form saw it, for when the state that remembers it is lost."""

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
        if looks_like_ours and self.target_when_added is not None:
            return self.target_when_added
        return shown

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
            should_heat = below_target > THERMOSTAT_HYSTERESIS
            may_be_held = below_target > -HYSTERESIS
        else:
            should_heat = may_be_held = state.on
        measured_kw = reading.power(self.threshold_kw, context.now) if self.has_meter else None
        if measured_kw is not None:
            heater_kw = max(measured_kw, 0.0)
        elif should_heat:
            heater_kw = self.power_kw
        else:
            heater_kw = 0.0
        is_in_use = context.now < self._last_ready(context.now, context) + USE_TAKES
        return HeatFlow(
            heating=heater_kw / self.kwh_per_degree if heater_kw > self.threshold_kw else 0.0,
            is_measured=measured_kw is not None,
            may_be_held=may_be_held,
            use=self.kwh_a_use / self.kwh_per_degree / (USE_TAKES / HOUR) if is_in_use else 0.0,
        )

    def _is_on(self, state: TankState, reading: TankReading, now: datetime) -> bool:
        """Tell whether the heater is on, by the best evidence that there is."""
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
