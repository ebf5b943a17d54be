"""What a plan would come to if one of its jobs did not wait, or left out a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask
from ..model import BatteryMode, BatteryPlan, Plan, Scenario, Series
from .attribution import charging_price, job_price
from .milp.highs import OutOfTimeError
from .problem.draft import NOISE_KWH, Draft, Placement
from .problem.problem import SlotProblem
from .problem.storage import Storage
from .problem.tank_task import TankTask
from .search.relaxed_home import RelaxedHome


@dataclass(frozen=True)
class Sooner:
    """A job's earliest run, against the plan."""

    slot: int
    extra_cost: float
    extra_for_peak: float
    """The part of that which is the capacity tariff's."""
    has_room: bool
    """Whether it keeps the import limit as well as the plan does."""


class Trial:
    """A plan in which one job may be tried elsewhere. The other jobs stay, and the batteries follow."""

    def __init__(self, scenario: Scenario, plan: Plan, deadline: float = np.inf) -> None:
        """After `deadline` on the monotonic clock, questions that take a solve get no answer."""
        self.scenario, self.plan, self._problem = scenario, plan, SlotProblem(scenario)
        self._deadline = deadline
        self._jobs_kw = {name: np.array(job.power_kw) for name, job in plan.jobs.items()}
        self._all_jobs_kw: Floats = sum(self._jobs_kw.values(), np.zeros(scenario.horizon.slots))
        self._load_kw: Floats = self._problem.site.idle_kw + self._all_jobs_kw

    @cached_property
    def job_price(self) -> Series:
        """What a kWh costs a job in each slot."""
        return tuple(job_price(self._problem.site, self._all_jobs_kw).tolist())

    @cached_property
    def charging_price(self) -> Series:
        """What a kWh into the batteries costs in each slot. They get the sun that the jobs leave."""
        site = self._problem.site
        each_kw = (np.maximum(np.negative(each.power_kw), 0) for each in self.plan.batteries.values())
        charging_kw = sum(each_kw, np.zeros(site.slots))
        return tuple(charging_price(site, self._all_jobs_kw, charging_kw).tolist())

    def cost(self) -> float:
        """Return what the plan comes to with nothing moved."""
        return self._as_planned[1]

    def spare_sun_kw(self, name: str) -> Floats:
        """Return the sun that the rest of the home leaves for a job."""
        return np.asarray(np.maximum(self._jobs_kw[name] - self._all_jobs_kw - self._problem.site.unstored_kw, 0))

    def most_import_kw(self) -> Series:
        """Return what each slot can draw within the connection's limit, and without a higher peak to pay for."""
        site = self._problem.site
        peak_kw = site.peak_kw(np.array(self.plan.grid_kw)) if site.peak_price else np.inf
        return tuple(np.minimum(peak_kw + site.exempt_kw, site.import_limit_kw).tolist())

    def could_wait(self, name: str) -> bool:
        """Tell whether a job would still fit its window if that began two slots later."""
        task = self._problem.tasks[name]
        return len(task.window) >= task.length + 2

    def sooner(self, name: str, noticeable: float) -> Sooner | None:
        """Run a job as early as it may. Return None if the plan starts it then too, or time is up.

        The extra cost may be too high where it is below `noticeable`, or where the run has no room.
        """
        task, site = self._problem.tasks[name], self._problem.site
        if not (slots := self.plan.jobs[name].slots) or slots[0] <= task.window.start:
            return None
        planned_kw = self._as_planned[0]
        own_kw = self._jobs_kw[name]
        room_kw = np.array(self.most_import_kw()) - (np.maximum(self._load_kw, self.plan.grid_kw) - own_kw)
        soonest = task.soonest(own_kw, room_kw)
        sooner_kw, sooner_cost = self._played({**self._jobs_kw, name: soonest.power_kw})
        more_over_kwh = self._overload_kwh(sooner_kw) - self._overload_kwh(planned_kw)
        extra_cost, has_room = sooner_cost - self.cost(), bool(more_over_kwh <= NOISE_KWH)
        is_steered = any(each.modes != (BatteryMode.AUTO,) for each in self.scenario.batteries)
        if is_steered and has_room and extra_cost >= noticeable:
            # A new plan would steer the batteries otherwise, and could make up for some of it.
            try:
                extra_cost = min(extra_cost, max(self._extra_when_dispatched(name, soonest), 0.0))
            except OutOfTimeError:
                return None
        extra_for_peak = site.peak_price * (site.peak_kw(sooner_kw) - site.peak_kw(planned_kw))
        return Sooner(task.window.start, extra_cost, extra_for_peak, has_room)

    def owed_slots(self, name: str) -> int:
        """Return for how many slots a job that is on has to stay on, to complete its shortest run."""
        return self._problem.tasks[name].owed_slots

    def saving_elsewhere(self, name: str, run: range) -> float:
        """Return the most that one run would save if it were moved, whole, to a free part of its job's window.

        Batteries are left out, as they are of a run's cost. Keeping the connection's limit counts as a vast saving.
        """
        task, site, own_kw = self._problem.tasks[name], self._problem.site, self._jobs_kw[name]
        without_kw = site.unstored_kw + self._all_jobs_kw
        without_kw[run] -= own_kw[run]
        is_taken = own_kw > 0
        is_taken[run] = False
        starts = range(max(task.window.start, task.first_whole_slot), task.window.stop - len(run) + 1)
        free = [start for start in starts if not is_taken[start : start + len(run)].any()]

        run_kwh = own_kw[run] * site.hours[run]
        flows_kw = np.tile(without_kw, (1 + len(free), 1))
        for flow_kw, start in zip(flows_kw, (run.start, *free), strict=True):
            slots = slice(start, start + len(run))
            flow_kw[slots] += run_kwh / site.hours[slots]
        costs = site.penalised_cost(flows_kw, np.inf).sum(axis=1)
        if site.peak_price:
            costs += site.peak_price * np.array([site.peak_kw(flow_kw) for flow_kw in flows_kw])
        return float(costs[0] - costs.min())

    def served_edge(self, name: str, run: range) -> int | None:
        """Return the edge of the first target that a tank would miss, or miss by more, without one of its runs."""
        task, power_kw = self._problem.tasks[name], self._jobs_kw[name].copy()
        assert isinstance(task, TankTask)
        power_kw[run] = 0
        levels, planned = task.stored_kwh(Placement(power_kw > 0, power_kw)), self.plan.jobs[name].stored_kwh
        missed = (edge for edge, kwh in task.targets if edge > run.start and levels[edge - 1] < kwh - NOISE_KWH)
        return min((edge for edge in missed if levels[edge - 1] < planned[edge - 1] - NOISE_KWH), default=None)

    def _overload_kwh(self, grid_kw: Floats) -> float:
        """Return the import beyond the limit. The inverters keep an export limit by themselves."""
        return float(self._problem.site.over_limit_kwh(np.maximum(grid_kw, 0)).sum())

    def _extra_when_dispatched(self, name: str, placement: Placement) -> float:
        """Return what another placement adds if the batteries are free to follow any power, before and after."""
        home, planned, before = self._dispatched
        after = home.dispatched({**planned, name: placement})
        if (
            before is None
            or after is None
            or self._problem.score(after).falls_shorter_than(self._problem.score(before))
        ):
            return np.inf
        return self._problem.cost(after) - self._problem.cost(before)

    @cached_property
    def _dispatched(self) -> tuple[RelaxedHome, dict[str, Placement], Draft | None]:
        """The home's relaxation, the plan's placements, and the best dispatch around them."""
        home, planned = RelaxedHome(self._problem, self._deadline), {}
        for name, job in self.plan.jobs.items():
            slots = np.array(job.slots, np.intp)
            planned[name] = Placement.of(len(job.power_kw), slots, self._jobs_kw[name][slots])
        return home, planned, home.dispatched(planned)

    @cached_property
    def _as_planned(self) -> tuple[Floats, float]:
        return self._played(self._jobs_kw)

    def _played(self, jobs_kw: Mapping[str, Floats]) -> tuple[Floats, float]:
        """Return the flow at the meter and the whole cost, with the jobs at these powers."""
        site, cost = self._problem.site, 0.0
        grid_kw = site.idle_kw + sum(jobs_kw.values())
        for storage in self._problem.batteries:
            spared = sum((jobs_kw[job] for job in storage.battery.spares), np.zeros(site.slots)) > 0
            battery_kw = _battery_kw(storage, self.plan.batteries[storage.name], grid_kw, spared, site.import_limit_kw)
            grid_kw = grid_kw + storage.clipped_kw(battery_kw) - battery_kw
            cost += storage.cost(battery_kw)
        grid_kw = grid_kw + site.best_curtailment(grid_kw)
        return grid_kw, cost + site.cost(grid_kw)


def _battery_kw(storage: Storage, planned: BatteryPlan, load_kw: Floats, spared: Mask, limit_kw: float) -> Floats:
    """Follow a load in the planned modes. A forced mode aims at its planned level, as the real order does.

    Like the guard, it cuts its charging and gives up a hold before the import goes over the limit.
    """
    battery, powers_kw, level = storage.battery, [], storage.battery.stored_kwh
    into, out_of = battery.charge_efficiency, battery.discharge_efficiency
    following_kw = np.minimum(load_kw, storage.ac_room_kw).tolist()
    excess_kw = np.minimum(load_kw - limit_kw, storage.ac_room_kw).tolist()
    most_out_kw = (storage.discharge_kw * ~spared).tolist()
    for slot, hours in enumerate(storage.hours.tolist()):
        mode, above_kwh = planned.modes[slot] if planned.modes else None, level - planned.stored_kwh[slot]
        if mode is BatteryMode.CHARGE:
            kw = min(above_kwh, 0) / into / hours
        elif mode is BatteryMode.DISCHARGE:
            kw = max(above_kwh, 0) * out_of / hours
        else:
            kw = following_kw[slot]
        in_kw = min(battery.charge_kw, max(battery.full_kwh - level, 0) / into / hours)
        out_kw = min(most_out_kw[slot], max(level - battery.min_kwh, 0) * out_of / hours)
        lowest_kw = 0.0 if mode is BatteryMode.NO_CHARGE else -in_kw
        highest_kw = 0.0 if mode is BatteryMode.NO_DISCHARGE else out_kw
        kw = min(max(kw, lowest_kw), highest_kw)
        kw = max(kw, min(excess_kw[slot], out_kw))
        level -= kw * hours * (1 / out_of if kw > 0 else into)
        powers_kw.append(kw)
    return np.array(powers_kw)
