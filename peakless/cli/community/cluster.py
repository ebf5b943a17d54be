"""A Dask cluster in place of the pool of processes, for the design of a tariff."""

import logging
import re
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import ExitStack, contextmanager
from typing import Any

from ...process_pool import WorkerLostError

CONNECT_SECONDS = 10.0
ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\da-fA-F:.]+\]):(?P<port>[0-9]{1,5})")


class ClusterError(Exception):
    """A cluster that cannot be used."""


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """Yield the workers of the Dask scheduler at an address such as tcp://10.0.0.5:8786."""
    if not (match := ADDRESS.fullmatch(address)) or not 0 < int(match["port"]) < 2**16:
        raise ClusterError(f"must be a scheduler's address such as tcp://HOST:8786, not {address!r}")
    try:
        import distributed  # noqa: PLC0415 - an extra
    except ImportError:
        raise ClusterError(
            'needs Dask; install Peakless with its extra, in a checkout: pip install ".[dask]"'
        ) from None
    # Each failure gets one message here, in place of Dask's tracebacks.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    with ExitStack() as stack:
        try:
            client = stack.enter_context(connect(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise ClusterError(f"no Dask scheduler can be reached at {address} ({error})") from None
        _check_workers(client, address)
        try:
            yield client.get_executor(pure=False)
        except (CancelledError, distributed.CancelledError, distributed.KilledWorker):
            raise WorkerLostError(f"the cluster at {address} was lost, or its workers keep failing") from None
        except Exception:
            if client.status == "running":
                raise
            raise WorkerLostError(f"the connection to the cluster at {address} was lost") from None


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise ClusterError(f"the scheduler at {address} has no workers") from None
    try:
        client.run(_load_simulator)
    except (ImportError, AttributeError) as error:
        raise ClusterError(f"every worker needs this release of Peakless installed ({error})") from None


def _load_simulator() -> None:
    import solver_core.community.pricing.shards  # noqa: F401, PLC0415 - on a worker
