"""A form with a collapsed section. Its values are stored flat, so fields can move without a migration."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import probatio
from homeassistant.data_entry_flow import FlowHandler, section

from ..selectors import Fields

ADVANCED = "advanced"


@dataclass(frozen=True)
class Form:
    """The fields that everyone sees, and those for experts."""

    basic: Fields
    advanced: Fields

    def schema(self, flow: FlowHandler[Any, Any, Any], values: Mapping[str, Any]) -> probatio.Schema:
        """Return the form, filled with stored or rejected values."""
        expert = section(probatio.Schema(self.advanced), {"collapsed": True})
        schema = probatio.Schema({**self.basic, probatio.Optional(ADVANCED): expert})
        return flow.add_suggested_values_to_schema(schema, {**values, ADVANCED: values})

    def values(self, user_input: Mapping[str, Any]) -> dict[str, Any]:
        """Return what was submitted, with the section's defaults if it was left out."""
        basic = {key: value for key, value in user_input.items() if key != ADVANCED}
        return {**basic, **probatio.Schema(self.advanced)(user_input.get(ADVANCED, {}))}
