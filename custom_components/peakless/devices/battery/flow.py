"""A battery's forms: a preset from the inverter's device, and then its settings."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, override

import probatio
from homeassistant.config_entries import SubentryFlowResult
from homeassistant.const import CONF_CURRENCY, CONF_DEVICE_ID, PERCENTAGE, UnitOfEnergy, UnitOfTime
from homeassistant.helpers import selector

from ... import const
from ...forms.fields import FLAG, PERCENT, POWER, POWER_SENSOR, TIME
from ...forms.form import Form
from ...forms.selectors import entity, number
from ...solver_core.model import BatteryMode
from ...solver_core.model.scenario import MAX_BATTERIES
from ...sources.currencies import UNITS_PER_EURO
from ..base.fields import DAILY_WRITES, LEVEL_SCALE, NAME, PHASE
from ..base.flow import DeviceFlow
from ..base.level import level_errors
from .dashboard import async_battery_values
from .driver import BatteryDriver
from .keys import (
    CONF_DISCHARGE_POWER,
    CONF_EXPIRY,
    CONF_GRID_CHARGING,
    CONF_MODE_ACTIONS,
    CONF_MODE_TEMPLATE,
    CONF_POWER_IS_CHARGE,
    CONF_RENEWAL_IS_STORED,
    CONF_RESERVE,
    CONF_ROUND_TRIP,
    CONF_SELLING,
    CONF_SETS_POWER,
    CONF_SPARE_CARS,
    CONF_TARGET_AT,
    CONF_WEAR,
)
from .presets import PRESETS, Preset, PresetError, preset_for

MOST_WEAR_EUROS = 0.5
"""Per kWh. A higher figure was probably typed in cents, and would keep the battery from ever being used."""
SHORTEST_EXPIRY_MINUTES = 0.25
_DEVICE = selector.DeviceSelector(selector.DeviceSelectorConfig(filter=[{"integration": domain} for domain in PRESETS]))


class BatteryFlow(DeviceFlow):
    """A preset only fills in the form, so what is stored is the household's own to edit."""

    step_id = "settings"
    most = MAX_BATTERIES
    has_usual_name = True
    _preset_values: Mapping[str, Any] = MappingProxyType({})

    @override
    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Offer the presets, in a home that has an integration with one."""
        if not any(map(self.hass.config_entries.async_has_entries, PRESETS)):
            return await self.async_step_settings()
        errors, words = {}, {}
        if user_input is not None:
            try:
                if device_id := user_input.get(CONF_DEVICE_ID):
                    self._preset_values = _values_of(preset_for(self.hass, device_id))
            except PresetError as error:
                errors, words = {CONF_DEVICE_ID: error.key}, error.words
            else:
                return await self.async_step_settings()
        schema = self.add_suggested_values_to_schema(
            probatio.Schema({probatio.Optional(CONF_DEVICE_ID): _DEVICE}), user_input
        )
        return self.async_show_form(
            step_id="user", data_schema=schema, errors=errors, description_placeholders=words, last_step=False
        )

    @override
    def form(self) -> Form:
        currency = self._get_entry().data[CONF_CURRENCY]
        units_per_euro = UNITS_PER_EURO.get(currency, max(UNITS_PER_EURO.values()))
        wear = number(0, MOST_WEAR_EUROS * units_per_euro, f"{currency}/kWh")
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Required(const.CONF_LEVEL_SENSOR): entity("sensor"),
                probatio.Required(const.CONF_POWER_SENSOR): POWER_SENSOR,
                probatio.Required(CONF_POWER_IS_CHARGE, default=False): FLAG,
                probatio.Required(const.CONF_CAPACITY, default=10): number(0.1, 500, UnitOfEnergy.KILO_WATT_HOUR),
                probatio.Required(const.CONF_POWER, default=3): POWER,
                probatio.Required(CONF_GRID_CHARGING, default=True): FLAG,
                probatio.Required(CONF_SELLING, default=False): FLAG,
                probatio.Required(CONF_SPARE_CARS, default=False): FLAG,
            },
            modes={
                **{probatio.Optional(mode): selector.ActionSelector() for mode in CONF_MODE_ACTIONS},
                probatio.Required(CONF_SETS_POWER, default=True): FLAG,
                probatio.Required(CONF_EXPIRY, default=0): number(0, 1440, UnitOfTime.MINUTES),
                probatio.Required(CONF_RENEWAL_IS_STORED, default=False): FLAG,
                probatio.Optional(CONF_MODE_TEMPLATE): selector.TemplateSelector(),
                **DAILY_WRITES,
            },
            advanced={
                probatio.Optional(const.CONF_LEVEL_SCALE): LEVEL_SCALE,
                probatio.Optional(CONF_DISCHARGE_POWER): POWER,
                probatio.Required(const.CONF_LOWEST, default=5): PERCENT,
                probatio.Required(CONF_RESERVE, default=0): PERCENT,
                probatio.Required(const.CONF_TARGET, default=0): PERCENT,
                probatio.Required(CONF_TARGET_AT, default="17:00:00"): TIME,
                probatio.Required(CONF_ROUND_TRIP, default=90): number(30, 100, PERCENTAGE),
                probatio.Required(CONF_WEAR, default=0): wear,
                **PHASE,
            },
        )

    @override
    async def _async_suggested(self) -> dict[str, Any]:
        known = await async_battery_values(self.hass, self.taken)
        # The dashboard's power sensor has the usual sign, and a preset's comes with its own.
        return {**known, **self._preset_values}

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        if errors := level_errors(self.hass, values):
            return errors
        if not await self._async_are_valid(values, *CONF_MODE_ACTIONS):
            return {BatteryMode.AUTO: "invalid_action"}
        if any(values.get(mode) for mode in BatteryMode) and not values.get(BatteryMode.AUTO):
            return {BatteryMode.AUTO: "needs_auto"}
        if 0 < values[CONF_EXPIRY] < SHORTEST_EXPIRY_MINUTES:
            return {CONF_EXPIRY: "expiry_too_short"}
        if reason := BatteryDriver.objection(values):
            return {BatteryMode.NO_DISCHARGE: reason}
        return {}


def _values_of(preset: Preset) -> dict[str, Any]:
    values = {
        **preset.actions,
        CONF_SETS_POWER: preset.sets_power,
        CONF_EXPIRY: preset.expiry_minutes,
        CONF_RENEWAL_IS_STORED: preset.renewal_is_stored,
        const.CONF_DAILY_WRITES: preset.daily_writes,
        CONF_MODE_TEMPLATE: preset.mode_template,
        const.CONF_LEVEL_SENSOR: preset.level_sensor,
        const.CONF_POWER_SENSOR: preset.power_sensor,
        CONF_POWER_IS_CHARGE: preset.power_is_charge if preset.power_sensor else None,
    }
    return {key: value for key, value in values.items() if value is not None}
