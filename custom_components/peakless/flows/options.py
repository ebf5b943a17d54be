"""The home's options."""

from collections.abc import Mapping
from itertools import pairwise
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
from ..common.grid_settings import fuse_kw_of, guarded_wiring
from ..common.hardware import measures_power
from ..common.settings import MONTHS, NO_RULE, PEAK_RULES, THREE_HOURS, WINDOW
from ..const import METER_KEYS
from ..forms.fields import FLAG, POWER_SENSOR, TIME
from ..forms.form import Form
from ..forms.selectors import choice, entity, number, several
from ..grid.meter import measures_current
from ..history.energy_dashboard import async_meter_values
from ..solver_core import Method
from ..solver_core.control import Wiring

MOST_STEPS = 30
_KW = UnitOfPower.KILO_WATT
WIRING = choice(const.CONF_PHASES, [wiring.value for wiring in Wiring])
PEAK_FREE = number(0, 1000, _KW)
LOW_VOLTAGE_COUNTRIES = frozenset(
    "AS AW BB BM BR BS BZ CA CO CR CU CW DO EC GT GU HN HT JM JP KY LR MX NI PA PR SR SV TT TW US VE VI".split()  # noqa: SIM905
)
"""Where sockets have 100 to 127 V, in all or part of the country, so that 230 V cannot be taken for granted."""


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
            probatio.Optional(const.CONF_PHASES): WIRING,
            probatio.Optional(const.CONF_VOLTAGE): number(100, 280, UnitOfElectricPotential.VOLT),
            **{probatio.Optional(key): phase_sensor for key in const.CONF_PHASE_METERS},
            probatio.Optional(const.CONF_EXPORT_LIMIT): number(0, 1000, _KW),
            _with_default(const.CONF_METER_INVERTED): FLAG,
            _with_default(const.CONF_EXPORTS_AT_NIGHT): FLAG,
            probatio.Optional(const.CONF_EXPORT_METER): POWER_SENSOR,
            _with_default(const.CONF_METER_LAG): number(1, 120, UnitOfTime.SECONDS, 1),
        },
        capacity={
            _with_default(const.CONF_PEAK_RULE): choice(const.CONF_PEAK_RULE, PEAK_RULES),
            probatio.Optional(const.CONF_PEAK_FREE): PEAK_FREE,
            probatio.Optional(const.CONF_PEAK_PRICE): number(0, 1e5, f"{currency}/kW"),
            probatio.Optional(const.CONF_PEAK_STEPS): selector.ObjectSelector(steps),
            probatio.Optional(const.CONF_PEAK_MINUTES): choice(const.CONF_PEAK_MINUTES, ["15", "30", "60"]),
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
            errors = (
                meter_errors(self.hass, values)
                or _wiring_errors(values, self.hass.config.country)
                or _limit_errors(values)
                or _capacity_errors(values)
            )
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


def _wiring_errors(values: Mapping[str, Any], country: str | None) -> dict[str, str]:
    """Refuse a fuse whose size in kW would have to be guessed."""
    if const.CONF_FUSE not in values:
        return {}
    if const.CONF_PHASES not in values:
        return {const.CONF_PHASES: "needs_phases"}
    has_usual_voltage = country not in LOW_VOLTAGE_COUNTRIES or values[const.CONF_PHASES] == Wiring.SPLIT_PHASE
    if const.CONF_VOLTAGE not in values and not has_usual_voltage:
        return {const.CONF_VOLTAGE: "needs_voltage"}
    return {}


def _limit_errors(values: Mapping[str, Any]) -> dict[str, str]:
    wiring, base_load_kw = guarded_wiring(values), values[const.CONF_BASE_LOAD]
    fuse_kw = fuse_kw_of(values, wiring)
    limits_kw = (values.get(const.CONF_IMPORT_LIMIT), fuse_kw and fuse_kw * wiring.lines)
    if any(kw is not None and kw <= base_load_kw for kw in limits_kw):
        return {const.CONF_IMPORT_LIMIT: "limit_below_base_load"}
    if values.keys() & METER_KEYS and const.CONF_METER not in values:
        return {const.CONF_METER: "needs_meter"}
    if values.keys() & const.CONF_PHASE_METERS and fuse_kw is None:
        return {const.CONF_FUSE: "needs_fuse"}
    if values.keys() & const.CONF_PHASE_METERS[wiring.lines :]:
        return {const.CONF_PHASES: "too_many_phases"}
    return {}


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
    has_window = values.keys() >= {const.CONF_PEAK_OPENS, const.CONF_PEAK_CLOSES, const.CONF_PEAK_MINUTES}
    return {const.CONF_PEAK_OPENS: "needs_window"} if rule == WINDOW and not has_window else {}
