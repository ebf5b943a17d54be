"""Rules on when a job is on: its shortest run and pause, and the order between two jobs."""

import numpy as np

from ..arrays import Ints
from ..task import Task
from .flows import JobTerms
from .linear import Linear
from .program import Program


def add_minimum_times(program: Program, task: Task, on: Linear) -> None:
    """Keep a job on for its shortest run after each start, and off for its shortest pause after each stop."""
    if not task.has_spells:
        return
    starts = program.variables(task.slots, upper=(task.run_end <= task.window.stop).astype(float))
    stops = program.variables(task.slots, upper=1.0)
    program.equal(starts - stops, on - on.previous(float(task.running_hours is not None)))
    program.at_most(_lasting(starts, task.run_end), on)
    program.at_most(_lasting(stops, task.pause_end), 1.0 - on)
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


def _lasting(events: Linear, ends: Ints) -> Linear:
    """For each slot, add up the events whose spell covers it."""
    slots = len(events)
    covered = [np.arange(slot, min(end, slots)) for slot, end in enumerate(ends)]
    sources = np.repeat(np.arange(slots), [len(spell) for spell in covered])
    return events.scatter(slots, np.concatenate(covered), sources)
