"""Rules on when a job is on: its shortest run and pause, and the order between two jobs."""

import numpy as np

from ...arrays import Ints
from ...model import Job
from ..problem.task import Task
from .linear import Linear
from .program import Program
from .terms import JobTerms


def add_minimum_times(program: Program, task: Task[Job], on: Linear) -> None:
    """Keep a job on for its shortest run after each start, and off for its shortest pause after each stop."""
    if not task.has_spells:
        return
    on_before = 0.0 if task.running_hours is None else 1.0
    change = on - on.previous(on_before)
    slots = np.arange(task.slots)
    may_change = (task.window.start <= slots) & (slots < task.window.stop)
    for events, ends, state in ((change, task.run_end, on), (change * -1.0, task.pause_end, 1.0 - on)):
        firsts = np.flatnonzero(may_change & (ends > slots + 1))
        covered, sources = _spells(firsts, np.minimum(ends[firsts], task.slots))
        if firsts.size:
            lasting = program.excess(events[firsts], 0.0, 1.0).scatter(task.slots, covered, sources)
            program.at_most(lasting[np.unique(covered)], state[np.unique(covered)])
    program.at_most(change[may_change & (task.run_end > task.window.stop)], 0.0)
    program.equal(on[: task.owed_slots], 1.0)


def add_order(program: Program, first: JobTerms, then: JobTerms) -> None:
    """Let one job be on only after another has run and ended."""
    first_on, then_on = first.on, then.on
    if first_on is None or then_on is None:
        raise ValueError("jobs in an order need to be on or off")
    handed_over = program.variables(len(first_on), upper=1.0)
    program.at_most(handed_over.previous(), handed_over)
    program.at_most(then_on, handed_over)
    program.at_most(first_on, 1.0 - handed_over)
    program.at_most(handed_over[-1:], first_on.sum())


def _spells(firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """List the slots of one spell after another, and the number of the spell that each belongs to."""
    spells = np.repeat(np.arange(len(firsts)), ends - firsts)
    return np.arange(len(spells)) + (ends - np.cumsum(ends - firsts))[spells], spells
