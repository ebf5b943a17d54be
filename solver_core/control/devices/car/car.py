"""Steering a car's charger, which is on or off, or has a current in whole amps."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil

from ....model import HOUR, MINUTE
from ....model.clock import SLOT
from ....model.frozen import replace
from ...context import ControlContext
from ...power_request import PowerRequest, ShedOrder
from ...reason import Reason, Why
from ...scheduling.forecast import SHORTEST_HORIZON
from ...scheduling.schedule import Booking, current, may_go_on
from ..base.actuator import RETRY
from ..base.energy import Consumption
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, Trouble, View, notices_of
from ..base.wishes import Mode
from .observing import CarObserver
from .reading import CarReading
from .state import CarState

SHORTEST_SUN_SPELL = 5 * MINUTE
"""On spare sun, it charges or pauses for at least this long."""
TOLERATED_SHORTFALL_KWH = 1.0
"""A plan that falls short by no more than this, or than one slot's charge, is no reason for a warning."""
LEAST_PLANNED_KW = 0.01
"""A plan with less power than this means no charging."""
ROUNDING_AMPS = 0.1
"""A planned current that is this little above a whole amp is not rounded up."""


@dataclass(frozen=True, kw_only=True)
class Car(CarObserver):
    """Follows the plan, a person, its minimum or the sun, within what the guard allows."""

    why_not_seen = Why.NOT_SEEN_RUNNING

    def released(self, state: CarState) -> bool | None:
        """Put the charger's switch back, unless the car is somewhere else and we have not stopped it."""
        if state.holds_off:
            # A person who has changed only the current has not chosen for it to be off.
            return super().released(replace(state, by_hand_until=None))
        return super().released(state) if state.at_home else None

    def added_by_position_kw(self, state: CarState) -> float:
        """Return what switching it on adds at the present current. That may fit where its owner's current does not."""
        return self._added_kw(state, self._present_amps(state))

    def added_by_setpoint_kw(self, state: CarState) -> float:
        """Return what restoring its owner's current adds."""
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
        """Restore the current only at home. The setpoint may be the car's own, and apply at another charger."""
        return state.at_home

    def view(self, state: CarState, context: ControlContext) -> View:
        """Show what it does, and whether it will be ready."""
        now, need_kwh = context.now, self._need_kwh(state)
        is_steered = state.mode is not Mode.MANUAL
        deadline, remaining = None, None
        if state.is_here and is_steered and need_kwh:
            deadline = state.departure
            remaining = need_kwh / self._most_kw(context) * HOUR
        return View(
            self._status(state, deadline),
            should_run=bool(state.amps),
            deadline=deadline,
            at_risk=self._is_at_risk(state, deadline, remaining, now),
            remaining=remaining,
            started_at=state.switched_at if state.on else None,
            ended_at=None if state.on else state.switched_at,
            trouble=Trouble.NO_READING if is_steered and self._is_blind(state, now) else None,
            details={"current": state.amps, "departure": state.departure, "target": self.target_of(state)},
        )

    def _status(self, state: CarState, deadline: datetime | None) -> Status:
        if state.mode is Mode.MANUAL:
            return Status.MANUAL
        if not state.is_here:
            return Status.AWAY
        if state.override_until:
            return Status.OVERRIDDEN
        if state.amps:
            return Status.RUNNING if self._is_seen_charging(state) else Status.STARTING
        if state.shed:
            return Status.SHED
        if state.is_met:
            return Status.DONE
        return Status.WAITING if deadline else Status.IDLE

    def _is_at_risk(
        self, state: CarState, deadline: datetime | None, remaining: timedelta | None, now: datetime
    ) -> bool:
        """Tell whether it may not reach its target by a departure that is near enough to be planned for."""
        if not deadline or not remaining or deadline - now > SHORTEST_HORIZON:
            return False
        tolerated_kwh = max(TOLERATED_SHORTFALL_KWH, self.power_kw * (SLOT / HOUR))
        if state.schedule is not None and state.schedule.short_kwh > tolerated_kwh:
            return True
        return now + remaining > deadline + SLOT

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
        if not state.is_here:
            return Reason(Why.AWAY)
        if self._is_blind(state, context.now):
            return Reason(Why.NO_READING)
        if state.amps and self.lacks_kwh(state, self.minimum):
            return Reason(Why.MINIMUM)
        if state.amps and not state.planned_amps:
            return Reason(Why.SPARE_SUN)
        if state.skipped_until:
            return Reason(Why.SKIPPED)
        if state.is_met:
            return Reason(Why.TARGET_MET)
        return None

    def _advance(self, state: CarState, reading: CarReading, context: ControlContext) -> Step[CarState]:
        now, was_on = context.now, state.on
        state = self._observed(state, reading, context)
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
        uncapped_amps = round(power_request.within(None) / self.kw_per_amp)
        state = replace(state, amps=amps, shed=state.in_charge and amps < uncapped_amps)
        if not state.in_charge:
            return Step(state, notices, power_request=replace(power_request, wanted_kw=None, sun_kw=0.0))
        state = replace(state, holds_off=state.holds_off or not amps)
        return Step(
            state,
            notices,
            switch=_wanted_position(state, now),
            setpoint=self._wanted_setpoint(state),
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
        if schedule.power_kw < LEAST_PLANNED_KW:
            return 0
        if not self.has_setpoint:
            return self.most_amps
        amps = ceil(schedule.power_kw / self.kw_per_amp - ROUNDING_AMPS)
        return min(max(amps, self.least_amps), self.most_amps)

    def _slack(self, state: CarState, context: ControlContext) -> timedelta:
        """Return how long it could still wait, and then be ready at full power."""
        needed = self._need_kwh(state) / self._most_kw(context) * HOUR
        return state.departure - context.now - needed if state.departure else timedelta.max

    def _power_request(self, state: CarState, reading: CarReading, context: ControlContext) -> PowerRequest:
        now, amps = context.now, state.planned_amps
        may_use_sun = self.uses_sun and not self._is_full(state) and not amps and not state.override_until
        has_just_switched = state.switched_at is not None and now - state.switched_at < SHORTEST_SUN_SPELL
        must_stay_off = has_just_switched and not state.on
        set_kw = (state.setpoint.on or self.most_amps) * self.kw_per_amp if state.on else 0.0
        least_amps = self.least_amps if self.has_setpoint else self.most_amps
        return PowerRequest(
            shed_order=ShedOrder.SECOND,
            may_be_spared=True,
            drawn_kw=self._commanded_kw(reading, now, set_kw, state.set_at),
            wanted_kw=context.grant.sun_kw if may_use_sun else amps * self.kw_per_amp,
            least_kw=least_amps * self.kw_per_amp,
            step_kw=self.kw_per_amp if self.has_setpoint else 0.0,
            phase=self.phase,
            priority=self.priority,
            insists=self._cannot_wait(state, context),
            sun_kw=self.power_kw if may_use_sun and not must_stay_off else 0.0,
            keeps_sun=state.on and has_just_switched,
        )

    def _cannot_wait(self, state: CarState, context: ControlContext) -> bool:
        """Tell whether a person, its minimum or its departure wants it to charge now."""
        if state.mode is Mode.RUN_NOW or state.override_until:
            return True
        if self.lacks_kwh(state, self.minimum):
            return True
        return state.planned_amps != 0 and self._slack(state, context) <= SLOT


def _wanted_position(state: CarState, now: datetime) -> bool:
    """Return how the charger's switch should be. It waits for a lower current, so as not to start at the old one."""
    if not state.amps:
        return False
    setpoint = state.setpoint
    if state.on or not setpoint.online:
        return True
    is_low_enough = (setpoint.on or 0) <= state.amps
    has_waited_enough = now - (setpoint.unmet_since or now) >= RETRY
    return is_low_enough or has_waited_enough
