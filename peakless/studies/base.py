"""What a study is given, and what it hands back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from ..process_pool import pool_if_several, usual_workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

T = TypeVar("T")
R = TypeVar("R")


@dataclass(frozen=True, kw_only=True)
class StudyOptions:
    """How a study is to be run."""

    seed: int = 0
    days: int | None = None
    """None leaves it to the study."""
    with_plot: bool = False
    report: Callable[[int, int], None] = lambda _done, _total: None
    """Is called with the number of finished steps, and the total."""

    def map(self, work: Callable[[T], R], items: Sequence[T]) -> list[R]:
        """Share work among processes, and report its progress. The results keep the order of the items."""
        results: list[R] = []
        self.report(0, len(items))
        with pool_if_several(min(usual_workers(), len(items))) as pool:
            for result in pool.map(work, items) if pool else map(work, items):
                results.append(result)
                self.report(len(results), len(items))
        return results


@dataclass(frozen=True, kw_only=True)
class Findings:
    """A study's result."""

    title: str
    figures: Mapping[str, Mapping[str, float]]
    """For each of the cases that are compared, the same measures."""
    columns: Sequence[str] = ()
    """The measures that a person's table shows, if not all."""
    remarks: Sequence[str] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    """More for the JSON."""
    draw: Callable[["Figure"], None]
    """Fills an empty figure. It needs a study that was run `with_plot`."""
