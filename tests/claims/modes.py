"""What each reason for a battery's mode claims, checked against the plan. A method is named after its reason's code."""

from statistics import fmean

from pytest import approx  # noqa: PT013

from solver_core.model import HOUR, BatteryMode

from .runs import CENT, slots_of

SOME_KW = 0.005


class ModeClaims:
    def __init__(self, bill, booking):
        self.bill, self.booking, self.reason = bill, booking, booking.reason
        self.scenario, self.horizon, self.grid_kw = bill.scenario, bill.scenario.horizon, bill.plan.grid_kw
        (self.battery,), (self.own,) = self.scenario.batteries, bill.plan.batteries.values()
        self.slots = slots_of(booking.span, self.horizon)

    def check(self):
        booking, power_kw, hours = self.booking, self.own.power_kw, self.bill.hours
        kwh = cost = 0
        if booking.mode is BatteryMode.CHARGE:
            kwh = sum(-power_kw[slot] * hours[slot] for slot in self.slots)
            cost = sum(self.bill.of_charging(slot, -power_kw[slot]) for slot in self.slots)
        if booking.mode is BatteryMode.DISCHARGE:
            kwh = sum(power_kw[slot] * hours[slot] for slot in self.slots)
            cost = -sum(power_kw[slot] * hours[slot] * self.scenario.export_price[slot] for slot in self.slots)
        assert (booking.kwh, booking.cost) == approx((kwh, cost), abs=1e-3)

        verb, _, purpose = self.reason.why.partition("_")
        if verb in ("charges", "holds") and purpose != "later":
            getattr(self, verb)()
            getattr(self, purpose)()
        else:
            getattr(self, self.reason.why)()

    @property
    def named(self):
        """The slot that begins at the reason's time."""
        return (self.reason.time - self.horizon.start) // self.horizon.step

    def charges(self):
        assert self.booking.mode is BatteryMode.CHARGE
        assert self.booking.kwh > 0
        if self.reason.price is not None:
            assert self.reason.price == approx(self.booking.cost / self.booking.kwh, abs=CENT / 2)

    def holds(self):
        assert max(self.own.power_kw[slot] for slot in self.slots) < SOME_KW
        assert self.own.stored_kwh[self.slots[-1]] > self.battery.min_kwh

    # What it charges or holds for

    def for_price(self):
        assert self.named > self.slots[-1]
        assert self.own.power_kw[self.named] > 0
        assert self.reason.other_price == approx(self.scenario.import_price[self.named])
        assert self.reason.other_price > self.reason.price

    def for_peak(self):
        """A peak is above the mean, and short."""
        self.for_price()
        prices = self.scenario.import_price
        assert prices[self.named] > fmean(prices)
        cheaper = [slot for slot, price in enumerate(prices) if price < prices[self.named] - CENT / 2]
        begins = max((slot + 1 for slot in cheaper if slot < self.named), default=0)
        ends = min(slot for slot in cheaper if slot > self.named)
        assert self.horizon.edge(ends) - self.horizon.edge(begins) <= 5 * HOUR

    def for_target(self):
        assert self._level_at_target() >= self.reason.level - 2.5

    def short(self):
        assert self._level_at_target() < self.reason.level

    def _level_at_target(self):
        assert self.reason.level == approx(100 * self.battery.targets[0].kwh / self.battery.capacity_kwh)
        assert self.reason.time in [target.at for target in self.battery.targets]
        return 100 * self.own.stored_kwh[self.named - 1] / self.battery.capacity_kwh

    def for_limit(self):
        """Without the battery, that slot would be over the limit or set a higher peak."""
        unaided_kw = list(self.grid_kw)
        unaided_kw[self.named] += self.own.power_kw[self.named]
        is_overloaded = self.bill.overload_kwh(unaided_kw) > self.bill.overload_kwh(self.grid_kw)
        assert is_overloaded or self.bill.peak_charge(unaided_kw) > self.bill.peak_charge(self.grid_kw)

    def below_zero(self):
        assert all(self.scenario.import_price[slot] < 0 for slot in self.slots)

    def for_later(self):
        """The use may lie beyond the plan's end."""

    # Its other modes

    def spares_car(self):
        self.holds()
        assert any(self.bill.plan.jobs[name].power_kw[slot] for name in self.battery.spares for slot in self.slots)

    def discharges(self):
        assert self.booking.mode is BatteryMode.DISCHARGE
        assert self.reason.price == approx(-self.booking.cost / self.booking.kwh, abs=CENT / 2)

    def sells(self):
        self.discharges()
        assert min(self.grid_kw[slot] for slot in self.slots) < 0
        assert self.reason.price > self.reason.other_price == approx(fmean(self.scenario.export_price))

    def makes_room(self):
        self.discharges()
        self._charges_again()

    def lets_sun_pass(self):
        exports = [slot for slot in self.slots if self.grid_kw[slot] < 0]
        earned = fmean(
            [self.scenario.export_price[slot] for slot in exports],
            [-self.grid_kw[slot] * self.bill.hours[slot] for slot in exports],
        )
        assert self.reason.price == approx(earned, abs=CENT / 2)

    def charges_later(self):
        self.lets_sun_pass()
        self._charges_again()

    def _charges_again(self):
        assert self.named > self.slots[-1]
        assert self.own.power_kw[self.named] < 0

    def keeps_room(self):
        assert min(self.own.power_kw[slot] for slot in self.slots) > -SOME_KW
        assert self.own.stored_kwh[self.slots[-1]] < self.battery.full_kwh

    def keeps_mode(self):
        assert (self.slots[0], self.booking.mode) == (0, self.battery.changes.mode)

    def same_as_auto(self):
        """It neither keeps usable charge from a home that imports, nor leaves room unused while sun is spare."""
        near_kwh = 0.03 * self.battery.capacity_kwh
        assert self.booking.kwh < near_kwh
        for slot in self.slots:
            is_resting, stored_kwh = abs(self.own.power_kw[slot]) < SOME_KW, self.own.stored_kwh[slot]
            if is_resting and min(self.grid_kw[slot], -self.bill.plan.curtailed_kw[slot]) < -0.05:
                assert stored_kwh > self.battery.full_kwh - near_kwh
            elif is_resting and self.grid_kw[slot] > 0.05 and not self.bill.clipped_kw[slot]:
                assert stored_kwh < self.battery.min_kwh + near_kwh
