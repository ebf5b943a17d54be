"""What becomes of a stored file that cannot be read whole: the rest is used, the file is kept, and a repair tells."""

import logging
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Any

import probatio
from homeassistant.core import HomeAssistant, callback

from ..common.issues import SET_ASIDE, Issue, async_set_issue
from ..common.words import say
from .codec import checked

_LOGGER = logging.getLogger(__name__)

DAMAGE = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError, probatio.Invalid)
"""What reading or using a wrong value raises."""
DAMAGED, NEWER = "damaged", "newer"


class Loss(StrEnum):
    """A part of what is stored, as the repair names it."""

    DEVICE = "device"
    DEVICES = "devices"
    OBSERVE_ONLY = "observe_only"
    RELEASES = "releases"
    PEAKS = "peaks"
    RENAMES = "renames"
    PRICES = "prices"
    SUN = "sun"
    JOURNAL = "journal"
    TOTALS = "totals"
    BASELINE = "baseline"
    MARKET = "market"
    READINGS = "readings"
    NEWER = "newer"


@dataclass
class LoadReport:
    """A file's data while it is being read, and which parts of it could not be."""

    data: dict[str, Any] = field(default_factory=dict)
    faults: dict[tuple[Loss, str], str] = field(default_factory=dict)
    """The first cause of each loss, by its kind and the name of its device."""
    is_void: bool = False
    """Whether nothing in the file is of any use."""

    @property
    def is_newer(self) -> bool:
        """Whether a later version of Peakless has written the file."""
        return (Loss.NEWER, "") in self.faults

    def lose(self, cause: str, loss: Loss, name: str = "") -> None:
        """Note a loss."""
        self.faults.setdefault((loss, name), cause)

    def void(self, cause: str, *losses: Loss) -> None:
        """Note that the whole file is lost."""
        self.is_void = True
        for loss in losses:
            self.lose(cause, loss)

    @contextmanager
    def part(self, loss: Loss, name: str = "") -> Iterator[None]:
        """Read a part. If it is damaged, note that and go on after the block."""
        try:
            yield
        except DAMAGE as error:
            self.lose(repr(error), loss, name)

    def records[T](self, loss: Loss, data: object, read: Callable[[str, Any], T]) -> dict[str, T]:
        """Read the records of an object by their key and value, without those that are damaged."""
        sound = {}
        with self.part(loss):
            for key, record in checked(dict, data).items():
                with self.part(loss):
                    sound[key] = read(key, record)
        return sound


def set_aside(path: Path, found: LoadReport, now: datetime) -> Path:
    """Keep a file under another name, and return where it is. One that is still of use stays in its place too."""
    aside = path.with_name(f"{path.name}.{NEWER if found.is_newer else DAMAGED}.{now:%Y%m%dT%H%M%S.%fZ}")
    # A full disk has no room for a copy, so moving the file is the second choice.
    ways = (Path.rename,) if found.is_void else (shutil.copy2, Path.replace)
    for keep in ways:
        try:
            keep(path, aside)
        except OSError as error:
            _LOGGER.warning("%s could not be set aside: %s", path, error)
        else:
            return aside
    return path


def delete_copies(path: Path) -> None:
    """Delete what was set aside of a file."""
    for word in (DAMAGED, NEWER):
        for each in path.parent.glob(f"{path.name}.{word}.*"):
            with suppress(OSError):
                each.unlink()


@callback
def async_report(hass: HomeAssistant, key: str, kept: Path, found: LoadReport) -> None:
    """Say what is lost, and where its file is."""
    causes = "; ".join(f"{name or loss}: {cause:.200}" for (loss, name), cause in found.faults.items())
    state = "from a newer version" if found.is_newer else "damaged"
    _LOGGER.warning("The file %s is %s, and is kept as %s (%s)", key, state, kept, causes)
    lost = "\n".join(f"- {say(hass, f'lost.{loss}', name=name)}" for loss, name in found.faults)
    issue = Issue.FILE_NEWER if found.is_newer else Issue.FILE_DAMAGED
    async_set_issue(hass, issue, key, active=True, file=key, path=str(kept), lost=lost)


@callback
def async_withdraw(hass: HomeAssistant, key: str) -> None:
    """Withdraw the repairs for a file."""
    for issue in SET_ASIDE:
        async_set_issue(hass, issue, key, active=False)
