"""What a designed tariff and day-ahead rounds do to a street whose homes live under Peakless's own control.

Run it with `python -m benchmarks.street [HOMES] [SEED]`.
"""

import json
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta
from decimal import Decimal
from functools import reduce
from operator import add
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

import numpy as np

from peakless.hub.supply.pool import Pool
from peakless.studies import StudyOptions
from peakless.studies.household import CENTS, FIRST_HOUR
from solver_core.arrays import Floats
from solver_core.community.messages import Opening, Rates
from solver_core.community.pooling import Habits
from solver_core.community.rounds import RoundTerms, clear, user_of
from solver_core.community.supply import Blocks, Supply
from solver_core.community.tariff import Tariff
from solver_core.control import HomeSettings, Outlook, evening_of, habits_of, needs_of
from solver_core.forecasting.prices import PriceBook
from solver_core.market.amounts import exact_price
from solver_core.model import HOUR, Span
from solver_core.model.clock import DAY, SLOT
from solver_core.simulation import Part, RecordedHistory, Setup
from solver_core.simulation.house import TICKS_A_SLOT, House
from solver_core.simulation.manager import Manager
from solver_core.simulation.setup import ApplianceSetup, CarSetup

MONDAY = datetime(2027, 1, 4, tzinfo=UTC)
DAYS, SLOTS, HOURS = 5, DAY // SLOT, SLOT / HOUR
COUNTED = slice(2 * SLOTS, 5 * SLOTS)
"""Monday has no allocation and Tuesday no evening before it with one, so the days are Wednesday to Friday."""
PRICE = tuple(round(0.04 * CENTS[(hour - FIRST_HOUR) % 24], 2) for hour in range(24))
"""The thesis's shape, from 0.16 to 0.32."""
TODAY = Tariff(PRICE, PRICE, (0.0,) * 24)
RISE_PER_KW = 0.05
"""By how much the rounds' price rises with each kW that the average home draws."""
SURCHARGE, WORTH, MOST_WH, ROUND_AT = 0.10, 0.25, 7500, 21 * HOUR
DISHWASHER_KW, WASHER_KW = (0.1, 1.8, 0.4, 0.1, 0.1, 1.6, 0.4, 0.05), (1.2, 1.8, 0.2, 0.2, 0.15, 0.4)


def drawn_home(number: int, seed: int) -> Part:
    """Draw a home. Each lives in a week of its own, since what people do depends on the date."""
    random, start = np.random.default_rng([seed, number]), MONDAY + (100 * seed + number) * 7 * DAY

    def clock(first: int, last: int) -> time:
        return time(int(random.integers(first, last)), int(random.choice([0, 30])))

    machines = (
        ApplianceSetup(
            name="Dishwasher", profile_kw=DISHWASHER_KW, asked_at=clock(19, 22), finish_by=clock(6, 8), runs_per_week=5
        ),
        ApplianceSetup(
            name="Washer", profile_kw=WASHER_KW, asked_at=clock(7, 9), finish_by=clock(17, 19), runs_per_week=3
        ),
    )
    car = CarSetup(
        charger_kw=11, kwh_per_trip=random.uniform(6, 16), leaves=clock(6, 9), returns=clock(16, 20), days=(*range(7),)
    )
    household = HomeSettings()
    setup = Setup(
        zone=ZoneInfo("UTC"),
        household=household,
        appliances=machines,
        car=car if number % 2 else None,
        replan_every=HOUR,
    )
    slots, level_kw = Span(start - 28 * DAY, start + (DAYS + 3) * DAY).starts(SLOT), random.uniform(0.2, 0.4)
    hours = np.array([each.hour + each.minute / 60 for each in slots])
    usual_kw = level_kw * (1 + np.exp(-(((hours - 7.5) / 1.5) ** 2)) + 2 * np.exp(-(((hours - 19) / 2) ** 2)))
    load_kw = usual_kw * random.lognormal(-0.125, 0.5, len(slots))
    history = RecordedHistory(
        prices={each: PRICE[each.hour] for each in slots}, load_kw=dict(zip(slots, load_kw, strict=True))
    )
    return Part(setup, history, Span(start, start + (DAYS + 1) * DAY))


def day_of(tariff: Tariff, start: datetime) -> Rates:
    """Return an hourly tariff as the hub sends it."""
    price, block_price = (tuple(map(exact_price, each)) for each in (tariff.price, tariff.block_price))
    return Rates(start, 60, price, block_price, tuple(round(1000 * kw) for kw in tariff.threshold_kw), is_billed=True)


class BilledHome(Manager):
    """A home that is billed by its organiser, as the integration would run it."""

    def __init__(self, part: Part, tariff: Tariff, *, has_rounds: bool) -> None:
        super().__init__(part, House(part, is_managed=True))
        self.start, self.import_kw = part.span.start, list[float]()
        days = [self.start + n * DAY for n in range(DAYS + 3)]
        rounds = tuple(day_of(TODAY, each) for each in days if has_rounds)
        self.supply = Supply(tariff=tuple(day_of(tariff, each) for each in days), rounds=rounds)

    def live(self, length: timedelta) -> Outlook:
        """Let time pass, and return the plan at its end."""
        for _ in range(length // SLOT):
            self._house.begin_slot()
            self.begin_slot()
            self.import_kw.append(0.0)
            for _ in range(TICKS_A_SLOT):
                self.decide()
                self.import_kw[-1] += (self._house.meter().total_kw or 0.0) / TICKS_A_SLOT
                self._house.run()
        return self._replan(self._knowledge.book)

    def habits(self) -> Habits:
        """Answer a survey."""
        outlook = self.live(SLOT)
        return habits_of(self.loop.devices().values(), outlook, self.loop.context())

    def allot(self, opening: Opening, outlook: Outlook, day: Rates) -> None:
        """Take an allocation."""
        days = (*self.supply.allocations, replace(day, start=opening.start))
        self.supply = replace(self.supply, allocations=days, evening=evening_of(outlook, opening))
        self.loop.want_plan()

    def outcome(self) -> tuple[float, float, int]:
        """Return the counted days' bill, their energy above the thresholds, and all missed deadlines."""
        bill, excess_wh = Decimal(), 0
        for slot in range(COUNTED.start, COUNTED.stop):
            at = self.start + slot * SLOT
            rates = self.supply.allocation_at(at) or self.supply.tariff_at(at)
            assert rates is not None
            rate = replace(rate := rates.at(at), threshold_wh=rate.threshold_wh * 15 // rates.minutes)
            charge = rate.charge(round(1000 * HOURS * self.import_kw[slot]))
            bill += charge.billed + ((rates.payment or 0) if at == rates.start else 0)
            excess_wh += charge.excess_wh
        return float(bill), excess_wh / 1000, sum(each.missed for each in self._house.used.values())

    def _replan(self, book: PriceBook, blocks: Blocks | None = None) -> Outlook:
        supply = self.supply.taking_part(now := self._house.now)
        return super()._replan(PriceBook().merged(supply.quotes(), now), supply.blocks(follows_tariff=True))


@dataclass(frozen=True)
class Case:
    """A street, and its organiser's terms."""

    parts: Sequence[Part]
    tariff: Tariff
    has_rounds: bool = False


def lived(case: Case) -> str:
    """Return a case's row of the table."""
    homes = [BilledHome(part, case.tariff, has_rounds=case.has_rounds) for part in case.parts]
    terms = RoundTerms((RISE_PER_KW / 2 / len(homes),) * 24, PRICE, SURCHARGE, SURCHARGE / 5)
    for day in range(1, DAYS + 1):
        outlooks = [home.live(ROUND_AT) for home in homes]
        if case.has_rounds:
            openings = [Opening(home.start + day * DAY, 15, SLOTS, terms.alpha) for home in homes]
            declared = enumerate(needs_of(*each, WORTH, MOST_WH) for each in zip(outlooks, openings, strict=True))
            users = {key: user_of(needs, openings[key], str(key), MOST_WH) for key, needs in declared if needs}
            for key, rates in clear(terms, openings[0], users, UTC, is_billed=True).allocations.items():
                homes[key].allot(openings[key], outlooks[key], rates)
        for home in homes:
            home.live(DAY - ROUND_AT)
    street_kw: Floats = np.sum([home.import_kw[COUNTED] for home in homes], axis=0).reshape(-1, SLOTS)
    bill, excess_kwh, missed = np.sum([home.outcome() for home in homes], axis=0)
    kwh, peak_kw = street_kw.sum() * HOURS, street_kw.max(axis=1).mean()
    hourly_kw = street_kw.reshape(len(street_kw), 24, -1).mean(axis=2).max(axis=1).mean()
    cost = HOURS * (street_kw * (np.repeat(terms.b, SLOTS // 24) + terms.a[0] * street_kw)).sum()
    money = f"{cost / kwh:.3f} | {bill / kwh:.3f}"
    return f"{peak_kw:.1f} kW | {hourly_kw:.1f} kW | {money} | {excess_kwh / kwh:.0%} | {missed:.0f}"


def designed(parts: Sequence[Part]) -> Tariff:
    """Pool the homes' habits, and design a tariff with the command's defaults."""
    habits = reduce(add, (BilledHome(part, TODAY, has_rounds=False).habits() for part in parts))
    with TemporaryDirectory() as name:
        statistics, today, result = (Path(name, f"{each}.json") for each in ("statistics", "today", "tariff"))
        statistics.write_text(json.dumps(Pool(MONDAY, habits).statistics(len(parts)).to_dict()))
        today.write_text(json.dumps(TODAY.to_dict()))
        command = "community", "design-tariff", statistics, "--today-tariff", today, "--output", result
        subprocess.run([sys.executable, "-m", "peakless", *command], check=True, stdout=sys.stderr)
        return Tariff.from_dict(json.loads(result.read_text()))


def main(homes: str = "20", seed: str = "0") -> None:
    """Print a row for each case."""
    parts = [drawn_home(number, int(seed)) for number in range(int(homes))]
    tariff = designed(parts)
    flat = (sum(PRICE) / 24,) * 24
    cases = {
        "A flat price": Case(parts, Tariff(flat, flat, TODAY.threshold_kw)),
        "The same hourly prices for all": Case(parts, TODAY),
        "The designed tariff": Case(parts, tariff),
        "Rounds": Case(parts, tariff, has_rounds=True),
    }
    print("| Terms | Highest quarter hour | Highest hour | Cost per kWh | Bill per kWh | Excess | Missed deadlines |")
    for name, row in zip(cases, StudyOptions().map(lived, list(cases.values())), strict=True):
        print(f"| {name} | {row} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
