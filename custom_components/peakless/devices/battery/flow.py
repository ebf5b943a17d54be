"""A battery's form."""

from collections.abc import Mapping
from typing import Any, override

import probatio
from homeassistant.const import CONF_CURRENCY, PERCENTAGE, UnitOfEnergy, UnitOfTime
from homeassistant.helpers import selector

from ... import const
from ...forms.fields import FLAG, PERCENT, POWER, POWER_SENSOR, TIME
from ...forms.form import Form
from ...forms.selectors import Fields, entity, number
from ...forms.texts import Texts
from ...profiles.battery_part import SHORTEST_EXPIRY_MINUTES
from ...solver_core.model import BatteryMode
from ...solver_core.model.scenario import MAX_BATTERIES
from ...sources.currencies import UNITS_PER_EURO
from ..base.brand_notes import profile_paragraphs
from ..base.fields import DAILY_WRITES, LEVEL_SCALE, NAME, PHASE, WRITES
from ..base.flow import DeviceFlow
from ..base.level import level_errors
from .dashboard import async_battery_values
from .driver import BatteryDriver
from .keys import (
    CONF_DISCHARGE_POWER,
    CONF_EXPIRY,
    CONF_GRID_CHARGING,
    CONF_KEEPS_ACTIONS,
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
    CONF_TEST_FIRST,
    CONF_WEAR,
)

MOST_WEAR_EUROS = 0.5
"""Per kWh. A higher figure was probably typed in cents, and would keep the battery from ever being used."""


class BatteryFlow(DeviceFlow):
    """One with a profile is not asked for what that supplies, though its owner may choose other sensors."""

    step_id = "settings"
    most = MAX_BATTERIES
    has_usual_name = True
    kept_keys = (CONF_KEEPS_ACTIONS,)

    @override
    def form(self) -> Form:
        currency = self._get_entry().data[CONF_CURRENCY]
        units_per_euro = UNITS_PER_EURO.get(currency, max(UNITS_PER_EURO.values()))
        wear = number(0, MOST_WEAR_EUROS * units_per_euro, f"{currency}/kWh")
        supplied = BatteryDriver.supplied_for(self.hass, self.stored)
        basic: Fields = {
            NAME: selector.TextSelector(),
            _sensor_field(const.CONF_LEVEL_SENSOR, supplied): entity("sensor"),
            _sensor_field(const.CONF_POWER_SENSOR, supplied): POWER_SENSOR,
            probatio.Required(CONF_POWER_IS_CHARGE, default=supplied.get(CONF_POWER_IS_CHARGE, False)): FLAG,
            probatio.Required(const.CONF_CAPACITY, default=10): number(0.1, 500, UnitOfEnergy.KILO_WATT_HOUR),
            probatio.Required(const.CONF_POWER, default=3): POWER,
            probatio.Required(CONF_GRID_CHARGING, default=True): FLAG,
            probatio.Required(CONF_SELLING, default=False): FLAG,
            probatio.Required(CONF_SPARE_CARS, default=False): FLAG,
        }
        advanced: Fields = {
            probatio.Optional(const.CONF_LEVEL_SCALE): LEVEL_SCALE,
            probatio.Optional(CONF_DISCHARGE_POWER): POWER,
            probatio.Required(const.CONF_LOWEST, default=5): PERCENT,
            probatio.Required(CONF_RESERVE, default=0): PERCENT,
            probatio.Required(const.CONF_TARGET, default=0): PERCENT,
            probatio.Required(CONF_TARGET_AT, default="17:00:00"): TIME,
            probatio.Required(CONF_ROUND_TRIP, default=90): number(30, 100, PERCENTAGE),
            probatio.Required(CONF_WEAR, default=0): wear,
            **PHASE,
        }
        if const.CONF_PROFILE in self.stored:
            return Form(basic, advanced={**advanced, probatio.Optional(const.CONF_DAILY_WRITES): WRITES})
        return Form(basic, modes=self._mode_fields(), advanced=advanced)

    def _mode_fields(self) -> Fields:
        fields: Fields = {
            **{probatio.Optional(mode): selector.ActionSelector() for mode in CONF_MODE_ACTIONS},
            probatio.Required(CONF_SETS_POWER, default=True): FLAG,
            probatio.Required(CONF_EXPIRY, default=0): number(0, 1440, UnitOfTime.MINUTES),
            probatio.Required(CONF_RENEWAL_IS_STORED, default=False): FLAG,
            probatio.Optional(CONF_MODE_TEMPLATE): selector.TemplateSelector(),
            **DAILY_WRITES,
        }
        if not self.stored:
            fields[probatio.Optional(CONF_TEST_FIRST)] = FLAG
        return fields

    @override
    def _placeholders(self, texts: Texts) -> dict[str, str]:
        about_profile = profile_paragraphs(self.stored, BatteryDriver.profile_part, texts)
        return {"about": "\n\n".join(about_profile) or texts["common.battery_by_actions"]}

    @override
    async def _async_suggested(self) -> dict[str, Any]:
        return {**await async_battery_values(self.hass, self.taken), CONF_TEST_FIRST: True}

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        supplied = BatteryDriver.supplied_for(self.hass, values)
        if const.CONF_POWER_SENSOR not in values and values[CONF_POWER_IS_CHARGE] == supplied.get(CONF_POWER_IS_CHARGE):
            # Stored, the sign would outlast a correction of the profile.
            del values[CONF_POWER_IS_CHARGE]
        settings = {**supplied, **values}
        if errors := level_errors(self.hass, settings):
            return errors
        if not await self._async_are_valid(values, *CONF_MODE_ACTIONS):
            return {BatteryMode.AUTO: "invalid_action"}
        if any(values.get(mode) for mode in BatteryMode) and not values.get(BatteryMode.AUTO):
            return {BatteryMode.AUTO: "needs_auto"}
        if 0 < values.get(CONF_EXPIRY, 0) < SHORTEST_EXPIRY_MINUTES:
            return {CONF_EXPIRY: "expiry_too_short"}
        if reason := BatteryDriver.objection(settings):
            return {BatteryMode.NO_DISCHARGE: reason}
        return {}


def _sensor_field(key: str, supplied: Mapping[str, Any]) -> probatio.Marker:
    """Return the field for a sensor, which may be left empty if the profile has one."""
    return probatio.Optional(key) if key in supplied else probatio.Required(key)
