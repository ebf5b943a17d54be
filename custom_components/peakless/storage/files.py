"""The files in `.storage`, and their formats. A change that old files do not fit needs a migration."""

import errno
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryNotReady
from homeassistant.helpers.storage import Store
from homeassistant.util import dt as dt_util

from ..compat.store_envelope import StoreEnvelope, read_envelope
from ..const import DOMAIN
from .damage import LoadReport, Loss, async_report, async_withdraw, delete_copies, set_aside

VERSION = 1
EXHAUSTED = (errno.EMFILE, errno.ENFILE, errno.ENOMEM)
"""These errors pass, and say nothing about a file."""


@dataclass(frozen=True)
class Format:
    """One of a home's files: the end of its name, its version, and what is lost with it."""

    suffix: str
    minor_version: int
    holds: tuple[Loss, ...]


HOME = Format("", 4, (Loss.DEVICES, Loss.RELEASES, Loss.PEAKS))
PRICES = Format(".prices", 2, (Loss.PRICES,))
SUN = Format(".sun", 1, (Loss.SUN,))
JOURNAL = Format(".journal", 1, (Loss.JOURNAL,))
LEDGER = Format(".ledger", 1, (Loss.TOTALS,))
COMMUNITY = Format(".community", 2, (Loss.MARKET, Loss.READINGS))
FORMATS = (HOME, PRICES, SUN, JOURNAL, LEDGER, COMMUNITY)


class Handback(TypedDict):
    """The actions that put a device's settings back, with their variables."""

    name: str
    actions: list[Any]
    variables: dict[str, Any]


type Owed = dict[str, bool | Handback]
"""A position by switch, and a handback by subentry."""


class StoredHome(TypedDict):
    """What has to outlast a restart or a crash."""

    observe_only: bool
    appliances: dict[str, Any]
    """Each device's state, by subentry. The key is stored, so it keeps its name."""
    in_charge: Owed
    """What is under our control, and how it is released. This outlives a device's subentry."""
    to_release: Owed
    """What has not been released yet."""
    peaks: dict[str, Any]
    """The month's peaks, for a capacity tariff."""
    meter: dict[str, Any]
    """The verdict on the meter's sign, with the settings that it is about."""
    loads: dict[str, Any]
    """What each release adds to the connection, under the keys of `in_charge` and `to_release`."""
    anchors: dict[str, str]
    """The registry's id by entity id, which tells of an entity that is renamed while the home is not loaded."""


class StoredPrices(TypedDict):
    """The published prices of the last four weeks, without fee and VAT."""

    source: dict[str, Any]
    prices: dict[str, float]


class StoredWithExport(StoredPrices):
    """Where the source has export prices, they are stored in the same form."""

    export: NotRequired[StoredPrices]


class StoredFile(Store[Any]):
    """A file that is written through to the disk, and whose damage never stops the set-up.

    `Store` by itself sets aside only what is not JSON. It raises on other damage and on a later major version, and
    overwrites a later minor version.
    """

    def __init__(self, hass: HomeAssistant, entry_id: str, kind: Format) -> None:
        super().__init__(
            hass,
            VERSION,
            f"{DOMAIN}.{entry_id}{kind.suffix}",
            minor_version=kind.minor_version,
            atomic_writes=True,
            # The others may hold weeks of readings, and are made of values that never change.
            serialize_in_event_loop=kind is HOME,
        )
        self._kind = kind

    @asynccontextmanager
    async def async_reading(self) -> AsyncIterator[LoadReport]:
        """Yield what the file holds. If any of it is lost, keep the file and report that. The reader saves the rest."""
        run, path, found = self.hass.async_add_executor_job, Path(self.path), LoadReport()
        await run(self._inspect, path, found)
        kept = await run(set_aside, path, found, dt_util.utcnow()) if found.faults else None
        if not found.faults and not found.data:
            found.data = await self.async_load() or {}
        yield found
        if found.faults:
            async_report(self.hass, self.key, kept or await run(set_aside, path, found, dt_util.utcnow()), found)

    async def async_erase(self) -> None:
        """Delete the file, with what was set aside of it."""
        await self.async_remove()
        await self.hass.async_add_executor_job(delete_copies, Path(self.path))
        async_withdraw(self.hass, self.key)

    def _inspect(self, path: Path, found: LoadReport) -> None:
        """Check what `Store` takes for granted, and take the data of another minor version, which it would rewrite."""
        try:
            envelope = read_envelope(path)
        except FileNotFoundError:
            return
        except (OSError, ValueError) as error:
            if isinstance(error, OSError) and error.errno in EXHAUSTED:
                raise ConfigEntryNotReady(
                    translation_domain=DOMAIN,
                    translation_key="file_not_opened",
                    translation_placeholders={"file": self.key, "cause": str(error.strerror)},
                ) from error
            found.void(repr(error), *self._kind.holds)
            return
        match envelope:
            case StoreEnvelope(version=int(major)) if major > VERSION:
                found.void(f"its version is {major}", Loss.NEWER, *self._kind.holds)
            case StoreEnvelope(version=major, minor_version=int(minor), data=dict(data)) if major == VERSION:
                if minor != self.minor_version:
                    found.data = data
                if minor > self.minor_version:
                    found.lose(f"its version is {major}.{minor}", Loss.NEWER)
            case _:
                found.void("it lacks its version or its data", *self._kind.holds)
