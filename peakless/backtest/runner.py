"""Runs the parts of a backtest in a process for each core."""

import multiprocessing
import os
import signal
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, BrokenExecutor, ProcessPoolExecutor, wait
from datetime import timedelta
from functools import partial
from multiprocessing.sharedctypes import Synchronized

from solver_core.model import MINUTE, Span
from solver_core.simulation import Part, RecordedHistory, Setup, Strategy, Tally, parts_of, run

from ..executors import WORKER_LOST, LostError
from .result import BacktestResult

EFFORT = {Strategy.PEAKLESS: 15, Strategy.WITHOUT_BATTERY: 5, Strategy.FORESIGHT: 2, Strategy.NONE: 0}
"""How long each takes, compared with the others. The longest go first, and the progress bar moves evenly."""
CALLED_OFF = -1

_done: "Synchronized[int]"
"""In a worker: the effort that all workers have made, or `CALLED_OFF`."""


def run_backtest(
    setup: Setup, history: RecordedHistory, period: Span, report: Callable[[int, int], None]
) -> BacktestResult:
    """Live through a period under each kind of control. `report` is told the effort made, and that in all."""
    parts = parts_of(setup, history, period)
    controls = [each for each in EFFORT if setup.battery or each is not Strategy.WITHOUT_BATTERY]
    total = (period.end - period.start) // MINUTE * sum(EFFORT[each] for each in controls)
    context = multiprocessing.get_context("spawn")
    done = context.Value("q", 0)
    workers = min(_cores(), len(parts) * len(controls))
    with ProcessPoolExecutor(workers, context, _begin_work, (done,)) as pool:
        try:
            futures = {each: [pool.submit(_work, part, each) for part in parts] for each in controls}
            waiting = {future for each in futures.values() for future in each}
            while waiting:
                finished, waiting = wait(waiting, 0.2, FIRST_EXCEPTION)
                for future in finished:
                    future.result()
                report(done.value, total)
        except BrokenExecutor:
            raise LostError(WORKER_LOST) from None
        finally:
            done.value = CALLED_OFF
            pool.shutdown(cancel_futures=True)
    tallies = {each: Tally.joined(future.result() for future in futures[each]) for each in Strategy if each in futures}
    return BacktestResult(setup, period, tallies)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _begin_work(done: "Synchronized[int]") -> None:
    global _done  # noqa: PLW0603 - a shared value can reach a worker only as it starts
    _done = done
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _work(part: Part, control: Strategy) -> Tally:
    _advance(0, timedelta())
    return run(part, control, partial(_advance, EFFORT[control]))


def _advance(effort: int, length: timedelta) -> None:
    if (parent := multiprocessing.parent_process()) and not parent.is_alive():
        os._exit(1)
    with _done.get_lock():
        if _done.value == CALLED_OFF:
            raise InterruptedError
        _done.value += length // MINUTE * effort
