"""An integration that measures the Home Assistant that it runs in, on Linux: its event loop, and its memory."""

import asyncio
import gc
import os
import sys
from time import monotonic, process_time
from typing import Any

from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse, callback
from homeassistant.helpers.typing import ConfigType

BEAT_SECONDS = 0.1
OLDEST_GENERATION = 2


class Heartbeat:
    """Notes by how much each beat is late."""

    def __init__(self, schedstat: int, statm: int) -> None:
        self._schedstat, self._statm = schedstat, statm
        self._slips: list[float] = []
        self._net_slips: list[float] = []
        self._own_slips: list[float] = []
        self._collections = 0
        self._collected = 0.0
        self._collecting_since: float | None = None

    async def beat(self) -> None:
        """Go on for ever."""
        gc.callbacks.append(self._note_collection)
        while True:
            waited, worked, collected = self._waited(), process_time(), self._collecting()
            due = monotonic() + BEAT_SECONDS
            await asyncio.sleep(BEAT_SECONDS)
            slip, collected = monotonic() - due, self._collecting() - collected
            self._slips.append(slip)
            self._net_slips.append(slip - collected)
            # On a busy machine, the loop waits for a core, or for the lock of a thread that waits for one.
            self._own_slips.append(min(slip - (self._waited() - waited), process_time() - worked) - collected)

    @callback
    def read(self, call: ServiceCall) -> dict[str, Any]:
        """Return the worst since the last call, and the memory now."""
        reading = {
            "beats": len(self._slips),
            "slip": max(self._slips, default=0.0),
            "net_slip": max(self._net_slips, default=0.0),
            "own_slip": max(self._own_slips, default=0.0),
            "collections": self._collections,
            "megabytes": int(os.pread(self._statm, 100, 0).split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6,
            "packages": sorted({name.partition(".")[0] for name in list(sys.modules)}),
        }
        self._slips, self._net_slips, self._own_slips, self._collections = [], [], [], 0
        return reading

    def _waited(self) -> float:
        """Return the seconds for which the loop's thread has been ready to run, and had no core."""
        return int(os.pread(self._schedstat, 100, 0).split()[1]) / 1e9

    def _collecting(self) -> float:
        """Return the seconds that full collections have taken. The loop may go on before another thread ends one."""
        return self._collected + (0 if self._collecting_since is None else monotonic() - self._collecting_since)

    def _note_collection(self, phase: str, info: dict[str, int]) -> None:
        if info["generation"] == OLDEST_GENERATION:
            self._collected, self._collecting_since = self._collecting(), monotonic() if phase == "start" else None
            self._collections += phase == "start"


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Start the heartbeat, and offer the actions `probe.read` and `probe.collect`."""
    heartbeat = Heartbeat(os.open("/proc/thread-self/schedstat", os.O_RDONLY), os.open("/proc/self/statm", os.O_RDONLY))
    hass.async_create_background_task(heartbeat.beat(), "heartbeat")
    hass.services.async_register("probe", "read", heartbeat.read, supports_response=SupportsResponse.ONLY)
    hass.services.async_register("probe", "collect", _collect)
    return True


def _collect(call: ServiceCall) -> None:
    gc.collect()
