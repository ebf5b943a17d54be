"""What the users declare and what the supply costs."""

import math
from dataclasses import dataclass
from typing import Annotated

from ...model import ScenarioError, Series
from ...model.document_keys import keys_of
from ...model.documents import ReadingContext, open_document, read
from ...model.errors import quote
from ...model.fields import Between, Entries, NonNegative, PerSlot

FORMAT_VERSION = 1
MOST_SLOTS = 288
MOST_USERS = 3000
MOST_TASKS = 50
MOST_VALUES = 1_200_000
"""Users and tasks together, times the slots. The time taken grows with this times the users."""
SMALLEST = 1e-9
"""The least `alpha` and `a`. The thesis needs both above 0."""
ROUNDING = 1e-9
"""An energy that is too much by this share of itself still fits."""

Positive = Annotated[float, Between(low=SMALLEST)]


@dataclass(frozen=True)
class FixedTask:
    """A fixed energy with no utility of its own. `max_kw` is 0 outside its window."""

    energy_kwh: NonNegative
    max_kw: PerSlot[NonNegative]


@dataclass(frozen=True)
class User:
    """A declaration, (2.15). The valuation, the minimum and the bounds are about its own part, without its tasks."""

    name: str
    omega: float
    min_energy_kwh: float
    min_kw: Series
    max_kw: Series
    tasks: tuple[FixedTask, ...] = ()


@dataclass(frozen=True)
class SupplyCost:
    """The provider's cost (2.9). A slot costs hours * (a * kW² + b * kW), so its price is 2 * a * kW + b per kWh."""

    a: Annotated[tuple[Positive, ...], Entries(MOST_SLOTS, may_be_empty=False)]
    b: PerSlot[float]


@dataclass(frozen=True)
class Problem:
    """One round. `alpha` is how far the worth of a kWh falls with each kWh, (2.7)."""

    alpha: float
    supply: SupplyCost
    users: tuple[User, ...]
    slot_minutes: float = 60

    @property
    def hours(self) -> float:
        """The length of a slot."""
        return self.slot_minutes / 60

    @classmethod
    def from_dict(cls, data: object) -> "Problem":
        """Read a file of declarations, or raise a `ScenarioError`."""
        document = open_document(data, "declarations", keys_of(_DeclarationsFile), FORMAT_VERSION)
        defaults: dict[type, dict[str, float]] = {SupplyCost: {"b": 0}}
        # The series are skipped at first: one number stands for a whole series, so a small file could fill the memory.
        slots = read(_DeclarationsFile, document, ReadingContext(defaults=defaults)).checked_slots()
        given = read(_DeclarationsFile, document, ReadingContext(slots, "cost.a", defaults))
        min_kw, max_kw = given.min_kw or (0.0,) * slots, given.max_kw or (math.inf,) * slots
        users = tuple(
            User(each.name, each.omega, each.min_energy_kwh, each.min_kw or min_kw, each.max_kw or max_kw, each.tasks)
            for each in given.users
        )
        problem = cls(given.alpha, given.cost, users, given.slot_minutes)
        problem.check()
        return problem

    def check(self) -> None:
        """Raise a `ScenarioError` unless the round can be held. It names the first user who cannot be served."""
        slots = len(self.supply.a)
        for field, values in ("alpha", [self.alpha]), ("slot_minutes", [self.slot_minutes]), ("cost.a", self.supply.a):
            if not values or not all(0 < value < math.inf for value in values):
                raise ScenarioError(field, "must be above 0")
        if len(self.supply.b) != slots or not all(map(math.isfinite, self.supply.b)):
            raise ScenarioError("cost.b", f"must be {slots} numbers, like cost.a")
        names = set()
        for index, user in enumerate(self.users):
            if user.name in names:
                raise ScenarioError(f"users[{index}].name", f"{quote(user.name)} is the name of an earlier user too")
            names.add(user.name)
            if fault := _fault(user, slots, self.hours):
                field, cause = fault
                raise ScenarioError(f"users[{index}].{field}", f'"{user.name}" cannot be served: {cause}')


def fault_of(user: User, slot_minutes: float) -> str | None:
    """Say why a declaration cannot be met, if it cannot."""
    fault = _fault(user, len(user.min_kw), slot_minutes / 60)
    return fault[1] if fault else None


def _fault(user: User, slots: int, hours: float) -> tuple[str, str] | None:
    """Return the field and the cause."""
    amounts = {"omega": user.omega, "min_energy_kwh": user.min_energy_kwh}
    powers = {"min_kw": user.min_kw, "max_kw": user.max_kw}
    needs = [("min_energy_kwh", "it needs", user.min_energy_kwh, user.max_kw)]
    for index, task in enumerate(user.tasks):
        amounts[f"tasks[{index}].energy_kwh"] = task.energy_kwh
        powers[f"tasks[{index}].max_kw"] = task.max_kw
        needs.append((f"tasks[{index}].energy_kwh", "a task needs", task.energy_kwh, task.max_kw))

    for field, amount in amounts.items():
        if not 0 <= amount < math.inf:
            return field, f"{field} must be a number of 0 or more, not {amount:g}"
    for field, series in powers.items():
        if len(series) != slots:
            return field, f"{field} has {len(series)} values for {slots} slots"
        if not all(kw >= 0 for kw in series):
            return field, f"{field} must be 0 or more in every slot"
    for slot, (low, high) in enumerate(zip(user.min_kw, user.max_kw, strict=True)):
        if low == math.inf:
            return f"min_kw[{slot}]", "min_kw must be finite"
        if low > high:
            return f"min_kw[{slot}]", f"its least power, {low:.10g} kW, is above its most, {high:.10g} kW"
    for field, who, kwh, max_kw in needs:
        if kwh * (1 - ROUNDING) > (fits := hours * sum(max_kw)):
            return field, f"{who} {kwh:.10g} kWh, but its max_kw allows only {fits:.10g} kWh"
    return None


@dataclass(frozen=True)
class _UserEntry:
    """A `User` as it is written. Bounds that it leaves out are those of the whole file."""

    name: str
    omega: NonNegative
    min_energy_kwh: NonNegative = 0.0
    min_kw: PerSlot[NonNegative] = ()
    max_kw: PerSlot[NonNegative] = ()
    tasks: Annotated[tuple[FixedTask, ...], Entries(MOST_TASKS)] = ()


@dataclass(frozen=True)
class _DeclarationsFile:
    """A `Problem` as it is written."""

    alpha: Positive
    cost: SupplyCost
    slot_minutes: Annotated[float, Between(1, 1440)] = 60
    min_kw: PerSlot[NonNegative] = ()
    max_kw: PerSlot[NonNegative] = ()
    users: Annotated[tuple[_UserEntry, ...], Entries(MOST_USERS)] = ()

    def checked_slots(self) -> int:
        """Return the number of slots, or raise a `ScenarioError` if there are no users or too many for them."""
        slots, parts = len(self.cost.a), sum(1 + len(user.tasks) for user in self.users)
        if not parts:
            raise ScenarioError("users", "must list at least one user")
        if parts > (most := MOST_VALUES // slots):
            raise ScenarioError("users", f"has {parts} users and tasks; with {slots} slots the limit is {most}")
        return slots
