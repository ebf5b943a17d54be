"""The home's options."""

from typing import Any

import probatio
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import UnitOfPower, UnitOfTime

from ..const import CONF_BASE_LOAD, CONF_IMPORT_LIMIT, CONF_METHOD, CONF_OVERRIDE, CONF_TIME_LIMIT, DEFAULT_OPTIONS
from ..selectors import choice, number
from ..solver_core import Method
from .form import Form


def _with_default(key: str) -> probatio.Required:
    return probatio.Required(key, default=DEFAULT_OPTIONS[key])


FORM = Form(
    basic={
        probatio.Optional(CONF_IMPORT_LIMIT): number(0.1, 1000, UnitOfPower.KILO_WATT),
        _with_default(CONF_BASE_LOAD): number(0, 100, UnitOfPower.KILO_WATT),
        _with_default(CONF_OVERRIDE): number(5, 1440, UnitOfTime.MINUTES, 1),
    },
    advanced={
        _with_default(CONF_METHOD): choice(CONF_METHOD, [method.value for method in Method]),
        _with_default(CONF_TIME_LIMIT): number(1, 30, UnitOfTime.SECONDS, 1),
    },
)


class HomeOptionsFlow(OptionsFlow):
    """The connection, overrides and the method."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show and take the one form."""
        values, errors = dict(self.config_entry.options), {}
        if user_input is not None:
            values = FORM.values(user_input)
            if values.get(CONF_IMPORT_LIMIT, float("inf")) > values[CONF_BASE_LOAD]:
                return self.async_create_entry(data=values)
            errors[CONF_IMPORT_LIMIT] = "limit_below_base_load"
        return self.async_show_form(step_id="init", data_schema=FORM.schema(self, values), errors=errors)
