"""The day-ahead round: from the members' declarations to each one's thresholds and payment."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, time, tzinfo
from decimal import Decimal
from typing import Annotated, Any

from ..market.amounts import HIGHEST_PRICE, exact_price
from ..model import MINUTE, Series
from ..model.document_keys import keys_of
from ..model.documents import open_document, read
from ..model.fields import LARGEST, Between, From, PerSlot
from .allocation import FixedTask, Problem, SupplyCost, User, allocate, fault_of
from .messages import MOST_WH, Load, Needs, Opening, Rates
from .tariff import MINUTES_A_DAY, at_clock, day_context

FORMAT_VERSION = 1
EARLIEST, USUAL, LATEST = time(13), time(21), time(23)
"""Before the earliest, a home's plan does not cover all of the next day."""
LEAST, MOST_ALPHA = 1e-6, 1000.0
ALPHA_PER_SURCHARGE = 0.2
PAYMENT_PLACES = 4


@dataclass(frozen=True)
class RoundTerms:
    """An hour at L kW costs the organiser a L² + b L, (2.9). Both are given for each slot from local midnight."""

    a: Series
    b: Series
    excess_surcharge: float
    """What a kWh beyond the allocation costs on top of the round's price."""
    alpha: float
    held_at: time = USUAL

    @classmethod
    def from_dict(cls, data: object) -> "RoundTerms":
        """Read them from JSON, or raise a `ScenarioError`."""
        document = open_document(data, "terms", ["slot_minutes", *keys_of(_TermsFile)], FORMAT_VERSION)
        given = read(_TermsFile, document, day_context(document))
        usual_alpha = min(max(ALPHA_PER_SURCHARGE * given.excess_surcharge, LEAST), MOST_ALPHA)
        return cls(given.cost.a, given.cost.b, given.excess_surcharge, given.alpha or usual_alpha, given.held_at)

    @property
    def slot_minutes(self) -> int:
        """The length of the slots of its cost."""
        return MINUTES_A_DAY // len(self.a)

    @property
    def truthful_up_to_kw(self) -> float:
        """The largest load that it never pays to leave out of a declaration, and to draw as excess instead."""
        return self.excess_surcharge / max(self.a)

    def prices(self, starts: Iterable[datetime], zone: tzinfo) -> tuple[Decimal, ...]:
        """Return b for some intervals."""
        return tuple(exact_price(at_clock(self.b, start.astimezone(zone))) for start in starts)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON that `from_dict` reads."""
        return {
            "version": FORMAT_VERSION,
            "slot_minutes": self.slot_minutes,
            "cost": {"a": list(self.a), "b": list(self.b)},
            "excess_surcharge": self.excess_surcharge,
            "alpha": self.alpha,
            "held_at": f"{self.held_at:%H:%M}",
        }


def _round_time(text: object) -> time:
    with suppress(TypeError, ValueError):
        if isinstance(text, str) and EARLIEST <= (clock := time.fromisoformat(text.strip())) <= LATEST:
            return clock.replace(second=0, microsecond=0)
    raise ValueError(f'must be a time from "{EARLIEST:%H:%M}" to "{LATEST:%H:%M}", written like that')


@dataclass(frozen=True)
class _DailyCost:
    a: PerSlot[Annotated[float, Between(low=LEAST)]]
    b: PerSlot[Annotated[float, Between(-float(HIGHEST_PRICE), float(HIGHEST_PRICE))]]


@dataclass(frozen=True)
class _TermsFile:
    """`RoundTerms` as they are written."""

    cost: _DailyCost
    excess_surcharge: Annotated[float, Between(LEAST, float(HIGHEST_PRICE))]
    alpha: Annotated[float, Between(LEAST, MOST_ALPHA)] | None = None
    held_at: Annotated[time, From(object, _round_time)] = USUAL


@dataclass(frozen=True)
class ClearedRound:
    """A round's outcome."""

    allocations: Mapping[int, Rates]
    cost: Decimal
    """What the allocated energy costs the organiser. The payments need not add up to it."""


def user_of(needs: Needs, opening: Opening, name: str, most_wh: int) -> User:
    """Turn a declaration into the mechanism's terms, or raise a ValueError that says why it cannot be met."""
    count, kw_per_wh = opening.intervals, 60 / opening.minutes / 1000
    if not len(needs.least_wh) == len(needs.most_wh) == count:
        raise ValueError(f"it must have bounds for each of the day's {count} intervals")
    if any(not each.first < each.end <= count for each in needs.loads):
        raise ValueError("a load's window is empty, or ends after the day")
    in_all_wh = sum(needs.least_wh) + sum(each.wh for each in needs.loads)
    if max(*needs.most_wh, *(each.most_wh for each in needs.loads), in_all_wh / count) > most_wh:
        raise ValueError(f"it is beyond this member's {most_wh * kw_per_wh:g} kW, which the organiser can raise")
    if needs.omega > LARGEST:
        raise ValueError(f"its omega is above {LARGEST:.0f}")
    user = User(
        name=name,
        omega=needs.omega,
        min_energy_kwh=sum(needs.least_wh) / 1000,
        min_kw=tuple(wh * kw_per_wh for wh in needs.least_wh),
        max_kw=tuple(wh * kw_per_wh for wh in needs.most_wh),
        tasks=tuple(_task_of(load, count, kw_per_wh) for load in needs.loads),
    )
    if fault := fault_of(user, opening.minutes):
        raise ValueError(fault)
    return user


def _task_of(load: Load, intervals: int, kw_per_wh: float) -> FixedTask:
    window, most_kw = range(load.first, load.end), load.most_wh * kw_per_wh
    return FixedTask(load.wh / 1000, tuple(most_kw if interval in window else 0.0 for interval in range(intervals)))


def clear(
    terms: RoundTerms, opening: Opening, users: Mapping[int, User], zone: tzinfo, *, is_billed: bool
) -> ClearedRound:
    """Allocate a day. A kWh is priced at b within an allocation, and at the round's price and the surcharge beyond."""
    starts = [(opening.start + n * opening.minutes * MINUTE).astimezone(zone) for n in range(opening.intervals)]
    price = terms.prices(starts, zone)
    supply = SupplyCost(a=tuple(at_clock(terms.a, start) for start in starts), b=tuple(map(float, price)))
    # Homes that ask for the same take turns at being the first.
    keys = sorted(users, key=lambda key: hash((key, opening.start.toordinal())))
    named = tuple(replace(users[key], name=str(key)) for key in keys)
    problem = Problem(alpha=opening.alpha, supply=supply, users=named, slot_minutes=opening.minutes)
    result = allocate(problem, concentrated=True)

    block_price = tuple(exact_price(each + terms.excess_surcharge) for each in result.prices)
    allocations = {}
    for key in keys:
        grant = result.users[str(key)]
        wh = tuple(min(round(1000 * kw * opening.minutes / 60), MOST_WH) for kw in grant.power_kw)
        allocations[key] = Rates(
            opening.start, opening.minutes, price, block_price, wh, is_billed, _money(grant.payment)
        )
    return ClearedRound(allocations, _money(result.cost))


def _money(amount: float) -> Decimal:
    return Decimal(f"{amount:z.{PAYMENT_PLACES}f}")
