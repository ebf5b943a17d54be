"""Steering a car's charger, which is on or off, or has a current in whole amps."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from math import ceil, inf

from ....model import HOUR, MINUTE
from ....model.clock import SLOT
from ...context import ControlContext
from ...power_request import PowerRequest, ShedOrder
from ...reason import Reason, Why
from ...scheduling.forecast import SHORTEST_HORIZON
from ...scheduling.schedule import Booking, current, may_go_on
from ..base.actuator import RETRY
from ..base.energy import Consumption
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, Trouble, View, first, notices_of
from ..base.wishes import Mode
from .needs import CarNeeds
from .reading import CarReading
from .state import CarState

ARRIVING = 3 * MINUTE
"""A charger that starts by itself this soon after the car has come was not started by a person."""
LEVEL_FOLLOWS = 45 * MINUTE
NEAR_ENOUGH_KWH = 0.3
SHORTEST_SUN_SPELL = 5 * MINUTE


@dataclass(frozen=True, kw_only=True)
class Car(CarNeeds):
    """Follows the plan, a person, its minimum or the sun, within what the guard allows."""

    why_not_seen = Why.NOT_SEEN_RUNNING

    def released(self, state: CarState) -> bool | None:
        """Put the charger's switch back, unless the car is somewhere else and we have not stopped it."""
        if state.holds_off:
            # A person who has changed only the current has not chosen for it to be off.
            return super().released(replace(state, by_hand_until=None))
        return super().released(state) if state.at_home else None

    def added_by_position_kw(self, state: CarState) -> float:
        """Return what it takes at the present current, which may fit where its owner's does not."""
        return self._added_kw(state, self._present_amps(state))

    def added_by_setpoint_kw(self, state: CarState) -> float:
        """Return what its owner's current adds."""
        return 0.0 if state.own_setpoint is None else self._added_kw(state, state.own_setpoint)

    def _added_kw(self, state: CarState, amps: float) -> float:
        """Return how much more it takes at a current once it is released. One that is away or full takes nothing."""
        if not state.is_here or self._is_full(state) or not self._is_on_when_released(state):
            return 0.0
        drawn_amps = self._present_amps(state) if state.on else 0.0
        return max(amps - drawn_amps, 0.0) * self.kw_per_amp

    def _present_amps(self, state: CarState) -> float:
        return self.most_amps if state.setpoint.on is None else state.setpoint.on

    def _is_full(self, state: CarState) -> bool:
        return self.capacity_kwh is not None and self.lacks_kwh(state, 100) == 0

    def may_restore(self, state: CarState) -> bool:
        """Leave a car alone that is somewhere else."""
        return state.at_home

    def view(self, state: CarState, context: ControlContext) -> View:
        """Show what it does, and whether it will be ready."""
        now, need_kwh = context.now, self._need_kwh(state)
        is_due = state.is_here and state.mode is not Mode.MANUAL and bool(need_kwh)
        statuses = {
            Status.MANUAL: state.mode is Mode.MANUAL,
            Status.AWAY: not state.is_here,
            Status.OVERRIDDEN: state.override_until,
            Status.SHED: state.shed and not state.amps,
            Status.RUNNING if self._is_seen_charging(state) else Status.STARTING: state.amps,
            Status.DONE: state.is_met,
            Status.WAITING: is_due and state.departure,
        }
        remaining = need_kwh / self._most_kw(context) * HOUR if is_due else None
        deadline = state.departure if is_due else None
        is_short = state.schedule is not None and state.schedule.short_kwh > max(1.0, self.power_kw * (SLOT / HOUR))
        is_near = deadline is not None and deadline - now <= SHORTEST_HORIZON
        return View(
            first(statuses) or Status.IDLE,
            should_run=bool(state.amps),
            deadline=deadline,
            at_risk=bool(deadline and remaining and is_near and (is_short or now + remaining > deadline + SLOT)),
            remaining=remaining,
            started_at=state.switched_at if state.on else None,
            ended_at=None if state.on else state.switched_at,
            trouble=Trouble.NO_READING if self._is_blind(state, now) and state.mode is not Mode.MANUAL else None,
            details={"current": state.amps, "departure": state.departure, "target": self.target_of(state)},
        )

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Its deadline is its departure."""
        return DEADLINE_NOTICES

    def rated_kw(self, run: Booking) -> float:
        """Return its power at the highest current."""
        return self.power_kw

    def metered_kw(self, state: CarState, reading: CarReading, now: datetime) -> float | None:
        """Count only what it draws at home. A sensor in the car shows its charging anywhere."""
        return super().metered_kw(state, reading, now) if state.is_here else 0.0

    def assumed_kw(self, state: CarState, reading: CarReading, now: datetime) -> float | None:
        """Go by the current that is set. A charger that is left to itself stays on when the car is full."""
        if state.on and not state.in_charge:
            return None
        return state.drawn_kw

    def accounted(self, state: CarState, reading: CarReading, grid_kw: float | None, now: datetime) -> Consumption:
        """Without Peakless it would have charged on arrival. That time is known only from a sensor."""
        if not state.is_here:
            return Consumption(kw=0.0)
        if self._is_only_advised:
            return self._unseen(should_run=state.on)
        kw, allowed = self._billed_kw(state, reading, now), 1.0
        if state.in_charge and not state.override_until:
            allowed = state.amps / self.most_amps
        is_asked = self.knows_plug and not state.is_met
        return Consumption(
            kw=kw,
            request=state.arrived_at.isoformat() if is_asked and state.arrived_at else None,
            pace=min(max(allowed, (kw or 0.0) / self.power_kw), 1.0),
        )

    def _is_seen_charging(self, state: CarState) -> bool:
        """Go by the charger's switch and current or, where Peakless has neither, by a power sensor if there is one."""
        if self.has_control:
            return state.on
        return not self.has_meter or state.drawn_kw > self.threshold_kw

    def _own_reason(self, state: CarState, view: View, context: ControlContext) -> Reason | None:
        why = first(
            {
                Why.AWAY: not state.is_here,
                Why.NO_READING: self._is_blind(state, context.now),
                Why.MINIMUM: state.amps and self.lacks_kwh(state, self.minimum),
                Why.SPARE_SUN: state.amps and not state.planned_amps,
                Why.SKIPPED: state.skipped_until,
                Why.TARGET_MET: state.is_met,
            }
        )
        return Reason(why) if why else None

    def _advance(self, state: CarState, reading: CarReading, context: ControlContext) -> Step[CarState]:
        now, was_on = context.now, state.on
        state = self._dated(self._observed(state.observed(reading, now), reading, context), context)
        charges_without_plan = self._is_only_guarded(state, context) and self._is_on_when_released(state)
        has_orders = self._has_orders(state, context) or charges_without_plan
        state = replace(state, in_charge=has_orders and not context.observe_only)
        notices = notices_of(was_on=was_on, is_on=state.on)
        if not (has_orders and state.is_here):
            state = replace(state, amps=0, planned_amps=0, shed=False)
            return Step(
                state,
                notices,
                power_request=PowerRequest(shed_order=ShedOrder.SECOND, may_be_spared=True, drawn_kw=state.drawn_kw),
            )

        state = replace(state, planned_amps=self._planned_amps(state, context))
        power_request = self._power_request(state, reading, context)
        amps = round(power_request.within(context.grant.cap_kw) / self.kw_per_amp)
        state = replace(
            state, amps=amps, shed=state.in_charge and amps < round(power_request.within(None) / self.kw_per_amp)
        )
        if not state.in_charge:
            return Step(state, notices, power_request=replace(power_request, wanted_kw=None, sun_kw=0.0))
        # It starts only once its current is set, or it would begin at the last one.
        setpoint = state.setpoint
        is_set = not setpoint.online or (setpoint.on or 0) <= amps or now - (setpoint.unmet_since or now) >= RETRY
        wanted_amps = self._wanted_setpoint(state)
        state = replace(state, holds_off=state.holds_off or not amps)
        return Step(
            state,
            notices,
            switch=bool(amps) and (is_set or state.on),
            setpoint=wanted_amps,
            power_request=power_request,
        )

    def _wanted_setpoint(self, state: CarState) -> float | None:
        """Return the current to set. A charger that has a switch is stopped by that, and keeps its current."""
        if state.amps or not self.has_switch:
            return float(state.amps)
        if state.by_hand_until:
            return None
        return state.setpoint.wanted

    def _is_on_when_released(self, state: CarState) -> bool:
        if not self.has_switch:
            return True
        if (position := self.released(state)) is not None:
            return position
        # It is left as it is, which is on if only the guard has stopped it.
        return bool(state.switch.on) or state.shed

    def _observed(self, state: CarState, reading: CarReading, context: ControlContext) -> CarState:
        now = context.now
        switch, setpoint = (
            state.switch.observed(reading.switch, context),
            state.setpoint.observed(reading.amps, context),
        )
        set_amps = setpoint.on if self.has_setpoint and setpoint.on is not None else self.most_amps
        is_enabled = switch.on if self.has_switch else set_amps if self.has_setpoint else state.amps
        on = state.is_here and bool(is_enabled) and bool(set_amps)
        until = switch.override_until or setpoint.override_until
        is_arriving = state.is_here and now - (state.arrived_at or now) < ARRIVING
        if is_arriving and switch.on and state.switch.on is False and state.switch.sent is not True:
            # It starts by itself when a car is plugged in, so that is how its owner has it.
            state = replace(state, own_position=True)
        if until and state.is_here and not is_arriving:
            own_setpoint = None if setpoint.override_until else state.own_setpoint
            state = replace(state, by_hand_until=until, by_hand_amps=round(set_amps) * on, own_setpoint=own_setpoint)
        elif state.by_hand_until and (now >= state.by_hand_until or not state.is_here):
            state = replace(state, by_hand_until=None)
        return replace(
            state,
            switch=replace(switch, override_until=None),
            setpoint=replace(setpoint, override_until=None),
            on=on,
            # A sensor in the car shows its charging anywhere.
            drawn_kw=self._commanded_kw(reading, now, set_amps * self.kw_per_amp * on) * state.is_here,
            switched_at=state.switched_at if on == state.on else now,
            set_at=state.set_at if (on, setpoint.on) == (state.on, state.setpoint.on) else now,
            holds_off=state.holds_off and switch.on is False,
            since_level_kwh=0.0 if self._doubts_its_count(state, now) else state.since_level_kwh,
        )

    def _doubts_its_count(self, state: CarState, now: datetime) -> bool:
        """Tell whether energy that was only assumed has long failed to show in the level."""
        has_rested = not state.on and state.switched_at is not None and now - state.switched_at >= LEVEL_FOLLOWS
        return has_rested and not self.has_meter and state.since_level_kwh > 0.03 * (self.capacity_kwh or inf)

    def _dated(self, state: CarState, context: ControlContext) -> CarState:
        """Move on to the next departure, and note whether the target is met."""
        now = context.now
        if state.departure is not None and now >= state.departure:
            session_kwh = state.session_kwh * self.knows_plug
            state = replace(state, once_at=None, once_target=None, skipped_until=None, session_kwh=session_kwh)
        lacks_kwh = self.lacks_kwh(state, self.target_of(state))
        is_met = lacks_kwh is not None and lacks_kwh <= NEAR_ENOUGH_KWH * (not state.amps or state.is_met)
        state = replace(state, departure=state.once_at or self.next_departure(now, context.zone), is_met=is_met)
        if state.mode is Mode.RUN_NOW and (is_met or not state.is_here):
            state = self.with_mode(state, Mode.AUTOMATIC, context)
        return state

    def _planned_amps(self, state: CarState, context: ControlContext) -> int:
        """Return the current that the plan, a person or the minimum asks for. It is rounded up, to be in time."""
        now = context.now
        if state.override_until:
            return state.by_hand_amps
        if self._is_only_guarded(state, context):
            return min(round(state.own_setpoint or state.setpoint.on or self.most_amps), self.most_amps)
        if state.mode is Mode.RUN_NOW or self.lacks_kwh(state, self.minimum) or self._is_blind(state, now):
            return self.most_amps
        if not self._need_kwh(state):
            return 0
        if self._slack(state, context) <= timedelta():
            # The plan has only whole slots before the departure.
            return self.most_amps
        if (schedule := current(state.schedule, now)) is None:
            return state.planned_amps if may_go_on(state.schedule, now) else 0
        if not self.has_setpoint or schedule.power_kw < 0.01:
            return self.most_amps * (schedule.power_kw >= 0.01)
        return min(max(ceil(schedule.power_kw / self.kw_per_amp - 0.1), self.least_amps), self.most_amps)

    def _slack(self, state: CarState, context: ControlContext) -> timedelta:
        """Return how long it could still wait, and then be ready at full power."""
        needed = self._need_kwh(state) / self._most_kw(context) * HOUR
        return state.departure - context.now - needed if state.departure else timedelta.max

    def _power_request(self, state: CarState, reading: CarReading, context: ControlContext) -> PowerRequest:
        now, amps = context.now, state.planned_amps
        is_free = self.uses_sun and not self._is_full(state) and not amps and not state.override_until
        is_recent = state.switched_at is not None and now - state.switched_at < SHORTEST_SUN_SPELL
        assumed_kw = (state.setpoint.on or self.most_amps) * self.kw_per_amp * state.on
        by_person = state.mode is Mode.RUN_NOW or state.override_until is not None
        return PowerRequest(
            shed_order=ShedOrder.SECOND,
            may_be_spared=True,
            drawn_kw=self._commanded_kw(reading, now, assumed_kw, state.set_at),
            wanted_kw=amps * self.kw_per_amp or context.grant.sun_kw * is_free,
            least_kw=(self.least_amps if self.has_setpoint else self.most_amps) * self.kw_per_amp,
            step_kw=self.kw_per_amp * self.has_setpoint,
            phase=self.phase,
            priority=self.priority,
            insists=by_person
            or bool(self.lacks_kwh(state, self.minimum))
            or (bool(amps) and self._slack(state, context) <= SLOT),
            sun_kw=self.power_kw * (is_free and (state.on or not is_recent)),
            keeps_sun=state.on and is_recent,
        )
