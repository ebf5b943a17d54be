"""Telling apart the two passes of the hour that the clock repeats in autumn, by the rows' order and values."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple


class ClockRow(NamedTuple):
    """A row of one series near the change. In the repeated hour, `time` is that of the first pass."""

    time: float
    is_repeated: bool
    value: Hashable
    is_known_first: bool


def second_passes(rows: Sequence[ClockRow], *, strict: bool) -> list[bool | None]:
    """Return for each row, in the file's order, whether it is of the second pass, or None if nothing shows that."""
    copies = min(Counter(row.time for row in rows if not row.is_repeated).values(), default=1)
    order = _order_of_time(rows, strict=strict)
    by_time: dict[float, list[int]] = defaultdict(list)
    for at in order or range(len(rows)):
        if rows[at].is_repeated:
            by_time[rows[at].time].append(at)
    by_place = _by_place(rows, order)
    passes: list[bool | None] = [False] * len(rows)
    for places in by_time.values():
        values = list(dict.fromkeys(rows[at].value for at in places))
        is_known = any(rows[at].is_known_first for at in places)
        for at in places:
            if is_known:
                passes[at] = not rows[at].is_known_first
            elif len(values) > 1:
                passes[at] = rows[at].value != values[0] if order else None
            elif len(places) >= 2 * copies:
                # This time comes twice as often as those around it, so both passes have the same value.
                passes[at] = at != places[0]
            else:
                passes[at] = by_place.get(at)
    return passes


def _order_of_time(rows: Sequence[ClockRow], *, strict: bool) -> Sequence[int]:
    """Return the rows' places from the earliest to the latest, or nothing if their order does not show that."""
    places = range(len(rows))
    if _rises(rows):
        return places
    if _rises(rows[::-1]):
        # A spreadsheet that sorts the latest time first leaves equal times as they were, so either pass may be first.
        is_sorted = any(one.time == other.time and one.value != other.value for one, other in pairwise(rows))
        is_hourly = len({row.time for row in rows if row.is_repeated}) == 1
        return () if strict and is_sorted and not is_hourly else places[::-1]
    # Such as in a file whose days run backwards, and whose hours run forwards.
    hour = [at for at in places if rows[at].is_repeated]
    return places if not strict and _are_together(hour) and _rises([rows[at] for at in hour]) else ()


def _rises(rows: Sequence[ClockRow]) -> bool:
    """Return whether time goes back at most once, and only in the repeated hour. Copies of a row are ignored."""
    falls = [(one, other) for one, other in pairwise(dict.fromkeys(rows)) if other.time < one.time]
    return len(falls) <= 1 and all(one.is_repeated and other.is_repeated for one, other in falls)


def _are_together(places: Sequence[int]) -> bool:
    return bool(places) and abs(places[-1] - places[0]) < len(places)


def _by_place(rows: Sequence[ClockRow], order: Sequence[int]) -> dict[int, bool]:
    """Return the passes that the rows' places show: time goes back, or the series begins or ends in that hour."""
    hour = [at for at in order if rows[at].is_repeated]
    if not _are_together(hour):
        return {}
    falls = [index for index, (one, other) in enumerate(pairwise(hour), 1) if rows[other].time < rows[one].time]
    if len(falls) == 1:
        return {at: index >= falls[0] for index, at in enumerate(hour)}
    if falls or len({rows[at].time for at in hour}) < len(hour):
        return {}
    begins, ends = rows[order[0]].is_repeated, rows[order[-1]].is_repeated
    return dict.fromkeys(hour, begins) if begins != ends else {}
