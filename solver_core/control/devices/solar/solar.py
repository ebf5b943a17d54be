"""A solar inverter: its forecast joins the plan, and it is turned down while exporting costs money."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from ....forecasting.sun import expected_kw
from ....model import MINUTE, Horizon
from ....model.clock import slot_start
from ....model.frozen import replace
from ...context import ControlContext
from ...grid.connection import IMPORTING_KW
from ...power_request import HELP, Phase, PowerRequest
from ...reason import Reason, Why
from ...scheduling.demand import Curtailing
from ...scheduling.schedule import Booking, current, may_go_on
from ..base.actuator import Actuator
from ..base.energy import Generation
from ..base.rating_check import RatingCheck
from ..base.state import Step
from ..base.view import PLAN_NOTICES, Notice, Status, Trouble, View, notices_of
from ..base.wishes import Mode, Refusal, RefusedError
from .checks import NightCheck
from .demand import SolarDemand
from .limit import LEFT_OVER_KW, next_limit_kw
from .reading import SolarReading
from .settings import DEAD_BAND, SolarSettings
from .state import SolarState
from .withheld import estimate_withheld

WARN_AFTER = 30 * MINUTE
"""A forecast that is missing for this long is reported."""
NIGHT_SHARE, NIGHT_KW = 0.05, 0.2
"""At night a sensor may show this share of the rating, or at least this much, for the inverter's own consumption."""


@dataclass(frozen=True, kw_only=True)
class SolarInverter(SolarSettings):
    """Curtails when the plan says so, unless the connection needs its power."""

    def believed(self, state: SolarState, reading: SolarReading) -> SolarReading:
        """Return a reading without a power that cannot be true. Production is positive, whichever sign it came in."""
        is_possible = state.rating.believes(reading.power_kw, self.highest_kw) and not self._shows_sun_at_night(reading)
        if reading.power_kw is None or not is_possible or state.night.is_failing:
            return replace(reading, power_kw=None)
        return replace(reading, power_kw=abs(reading.power_kw))

    def is_power_doubted(self, state: SolarState) -> bool:
        """Tell whether its power sensor has the wrong unit, or measures something else too."""
        return state.rating.is_failing or state.night.is_failing

    @property
    def notices(self) -> tuple[Notice, ...]:
        """A run is a time in which it curtails."""
        return PLAN_NOTICES if self.has_control else ()

    def rated_kw(self, run: Booking) -> float:
        """Return the most that can be curtailed."""
        return self.power_kw

    def metered_kw(self, state: SolarState, reading: SolarReading, now: datetime) -> float | None:
        """Return what it produces."""
        return self.believed(state, reading).power_kw

    def accounted(self, state: SolarState, reading: SolarReading, grid_kw: float | None, now: datetime) -> Generation:
        """Without Peakless it would give what was forecast, if our limit is what holds it back and not a cloud."""
        if reading.power_kw is None:
            return Generation(kw=None)
        pv_kw = abs(reading.power_kw)
        if state.limit_kw is None or grid_kw is None:
            return Generation(kw=pv_kw)
        if self.limits_production:
            is_limited = abs((reading.output_kw or 0.0) - state.limit_kw) <= self.tolerance_kw
        else:
            is_limited = abs(grid_kw) <= IMPORTING_KW
        if not is_limited:
            return Generation(kw=pv_kw)
        return Generation(kw=pv_kw, withheld_kw=max(self.unlimited_kw(now) - pv_kw, 0.0))

    def past_requests(self, state: SolarState, context: ControlContext) -> None:
        """Nobody asks anything of an inverter."""

    def initial(self) -> SolarState:
        """Start uncurtailed."""
        return SolarState()

    def recovered(self) -> SolarState:
        """Assume that it was left curtailed, so that its owner's settings are restored."""
        if self.has_setpoint and self.usual_kw is None:
            return SolarState(own_setpoint=self.power_kw, acknowledged_kw=0.0)
        return SolarState(owes_switch=self.has_switch, is_lost=self.has_setpoint)

    def after_jump(self, state: SolarState, jump: timedelta, context: ControlContext) -> SolarState:
        """Shift the stored times, and keep the day's count of writes."""
        return super().after_jump(replace(state, writes=state.writes.after_jump(jump, context)), jump, context)

    def with_mode(self, state: SolarState, mode: Mode, context: ControlContext) -> SolarState:
        """Change who decides. There is nothing to run."""
        if mode is Mode.RUN_NOW:
            raise RefusedError(Refusal.NOT_POSSIBLE)
        return self._in_mode(state, mode)

    def view(self, state: SolarState, context: ControlContext) -> View:
        """Show it as running while it curtails."""
        now = context.now
        forecast_kw = self.forecast_kw.get(slot_start(now))
        said_kw = (self.said_kw or {}).get(slot_start(now))
        is_missed = state.missed_since is not None and now - state.missed_since >= WARN_AFTER
        return View(
            _status(state, now),
            should_run=state.curtailing,
            started_at=state.starts[-1] if state.curtailing and state.starts else None,
            trouble=Trouble.NO_FORECAST if is_missed and not self.has_impossible_forecast else None,
            details={
                "forecast_kw": None if forecast_kw is None else round(forecast_kw, 3),
                "correction": round(forecast_kw / said_kw, 2) if forecast_kw and said_kw else None,
                "limit_kw": state.limit_kw,
                "writes_today": state.writes.today(context),
                "daily_writes": self.daily_writes,
            },
        )

    def _own_reason(self, state: SolarState, view: View, context: ControlContext) -> Reason | None:
        schedule, now = state.schedule, context.now
        if state.curtailing and state.in_charge and state.limit_kw is None:
            return Reason(Why.PRODUCES)
        if state.curtailing:
            booking = schedule.at(now) if schedule else None
            return replace(booking.reason, start=None) if booking else Reason(Why.PLANNING)
        if schedule and schedule.next_after(now):
            return None
        return Reason(Why.PRODUCES)

    def foretold_kw(self, now: datetime) -> float | None:
        """Return its sources' uncorrected forecast for the present slot, as far as it could produce that."""
        said_kw = (self.said_kw or {}).get(slot_start(now))
        if said_kw is None or self.battery:
            return said_kw
        return min(said_kw, self.power_kw)

    def is_held_back(self, state: SolarState, reading: SolarReading, export_room_kw: float) -> bool:
        """Tell whether it may give less than the sun would: by our limit, a person's, or the home's export limit."""
        is_turned_down = reading.limit_kw is not None and reading.limit_kw < (1 - DEAD_BAND) * (self.usual_kw or 0.0)
        is_ours = state.limit_kw is not None or state.own_setpoint is not None
        return is_ours or is_turned_down or bool(reading.switch) or export_room_kw < LEFT_OVER_KW

    def situation(self, state: SolarState) -> object:
        """Re-plan for a new mode, and when the power sensor is found to be wrong or right again."""
        return state.mode, self.is_power_doubted(state)

    def demand(self, state: SolarState, horizon: Horizon, context: ControlContext) -> SolarDemand:
        """Give the planner the forecast, and how it can be turned down."""
        if state.mode is Mode.MANUAL or not self.has_control:
            curtailing = Curtailing.NEVER
        elif self._can_only_be_stopped:
            curtailing = Curtailing.ALL_OR_NOTHING
        else:
            curtailing = Curtailing.GRADUALLY
        pv_kw = expected_kw(self.forecast_kw, horizon)
        return SolarDemand(pv_kw=pv_kw, limit_kw=self.power_kw, curtailing=curtailing, battery=self.battery)

    @property
    def _can_only_be_stopped(self) -> bool:
        """Whether curtailing ends all of its production."""
        return self.limits_production and self.has_switch

    def _advance(self, state: SolarState, reading: SolarReading, context: ControlContext) -> Step[SolarState]:
        now, was_curtailing = context.now, state.curtailing
        state = self._checked(state, reading, now)
        reading = self.believed(state, reading)
        has_orders = self._has_orders(state, context)
        is_foretold = slot_start(now) in (self.forecast_kw if self.said_kw is None else self.said_kw)
        state = replace(
            state,
            switch=state.switch.observed(reading.switch, context),
            setpoint=state.setpoint.observed(reading.limit_kw, context),
            in_charge=has_orders and not context.observe_only,
            curtailing=has_orders and _is_planned(state, now),
            missed_since=None if is_foretold else state.missed_since or now,
        )
        state = _with_retry_counted(state, state.switch if self.has_switch else state.setpoint, context)
        if context.grant.spare_kw is not None and reading.output_kw is not None:
            state = replace(state, measured_at=now)
        state = self._with_lost_limit_noted(state, reading)
        state = self._with_limit(state, reading, context)
        state = replace(state, owes_switch=self._owes_switch(state, reading))
        if state.curtailing and not was_curtailing:
            state = replace(state, starts=(now,))
        state, withheld_kw = estimate_withheld(self, state, reading, context)
        return Step(
            state,
            notices_of(was_on=was_curtailing, is_on=state.curtailing),
            switch=_wanted_position(state),
            setpoint=state.limit_kw,
            power_request=self._power_request(state, reading, withheld_kw),
        )

    def _with_limit(self, state: SolarState, reading: SolarReading, context: ControlContext) -> SolarState:
        """Set, move or lift our limit."""
        # Production that is cut may be what keeps the home within its connection.
        is_needed_by_guard = self.limits_production and context.grant.cap_kw == HELP
        limit_kw = None
        if state.in_charge and state.curtailing and not is_needed_by_guard:
            limit_kw = next_limit_kw(self, state, reading, context)
        if limit_kw != state.limit_kw:
            state = replace(state, limit_kw=limit_kw, writes=state.writes.one_more(context))
        if limit_kw is None and state.half_done_kw is not None:
            # Assume that the action which failed has set its limit, so that the owner's is sent again.
            setpoint = replace(state.setpoint, on=state.half_done_kw, sent=None, sent_at=None)
            state = replace(state, setpoint=setpoint, acknowledged_kw=state.half_done_kw, half_done_kw=None)
        return state

    def _power_request(self, state: SolarState, reading: SolarReading, withheld_kw: float) -> PowerRequest:
        """Tell the guard that it can relieve the connection by giving up a limit on production."""
        can_help = state.in_charge and state.curtailing and self.limits_production
        return PowerRequest(
            drawn_kw=-(reading.power_kw or 0.0) if self._can_only_be_stopped else 0.0,
            wanted_kw=0.0 if can_help else None,
            can_help=can_help,
            phase=Phase.ALL,
            withheld_kw=withheld_kw,
        )

    def _checked(self, state: SolarState, reading: SolarReading, now: datetime) -> SolarState:
        """Check the power sensor against the rating and the time of day."""
        if state.power_source not in (None, self.power_source):
            state = replace(state, rating=RatingCheck(), night=NightCheck())
        rating = state.rating.observed(reading.power_kw, self.highest_kw, now)
        is_in_range = rating.believes(reading.power_kw, self.highest_kw)
        night = state.night.observed(now, shows_sun_at_night=is_in_range and self._shows_sun_at_night(reading))
        return replace(state, rating=rating, night=night, power_source=self.power_source)

    def _shows_sun_at_night(self, reading: SolarReading) -> bool:
        return self.is_night and abs(reading.power_kw or 0.0) > max(NIGHT_SHARE * self.power_kw, NIGHT_KW)

    def _owes_switch(self, state: SolarState, reading: SolarReading) -> bool:
        """Tell whether we have turned its switch on, and have not yet seen it off again."""
        if state.limit_kw is not None:
            return state.owes_switch or reading.switch is False
        is_back = reading.switch is False and state.switch.sent is not True
        return state.owes_switch and not is_back

    def _with_lost_limit_noted(self, state: SolarState, reading: SolarReading) -> SolarState:
        """After the stored state was lost, tell from the first limit that shows whether we had left it there."""
        if not state.is_lost or reading.limit_kw is None:
            return state
        is_turned_down = reading.limit_kw < (self.usual_kw or 0.0)
        # The only limit on export that we ever set is zero.
        is_ours = is_turned_down and (self.limits_production or reading.limit_kw == 0)
        return replace(state, is_lost=False, own_setpoint=self.usual_kw if is_ours else None)


def _is_planned(state: SolarState, now: datetime) -> bool:
    """Tell whether the plan has it curtailed now."""
    if (schedule := current(state.schedule, now)) is None:
        return state.curtailing and may_go_on(state.schedule, now)
    return schedule.at(now) is not None


def _status(state: SolarState, now: datetime) -> Status:
    if state.mode is Mode.MANUAL:
        return Status.MANUAL
    if state.override_until:
        return Status.OVERRIDDEN
    if state.curtailing:
        return Status.RUNNING
    if state.schedule and state.schedule.next_after(now):
        return Status.WAITING
    return Status.IDLE


def _wanted_position(state: SolarState) -> bool | None:
    """Return how its switch should be; None to leave it alone."""
    if state.limit_kw is not None:
        return True
    return False if state.owes_switch else None


def _with_retry_counted(
    state: SolarState, control: Actuator[bool] | Actuator[float], context: ControlContext
) -> SolarState:
    """Count each repeat of a command as one more write."""
    if control.tries > 1 and control.sent_at not in (None, state.retried_at):
        return replace(state, retried_at=control.sent_at, writes=state.writes.one_more(context))
    return state
