"""Adding and reconfiguring appliances, each as a subentry."""

from typing import Any, ClassVar, override

import probatio
from homeassistant.components.sensor import SensorDeviceClass
from homeassistant.config_entries import SOURCE_RECONFIGURE, ConfigSubentry, ConfigSubentryFlow, SubentryFlowResult
from homeassistant.const import CONF_NAME, UnitOfEnergy, UnitOfPower, UnitOfTime
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers import selector
from homeassistant.helpers.script import async_validate_actions_config

from .. import const
from ..devices.flexible import HOURS, KWH, RELEASED_POSITIONS, FlexibleDriver
from ..devices.hardware import SWITCH_DOMAINS, measures_power
from ..selectors import Fields, choice, number
from .form import Form

LONGEST_NAME = 100

_NAME = probatio.Required(CONF_NAME)
_SWITCH = selector.EntitySelector(selector.EntitySelectorConfig(domain=SWITCH_DOMAINS))
_POWER_SENSOR = selector.EntitySelector(
    selector.EntitySelectorConfig(domain="sensor", device_class=SensorDeviceClass.POWER)
)
_TIME = selector.TimeSelector()
_POWER = number(0.01, 50, UnitOfPower.KILO_WATT)
_DURATION = number(5, 720, UnitOfTime.MINUTES, 1)
_PAUSE = number(1, 120, UnitOfTime.MINUTES, 1)
_THRESHOLD: Fields = {probatio.Required(const.CONF_THRESHOLD, default=20): number(1, 1000, UnitOfPower.WATT)}


class ApplianceFlow(ConfigSubentryFlow):
    """One form, for adding and for reconfiguring."""

    form: ClassVar[Form]

    async def async_step_user(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Show the form until it is right."""
        entry = self._get_entry()
        subentry = self._get_reconfigure_subentry() if self.source == SOURCE_RECONFIGURE else None
        others = [other for other in entry.subentries.values() if other is not subentry]
        if len(others) >= const.MAX_APPLIANCES:
            return self.async_abort(reason="too_many", description_placeholders={"most": str(const.MAX_APPLIANCES)})

        values, errors = {CONF_NAME: subentry.title, **subentry.data} if subentry else {}, {}
        if user_input is not None:
            values = self._tidied(self.form.values(user_input))
            errors = await self._async_errors(values) | self._common_errors(values, others)
            if not errors:
                title = values.pop(CONF_NAME)
                if subentry is None:
                    return self.async_create_entry(title=title, data=values)
                return self.async_update_and_abort(entry, subentry, title=title, data=values)
        return self.async_show_form(step_id="user", data_schema=self.form.schema(self, values), errors=errors)

    async def async_step_reconfigure(self, user_input: dict[str, Any] | None = None) -> SubentryFlowResult:
        """Show the same form, filled in."""
        return await self.async_step_user()

    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        """Return what is wrong for this kind of appliance, by field."""
        return {}

    def _tidied(self, values: dict[str, Any]) -> dict[str, Any]:
        registry = er.async_get(self.hass)
        for key in values.keys() & {const.CONF_EARLIEST, const.CONF_FINISH_BY}:
            values[key] = cv.time(values[key]).isoformat()
        for key in values.keys() & {const.CONF_SWITCH, const.CONF_POWER_SENSOR}:
            values[key] = er.async_resolve_entity_id(registry, values[key]) or values[key]
        return {**values, CONF_NAME: " ".join(values[CONF_NAME].split())}

    def _common_errors(self, values: dict[str, Any], others: list[ConfigSubentry]) -> dict[str, str]:
        errors = {}
        if not 0 < len(values[CONF_NAME]) <= LONGEST_NAME:
            errors[CONF_NAME] = "name_length"
        elif any(other.title.casefold() == values[CONF_NAME].casefold() for other in others):
            errors[CONF_NAME] = "name_taken"
        for key in values.keys() & {const.CONF_SWITCH, const.CONF_POWER_SENSOR}:
            state, registered = self.hass.states.get(values[key]), er.async_get(self.hass).async_get(values[key])
            if state is None:
                errors[key] = "entity_missing"
            elif any(other.data.get(key) == values[key] for other in others):
                errors[key] = "entity_taken"
            elif registered and registered.platform == const.DOMAIN:
                errors[key] = "entity_is_ours"
            elif key == const.CONF_POWER_SENSOR and not measures_power(state):
                errors[key] = "not_power"
        return errors


class ProgrammeFlow(ApplianceFlow):
    """A dishwasher, a washer or a dryer."""

    form = Form(
        basic={
            _NAME: selector.TextSelector(),
            probatio.Optional(const.CONF_SWITCH): _SWITCH,
            probatio.Optional(const.CONF_POWER_SENSOR): _POWER_SENSOR,
            probatio.Required(const.CONF_DURATION, default=120): _DURATION,
            probatio.Required(const.CONF_ENERGY, default=1): number(0.01, 50, UnitOfEnergy.KILO_WATT_HOUR),
            probatio.Required(const.CONF_FINISH_BY, default="07:00:00"): _TIME,
            probatio.Required(const.CONF_HOLD, default=False): selector.BooleanSelector(),
        },
        advanced={
            probatio.Optional(const.CONF_START_ACTION): selector.ActionSelector(),
            **_THRESHOLD,
            probatio.Required(const.CONF_LONGEST_PAUSE, default=20): _PAUSE,
        },
    )

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        if values[const.CONF_HOLD] and const.CONF_SWITCH not in values:
            return {const.CONF_SWITCH: "hold_needs_switch"}
        try:
            await async_validate_actions_config(self.hass, cv.SCRIPT_SCHEMA(values.get(const.CONF_START_ACTION, [])))
        except probatio.Invalid, HomeAssistantError:
            return {"base": "invalid_action"}
        return {}


class FlexibleFlow(ApplianceFlow):
    """A pool pump, a boiler or a dehumidifier."""

    form = Form(
        basic={
            _NAME: selector.TextSelector(),
            probatio.Optional(const.CONF_SWITCH): _SWITCH,
            probatio.Optional(const.CONF_POWER_SENSOR): _POWER_SENSOR,
            probatio.Required(const.CONF_POWER, default=1): _POWER,
            probatio.Required(const.CONF_DAILY_AMOUNT, default=4): number(0.05, 500, ""),
            probatio.Required(const.CONF_DAILY_UNIT, default=HOURS): choice(const.CONF_DAILY_UNIT, [HOURS, KWH]),
            probatio.Required(const.CONF_EARLIEST, default="00:00:00"): _TIME,
            probatio.Required(const.CONF_FINISH_BY, default="00:00:00"): _TIME,
            probatio.Required(const.CONF_ON_RELEASE, default="on"): choice(const.CONF_ON_RELEASE, RELEASED_POSITIONS),
        },
        advanced={
            probatio.Required(const.CONF_MIN_ON, default=15): number(0, 720, UnitOfTime.MINUTES, 1),
            probatio.Required(const.CONF_MIN_OFF, default=15): number(0, 720, UnitOfTime.MINUTES, 1),
            **_THRESHOLD,
        },
    )

    @override
    async def _async_errors(self, values: dict[str, Any]) -> dict[str, str]:
        load = FlexibleDriver.build(values, name=values[CONF_NAME])
        return {} if load.fits_window else {const.CONF_DAILY_AMOUNT: "window_too_short"}


class WatchedFlow(ApplianceFlow):
    """An oven, or anything else that is never switched."""

    form = Form(
        basic={
            _NAME: selector.TextSelector(),
            probatio.Required(const.CONF_POWER_SENSOR): _POWER_SENSOR,
            probatio.Required(const.CONF_POWER, default=2): _POWER,
            probatio.Required(const.CONF_DURATION, default=60): _DURATION,
        },
        advanced={**_THRESHOLD, probatio.Required(const.CONF_LONGEST_PAUSE, default=10): _PAUSE},
    )


APPLIANCE_FLOWS: dict[str, type[ApplianceFlow]] = {
    "programme": ProgrammeFlow,
    "flexible": FlexibleFlow,
    "watched": WatchedFlow,
}
