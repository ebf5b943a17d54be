"""The pool of worker processes for the backtest, the studies and the design of a tariff.

It is the standard library's, except that Ctrl-C, an error or the parent's death ends the workers at once.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from multiprocessing.connection import Connection
from typing import ParamSpec, TypeVar

USUAL_WORKERS = 8
SPAWN = multiprocessing.get_context("spawn")
"""Forking is unsafe in a process that has threads."""

P = ParamSpec("P")
R = TypeVar("R")


class WorkerLostError(Exception):
    """A worker went away in the middle of the work."""


def cores() -> int:
    """Return how many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def usual_workers() -> int:
    """Return one worker for each core, up to `USUAL_WORKERS`."""
    return min(cores(), USUAL_WORKERS)


@contextmanager
def process_pool(workers: int, initializer: Callable[[], None] | None = None) -> Iterator[Executor]:
    """Yield a pool whose workers each call `initializer` first. Raises WorkerLostError if one of them dies."""
    # Nothing is sent through this pipe. The workers watch it, and exit when the parent's end closes.
    workers_end, parents_end = SPAWN.Pipe(duplex=False)
    with workers_end, parents_end:
        pool = _Pool(workers, SPAWN, _start_worker, (workers_end, initializer))
        try:
            yield pool
            pool.shutdown(cancel_futures=True)
        except BrokenExecutor:
            raise WorkerLostError("a worker process was ended, perhaps for lack of memory") from None
        finally:
            # After an error the workers exit first, so that the shutdown does not wait for their tasks.
            parents_end.close()
            pool.shutdown(cancel_futures=True)


def pool_if_several(workers: int) -> AbstractContextManager[Executor | None]:
    """Return a pool, or None for a single worker, whose tasks are better run in this process."""
    return process_pool(workers) if workers > 1 else nullcontext()


class _Pool(ProcessPoolExecutor):
    """Keeps Ctrl-C from a worker that is still starting, which would print a traceback."""

    def submit(self, fn: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> Future[R]:
        if os.name != "posix":
            return super().submit(fn, *args, **kwargs)
        # Workers start here, and inherit the mask.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(fn, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _start_worker(pipe: Connection, initializer: Callable[[], None] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_when_closed, args=(pipe,), daemon=True).start()
    if initializer:
        initializer()


def _exit_when_closed(pipe: Connection) -> None:
    """Wait until the parent closes its end, which also happens when it is killed."""
    try:
        pipe.poll(None)
    finally:
        os._exit(1)
