"""What a car's and its charger's readings tell: whether it charges, what a person has set, and when it leaves."""

from dataclasses import dataclass
from datetime import datetime
from math import inf

from ....model import MINUTE
from ....model.frozen import replace
from ...context import ControlContext
from ..base.wishes import Mode
from .needs import CarNeeds
from .reading import CarReading
from .state import CarState

ARRIVING = 3 * MINUTE
"""A charger that starts by itself this soon after the car has come was not started by a person."""
LEVEL_FOLLOWS = 45 * MINUTE
"""A car reports its new level within this time after charging."""
UNREPORTED_SHARE = 0.03
"""Up to this share of the capacity may be charged without showing in the level."""
NEAR_ENOUGH_KWH = 0.3
"""Charging does not begin for so little. Once it has begun, it goes on to the target."""


@dataclass(frozen=True, kw_only=True)
class CarObserver(CarNeeds):
    """Brings a car's state up to date with a reading. It decides nothing."""

    def _observed(self, state: CarState, reading: CarReading, context: ControlContext) -> CarState:
        state = state.observed(reading, context.now)
        state = self._with_charger(state, reading, context)
        return self._with_departure(state, context)

    def _with_charger(self, state: CarState, reading: CarReading, context: ControlContext) -> CarState:
        """Take in the charger's switch, current and power."""
        now = context.now
        switch = state.switch.observed(reading.switch, context)
        setpoint = state.setpoint.observed(reading.amps, context)
        set_amps = setpoint.on if self.has_setpoint and setpoint.on is not None else self.most_amps
        if self.has_switch:
            is_enabled = bool(switch.on)
        elif self.has_setpoint:
            is_enabled = set_amps != 0
        else:
            is_enabled = state.amps != 0
        on = state.is_here and is_enabled and set_amps != 0
        charging_amps = set_amps if on else 0

        is_arriving = state.is_here and now - (state.arrived_at or now) < ARRIVING
        has_come_on_unasked = switch.on and state.switch.on is False and state.switch.sent is not True
        if is_arriving and has_come_on_unasked:
            # It starts by itself when a car is plugged in, so that is how its owner has it.
            state = replace(state, own_position=True)
        until = switch.override_until or setpoint.override_until
        if until and state.is_here and not is_arriving:
            own_setpoint = None if setpoint.override_until else state.own_setpoint
            state = replace(state, by_hand_until=until, by_hand_amps=round(charging_amps), own_setpoint=own_setpoint)
        elif state.by_hand_until and (now >= state.by_hand_until or not state.is_here):
            state = replace(state, by_hand_until=None)

        # A sensor in the car shows its charging anywhere, so it counts only at home.
        drawn_kw = self._commanded_kw(reading, now, charging_amps * self.kw_per_amp) if state.is_here else 0.0
        has_switched = on != state.on
        has_new_current = setpoint.on != state.setpoint.on
        return replace(
            state,
            switch=replace(switch, override_until=None),
            setpoint=replace(setpoint, override_until=None),
            on=on,
            drawn_kw=drawn_kw,
            switched_at=now if has_switched else state.switched_at,
            set_at=now if has_switched or has_new_current else state.set_at,
            holds_off=state.holds_off and switch.on is False,
            since_level_kwh=0.0 if self._doubts_its_count(state, now) else state.since_level_kwh,
        )

    def _doubts_its_count(self, state: CarState, now: datetime) -> bool:
        """Tell whether energy that was assumed, for want of a sensor, has long failed to show in the level."""
        has_rested = not state.on and state.switched_at is not None and now - state.switched_at >= LEVEL_FOLLOWS
        is_much = state.since_level_kwh > UNREPORTED_SHARE * (self.capacity_kwh or inf)
        return has_rested and not self.has_meter and is_much

    def _with_departure(self, state: CarState, context: ControlContext) -> CarState:
        """Move on to the next departure, and note whether the target is met."""
        now = context.now
        if state.departure is not None and now >= state.departure:
            # Without a plug sensor, only the departure tells that a new session begins.
            session_kwh = state.session_kwh if self.knows_plug else 0.0
            state = replace(state, once_at=None, once_target=None, skipped_until=None, session_kwh=session_kwh)
        lacks_kwh = self.lacks_kwh(state, self.target_of(state))
        is_charging_to_target = state.amps != 0 and not state.is_met
        tolerated_kwh = 0.0 if is_charging_to_target else NEAR_ENOUGH_KWH
        is_met = lacks_kwh is not None and lacks_kwh <= tolerated_kwh
        state = replace(state, departure=state.once_at or self.next_departure(now, context.zone), is_met=is_met)
        if state.mode is Mode.RUN_NOW and (is_met or not state.is_here):
            state = self.with_mode(state, Mode.AUTOMATIC, context)
        return state
