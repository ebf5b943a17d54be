"""Solar forecasts by slot, from energy or power over periods of any length."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from statistics import mode

from ..model import HOUR, Horizon, Series, Span
from ..model.clock import DAY, SLOT, slot_start
from .past import Slots
from .prices import FORESEEN

REMEMBERED = 3 * DAY
CARRIED_DAYS = (REMEMBERED + FORESEEN) // DAY
BEFORE_DAWN, AFTER_DUSK = 12 * HOUR, 8 * HOUR
"""A forecast that leaves out its nights covers this much more at either end."""


@dataclass(frozen=True)
class Yield:
    """The energy that is expected in a period."""

    span: Span
    kwh: float


def near(yields: Iterable[Yield], now: datetime) -> tuple[Yield, ...]:
    """Keep the periods that touch the last days or the next ones. The choice changes only at midnight."""
    midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
    return tuple(
        each for each in yields if midnight - REMEMBERED < each.span.end and each.span.start < midnight + DAY + FORESEEN
    )


def periods(stamps: Iterable[datetime], *, name_the_end: bool = False) -> dict[datetime, Span]:
    """Return the period that each stamp stands for. None is longer than the usual step, so a gap is a night."""
    ordered = sorted(stamps)
    steps = [later - stamp for stamp, later in pairwise(ordered)]
    usual = HOUR
    if steps:
        median_step = sorted(steps)[len(steps) // 2]
        usual = min(max(median_step, mode(steps)), HOUR)
    if name_the_end:
        return {end: Span(end - min(step, usual), end) for end, step in zip(ordered, [usual, *steps], strict=False)}
    return {start: Span(start, start + min(step, usual)) for start, step in zip(ordered, [*steps, usual], strict=False)}


def by_slot(yields: Iterable[Yield], now: datetime) -> dict[datetime, float]:
    """Spread kWh over the slots of the days around now, as kW. Between and around the periods it is dark."""
    if not (yields := near(yields, now)):
        return {}
    power_kw: dict[datetime, float] = defaultdict(float)
    for each in yields:
        span, slot = each.span, slot_start(each.span.start)
        while slot < span.end:
            overlap = min(span.end, slot + SLOT) - max(span.start, slot)
            power_kw[slot] += max(each.kwh, 0.0) * (overlap / (span.end - span.start)) / (SLOT / HOUR)
            slot += SLOT
    lit = [slot for slot, kw in power_kw.items() if kw] or list(power_kw)
    since = min(*power_kw, min(lit) - BEFORE_DAWN)
    until = max(*power_kw, max(lit) + AFTER_DUSK)
    slots = (since + index * SLOT for index in range((until - since) // SLOT + 1))
    return {slot: power_kw.get(slot, 0.0) for slot in slots}


def carried_on(forecast_kw: Mapping[datetime, float], slot: datetime) -> float | None:
    """Return a slot's power or, beyond the forecast, that of the same time on the last day that it has."""
    for _ in range(CARRIED_DAYS):
        if slot in forecast_kw:
            return forecast_kw[slot]
        slot -= DAY
    return None


def added_up(forecasts: Iterable[Mapping[datetime, float]]) -> dict[datetime, float]:
    """Add up the forecasts of several solar arrays. One whose forecast ends sooner than another's is carried on."""
    forecasts = list(forecasts)
    slots = sorted({slot for forecast in forecasts for slot in forecast})
    return {slot: sum(carried_on(forecast, slot) or 0.0 for forecast in forecasts) for slot in slots}


def expected_kw(forecast_kw: Mapping[datetime, float], horizon: Horizon) -> Series:
    """Return a power for every slot. With nothing to go on, the plan counts on no sun."""
    return tuple(carried_on(forecast_kw, slot) or 0.0 for slot in Slots.between(horizon.start, horizon.end).starts)
