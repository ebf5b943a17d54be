"""Reads a form as the frontend does, so that a repair can submit it.

Home Assistant fills a schema in, but has nothing that reads one back. So this leans on how a section holds its fields,
and on `add_suggested_values_to_schema` leaving each value in its key's description.
"""

from typing import Any

import probatio
from homeassistant.data_entry_flow import section


def selectors_in(schema: probatio.Schema) -> dict[str, Any]:
    """Return each field's selector, whichever section has it."""
    selectors: dict[str, Any] = {}
    for key, field in schema.schema.items():
        if isinstance(field, section):
            selectors |= selectors_in(field.schema)
        else:
            selectors[str(key)] = field
    return selectors


def suggested_values(schema: probatio.Schema) -> dict[str, Any]:
    """Return what the frontend submits if nothing is changed."""
    values = {}
    for key, field in schema.schema.items():
        if isinstance(field, section):
            values[str(key)] = suggested_values(field.schema)
        elif (value := (key.description or {}).get("suggested_value")) is not None:
            values[str(key)] = value
    return values
