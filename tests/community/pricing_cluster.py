"""Runs `peakless` with `--cluster` on a real Dask cluster, and refuses any socket that is not on loopback."""

import sys


def only_loopback(event, arguments):
    address = arguments[1] if event in ("socket.bind", "socket.connect", "socket.sendto") else None
    if isinstance(address, tuple) and address[0] != "127.0.0.1":
        print(f"OUTSIDE: {event} {address}", file=sys.stderr)  # noqa: T201
        raise RuntimeError(f"{address} is not on loopback")


# Each worker imports this module too.
sys.addaudithook(only_loopback)

if __name__ == "__main__":
    from distributed import LocalCluster

    from peakless.cli import app
    from peakless.cli.community import cluster as connecting

    workers, connecting.CONNECT_SECONDS = int(sys.argv[1]), 5 if int(sys.argv[1]) else 1
    # Without a host, Dask looks for its address by aiming at a public one. The scheduler always has a status server.
    with LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        status = app([*sys.argv[2:], "--cluster", cluster.scheduler_address], standalone_mode=False)
        print("tasks:", sum(each.state_counts["memory"] for each in cluster.scheduler.task_prefixes.values()))  # noqa: T201
    sys.exit(status)
