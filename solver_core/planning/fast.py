"""The `fast` method: the dynamic programme of chapter 5.3.1, swept over the jobs from up to three starts."""

from collections.abc import Iterator
from functools import partial

from .dispatch import resting, sketch
from .problem import Draft, Problem
from .sweeps import follow, improve, place_all
from .task import Placement

LARGEST_GUIDE = 100_000
"""With more slots than this in all the jobs' windows, a guide takes longer than it is worth."""


def solve_fast(problem: Problem) -> Draft:
    """Return a good draft, with no proof of how good. Batteries are still without their orders."""
    # Without a guide, the first jobs take the slots that the battery or a later job needs more, or too high a peak.
    is_alone = len(problem.tasks) + len(problem.batteries) <= 1 and not problem.site.peak_price
    is_huge = sum(len(task.window) for task in problem.tasks.values()) > LARGEST_GUIDE
    guide = None if is_alone or is_huge else sketch(problem, {})

    def is_good_enough(draft: Draft) -> bool:
        return guide is not None and problem.score(draft).is_near(problem.score(guide))

    best = None
    for start in _starts(problem, guide):
        draft = start if is_good_enough(start) else improve(problem, start)
        best = problem.better(best or draft, draft)
        if is_good_enough(best):
            break
    assert best is not None
    return best


def _starts(problem: Problem, guide: Draft | None) -> Iterator[Draft]:
    if guide is not None:
        yield place_all(problem, guide)
        if problem.batteries and (followed := follow(problem, guide, partial(sketch, problem))) is not None:
            yield followed
    yield place_all(problem, resting(problem, {name: Placement.of(task.slots) for name, task in problem.tasks.items()}))
