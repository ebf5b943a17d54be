"""A home's bill in plain Python. It shares no code with the planner or with what makes the reasons."""

from math import inf


class Bill:
    def __init__(self, scenario, plan):
        self.scenario, self.plan = scenario, plan
        self.hours, self.slots = scenario.horizon.hours, range(scenario.horizon.slots)
        self.jobs_kw = [sum(job.power_kw[slot] for job in plan.jobs.values()) for slot in self.slots]
        hybrids = [battery.hybrid for battery in scenario.batteries if battery.hybrid]
        self.clipped_kw = [sum(max(each.pv_kw[slot] - each.limit_kw, 0) for each in hybrids) for slot in self.slots]
        self.sun_kw = [pv - clipped for pv, clipped in zip(scenario.pv_kw, self.clipped_kw, strict=True)]
        self.rest_kw = [base - sun for base, sun in zip(scenario.base_load_kw, self.sun_kw, strict=True)]
        """What the meter would show without jobs and batteries."""

    def of_slot(self, slot, kw):
        scenario = self.scenario
        if kw < 0:
            return -self._exported_kw(slot, -kw) * scenario.export_price[slot] * self.hours[slot]
        block = scenario.block_rate
        above_kw = max(kw - block.threshold_kw[slot], 0) if block else 0
        per_hour = (kw - above_kw) * scenario.import_price[slot] + (above_kw * block.price[slot] if block else 0)
        return per_hour * self.hours[slot]

    def _exported_kw(self, slot, spare_kw):
        """Panels are turned down for the export limit, and as far as they can be while export costs money."""
        curtailment, limit_kw = self.scenario.export_curtailment, self.scenario.export_limit_kw
        if curtailment is None:
            return spare_kw
        wanted_kw = inf if limit_kw is None else limit_kw
        if self.scenario.export_price[slot] < 0:
            wanted_kw = curtailment.above_kw
        return max(min(spare_kw, wanted_kw), spare_kw - min(curtailment.most_kw[slot], self.sun_kw[slot]))

    def of_flows(self, flows_kw):
        return sum(self.of_slot(slot, kw) for slot, kw in enumerate(flows_kw)) + self.peak_charge(flows_kw)

    def peak_charge(self, flows_kw):
        """The homes have quarter-hour peaks that count all day."""
        if (charge := self.scenario.peak_charge) is None:
            return 0
        means_kw = [kw * hours * 4 for kw, hours in zip(flows_kw, self.hours, strict=True)]
        means_kw[0] = max(means_kw[0], 0) + 4 * charge.interval.drawn_kwh
        return charge.price_per_kw * max(max(means_kw) - charge.paid_kw, 0)

    def overload_kwh(self, flows_kw):
        limit_kw = self.scenario.import_limit_kw or inf
        return sum(max(kw - limit_kw, 0) * hours for kw, hours in zip(flows_kw, self.hours, strict=True))

    def of_job(self, slot, kw):
        """Return a job's share of what all jobs add to a slot's bill."""
        if not kw:
            return 0
        rest_kw, jobs_kw = self.rest_kw[slot], self.jobs_kw[slot]
        return kw / jobs_kw * (self.of_slot(slot, rest_kw + jobs_kw) - self.of_slot(slot, rest_kw))

    def of_charging(self, slot, kw):
        before_kw = self.rest_kw[slot] + self.jobs_kw[slot]
        return self.of_slot(slot, before_kw + max(kw - self.clipped_kw[slot], 0)) - self.of_slot(slot, before_kw)

    def flows_kw(self, name, power_kw):
        """Return the meter's flows without batteries, if one job drew other powers."""
        own_kw = self.plan.jobs[name].power_kw
        return [self.rest_kw[slot] + self.jobs_kw[slot] - own_kw[slot] + power_kw[slot] for slot in self.slots]

    def with_auto_battery(self, flows_kw):
        """Return the flows behind a battery that follows the home, and the worth of what it holds at the end."""
        (battery,) = self.scenario.batteries
        level, after_kw = battery.stored_kwh, []
        for kw, hours in zip(flows_kw, self.hours, strict=True):
            out_kw = max(
                min(kw, battery.discharge_kw, (level - battery.min_kwh) * battery.discharge_efficiency / hours), 0
            )
            in_kw = max(min(-kw, battery.charge_kw, (battery.full_kwh - level) / battery.charge_efficiency / hours), 0)
            level += (in_kw * battery.charge_efficiency - out_kw / battery.discharge_efficiency) * hours
            after_kw.append(kw - out_kw + in_kw)
        return after_kw, level * battery.end_value_per_kwh
