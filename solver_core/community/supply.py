"""What a home has been told of the organiser's supply, and what its plan makes of that."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from operator import sub
from typing import NamedTuple

from ..forecasting.prices import Quote
from ..market.amounts import kwh, mean_kw
from ..model import HOUR, MINUTE, Series
from ..model.clock import SLOT
from .charges import Charge, Rate
from .messages import Allocations, Bill, Prices, Rates, Rounds


class Block(NamedTuple):
    """In one slot, import above a threshold costs more per kWh."""

    threshold_kw: float
    surcharge: float
    is_allocated: bool = False

    def beside(self, other: "Block | None") -> "Block":
        """Return one block for two: the lower threshold, with the higher surcharge."""
        if other is None or not other.surcharge:
            return self
        return Block(min(self.threshold_kw, other.threshold_kw), max(self.surcharge, other.surcharge))


@dataclass(frozen=True)
class Blocks:
    """A community's blocks, by the start of their slot."""

    priced: Mapping[datetime, Block] = field(default_factory=dict)
    """Those that belong to the home's prices, and count towards its cost."""
    steering: Mapping[datetime, Block] = field(default_factory=dict)
    """Those that nobody bills. The plan follows them in place of the others."""
    evening: Mapping[datetime, Block] = field(default_factory=dict)
    declared_jobs: Collection[str] = ()

    def followed(self, jobs: Iterable[str]) -> dict[datetime, Block]:
        """Return the blocks that a plan of these jobs follows.

        Those of the evening apply only if every job was declared: they would push a later request into an excess.
        """
        evening = self.evening if all(name in self.declared_jobs for name in jobs) else {}
        return {**self.priced, **self.steering, **evening}


@dataclass(frozen=True)
class Evening:
    """What a home had planned for the slots up to `end` when it declared the day that begins then."""

    end: datetime
    most_kw: Series
    jobs: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Supply:
    """The organiser's latest prices, allocations and bill. It is stored, so a new field needs a default."""

    tariff: tuple[Rates, ...] = ()
    allocations: tuple[Rates, ...] = ()
    rounds: tuple[Rates, ...] = ()
    evening: Evening | None = None
    month: Charge | None = None

    def received(self, message: object) -> "Supply":
        """Take in a message of the hub."""
        match message:
            case Prices(tariff):
                return replace(self, tariff=tariff)
            case Allocations(days):
                return replace(self, allocations=days)
            case Rounds(days):
                return replace(self, rounds=days)
            case Bill(month):
                return replace(self, month=month)
        return self

    def tariff_at(self, moment: datetime) -> Rates | None:
        """Return the part of the tariff that holds a moment."""
        return next((each for each in self.tariff if moment in each.span), None)

    def allocation_at(self, moment: datetime) -> Rates | None:
        """Return the allocation for the day that holds a moment."""
        return next((each for each in self.allocations if moment in each.span), None)

    def premium_per_hour(self, moment: datetime) -> float:
        """Return what a billed allocation's payment adds to the price of its energy, spread over its day."""
        if (day := self.allocation_at(moment)) is None or not day.is_billed or day.payment is None:
            return 0.0
        energy = sum(price * kwh(wh) for price, wh in zip(day.price, day.threshold_wh, strict=True))
        return float(day.payment - energy) / ((day.span.end - day.start) / HOUR)

    def taking_part(self, now: datetime) -> "Supply":
        """Count on the rounds to come. Under the tariff's threshold, their days would look dearer than they will be."""
        return replace(self, allocations=(*(each for each in self.rounds if each.start > now), *self.allocations))

    def quotes(self) -> Sequence[Quote]:
        """Return the tariff's prices. On a day with an allocation that is billed, they are the allocation's."""
        prices = self.steering_prices() | self.billed_prices()
        return [Quote(slot, slot + SLOT, price) for slot, price in prices.items()]

    def billed_prices(self) -> dict[datetime, float]:
        """Return what the organiser bills for a kWh, by slot."""
        return _prices(self._billed())

    def steering_prices(self) -> dict[datetime, float]:
        """Return the prices of a tariff that nobody bills, by slot."""
        return _prices(self._steering_tariff())

    def blocks(self, *, follows_tariff: bool) -> Blocks:
        """Return the thresholds to plan with. Those of a tariff that only steers are for a home that follows it."""
        priced = _blocks(self._billed())
        steering = _blocks(self._steering_tariff()) if follows_tariff else {}
        steering |= _blocks([each for each in self.allocations if not each.is_billed])
        without_evening = priced | steering
        evening = {slot: block.beside(without_evening.get(slot)) for slot, block in self._before_day()}
        return Blocks(priced, steering, evening, self.evening.jobs if self.evening else ())

    def _before_day(self) -> Iterator[tuple[datetime, Block]]:
        """Keep what was declared for a day from moving into the evening before, if that has no allocation."""
        if (evening := self.evening) is None or self.allocation_at(evening.end - SLOT):
            return
        for day in (each for each in self.allocations if each.start == evening.end and each.payment is not None):
            surcharge = float(min(map(sub, day.block_price, day.price)))
            for back, kw in enumerate(reversed(evening.most_kw), 1):
                yield evening.end - back * SLOT, Block(kw, surcharge)

    def _billed(self) -> Sequence[Rates]:
        """Return the rates that are billed. Allocations come last, so that they replace the tariff in their slots."""
        return [each for each in (*self.tariff, *self.allocations) if each.is_billed]

    def _steering_tariff(self) -> Sequence[Rates]:
        return [each for each in self.tariff if not each.is_billed]


def _by_slot(rates: Rates) -> Iterator[tuple[datetime, Rate]]:
    for slot in rates.span.starts(SLOT):
        yield slot, rates.at(slot)


def _prices(parts: Sequence[Rates]) -> dict[datetime, float]:
    return {slot: float(rate.price) for each in parts for slot, rate in _by_slot(each)}


def _blocks(parts: Sequence[Rates]) -> dict[datetime, Block]:
    return {
        slot: Block(
            mean_kw(rate.threshold_wh, each.minutes * MINUTE),
            float(rate.block_price - rate.price),
            rate.is_allocated,
        )
        for each in parts
        for slot, rate in _by_slot(each)
    }
