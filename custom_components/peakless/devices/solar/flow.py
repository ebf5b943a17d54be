"""A solar inverter's form."""

from typing import Any, override

import probatio
from homeassistant.config_entries import SOURCE_RECONFIGURE
from homeassistant.helpers import selector

from ... import const
from ...common.hardware import number_of, unit_shown_by
from ...compat.solar_forecasts import forecast_providers
from ...forms.fields import FLAG, POWER, POWER_SENSOR, SWITCH
from ...forms.form import Form
from ...forms.selectors import Fields, choice, entity
from ...forms.texts import Texts
from ...history.energy_dashboard import async_forecast_entries
from ...sources.solar import listed
from ..base.brand_notes import profile_paragraphs
from ..base.driver import running_driver
from ..base.fields import DAILY_WRITES, NAME
from ..base.flow import DeviceFlow
from ..base.setpoints import NUMBER_DOMAINS
from .dashboard import async_solar_values
from .driver import EXPORT, PRODUCTION, SolarDriver
from .forecasts import async_taken_forecasts, chosen_forecasts, forecast_name
from .keys import (
    CONF_BATTERY,
    CONF_CURTAILS,
    CONF_FORECAST_ENTRIES,
    CONF_FORECAST_SENSORS,
    CONF_LIMIT_ACTION,
    CONF_LIMITS,
    CONF_PER_KW,
    CONF_RELEASE_ACTION,
    CONF_SWITCH_OFF_CURTAILS,
    CONF_USUAL_LIMIT,
)
from .profile import per_kw


def _one_of(key: str, labels: dict[str, str], *, multiple: bool) -> Fields:
    """Return a field to choose from what the home has; none if that is nothing."""
    options = [selector.SelectOptionDict(value=value, label=label) for value, label in labels.items()]
    config = selector.SelectSelectorConfig(
        options=options, multiple=multiple, mode=selector.SelectSelectorMode.DROPDOWN
    )
    return {probatio.Optional(key): selector.SelectSelector(config)} if options else {}


class SolarFlow(DeviceFlow):
    """An inverter with its arrays."""

    has_usual_name = True

    @override
    def form(self) -> Form:
        providers = {entry.entry_id: forecast_name(self.hass, entry) for entry in forecast_providers(self.hass)}
        shared = {other.data.get(CONF_BATTERY) for other in self.others}
        batteries = {
            other.subentry_id: other.title
            for other in self.others
            if other.subentry_type == "battery" and other.subentry_id not in shared
        }
        return Form(
            {
                NAME: selector.TextSelector(),
                probatio.Required(const.CONF_POWER, default=5): POWER,
                probatio.Optional(const.CONF_POWER_SENSOR): POWER_SENSOR,
                **_one_of(CONF_FORECAST_ENTRIES, providers, multiple=True),
                probatio.Optional(CONF_FORECAST_SENSORS): selector.EntitySelector(
                    selector.EntitySelectorConfig(domain="sensor", multiple=True)
                ),
                **_one_of(CONF_BATTERY, batteries, multiple=False),
            },
            curtailment=self._curtailment(),
        )

    def _curtailment(self) -> Fields:
        if const.CONF_PROFILE in self.stored:
            return {probatio.Required(CONF_CURTAILS, default=True): FLAG, **DAILY_WRITES}
        return {
            probatio.Optional(const.CONF_SETPOINT): entity(NUMBER_DOMAINS),
            probatio.Optional(const.CONF_SWITCH): SWITCH,
            probatio.Required(CONF_SWITCH_OFF_CURTAILS, default=False): FLAG,
            probatio.Optional(CONF_LIMIT_ACTION): selector.ActionSelector(),
            probatio.Optional(CONF_RELEASE_ACTION): selector.ActionSelector(),
            probatio.Required(CONF_LIMITS, default=EXPORT): choice(CONF_LIMITS, [EXPORT, PRODUCTION]),
            **DAILY_WRITES,
        }

    @override
    def _placeholders(self, texts: Texts) -> dict[str, str]:
        about_profile = profile_paragraphs(self.stored, SolarDriver.profile_part, texts)
        return {"about": "\n\n".join([texts["common.solar_forecasts"], *about_profile])}

    @override
    async def _async_suggested(self) -> dict[str, Any]:
        return await async_solar_values(self.hass, await self._async_taken())

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        return await self._async_forecast_errors(values) or await self._async_control_errors(values)

    async def _async_taken(self) -> set[str]:
        """Return the entities and forecasts of the other devices."""
        return self.taken | await async_taken_forecasts(self.hass, self.others)

    async def _async_forecast_errors(self, values: dict[str, Any]) -> dict[str, str]:
        for entity_id in values.get(CONF_FORECAST_SENSORS, ()):
            if (state := self.hass.states.get(entity_id)) is None or not listed(state):
                return {CONF_FORECAST_SENSORS: "no_forecast_list"}
        if not (sources := chosen_forecasts(values) or await async_forecast_entries(self.hass)):
            return {CONF_FORECAST_SENSORS: "needs_forecast"}
        return {"base": "forecast_taken"} if set(sources) & await self._async_taken() else {}

    async def _async_control_errors(self, values: dict[str, Any]) -> dict[str, str]:
        if const.CONF_PROFILE in values:
            return {}
        limit_action, release_action = values.get(CONF_LIMIT_ACTION), values.get(CONF_RELEASE_ACTION)
        number = values.get(const.CONF_SETPOINT)
        controls = [each for each in (number, values.get(const.CONF_SWITCH), limit_action) if each]
        if len(controls) > 1:
            return {const.CONF_SETPOINT: "one_control"}
        if bool(limit_action) != bool(release_action):
            return {CONF_LIMIT_ACTION: "needs_both_actions"}
        if not await self._async_are_valid(values, CONF_LIMIT_ACTION, CONF_RELEASE_ACTION):
            return {CONF_LIMIT_ACTION: "invalid_action"}
        if number:
            if (scale := per_kw(unit_shown_by(self.hass, number), values[const.CONF_POWER])) is None:
                return {const.CONF_SETPOINT: "not_limit"}
            values[CONF_USUAL_LIMIT] = self._owners_limit_kw(number, scale)
            values[CONF_PER_KW] = scale
        follows_the_home = values[CONF_LIMITS] == PRODUCTION and (number or limit_action)
        is_measured = self.has_meter and const.CONF_POWER_SENSOR in values
        return {CONF_LIMITS: "production_needs_meters"} if follows_the_home and not is_measured else {}

    def _owners_limit_kw(self, number: str, scale: float) -> float:
        """Return the limit that its owner has set, which is not what the number shows while Peakless curtails."""
        shown = number_of(self.hass, number)
        shown_kw, entry = (shown or 0.0) / scale, self._get_entry()
        if self.source != SOURCE_RECONFIGURE:
            return shown_kw
        before = self._get_reconfigure_subentry()
        if before.data.get(const.CONF_SETPOINT) != number:
            return shown_kw
        driver = running_driver(entry, before.subentry_id)
        if driver is None or shown is None:
            return max(shown_kw, float(before.data[CONF_USUAL_LIMIT]))
        own_kw: float | None = driver.state.own_setpoint
        return shown_kw if own_kw is None else own_kw
