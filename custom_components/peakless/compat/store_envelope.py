"""Reads what `Store` wraps around a file's data, without `Store`.

`Store` raises on a file that is JSON but lacks a version or data, and rewrites one of another minor version as it loads
it. It has no way to look first. So this leans on the keys of its files, and on its default for the minor version.
"""

from dataclasses import dataclass
from pathlib import Path

from homeassistant.util.json import json_loads


@dataclass(frozen=True)
class StoreEnvelope:
    """The parts of a file, unchecked. One that is missing is None."""

    version: object = None
    minor_version: object = None
    data: object = None


def read_envelope(path: Path) -> StoreEnvelope:
    """Read a file, or raise an OSError, or a ValueError if it is not JSON."""
    stored = json_loads(path.read_bytes())
    if not isinstance(stored, dict):
        return StoreEnvelope()
    return StoreEnvelope(stored.get("version"), stored.get("minor_version", 1), stored.get("data"))
