"""A load that runs on spare sun, and from the grid only for a daily minimum."""

from dataclasses import dataclass
from datetime import datetime

from ....model import Horizon
from ....model.frozen import replace
from ...context import ControlContext
from ...power_request import PowerRequest
from ...reason import Reason, Why
from ...scheduling.demand import LoadDemand
from ..base.view import DEADLINE_NOTICES, RUN_NOTICES, Notice, Status, View
from ..base.wishes import Mode
from ..flexible.flexible import FlexibleLoad
from ..flexible.state import FlexibleState

SUN_GONE_SHARE = 0.5
"""The sun counts as gone once the home imports more than this share of the load's power."""


@dataclass(frozen=True, kw_only=True)
class SurplusLoad(FlexibleLoad):
    """Its daily need is the minimum, and may be nothing. What it runs on sun counts towards that."""

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Only a daily minimum is planned."""
        return DEADLINE_NOTICES if self.daily_need else RUN_NOTICES

    def view(self, state: FlexibleState, context: ControlContext) -> View:
        """Show it waiting for sun, also when its minimum is met."""
        view = super().view(state, context)
        status = Status.WAITING if view.status is Status.DONE else view.status
        return replace(view, status=status, details={"on_sun": state.on_sun and view.should_run})

    def _own_reason(self, state: FlexibleState, view: View, context: ControlContext) -> Reason | None:
        spare_kw = context.grant.spare_kw
        is_sun_gone = spare_kw is not None and spare_kw < -SUN_GONE_SHARE * self.power_kw
        if view.details["on_sun"] and is_sun_gone:
            return self._shortest_run(state, context.now) or Reason(Why.SUN_FADES)
        if view.details["on_sun"]:
            return Reason(Why.SPARE_SUN)
        if view.should_run or state.skipped:
            return super()._own_reason(state, view, context)
        booking = state.schedule.next_after(context.now) if state.schedule else None
        if booking and not booking.is_next and booking.reason.why not in (Why.SPARE_SUN, Why.CHEAPER_ON_SUN):
            # The sun is not expected to cover its minimum.
            return booking.reason
        return Reason(Why.AWAITS_SUN) if context.can_plan else None

    def demand(self, state: FlexibleState, horizon: Horizon, context: ControlContext) -> LoadDemand:
        """Ask only for the daily minimum. A run on sun is left out of the plan, since it may end at any time."""
        demand = super().demand(self._without_sun(state), horizon, context)
        return demand if self.daily_need else replace(demand, next_jobs=())

    def _decided(self, state: FlexibleState, context: ControlContext) -> tuple[FlexibleState, bool | None]:
        planned = self._wanted(self._without_sun(state), context.now)
        if state.switch.override_until or state.mode is Mode.RUN_NOW:
            return replace(state, on_sun=False), planned
        # A run that the plan expects to be free waits for the real sun, as long as there is time.
        is_hopeful = state.schedule is not None and state.schedule.counts_on_sun and self._has_slack(state, context.now)
        is_topping_up = bool(planned) and (not is_hopeful or (state.should_run and not state.on_sun))
        on_sun = not is_topping_up and context.grant.sun_kw > 0 and not state.skipped
        return replace(state, on_sun=on_sun), is_topping_up or on_sun

    def _power_request(
        self, state: FlexibleState, drawn_kw: float, now: datetime, *, wants_power: bool
    ) -> PowerRequest:
        runs_from_grid = wants_power and not state.on_sun
        is_barred = state.skipped or state.switch.override_until or self._must_stay_off(state, now)
        return replace(
            super()._power_request(state, drawn_kw, now, wants_power=wants_power),
            sun_kw=0.0 if runs_from_grid or is_barred else self.power_kw,
            keeps_sun=state.on_sun and self._must_stay_on(state, now),
        )

    def _without_sun(self, state: FlexibleState) -> FlexibleState:
        """Return the state as the plan sees it, in which a run on spare sun is no run."""
        return replace(state, should_run=False) if state.on_sun else state
