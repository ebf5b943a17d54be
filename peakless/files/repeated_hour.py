"""Telling apart the two passes of the hour that the clock repeats in autumn, by the rows' order and values."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from .spans import HOUR_SECONDS

_FEWEST_TO_REVERSE = 3
"""With fewer times outside the hour, rows in no order often seem to be latest first."""
_FEWEST_WITH_GAPS = 6
"""Fewer rows in no order often seem to be in order of time, with some rows missing."""

Passes = dict[int, bool]
"""By a row's place, whether it is of the second pass."""


class ClockRow(NamedTuple):
    """A row of one series near the change. In the repeated hour, `time` is that of the first pass."""

    time: float
    day: date
    is_repeated: bool
    value: Hashable
    is_known_first: bool


def second_passes(rows: Sequence[ClockRow], *, strict: bool) -> list[bool | None]:
    """Return for each row, in the file's order, whether it is of the second pass, or None if nothing shows that.

    `strict` is for data that becomes bills. It gives None also where one pass is merely the more likely.
    """
    if (length := _length_of_one_copy(rows, strict=strict)) < len(rows):
        return second_passes(rows[:length], strict=strict) * (len(rows) // length)
    order = _order_of_time(rows, strict=strict)
    by_time: dict[float, list[int]] = defaultdict(list)
    for at in order or range(len(rows)):
        if rows[at].is_repeated:
            by_time[rows[at].time].append(at)
    copies = min(Counter(row.time for row in rows if not row.is_repeated).values(), default=1)
    # A time that comes twice as often as those around it is in both passes, even if its value is the same.
    twice = [places for places in by_time.values() if len(places) >= 2 * copies]
    once = [places for places in by_time.values() if len(places) < 2 * copies]
    shown = _by_fall(rows, order)
    if strict:
        shown = shown or _by_count(rows, once, twice) or _by_ending(rows, order)
    elif not shown:
        shown = _by_extent(rows, once, twice)
    passes: list[bool | None] = [False] * len(rows)
    for places in by_time.values():
        values = list(dict.fromkeys(rows[at].value for at in places))
        is_known = any(rows[at].is_known_first for at in places)
        for at in places:
            if is_known:
                passes[at] = not rows[at].is_known_first
            elif len(values) > 1:
                passes[at] = rows[at].value != values[0] if order else None
            else:
                passes[at] = shown.get(at)
    return passes


def _length_of_one_copy(rows: Sequence[ClockRow], *, strict: bool) -> int:
    """Return after how many rows a file that was pasted in several times begins again."""
    if not strict and all(row.is_repeated for row in rows):
        return len(rows)
    lengths = (at for at, row in enumerate(rows) if at and row == rows[0] and len(rows) % at == 0)
    return next((length for length in lengths if rows[length:] == rows[:-length]), len(rows))


def _order_of_time(rows: Sequence[ClockRow], *, strict: bool) -> Sequence[int]:
    """Return the rows' places from the earliest to the latest, or nothing if their order does not show that."""
    places = range(len(rows))
    if strict and _may_be_chance(rows):
        return ()
    if _rises(rows):
        return places
    if by_day := _earliest_day_first(rows):
        return by_day
    if not strict and 0 < len({row.time for row in rows if not row.is_repeated}) < _FEWEST_TO_REVERSE:
        return ()
    # A spreadsheet that sorts the latest time first leaves equal times as they were, so either pass may be first.
    is_sorted = any(one.time == other.time and one.value != other.value for one, other in pairwise(rows))
    # An hourly download with the latest first looks the same. It is the more likely, but not sure enough for a bill.
    may_be_download = not strict and len({row.time for row in rows if row.is_repeated}) == 1
    return places[::-1] if _rises(rows[::-1]) and (may_be_download or not is_sorted) else ()


def _earliest_day_first(rows: Sequence[ClockRow]) -> list[int]:
    """Return the rows' places in order of time, if the file's days run backwards and its hours forwards."""
    if any(one.day < other.day for one, other in pairwise(rows)):
        return []
    order = sorted(range(len(rows)), key=lambda at: rows[at].day)
    return order if _rises([rows[at] for at in order]) else []


def _rises(rows: Sequence[ClockRow]) -> bool:
    """Return whether time goes back at most once, and only in the repeated hour. Copies of a row are ignored."""
    falls = [(one, other) for one, other in pairwise(dict.fromkeys(rows)) if other.time < one.time]
    return len(falls) <= 1 and all(one.is_repeated and other.is_repeated for one, other in falls)


def _may_be_chance(rows: Sequence[ClockRow]) -> bool:
    """Return whether time goes back among so few rows, at such uneven steps, that they may be in no order at all."""
    steps = [other.time - one.time for one, other in pairwise(rows) if other.time != one.time]
    is_uneven = len({step % HOUR_SECONDS for step in steps}) > 1
    return len(rows) < _FEWEST_WITH_GAPS and is_uneven and min(steps) < 0


def _hour_in_one_piece(rows: Sequence[ClockRow], order: Sequence[int]) -> list[int]:
    """Return the places of the repeated hour's rows in order of time, or nothing if other rows come between them."""
    hour = [at for at in order if rows[at].is_repeated]
    return hour if hour and abs(hour[-1] - hour[0]) < len(hour) else []


def _by_fall(rows: Sequence[ClockRow], order: Sequence[int]) -> Passes:
    """Return the passes before and after the one place at which the rows' time goes back."""
    hour = _hour_in_one_piece(rows, order)
    falls = [index for index, (one, other) in enumerate(pairwise(hour), 1) if rows[other].time < rows[one].time]
    return {at: index >= falls[0] for index, at in enumerate(hour)} if len(falls) == 1 else {}


def _by_count(rows: Sequence[ClockRow], once: Sequence[list[int]], twice: Sequence[list[int]]) -> Passes:
    """Return both passes for the times that come twice. A lone one may be a copied row, unless it is the whole hour."""
    has_edge_in_hour = any(pick(rows, key=lambda row: row.time).is_repeated for pick in (min, max))
    return {} if len(twice) == 1 and (once or has_edge_in_hour) else _in_both(twice)


def _by_ending(rows: Sequence[ClockRow], order: Sequence[int]) -> Passes:
    """Return the first pass for a series that runs into the hour and ends there, with each time once.

    One that begins there shows nothing, since some operators list only the first pass.
    """
    hour = _hour_in_one_piece(rows, order)
    if not hour or hour[0] == order[0] or hour[-1] != order[-1]:
        return {}
    return dict.fromkeys(hour, False) if len({rows[at].time for at in hour}) == len(hour) else {}


def _by_extent(rows: Sequence[ClockRow], once: Sequence[list[int]], twice: Sequence[list[int]]) -> Passes:
    """Return the passes that the rows before and after the hour show, in whatever order they are.

    A series that ends in the hour has each of its times in the first pass, and one that begins there in the second.
    `once` and `twice` have the places of each time. A lone time in either may come of one row lost or copied.
    """
    hour = [at for at, row in enumerate(rows) if row.is_repeated]
    others = [row for row in rows if not row.is_repeated]
    if not hour:
        return {}
    if not others:
        # With nothing around them, rows in order of time count as the first pass, and the series has a note on that.
        return dict.fromkeys(hour, False) if all(one.time < other.time for one, other in pairwise(rows)) else {}
    ends_in_it = all(row.time < rows[hour[0]].time for row in others)
    begins_in_it = all(row.time > rows[hour[0]].time for row in others)
    if not ends_in_it and not begins_in_it:
        return _in_both(twice)
    passes = dict.fromkeys(hour, begins_in_it)
    if len(twice) > 1:
        passes |= _in_both(twice)
    is_doubtful = len(once) == 1 and bool(twice)
    is_contradicted = any(rows[at].is_known_first for places in once for at in places)
    if begins_in_it and (is_doubtful or is_contradicted):
        return {at: passes[at] for places in twice for at in places}
    return passes


def _in_both(times: Sequence[list[int]]) -> Passes:
    return {at: at != places[0] for places in times for at in places}
