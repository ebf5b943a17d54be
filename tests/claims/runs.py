"""What each reason for a job's run claims, checked against the plan. A method is named after its reason's code."""

from functools import reduce
from math import exp
from statistics import fmean

from pytest import approx  # noqa: PT013

from solver_core.model import HOUR, MINUTE, BatteryMode, Heating, Modulating, MustRun

CENT = 0.01


def slots_of(span, horizon):
    """Return the slots that a span touches."""
    return [
        slot for slot in range(horizon.slots) if horizon.edge(slot) < span.end and span.start < horizon.edge(slot + 1)
    ]


class RunClaims:
    def __init__(self, bill, job, booking):
        self.bill, self.job, self.booking, self.reason = bill, job, booking, booking.reason
        self.scenario, self.horizon, self.own = bill.scenario, bill.scenario.horizon, bill.plan.jobs[job.name]
        self.slots = slots_of(booking.span, self.horizon)
        self.kwh = [kw * hours for kw, hours in zip(self.own.power_kw, bill.hours, strict=True)]
        opens, closes = job.earliest or self.horizon.now, job.deadline or self.horizon.end
        edge = self.horizon.edge
        self.window = [slot for slot in bill.slots if opens <= edge(slot) and edge(slot + 1) <= closes]

    def check(self):
        booking = self.booking
        assert booking.kwh == approx(sum(self.kwh[slot] for slot in self.slots), abs=1e-3)
        cost = sum(self.bill.of_job(slot, self.own.power_kw[slot]) for slot in self.slots)
        assert booking.cost == approx(cost, abs=1e-3)
        assert (self.reason.start or self.horizon.now) == booking.span.start
        if self.reason.price is not None:
            assert self.reason.price * booking.kwh == approx(booking.cost, abs=1e-3)
        if isinstance(self.job, Heating) and self.reason.start:
            assert booking.span.end - booking.span.start >= 2 * MINUTE
        getattr(self, self.reason.why)()

    # A wait

    def cheaper(self):
        assert self.window[0] == 0 < self.slots[0]
        self._saves(self.reason.amount)

    def cheaper_on_sun(self):
        self.cheaper()
        self.spare_sun()

    def cheaper_for_peak(self):
        self.cheaper()
        assert self.scenario.peak_charge.price_per_kw > 0
        if (flows := self._planned_and_soonest()) is not None:
            planned, soonest = (self.bill.peak_charge(flows_kw) for flows_kw, _ in flows)
            assert soonest > planned

    def cheaper_than_opening(self):
        assert self.horizon.now < self.reason.time == self.horizon.edge(self.window[0]) < self.booking.span.start
        self._saves(self.reason.amount)

    def same_cost(self):
        self._extra_cost_is(0)

    def not_worth_moving(self):
        assert self.job.planned
        assert 0 < self.reason.amount <= self.job.move_cost_per_kwh * sum(self.kwh) + 1e-6
        self._extra_cost_is(-self.reason.amount)

    def no_room(self):
        soonest_kw = self.bill.flows_kw(self.job.name, self._soonest_kw())
        assert self.bill.overload_kwh(soonest_kw) > 0

    def _saves(self, amount):
        assert amount >= CENT / 2
        self._extra_cost_is(amount)

    def _extra_cost_is(self, amount):
        if (flows := self._planned_and_soonest()) is not None:
            planned, soonest = (self.bill.of_flows(flows_kw) - stored_value for flows_kw, stored_value in flows)
            assert soonest - planned == approx(amount, abs=CENT * 0.6)
            assert self.bill.overload_kwh(flows[1][0]) <= self.bill.overload_kwh(flows[0][0]) + 1e-3

    def _planned_and_soonest(self):
        """Return both sets of flows; None where only a planner could say what a battery or a charger would do."""
        scenario = self.scenario
        if isinstance(self.job, Modulating) and (scenario.import_limit_kw or scenario.peak_charge):
            return None
        if any(battery.hybrid or battery.modes != (BatteryMode.AUTO,) for battery in scenario.batteries):
            return None
        both = [self.bill.flows_kw(self.job.name, kw) for kw in (self.own.power_kw, self._soonest_kw())]
        return [self.bill.with_auto_battery(each) if scenario.batteries else (each, 0) for each in both]

    def _soonest_kw(self):
        """Run through from the start of the window. The homes' profiles are flat."""
        power_kw, left_kwh = [0.0] * self.horizon.slots, self._wanted_kwh()
        for slot in self.window:
            power_kw[slot] = min(self._full_kw(), left_kwh / self.bill.hours[slot])
            left_kwh -= power_kw[slot] * self.bill.hours[slot]
        return power_kw

    def _full_kw(self):
        return self.job.max_kw if isinstance(self.job, Modulating) else max(self.job.profile_kw)

    def _wanted_kwh(self):
        return sum(self.kwh) + self.own.unmet_kwh

    # Any run

    def low_price(self):
        assert self.reason.other_price == approx(fmean(self.scenario.import_price[slot] for slot in self.window))
        assert round(self.reason.price, 2) < round(self.reason.other_price, 2)

    def spare_sun(self):
        others_kw = self.bill.flows_kw(self.job.name, [0] * self.horizon.slots)
        sun_kwh = sum(min(max(-others_kw[slot], 0) * self.bill.hours[slot], self.kwh[slot]) for slot in self.slots)
        assert sun_kwh >= self.booking.kwh / 2 - 1e-6

    def deadline(self):
        """It is done in time, but would not be if it began half an hour later."""
        assert self.booking.span.end <= self.reason.time + MINUTE
        assert self.own.unmet_kwh <= 0.05 * self._wanted_kwh()
        left = sum(self.kwh[self.slots[0] :]) / self._full_kw() * HOUR
        assert self.booking.span.start + 45 * MINUTE + left > min(
            self.reason.time, self.job.deadline or self.reason.time
        )

    def late(self):
        if isinstance(self.job, Heating):
            assert self._level_at(self.reason.time) < self._target().kwh
        else:
            assert self.own.unmet_kwh > 0 or self.booking.span.end > self.reason.time

    def no_better_time(self):
        assert self.booking.span.end <= self.reason.time <= self.job.deadline
        assert self._saving_elsewhere() < CENT

    def stays_put(self):
        assert self.job.planned
        assert self._saving_elsewhere() <= self.job.move_cost_per_kwh * self.booking.kwh + 1e-6

    def _saving_elsewhere(self):
        """Try the run at each other time in its window."""
        name, bill, length = self.job.name, self.bill, len(self.slots)
        planned_kw = bill.flows_kw(name, self.own.power_kw)
        without_kw = [0 if slot in self.slots else kw for slot, kw in enumerate(self.own.power_kw)]
        costs = [bill.of_flows(planned_kw)]
        for start in self.window[: len(self.window) - length + 1]:
            if bill.hours[start] < 0.25 or any(without_kw[start : start + length]):
                continue
            moved_kw = list(without_kw)
            moved_kw[start : start + length] = [4 * self.kwh[slot] for slot in self.slots]
            flows_kw = bill.flows_kw(name, moved_kw)
            if bill.overload_kwh(flows_kw) <= bill.overload_kwh(planned_kw) + 1e-6:
                costs.append(bill.of_flows(flows_kw))
        return costs[0] - min(costs)

    def shortest_run(self):
        owed = (self.job.min_on_minutes - self.job.running_minutes) * MINUTE
        assert self.reason.time == self.booking.span.end < self.horizon.now + owed + 15 * MINUTE

    def under_way(self):
        assert isinstance(self.job, MustRun)
        assert self.reason.time == self.booking.span.end

    def minimum(self):
        assert self.slots[0] == 0

    def planned(self):
        """It claims nothing but its start."""

    # A tank

    def hot_water(self):
        """It is warm at that time, within a quarter hour's heating, and without this run it would be too cold."""
        target = self._target()
        assert self.booking.span.start < target.at
        assert self._level_at(target.at) >= target.kwh - self.job.heater_kw / 4
        assert self._level_at(target.at, without=self.slots) < target.kwh

    def stays_warm(self):
        assert any(self._level_at(each.at, without=self.slots) < each.kwh for each in self.job.targets)

    def legionella(self):
        hottest = max(self.job.targets, key=lambda target: target.kwh)
        assert self.booking.span.start < hottest.at
        assert self._level_at(hottest.at, without=self.slots) < hottest.kwh

    def _target(self):
        return max((each for each in self.job.targets if each.at == self.reason.time), key=lambda each: each.kwh)

    def _level_at(self, time, without=()):
        def next_level(level, slot):
            hours = self.bill.hours[slot]
            heat_kwh = 0 if slot in without else self.kwh[slot]
            return level * exp(-self.job.loss_per_hour * hours) + heat_kwh - self.job.draw_kw[slot] * hours

        before = [slot for slot in self.bill.slots if self.horizon.edge(slot + 1) <= time]
        return reduce(next_level, before, self.job.stored_kwh)
