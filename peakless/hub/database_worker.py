"""The server's way to the database: one thread, and one write to the disk for all readings that wait."""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from functools import partial
from typing import Concatenate, ParamSpec, TypeVar

from solver_core.market.messages import Reading

from .database import Database
from .ledger import record_readings

P = ParamSpec("P")
T = TypeVar("T")

Clock = Callable[[], datetime]


class DatabaseWorker:
    """Runs all database calls in one thread, so that the event loop never waits for the disk."""

    def __init__(self, database: Database, clock: Clock) -> None:
        self._database, self._clock = database, clock
        self._thread = ThreadPoolExecutor(1, "ledger")
        self._waiting: list[tuple[int, Reading]] = []
        self._next: asyncio.Task[None] | None = None
        self._turn = asyncio.Lock()

    async def do(self, work: Callable[Concatenate[Database, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Call a function with the database."""
        call = partial(work, self._database, *args, **kwargs)
        return await asyncio.get_running_loop().run_in_executor(self._thread, call)

    async def store(self, member: int, readings: Sequence[Reading]) -> None:
        """Return once these readings are on the disk."""
        self._waiting += [(member, reading) for reading in readings]
        self._next = self._next or asyncio.create_task(self._write())
        await asyncio.shield(self._next)

    async def close(self) -> None:
        """Finish what has been begun."""
        if self._next:
            await asyncio.wait([self._next])
        await asyncio.to_thread(self._thread.shutdown)

    async def _write(self) -> None:
        await asyncio.sleep(0)
        async with self._turn:
            readings, self._waiting, self._next = self._waiting, [], None
            await self.do(record_readings, readings, self._clock())
