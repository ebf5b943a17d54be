"""A home battery that is steered through its inverter's modes. Positive power is discharge."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from math import ceil, floor, sqrt

from ....model import HOUR, MINUTE, Battery, BatteryMode, Changes, Horizon, Target
from ....model.clock import next_at
from ...context import ControlContext
from ...reason import Reason, Why
from ...scheduling.forecast import SHORTEST_HORIZON
from ...scheduling.schedule import Booking, current, may_go_on
from ..base.energy import Pack, StorageLevel
from ..base.outcome import ActionOutcome
from ..base.rating_check import RatingCheck
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, Trouble, View, first, notices_of
from ..base.wishes import Mode, Refusal, RefusedError
from .demand import BatteryDemand
from .floor import FloorFinder
from .inverter_link import InverterLink, Order
from .read_back import read_back, stores_sun
from .reading import BatteryReading
from .settings import BatterySettings
from .sign import BatterySignCheck
from .spells import reserve_holds, unplanned_mode
from .state import BatteryState, Gauge
from .steering import LEEWAY, Steering

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode
WARN_AFTER = 5 * MINUTE
WIDE_LEEWAY = 20


@dataclass(frozen=True, kw_only=True)
class HomeBattery(BatterySettings):
    """Follows the plan or a person, and keeps its reserve."""

    def initial(self) -> BatteryState:
        """Start in `auto`."""
        return BatteryState()

    def recovered(self) -> BatteryState:
        """Send `auto`, since the last order is unknown."""
        return BatteryState(
            link=InverterLink(order=Order(CHARGE), outcome=ActionOutcome.AWAY, tries=1, may_bar_charging=True)
        )

    def resumed(self, state: BatteryState) -> BatteryState:
        """Repeat an order that was on its way. It may have been written."""
        link = replace(
            state.link, outcome=state.link.outcome or ActionOutcome.AWAY, doubted_since=None, obeyed_since=None
        )
        writes = replace(state.writes, count=state.writes.count + (state.link.outcome is None and link.is_stored))
        return replace(state, link=link, writes=writes, gauge=replace(state.gauge, missed_since=None))

    def after_jump(self, state: BatteryState, jump: timedelta, context: ControlContext) -> BatteryState:
        """Keep the day's writes."""
        return super().after_jump(replace(state, writes=state.writes.after_jump(jump, context)), jump, context)

    def reported(self, state: BatteryState, outcome: ActionOutcome, context: ControlContext) -> BatteryState:
        """Take in how the last order went. One that failed may have been written in part."""
        is_written = state.link.is_stored and outcome is not ActionOutcome.AWAY
        writes = state.writes.one_more(context) if is_written else state.writes
        return replace(state, link=replace(state.link, outcome=outcome), writes=writes)

    def handed_back(self, state: BatteryState, context: ControlContext, *, is_checked: bool = False) -> BatteryState:
        """Take in that it was sent `auto` from outside. After a shutdown, that is read back like any other order."""
        link = (
            InverterLink(sent_at=context.now, tries=1, may_bar_charging=state.link.may_bar_charging)
            if is_checked
            else InverterLink()
        )
        return replace(state, link=link, planned=Order(), writes=replace(state.writes.one_more(context), last_at=None))

    def with_mode(self, state: BatteryState, mode: Mode, context: ControlContext) -> BatteryState:
        """Change who decides. Run now charges until it is full, for as long as an override at most."""
        until = None
        if mode is Mode.RUN_NOW:
            level = state.gauge.at(context.now)
            if CHARGE not in self.modes:
                raise RefusedError(Refusal.NOT_POSSIBLE)
            if level is None:
                raise RefusedError(Refusal.NO_LEVEL)
            if level >= 100:
                raise RefusedError(Refusal.ALREADY_FULL)
            until = context.now + context.override
        return self.changed_by_person(replace(self._in_mode(state, mode), run_until=until, planned=Order()), context)

    def changed_by_person(self, state: BatteryState, context: ControlContext) -> BatteryState:
        """Have the next orders go out at once. One that has been failing gets its quick tries again."""
        link = replace(state.link, tries=min(state.link.tries, 1))
        return replace(state, link=link, changed_by_person_at=context.now)

    def believed(self, state: BatteryState, reading: BatteryReading) -> BatteryReading:
        """Return a reading without a power that cannot be true."""
        if state.rating.believes(reading.power_kw, self.highest_kw) and not state.sign.is_reversed:
            return reading
        return replace(reading, power_kw=None)

    def is_power_doubted(self, state: BatteryState) -> bool:
        """Tell whether its power sensor has the wrong sign or unit."""
        return state.sign.is_reversed or state.rating.is_failing

    @property
    def notices(self) -> tuple[Notice, ...]:
        """One that has only `auto` never does anything to tell of."""
        return () if self.modes == (AUTO,) else DEADLINE_NOTICES

    def metered_kw(self, state: BatteryState, reading: BatteryReading, now: datetime) -> float | None:
        """Return what it gives."""
        return self.believed(state, reading).power_kw

    def accounted(
        self, state: BatteryState, reading: BatteryReading, grid_kw: float | None, now: datetime
    ) -> StorageLevel:
        """Without Peakless it would stay in `auto`."""
        pack = Pack(
            capacity_kwh=self.capacity_kwh,
            lowest_kwh=self.capacity_kwh * self.lowest / 100,
            charge_kw=self.power_kw,
            discharge_kw=self.discharge_kw,
            round_trip=self.round_trip,
            wear_per_kwh=self.wear_per_kwh,
        )
        # Unlike a consumer's, its power may be negative. But it too is not believed once it has frozen.
        size = replace(reading, power_kw=abs(reading.power_kw or 0.0))
        is_frozen = size.power(self.threshold_kw, now) is None
        level = state.gauge.at(now)
        return StorageLevel(
            pack=pack,
            stored_kwh=None if level is None else self.capacity_kwh * level / 100,
            kw=None if is_frozen else reading.power_kw,
            is_steered=state.link.order.mode is not AUTO,
        )

    def past_requests(self, state: BatteryState, context: ControlContext) -> None:
        """Nobody asks anything of a battery."""

    def shown_runs(
        self, state: BatteryState, view: View, reason: Reason, runs: list[Booking], now: datetime
    ) -> list[Booking]:
        """Add the modes that are no orders of the plan."""
        runs = [*runs, *reserve_holds(self, state, now)]
        return [*runs, *unplanned_mode(view, reason, runs, now)]

    def view(self, state: BatteryState, context: ControlContext) -> View:
        """Show the mode that it was told or, while we only observe, would be told."""
        now, schedule, link = context.now, state.schedule, state.link
        order = state.planned if context.observe_only else link.order
        statuses = {
            Status.MANUAL: state.mode is Mode.MANUAL,
            Status.SHED: state.shed,
            Status.RUNNING: order.mode is not AUTO,
            Status.WAITING: schedule and schedule.next_after(now),
        }
        is_blind = state.gauge.missed_since is not None and now - state.gauge.missed_since >= WARN_AFTER
        # A power of the wrong sign makes an inverter that obeys look as if it did not.
        is_misjudged = state.sign.is_reversed and link.outcome is ActionOutcome.SENT
        holds_reserve = state.in_charge and state.at_reserve and order.mode is NO_DISCHARGE
        is_beyond_budget = state.writes.today(context) > self.daily_writes
        troubles = {
            Trouble.MODE_NOT_TAKEN: link.is_failing and not is_misjudged,
            Trouble.NO_READING: is_blind and state.mode is not Mode.MANUAL and not state.gauge.may_be_fraction,
            Trouble.RESERVE_WEARS: holds_reserve and is_beyond_budget and self._wears_while_held,
        }
        deadline = next_at(self.target_at, now, context.zone) if self._has_target(state) else None
        return View(
            first(statuses) or Status.IDLE,
            should_run=order.mode is not AUTO,
            deadline=deadline,
            at_risk=bool(deadline and schedule and schedule.short_kwh > LEEWAY / 100 * self.capacity_kwh),
            started_at=None if order.mode is AUTO else state.starts[-1] if state.starts else None,
            trouble=first(troubles),
            run_mode=order.mode,
            details={
                "battery_mode": order.mode.value,
                "set_power_kw": round(order.power_kw, 2),
                "writes_today": state.writes.today(context),
                "daily_writes": self.daily_writes,
            },
        )

    def reason(self, state: BatteryState, view: View, context: ControlContext) -> Reason:
        """Say why it does what it does. Without a level it is not charged, even if a person has asked for that."""
        if state.mode is not Mode.MANUAL and state.gauge.at(context.now) is None:
            return Reason(Why.NO_READING)
        return super().reason(state, view, context)

    def _own_reason(self, state: BatteryState, view: View, context: ControlContext) -> Reason | None:
        """Explain the mode that it is in, which is not always the plan's."""
        mode, booking = view.run_mode, state.schedule.at(context.now) if state.schedule else None
        if mode == NO_DISCHARGE and state.at_reserve:
            return Reason(Why.HOLDS_RESERVE)
        if booking and booking.mode == mode:
            return booking.reason
        why = first(
            {
                Why.FOLLOWS_HOME: mode == AUTO,
                Why.SPARES_CAR: mode == NO_DISCHARGE and self.spares_cars and context.grant.spared_load_runs,
                Why.PLANNING: mode == state.planned.mode,
            }
        )
        return Reason(why or Why.SPARES_INVERTER)

    def _why_shed(self, state: BatteryState) -> Why:
        has_energy = (state.gauge.level or 0.0) > self.stops_at(state)
        return Why.RELIEVES if state.link.order.mode is AUTO and has_energy else Why.SHED

    def situation(self, state: BatteryState) -> object:
        """Re-plan for a new mode, when the level comes, goes or jumps, and for a verdict on the power sensor."""
        gauge = state.gauge
        has_level = gauge.counted_at is not None and gauge.at(gauge.counted_at) is not None
        return state.mode, has_level, gauge.jumps, self.is_power_doubted(state)

    def demand(self, state: BatteryState, horizon: Horizon, context: ControlContext) -> BatteryDemand:
        """Describe the battery as it can be steered. One whose level is unknown is left out of the plan."""
        if (level := state.gauge.at(context.now)) is None:
            return BatteryDemand()
        kwh, efficiency = self.capacity_kwh / 100, sqrt(self.round_trip)
        modes = (AUTO,) if state.mode is Mode.MANUAL else self.usable_modes
        first = next_at(self.target_at, context.now, context.zone)
        times = (first, next_at(self.target_at, first, context.zone)) if self._has_target(state) else ()
        targets = [Target(at, self.target * kwh) for at in times if at <= horizon.start + SHORTEST_HORIZON]
        if state.run_until:
            gain_kwh = self.power_kw * efficiency * ((state.run_until - horizon.now) / HOUR)
            edge = horizon.edge(min(horizon.window(state.run_until, None).start, horizon.slots))
            modes = (*modes, CHARGE)
            targets.append(Target(edge, min(level * kwh + gain_kwh, self.capacity_kwh)))
        left = None if state.run_until else state.writes.left(self.daily_writes, context)
        lowest = self.stops_at(state) if state.mode is Mode.MANUAL else max(self.floor, self.stops_at(state))
        present = state.link.order if left == 0 else state.planned
        changes = Changes(
            mode=present.mode,
            set_kw=present.power_kw,
            left=left,
            until=next_at(time(), context.now, context.zone),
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
        return BatteryDemand(
            battery=battery,
            worth_a_change_kwh=state.writes.worth_kwh(self.daily_writes, context),
            spares_cars=self.spares_cars and NO_DISCHARGE in modes,
        )

    @property
    def _wears_while_held(self) -> bool:
        return bool(self.expiry) and self.renewal_is_stored

    def _is_at_reserve(self, state: BatteryState, level: float | None, context: ControlContext) -> bool:
        """Tell whether to hold it for the reserve. As the writes run out, that ends ever higher above it."""
        spent = 1 - state.writes.left(self.daily_writes, context) / self.daily_writes
        leeway = (LEEWAY if spent < 0.5 else WIDE_LEEWAY * spent) * state.at_reserve
        return level is not None and self.floor > self.lowest and level <= self.floor + leeway

    def _has_target(self, state: BatteryState) -> bool:
        return (
            self.target > self.floor
            and state.mode is not Mode.MANUAL
            and bool({NO_DISCHARGE, CHARGE} & {*self.usable_modes})
        )

    def _advance(self, state: BatteryState, reading: BatteryReading, context: ControlContext) -> Step[BatteryState]:
        now = context.now
        state = self._checked(state, reading, now)
        reading, level = self.believed(state, reading), state.gauge.at(now)
        if state.run_until and (now >= state.run_until or (level or 0) >= 100):
            state = self.with_mode(state, Mode.AUTOMATIC, context)
        if context.observe_only:
            # Only a person ends that, and Peakless then takes charge at once.
            state = replace(state, changed_by_person_at=now)
        has_orders = self._has_orders(state, context) and level is not None
        in_charge = has_orders and not context.observe_only
        if in_charge and not state.in_charge and state.link.sent_at is not None:
            # While it was not ours, `auto` was taken on trust.
            state = replace(state, link=replace(state.link, tries=max(state.link.tries, 1)))
        state = replace(
            state,
            in_charge=in_charge,
            planned=self._planned(state, now) if has_orders else Order(),
            at_reserve=self._is_at_reserve(state, level, context),
        )
        is_in_auto = state.link.order.mode is AUTO and state.mode is not Mode.MANUAL
        grid_kw = context.grant.grid_kw
        own_floor = state.own_floor.observed(level, reading.power_kw, grid_kw, now, is_in_auto=is_in_auto)
        state = replace(state, own_floor=own_floor)
        state = replace(state, link=self._read_back(state, reading, context))

        was = state.link.order.mode
        state, power_request = Steering(self, state, reading, context).decide()
        mode = state.link.order.mode
        if mode is not was:
            state = replace(state, starts=(now,))
        return Step(state, notices_of(was_on=was is not AUTO, is_on=mode is not AUTO), power_request=power_request)

    def _checked(self, state: BatteryState, reading: BatteryReading, now: datetime) -> BatteryState:
        """Hold the level and the power against the battery's size, and against each other."""
        if state.level_source not in (None, self.level_source):
            state = replace(state, gauge=Gauge(), sign=BatterySignCheck(), own_floor=FloorFinder())
        if state.power_source not in (None, self.power_source):
            state = replace(state, sign=BatterySignCheck(), rating=RatingCheck())
        rating = state.rating.observed(reading.power_kw, self.highest_kw, now)
        if not rating.believes(reading.power_kw, self.highest_kw):
            reading = replace(reading, power_kw=None)
        gauge = state.gauge.observed(reading, self.capacity_kwh, max(self.power_kw, self.discharge_kw), now)
        if gauge.missed_since is not None:
            reading = replace(reading, level=None)
        sign = state.sign.observed(reading, state.link.order.mode, self.capacity_kwh, now)
        return replace(
            state, gauge=gauge, sign=sign, rating=rating, level_source=self.level_source, power_source=self.power_source
        )

    def _read_back(self, state: BatteryState, reading: BatteryReading, context: ControlContext) -> InverterLink:
        order, level, grid_kw = state.link.order, state.gauge.at(context.now), context.grant.grid_kw
        obeys = read_back(order, reading, level, grid_kw, self.stops_at(state))
        if obeys is False and state.own_floor.stopped_since is not None and reading.mode is None:
            # It has covered the home since it was told `auto`, so it has only reached its own floor.
            obeys = None
        # Whoever has taken the battery over may set any mode, so `auto` is then not watched for long.
        is_taken_over = state.mode is Mode.MANUAL or context.observe_only
        if obeys is None and (is_taken_over or grid_kw is None) and reading.power_kw is not None:
            obeys = True
        stores = None if is_taken_over and state.link.is_released else stores_sun(order, reading, level, grid_kw)
        return state.link.observed(context.now, obeys=obeys, stores=stores)

    def _planned(self, state: BatteryState, now: datetime) -> Order:
        if state.run_until:
            return Order(CHARGE, self.power_kw, 100)
        if (schedule := current(state.schedule, now)) is None:
            goes_on = may_go_on(state.schedule, now, state.planned.mode)
            is_usable = state.planned.mode in self.usable_modes
            return state.planned if goes_on and is_usable else Order()
        booking = schedule.at(now)
        if booking is None or booking.mode not in self.usable_modes:
            return Order()
        if not booking.mode.is_forced:
            return Order(booking.mode)
        end = 100 * (booking.end_kwh or 0.0) / self.capacity_kwh
        level = min(ceil(end) + LEEWAY, 100) if booking.mode is CHARGE else max(floor(end) - LEEWAY, self.floor)
        return Order(booking.mode, schedule.power_kw, level)
