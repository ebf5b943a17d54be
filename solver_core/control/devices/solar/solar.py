"""A solar inverter: its forecast joins the plan, and it is turned down while exporting costs money."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from math import inf

from ....forecasting.sun import expected_kw
from ....model import MINUTE, Horizon
from ....model.clock import slot_start
from ...context import ControlContext
from ...grid.connection import IMPORTING_KW
from ...power_request import HELP, Phase, PowerRequest
from ...reason import Reason, Why
from ...scheduling.demand import Curtailing
from ...scheduling.schedule import Booking, current, may_go_on
from ..base.device import Device
from ..base.energy import Generation, Role
from ..base.rating_check import RatingCheck
from ..base.reading import SHORT_HOLD
from ..base.state import Step
from ..base.view import PLAN_NOTICES, Notice, Status, Trouble, View, first, notices_of
from ..base.wishes import Mode, Refusal, RefusedError
from .checks import MOST_OVERSIZED, NightCheck
from .demand import SolarDemand
from .reading import SolarReading
from .state import SolarState

WARN_AFTER = 30 * MINUTE
DEAD_BAND = 0.1
"""A limit on production follows the home's use in steps of at least this share of the rating."""
TAKES_EFFECT = MINUTE / 2
"""A limit that makes the home import is raised this soon, without the usual dwell."""
SWALLOWED_KW = 0.01
LEFT_OVER_KW = 0.1
"""It leaves this much export, which costs less than importing would."""
NIGHT_SHARE, NIGHT_KW = 0.05, 0.2
"""At night a sensor may show this share of the rating, or at least this much, for the inverter's own consumption."""


@dataclass(frozen=True, kw_only=True)
class SolarInverter(Device[SolarState, SolarReading]):
    """`power_kw` is its AC limit. Its switch is on while it curtails, and its dial is a limit in kW."""

    role = Role.GENERATION
    reading_type = SolarReading
    modes_offered = (Mode.AUTOMATIC, Mode.MANUAL)

    forecast_kw: Mapping[datetime, float] = field(default_factory=dict)
    said_kw: Mapping[datetime, float] | None = None
    """What its sources say, where `forecast_kw` is a correction of that or stands in for it."""
    battery: str | None = None
    usual_kw: float | None = None
    """What its number showed when it was chosen."""
    limits_production: bool = False
    """Whether its control limits all that it produces, and not only what is exported."""
    daily_writes: int = 18
    export_limit_kw: float | None = None
    """The home's, which the inverter keeps by itself."""
    is_night: bool = False
    has_impossible_forecast: bool = False
    power_source: int | None = None
    """A number that changes when another power sensor is chosen."""

    @property
    def highest_kw(self) -> float:
        """The most that its power sensor can show. Panels may be larger than their inverter."""
        return (MOST_OVERSIZED if self.battery else 2) * self.power_kw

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
            is_limited = abs(pv_kw - state.limit_kw) <= DEAD_BAND * self.power_kw / 2
        else:
            is_limited = abs(grid_kw) <= IMPORTING_KW
        if not is_limited:
            return Generation(kw=pv_kw)
        forecast_kw = min(self.forecast_kw.get(slot_start(now), 0.0), self.power_kw)
        return Generation(kw=pv_kw, withheld_kw=max(forecast_kw - pv_kw, 0.0))

    def past_requests(self, state: SolarState, context: ControlContext) -> None:
        """Nobody asks anything of an inverter."""

    def initial(self) -> SolarState:
        """Start uncurtailed."""
        return SolarState()

    def recovered(self) -> SolarState:
        """Release it, since it may have been curtailed."""
        if self.has_setpoint and self.usual_kw is None:
            return SolarState(own_setpoint=self.power_kw, acknowledged_kw=0.0)
        return SolarState(owes_switch=self.has_switch, is_lost=self.has_setpoint)

    def after_jump(self, state: SolarState, jump: timedelta, context: ControlContext) -> SolarState:
        """Keep the day's writes."""
        return super().after_jump(replace(state, writes=state.writes.after_jump(jump, context)), jump, context)

    def with_mode(self, state: SolarState, mode: Mode, context: ControlContext) -> SolarState:
        """Change who decides. There is nothing to run."""
        if mode is Mode.RUN_NOW:
            raise RefusedError(Refusal.NOT_POSSIBLE)
        return self._in_mode(state, mode)

    def view(self, state: SolarState, context: ControlContext) -> View:
        """Show it as running while it curtails."""
        now, schedule = context.now, state.schedule
        statuses = {
            Status.MANUAL: state.mode is Mode.MANUAL,
            Status.OVERRIDDEN: state.override_until,
            Status.RUNNING: state.curtailing,
            Status.WAITING: schedule and schedule.next_after(now),
        }
        forecast_kw, said_kw = self.forecast_kw.get(slot_start(now)), (self.said_kw or {}).get(slot_start(now))
        is_missed = state.missed_since is not None and now - state.missed_since >= WARN_AFTER
        return View(
            first(statuses) or Status.IDLE,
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
        return None if schedule and schedule.next_after(now) else Reason(Why.PRODUCES)

    def foretold_kw(self, now: datetime) -> float | None:
        """Return what its sources say of the present slot, as far as it could produce that."""
        said_kw = (self.said_kw or {}).get(slot_start(now))
        return said_kw if said_kw is None or self.battery else min(said_kw, self.power_kw)

    def is_held_back(self, state: SolarState, reading: SolarReading, export_room_kw: float) -> bool:
        """Tell whether it may give less than the sun would: by our limit, a person's, or the home's export limit."""
        is_turned_down = reading.limit_kw is not None and reading.limit_kw < (1 - DEAD_BAND) * (self.usual_kw or 0.0)
        is_ours = state.limit_kw is not None or state.own_setpoint is not None
        return is_ours or is_turned_down or bool(reading.switch) or export_room_kw < LEFT_OVER_KW

    def situation(self, state: SolarState) -> object:
        """Re-plan for a new mode, and for a verdict on the power sensor."""
        return state.mode, self.is_power_doubted(state)

    def demand(self, state: SolarState, horizon: Horizon, context: ControlContext) -> SolarDemand:
        """Hand in the forecast, and how it can be turned down."""
        curtailing = Curtailing.NEVER
        if state.mode is not Mode.MANUAL and (self.has_switch or self.has_setpoint):
            curtailing = (
                Curtailing.ALL_OR_NOTHING if self.has_switch and self.limits_production else Curtailing.GRADUALLY
            )
        pv_kw = expected_kw(self.forecast_kw, horizon)
        return SolarDemand(pv_kw=pv_kw, limit_kw=self.power_kw, curtailing=curtailing, battery=self.battery)

    def _advance(self, state: SolarState, reading: SolarReading, context: ControlContext) -> Step[SolarState]:
        now, was = context.now, state.curtailing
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
        state = self._accounted(state, reading, context)
        may_curtail = state.in_charge and state.curtailing
        # Production that is cut may be what keeps the home within its connection.
        is_needed = self.limits_production and context.grant.cap_kw == HELP
        limit_kw = self._limit_kw(state, reading, context) if may_curtail and not is_needed else None
        if limit_kw != state.limit_kw:
            state = replace(state, limit_kw=limit_kw, writes=state.writes.one_more(context))
        if limit_kw is None and state.half_done_kw is not None:
            setpoint = replace(state.setpoint, on=state.half_done_kw, sent=None, sent_at=None)
            state = replace(state, setpoint=setpoint, acknowledged_kw=state.half_done_kw, half_done_kw=None)
        state = replace(state, owes_switch=self._owes_switch(state, reading))
        if state.curtailing and not was:
            state = replace(state, starts=(now,))

        state, withheld_kw = self._withheld(state, reading, context)
        # Like a battery that is held, it can give up a limit on production. A switch takes all of that away.
        is_stopped_whole = self.limits_production and self.has_switch
        can_help = may_curtail and self.limits_production
        power_request = PowerRequest(
            drawn_kw=-(reading.power_kw or 0.0) if is_stopped_whole else 0.0,
            wanted_kw=0.0 if can_help else None,
            can_help=can_help,
            phase=Phase.ALL,
            withheld_kw=withheld_kw,
        )
        switch = None
        if limit_kw is not None or state.owes_switch:
            switch = limit_kw is not None
        return Step(
            state,
            notices_of(was_on=was, is_on=state.curtailing),
            switch=switch,
            setpoint=limit_kw,
            power_request=power_request,
        )

    def _checked(self, state: SolarState, reading: SolarReading, now: datetime) -> SolarState:
        """Hold the power against the rating and the time of day."""
        if state.power_source not in (None, self.power_source):
            state = replace(state, rating=RatingCheck(), night=NightCheck())
        rating = state.rating.observed(reading.power_kw, self.highest_kw, now)
        is_in_range = rating.believes(reading.power_kw, self.highest_kw)
        night = state.night.observed(now, shows_sun_at_night=is_in_range and self._shows_sun_at_night(reading))
        return replace(state, rating=rating, night=night, power_source=self.power_source)

    def _shows_sun_at_night(self, reading: SolarReading) -> bool:
        return self.is_night and abs(reading.power_kw or 0.0) > max(NIGHT_SHARE * self.power_kw, NIGHT_KW)

    def _owes_switch(self, state: SolarState, reading: SolarReading) -> bool:
        if state.limit_kw is not None:
            return state.owes_switch or reading.switch is False
        is_back = reading.switch is False and state.switch.sent is not True
        return state.owes_switch and not is_back

    def _withheld(self, state: SolarState, reading: SolarReading, context: ControlContext) -> tuple[SolarState, float]:
        """Estimate how much more it would give if the home took it."""
        now, spare_kw = context.now, context.grant.spare_kw
        forecast_kw = min(self.forecast_kw.get(slot_start(now), 0.0), self.power_kw)
        is_switched_off = self.limits_production and bool(reading.switch)
        if spare_kw is None or is_switched_off or forecast_kw < DEAD_BAND * self.power_kw:
            return replace(state, sky=state.sky.observed(None, now)), 0.0
        # Without a power sensor, only what leaves the home is known to be there.
        produced_kw = max(spare_kw, 0.0) if reading.power_kw is None else reading.power_kw
        if not self._is_at_limit(state, reading, spare_kw):
            return replace(state, sky=state.sky.observed(produced_kw / forecast_kw, now)), 0.0
        state = replace(state, sky=state.sky.observed(None, now))
        return state, max(forecast_kw * state.sky.share_at(now) - produced_kw, 0.0)

    def _is_at_limit(self, state: SolarState, reading: SolarReading, spare_kw: float) -> bool:
        """Tell whether a limit is what it runs against: ours, its owner's or the home's."""
        if self.limits_production and state.limit_kw is not None:
            return reading.power_kw is not None and reading.power_kw >= state.limit_kw - DEAD_BAND * self.power_kw / 2
        export_limits_kw = [self.export_limit_kw]
        if not self.limits_production:
            export_limits_kw += [state.limit_kw, reading.limit_kw, 0.0 if reading.switch else None]
        return any(kw is not None and spare_kw > kw - LEFT_OVER_KW for kw in export_limits_kw)

    def _accounted(self, state: SolarState, reading: SolarReading, context: ControlContext) -> SolarState:
        """Count a retry as a write, note when the home was last measured, and own up to a limit that may be ours."""
        control = state.switch if self.has_switch else state.setpoint
        if control.tries > 1 and control.sent_at not in (None, state.retried_at):
            state = replace(state, retried_at=control.sent_at, writes=state.writes.one_more(context))
        if context.grant.spare_kw is not None and reading.power_kw is not None:
            state = replace(state, measured_at=context.now)
        if state.is_lost and reading.limit_kw is not None:
            is_ours = reading.limit_kw < (self.usual_kw or 0.0) and (self.limits_production or not reading.limit_kw)
            state = replace(state, is_lost=False, own_setpoint=self.usual_kw if is_ours else None)
        return state

    def _limit_kw(self, state: SolarState, reading: SolarReading, context: ControlContext) -> float | None:
        """Return the limit that is wanted, as far as the budget and the dwell allow a new one."""
        present_kw, spare_kw = state.limit_kw, context.grant.spare_kw
        wanted_kw: float | None = 0.0
        if self.limits_production and self.has_setpoint:
            if spare_kw is None or reading.power_kw is None:
                return present_kw if state.measured_at and context.now - state.measured_at < SHORT_HOLD else None
            wanted_kw = self._following(state, reading.power_kw, spare_kw)
        is_raise = wanted_kw is None or (present_kw is not None and wanted_kw > present_kw)
        if not state.writes.left(self.daily_writes, context):
            # A limit that cannot follow the home any more must not make it import.
            return None if is_raise or max(state.switch.tries, state.setpoint.tries) > 1 else present_kw
        if wanted_kw is None or not state.writes.is_dwelling(context.now):
            return wanted_kw
        is_importing = (spare_kw or 0.0) < -DEAD_BAND * self.power_kw / 2 and context.now - (
            state.writes.last_at or context.now
        ) >= TAKES_EFFECT
        return wanted_kw if is_raise and is_importing else present_kw

    def _following(self, state: SolarState, pv_kw: float, spare_kw: float) -> float | None:
        """Return the production at which little is exported. It never goes above its owner's own limit."""
        own_kw = state.setpoint.on if state.own_setpoint is None else state.own_setpoint
        limit_kw, band_kw = state.limit_kw, DEAD_BAND * self.power_kw
        wanted_kw = round(max(pv_kw - spare_kw + LEFT_OVER_KW, 0.0), 2)
        if limit_kw is None or spare_kw > band_kw:
            wanted_kw = wanted_kw if spare_kw > band_kw / 2 else inf
        elif pv_kw < limit_kw - band_kw / 2:
            # A cloud holds it back, and not the limit.
            return limit_kw
        elif abs(spare_kw) < SWALLOWED_KW:
            # A battery takes what is left over, and may have room for much more.
            wanted_kw = round(limit_kw + max(limit_kw, 2 * band_kw), 2)
        elif spare_kw > -band_kw / 2:
            return limit_kw
        return wanted_kw if own_kw is not None and wanted_kw < min(own_kw, self.power_kw) else None


def _is_planned(state: SolarState, now: datetime) -> bool:
    """Tell whether the plan has it curtailed now."""
    if (schedule := current(state.schedule, now)) is None:
        return state.curtailing and may_go_on(state.schedule, now)
    return schedule.at(now) is not None
