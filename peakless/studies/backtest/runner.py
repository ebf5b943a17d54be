"""Runs the parts of a backtest in a process for each core."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, wait
from datetime import timedelta
from functools import partial
from multiprocessing.sharedctypes import Synchronized

from solver_core.model import MINUTE, Span
from solver_core.simulation import Part, RecordedHistory, Setup, Strategy, Tally, parts_of, run

from ...process_pool import SPAWN, cores, process_pool
from .result import BacktestResult

EFFORT = {Strategy.PEAKLESS: 15, Strategy.WITHOUT_BATTERY: 5, Strategy.FORESIGHT: 2, Strategy.NONE: 0}
"""Each strategy's relative run time. It weights the progress bar, and the slowest are started first."""

_done: "Synchronized[int]"
"""In a worker: the effort that all workers have made."""


def run_backtest(
    setup: Setup, history: RecordedHistory, period: Span, report: Callable[[int, int], None]
) -> BacktestResult:
    """Simulate a period under each strategy. `report` is called with the effort made so far, and the total."""
    parts = parts_of(setup, history, period)
    strategies = [each for each in EFFORT if setup.battery or each is not Strategy.WITHOUT_BATTERY]
    total = (period.end - period.start) // MINUTE * sum(EFFORT[each] for each in strategies)
    done = SPAWN.Value("q", 0)
    workers = min(cores(), len(parts) * len(strategies))
    with process_pool(workers, partial(_share_progress, done)) as pool:
        futures = {each: [pool.submit(_work, part, each) for part in parts] for each in strategies}
        waiting = {future for each in futures.values() for future in each}
        while waiting:
            finished, waiting = wait(waiting, 0.2, FIRST_EXCEPTION)
            for future in finished:
                future.result()
            # This does not take the lock, which a worker that has been killed may still hold.
            report(done.get_obj().value, total)
    tallies = {each: Tally.joined(future.result() for future in futures[each]) for each in Strategy if each in futures}
    return BacktestResult(setup, period, tallies)


def _share_progress(done: "Synchronized[int]") -> None:
    global _done  # noqa: PLW0603 - a shared value can reach a worker only as it starts
    _done = done


def _work(part: Part, control: Strategy) -> Tally:
    return run(part, control, partial(_advance, EFFORT[control]))


def _advance(effort: int, length: timedelta) -> None:
    with _done.get_lock():
        _done.value += length // MINUTE * effort
