"""A form with collapsed sections. Its values are stored flat, so fields can move without a migration."""

from collections.abc import Mapping
from typing import Any

import probatio
from homeassistant.data_entry_flow import FlowHandler, section

from ..selectors import Fields


class Form:
    """The fields that everyone sees, and those for experts, by the name of their section."""

    def __init__(self, basic: Fields, **sections: Fields) -> None:
        self._basic, self._sections = basic, {name: probatio.Schema(fields) for name, fields in sections.items()}

    def schema(self, flow: FlowHandler[Any, Any, Any], values: Mapping[str, Any]) -> probatio.Schema:
        """Return the form, filled with stored or rejected values."""
        sections = {
            probatio.Optional(name): section(each, {"collapsed": True}) for name, each in self._sections.items()
        }
        schema = probatio.Schema({**self._basic, **sections})
        return flow.add_suggested_values_to_schema(schema, {**values, **dict.fromkeys(self._sections, values)})

    def values(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        """Return what was submitted, with the defaults of a section that was left out."""
        values = {key: value for key, value in user_input.items() if key not in self._sections}
        for name, schema in self._sections.items():
            values |= schema(user_input.get(name, {}))
        return values

    def placed(self, errors: Mapping[str, str]) -> dict[str, str]:
        """Move the error of a field in a section to the top of the form, where it is seen."""
        return {key if key in self._basic else "base": error for key, error in errors.items()}
