"""Which setting of which form names which entity."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import ATTR_ENTITY_ID
from homeassistant.core import valid_entity_id
from homeassistant.helpers import config_validation as cv

from .. import const
from ..common.settings import devices_of
from ..const import METER_KEYS
from ..sources.entities import CONF_ENTITY
from ..sources.sensor import CONF_ENTITIES, CONF_EXPORT_ENTITIES

PRICES, OPTIONS = "prices", "options"
"""The home's own two forms. Each of the others goes by the id of its subentry."""

_NAMING = {*METER_KEYS, CONF_ENTITY, CONF_ENTITIES, CONF_EXPORT_ENTITIES}
"""The settings of the home's own two forms that name entities. Any setting of a device may."""
_READ_IN_TEMPLATE = re.compile(
    r"""\b(?:states|is_state|state_attr|is_state_attr|has_value)\(\s*['"](\w+\.\w+)['"]\s*[,)]"""
)


@dataclass(frozen=True)
class EntityUse:
    """An entity, and the key of the setting that names it."""

    setting: str
    entity_id: str
    is_scripted: bool
    """Whether it stands in an action or a template, and so has no field of its own."""


def uses_by_form(entry: ConfigEntry) -> dict[str, list[EntityUse]]:
    """Return the entities that the home and its devices are set up with."""
    own = {PRICES: entry.data[const.CONF_SOURCE_SETTINGS], OPTIONS: entry.options}
    uses = {form: _uses({key: each[key] for key in each if key in _NAMING}) for form, each in own.items()}
    return uses | {key: _uses(subentry.data) for key, subentry in devices_of(entry).items()}


def _uses(settings: Mapping[str, Any]) -> list[EntityUse]:
    uses = (
        EntityUse(setting, entity_id, is_scripted=entity_id not in cv.ensure_list(value))
        for setting, value in settings.items()
        for entity_id in _entities_in(value, is_named=True)
    )
    return list(dict.fromkeys(uses))


def _entities_in(value: Any, *, is_named: bool) -> Iterator[str]:
    """Yield the ids in a value that names entities, or else in the steps and templates that it holds."""
    if isinstance(value, Mapping):
        if value.get("enabled") is not False:
            for key, item in value.items():
                yield from _entities_in(item, is_named=key == ATTR_ENTITY_ID)
    elif isinstance(value, list):
        for item in value:
            yield from _entities_in(item, is_named=is_named)
    elif isinstance(value, str):
        if is_named and valid_entity_id(value):
            yield value
        else:
            yield from _READ_IN_TEMPLATE.findall(value)
