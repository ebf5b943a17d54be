"""Runs a simulated home through recorded history: with no control, with Peakless, or with perfect foresight."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from enum import StrEnum
from itertools import pairwise
from math import ceil

from ..model import Span
from ..model.clock import DAY, SLOT
from .foresight import foreseen
from .history import RecordedHistory
from .house import TICKS_A_SLOT, House
from .manager import Manager
from .part import Part
from .setup import Setup
from .tally import Tally

LONGEST_PART = 56 * DAY


class Strategy(StrEnum):
    """Who runs the home."""

    NONE = "none"
    PEAKLESS = "peakless"
    FORESIGHT = "foresight"
    WITHOUT_BATTERY = "without_battery"
    """Peakless, in the same home without its battery."""


def parts_of(setup: Setup, history: RecordedHistory, period: Span) -> list[Part]:
    """Cut a period into parts of whole days that can run side by side. Each begins with an empty battery."""
    history, length = history.with_sun_times(setup.solar.scale), period.end - period.start
    count = ceil(length / LONGEST_PART)
    edges = [period.start + length * index / count // DAY * DAY for index in range(count)]
    return [Part(setup, history, Span(start, end)) for start, end in pairwise([*edges, period.end])]


def run(part: Part, control: Strategy, advance: Callable[[timedelta], None] = lambda _: None) -> Tally:
    """Simulate a part. `advance` is told of the time that has passed, about once a simulated day."""
    if control is Strategy.FORESIGHT:
        return foreseen(part, advance)
    if control is Strategy.WITHOUT_BATTERY:
        part = replace(part, setup=replace(part.setup, battery=None))
    house = House(part, is_managed=control is not Strategy.NONE)
    manager = None if control is Strategy.NONE else Manager(part, house)
    for slot in range(1, part.slots + 1):
        house.begin_slot()
        if manager:
            manager.begin_slot()
        for _ in range(TICKS_A_SLOT):
            if manager:
                manager.decide()
            house.run()
        into_day = slot * SLOT % DAY
        if not into_day:
            advance(DAY)
        elif slot == part.slots:
            advance(into_day)
    return house.tally()
