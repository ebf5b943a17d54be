"""`peakless hub` as a process of its own."""

import asyncio
import re
import sys
from contextlib import asynccontextmanager, suppress

from peakless.release import CHECKOUT


@asynccontextmanager
async def hub_process(path, *options, port=0, launcher=("-m", "peakless"), cwd=CHECKOUT):
    """Yield the process and its address."""
    command = sys.executable, *launcher, "hub", "--database", path, "--port", str(port), *options
    with path.with_name("hub.log").open("a") as log:
        process = await asyncio.create_subprocess_exec(*command, cwd=cwd, stdout=asyncio.subprocess.PIPE, stderr=log)
    try:
        line = (await process.stdout.readline()).decode()
        assert "is listening on" in line, path.with_name("hub.log").read_text()
        yield process, re.search(r"http\S+", line)[0]
    finally:
        with suppress(ProcessLookupError):
            process.terminate()
        await process.communicate()
