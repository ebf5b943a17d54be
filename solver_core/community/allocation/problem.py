"""What the users declare and what the supply costs."""

import math
from dataclasses import dataclass

from ...model import ScenarioError, Series
from ...model.fields import Fields, keys_of, quote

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


@dataclass(frozen=True)
class FixedTask:
    """A fixed energy with no utility of its own. `max_kw` is 0 outside its window."""

    energy_kwh: float
    max_kw: Series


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

    a: Series
    b: Series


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
        fields = Fields(data, name="declarations", sized_by="cost.a")
        fields.check_version(FORMAT_VERSION)
        fields.allow(["version", "alpha", "slot_minutes", "cost", "min_kw", "max_kw", "users"])
        cost = fields.child("cost")
        cost.allow(keys_of(SupplyCost))
        a = cost.numbers("a", MOST_SLOTS, low=SMALLEST)
        problem = cls(
            alpha=fields.number("alpha", low=SMALLEST),
            supply=SupplyCost(a, cost.series("b", len(a), 0)),
            users=_read_users(fields, len(a)),
            slot_minutes=fields.number("slot_minutes", 60, low=1, high=1440),
        )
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


def _read_users(fields: Fields, slots: int) -> tuple[User, ...]:
    entries = [(each, list(each.children("tasks", MOST_TASKS))) for each in fields.children("users", MOST_USERS)]
    if not entries:
        raise fields.error("users", "must list at least one user")
    if (parts := sum(1 + len(tasks) for _, tasks in entries)) * slots > MOST_VALUES:
        raise fields.error(
            "users", f"has {parts} users and tasks; with {slots} slots the limit is {MOST_VALUES // slots}"
        )

    def bound(source: Fields, key: str, default: Series) -> Series:
        return source.series(key, slots, low=0) if key in source else default

    min_kw, max_kw = bound(fields, "min_kw", (0.0,) * slots), bound(fields, "max_kw", (math.inf,) * slots)
    users = []
    for entry, tasks in entries:
        entry.allow(keys_of(User))
        for task in tasks:
            task.allow(keys_of(FixedTask))
        user = User(
            name=entry.text("name"),
            omega=entry.number("omega", low=0),
            min_energy_kwh=entry.number("min_energy_kwh", 0, low=0),
            min_kw=bound(entry, "min_kw", min_kw),
            max_kw=bound(entry, "max_kw", max_kw),
            tasks=tuple(
                FixedTask(task.number("energy_kwh", low=0), task.series("max_kw", slots, low=0)) for task in tasks
            ),
        )
        users.append(user)
    return tuple(users)
