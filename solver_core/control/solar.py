"""A solar inverter: its forecast joins the plan, and it is turned down while exporting costs money."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from ..forecasting.sun import expected_kw
from ..model import MINUTE, Horizon
from ..model.clock import slot_start
from .appliance import Appliance, State, Status, Step, Trouble, View, notices_of
from .budget import Writes
from .claim import Claim
from .moment import Mode, Moment, Reading, Refusal, RefusedError
from .schedule import Curtailing, Demand, Panels

WARN_AFTER = 30 * MINUTE
DEAD_BAND = 0.1
"""A limit on production follows the home's use in steps of at least this share of the rating."""
LEFT_OVER_KW = 0.1
"""It leaves this much export, which costs less than importing would."""


@dataclass(frozen=True, kw_only=True)
class SolarState(State):
    """A solar inverter's state."""

    curtailing: bool = False
    limit_kw: float | None = None
    """What it was told; None while it is left to itself."""
    writes: Writes = field(default_factory=Writes)
    owes_switch: bool = False
    acknowledged_kw: float | None = None
    """The limit that its action last took, where there is no entity to read back."""
    missed_since: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class SolarInverter(Appliance[SolarState]):
    """`power_kw` is its AC limit. Its switch is on while it curtails, and its dial is a limit in kW."""

    forecast_kw: Mapping[datetime, float] = field(default_factory=dict)
    battery: str | None = None
    limits_production: bool = False
    """Whether its control limits all that it produces, and not only what is exported."""
    daily_writes: int = 18

    def initial(self) -> SolarState:
        """Start uncurtailed."""
        return SolarState()

    def recovered(self) -> SolarState:
        """Let go of its switch, since it may have been curtailed."""
        return SolarState(owes_switch=self.has_switch)

    def with_mode(self, state: SolarState, mode: Mode, moment: Moment) -> SolarState:
        """Change who decides. There is nothing to run."""
        if mode is Mode.RUN_NOW:
            raise RefusedError(Refusal.NOT_POSSIBLE)
        return self._in_mode(state, mode)

    def view(self, state: SolarState, moment: Moment) -> View:
        """Show it as running while it curtails."""
        now, schedule = moment.now, state.schedule
        statuses = {
            Status.MANUAL: state.mode is Mode.MANUAL,
            Status.OVERRIDDEN: state.override_until,
            Status.RUNNING: state.curtailing,
            Status.WAITING: schedule and schedule.next_after(now),
            Status.IDLE: True,
        }
        forecast_kw = self.forecast_kw.get(slot_start(now))
        return View(
            next(status for status, holds in statuses.items() if holds),
            should_run=state.curtailing,
            started_at=state.starts[-1] if state.curtailing and state.starts else None,
            trouble=Trouble.NO_FORECAST if state.missed_since and now - state.missed_since >= WARN_AFTER else None,
            details={
                "forecast_kw": None if forecast_kw is None else round(forecast_kw, 3),
                "limit_kw": state.limit_kw,
                "writes_today": state.writes.today(moment),
                "daily_writes": self.daily_writes,
            },
        )

    def situation(self, state: SolarState) -> object:
        """Re-plan for a new mode."""
        return state.mode

    def demand(self, state: SolarState, horizon: Horizon, moment: Moment) -> Demand:
        """Hand in the forecast, and how it can be turned down."""
        curtailing = Curtailing.NEVER
        if state.mode is not Mode.MANUAL and (self.has_switch or self.has_dial):
            curtailing = (
                Curtailing.ALL_OR_NOTHING if self.has_switch and self.limits_production else Curtailing.GRADUALLY
            )
        pv_kw = expected_kw(self.forecast_kw, horizon)
        return Demand(panels=Panels(pv_kw=pv_kw, limit_kw=self.power_kw, curtailing=curtailing, battery=self.battery))

    def _advance(self, state: SolarState, reading: Reading, moment: Moment) -> Step[SolarState]:
        now, schedule, was = moment.now, state.schedule, state.curtailing
        has_orders = self._has_orders(state, moment)
        is_planned = schedule is not None and (was if schedule.is_awaited(now) else schedule.at(now) is not None)
        state = replace(
            state,
            relay=state.relay.observed(reading.switch, moment),
            dial=state.dial.observed(reading.setting, moment),
            in_charge=has_orders and not moment.observe_only,
            curtailing=has_orders and is_planned,
            missed_since=None if slot_start(now) in self.forecast_kw else state.missed_since or now,
        )
        limit_kw = self._limit_kw(state, reading, moment) if state.in_charge and state.curtailing else None
        if limit_kw != state.limit_kw:
            state = replace(state, limit_kw=limit_kw, writes=state.writes.one_more(moment))
        is_back = reading.switch is False and state.relay.sent is not True
        owes_switch = self.has_switch and (limit_kw is not None or (state.owes_switch and not is_back))
        state = replace(state, owes_switch=owes_switch, starts=(now,) if state.curtailing and not was else state.starts)

        expected = min(self.forecast_kw.get(slot_start(now), 0.0), self.power_kw)
        is_hiding = limit_kw is not None and not self.limits_production and reading.power_kw is not None
        claim = Claim(drawn_kw=0.0, withheld_kw=max(expected - abs(reading.power_kw or 0.0), 0.0) * is_hiding)
        switch = limit_kw is not None if owes_switch else None
        return Step(state, notices_of(was_on=was, is_on=state.curtailing), switch=switch, setting=limit_kw, claim=claim)

    def _limit_kw(self, state: SolarState, reading: Reading, moment: Moment) -> float | None:
        """Return the limit that is wanted, as far as the budget and the dwell allow a new one."""
        wanted_kw: float | None = 0.0
        if self.limits_production and self.has_dial:
            wanted_kw = self._following(state, reading, moment.allowance.spare_kw)
        if wanted_kw is None or wanted_kw == state.limit_kw:
            return wanted_kw
        if not state.writes.left(self.daily_writes, moment):
            # A limit that cannot follow the home any more must not make it import.
            return state.limit_kw if state.limit_kw is not None and wanted_kw < state.limit_kw else None
        return state.limit_kw if state.writes.is_dwelling(moment.now) else wanted_kw

    def _following(self, state: SolarState, reading: Reading, spare_kw: float | None) -> float | None:
        """Return the production at which little is exported. It never goes above its owner's own limit."""
        own_kw = state.dial.on if state.own_setting is None else state.own_setting
        if spare_kw is None or reading.power_kw is None or own_kw is None:
            return None
        wanted_kw = round(max(abs(reading.power_kw) - spare_kw + LEFT_OVER_KW, 0.0), 2)
        band_kw = DEAD_BAND * self.power_kw
        if state.limit_kw is None:
            return wanted_kw if spare_kw > band_kw / 2 and wanted_kw < own_kw else None
        if abs(wanted_kw - state.limit_kw) <= (band_kw if wanted_kw < state.limit_kw else band_kw / 2):
            return state.limit_kw
        return wanted_kw if wanted_kw < min(own_kw, self.power_kw) else None
