"""Telling apart the two passes of the hour that the clock repeats in autumn, where the rows give evidence for it."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True)
class RepeatedRow:
    """A row of one series near the change. `time` is its earlier reading, and `is_first` what its end has shown."""

    time: int
    is_repeated: bool
    value: Hashable
    is_first: bool = False


def second_pass(entries: Sequence[RepeatedRow]) -> list[bool | None]:
    """Return for each row, in the file's order, whether it is of the second pass, or None if that is not known."""
    usual = min(Counter(entry.time for entry in entries if not entry.is_repeated).values(), default=1)
    order = _order_of_time(entries)
    by_time: dict[int, list[int]] = defaultdict(list)
    for at in order or range(len(entries)):
        if entries[at].is_repeated:
            by_time[entries[at].time].append(at)
    by_place = _by_place(entries, order)
    passes: list[bool | None] = [False] * len(entries)
    for places in by_time.values():
        values = list(dict.fromkeys(entries[at].value for at in places))
        is_shown = any(entries[at].is_first for at in places)
        for at in places:
            if is_shown:
                passes[at] = not entries[at].is_first
            elif len(values) > 1:
                passes[at] = entries[at].value != values[0] if order else None
            elif len(places) >= 2 * usual:
                # Both passes have the same value, unless the rows around them are doubled too.
                passes[at] = at != places[0]
            else:
                passes[at] = by_place.get(at)
    return passes


def _order_of_time(entries: Sequence[RepeatedRow]) -> Sequence[int]:
    """Return the rows' places from the earliest to the latest, or nothing if they are in no order."""
    places = range(len(entries))
    if _rises(entries):
        return places
    # A spreadsheet that sorts the latest time first leaves equal times as they were, so it may not have turned them.
    is_sorted = any(one.time == other.time and one.value != other.value for one, other in pairwise(entries))
    is_hourly = len({entry.time for entry in entries if entry.is_repeated}) == 1
    return places[::-1] if _rises(entries[::-1]) and (is_hourly or not is_sorted) else ()


def _rises(entries: Sequence[RepeatedRow]) -> bool:
    """Return whether time only goes back once, in the repeated hour. Rows that were there before do not count."""
    falls = [(one, other) for one, other in pairwise(dict.fromkeys(entries)) if other.time < one.time]
    return len(falls) <= 1 and all(one.is_repeated and other.is_repeated for one, other in falls)


def _by_place(entries: Sequence[RepeatedRow], order: Sequence[int]) -> dict[int, bool]:
    """Return the passes that a row's place shows: the clock goes back, or the series ends or begins in that hour."""
    hour = [at for at in order if entries[at].is_repeated]
    falls = [index for index, (one, other) in enumerate(pairwise(hour), 1) if entries[other].time < entries[one].time]
    if hour and abs(hour[-1] - hour[0]) >= len(hour):
        return {}
    if len(falls) == 1:
        return {at: index >= falls[0] for index, at in enumerate(hour)}
    if falls or not hour or len({entries[at].time for at in hour}) < len(hour):
        return {}
    begins, ends = entries[order[0]].is_repeated, entries[order[-1]].is_repeated
    return dict.fromkeys(hour, begins) if begins != ends else {}
