"""Where a long calculation's tasks run: in this process, in several, or on a Dask cluster."""

import logging
import multiprocessing
import os
import re
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from multiprocessing.connection import Connection
from typing import Any, ParamSpec, TypeVar

USUAL_WORKERS = 8
CONNECT_SECONDS = 10.0
WORKER_LOST = "a worker process was ended, perhaps for lack of memory"
ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:.]+\]):(?P<port>[0-9]{1,5})")

P = ParamSpec("P")
R = TypeVar("R")


class UnavailableError(Exception):
    """A cluster that cannot be used."""


class LostError(Exception):
    """Workers that went away in the middle of the work."""


def usual_workers() -> int:
    """Return one for each core, up to a few."""
    return min(os.cpu_count() or 1, USUAL_WORKERS)


@contextmanager
def processes(workers: int) -> Iterator[Executor | None]:
    """Yield a pool of processes, or None for one worker, which is best left to be this process.

    An error or Ctrl-C ends the workers at once, in the middle of their tasks.
    """
    if workers == 1:
        yield None
        return
    # Forking is unsafe beside threads.
    context = multiprocessing.get_context("spawn")
    lifeline, own_end = context.Pipe(duplex=False)
    with lifeline, own_end:
        pool = _Pool(workers, context, _begin_work, (lifeline,))
        try:
            yield pool
            pool.shutdown(cancel_futures=True)
        except BrokenExecutor:
            raise LostError(WORKER_LOST) from None
        finally:
            # This ends the workers, so that the wait for the pool's threads is short.
            own_end.close()
            pool.shutdown(cancel_futures=True)


class _Pool(ProcessPoolExecutor):
    """Ctrl-C is for the parent alone, even while a worker is still starting."""

    def submit(self, fn: Callable[P, R], /, *args: P.args, **kwargs: P.kwargs) -> Future[R]:
        if os.name != "posix":
            return super().submit(fn, *args, **kwargs)
        # Workers start here, and inherit the mask.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(fn, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _begin_work(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(lifeline,), daemon=True).start()


def _end_with(lifeline: Connection) -> None:
    """Wait until the parent closes its end, which also happens when it is killed."""
    try:
        lifeline.poll(None)
    finally:
        os._exit(1)


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Yield the workers of the Dask scheduler at an address such as tcp://10.0.0.5:8786."""
    if not (match := ADDRESS.fullmatch(address)) or not 0 < int(match["port"]) < 2**16:
        raise UnavailableError(f"must be a scheduler's address such as tcp://HOST:8786, not {address!r}")
    try:
        import distributed  # noqa: PLC0415 - an extra
    except ImportError:
        raise UnavailableError(
            'needs Dask; install Peakless with its extra, in a checkout: pip install ".[dask]"'
        ) from None
    # Each failure gets one message here, in place of Dask's tracebacks.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    with ExitStack() as stack:
        try:
            client = stack.enter_context(connect(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise UnavailableError(f"no Dask scheduler can be reached at {address} ({error})") from None
        _check_workers(client, address)
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, distributed.CancelledError, distributed.KilledWorker):
            raise LostError(f"the cluster at {address} was lost, or its workers keep failing") from None
        except Exception:
            if client.status == "running":
                raise
            raise LostError(f"the connection to the cluster at {address} was lost") from None


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise UnavailableError(f"the scheduler at {address} has no workers") from None
    try:
        client.run(_load_simulator)
    except (ImportError, AttributeError) as error:
        raise UnavailableError(f"every worker needs this release of Peakless installed ({error})") from None


def _load_simulator() -> None:
    import solver_core.community.pricing.shards  # noqa: F401, PLC0415 - on a worker
