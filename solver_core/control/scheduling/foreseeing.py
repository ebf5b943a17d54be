"""What a battery's plan must allow for: energy that has not been asked for yet, and the errors of the forecasts."""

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
    """Turn a forecast load into energy that can wait: one `Expected` for each daily deadline.

    `load_kw` is what a device would draw if each request started at once. The energy that is due by a deadline may be
    placed from the mean time of that load on.
    """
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
    """Return the power in each slot if expected energy is put where it would be cheapest.

    `net_kw` is the load less the sun, and `prices` are those of import and of export. Each slot offers its spare sun at
    the export price and its other room at the import price. The cheapest offers are taken first.
    """
    span, hours = expected.within, SLOT / HOUR
    window, length = horizon.window(span.start, span.end), span.end - span.start
    most_kw = min(expected.kwh / (min(SPREAD_OVER, length / 2) / HOUR), expected.most_kw)
    # Under a capacity tariff, a guess must not raise the planned peak: the guard would allow it to real loads.
    limits_kw = (home.most_import_kw, max(net_kw) if home.capacity else None)
    import_price, export_price = prices
    offers = []
    for slot in window:
        threshold_kw = None
        if block and block.price[slot] != import_price[slot]:
            threshold_kw = block.threshold_kw[slot]
        rooms_kw = (SHARE_OF_ROOM * max(kw - net_kw[slot], 0.0) for kw in (*limits_kw, threshold_kw) if kw is not None)
        room_kw = min([most_kw, *rooms_kw])
        sun_kw = min(max(-net_kw[slot], 0.0), room_kw)
        offers += [(export_price[slot], slot, sun_kw), (import_price[slot], slot, room_kw - sun_kw)]
    power_kw = [0.0] * horizon.slots
    share_in_horizon = min(len(window) * SLOT / min(length, A_NIGHT), 1.0)
    left_kwh = COUNTED_ON * expected.kwh * share_in_horizon
    for _, slot, kw in sorted(offers):
        taken_kw = min(kw, left_kwh / hours)
        power_kw[slot] += taken_kw
        left_kwh -= taken_kw * hours
    return tuple(power_kw)


def doubt_kw(load_kw: Series, pv_kw: Series) -> Series:
    """Return how far the load less the sun may be off in each slot that both cover."""
    return tuple(round(LOAD_DOUBT * load + SUN_DOUBT * pv, 4) for load, pv in zip(load_kw, pv_kw, strict=False))


def sunny_refill(kwh: float, spare_kw: Series, export_price: Series, grid_price: float) -> float:
    """Return the mean price of refilling a battery: from the cheapest spare sun first, and the rest from the grid."""
    saved, left_kwh = 0.0, kwh
    for price, kw in sorted(zip(export_price, spare_kw, strict=True)):
        taken_kwh = min(max(kw, 0.0) * (SLOT / HOUR), left_kwh)
        left_kwh -= taken_kwh
        saved += taken_kwh * max(grid_price - price, 0.0)
    return grid_price - saved / kwh
