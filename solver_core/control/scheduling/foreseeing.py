"""What a battery's plan must allow for beyond the forecasts: energy that is only expected, and their errors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import time, tzinfo
from math import inf
from statistics import fmean

from ...model import HOUR, BlockRate, Horizon, Series, Span
from ...model.clock import SLOT, next_at
from ..home_settings import HomeSettings

LEAST_EXPECTED_KWH = 0.01
"""Less than this is not worth placing."""
COUNTED_ON = 0.6
"""The share of expected energy that is planned for. Too much wastes sun, and too little only costs a cheap night."""
A_NIGHT = 12 * HOUR
"""Expected energy counts in full once the horizon holds this much of its span."""
SPREAD_OVER = 3 * HOUR
"""It is spread over at least this time, and over at most half of its span."""
SHARE_OF_ROOM = 0.25
"""It takes no more of what a limit leaves free, so that it crowds out no request."""
LOAD_DOUBT = 0.3
SUN_DOUBT = 0.2
"""A forecast's standard error over a day, as a share of it."""


@dataclass(frozen=True)
class Expected:
    """Energy that has not been asked for yet, and that will then be planned somewhere within a span."""

    within: Span
    kwh: float
    most_kw: float


def deferred(load_kw: Series, horizon: Horizon, finish_by: time, zone: tzinfo) -> Iterator[Expected]:
    """Turn the load of requests that start at once into energy that waits, from their mean time to each deadline."""
    start = horizon.start
    while start < horizon.end:
        deadline = next_at(finish_by, start, zone)
        slots = horizon.window(start, deadline)
        due_kw = load_kw[slots.start : slots.stop]
        if (kwh := sum(due_kw) * (SLOT / HOUR)) >= LEAST_EXPECTED_KWH:
            yield Expected(Span(horizon.edge(int(fmean(slots, weights=due_kw))), deadline), kwh, most_kw=inf)
        start = deadline


def placed_kw(
    expected: Expected,
    home: HomeSettings,
    horizon: Horizon,
    net_kw: Series,
    prices: tuple[Sequence[float], Series],
    block: BlockRate | None = None,
) -> Series:
    """Put expected energy where it would be cheapest. `net_kw` is the load less the sun, and prices are both ways."""
    span, hours = expected.within, SLOT / HOUR
    window, length = horizon.window(span.start, span.end), span.end - span.start
    most_kw = min(expected.kwh / (min(SPREAD_OVER, length / 2) / HOUR), expected.most_kw)
    # Under a capacity tariff, a guess must not raise the planned peak: the guard would allow it to real loads.
    limits_kw = (home.most_import_kw, max(net_kw) if home.capacity else None)
    offers = []
    for slot in window:
        threshold_kw = block.threshold_kw[slot] if block and block.price[slot] != prices[0][slot] else None
        rooms_kw = (SHARE_OF_ROOM * max(kw - net_kw[slot], 0.0) for kw in (*limits_kw, threshold_kw) if kw is not None)
        room_kw = min([most_kw, *rooms_kw])
        sun_kw = min(max(-net_kw[slot], 0.0), room_kw)
        offers += [(prices[1][slot], slot, sun_kw), (prices[0][slot], slot, room_kw - sun_kw)]
    power_kw = [0.0] * horizon.slots
    left_kwh = COUNTED_ON * expected.kwh * min(len(window) * SLOT / min(length, A_NIGHT), 1.0)
    for _, slot, kw in sorted(offers):
        power_kw[slot] += (taken_kw := min(kw, left_kwh / hours))
        left_kwh -= taken_kw * hours
    return tuple(power_kw)


def doubt_kw(load_kw: Series, pv_kw: Series) -> Series:
    """Return how far the load less the sun may be off in each slot that both cover."""
    return tuple(round(LOAD_DOUBT * load + SUN_DOUBT * pv, 4) for load, pv in zip(load_kw, pv_kw, strict=False))


def sunny_refill(kwh: float, spare_kw: Series, export_price: Series, grid_price: float) -> float:
    """Return the mean price of some energy from the cheapest spare sun of a day, and for the rest from the grid."""
    saved, left_kwh = 0.0, kwh
    for price, kw in sorted(zip(export_price, spare_kw, strict=True)):
        left_kwh -= (taken_kwh := min(max(kw, 0.0) * (SLOT / HOUR), left_kwh))
        saved += taken_kwh * max(grid_price - price, 0.0)
    return grid_price - saved / kwh
