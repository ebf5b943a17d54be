"""From the appliances' demands to one scenario."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import count
from math import ceil
from statistics import fmean

import numpy as np

from ...community.supply import Blocks
from ...forecasting.prices import SlotPrice
from ...model import (
    HOUR,
    Battery,
    BatteryMode,
    ExportCurtailment,
    Heating,
    Horizon,
    Hybrid,
    Job,
    Scenario,
    Series,
    Span,
    Target,
)
from ...model.clock import DAY, SLOT, slot_start
from ..home_settings import HomeSettings
from .blocks import block_rate
from .community_prices import CommunityPrices
from .foreseeing import doubt_kw, placed_kw, sunny_refill
from .schedule import Booking, Boost, Curtailing, Demand, Expected, Schedule

SHORTEST_HORIZON = 36 * HOUR
WORTH_A_MOVE = 0.06
"""The share of the mean price that a run must save to be moved."""
BOOST_IS_SETTLED = 3 * HOUR


@dataclass(frozen=True)
class AdmittedJob:
    """A job, and whose it is."""

    owner: str
    job: Job
    is_next: bool
    ends_at: datetime | None


class ScenarioBuilder:
    """Demands and last schedules are by appliance key. The import and export prices reach as far as any demand."""

    def __init__(
        self,
        home: HomeSettings,
        horizon: Horizon,
        demands: Mapping[str, Demand],
        before: Mapping[str, Schedule | None],
        prices: tuple[Sequence[SlotPrice], Series],
        base_kw: Series,
        blocks: Blocks,
        community_prices: CommunityPrices,
        *,
        wants_reasons: bool,
    ) -> None:
        self.wants_reasons = wants_reasons
        jobs = [job for demand in demands.values() for job in (*demand.jobs, *demand.next_jobs)]
        end = max([horizon.now + SHORTEST_HORIZON, *(job.deadline for job in jobs if job.deadline)])
        self.horizon = replace(horizon, slots=min(ceil((end - horizon.start) / SLOT), horizon.slots))
        self.prices, self.export_price = prices[0][: self.horizon.slots], prices[1][: self.horizon.slots]
        # The home pays `prices`. It is planned by others only where it follows a tariff that nobody bills.
        self._followed_prices = community_prices.followed(self.prices)
        self.steered = {slot for slot, each in enumerate(self.prices) if each.start in community_prices.steering}
        self.mean_price = max(
            fmean(abs(each.price) for each in self._followed_prices[: SHORTEST_HORIZON // SLOT]), 1e-3
        )
        self.demands, self._home = demands, home
        asked = (job for demand in demands.values() for job in demand.jobs)
        followed = blocks.followed(job.name for job in asked if not job.is_under_way)
        self._block_rate = block_rate(home, self._followed_prices, followed, community_prices.billed)
        self._billed_block_rate = block_rate(home, self.prices, blocks.priced, community_prices.billed)
        self.allocated_kw = {
            slot: block.threshold_kw
            for slot, each in enumerate(self.prices)
            if (block := followed.get(each.start)) and block.is_allocated
        }
        self._rest_kw = base_kw
        self._base_kw = self._total([base_kw, *(each.sleeping_kw for each in demands.values())])
        self.pv_kw = {key: self._passing(key) for key, demand in demands.items() if demand.panels}
        self._sun_kw = self._total(self.pv_kw.values())
        for expected in (each for demand in demands.values() for each in demand.expected):
            self._base_kw = self._total([self._base_kw, self._expected(expected)])
        self.boosts = {key: self._boost_at(each.boost, before[key]) for key, each in demands.items() if each.boost}
        self.jobs: list[AdmittedJob] = []
        for key in demands:
            self._admit(key, before[key])
        self.batteries: dict[str, Battery] = {}
        for key, demand in demands.items():
            if demand.battery:
                self.batteries[key] = self._valued(key, demand.battery)

    @property
    def curtails(self) -> bool:
        """Whether any panels can be turned down."""
        return any(each.panels and each.panels.curtailing is not Curtailing.NEVER for each in self.demands.values())

    def scenario(self) -> Scenario:
        """Return all that was admitted, without a peak charge."""
        home = self._home
        return Scenario(
            horizon=self.horizon,
            import_price=tuple(each.price for each in self._followed_prices),
            export_price=self.export_price,
            base_load_kw=self._base_kw,
            pv_kw=self._sun_kw,
            doubt_kw=doubt_kw(self._rest_kw, self._sun_kw) if self.batteries else (),
            export_curtailment=self._curtailment(),
            import_limit_kw=home.most_import_kw,
            export_limit_kw=home.export_limit_kw,
            block_rate=self._block_rate,
            jobs=tuple(each.job for each in self.jobs),
            batteries=tuple(self.batteries.values()),
        )

    def departures(self) -> dict[str, datetime]:
        """Return when each car leaves, by the name of its job that may wait. That may have to end a little sooner."""
        departures = {}
        for owner, demand in self.demands.items():
            waiting = [each.job for each in self.jobs if each.owner == owner]
            if demand.at_once:
                # What a car needs at once is its first job.
                waiting = waiting[1:]
            if demand.is_car and demand.deadline and waiting:
                departures[waiting[-1].name] = demand.deadline
        return departures

    def as_billed(self, scenario: Scenario) -> Scenario:
        """Return a scenario without the prices and thresholds that only steer. They are no part of any cost."""
        paid = tuple(each.price for each in self.prices)
        return replace(scenario, import_price=paid, block_rate=self._billed_block_rate)

    def _total(self, parts: Iterable[Series]) -> Series:
        total = np.zeros(self.horizon.slots)
        for part in parts:
            total[: len(part)] += part[: len(total)]
        return tuple(total.tolist())

    def _passing(self, key: str) -> Series:
        """Return an inverter's PV. What is over its limit is lost, unless it has a battery to take it."""
        panels = self.demands[key].panels
        assert panels is not None
        has_battery = any(key == panels.battery and each.battery for key, each in self.demands.items())
        return self._total([panels.pv_kw if has_battery else tuple(min(kw, panels.limit_kw) for kw in panels.pv_kw)])

    def _expected(self, expected: Expected) -> Series:
        net_kw = tuple(base - pv for base, pv in zip(self._base_kw, self._sun_kw, strict=True))
        prices = [each.price for each in self._followed_prices], self.export_price
        return placed_kw(expected, self._home, self.horizon, net_kw, prices, self._block_rate)

    def _curtailment(self) -> ExportCurtailment | None:
        steered = [
            key for key, each in self.demands.items() if each.panels and each.panels.curtailing is Curtailing.GRADUALLY
        ]
        limit_kw, all_kw = self._home.export_limit_kw, self._sun_kw
        if not steered:
            return None if limit_kw is None or not self.pv_kw else ExportCurtailment(all_kw, limit_kw)
        most_kw = self._total(self.pv_kw[key] for key in steered)
        if limit_kw is not None:
            most_kw = tuple(
                max(own, pv - base - limit_kw) for own, pv, base in zip(most_kw, all_kw, self._base_kw, strict=True)
            )
        return ExportCurtailment(most_kw)

    def _admit(self, key: str, before: Schedule | None) -> None:
        demand = self.demands[key]
        for is_next, job in (*((False, job) for job in demand.jobs), *((True, job) for job in demand.next_jobs)):
            name = _unused(
                f"{job.name[:150]} (next window)" if is_next else job.name[:150], (each.job for each in self.jobs)
            )
            kept = _worth_keeping(before, self.prices, self.horizon.window(job.earliest, job.deadline))
            steady = replace(
                job, name=name, planned=kept, move_cost_per_kwh=WORTH_A_MOVE * self.mean_price * bool(kept)
            )
            if isinstance(steady, Heating):
                boost = (Target(self.boosts[key], demand.boost.kwh),) if demand.boost else ()
                steady = replace(steady, draw_kw=self._total([steady.draw_kw]), targets=(*steady.targets, *boost))
            self.jobs.append(AdmittedJob(key, steady, is_next, demand.pinned_until if job.is_under_way else None))

    def _boost_at(self, boost: Boost, before: Schedule | None) -> datetime:
        """Return the end of the cheapest run. Once that is near, it stays."""
        now = self.horizon.now
        if before and before.boost_at and now < before.boost_at <= now + BOOST_IS_SETTLED:
            return before.boost_at
        window = self.horizon.window(boost.within.start, boost.within.end)
        prices = [
            sell if pv - base > 2 else buy.price
            for buy, sell, pv, base in zip(
                self._followed_prices, self.export_price, self._sun_kw, self._base_kw, strict=True
            )
        ]
        ends = range(window.stop, window.start + boost.slots - 1, -1)
        cheapest = min(ends, key=lambda end: round(sum(prices[end - boost.slots : end]), 6), default=None)
        return boost.within.end if cheapest is None else self.horizon.edge(cheapest)

    def _valued(self, key: str, battery: Battery) -> Battery:
        """Complete a battery with what depends on the prices and on the other appliances."""
        hybrids = [
            Hybrid(each.panels.limit_kw, self.pv_kw[owner])
            for owner, each in self.demands.items()
            if each.panels and each.panels.battery == key
        ]
        cars = [each.job.name for each in self.jobs if self.demands[each.owner].is_car]
        return replace(
            battery,
            name=_unused(battery.name[:150], self.batteries.values()),
            end_value_per_kwh=self._leftover_value(battery),
            hybrid=hybrids[0] if hybrids else None,
            spares=tuple(cars) if self.demands[key].spares_cars else (),
            changes=replace(battery.changes, cost=self.demands[key].worth_a_change_kwh * self.mean_price),
        )

    def _leftover_value(self, battery: Battery) -> float:
        """Value a stored kWh as if the plan's last day came again.

        It is worth a little less than what it saves at the mean price, so that a tie goes to using it, and no more
        than a cheap refill costs, from the sun or the grid. Where it could be sold, it is never worth less than that,
        so that it is not sold off at the end.
        """
        buy = sorted(each.price for each in self._followed_prices[-(DAY // SLOT) :])
        use, sale = (
            fmean(prices) * battery.discharge_efficiency - battery.wear_per_kwh
            for prices in (buy, self.export_price[-len(buy) :])
        )
        spare_kw = tuple(pv - kw for pv, kw in zip(self._sun_kw, self._rest_kw, strict=False))
        last_day = spare_kw[-len(buy) :], self.export_price[-len(buy) :]
        refill = sunny_refill(battery.capacity_kwh, *last_day, buy[len(buy) // 20]) / battery.charge_efficiency
        can_sell = not battery.modes or BatteryMode.DISCHARGE in battery.modes
        return round(max(0.0, sale * can_sell, 0.98 * min(use, refill)), 6)


def _unused(name: str, others: Iterable[Job | Battery]) -> str:
    taken = {each.name for each in others}
    return next(option for n in count(1) if (option := name if n == 1 else f"{name} ({n})") not in taken)


def _worth_keeping(schedule: Schedule | None, prices: Sequence[SlotPrice], window: range) -> tuple[Span, ...]:
    """Return the runs to stay with. One that was placed on an estimate is placed anew when its prices are out."""

    def prices_of(booking: Booking) -> list[SlotPrice]:
        start, end = slot_start(booking.span.start), booking.span.end
        return [each for each in prices[window.start : window.stop] if start <= each.start < end]

    bookings = [(booking, its) for booking in (schedule.bookings if schedule else ()) if (its := prices_of(booking))]
    if any(booking.estimated and not any(each.estimated for each in its) for booking, its in bookings):
        return ()
    return tuple(booking.span for booking, _ in bookings)
