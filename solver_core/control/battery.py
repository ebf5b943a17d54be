"""A home battery that is steered through its inverter's modes. Positive power is discharge."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from math import ceil, floor, sqrt

from ..model import HOUR, MINUTE, Battery, BatteryMode, Changes, Horizon, Target
from ..model.clock import next_at
from ..planning.fleet import DEAD_BAND
from .admission import SHORTEST_HORIZON
from .appliance import Appliance, Status, Step, Trouble, View, first, notices_of
from .battery_state import BatteryState
from .claim import HELP, Claim, Kind
from .inverter_link import DOUBT, LONG_DOUBT, Link, Order
from .moment import Mode, Moment, Reading, Refusal, RefusedError
from .read_back import read_back, stores_sun
from .reason import Reason, Why
from .schedule import Demand
from .start import Outcome

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode
WARN_AFTER = 5 * MINUTE
STEP_KW = 0.25
LEEWAY = 2
"""In percent: how far a forced mode may overshoot its planned level, and how far above its reserve a hold ends."""
WIDE_LEEWAY = 20


@dataclass(frozen=True, kw_only=True)
class HomeBattery(Appliance[BatteryState]):
    """`power_kw` is its charging power, and levels are in percent."""

    capacity_kwh: float
    discharge_kw: float
    modes: tuple[BatteryMode, ...] = (AUTO,)
    sets_power: bool = True
    round_trip: float = 0.9
    wear_per_kwh: float = 0.0
    lowest: float = 5.0
    """Where the inverter stops discharging by itself."""
    reserve: float = 0.0
    target: float = 0.0
    target_at: time = time(17)
    grid_charging: bool = True
    selling: bool = False
    spares_cars: bool = False
    daily_writes: int = 18
    expiry: timedelta = timedelta()
    """How long an order lasts; nothing if it never lapses."""
    renewal_is_stored: bool = False

    @property
    def usable_modes(self) -> tuple[BatteryMode, ...]:
        """The modes that it has and that its owner allows."""
        barred = {CHARGE: not self.grid_charging, DISCHARGE: not self.selling}
        return tuple(mode for mode in self.modes if not barred.get(mode))

    @property
    def floor(self) -> float:
        """The level below which it is not discharged. Only a hold can keep a reserve."""
        return max(self.lowest, self.reserve * (NO_DISCHARGE in self.modes))

    def initial(self) -> BatteryState:
        """Start in `auto`."""
        return BatteryState()

    def recovered(self) -> BatteryState:
        """Send `auto`, since the last order is unknown."""
        return BatteryState(link=Link(order=Order(CHARGE), outcome=Outcome.AWAY, tries=1, may_bar_charging=True))

    def resumed(self, state: BatteryState) -> BatteryState:
        """Repeat an order that was on its way. It may have been written."""
        link = replace(state.link, outcome=state.link.outcome or Outcome.AWAY, doubted_since=None, obeyed_since=None)
        writes = replace(state.writes, count=state.writes.count + (state.link.outcome is None and link.is_stored))
        return replace(state, link=link, writes=writes, gauge=replace(state.gauge, missed_since=None))

    def after_jump(self, state: BatteryState, jump: timedelta, moment: Moment) -> BatteryState:
        """Keep the day's writes."""
        return super().after_jump(replace(state, writes=state.writes.after_jump(jump, moment)), jump, moment)

    def reported(self, state: BatteryState, outcome: Outcome, moment: Moment) -> BatteryState:
        """Take in how the last order went. One that failed may have been written in part."""
        is_written = state.link.is_stored and outcome is not Outcome.AWAY
        writes = state.writes.one_more(moment) if is_written else state.writes
        return replace(state, link=replace(state.link, outcome=outcome), writes=writes)

    def handed_back(self, state: BatteryState, moment: Moment, *, is_checked: bool = False) -> BatteryState:
        """Take in that it was sent `auto` from outside. After a shutdown, that is read back like any other order."""
        link = Link(sent_at=moment.now, tries=1, may_bar_charging=state.link.may_bar_charging) if is_checked else Link()
        return replace(state, link=link, planned=Order(), writes=replace(state.writes.one_more(moment), last_at=None))

    def with_mode(self, state: BatteryState, mode: Mode, moment: Moment) -> BatteryState:
        """Change who decides. Run now charges until it is full, for as long as an override at most."""
        if mode is Mode.RUN_NOW and CHARGE not in self.modes:
            raise RefusedError(Refusal.NOT_POSSIBLE)
        until = moment.now + moment.override if mode is Mode.RUN_NOW else None
        return replace(self._in_mode(state, mode), run_until=until, planned=Order())

    def view(self, state: BatteryState, moment: Moment) -> View:
        """Show the mode that it was told or, while we only observe, would be told."""
        now, schedule, link = moment.now, state.schedule, state.link
        order = state.planned if moment.observe_only else link.order
        statuses = {
            Status.MANUAL: state.mode is Mode.MANUAL,
            Status.SHED: state.shed,
            Status.RUNNING: order.mode is not AUTO,
            Status.WAITING: schedule and schedule.next_after(now),
        }
        is_blind = state.gauge.missed_since is not None and now - state.gauge.missed_since >= WARN_AFTER
        troubles = {
            Trouble.MODE_NOT_TAKEN: link.is_failing,
            Trouble.NO_READING: is_blind and state.mode is not Mode.MANUAL,
            Trouble.RESERVE_LOST: state.in_charge
            and order.mode is AUTO
            and self._is_spent(state, moment)
            and state.at_reserve,
        }
        deadline = next_at(self.target_at, now, moment.zone) if self._has_target(state) else None
        return View(
            first(statuses) or Status.IDLE,
            should_run=order.mode is not AUTO,
            deadline=deadline,
            at_risk=bool(deadline and schedule and schedule.short_kwh > LEEWAY / 100 * self.capacity_kwh),
            started_at=None if order.mode is AUTO else state.starts[-1] if state.starts else None,
            trouble=first(troubles),
            details={
                "battery_mode": order.mode.value,
                "set_power_kw": round(order.power_kw, 2),
                "writes_today": state.writes.today(moment),
                "daily_writes": self.daily_writes,
            },
        )

    def _own_reason(self, state: BatteryState, view: View, moment: Moment) -> Reason | None:
        """Explain the mode that it is in, which is not always the plan's."""
        mode, booking = view.details["battery_mode"], state.schedule.at(moment.now) if state.schedule else None
        if state.gauge.at(moment.now) is None:
            return Reason(Why.NO_READING)
        if booking and booking.mode == mode:
            return booking.reason
        why = first(
            {
                Why.FOLLOWS_HOME: mode == AUTO,
                Why.HOLDS_RESERVE: mode == NO_DISCHARGE and state.at_reserve,
                Why.SPARES_CAR: mode == NO_DISCHARGE and self.spares_cars and moment.allowance.car_charges,
                Why.PLANNING: mode == state.planned.mode,
            }
        )
        return Reason(why or Why.SPARES_INVERTER)

    def _why_shed(self, state: BatteryState) -> Why:
        return Why.RELIEVES if state.link.order.mode is AUTO else Why.SHED

    def situation(self, state: BatteryState) -> object:
        """Re-plan when the level comes or goes, and for a new mode."""
        gauge = state.gauge
        return state.mode, gauge.counted_at is not None and gauge.at(gauge.counted_at) is not None

    def demand(self, state: BatteryState, horizon: Horizon, moment: Moment) -> Demand:
        """Describe the battery as it can be steered. One whose level is unknown is left out of the plan."""
        if (level := state.gauge.at(moment.now)) is None:
            return Demand()
        kwh, efficiency = self.capacity_kwh / 100, sqrt(self.round_trip)
        modes = (AUTO,) if state.mode is Mode.MANUAL else self.usable_modes
        first = next_at(self.target_at, moment.now, moment.zone)
        times = (first, next_at(self.target_at, first, moment.zone)) if self._has_target(state) else ()
        targets = [Target(at, self.target * kwh) for at in times if at <= horizon.start + SHORTEST_HORIZON]
        if state.run_until:
            gain_kwh = self.power_kw * efficiency * ((state.run_until - horizon.now) / HOUR)
            edge = horizon.edge(min(horizon.window(state.run_until, None).start, horizon.slots))
            modes = (*modes, CHARGE)
            targets.append(Target(edge, min(level * kwh + gain_kwh, self.capacity_kwh)))
        left = None if state.run_until else state.writes.left(self.daily_writes, moment)
        lowest = self.lowest if state.mode is Mode.MANUAL else self.floor
        present = state.link.order if left == 0 else state.planned
        changes = Changes(
            mode=present.mode,
            set_kw=present.power_kw,
            left=left,
            until=next_at(time(), moment.now, moment.zone),
            per_hour=2 * (HOUR / self.expiry) if self._wears_while_held else 0.0,
        )
        battery = Battery(
            name=self.name,
            capacity_kwh=self.capacity_kwh,
            stored_kwh=level * kwh,
            charge_kw=self.power_kw,
            discharge_kw=self.discharge_kw,
            # An inverter stops a little below its floor, which is no reason to plan a way back in.
            min_kwh=(min(level, lowest) if level >= lowest - LEEWAY else lowest) * kwh,
            charge_efficiency=efficiency,
            discharge_efficiency=efficiency,
            wear_per_kwh=self.wear_per_kwh,
            targets=tuple(targets),
            modes=tuple(mode for mode in BatteryMode if mode in modes),
            fixed_power=not self.sets_power,
            changes=changes,
        )
        return Demand(
            battery=battery,
            worth_a_change_kwh=state.writes.worth_kwh(self.daily_writes, moment),
            spares_cars=self.spares_cars and NO_DISCHARGE in modes,
        )

    @property
    def _wears_while_held(self) -> bool:
        return bool(self.expiry) and self.renewal_is_stored

    def _is_spent(self, state: BatteryState, moment: Moment) -> bool:
        return not state.writes.left(self.daily_writes, moment) and state.run_until is None

    def _is_at_reserve(self, state: BatteryState, level: float | None, moment: Moment) -> bool:
        """Tell whether to hold it for the reserve. As the writes run out, that ends ever higher above it."""
        spent = 1 - state.writes.left(self.daily_writes, moment) / self.daily_writes
        leeway = (LEEWAY if spent < 0.5 else WIDE_LEEWAY * spent) * state.at_reserve
        return level is not None and self.floor > self.lowest and level <= self.floor + leeway

    def _has_target(self, state: BatteryState) -> bool:
        return (
            self.target > self.floor
            and state.mode is not Mode.MANUAL
            and bool({NO_DISCHARGE, CHARGE} & {*self.usable_modes})
        )

    def _advance(self, state: BatteryState, reading: Reading, moment: Moment) -> Step[BatteryState]:
        now, gauge = moment.now, state.gauge.observed(reading, self.capacity_kwh, moment.now)
        level, state = gauge.at(now), replace(state, gauge=gauge)
        if state.run_until and (now >= state.run_until or (level or 0) >= 100):
            state = self.with_mode(state, Mode.AUTOMATIC, moment)
        has_orders = self._has_orders(state, moment) and level is not None
        in_charge = has_orders and not moment.observe_only
        if in_charge and not state.in_charge and state.link.sent_at is not None:
            # While it was not ours, `auto` was taken on trust.
            state = replace(state, link=replace(state.link, tries=max(state.link.tries, 1)))
        state = replace(
            state,
            in_charge=in_charge,
            planned=self._planned(state, now) if has_orders else Order(),
            at_reserve=self._is_at_reserve(state, level, moment),
        )
        state = replace(state, link=self._read_back(state, reading, moment))

        wanted = self._sparing(state, level or 0.0, moment) if state.in_charge else Order()
        claim = self._claim(state, wanted, reading, now)
        granted = self._granted(wanted, claim, moment.allowance.cap_kw)
        link = self._steered(state, granted, moment, for_the_fuse=granted != wanted)

        was, mode = state.link.order.mode, link.order.mode
        state = replace(state, link=link, shed=granted != wanted, starts=state.starts if mode is was else (now,))
        return Step(state, notices_of(was_on=was is not AUTO, is_on=mode is not AUTO), claim=claim)

    def _read_back(self, state: BatteryState, reading: Reading, moment: Moment) -> Link:
        order, level, grid_kw = state.link.order, state.gauge.at(moment.now), moment.allowance.grid_kw
        obeys = read_back(order, reading, level, grid_kw, self.lowest)
        # Whoever has taken the battery over may set any mode, so `auto` is then not watched for long.
        is_taken_over = state.mode is Mode.MANUAL or moment.observe_only
        if obeys is None and (is_taken_over or grid_kw is None) and reading.power_kw is not None:
            obeys = True
        stores = None if is_taken_over and state.link.is_released else stores_sun(order, reading, level, grid_kw)
        return state.link.observed(moment.now, obeys=obeys, stores=stores)

    def _planned(self, state: BatteryState, now: datetime) -> Order:
        if state.run_until:
            return Order(CHARGE, self.power_kw, 100)
        schedule = state.schedule
        booking = schedule.at(now) if schedule else None
        if schedule is None or now >= schedule.fresh_until:
            goes_on = schedule is None or schedule.is_awaited(now) or (booking and booking.mode is state.planned.mode)
            is_usable = state.planned.mode in self.usable_modes
            return state.planned if goes_on and is_usable else Order()
        if booking is None or booking.mode not in self.usable_modes:
            return Order()
        if not booking.mode.is_forced:
            return Order(booking.mode)
        end = 100 * (booking.end_kwh or 0.0) / self.capacity_kwh
        level = min(ceil(end) + LEEWAY, 100) if booking.mode is CHARGE else max(floor(end) - LEEWAY, self.floor)
        return Order(booking.mode, schedule.power_kw, level)

    def _sparing(self, state: BatteryState, level: float, moment: Moment) -> Order:
        """Keep the reserve and stay out of the car, whatever the plan has foreseen."""
        order = state.planned
        if order.mode is DISCHARGE and level <= self.floor:
            order = Order()
        must_hold = state.at_reserve or (self.spares_cars and moment.allowance.car_charges)
        return Order(NO_DISCHARGE) if must_hold and order.mode is not CHARGE and NO_DISCHARGE in self.modes else order

    def _claim(self, state: BatteryState, wanted: Order, reading: Reading, now: datetime) -> Claim:
        level, link = state.gauge.at(now), state.link
        drawn_kw = None if reading.power_kw is None else -reading.power_kw
        if link.order.mode is CHARGE and reading.lags(link.sent_at, now) and link.tries:
            drawn_kw = link.order.power_kw
        return Claim(
            kind=Kind.BATTERY,
            drawn_kw=drawn_kw,
            wanted_kw=wanted.drawn_kw if wanted.mode in (CHARGE, NO_DISCHARGE) else None,
            least_kw=min(STEP_KW if self.sets_power else self.power_kw, wanted.drawn_kw),
            step_kw=STEP_KW * self.sets_power,
            phase=self.phase,
            insists=state.run_until is not None,
            can_help=level is not None and level > self.floor + LEEWAY,
        )

    def _granted(self, wanted: Order, claim: Claim, cap_kw: float | None) -> Order:
        if claim.wanted_kw is None or cap_kw is None:
            return wanted
        if power_kw := claim.within(cap_kw):
            return replace(wanted, power_kw=power_kw)
        return Order(NO_DISCHARGE) if cap_kw != HELP and NO_DISCHARGE in self.modes else Order()

    def _steered(self, state: BatteryState, wanted: Order, moment: Moment, *, for_the_fuse: bool) -> Link:
        """Send an order that is new, dropped or about to lapse, as far as the budget and the dwell allow."""
        link, now, present = state.link, moment.now, state.link.order
        if link.outcome is None:
            return link
        is_relief = for_the_fuse and wanted.drawn_kw < present.drawn_kw
        if not is_relief and self._serves(present, wanted, state.gauge.level or 0.0):
            wanted = present
        keeps_reserve = state.at_reserve and wanted.mode is NO_DISCHARGE and not self._wears_while_held
        is_spent = self._is_spent(state, moment) and not (keeps_reserve and link.tries <= 1)
        if is_relief and is_spent and not state.at_reserve:
            # The one write that is left is for the way back, and `auto` relieves the fuse too.
            wanted = Order()
        if wanted != present and wanted.mode is not AUTO and not is_relief:
            is_too_soon = state.writes.is_dwelling(now) and state.run_until is None
            may_stand = present.mode in self.usable_modes and present.mode is not DISCHARGE
            if is_spent or is_too_soon:
                wanted = present if wanted.mode is present.mode or (may_stand and not is_spent) else Order()
        if wanted != present:
            return link.sending(wanted, now, is_stored=True)
        is_repeat = link.needs_repeat(now, self._doubt(state, moment))
        if not is_repeat and not link.needs_renewal(now, self.expiry):
            return link
        is_stored = self.renewal_is_stored or (is_repeat and (not self.expiry or present.mode is AUTO))
        return link.sending(Order() if is_stored and is_spent else present, now, is_stored=is_stored)

    def _doubt(self, state: BatteryState, moment: Moment) -> timedelta:
        """Return for how long an order has to look dropped. A fuse that needs the battery's help cannot wait."""
        is_beyond_budget = state.link.order.mode is AUTO and state.writes.today(moment) >= self.daily_writes
        return LONG_DOUBT if is_beyond_budget and moment.allowance.cap_kw != HELP else DOUBT

    def _serves(self, present: Order, wanted: Order, level: float) -> bool:
        """Tell whether an order is close enough to another. Its level matters only once the battery is there."""
        onwards = 1 if present.mode is CHARGE else -1
        stops_early = onwards * (wanted.level - present.level) > LEEWAY and onwards * (present.level - level) <= 1
        is_near = abs(wanted.power_kw - present.power_kw) <= DEAD_BAND * max(self.power_kw, self.discharge_kw)
        return present.mode is wanted.mode and is_near and not stops_early
