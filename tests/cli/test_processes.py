"""The pool of processes that the backtest, the studies and the design of a tariff share."""

import multiprocessing
import os
import threading
import time
from multiprocessing.connection import wait

import pytest
from typer.testing import CliRunner

from peakless.cli import app
from peakless.process_pool import process_pool
from peakless.studies import STUDIES, base


def test_an_interruption_ends_the_workers_in_the_middle_of_their_tasks():
    others, threads = set(multiprocessing.active_children()), set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt), process_pool(2) as pool:  # noqa: PT012
        tasks = [pool.submit(time.sleep, 3600) for _ in range(2)]
        workers = set(multiprocessing.active_children()) - others
        while not all(task.running() for task in tasks):
            time.sleep(0.01)
        raise KeyboardInterrupt
    assert set(threading.enumerate()) <= threads
    # The limit only ends a test that hangs.
    assert [bool(wait([worker.sentinel], 60)) for worker in workers] == [True, True]


def test_a_study_that_loses_a_worker_says_so(monkeypatch):
    monkeypatch.setattr(base, "usual_workers", lambda: 2)
    monkeypatch.setitem(STUDIES, "scheduling", lambda options: options.map(os._exit, [1, 1]))
    result = CliRunner().invoke(app, ["study", "scheduling"])
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr == "peakless: a worker process was ended, perhaps for lack of memory\n"
