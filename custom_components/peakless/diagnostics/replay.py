"""Takes the names and the past out of a scenario and its plan, in a way that leaves the answer the same."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import datetime
from enum import Enum
from numbers import Real
from typing import Any

from ..solver_core import Plan, Scenario
from ..solver_core.model import Horizon, Interruptible
from ..solver_core.model.tariff import Interval

CLOCK_ONLY = (Horizon, Interval)
"""Their times come from the clock alone, and the solver needs them as they are."""


class Aliases:
    """Gives every text an alias, which is the same in the scenario and in the plan.

    It goes by the types of values and not by the names of fields, so a field that the model gains is covered too.
    """

    def __init__(self, labels: Mapping[str, str]) -> None:
        """`labels` has what stands for each device's name."""
        self._labels = labels
        self._aliases: dict[str, str] = {}

    def scenario(self, scenario: Scenario) -> Scenario:
        """Return the scenario without names, and without the times at which things began."""
        public: Scenario = self._public(scenario, scenario.horizon.start)
        return public

    def plan(self, plan: Plan) -> Plan:
        """Return the plan without names."""
        return replace(
            plan,
            jobs=self._public(plan.jobs),
            batteries=self._public(plan.batteries),
            shortfalls=self._public(plan.shortfalls),
        )

    def _public(self, value: Any, start: datetime | None = None) -> Any:
        """Return a copy that may be shown. Times before `start` become `start`, which the solver takes alike."""
        if value is None or isinstance(value, (Real, Enum, *CLOCK_ONLY)):
            return value
        if isinstance(value, str):
            return self._alias(value)
        if isinstance(value, datetime):
            return max(value, start or value)
        if isinstance(value, tuple):
            return tuple(self._public(item, start) for item in value)
        if isinstance(value, Mapping):
            return {self._alias(key): self._public(item, start) for key, item in value.items()}
        if isinstance(value, Interruptible) and value.running_minutes is not None:
            # Beyond its shortest run, the time for which it has been on tells only when it started.
            value = replace(value, running_minutes=min(value.running_minutes, value.min_on_minutes))
        if is_dataclass(value) and not isinstance(value, type):
            parts = {field.name: self._public(getattr(value, field.name), start) for field in fields(value)}
            return replace(value, **parts)
        return None

    def _alias(self, text: str) -> str:
        """Name a job after its device: "car 1", and its further ones "car 1 (2)" and so on."""
        if text not in self._aliases:
            owners = [name for name in self._labels if text.startswith(name)]
            label = self._labels[max(owners, key=len)] if owners else "other"
            taken = [alias.partition(" (")[0] for alias in self._aliases.values()].count(label)
            self._aliases[text] = f"{label} ({taken + 1})" if taken else label
        return self._aliases[text]
