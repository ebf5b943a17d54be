"""From the devices' demands to one scenario."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from math import ceil
from statistics import fmean

from ...community.supply import Block, Blocks
from ...forecasting.prices import SlotPrice
from ...model import (
    Battery,
    ExportCurtailment,
    Horizon,
    Hybrid,
    Job,
    Scenario,
    Series,
    Span,
)
from ...model.clock import SLOT, slot_start
from ...planning.trial import Trial
from ..home_settings import HomeSettings
from .blocks import block_rate
from .community_prices import CommunityPrices
from .demand import Curtailing, Demand, GenerationDemand, LoadDemand, StorageDemand
from .forecast import SHORTEST_HORIZON, Forecast, added_up
from .foreseeing import doubt_kw, placed_kw
from .outlook import at_paid_prices
from .schedule import Booking, Schedule
from .solved import AdmittedJob, SolvedPlan

LONGEST_NAME = 150
LEAST_MEAN_PRICE = 1e-3
WORTH_A_MOVE = 0.06
"""The share of the mean price that a run must save to be moved."""


class ScenarioBuilder:
    """Admits each device's demand to one scenario, and hands out the schedules from its plan.

    Demands and last schedules are by the device's key. The import and export prices reach as far as any demand.
    """

    def __init__(
        self,
        home: HomeSettings,
        horizon: Horizon,
        demands: Mapping[str, Demand],
        before: Mapping[str, Schedule | None],
        prices: tuple[Sequence[SlotPrice], Series],
        rest_kw: Series,
        blocks: Blocks,
        community_prices: CommunityPrices,
    ) -> None:
        self._home, self._demands = home, demands
        self._loads = {key: each for key, each in demands.items() if isinstance(each, LoadDemand)}
        self._storages = {key: each for key, each in demands.items() if isinstance(each, StorageDemand)}
        self._generators = {key: each for key, each in demands.items() if isinstance(each, GenerationDemand)}
        self._horizon = horizon = self._as_far_as_needed(horizon)
        self._pv_kw = {key: self._passing_kw(each) for key, each in self._generators.items()}

        paid = prices[0][: horizon.slots]
        followed = community_prices.followed(paid)
        waiting = (job.name for each in self._loads.values() for job in each.jobs if not job.is_under_way)
        followed_blocks = blocks.followed(waiting)
        self._block_rate = block_rate(home, followed, followed_blocks, community_prices.billed)
        self._billed_block_rate = block_rate(home, paid, blocks.priced, community_prices.billed)

        forecast = Forecast(
            horizon=horizon,
            prices=paid,
            followed_price=tuple(each.price for each in followed),
            export_price=prices[1][: horizon.slots],
            mean_price=max(fmean(abs(each.price) for each in followed[: SHORTEST_HORIZON // SLOT]), LEAST_MEAN_PRICE),
            rest_kw=rest_kw,
            base_kw=added_up([rest_kw, *(each.sleeping_kw for each in self._loads.values())], horizon),
            sun_kw=added_up(self._pv_kw.values(), horizon),
            steered={slot for slot, each in enumerate(paid) if each.start in community_prices.steering},
            allocated_kw=_allocated_kw(paid, followed_blocks),
        )
        self.forecast = self._with_expected(forecast)
        self._loads = {key: each.completed(self.forecast, before[key]) for key, each in self._loads.items()}

        self._jobs: list[AdmittedJob] = []
        for key, load in self._loads.items():
            self._admit_jobs(key, load, before[key])
        self._batteries: dict[str, Battery] = {}
        for key, storage in self._storages.items():
            self._admit_battery(key, storage)

    @property
    def curtails(self) -> bool:
        """Whether any panels can be turned down."""
        return any(each.curtailing is not Curtailing.NEVER for each in self._generators.values())

    def scenario(self) -> Scenario:
        """Return all that was admitted, without a peak charge."""
        home, forecast = self._home, self.forecast
        return Scenario(
            horizon=forecast.horizon,
            import_price=forecast.followed_price,
            export_price=forecast.export_price,
            base_load_kw=forecast.base_kw,
            pv_kw=forecast.sun_kw,
            doubt_kw=doubt_kw(forecast.rest_kw, forecast.sun_kw) if self._batteries else (),
            export_curtailment=self._curtailment(),
            import_limit_kw=home.most_import_kw,
            export_limit_kw=home.export_limit_kw,
            block_rate=self._block_rate,
            jobs=tuple(each.job for each in self._jobs),
            batteries=tuple(self._batteries.values()),
        )

    def as_billed(self, scenario: Scenario) -> Scenario:
        """Return a scenario at what the home pays, without a community's prices and thresholds that only steer."""
        return at_paid_prices(scenario, self.forecast.prices, self._billed_block_rate)

    def latest_ends(self) -> dict[str, datetime]:
        """Return, by name, the latest end of each job that is planned with a safety margin which it can give up."""
        ends: dict[str, datetime] = {}
        for key, load in self._loads.items():
            ends |= load.latest_ends([each for each in self._jobs if each.owner == key])
        return ends

    def schedules(self, trial: Trial, *, wants_reasons: bool) -> dict[str, Schedule]:
        """Return each device's part of the plan in a trial."""
        solved = SolvedPlan(
            forecast=self.forecast,
            trial=trial,
            jobs=self._jobs,
            batteries=self._batteries,
            pv_kw=self._pv_kw,
            wants_reasons=wants_reasons,
        )
        completed = {**self._demands, **self._loads}
        return {key: demand.schedule(key, solved) for key, demand in completed.items()}

    def _as_far_as_needed(self, horizon: Horizon) -> Horizon:
        jobs = [job for each in self._loads.values() for job in (*each.jobs, *each.next_jobs)]
        end = max([horizon.now + SHORTEST_HORIZON, *(job.deadline for job in jobs if job.deadline)])
        return replace(horizon, slots=min(ceil((end - horizon.start) / SLOT), horizon.slots))

    def _passing_kw(self, generator: GenerationDemand) -> Series:
        """Return an inverter's PV. What is over its limit is lost, unless it has a battery to take it."""
        storage = self._storages.get(generator.battery or "")
        if storage is not None and storage.battery is not None:
            return added_up([generator.pv_kw], self._horizon)
        return added_up([tuple(min(kw, generator.limit_kw) for kw in generator.pv_kw)], self._horizon)

    def _with_expected(self, forecast: Forecast) -> Forecast:
        """Add the energy that has not been asked for yet to the base load, each where it would then be cheapest."""
        prices = forecast.followed_price, forecast.export_price
        for expected in (each for load in self._loads.values() for each in load.expected):
            net_kw = tuple(base - pv for base, pv in zip(forecast.base_kw, forecast.sun_kw, strict=True))
            power_kw = placed_kw(expected, self._home, self._horizon, net_kw, prices, self._block_rate)
            forecast = replace(forecast, base_kw=added_up([forecast.base_kw, power_kw], self._horizon))
        return forecast

    def _curtailment(self) -> ExportCurtailment | None:
        """Return how much sun can be held back: by Peakless, or by inverters that keep the home's export limit."""
        limit_kw, forecast = self._home.export_limit_kw, self.forecast
        steered = [key for key, each in self._generators.items() if each.curtailing is Curtailing.GRADUALLY]
        if not steered:
            if limit_kw is None or not self._generators:
                return None
            return ExportCurtailment(forecast.sun_kw, limit_kw)
        most_kw = added_up((self._pv_kw[key] for key in steered), self._horizon)
        if limit_kw is not None:
            by_slot = zip(most_kw, forecast.sun_kw, forecast.base_kw, strict=True)
            most_kw = tuple(max(own, pv - base - limit_kw) for own, pv, base in by_slot)
        return ExportCurtailment(most_kw)

    def _admit_jobs(self, key: str, load: LoadDemand, before: Schedule | None) -> None:
        for number, job in enumerate((*load.jobs, *load.next_jobs)):
            is_next = number >= len(load.jobs)
            name = job.name[:LONGEST_NAME]
            if is_next:
                name += " (next window)"
            kept = _worth_keeping(before, self.forecast.prices, self._horizon.window(job.earliest, job.deadline))
            steady = replace(
                job,
                name=_unused(name, (each.job for each in self._jobs)),
                planned=kept,
                move_cost_per_kwh=WORTH_A_MOVE * self.forecast.mean_price if kept else 0.0,
            )
            admitted = AdmittedJob(
                owner=key,
                job=steady,
                is_next=is_next,
                ends_at=load.pinned_until if job.is_under_way else None,
                asked_by=None if is_next else load.deadline,
                at_once=load.at_once if number == 0 else None,
            )
            self._jobs.append(admitted)

    def _admit_battery(self, key: str, storage: StorageDemand) -> None:
        if storage.battery is None:
            return
        hybrids = (
            Hybrid(each.limit_kw, self._pv_kw[owner]) for owner, each in self._generators.items() if each.battery == key
        )
        name = _unused(storage.battery.name[:LONGEST_NAME], self._batteries.values())
        battery = replace(storage.battery, name=name, hybrid=next(hybrids, None))
        spared_jobs = tuple(each.job.name for each in self._jobs if self._loads[each.owner].may_be_spared)
        self._batteries[key] = storage.completed(battery, self.forecast, spared_jobs)


def _allocated_kw(prices: Sequence[SlotPrice], blocks: Mapping[datetime, Block]) -> dict[int, float]:
    by_slot = enumerate(blocks.get(each.start) for each in prices)
    return {slot: block.threshold_kw for slot, block in by_slot if block and block.is_allocated}


def _unused(name: str, others: Iterable[Job | Battery]) -> str:
    """Return a name, with a number after it if it is taken."""
    taken = {each.name for each in others}
    option, number = name, 1
    while option in taken:
        number += 1
        option = f"{name} ({number})"
    return option


def _worth_keeping(schedule: Schedule | None, prices: Sequence[SlotPrice], window: range) -> tuple[Span, ...]:
    """Return the runs of the last schedule that a job should stay with, unless moving saves enough.

    If any of them was placed on estimated prices that have since been published, the job is placed afresh.
    """

    def prices_of(booking: Booking) -> list[SlotPrice]:
        start, end = slot_start(booking.span.start), booking.span.end
        return [each for each in prices[window.start : window.stop] if start <= each.start < end]

    if schedule is None:
        return ()
    spans = []
    for booking in schedule.bookings:
        its_prices = prices_of(booking)
        if not its_prices:
            continue
        if booking.estimated and not any(each.estimated for each in its_prices):
            return ()
        spans.append(booking.span)
    return tuple(spans)
