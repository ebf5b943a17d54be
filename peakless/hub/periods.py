"""Sets of times, such as those of a membership, each as spans that do not overlap."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from solver_core.model import Span

ALWAYS = Span(datetime(1, 1, 2, tzinfo=UTC), datetime(9999, 1, 1, tzinfo=UTC))
"""Its ends stand for "no first day" and "no last day"."""


def intersection(first: Iterable[Span], second: Sequence[Span]) -> list[Span]:
    """Return the times that are in both."""
    shared = (Span(max(one.start, other.start), min(one.end, other.end)) for one in first for other in second)
    return [span for span in shared if span.start < span.end]


def difference(first: Iterable[Span], second: Iterable[Span]) -> list[Span]:
    """Return the times of the first that are not in the second."""
    rest = list(first)
    for span in second:
        if span.start < span.end:
            rest = intersection(rest, [Span(ALWAYS.start, span.start), Span(span.end, ALWAYS.end)])
    return rest


def covers(spans: Iterable[Span], moment: datetime) -> bool:
    """Tell whether a moment is in one of the spans."""
    return any(moment in span for span in spans)
