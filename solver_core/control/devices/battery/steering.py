"""Which order a battery's inverter gets now: the plan's, as far as the reserve, the guard and wear allow.

The rules against wear are the dead band, the shortest time between two orders, and the day's budget of writes. They
only ever hold back the plan. The guard, a person, a test and the reserve are served at once.
"""

from dataclasses import dataclass
from datetime import timedelta

from ....model import BatteryMode
from ....model.frozen import replace
from ....planning.problem.storage import DEAD_BAND
from ...context import ControlContext
from ...power_request import HELP, PowerRequest, ShedOrder
from ...scheduling.schedule import PLANNING_TAKES
from ..base.actuator import QUICK_TRIES, RETRY, SLOW_RETRY
from .inverter_link import DOUBT, LONG_DOUBT, InverterLink, Order
from .read_back import HAS_ROOM_BELOW, TRADING_KW, read_back
from .reading import BatteryReading
from .settings import BatterySettings
from .sign import ACTIVE_KW
from .state import BatteryState

AUTO, NO_DISCHARGE, CHARGE, NO_CHARGE, DISCHARGE = BatteryMode
HOLD = Order(NO_DISCHARGE)
STEP_KW = 0.25
LEEWAY = 2
"""In percent: how far a forced mode may overshoot its planned level, and how far above its reserve a hold ends."""
TIME_TO_FINISH = timedelta(seconds=10)
"""Actions that are still running get this long, before they are stopped for an urgent order."""
NEARLY_FLAT_OUT = 0.9
"""From this share of its rating, a battery has nothing more to give or take."""
AT_ITS_END = 1
"""In percent: so near to its level, a forced mode is about to stop."""


def _strain(order: Order) -> float:
    """Rank orders by their load on the connection: charging, then a hold, then those that cover the home."""
    return order.drawn_kw if order.mode in (CHARGE, NO_DISCHARGE) else -1.0


@dataclass(frozen=True)
class Steering:
    """One decision. `reading` has only what is believed."""

    battery: BatterySettings
    state: BatteryState
    reading: BatteryReading
    context: ControlContext

    def decide(self) -> tuple[BatteryState, PowerRequest]:
        """Return the state with the order to send, if there is one, and the power request to the guard."""
        wanted = self._wanted()
        # The guard has to hear of an order that stands only to spare the inverter, or it could not cut that.
        requested = max(wanted, self._after_wear_rules(wanted), key=_strain)
        power_request = self._power_request(requested)
        granted = self._granted(requested, power_request)
        is_cut = granted != requested
        allowed = min(granted, wanted, key=_strain) if is_cut else wanted

        is_relief = is_cut and _strain(allowed) < _strain(self._present)
        if not is_relief:
            order = self._after_wear_rules(allowed)
        elif self._is_spent and not self.state.at_reserve:
            # The one write that is left is for the way back, and `auto` relieves the fuse too.
            order = Order()
        else:
            order = allowed
        state = self._sent(order, is_urgent=is_relief or self._is_urgent(order))
        if state.link.outcome is None and self.state.link.outcome is not None:
            state = replace(state, link=replace(state.link, is_for_test=self._is_testing))
        return replace(state, shed=allowed != wanted), self._with_unasked_charge(power_request)

    @property
    def _present(self) -> Order:
        return self.state.link.order

    @property
    def _is_spent(self) -> bool:
        """Whether the day's budget of writes is used up. Run now and a test are not held to it."""
        if self.state.run_until is not None or self._is_testing:
            return False
        return not self.state.writes.left(self.battery.daily_writes, self.context)

    @property
    def _is_testing(self) -> bool:
        """Whether a test is under way, or has ended with its mode still in force."""
        return self.state.self_test.run is not None or self.state.link.is_in_test_mode

    @property
    def _level(self) -> float | None:
        return self.state.gauge.at(self.context.now)

    @property
    def _car_needs_hold(self) -> bool:
        return self.battery.spares_cars and self.context.grant.spared_load_runs

    @property
    def _lets_sun_in(self) -> bool:
        """Whether `auto` stands in for a hold. Each spell of that takes two writes, so not beyond the budget."""
        is_affordable = self._present.mode is AUTO or not self._is_spent
        return self.state.sun_in_hold.is_open and is_affordable and not self._car_needs_hold

    def _wanted(self) -> Order:
        """Return the planned order, changed where it would discharge below the reserve or into a charging car."""
        order = self.state.planned
        if run := self.state.self_test.run:
            return run.order
        if not self.state.in_charge or self.state.link.is_in_test_mode:
            return Order()
        if order.mode is CHARGE:
            return order
        if (order.mode is NO_DISCHARGE or self.state.at_reserve) and self._lets_sun_in:
            return Order()
        if self.battery.can_hold(self.state) and (self.state.at_reserve or self._car_needs_hold):
            return HOLD
        if order.mode is DISCHARGE and (self._level or 0.0) <= self.battery.floor(self.state):
            return Order()
        return order

    # The rules against wear

    def _after_wear_rules(self, wanted: Order) -> Order:
        """Return the order that is in force after this step, if the guard asks for nothing."""
        present = self._present
        if self._is_close(wanted):
            return present
        if wanted.mode is AUTO or self._keeps_reserve(wanted):
            return wanted
        if self._is_spent:
            if wanted.mode is present.mode:
                return present
            return HOLD if self.state.at_reserve else Order()
        if self._is_urgent(wanted) or not self.state.writes.is_dwelling(self.context.now):
            return wanted
        may_stand = present.mode in self.battery.planned_modes(self.state) and present.mode is not DISCHARGE
        if may_stand or wanted.mode is present.mode:
            return present
        return Order()

    def _is_close(self, wanted: Order) -> bool:
        """Tell whether the present order is close enough. Its level matters only once the battery is there."""
        present, battery = self._present, self.battery
        if present.mode is not wanted.mode:
            return False
        if abs(wanted.power_kw - present.power_kw) > DEAD_BAND * max(battery.power_kw, battery.discharge_kw):
            return False
        level = self.state.gauge.level or 0.0
        if present.mode is CHARGE:
            to_its_end, wanted_beyond = present.level - level, wanted.level - present.level
        else:
            to_its_end, wanted_beyond = level - present.level, present.level - wanted.level
        stops_early = to_its_end <= AT_ITS_END and wanted_beyond > LEEWAY
        return not stops_early

    def _keeps_reserve(self, order: Order) -> bool:
        return self.state.at_reserve and order.mode is NO_DISCHARGE

    def _is_urgent(self, order: Order) -> bool:
        """Tell whether an order serves a person or the reserve, and not only the plan."""
        state = self.state
        if state.run_until is not None or not state.in_charge or self._is_testing:
            return True
        # The plan that follows a person's change is their wish too.
        if state.changed_by_person_at and self.context.now - state.changed_by_person_at <= PLANNING_TAKES:
            return True
        if not state.at_reserve and not self._car_needs_hold:
            return False
        may_discharge = self._present.mode not in (CHARGE, NO_DISCHARGE)
        return order.mode is NO_DISCHARGE or (order.mode is CHARGE and may_discharge)

    # The guard

    def _power_request(self, order: Order) -> PowerRequest:
        battery, level = self.battery, self._level
        can_give_way = order.mode in (CHARGE, NO_DISCHARGE) or self._discharges_too_little(order)
        can_help = level is not None and level > max(battery.floor(self.state), battery.stops_at(self.state)) + LEEWAY
        # One that must not discharge into a car is held once the car starts, so the car cannot count on its power.
        covers = can_help and order.mode in (AUTO, NO_CHARGE) and not battery.spares_cars
        return PowerRequest(
            shed_order=ShedOrder.FIRST,
            is_storage=True,
            drawn_kw=self._drawn_kw(),
            wanted_kw=order.drawn_kw if can_give_way else None,
            least_kw=min(STEP_KW if battery.sets_power else battery.power_kw, order.drawn_kw),
            step_kw=STEP_KW if battery.sets_power else 0.0,
            phase=battery.phase,
            insists=self.state.run_until is not None,
            can_help=can_help,
            cover_kw=max(battery.discharge_kw - (self.reading.power_kw or 0.0), 0.0) if covers else 0.0,
            is_selling=self._present.mode is DISCHARGE,
            is_tested=self._is_testing,
            takes_all_sun=self._takes_all_sun(),
        )

    def _drawn_kw(self) -> float | None:
        """Return what it draws. While it is told to charge, a sensor that shows nothing must not hide it."""
        link, power_kw = self.state.link, self.reading.power_kw
        if link.order.mode is CHARGE:
            if link.tries and self.reading.lags(link.sent_at, self.context.now):
                return link.order.power_kw
            power_only = replace(self.reading, mode=None)
            if read_back(link.order, power_only, self._level, None, self.battery.lowest) is False:
                return None
        return None if power_kw is None else -power_kw

    def _discharges_too_little(self, order: Order) -> bool:
        """Tell whether a forced discharge leaves the home importing what `auto` would cover."""
        grant = self.context.grant
        if order.mode is not DISCHARGE or order.power_kw >= NEARLY_FLAT_OUT * self.battery.discharge_kw:
            return False
        return grant.cap_kw == HELP or (grant.grid_kw or 0.0) > TRADING_KW

    def _takes_all_sun(self) -> bool:
        charging_kw = -(self.reading.power_kw or 0.0)
        level = self._level
        has_room = level is not None and level < HAS_ROOM_BELOW
        could_take_more = ACTIVE_KW < charging_kw < NEARLY_FLAT_OUT * self.battery.power_kw
        return self._present.mode is not CHARGE and has_room and could_take_more

    def _granted(self, order: Order, power_request: PowerRequest) -> Order:
        """Return what is left of an order within the guard's grant."""
        cap_kw = self.context.grant.cap_kw
        if power_request.wanted_kw is None or cap_kw is None:
            return order
        if cap_kw == HELP:
            return Order()
        if order.mode is not CHARGE:
            return order
        if power_kw := power_request.within(cap_kw):
            return replace(order, power_kw=power_kw)
        return HOLD if self.battery.can_hold(self.state) and not self._is_testing else Order()

    def _charges_unasked(self) -> bool:
        """Tell whether it charges from the grid although it was told not to."""
        charges = (self.reading.power_kw or 0.0) < -ACTIVE_KW
        imports = (self.context.grant.grid_kw or 0.0) > TRADING_KW
        return self.state.in_charge and self._present.mode is not CHARGE and charges and imports

    def _has_charged_unasked_for_long(self) -> bool:
        """Tell whether it has charged against its order for longer than a new order takes to show."""
        since = self.state.charges_unasked_since
        return self._charges_unasked() and since is not None and self.context.now - since >= RETRY

    def _with_unasked_charge(self, power_request: PowerRequest) -> PowerRequest:
        """Offer the guard a charge that was not ordered. It answers with a cap if that has to end."""
        if power_request.wanted_kw or not self._has_charged_unasked_for_long():
            return power_request
        drawn_kw = -(self.reading.power_kw or 0.0)
        return replace(power_request, wanted_kw=drawn_kw, least_kw=drawn_kw, step_kw=0.0)

    def _guard_needs_repeat(self) -> bool:
        """Tell whether to send the last order again at once. An inverter that ignores that too is asked less often."""
        if self.context.grant.cap_kw is None or not self._has_charged_unasked_for_long():
            return False
        since_sent = self.context.now - (self.state.link.sent_at or self.context.now)
        return self.state.repeats_for_guard < QUICK_TRIES or since_sent >= SLOW_RETRY

    # Sending

    def _sent(self, order: Order, *, is_urgent: bool) -> BatteryState:
        """Send an order that is new, dropped or about to lapse."""
        state, link, now = self.state, self.state.link, self.context.now
        if self._charges_unasked():
            state = replace(state, charges_unasked_since=state.charges_unasked_since or now)
        else:
            state = replace(state, charges_unasked_since=None, repeats_for_guard=0)

        if link.outcome is None:
            is_slow = link.sent_at is not None and now - link.sent_at >= TIME_TO_FINISH
            return replace(state, link=replace(link, is_overtaken=is_slow and is_urgent and order != link.order))
        if order != link.order:
            return replace(state, link=link.sending(order, now, is_stored=True), charges_unasked_since=None)
        if self._guard_needs_repeat():
            link = link.sending(order, now, is_stored=True, is_dropped=True)
            return replace(state, link=link, charges_unasked_since=now, repeats_for_guard=state.repeats_for_guard + 1)
        return replace(state, link=self._kept_up(link))

    def _kept_up(self, link: InverterLink) -> InverterLink:
        """Repeat or renew the present order, if it is time."""
        battery, now = self.battery, self.context.now
        is_repeat = link.needs_repeat(now, self._doubt())
        if not is_repeat and not link.needs_renewal(now, battery.expiry):
            return link
        never_lapses = not battery.expiry or link.order.mode is AUTO
        is_stored = battery.renewal_is_stored or (is_repeat and never_lapses)
        if is_stored and self._is_spent and not self._keeps_reserve(link.order):
            charges_at_reserve = self.state.at_reserve and link.order.mode is CHARGE
            return link.sending(HOLD if charges_at_reserve else Order(), now, is_stored=True)
        return link.sending(link.order, now, is_stored=is_stored)

    def _doubt(self) -> timedelta:
        """Return for how long an order has to look dropped. A fuse that needs the battery's help cannot wait."""
        is_beyond_budget = self.state.writes.spent(self.context) >= self.battery.daily_writes
        if self._present.mode is AUTO and is_beyond_budget and self.context.grant.cap_kw != HELP:
            return LONG_DOUBT
        return DOUBT
