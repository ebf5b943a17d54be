"""A home battery that is steered through its inverter's modes. Positive power is discharge."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from math import ceil, floor

from ....model import MINUTE, BatteryMode, Horizon
from ....model.clock import next_at
from ....model.frozen import replace
from ...context import ControlContext
from ...reason import Reason, Why
from ...scheduling.schedule import Booking, current, may_go_on
from ..base.energy import Pack, StorageLevel
from ..base.outcome import ActionOutcome
from ..base.state import Step
from ..base.view import DEADLINE_NOTICES, Notice, Status, Trouble, View, notices_of
from ..base.wishes import Mode, Refusal, RefusedError
from . import observing, planning, self_testing
from .demand import BatteryDemand
from .inverter_link import InverterLink, Order
from .reading import BatteryReading
from .self_test.record import SelfTestRecord
from .settings import BatterySettings
from .spells import reserve_holds, unplanned_mode
from .state import BatteryState
from .steering import LEEWAY, Steering

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode
WARN_AFTER = 5 * MINUTE
"""A level that is unknown for this long is reported."""
WIDE_LEEWAY = 20
"""In percent: how far above the reserve a hold ends when the day's writes are all spent."""
WIDENS_FROM = 0.5
"""The share of the day's writes from which that margin grows."""


@dataclass(frozen=True, kw_only=True)
class HomeBattery(BatterySettings):
    """Follows the plan or a person, and keeps its reserve."""

    def initial(self) -> BatteryState:
        """Start in `auto`."""
        return BatteryState()

    def recovered(self) -> BatteryState:
        """Send `auto`, since the last order is unknown."""
        return BatteryState(
            link=InverterLink(order=Order(CHARGE), outcome=ActionOutcome.AWAY, tries=1, may_bar_charging=True),
            self_test=SelfTestRecord(was_offered=True),
        )

    def resumed(self, state: BatteryState) -> BatteryState:
        """Pick up a stored state. An order that was still being sent is sent again, and counted as a write."""
        link = replace(
            state.link, outcome=state.link.outcome or ActionOutcome.AWAY, doubted_since=None, obeyed_since=None
        )
        writes = state.writes
        if state.link.outcome is None and link.is_stored:
            writes = replace(writes, count=writes.count + 1)
        gauge = replace(state.gauge, missed_since=None)
        return replace(state, link=link, writes=writes, gauge=gauge, self_test=state.self_test.interrupted())

    def after_jump(self, state: BatteryState, jump: timedelta, context: ControlContext) -> BatteryState:
        """Shift the stored times, and keep the day's count of writes."""
        state = replace(state, self_test=state.self_test.interrupted())
        return super().after_jump(replace(state, writes=state.writes.after_jump(jump, context)), jump, context)

    def reported(self, state: BatteryState, outcome: ActionOutcome, context: ControlContext) -> BatteryState:
        """Take in how the last order went. One that failed may have been written in part."""
        is_written = state.link.is_stored and outcome is not ActionOutcome.AWAY
        writes = state.writes.one_more(context, is_exempt=state.link.is_for_test) if is_written else state.writes
        return replace(state, link=replace(state.link, outcome=outcome), writes=writes)

    def handed_back(self, state: BatteryState, context: ControlContext, *, is_checked: bool = False) -> BatteryState:
        """Note that a release has sent it `auto`. With `is_checked`, that is read back like any other order."""
        link = InverterLink(sent_at=context.now, is_handed_back=True)
        if is_checked:
            link = replace(link, tries=1, may_bar_charging=state.link.may_bar_charging)
        return replace(state, link=link, planned=Order(), writes=replace(state.writes.one_more(context), last_at=None))

    def with_mode(self, state: BatteryState, mode: Mode, context: ControlContext) -> BatteryState:
        """Change who decides. Run now charges until it is full, for as long as an override at most."""
        until = None
        if mode is Mode.RUN_NOW:
            level = state.gauge.at(context.now)
            if CHARGE not in self.modes:
                raise RefusedError(Refusal.NOT_POSSIBLE)
            if state.self_test.rules_out(CHARGE):
                raise RefusedError(Refusal.MODE_FAILED)
            if level is None:
                raise RefusedError(Refusal.NO_LEVEL)
            if level >= 100:
                raise RefusedError(Refusal.ALREADY_FULL)
            until = context.now + context.override
        return self.changed_by_person(replace(self._in_mode(state, mode), run_until=until, planned=Order()), context)

    def with_test(self, state: BatteryState, context: ControlContext) -> BatteryState:
        """Ask for a test of its modes."""
        return self_testing.asked(self, state, context)

    def without_test(self, state: BatteryState, context: ControlContext) -> BatteryState:
        """Cancel the test."""
        return self_testing.cancelled(state, context.now)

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
        """A battery that has no mode but `auto` is never steered, and so has none."""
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
        """Add what the plan does not list: holds at the reserve, and a present mode that was not planned."""
        runs = [*runs, *reserve_holds(self, state, now)]
        return [*runs, *unplanned_mode(view, reason, runs, now)]

    def view(self, state: BatteryState, context: ControlContext) -> View:
        """Show the mode that it was told or, while we only observe, would be told."""
        now, schedule = context.now, state.schedule
        order = state.planned if context.observe_only else state.link.order
        is_steered = order.mode is not AUTO and not state.link.is_in_test_mode
        deadline = next_at(self.target_at, now, context.zone) if self.has_target(state) else None
        is_short = schedule is not None and schedule.short_kwh > LEEWAY / 100 * self.capacity_kwh
        return View(
            _status(state, order, now),
            should_run=is_steered,
            deadline=deadline,
            at_risk=deadline is not None and is_short,
            started_at=state.starts[-1] if is_steered and state.starts else None,
            trouble=self._trouble(state, order, context),
            run_mode=order.mode,
            details={
                "battery_mode": order.mode.value,
                "set_power_kw": round(order.power_kw, 2),
                "writes_today": state.writes.today(context),
                "daily_writes": self.daily_writes,
            },
        )

    def _trouble(self, state: BatteryState, order: Order, context: ControlContext) -> Trouble | None:
        link, gauge = state.link, state.gauge
        # A power of the wrong sign makes an inverter that obeys look as if it did not.
        is_misjudged = state.sign.is_reversed and link.outcome is ActionOutcome.SENT
        if link.is_failing and not is_misjudged and state.self_test.run is None:
            return Trouble.MODE_NOT_TAKEN
        is_blind = gauge.missed_since is not None and context.now - gauge.missed_since >= WARN_AFTER
        if is_blind and state.mode is not Mode.MANUAL and not gauge.may_be_fraction:
            return Trouble.NO_READING
        holds_reserve = state.in_charge and state.at_reserve and order.mode is NO_DISCHARGE
        if holds_reserve and self.wears_while_held and state.writes.spent(context) > self.daily_writes:
            return Trouble.RESERVE_WEARS
        return None

    def reason(self, state: BatteryState, view: View, context: ControlContext) -> Reason:
        """Say why it does what it does. Without a level it is not charged, even if a person has asked for that."""
        if state.mode is not Mode.MANUAL and state.gauge.at(context.now) is None:
            return Reason(Why.NO_READING)
        return super().reason(state, view, context)

    def _own_reason(self, state: BatteryState, view: View, context: ControlContext) -> Reason | None:
        """Explain the mode that it is in, which is not always the plan's."""
        mode = view.run_mode
        booking = state.schedule.at(context.now) if state.schedule else None
        if state.self_test.run is not None or state.link.is_in_test_mode:
            return Reason(Why.TESTING)
        if state.self_test.is_asked and not context.observe_only:
            return Reason(Why.AWAITS_TEST)
        if mode == NO_DISCHARGE and state.at_reserve:
            return Reason(Why.HOLDS_RESERVE)
        if booking and booking.mode == mode:
            return booking.reason
        if mode == AUTO:
            return Reason(Why.FOLLOWS_HOME)
        if mode == NO_DISCHARGE and self.spares_cars and context.grant.spared_load_runs:
            return Reason(Why.SPARES_CAR)
        if mode == state.planned.mode:
            return Reason(Why.PLANNING)
        return Reason(Why.SPARES_INVERTER)

    def _why_shed(self, state: BatteryState) -> Why:
        has_energy = (state.gauge.level or 0.0) > self.stops_at(state)
        return Why.RELIEVES if state.link.order.mode is AUTO and has_energy else Why.SHED

    def situation(self, state: BatteryState) -> object:
        """Re-plan for a new mode or verdict, a level that comes, goes or jumps, and a change of trust in the power."""
        gauge = state.gauge
        has_level = gauge.counted_at is not None and gauge.at(gauge.counted_at) is not None
        modes = self.planned_modes(state), self.can_hold(state)
        return state.mode, modes, has_level, gauge.jumps, self.is_power_doubted(state)

    def demand(self, state: BatteryState, horizon: Horizon, context: ControlContext) -> BatteryDemand:
        """Describe the battery as it can be steered."""
        return planning.demand(self, state, horizon, context)

    def _is_at_reserve(self, state: BatteryState, level: float | None, context: ControlContext) -> bool:
        """Tell whether to stop it discharging for the reserve.

        A hold begins at the reserve and ends a little above it. That margin grows as the day's writes run out, so that
        a battery which hovers there changes its mode less often.
        """
        if level is None or self.floor(state) <= self.lowest:
            return False
        if not state.at_reserve:
            return level <= self.floor(state)
        spent = 1 - state.writes.left(self.daily_writes, context) / self.daily_writes
        margin = LEEWAY if spent < WIDENS_FROM else WIDE_LEEWAY * spent
        return level <= self.floor(state) + margin

    def _advance(self, state: BatteryState, reading: BatteryReading, context: ControlContext) -> Step[BatteryState]:
        now = context.now
        # While its release is queued, a device only observes.
        state = replace(state, link=state.link.awaiting_release(now, may_be_queued=context.observe_only))
        state = observing.with_sensors_checked(self, state, reading, now)
        state = self_testing.advanced(self, state, reading, context)
        is_testing = state.self_test.run is not None
        reading, level = self.believed(state, reading), state.gauge.at(now)
        if state.run_until and (now >= state.run_until or (level or 0) >= 100):
            state = self.with_mode(state, Mode.AUTOMATIC, context)
        if context.observe_only:
            # Only a person ends observing, so the first order after it is theirs and goes out at once.
            state = replace(state, changed_by_person_at=now)
        has_orders = self._has_orders(state, context) and level is not None
        in_charge = is_testing or (has_orders and not context.observe_only)
        if in_charge and not state.in_charge and state.link.sent_at is not None:
            # While it was not ours, it was only assumed to be in `auto`. Now that has to be read back.
            state = replace(state, link=replace(state.link, tries=max(state.link.tries, 1)))
        state = replace(
            state,
            in_charge=in_charge,
            planned=self._planned(state, now) if has_orders else Order(),
            at_reserve=self._is_at_reserve(state, level, context),
        )
        is_in_auto = state.link.order.mode is AUTO and state.mode is not Mode.MANUAL and not is_testing
        grid_kw = context.grant.grid_kw
        own_floor = state.own_floor.observed(level, reading.power_kw, grid_kw, now, is_in_auto=is_in_auto)
        sun_in_hold = state.sun_in_hold.observed(state.link.order.mode, level, reading.power_kw, grid_kw, now)
        state = replace(state, own_floor=own_floor, sun_in_hold=sun_in_hold)
        state = observing.with_order_read_back(self, state, reading, context)

        before = state.link
        state, power_request = Steering(self, state, reading, context).decide()
        if state.link.order.mode is not before.order.mode:
            state = replace(state, starts=(now,))
        notices = notices_of(was_on=before.is_in_wanted_mode, is_on=state.link.is_in_wanted_mode)
        return Step(state, notices, power_request=power_request)

    def _planned(self, state: BatteryState, now: datetime) -> Order:
        """Return the order that the plan, or Run now, has for this moment."""
        if state.run_until:
            return Order(CHARGE, self.power_kw, 100)
        if (schedule := current(state.schedule, now)) is None:
            is_usable = state.planned.mode in self.planned_modes(state)
            if is_usable and may_go_on(state.schedule, now, state.planned.mode):
                return state.planned
            return Order()
        booking = schedule.at(now)
        if booking is None or booking.mode not in self.planned_modes(state):
            return Order()
        if not booking.mode.is_forced:
            return Order(booking.mode)
        end = 100 * (booking.end_kwh or 0.0) / self.capacity_kwh
        if booking.mode is CHARGE:
            return Order(CHARGE, schedule.power_kw, min(ceil(end) + LEEWAY, 100))
        return Order(DISCHARGE, schedule.power_kw, max(floor(end) - LEEWAY, self.floor(state)))


def _status(state: BatteryState, order: Order, now: datetime) -> Status:
    if state.mode is Mode.MANUAL:
        return Status.MANUAL
    if state.shed:
        return Status.SHED
    if order.mode is not AUTO:
        return Status.RUNNING
    if state.schedule and state.schedule.next_after(now):
        return Status.WAITING
    return Status.IDLE
