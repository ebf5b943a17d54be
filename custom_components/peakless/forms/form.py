"""A form with collapsed sections. Its values are stored flat, so fields can move without a migration."""

from collections.abc import Collection, Mapping
from typing import Any

import probatio
from homeassistant.data_entry_flow import FlowHandler, section
from homeassistant.helpers import entity_registry as er

from ..const import DOMAIN
from .selectors import Fields, without

LINKS = {"page": f"/config/integrations/integration/{DOMAIN}"}
"""Placeholders for the texts that lead to where devices are added."""
OPEN_SECTIONS = ("connection",)
"""These ask what only the owner knows, so they are never collapsed."""


class Form:
    """The fields that everyone sees, and those for experts, by the name of their section."""

    def __init__(self, basic: Fields, **sections: Fields) -> None:
        self._basic, self._sections = basic, sections

    def schema(
        self, flow: FlowHandler[Any, Any, Any], values: Mapping[str, Any], wrong: Collection[str] = ()
    ) -> probatio.Schema:
        """Return the form, filled with stored or rejected values. A section that has a wrong field is open."""
        ours = [each.entity_id for each in er.async_get(flow.hass).entities.values() if each.platform == DOMAIN]
        sections = {
            probatio.Optional(name): section(
                probatio.Schema(without(fields, ours)),
                {"collapsed": name not in OPEN_SECTIONS and not any(key in fields for key in wrong)},
            )
            for name, fields in self._sections.items()
        }
        schema = probatio.Schema({**without(self._basic, ours), **sections})
        return flow.add_suggested_values_to_schema(schema, {**values, **dict.fromkeys(self._sections, values)})

    def values(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        """Return what was submitted, with the defaults of a section that was left out."""
        values = {key: value for key, value in user_input.items() if key not in self._sections}
        for name, fields in self._sections.items():
            values |= probatio.Schema(fields)(user_input.get(name, {}))
        return values

    def submitted(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return flat values as the frontend submits them, each in its section. What has no field is left out."""

        def among(fields: Fields) -> dict[str, Any]:
            return {key: value for key, value in values.items() if key in fields}

        return among(self._basic) | {name: among(fields) for name, fields in self._sections.items()}

    def fields(self) -> Fields:
        """Return all fields, whichever section has them."""
        return {key: field for fields in (self._basic, *self._sections.values()) for key, field in fields.items()}

    def selectors(self) -> dict[str, Any]:
        """Return each setting's selector, whichever section has it."""
        return {str(key): field for key, field in self.fields().items()}

    def placed(self, errors: Mapping[str, str]) -> dict[str, str]:
        """Put the error of a field in a section above that section and at the top of the form.

        The frontend shows no error inside a section, and does not scroll to one.
        """
        above = {name: errors[key] for name, fields in self._sections.items() for key in errors if key in fields}
        return {key if key in self._basic else "base": error for key, error in errors.items()} | above
