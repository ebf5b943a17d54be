"""A child process that is killed when a call takes too much processor time, and gets no memory beyond a cap."""

import multiprocessing
import resource
import signal
import sys
import time
from contextlib import suppress
from math import ceil
from pathlib import Path

import pytest
from hypothesis import settings

deep = pytest.mark.skipif(settings.get_current_profile_name() != "deep", reason="needs HYPOTHESIS_PROFILE=deep")


class Capped:
    """All calls share a child for as long as it lives, since starting one takes longer than most of them."""

    def __init__(self):
        if sys.platform != "linux":
            pytest.skip("only Linux enforces a cap on memory")
        self._child = self._pipe = None

    def __call__(self, work, *arguments, megabytes=300, seconds=10):
        if self._child is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, other_end = context.Pipe()
            self._child = context.Process(target=_serve, args=(other_end,))
            self._child.start()
            other_end.close()
        self._pipe.send((megabytes, seconds, work, arguments))
        try:
            return self._pipe.recv()
        except EOFError:
            code = self.close()
        cause = f"took over {seconds} s of processor time" if code == -signal.SIGXCPU else "failed; see its stderr"
        pytest.fail(f"The child {cause}", pytrace=False)

    def close(self):
        if (child := self._child) is None:
            return None
        self._child = None
        self._pipe.close()
        child.join()
        return child.exitcode


def _serve(pipe):
    """The cap on memory counts from what the child has once it has imported the first work."""
    idle_bytes = 0
    _cap(resource.RLIMIT_CORE, 0)
    with suppress(EOFError):
        while True:
            megabytes, seconds, work, arguments = pipe.recv()
            idle_bytes = idle_bytes or int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
            _cap(resource.RLIMIT_AS, idle_bytes + megabytes * 10**6)
            _cap(resource.RLIMIT_CPU, ceil(time.process_time()) + seconds)
            pipe.send(work(*arguments))


def _cap(limit, value):
    resource.setrlimit(limit, (value, resource.getrlimit(limit)[1]))
