"""Diving: from a solution of the relaxation to a whole one, by deciding a little and solving again.

The relaxation makes up for each decision with all that is still open, so rounding errors do not pile up. A dive
knows nothing of the kinds of job. It sees binaries and disjunctions.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import sqrt
from typing import Protocol

import numpy as np

from ...arrays import Floats, Ints, Mask
from ..milp.disjunction import NOISE, Condition, Disjunction
from ..milp.highs import Node, Relaxation

WHOLE = NOISE / 10
"""A binary that is this near to 0 or 1 counts as whole."""
MOSTLY_ON = 0.6
"""All binaries above this are rounded up together, if that costs little."""
BEARABLE = 10
"""A fraction that has moved to another slot is chased on only while rounding it up costs over this many small costs."""
MOST_ALTERNATIVES = 4


class Decision(Protocol):
    """An open question of a solution."""

    @property
    def likeliest(self) -> list[Condition]:
        """The answer that is most likely to be the best."""

    def take(self, relaxation: Relaxation, node: Node, small_cost: float) -> Node | None:
        """Return the solution after the best answer, or after the first that costs less than `small_cost`."""


def dive(
    relaxation: Relaxation, node: Node | None, open_decisions: Callable[[Node], Sequence[Decision]], small_cost: float
) -> Node | None:
    """Take decisions until a solution leaves none open. Return None at a dead end.

    Most likeliest answers cost little, so many are tried at once. The batch is halved while it costs more, and doubled
    again after a success.
    """
    batch = len(relaxation.bounds.lower)
    while node is not None and (decisions := open_decisions(node)):
        after, batch = _step(relaxation, node, decisions[:batch], small_cost)
        # Rounding errors can leave a question open that the bounds have already answered.
        if after is not None and after.bounds.equals(node.bounds):
            return None
        node = after
    return node


def _step(
    relaxation: Relaxation, node: Node, decisions: Sequence[Decision], small_cost: float
) -> tuple[Node | None, int]:
    """Take as many of the first decisions as cost little together. Return the solution and the next batch's size."""
    batch = len(decisions)
    while batch > 1:
        tried = relaxation.solve(node.bounds.narrowed(each for one in decisions[:batch] for each in one.likeliest))
        if tried is not None and tried.score.is_within(node.score, small_cost * sqrt(batch)):
            return tried, 2 * batch
        batch //= 2
    return decisions[0].take(relaxation, node, small_cost), 2


@dataclass(frozen=True)
class Rounding:
    """Whether a binary that is partly on is on or off. `siblings` are all binaries of its job."""

    column: int
    siblings: Ints

    @property
    def likeliest(self) -> list[Condition]:
        """On, since that settles a part of the job for good."""
        return [Condition(self.column, -1.0, 1.0)]

    def take(self, relaxation: Relaxation, node: Node, small_cost: float) -> Node | None:
        """Round up here, or where the fraction goes if it is rounded down, whichever is cheapest.

        Rounding down seems nearly free, but mostly just moves the fraction to another slot. So it is chased, and only
        solutions that are rid of it are compared.
        """
        start, column, best, accepted_cost = node.score, self.column, None, small_cost
        while True:
            best = _better(best, relaxation.solve(node.bounds.narrowed([Condition(column, -1.0, 1.0)])))
            if best is not None and best.score.is_within(start, accepted_cost):
                return best
            down = relaxation.solve(node.bounds.narrowed([Condition(column, 1.0, 0.0)]))
            if down is None or _better(best, down) is best:
                return best
            risen = np.where(_is_fractional(down.x[self.siblings]), (down.x - node.x)[self.siblings], 0.0)
            if risen.max() < WHOLE:
                return down
            node, column, accepted_cost = down, int(self.siblings[risen.argmax()]), BEARABLE * small_cost


@dataclass(frozen=True)
class Choice:
    """Which alternative of a disjunction holds in one slot. The nearest come first."""

    alternatives: list[list[Condition]]

    @property
    def likeliest(self) -> list[Condition]:
        """The alternative that the solution is nearest to."""
        return self.alternatives[0]

    def take(self, relaxation: Relaxation, node: Node, small_cost: float) -> Node | None:
        """Try one alternative after another."""
        best = None
        for conditions in self.alternatives:
            best = _better(best, relaxation.solve(node.bounds.narrowed(conditions)))
            if best is not None and best.score.is_within(node.score, small_cost):
                break
        return best


def roundings(binaries_by_job: Iterable[Ints], x: Floats) -> Sequence[Decision]:
    """Return the binaries that are mostly on, and for a job with none its largest fraction. The largest come first."""
    decisions = []
    for siblings in binaries_by_job:
        fractional = siblings[_is_fractional(x[siblings])]
        if not fractional.size:
            continue
        columns = fractional[x[fractional] >= MOSTLY_ON].tolist()
        if not columns:
            columns = [int(fractional[x[fractional].argmax()])]
        decisions += [Rounding(column, siblings) for column in columns]
    return sorted(decisions, key=lambda each: -x[each.column])


def broken_rules(disjunctions: Iterable[Disjunction], node: Node, slots: Mask | bool = True) -> Sequence[Decision]:
    """Return a choice for each of some slots that breaks a disjunction."""
    for disjunction in disjunctions:
        broken = np.flatnonzero(disjunction.broken(node.x) & slots).tolist()
        if broken:
            # One rule at a time, since the nearest alternatives of two may contradict each other.
            return [_choice(disjunction, slot, node) for slot in broken]
    return []


def _choice(disjunction: Disjunction, slot: int, node: Node) -> Choice:
    nearest_first = disjunction.violations(node.x, slot).argsort(kind="stable").tolist()
    alternatives = [disjunction.conditions(slot, each) for each in nearest_first]
    possible = {frozenset(each): each for each in alternatives if node.bounds.allows(each)}
    # With none that is possible, the nearest leads to the dead end that this is.
    return Choice(list(possible.values())[:MOST_ALTERNATIVES] or alternatives[:1])


def _is_fractional(values: Floats) -> Mask:
    return np.abs(values - 0.5) < 0.5 - WHOLE


def _better(node: Node | None, rival: Node | None) -> Node | None:
    if node is None or (rival is not None and rival.score.beats(node.score)):
        return rival
    return node
