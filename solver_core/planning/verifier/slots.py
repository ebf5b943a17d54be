"""Slots by the clock, and how close two figures have to be."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import NamedTuple

from ...model import Scenario, Target

EPS = 1e-3


class Slot(NamedTuple):
    """The planned part of a slot, in minutes from the horizon's start."""

    start: float
    end: float

    @property
    def hours(self) -> float:
        """Its length."""
        return (self.end - self.start) / 60


def slots_of(scenario: Scenario) -> list[Slot]:
    """Return the scenario's slots."""
    horizon = scenario.horizon
    gone, length = (horizon.now - horizon.start) / timedelta(minutes=1), horizon.slot_minutes
    return [Slot(max(index * length, gone), (index + 1) * length) for index in range(horizon.slots)]


def lacking_kwh(scenario: Scenario, slots: list[Slot], levels: Sequence[float], targets: Iterable[Target]) -> float:
    """Return what a store lacks of its targets, from its level at the start and after each slot."""
    lacking = 0.0
    for target in targets:
        minute = (target.at - scenario.horizon.start) / timedelta(minutes=1)
        lacking += max(target.kwh - levels[bisect_right(slots, minute + 1e-9, key=lambda slot: slot.end)], 0)
    return lacking


def differs(value: float, other: float) -> bool:
    """Tell whether two figures are further apart than rounding explains."""
    return not abs(value - other) <= EPS + 1e-6 * abs(other)


def series_differ(values: Sequence[float], others: Sequence[float]) -> bool:
    """Tell whether two series have other lengths, or differ anywhere."""
    return len(values) != len(others) or any(map(differs, values, others))
