"""Copies the blueprints beside this file into the owner's own folder, since HACS installs only the integration.

The copies are the owner's. One that they have edited or deleted stays so, and all stay when Peakless is removed.
"""

import logging
from hashlib import sha256
from pathlib import Path

from homeassistant.const import SERVICE_RELOAD, STATE_UNAVAILABLE
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.json import save_json
from homeassistant.util.file import write_utf8_file
from homeassistant.util.json import JsonObjectType, load_json_object

from ..const import DOMAIN

_LOGGER = logging.getLogger(__name__)

AUTOMATION = "automation"
SHIPPED = Path(__file__).parent
RECORD = ".installed.json"
"""The checksum of each file as it was written. It lies among them, so deleting the folder brings them all back."""


async def async_install_blueprints(hass: HomeAssistant) -> None:
    """Add new blueprints and update untouched ones.

    Call this after the start: Home Assistant adds its own examples only if it finds no folder of blueprints.
    """
    if AUTOMATION not in hass.config.components:
        return
    folder = Path(hass.config.path("blueprints", AUTOMATION, DOMAIN))
    try:
        added, updated = await hass.async_add_executor_job(_install, folder)
        # An automation that has not found its blueprint is unavailable.
        may_wait = any(state.state == STATE_UNAVAILABLE for state in hass.states.async_all(AUTOMATION))
        if updated or (added and may_wait):
            await hass.services.async_call(AUTOMATION, SERVICE_RELOAD, blocking=True)
    except (OSError, HomeAssistantError) as error:
        _LOGGER.warning("The blueprints in %s could not be brought up to date: %s", folder, error)


def _install(folder: Path) -> tuple[bool, bool]:
    """Return whether a file was added, and whether one was updated."""
    folder.mkdir(parents=True, exist_ok=True)
    before = _read_record(folder / RECORD)
    record, added, updated = dict(before), False, False
    for source in sorted(SHIPPED.glob("*.yaml")):
        copy, text = folder / source.name, source.read_text(encoding="utf-8")
        shipped = _checksum(text.encode())
        found = _checksum(copy.read_bytes()) if copy.exists() else None
        if found != shipped:
            if found != record.get(source.name):
                # Its owner has edited or deleted it.
                continue
            write_utf8_file(str(copy), text)
            if found is None:
                added = True
            else:
                updated = True
        record[source.name] = shipped
    if record != before:
        save_json(str(folder / RECORD), record)
    return added, updated


def _read_record(path: Path) -> JsonObjectType:
    try:
        return load_json_object(path)
    except HomeAssistantError:
        # Without it, any file that differs counts as edited.
        return {}


def _checksum(content: bytes) -> str:
    return sha256(content).hexdigest()
