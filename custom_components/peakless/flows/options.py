"""The home's options."""

from collections.abc import Mapping
from itertools import pairwise
from math import inf
from typing import Any

import probatio
from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.config_entries import ConfigFlowResult, OptionsFlow
from homeassistant.const import (
    CONF_CURRENCY,
    WEEKDAYS,
    UnitOfElectricCurrent,
    UnitOfElectricPotential,
    UnitOfPower,
    UnitOfTime,
)
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import selector

from .. import const
from ..devices.hardware import measures_power
from ..energy_dashboard import async_meter_values
from ..meter import METER_KEYS, measures_current
from ..selectors import choice, entity, number, several
from ..settings import MONTHS, NO_RULE, PEAK_RULES, THREE_HOURS, WINDOW
from ..solver_core import Method
from .appliance import FLAG, POWER_SENSOR, TIME
from .form import Form

MOST_STEPS = 30
_KW = UnitOfPower.KILO_WATT


def _with_default(key: str) -> probatio.Required:
    return probatio.Required(key, default=const.DEFAULT_OPTIONS[key])


def _form(currency: str) -> Form:
    phase_sensor = entity("sensor", [SensorDeviceClass.CURRENT, SensorDeviceClass.POWER])
    steps = selector.ObjectSelectorConfig(
        multiple=True,
        label_field="up_to_kw",
        description_field="price",
        translation_key=const.CONF_PEAK_STEPS,
        fields={
            "up_to_kw": {"required": True, "selector": number(0, 1000, _KW)},
            "price": {"required": True, "selector": number(0, 100_000, currency)},
        },
    )
    return Form(
        {
            probatio.Optional(const.CONF_METER): POWER_SENSOR,
            probatio.Optional(const.CONF_IMPORT_LIMIT): number(0.1, 1000, _KW),
            _with_default(const.CONF_BASE_LOAD): number(0, 100, _KW),
            _with_default(const.CONF_OVERRIDE): number(5, 1440, UnitOfTime.MINUTES, 1),
        },
        connection={
            probatio.Optional(const.CONF_FUSE): number(6, 400, UnitOfElectricCurrent.AMPERE),
            _with_default(const.CONF_PHASES): choice(const.CONF_PHASES, ["1", "3"]),
            _with_default(const.CONF_VOLTAGE): number(100, 280, UnitOfElectricPotential.VOLT),
            **{probatio.Optional(key): phase_sensor for key in const.CONF_PHASE_METERS},
            probatio.Optional(const.CONF_EXPORT_LIMIT): number(0, 1000, _KW),
            _with_default(const.CONF_METER_INVERTED): FLAG,
            probatio.Optional(const.CONF_EXPORT_METER): POWER_SENSOR,
            _with_default(const.CONF_METER_LAG): number(1, 120, UnitOfTime.SECONDS, 1),
        },
        capacity={
            _with_default(const.CONF_PEAK_RULE): choice(const.CONF_PEAK_RULE, PEAK_RULES),
            _with_default(const.CONF_PEAK_FREE): number(0, 1000, _KW),
            probatio.Optional(const.CONF_PEAK_PRICE): number(0, 1e5, f"{currency}/kW"),
            probatio.Optional(const.CONF_PEAK_STEPS): selector.ObjectSelector(steps),
            _with_default(const.CONF_PEAK_MINUTES): choice(const.CONF_PEAK_MINUTES, ["15", "30", "60"]),
            probatio.Optional(const.CONF_PEAK_OPENS): TIME,
            probatio.Optional(const.CONF_PEAK_CLOSES): TIME,
            probatio.Optional(const.CONF_PEAK_DAYS): several(const.CONF_PEAK_DAYS, WEEKDAYS),
            probatio.Optional(const.CONF_PEAK_MONTHS): several(const.CONF_PEAK_MONTHS, MONTHS),
        },
        advanced={
            _with_default(const.CONF_METHOD): choice(const.CONF_METHOD, [method.value for method in Method]),
            _with_default(const.CONF_TIME_LIMIT): number(1, 30, UnitOfTime.SECONDS, 1),
        },
    )


class HomeOptionsFlow(OptionsFlow):
    """The connection, its capacity tariff, overrides and the method."""

    async def async_step_init(self, user_input: dict[str, Any] | None = None) -> ConfigFlowResult:
        """Show and take the one form."""
        form, errors = _form(self.config_entry.data[CONF_CURRENCY]), {}
        values = {**await async_meter_values(self.hass), **self.config_entry.options}
        if user_input is not None:
            values = form.values(user_input)
            for key in values.keys() & {const.CONF_PEAK_OPENS, const.CONF_PEAK_CLOSES}:
                values[key] = cv.time(values[key]).isoformat()
            errors = meter_errors(self.hass, values) or _limit_errors(values) or _capacity_errors(values)
            if not errors:
                return self.async_create_entry(data=values)
        return self.async_show_form(
            step_id="init", data_schema=form.schema(self, values, errors), errors=form.placed(errors)
        )


def meter_errors(hass: HomeAssistant, values: Mapping[str, Any]) -> dict[str, str]:
    """Return what is wrong with the meter's sensors."""
    keys = [key for key in METER_KEYS if key in values]
    for key in keys:
        state = hass.states.get(values[key])
        if state is None or not (measures_power(state) or (key in const.CONF_PHASE_METERS and measures_current(state))):
            return {key: "not_meter"}
        if (registered := er.async_get(hass).async_get(values[key])) and registered.platform == const.DOMAIN:
            return {key: "meter_is_ours"}
    return {"base": "meter_twice"} if len({values[key] for key in keys}) < len(keys) else {}


def _limit_errors(values: Mapping[str, Any]) -> dict[str, str]:
    fuses_kw = values.get(const.CONF_FUSE, inf) * values[const.CONF_VOLTAGE] * int(values[const.CONF_PHASES]) / 1000
    if min(values.get(const.CONF_IMPORT_LIMIT, inf), fuses_kw) <= values[const.CONF_BASE_LOAD]:
        return {const.CONF_IMPORT_LIMIT: "limit_below_base_load"}
    if values.keys() & METER_KEYS and const.CONF_METER not in values:
        return {const.CONF_METER: "needs_meter"}
    phases = [key for key in const.CONF_PHASE_METERS if key in values]
    if phases and const.CONF_FUSE not in values:
        return {const.CONF_FUSE: "needs_fuse"}
    return (
        {const.CONF_PHASES: "too_many_phases"}
        if set(phases) - set(const.CONF_PHASE_METERS[: int(values[const.CONF_PHASES])])
        else {}
    )


def _capacity_errors(values: Mapping[str, Any]) -> dict[str, str]:
    if (rule := values[const.CONF_PEAK_RULE]) == NO_RULE:
        return {}
    if const.CONF_METER not in values:
        return {const.CONF_METER: "needs_meter"}
    if rule == THREE_HOURS:
        rows = values.get(const.CONF_PEAK_STEPS)
        steps = sorted((row["up_to_kw"], row["price"]) for row in rows) if isinstance(rows, list) else []
        rises = all(low[0] < high[0] and low[1] <= high[1] for low, high in pairwise(steps))
        return {} if 2 <= len(steps) <= MOST_STEPS and rises else {const.CONF_PEAK_STEPS: "bad_steps"}
    if const.CONF_PEAK_PRICE not in values:
        return {const.CONF_PEAK_PRICE: "needs_peak_price"}
    has_window = const.CONF_PEAK_OPENS in values and const.CONF_PEAK_CLOSES in values
    return {const.CONF_PEAK_OPENS: "needs_window"} if rule == WINDOW and not has_window else {}
