"""A config entry that Home Assistant does not know of, for checking devices before the home exists.

Only the config entries' manager is meant to make one. So this leans on the constructor, and on a subentry keeping the
id that it is given, as it does when it is loaded from storage.
"""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

from homeassistant.config_entries import SOURCE_USER, ConfigEntry, ConfigSubentry

from ..const import DOMAIN, MINOR_VERSION


def draft_entry(data: Mapping[str, Any], options: Mapping[str, Any], devices: Iterable[ConfigSubentry]) -> ConfigEntry:
    """Return the entry that a home would have with these settings and devices."""
    return ConfigEntry(
        data=data,
        discovery_keys=MappingProxyType({}),
        domain=DOMAIN,
        minor_version=MINOR_VERSION,
        options=options,
        source=SOURCE_USER,
        subentries_data=[device.as_dict() for device in devices],
        title="",
        unique_id=None,
        version=1,
    )
